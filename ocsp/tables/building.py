"""From a problem to the kernel's network of 64-bit costs, if it fits in one."""

import math
from collections.abc import Sequence
from itertools import accumulate, chain, compress, pairwise, repeat
from operator import is_not, mul
from typing import NamedTuple

import numpy as np

import _ocsp_kernel as kernel
from ocsp.model.constraints import Clauses, CostTable, CostTables
from ocsp.model.problem import Problem
from ocsp.model.tables import Ints, SparseTable, Table
from ocsp.model.valuations import INFINITY, Cost, Scale
from ocsp.runtime.bounds import Bounds, Weight
from ocsp.runtime.engine import Declined
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem
from ocsp.runtime.settings import Settings
from ocsp.tables.views import NetworkView
from ocsp.transform.passes import for_tables

_TUPLES_TRIED = 1_000_000  # in all, to tabulate constraints that are no tables
_TUPLES_TRIED_IN_COMPANY = 50_000  # where that would keep the GIL from other engines
_BYTES_PER_CELL = 40  # a cell is copied a few times on its way to an engine
_BYTES_PER_FUNCTION = 600


class ScaledNetwork(NamedTuple):
    """A solution weighs `offset` plus its cost in the network, which is under `ceiling`."""

    network: kernel.Network
    offset: int
    ceiling: int
    variables: int
    """How many of the network's variables are the problem's own. They come first."""

    def view(self, bounds: Bounds) -> NetworkView:
        return NetworkView(bounds, self.offset, self.ceiling, self.variables)


def build(scaled: ScaledProblem, limit: Weight, settings: Settings, run: Run) -> ScaledNetwork:
    """Only solutions that weigh less than `limit` need be kept. Raises Declined."""
    most = _TUPLES_TRIED if settings.is_alone else _TUPLES_TRIED_IN_COMPANY
    problem, scale = for_tables(scaled.problem, most, run), scaled.scale
    uses, clauses = _gather(problem)
    size = _BYTES_PER_CELL * sum(problem.store.sizes)
    size += sum(_BYTES_PER_FUNCTION * len(block) for block in clauses)
    size += sum(
        len(s) * (_BYTES_PER_FUNCTION + _BYTES_PER_CELL * _cells(t)) for t, s in uses.items()
    )
    if size > settings.capacity:
        raise Declined("its tables are too large")

    weights, starts, offset, highest = _shifted(uses, scale, run)
    for block in clauses:
        counts = np.bincount(block.codes, minlength=len(block.costs)).tolist()
        prices = _weights(block.costs, scale)
        if min(prices) < 0:
            raise Declined("a clause has a negative weight")
        highest += sum(n * weight for n, weight in zip(counts, prices) if weight is not INFINITY)
    ceiling = max(0, highest + 1 if limit == math.inf else min(highest + 1, limit - offset))
    if ceiling > kernel.LARGEST:
        raise Declined("its costs are too large for 64 bits")

    levels = np.where((weights >= 0) & (weights < ceiling), weights, kernel.TOP).tolist()
    network = kernel.Network(problem.store.sizes)
    for (table, scopes), (start, end) in zip(uses.items(), pairwise(starts)):
        run.check()
        if isinstance(table, SparseTable):
            network.add_sparse(levels[start:end], table.codes, table.rows, scopes)
        else:
            network.add_dense(levels[start:end], table.codes, scopes)
    for block in clauses:
        prices = [w if w < ceiling else kernel.TOP for w in _weights(block.costs, scale)]
        network.add_clauses(prices, block.codes, block.literals, block.offsets)
    return ScaledNetwork(network, offset, ceiling, len(scaled.problem.variables))


class _Shifted(NamedTuple):
    weights: Ints
    """The levels of all tables, each less its table's least, or -1 if it forbids."""
    starts: list[int]
    offset: int
    """What all the uses of the tables weigh at least."""
    spread: int
    """And how much more they may weigh."""


def _shifted(uses: dict[Table, list[Sequence[int]]], scale: Scale, run: Run) -> _Shifted:
    lengths = [len(table.levels) for table in uses]
    starts = list(accumulate(lengths, initial=0))
    levels = list(chain.from_iterable(table.levels for table in uses))
    if not levels:
        return _Shifted(np.zeros(0, np.int64), starts, 0, 0)
    is_finite = np.fromiter(map(is_not, levels, repeat(INFINITY)), bool, len(levels))
    run.check()
    finite = scale.weights(list(compress(levels, is_finite.tolist())))
    weights = np.full(len(levels), finite.max(initial=0), finite.dtype)
    weights[is_finite] = finite
    least = np.minimum.reduceat(weights, starts[:-1])
    weights = np.where(is_finite, weights - np.repeat(least, lengths), -1)
    most = np.maximum(np.maximum.reduceat(weights, starts[:-1]), 0)
    counts = [len(scopes) for scopes in uses.values()]
    offset, spread = (sum(map(mul, counts, each.tolist())) for each in (least, most))
    return _Shifted(weights, starts, offset, spread)


def _weights(costs: Sequence[Cost], scale: Scale) -> list[Weight]:
    weigh = scale.weight
    return [cost if cost is INFINITY else weigh(cost) for cost in costs]


def _cells(table: Table) -> int:
    """The kernel makes a sparse table dense once two of its variables are left."""
    if isinstance(table, SparseTable):
        return table.rows.size + math.prod(sorted(table.shape)[-2:])
    return table.codes.size


def _gather(problem: Problem) -> tuple[dict[Table, list[Sequence[int]]], list[Clauses]]:
    """The scopes on which each table is used, and the blocks of clauses."""
    uses: dict[Table, list[Sequence[int]]] = {}
    for part in problem.store.parts:
        if isinstance(part, CostTables):
            for table, scope in zip(part.tables, part.scopes):
                uses.setdefault(table, []).append(scope)
        elif isinstance(part, CostTable):
            uses.setdefault(part.table, []).append([variable.index for variable in part.scope])
    return uses, [part for part in problem.store.parts if isinstance(part, Clauses)]
