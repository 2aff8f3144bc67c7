"""Writing the kernel's graph of functions on intervals.

Numbers that do not fit in 64 bits raise OverflowError, here or in the kernel.
"""

import math
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import _ocsp_kernel as kernel
from _ocsp_kernel import IntervalTable, Operator
from ocsp.model.sums import Interval
from ocsp.model.tables import DenseTable, Ints, Table


class Operand(NamedTuple):
    """A node times a factor, plus a shift. Node i is the index of variable i's label."""

    node: int
    factor: int = 1
    shift: int = 0

    def scaled(self, factor: int, shift: int = 0) -> "Operand":
        return Operand(self.node, factor * self.factor, factor * self.shift + shift)

    def complement(self) -> "Operand":
        return self.scaled(-1, 1)


class Nodes:
    """Equal nodes are made once, so that what is learnt of one use holds for the others."""

    def __init__(self, sizes: Sequence[int]) -> None:
        self.graph = kernel.IntervalGraph(sizes)
        self.zero = len(sizes)
        """The node of the constant 0, which comes right after the variables."""
        self.definitions: dict[int, tuple[Operator, Sequence[Operand]]] = {}
        """In the order of the nodes."""
        self._known: dict[Hashable, int] = {}

    def constant(self, number: int) -> Operand:
        return Operand(self.zero, 0, number)

    def limits(self, operand: Operand) -> Interval:
        ends = [operand.factor * end + operand.shift for end in self.graph.limits(operand.node)]
        return min(ends), max(ends)

    def require(self, operand: Operand, low: int, high: int) -> None:
        require_fitting([*operand, low, high])
        self.graph.require(operand, low, high)

    def applied(
        self, kind: Operator, operands: Iterable[Operand], table: IntervalTable | None = None
    ) -> Operand:
        operands = tuple(operands)
        if (node := self._known.get(key := (kind, operands, table))) is None:
            require_fitting(number for operand in operands for number in operand)
            node = self._known[key] = self.graph.add(kind, operands, table)
            self.definitions[node] = kind, operands
        return Operand(node)

    def total(self, terms: Iterable[Operand], shift: int = 0) -> Operand:
        """Sums that differ by a factor and a shift, as the two sides of a gap do, share a node."""
        merged, shift = collected(terms, shift)
        if len(merged) < 2:
            return merged[0].scaled(1, shift) if merged else self.constant(shift)
        common = math.gcd(*(term.factor for term in merged)) * (1 if merged[0].factor > 0 else -1)
        reduced = (Operand(term.node, term.factor // common) for term in merged)
        return self.applied(Operator.SUM, reduced).scaled(common, shift)

    def not_positive(self, operand: Operand) -> Operand:
        """A relation and its negation share a node."""
        node, factor, shift = operand
        low, high = self.limits(operand)
        if low > 0 or high <= 0:
            return self.constant(int(high <= 0))
        if factor < 0:
            return self.not_positive(operand.scaled(-1, 1)).complement()
        return self.applied(Operator.NOT_POSITIVE, [Operand(node, 1, -(-shift // factor))])

    def at_least(self, count: int, conditions: Iterable[Operand]) -> Operand:
        return self.not_positive(self.total(conditions).scaled(-1, count))

    def within(self, operand: Operand, low: int, high: int) -> Operand:
        sides = operand.scaled(-1, low), operand.scaled(1, -high)
        return self.at_least(2, map(self.not_positive, sides))

    def lookup(self, table: IntervalTable, scope: Iterable[int]) -> Operand:
        return self.applied(Operator.TABLE, map(Operand, scope), table)


def collected(terms: Iterable[Operand], shift: int = 0) -> tuple[list[Operand], int]:
    """The same sum, as one term without a shift for each node, and a constant."""
    factors: dict[int, int] = {}
    for term in terms:
        factors[term.node] = factors.get(term.node, 0) + term.factor
        shift += term.shift
    return [Operand(node, factor) for node, factor in sorted(factors.items()) if factor], shift


def require_fitting(numbers: Iterable[int]) -> None:
    if max(map(abs, numbers), default=0) > kernel.VAST:
        raise OverflowError("its numbers are too large for 64 bits")


def native(table: Table, numbers: Sequence[int] | NDArray[Any]) -> IntervalTable:
    """A table on one variable or more, with a number in place of each of its levels."""
    levels = np.asarray(numbers, dtype=np.int64)
    require_fitting([int(levels.min()), int(levels.max())])
    entries = levels[table.codes].ravel()
    if isinstance(table, DenseTable):
        if len(table.shape) == 1:
            return IntervalTable.curve(entries, np.zeros(0, np.int64))
        return IntervalTable.dense(entries, table.shape)
    rows = np.ascontiguousarray(table.rows, dtype=np.int64)
    if len(table.shape) == 1:
        return _in_steps(rows.ravel(), entries, int(levels[0]))
    return IntervalTable.sparse(entries, rows, len(table.shape), int(levels[0]))


def _in_steps(indices: Ints, entries: Ints, otherwise: int) -> IntervalTable:
    """A step for each listed index, and one for each stretch between them."""
    starts = np.unique(np.concatenate([[0], indices, indices + 1]))
    steps = np.full(len(starts), otherwise, dtype=np.int64)
    steps[np.searchsorted(starts, indices)] = entries
    return IntervalTable.curve(steps, starts)
