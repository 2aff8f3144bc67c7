"""From a problem as it was stated to the kernel's graph of functions on intervals."""

from collections.abc import Iterable, Sequence
from itertools import compress, repeat
from operator import is_not
from typing import NamedTuple

import numpy as np

import _ocsp_kernel as kernel
from ocsp.intervals.expressions import Translator
from ocsp.intervals.gaps import Gap, GapFinder
from ocsp.intervals.nodes import Nodes, Operand, collected, native, require_fitting
from ocsp.model.constraints import Clauses, Constraint, CostTable, CostTables, Penalty, Single
from ocsp.model.expressions import AllOf, NotPositive, Relation
from ocsp.model.graph import walk
from ocsp.model.tables import Table
from ocsp.model.valuations import INFINITY
from ocsp.runtime.engine import Declined, within_64_bits
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem
from ocsp.runtime.settings import Settings
from ocsp.transform.decomposition import decompose

_TUPLES_TRIED = 5_000_000  # in all, for functions that cannot be bounded
_BYTES_PER_CELL = 20  # with its copy on the way, and its share of the range minima
_WORK_PER_CELL = 10
_WORK_PER_LEVEL = 150
_WORK_PER_PART = 8_000


class ScaledGraph(NamedTuple):
    """A solution weighs `offset` plus its cost in the graph, which is never negative."""

    graph: kernel.IntervalGraph
    offset: int


def build(scaled: ScaledProblem, settings: Settings, run: Run) -> ScaledGraph:
    """Raises Declined."""
    with within_64_bits():
        return _Builder(scaled, settings, run).finish()


class _Builder:
    def __init__(self, scaled: ScaledProblem, settings: Settings, run: Run) -> None:
        self._store = decompose(scaled.problem, check=run.check).store
        self._scale, self._room, self._run = scaled.scale, settings.capacity, run
        self._nodes = Nodes(self._store.sizes)
        self._translator = Translator(self._nodes, self._store.expressions(), _TUPLES_TRIED, run)
        self._costs: list[Operand] = []
        self._uses: dict[Table, list[Sequence[int]]] = {}

    def finish(self) -> ScaledGraph:
        for part in self._store.unpacked():
            if isinstance(part, CostTables):
                for table, scope in zip(part.tables, part.scopes):
                    self._uses.setdefault(table, []).append(scope)
            else:
                for single in part if isinstance(part, Clauses) else [part]:
                    self._add(single)
        for table, scopes in self._uses.items():
            self._add_table(table, scopes)
        functions, offset = collected(self._costs)
        self._minimize(functions)
        return ScaledGraph(self._nodes.graph, offset + self._nodes.graph.offset)

    def _add(self, part: Single) -> None:
        self._run.spend(_WORK_PER_PART)
        match part:
            case CostTable():
                self._uses.setdefault(part.table, []).append([v.index for v in part.variables])
            case Constraint() if part.cost is INFINITY:
                self._require(part.relation)
            case Constraint():
                violated = self._translator.operand(part.relation).complement()
                self._costs.append(violated.scaled(self._scale.weight(part.cost)))
            case Penalty():
                self._require(part.required)
                weight = self._scale.weight(part.cost)
                self._costs += [term.scaled(weight) for term in self._translator.terms(part.amount)]
            case _:
                raise AssertionError(f"internal error: {type(part).__name__} was not decomposed")

    def _require(self, root: Relation) -> None:
        for relation in walk([root], _conjuncts):
            if isinstance(relation, NotPositive):
                self._nodes.require(self._translator.operand(relation.excess), -kernel.VAST, 0)
            elif not isinstance(relation, AllOf):
                self._nodes.require(self._translator.operand(relation), 1, 1)

    def _add_table(self, table: Table, scopes: Sequence[Sequence[int]]) -> None:
        """What it forbids is given more than its highest cost, which is then required."""
        nodes, levels = self._nodes, table.levels
        self._room -= _BYTES_PER_CELL * table.codes.size
        if self._room < 0:
            raise Declined("its tables are too large")
        self._run.spend(_WORK_PER_CELL * table.codes.size + _WORK_PER_LEVEL * len(levels))
        is_finite = np.fromiter(map(is_not, levels, repeat(INFINITY)), bool, len(levels))
        weights = self._scale.weights(list(compress(levels, is_finite.tolist())))
        least, most = (int(weights.min()), int(weights.max())) if len(weights) else (0, -1)
        numbers = np.full(len(levels), most - least + 1, dtype=np.int64)
        numbers[is_finite] = weights - least
        function = native(table, numbers) if table.shape else None
        for scope in scopes:
            self._run.spend(_WORK_PER_PART)
            if function is None:
                cost = nodes.constant(int(numbers[levels.index(table.lookup(()))]))
            else:
                cost = nodes.lookup(function, scope)
            nodes.require(cost, 0, most - least)
            self._costs.append(cost.scaled(1, least))

    def _minimize(self, functions: Iterable[Operand]) -> None:
        finder, constant = GapFinder(self._nodes), 0
        convex: list[Operand] = []
        others: list[Operand] = []
        gaps: list[Gap] = []
        for function in functions:
            self._run.spend(_WORK_PER_PART)
            if found := finder.gaps(function):
                gaps += found[0]
                constant += found[1]
                self._nodes.require(function, found[1], kernel.VAST)  # intervals may not show it
            (convex if found else others).append(function)
        require_fitting([constant, *(n for each in (*convex, *others, *gaps) for n in each)])
        self._nodes.graph.minimize(convex, others, gaps, constant)


def _conjuncts(relation: Relation) -> Iterable[Relation]:
    return relation.parts if isinstance(relation, AllOf) else ()
