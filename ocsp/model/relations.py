"""Relations given by their tuples or by a Python function."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ocsp.model.arrays import flatten, is_collection
from ocsp.model.containers import as_records
from ocsp.model.errors import InputError, shown
from ocsp.model.expressions import Known, Label, Relation, Values, Variable
from ocsp.model.frames import is_frame
from ocsp.model.tables import Ints, Table, listed_table, mapped


@dataclass(eq=False, repr=False)
class Tuples(Relation):
    """The tuples that a table maps to True."""

    variables: tuple[Variable, ...]
    table: Table

    @property
    def children(self) -> tuple[Variable, ...]:
        return self.variables

    scope = children

    def compute(self, known: Known, values: Values) -> bool:
        return bool(self.table.lookup(tuple([values[v.index] for v in self.variables])))

    def negated(self) -> Relation:
        return Tuples(self.variables, mapped(self.table, lambda holds: not holds))


@dataclass(eq=False, repr=False)
class Predicate(Relation):
    """The tuples of labels on which `function` has the truth value `wanted`."""

    variables: tuple[Variable, ...]
    function: Callable[..., object]
    wanted: bool = True

    @property
    def children(self) -> tuple[Variable, ...]:
        return self.variables

    scope = children

    def compute(self, known: Known, values: Values) -> bool:
        labels = [variable.domain[values[variable.index]] for variable in self.variables]
        return bool(self.function(*labels)) == self.wanted

    def negated(self) -> Relation:
        return Predicate(self.variables, self.function, not self.wanted)


def allowed(scope: Iterable[Variable], tuples: Iterable[Sequence[Label]]) -> Relation:
    """The relation that the variables take one of these tuples.

    Args:
        scope: Distinct variables.
        tuples: Each has a label for each variable.

    Raises:
        InputError: A variable repeats, or a tuple does not fit the scope.
    """
    variables = as_scope(scope)
    rows = as_rows(variables, _by_keys(scope, tuples))
    codes = np.ones(len(rows), dtype=np.int32)
    return Tuples(variables, listed_table(shape_of(variables), rows, codes, (False, True)))


def _by_keys(scope: object, tuples: Any) -> Any:
    """If the scope is a mapping, its keys may name the columns of a DataFrame."""
    if isinstance(scope, Mapping) and is_frame(tuples) and all(key in tuples for key in scope):
        return tuples[list(scope)]
    return tuples


def forbidden(scope: Iterable[Variable], tuples: Iterable[Sequence[Label]]) -> Relation:
    """The relation that the variables take none of these tuples.

    Args:
        scope: Distinct variables.
        tuples: Each has a label for each variable.

    Raises:
        InputError: A variable repeats, or a tuple does not fit the scope.
    """
    return allowed(scope, tuples).negated()


def predicate(scope: Iterable[Variable], function: Callable[..., object]) -> Relation:
    """The relation that a function of the variables' labels returns something true.

    Args:
        scope: Distinct variables. They must be few, since solving tries every tuple.
        function: Takes a label for each variable, and has no side effects.

    Raises:
        InputError: A variable repeats, or `function` cannot be called.
    """
    if not callable(function):
        raise InputError(f"a predicate must be a function, not {shown(function)}")
    return Predicate(as_scope(scope), function)


def as_scope(scope: Variable | Iterable[Variable]) -> tuple[Variable, ...]:
    """Check that a scope consists of distinct variables."""
    variables = tuple(flatten([scope], "the variables"))
    seen: set[Variable] = set()
    for variable in variables:
        if not isinstance(variable, Variable):
            raise InputError(f"a scope consists of variables, and {shown(variable)} is none")
        if variable in seen:
            raise InputError(f"{variable.name} occurs twice in one scope")
        seen.add(variable)
    return variables


def names_or_variables(given: object) -> list[Any]:
    """The items of collections. A mapping that holds no variables names them by its keys."""
    if isinstance(given, Mapping):
        holds_variables = any(isinstance(each, Variable) for each in flatten(given.values()))
        return list(flatten([given]) if holds_variables else given)
    if isinstance(given, tuple | list):
        return [each for part in given for each in names_or_variables(part)]
    return list(flatten([given]))


def shape_of(scope: Iterable[Variable]) -> tuple[int, ...]:
    return tuple(len(variable.domain) for variable in scope)


def as_rows(scope: tuple[Variable, ...], tuples: Iterable[Sequence[Label]]) -> Ints:
    """Turn tuples of labels into rows of values."""
    if not is_collection(tuples):
        raise InputError(f"expected a collection of tuples, not {shown(tuples)}")
    rows = []
    for labels in as_records("the tuples", tuples, [variable.name for variable in scope]):
        if isinstance(labels, str) or not hasattr(labels, "__len__") or len(labels) != len(scope):
            cause = f"{shown(labels)} is not a tuple with a value for each of {shown(list(scope))}"
            raise InputError(cause)
        rows.append([variable.value_of(label) for variable, label in zip(scope, labels)])
    return np.array(rows, dtype=np.int64).reshape(len(rows), len(scope))
