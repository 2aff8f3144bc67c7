"""A FlatZinc model as its file states it, in the text form or in JSON.

An argument is an `int`, a `bool`, a `Var`, an `IntSet`, or a list of those for an array.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, NoReturn, TypeAlias

from ocsp.model.errors import InputError

IntSet: TypeAlias = tuple[range, ...]
"""Ranges that ascend, are not empty and have gaps between them."""

BOOLEAN: IntSet = (range(2),)

NO_FLOATS = "ocsp has no floating-point variables; scale the model's numbers to integers"
NO_SETS = "set variables must be decomposed; compile the model with `minizinc --solver ocsp`"


def int_set(intervals: Iterable[tuple[int, int]]) -> IntSet:
    """The union of intervals, each given by its least and its greatest member."""
    ranges: list[range] = []
    for low, high in sorted(intervals):
        if ranges and low <= ranges[-1].stop:
            ranges[-1] = range(ranges[-1].start, max(ranges[-1].stop, high + 1))
        elif low <= high:
            ranges.append(range(low, high + 1))
    return tuple(ranges)


@dataclass(eq=False, slots=True)
class Var:
    name: str
    domain: IntSet | None
    """None for an unbounded integer."""
    place: int
    """Where the file declares it, for `Model.fail`."""


class BoolVar(Var):
    __slots__ = ()


class Call(NamedTuple):
    """A constraint: a predicate with its arguments."""

    predicate: str
    arguments: list[Any]
    place: int
    defines: Var | None = None
    """A variable that the file says is a function of the other arguments."""
    name: str | None = None

    def operands(self) -> list[Any]:
        """The arguments, with the elements of arrays in place of those."""
        operands = []
        for argument in self.arguments:
            operands += argument if type(argument) is list else [argument]
        return operands


class Output(NamedTuple):
    """What a solution shows: one variable, or an array with the given index sets."""

    name: str
    elements: list[Var | int]
    axes: list[tuple[int, int]] | None = None


@dataclass
class Model:
    fail: Callable[[int, str], NoReturn]
    """Raises a FormatError with a cause, for the item at a place."""
    variables: list[Var] = field(default_factory=list)
    constraints: list[Call] = field(default_factory=list)
    outputs: list[Output] = field(default_factory=list)
    objective: Var | int | None = None
    maximize: bool = False
    warm_start: dict[Var, int] = field(default_factory=dict)

    def assign(self, variable: Var, value: object) -> None:
        """A declaration with a right-hand side, which is a constant or another variable."""
        predicate = "bool_eq" if isinstance(variable, BoolVar) else "int_eq"
        self.constraints.append(Call(predicate, [value, variable], variable.place, variable))

    def show(self, name: str, elements: list[Any], axes: list[tuple[int, int]] | None) -> None:
        size = 1
        for low, high in axes or ():
            size *= max(high - low + 1, 0)
        if size != len(elements):
            raise InputError(f"{name} has {len(elements)} elements, but index sets for {size}")
        if not all(isinstance(element, Var | int) for element in elements):
            raise InputError(f"the output {name} must consist of integers or Booleans")
        self.outputs.append(Output(name, elements, axes))

    def optimize(self, objective: object, maximize: bool) -> None:
        if not isinstance(objective, Var | int):
            raise InputError("the objective must be an integer or an integer variable")
        self.objective, self.maximize = objective, maximize

    def suggest(self, variables: object, values: object) -> None:
        """A warm start. It is only advice, so what does not fit is passed over."""
        if isinstance(variables, list) and isinstance(values, list):
            for variable, value in zip(variables, values):
                if isinstance(variable, Var) and isinstance(value, int):
                    self.warm_start.setdefault(variable, value)
