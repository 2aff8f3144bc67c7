"""The table of engines, and which of them work on a problem."""

import math
import sys
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import islice

import numpy as np

from ocsp.astar.engines import Classic, ClauseEngine, ConflictDirected
from ocsp.intervals.engine import BoundArcConsistency, OnWideVariables, has_long_tables
from ocsp.linear.engine import LinearProgramming
from ocsp.linear.learning import LazyClauseGeneration, NeighbourhoodSearch
from ocsp.linear.shared import RowEngine
from ocsp.local.search import LocalSearch
from ocsp.model.constraints import Clauses, CostTable, CostTables, Part, Penalty
from ocsp.model.expressions import Linear
from ocsp.model.problem import Problem
from ocsp.model.results import Solution
from ocsp.model.valuations import Valuation
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.engine import Engine
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem
from ocsp.runtime.scheduler import Scheduler
from ocsp.runtime.settings import Settings
from ocsp.tables import engines as tables
from ocsp.tables.adaptive import Adaptive
from ocsp.transform.tightening import has_wide_variables

_DIVERSE = 10  # distinct weights

ENGINES: dict[str, Sequence[type[Engine]]] = {
    "auto": (
        ConflictDirected,
        Adaptive,
        LinearProgramming,
        LocalSearch,
        LazyClauseGeneration,
        NeighbourhoodSearch,
        OnWideVariables,
    ),
    "cda": (ConflictDirected,),
    "classic": (Classic,),
    "bb": (tables.BranchAndBound,),
    "cte": (tables.ClusterTreeElimination,),
    "btd": (tables.BacktrackingOnTrees,),
    "aobb": (tables.AndOrBranchAndBound,),
    "rds": (tables.RussianDollSearch,),
    "cbj": (tables.ConflictDirectedBackjumping,),
    "bac": (BoundArcConsistency,),
    "lcg": (LazyClauseGeneration,),
    "linear": (LinearProgramming,),
}
"""What each choice of engine runs side by side."""


class Portfolio:
    """The chosen engines that take a problem. What they leave open goes to `cda`."""

    def __init__(self, scaled: ScaledProblem, choice: str, settings: Settings) -> None:
        self.scaled, self.settings = scaled, settings
        settings = replace(settings, is_alone=len(ENGINES[choice]) == 1)
        kinds = [k for k in ENGINES[choice] if k.technique is None or settings.uses(k.technique)]
        self.engines = [kind(scaled, settings) for kind in kinds if kind.takes(scaled)]
        first = _favourites(scaled.problem)
        place = 0 if has_long_tables(scaled.problem) else 2
        first = (*first[:place], OnWideVariables, *first[place:])
        self.engines.sort(key=lambda engine: (*first, type(engine)).index(type(engine)))
        self.fallback = ConflictDirected(scaled, settings)

    def scheduler(self, bounds: Bounds, run: Run) -> Scheduler:
        return Scheduler(self.engines or [self.fallback], bounds, run, self.settings.threads)

    def optimize(self, bounds: Bounds, run: Run) -> None:
        """Search until the bounds are closed."""
        self.scheduler(bounds, run).run()
        self.fall_back(bounds, run)

    def fall_back(self, bounds: Bounds, run: Run) -> None:
        """On a problem too large for `cda` to have joined the others, finders go before it."""
        if not bounds.closed:
            is_large = not self.fallback.takes(self.scaled)
            finders = [engine for engine in self.engines if is_large and not engine.proves]
            Scheduler([*finders, self.fallback], bounds, run, 1).run()

    @property
    def lister(self) -> Engine:
        """The engine that lists anything, one answer at a time."""
        return next((e for e in self.engines if isinstance(e, ClauseEngine)), self.fallback)

    @property
    def lists_by_solving(self) -> bool:
        """Whether the problem suits other engines so much better that `cda` may never list it."""
        return len(self.engines) > 1 and isinstance(self.engines[0], RowEngine | OnWideVariables)

    def list_best(
        self,
        over: Sequence[int] | None,
        count: int,
        lists: list[list[Solution]],
        bounds: Bounds,
        run: Run,
    ) -> None:
        """Fill one of `lists` with the first `count` of `Engine.ranked`, and close the bounds.

        Whatever is in a list at any time is a true beginning of the answer.
        """
        if self.engines != [self.lister]:
            self.optimize(bounds, run)
            if bounds.best is None:
                return

        def new_bounds() -> Bounds:
            return Bounds(self.scaled.limit) if bounds.closed else bounds

        finished = Bounds()
        listers = sorted((e for e in self.engines if e.lists), key=lambda e: e is self.lister)
        for engines in (listers, [self.fallback]):
            if engines and not finished.closed:
                listings = [_Listing(each, over, count, new_bounds, lists) for each in engines]
                Scheduler(listings, finished, run, self.settings.threads).run()


def _favourites(problem: Problem) -> Sequence[type[Engine]]:
    """The engines that go before the others, by the form in which the problem is stated."""
    parts = problem.store.parts
    # A file of tables may have a few functions of other kinds, such as global constraints.
    few = len(problem.variables) if any(isinstance(part, CostTables) for part in parts) else 0
    if sum(not isinstance(part, CostTable | CostTables) for part in parts) <= few:
        return (Adaptive,)
    if any(isinstance(part, Clauses) and _is_linear(part, problem.valuation) for part in parts):
        return ConflictDirected, LinearProgramming
    if (terms := sum(map(_terms, parts))) > 1:
        return LinearProgramming, LazyClauseGeneration, LocalSearch
    if terms or has_wide_variables(problem):
        return LazyClauseGeneration, LinearProgramming, LocalSearch, NeighbourhoodSearch
    return ()


def _is_linear(block: Clauses, valuation: Valuation) -> bool:
    """Whether its costs are diverse weights on single literals, which conflicts bound slowly."""
    if len(block.costs) < _DIVERSE:
        return False
    return bool((np.diff(block.offsets)[block.soft(valuation)] == 1).all())


def _terms(part: Part) -> int:
    """About how many it adds to a linear objective."""
    if not isinstance(part, Penalty):
        return isinstance(part, CostTable)
    return sum(len(each.terms) if isinstance(each, Linear) else 1 for each in part.amount.terms)


class _Listing(Engine):
    """Has an engine fill a list of its own. The first to finish closes the bounds."""

    name = "listing"

    def __init__(
        self,
        engine: Engine,
        over: Sequence[int] | None,
        count: int,
        new_bounds: Callable[[], Bounds],
        lists: list[list[Solution]],
    ) -> None:
        super().__init__(engine.scaled, engine.settings)
        self._engine, self._over, self._count = engine, over, count
        self._new_bounds, self._lists = new_bounds, lists

    def search(self, bounds: Bounds, run: Run) -> None:
        self._lists.append(found := [])
        with closing(self._engine.ranked(self._over, self._new_bounds, run)) as solutions:
            for solution in islice(solutions, min(self._count, sys.maxsize)):
                found.append(solution)
        bounds.raise_floor(math.inf)
