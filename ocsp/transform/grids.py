"""The values of expressions on many tuples at once, as NumPy columns.

This is for building tables. It must not use `compute`, by which the checker verifies them.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np

from ocsp.model.expressions import (
    AllOf,
    AnyOf,
    Expression,
    Iff,
    Linear,
    Maximum,
    Member,
    Not,
    NotPositive,
    Operation,
    Same,
    Variable,
)
from ocsp.model.graph import walk
from ocsp.model.patterns import Distance
from ocsp.model.relations import Predicate, Tuples
from ocsp.model.selection import Cases, Lookup
from ocsp.model.tables import DenseTable, Ints

_ON_LABELS = (Member, Same, Tuples, Predicate, Distance, Lookup)
_OPERATORS = {"*": np.multiply, "//": np.floor_divide, "%": np.remainder}
_LARGEST = 2**62


class Grid:
    """Evaluates expressions that have been decomposed into the basic kinds."""

    def __init__(
        self, roots: Sequence[Expression], check: Callable[[], None] = lambda: None
    ) -> None:
        """`check` is called now and then, and may raise to end the work."""
        self._roots, self._check = roots, check
        self._order = walk(roots, lambda n: () if isinstance(n, _ON_LABELS) else n.children)
        self._type = np.int64 if _fits_64_bits(self._order) else object

    def __len__(self) -> int:
        """How many columns it holds at once."""
        return len(self._order)

    def __call__(self, values: Mapping[int, Ints], length: int) -> list[Any]:
        """A column for each root, given a column of values for each variable's index."""
        columns: dict[Expression, Any] = {}
        for node in self._order:
            self._check()
            column = self._column(node, columns, values, length)
            columns[node] = np.asarray(column).astype(self._type, copy=False)
        return [columns[root] for root in self._roots]

    def _column(
        self, node: Expression, done: dict[Expression, Any], values: Mapping[int, Ints], length: int
    ) -> Any:
        match node:
            case Variable():
                return np.array(node.integers, dtype=self._type)[values[node.index]]
            case Linear():
                start = np.full(length, node.constant, dtype=self._type)
                return sum((f * done[term] for f, term in zip(node.factors, node.terms)), start)
            case Maximum():
                return reduce(np.maximum, (done[part] for part in node.parts))
            case Operation():
                return _OPERATORS[node.sign](done[node.left], done[node.right])
            case Cases():
                return sum(done[c] * done[part] for c, part in zip(node.conditions, node.parts))
            case NotPositive():
                return done[node.excess] <= 0
            case AllOf():
                return reduce(np.minimum, (done[p] for p in node.parts), np.ones(length, int))
            case AnyOf():
                return reduce(np.maximum, (done[p] for p in node.parts), np.zeros(length, int))
            case Not():
                return 1 - done[node.relation]
            case Iff():
                return (done[node.one] == done[node.other]) == node.alike
            case Member():
                is_inside = np.full(len(node.variable.domain), not node.inside)
                is_inside[list(node.values)] = node.inside
                return is_inside[values[node.variable.index]]
            case Same():
                matches = _values_of(node.other, node.one.domain)[values[node.one.index]]
                return (matches == values[node.other.index]) == node.equal
            case Tuples(table=DenseTable() as table) | Lookup(table=DenseTable() as table):
                codes = table.codes[tuple(values[v.index] for v in node.variables)]
                return np.broadcast_to(np.array(table.levels, dtype=self._type)[codes], length)
            case Tuples() | Lookup():
                rows = self._rows(node, values, length)
                return np.array(list(map(node.table.lookup, rows)), dtype=self._type)
            case Predicate():
                domains = [variable.domain for variable in node.variables]
                return [
                    bool(node.function(*(d[value] for d, value in zip(domains, row))))
                    == node.wanted
                    for row in self._rows(node, values, length)
                ]
            case Distance():
                return _distances(node, values, length)
        raise AssertionError(f"internal error: {type(node).__name__} was not decomposed")

    def _rows(
        self, node: Expression, values: Mapping[int, Ints], length: int
    ) -> Iterable[tuple[int, ...]]:
        columns = [values[variable.index].tolist() for variable in node.children]
        for row in zip(*columns) if columns else [()] * length:
            self._check()
            yield row


def _fits_64_bits(order: Sequence[Expression]) -> bool:
    largest: dict[Expression, int] = {}
    for node in order:
        if isinstance(node, Linear):
            terms = zip(node.factors, map(largest.__getitem__, node.terms))
            size = abs(node.constant) + sum(abs(factor) * max(most, 1) for factor, most in terms)
        elif isinstance(node, Maximum | Cases):
            size = max(map(largest.__getitem__, node.parts))
        elif isinstance(node, Operation):
            size = max(largest[node.left], 1) * max(largest[node.right], 1)
        else:
            size = max(map(abs, node.limits(())))
        if size > _LARGEST:
            return False
        largest[node] = size
    return True


def _values_of(variable: Variable, labels: Iterable[Any]) -> Ints:
    """With -1 for those that it lacks."""
    return np.array([-1 if v is None else v for v in map(variable.find, labels)], dtype=np.int64)


def _distances(distance: Distance, values: Mapping[int, Ints], length: int) -> Ints:
    """The fewest changes that reach each state, one variable after another."""
    automaton = distance.automaton
    labels = [label for _, label, _ in automaton.transitions]
    skips = automaton.path_lengths() if distance.edits else {}

    def least(options: Iterable[tuple[Hashable, Any]]) -> dict[Hashable, Any]:
        best: dict[Hashable, Any] = {}
        for state, changes in options:
            best[state] = np.minimum(best.get(state, changes), changes)
        return best

    def inserting(best: dict[Hashable, Any]) -> dict[Hashable, Any]:
        further = ((to, best[state] + n) for (state, to), n in skips.items() if state in best)
        return least([*best.items(), *further])

    best = inserting(dict.fromkeys(automaton.starts, np.zeros(length, dtype=np.int64)))
    for variable in distance.variables:
        steps = zip(automaton.transitions, _values_of(variable, labels))
        taken = values[variable.index]
        read = [(to, best[state] + (taken != v)) for (state, _, to), v in steps if state in best]
        deleted = [(state, changes + 1) for state, changes in best.items() if distance.edits]
        best = inserting(least(read + deleted))
    fewest: Ints = reduce(np.minimum, (best[s] for s in automaton.accepting if s in best))
    return fewest
