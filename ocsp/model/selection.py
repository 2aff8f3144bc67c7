"""Expressions that select a value: by a condition, or from a table by its indices."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, Literal, NamedTuple

import numpy as np

from ocsp.model.arrays import flatten
from ocsp.model.domains import as_row, cells_along, is_row, numeric_table
from ocsp.model.errors import InputError, shown, warn
from ocsp.model.expressions import (
    Condition,
    Expression,
    Known,
    Label,
    Linear,
    Numeric,
    Relation,
    Values,
    Variable,
    all_of,
    as_relation,
    as_whole,
    numerators,
    over,
    total,
)
from ocsp.model.frames import cells_of, is_labelled
from ocsp.model.numbers import as_integer
from ocsp.model.printing import Bare, Words, joined
from ocsp.model.relations import Tuples, as_rows, shape_of
from ocsp.model.sums import Interval
from ocsp.model.tables import MAX_DENSE_ARITY, Table, dense_table, listed_table, mapped, palette

_MOST_CELLS = 10_000_000


@dataclass(eq=False, repr=False)
class Cases(Expression):
    """The part whose condition holds. In every assignment, exactly one does."""

    conditions: tuple[Relation, ...]
    parts: tuple[Linear, ...]

    @property
    def children(self) -> tuple[Expression, ...]:
        return self.conditions + self.parts

    @property
    def bounded_by(self) -> Sequence[Expression]:
        return self.parts

    def compute(self, known: Known, values: Values) -> Any:
        (value,) = (known[part] for test, part in zip(self.conditions, self.parts) if known[test])
        return value

    def limits(self, bounds: Sequence[Interval]) -> Interval:
        lows, highs = zip(*bounds)
        return min(lows), max(highs)

    def _equals(self, other: Any) -> Relation:
        value = None if isinstance(other, Expression) else as_integer(other)
        return (
            super()._equals(other) if value is None else Selects(self.conditions, self.parts, value)
        )

    def words(self) -> Words:
        if len(self.parts) == 2:
            operands = [self.conditions[0], *self.parts]
            return ["if_then_else(", *joined(", ", map(Bare, operands)), ")"]
        return ["lookup(..., [", *joined(", ", map(Bare, self.parts)), "])"]


@dataclass(eq=False, repr=False)
class Selects(Relation):
    """`Cases` equal a number. Case by case that is far tighter than as two inequalities."""

    conditions: tuple[Relation, ...]
    parts: tuple[Linear, ...]
    wanted: int

    @property
    def children(self) -> tuple[Expression, ...]:
        return self.conditions + self.parts

    def compute(self, known: Known, values: Values) -> bool:
        return bool(self._cases.compute(known, values) == self.wanted)

    def decomposed(self) -> Relation:
        terms = (p.terms[0] if (p.factors, p.constant) == ((1,), 0) else p for p in self.parts)
        return all_of(c.implies(term == self.wanted) for c, term in zip(self.conditions, terms))

    def degree(self, violations: Sequence[Any]) -> Expression:
        return abs(self._cases - self.wanted)

    def words(self) -> Words:
        return ["(", self._cases, f" == {shown(self.wanted)}", ")"]

    @property
    def _cases(self) -> Cases:
        return Cases(self.conditions, self.parts)


@dataclass(eq=False, repr=False)
class Lookup(Expression):
    """The integer that a table has for the values of distinct variables."""

    variables: tuple[Variable, ...]
    table: Table
    bounded_by = ()

    @property
    def children(self) -> tuple[Variable, ...]:
        return self.variables

    scope = children

    def compute(self, known: Known, values: Values) -> Any:
        return self.table.lookup(tuple([values[v.index] for v in self.variables]))

    def limits(self, bounds: Sequence[Interval]) -> Interval:
        return min(self.table.levels), max(self.table.levels)

    def words(self) -> Words:
        return ["lookup([", *joined(", ", self.variables), "], ...)"]


class _Index(NamedTuple):
    """As it was `given`, it is `keys[i]` if the `subject` is `labels[i]`."""

    given: Expression
    keys: Sequence[Label]
    subject: Expression
    labels: Sequence[Label]

    @property
    def name(self) -> str:
        return self.given.name if isinstance(self.given, Variable) else shown(self.given)


def if_then_else(condition: Condition, then: Numeric, otherwise: Numeric) -> Expression:
    """One of two terms, as a condition holds or not. Of two conditions, it is a relation.

    Raises:
        InputError: The first argument is no condition, or another cannot be calculated with.
    """
    holds = as_relation(condition)
    return _selected([holds, ~holds], [then, otherwise])


def lookup(
    scope: Expression | Iterable[Expression | int],
    table: Mapping[Any, Numeric] | Callable[..., Numeric] | Iterable[Any],
    *,
    default: Numeric | None = None,
    by: Literal["label", "position"] | None = None,
) -> Expression:
    """The entry of a table that the variables select. If all are conditions, it is a relation.

    Args:
        scope: One index or several: variables, or integer expressions.
        table: Numbers or expressions, in any form that `Problem.costs` takes.
        default: The entry for the tuples that a mapping or pandas object lacks.
        by: How a variable with integer labels reads a list. By "label", it is `table[x]`, counted
            from 0. By "position", the entries follow the order of the domain. Unless this is
            given, a list with an entry for each label goes by position and any other by label,
            with a warning if both are possible and they differ.

    Raises:
        InputError: The table has no entry for some value of an index, or one that is no term.
    """
    if by not in (None, "label", "position"):
        raise InputError(f'by must be "label" or "position", not {shown(by)}')
    is_one, table = isinstance(scope, Expression), as_row(table)
    indices = list(map(_index, flatten([scope], "the indices")))
    if is_labelled(table):
        names = [index.name for index in indices]
        table, is_one = cells_of(table, names, skips_gaps=default is not None), False
    if isinstance(table, Mapping):
        cells = {(key,) if is_one else key: entry for key, entry in table.items()}
        return _from_mapping(indices, cells, default)
    if default is not None:
        raise InputError("a default goes with a mapping; this table is complete")
    if callable(table):
        return _from_entries(indices, [table(*labels) for labels in _tuples(indices)])
    variables = _distinct_variables(indices) if _are_plain(indices) else ()
    if by == "label":
        by_position = all(not v.integers or _counts_up(v.integers) for v in variables)
    else:
        by_position = by == "position" or not any(map(_is_shuffled, variables))
    if by_position and (numbers := numeric_table(table, shape_of(variables))) is not None:
        return _tabulated(variables, numbers)
    return _from_entries(indices, _entries(table, indices, by))


def _index(given: object) -> _Index:
    """A function of one variable is seen through, since its values are cheaper to test."""
    if isinstance(given, Variable):
        return _Index(given, given.domain, given, given.domain)
    linear = as_whole(given, "an index")
    factors, constant = linear.flat
    match list(factors.items()):
        case [(Variable() as variable, factor)] if not variable.domain[_MOST_CELLS:]:
            keys = [factor * label + constant for label in variable.integers]
            return _Index(linear, keys, variable, variable.domain)
    low, high = linear.bounds
    return _Index(linear, range(low, high + 1), linear, range(low, high + 1))


def _from_mapping(
    indices: Sequence[_Index], cells: Mapping[Any, Any], default: Numeric | None
) -> Expression:
    """Keys that the indices cannot take are passed over, so that one table serves many."""
    for key in cells:
        if not isinstance(key, tuple) or len(key) != len(indices):
            raise InputError(f"{shown(key)} is not a tuple with a value for each index")
    variables = _distinct_variables(indices)
    is_plain = variables and _are_plain(indices)
    if is_plain and default is not None and _are_constant([default, *cells.values()]):
        rows = [key for key in cells if None not in map(Variable.find, variables, key)]
        levels, codes = palette([default, *map(cells.__getitem__, rows)])
        table = listed_table(shape_of(variables), as_rows(variables, rows), codes[1:], levels)
        return _tabulated(variables, table)
    entries = []
    for labels in _tuples(indices):
        if (entry := cells.get(labels, default)) is None:
            raise InputError(f"the table has no entry for {shown(labels)}; add it or a default")
        entries.append(entry)
    return _from_entries(indices, entries)


def _from_entries(indices: Sequence[_Index], entries: Sequence[Any]) -> Expression:
    """There is one for each of the `_tuples`."""
    variables = _distinct_variables(indices)
    if variables and len(variables) <= MAX_DENSE_ARITY and _are_constant(entries):
        return _tabulated(variables, dense_table(shape_of(variables), entries))
    tests = [[index.subject == label for label in index.labels] for index in indices]
    return _selected([all_of(each) for each in product(*tests)], entries)


def _tabulated(variables: tuple[Variable, ...], table: Table) -> Expression:
    if all(map(_is_condition, table.levels)):
        return Tuples(variables, mapped(table, bool))
    whole, denominator = numerators(table.levels)
    return over(Lookup(variables, mapped(table, dict(zip(table.levels, whole)).get)), denominator)


def _selected(conditions: Sequence[Relation], entries: Sequence[Any]) -> Expression:
    if all(map(_is_condition, entries)):
        return all_of(condition.implies(entry) for condition, entry in zip(conditions, entries))
    parts, denominator = numerators(entries)
    match parts:
        case [int(one), int(other)]:
            return over((one - other) * conditions[0] + other, denominator)
    return over(Cases(tuple(conditions), tuple(map(total, parts))), denominator)


def _tuples(indices: Sequence[_Index]) -> Iterator[tuple[Label, ...]]:
    """Of keys, the last changing fastest."""
    axes = [index.keys for index in indices]
    if any(axis[_MOST_CELLS:] for axis in axes) or math.prod(map(len, axes)) > _MOST_CELLS:
        names = ", ".join(index.name for index in indices)
        raise InputError(f"a table on {names} would have more than {_MOST_CELLS} entries")
    return product(*axes)


def _entries(nested: Any, indices: Sequence[_Index], by: str | None) -> list[Any]:
    rows = [nested]
    for index in indices:
        rows = list(map(as_row, rows))
        if by is None and _is_shuffled(index.given) and any(_is_unclear(r, index) for r in rows):
            warn(
                f"the labels of {index.name} are {shown(list(index.keys))}, and lookup reads this "
                f'list in that order; write by="label" for table[{index.name}], or by="position" '
                "to keep this reading"
            )
        rows = [entry for row in rows for entry in _along(row, index, by)]
    if any(issubclass(kind, list | tuple | np.ndarray) for kind in set(map(type, rows))):
        raise InputError(f"the table has more axes than its {len(indices)} indices")
    return rows


def _counts_up(labels: Sequence[int]) -> bool:
    places = range(len(labels))
    return labels == places if isinstance(labels, range) else list(labels) == list(places)


def _is_shuffled(index: Expression) -> bool:
    """Whether its labels are 0 to n - 1 out of order. Only then can a list be read in two ways."""
    if not isinstance(index, Variable) or not (labels := index.integers):
        return False
    return not _counts_up(labels) and index.limits(()) == (0, len(labels) - 1)


def _is_unclear(row: Any, index: _Index) -> bool:
    if not is_row(row) or is_labelled(row) or len(row) != len(index.keys):
        return False
    return not all(map(_are_same, row, _along(row, index, "label")))


def _are_same(one: Any, other: Any) -> bool:
    """Of entries, or of the rows of further axes."""
    if one is other or isinstance(one, Expression) or isinstance(other, Expression):
        return one is other
    if is_row(one) and is_row(other) and not isinstance(one, str):
        return len(one) == len(other) and all(map(_are_same, one, other))
    return not is_row(one) and not is_row(other) and bool(one == other)


def _along(row: Any, index: _Index, by: str | None) -> Iterable[Any]:
    if not is_row(row):
        raise InputError(f"the table has no axis for {index.name}")
    keys = index.keys
    if isinstance(variable := index.given, Variable):
        by_label = by == "label" and variable.is_integer
        if (len(row) == len(keys) and not by_label) or is_labelled(row):
            return cells_along(row, variable)
        if by == "position" or not (keys := variable.integers):
            raise InputError(f"the table needs {len(variable.domain)} entries along {index.name}")
    ends = (keys[0], keys[-1]) if isinstance(keys, range) else keys
    if min(ends) < 0 or max(ends) >= len(row):
        cause = f"the index {index.name} may be {min(ends)} to {max(ends)}"
        raise InputError(f"{cause}, but the table's entries are 0 to {len(row) - 1}")
    return map(list(row).__getitem__, keys)


def _distinct_variables(indices: Sequence[_Index]) -> tuple[Variable, ...]:
    """The subjects if they are such, and otherwise nothing."""
    subjects = (index.subject for index in indices)
    variables = tuple({subject: None for subject in subjects if isinstance(subject, Variable)})
    return variables if len(variables) == len(indices) else ()


def _are_plain(indices: Sequence[_Index]) -> bool:
    return all(index.given is index.subject for index in indices)


def _are_constant(entries: Iterable[Any]) -> bool:
    kinds = set(map(type, entries))
    return all(issubclass(kind, Hashable) and not issubclass(kind, Expression) for kind in kinds)


def _is_condition(entry: object) -> bool:
    """The numbers 0 and 1 are meant as numbers, but variables over them serve as either."""
    if isinstance(entry, Variable):
        return entry.is_boolean
    return isinstance(entry, Relation | bool | np.bool_)
