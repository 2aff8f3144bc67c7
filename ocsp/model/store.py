"""What a problem consists of. Users build it through `Problem`; the other layers work on this."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from ocsp.model.constraints import Block, Bulk, Clauses, CostTables, Part, Single
from ocsp.model.errors import InputError
from ocsp.model.expressions import Expression, Variable
from ocsp.model.graph import Packed, walk
from ocsp.model.lazy import LazyList
from ocsp.model.statements import Statement
from ocsp.model.truncation import Truncation


class Store:
    """Variables and parts are only ever added, and never change, so copies can share them."""

    def __init__(self) -> None:
        self.variables: LazyList[Variable] = LazyList()
        self.sizes: list[int] = []
        """Of the domains, which are known without making the variables."""
        self.parts: list[Part] = []
        self.statements: list[Statement] = []
        """What is stated beside the parts. See `plain.py`."""
        self.decisions: dict[int, None] = {}
        """In an OCSP, the indices of the decision variables, as an ordered set."""
        self.hint: dict[int, int] = {}
        """Values that the file suggests to start from, by the variable's index."""
        self.truncation: Truncation | None = None
        self.premises: tuple[str, ...] = ()
        """The constraints from which a reader derived domains. Without them, those are wider."""
        self._forget()

    def _forget(self) -> None:
        """The indexes catch up on demand, so that reading a file never pays for them."""
        self._constraints: LazyList[Single] | None = None
        self._variables_by_name: dict[str, Variable] = {}
        self._constraint_names: set[str] = set()
        self._named = 0  # constraints
        self._own: set[Expression] = set()  # those known to depend on own variables alone

    def __getstate__(self) -> tuple[Any, ...]:
        """All parts are packed together, which keeps what they share."""
        packed = Packed.of([*self.parts, *self.statements])
        notes = self.hint, self.truncation, self.premises
        return self.variables, self.sizes, packed, self.decisions, *notes

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self.variables, self.sizes, packed, self.decisions, *notes = state
        self.hint, self.truncation, self.premises = notes or ({}, None, ())  # 0.1.0 had none
        stated = packed.unpack()
        self.parts = [each for each in stated if not isinstance(each, Statement)]
        self.statements = stated[len(self.parts) :]
        self._forget()

    def copy(self, parts: Iterable[Part] | None = None) -> "Store":
        """Another store with the same variables, and with just these parts or all the rest."""
        copy = Store()
        copy.statements = self.statements.copy() if parts is None else []
        copy.variables, copy.sizes = self.variables.copy(), self.sizes.copy()
        copy.parts, copy.decisions = (
            list(self.parts if parts is None else parts),
            {**self.decisions},
        )
        copy.hint, copy.truncation, copy.premises = self.hint, self.truncation, self.premises
        if self.truncation and parts is not None:  # other costs may prefer a lost solution
            copy.truncation = self.truncation._replace(keeps_optimum=False)
        return copy

    def add_variable(self, name: str, domain: Sequence[Any]) -> Variable:
        """The name is known to be new, and the domain to be valid."""
        variable = Variable(len(self.sizes), name, domain)
        self.variables.append(variable)
        self.sizes.append(len(domain))
        return variable

    def reserve(self, sizes: Sequence[int], make: Callable[[int], Variable]) -> None:
        """Add variables with these domain sizes, to be made when someone looks."""
        self.variables.reserve(len(sizes), make)
        self.sizes += sizes

    def add(self, part: Part) -> None:
        """The part is known to be valid."""
        self.parts.append(part)
        if self._constraints is not None:
            _list(part, self._constraints)

    @property
    def constraints(self) -> Sequence[Single]:
        """The parts with all blocks taken apart."""
        if self._constraints is None:
            constraints: LazyList[Single] = LazyList()
            for part in self.parts:
                _list(part, constraints)
            self._constraints = constraints
        return self._constraints

    def unpacked(self) -> Iterator[Single | Bulk]:
        """The parts, with those blocks taken apart that engines cannot take whole."""
        for part in self.parts:
            if isinstance(part, Single | Bulk):
                yield part
            else:
                yield from part

    def expressions(self) -> list[Expression]:
        """The roots of the graph of expressions."""
        singles = (part for part in self.unpacked() if isinstance(part, Single))
        return [child for single in singles for child in single.children]

    def scopes(self) -> Iterator[Sequence[int]]:
        """For each constraint, the indices of its variables."""
        for part in self.unpacked():
            if isinstance(part, Clauses):
                indices, ends = (np.abs(part.literals) - 1).tolist(), part.offsets.tolist()
                yield from (indices[start:end] for start, end in pairwise(ends))
            elif isinstance(part, CostTables):
                yield from part.scopes
            else:
                yield [variable.index for variable in part.scope]

    def named_variables(self) -> dict[str, Variable]:
        named = self._variables_by_name
        named.update((variable.name, variable) for variable in self.variables[len(named) :])
        return named

    def constraint_names(self) -> set[str]:
        self._constraint_names.update([each.name for each in self.constraints[self._named :]])
        self._named = len(self.constraints)
        return self._constraint_names

    def require_own(self, expressions: Iterable[Expression]) -> None:
        """Raise InputError if they depend on a variable of another problem."""
        nodes = walk(expressions, skipping=self._own)
        for node in nodes:
            if type(node) is Variable and (
                node.index >= len(self.sizes) or self.variables[node.index] is not node
            ):
                raise InputError(f"variable {node.name} belongs to another problem")
        self._own.update(nodes)


def fresh_name(name: str, is_taken: Callable[[str], bool]) -> str:
    """`name`, with as many primes as make it new."""
    while is_taken(name):
        name += "'"
    return name


def _list(part: Part, constraints: LazyList[Single]) -> None:
    if isinstance(part, Block):
        constraints.reserve(len(part), part.constraint)
    else:
        constraints.append(part)
