"""`bac`: branch and bound that halves intervals, under bound arc consistency."""

import math
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import suppress
from functools import partial

import _ocsp_kernel as kernel
from ocsp.intervals.building import ScaledGraph, build
from ocsp.intervals.ranking import best_first
from ocsp.model.constraints import CostTable, CostTables
from ocsp.model.graph import walk
from ocsp.model.problem import Problem
from ocsp.model.relations import Predicate, Tuples
from ocsp.model.results import Solution
from ocsp.model.selection import Lookup
from ocsp.model.store import Store
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.engine import Declined, Engine
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem, Size
from ocsp.tables.engines import LARGEST_DOMAIN
from ocsp.tables.views import switches
from ocsp.transform.tightening import has_wide_variables

_LONG = 500  # values
_FEW = 20  # variables
_FIRST_SLICE = 1_000_000  # work between looks at the bounds
_LONGEST_SLICE = 16_000_000


class BoundArcConsistency(Engine):
    """Beyond the tables that a problem states, its memory does not grow with the domains."""

    name = "bac"
    technique = "bound_arc_consistency"
    lists = True
    setup = Size(entries=10, costs=150)

    @classmethod
    def takes(cls, scaled: ScaledProblem) -> bool:
        return scaled.is_additive

    def search(self, bounds: Bounds, run: Run) -> None:
        self._close(build(self.scaled, self.settings, run), bounds, run)

    def ranked(
        self, over: Sequence[int] | None, new_bounds: Callable[[], Bounds], run: Run
    ) -> Generator[Solution, None, None]:
        if over is None:
            raise Declined("bound arc consistency does not tell plateaus apart")
        built, close = build(self.scaled, self.settings, run), partial(self._close, run=run)
        for weight, values in best_first(built, over, self.scaled.limit, close):
            yield self.scaled.checked(values, weight, weight).solution

    def _close(self, built: ScaledGraph, bounds: Bounds, run: Run) -> None:
        graph, offset = built
        search = kernel.Bisection(graph, switches(self.settings))
        run.stats[self.technique] += 1

        def ceiling() -> int:
            weight: int = bounds.ceiling
            return max(weight - offset, 0) if weight < offset + kernel.TOP else kernel.TOP

        def exchange(work: int, floor: int, *_: object) -> int:
            """The solution goes first, since the floor holds only for what is better."""
            if search.best_cost < ceiling():
                bounds.offer(offset + search.best_cost, search.best(), self.name)
            bounds.raise_floor(offset + floor if floor < kernel.TOP else math.inf, self.name)
            run.spend(work)
            return ceiling()

        link, work = kernel.Monitor(ceiling(), exchange), _FIRST_SLICE
        try:
            with run.interrupting(link.halt), suppress(kernel.Halted):
                run.check()
                while not bounds.closed:
                    search.advance(link, work)
                    link.report()
                    work = min(2 * work, _LONGEST_SLICE)
        finally:
            run.stats.update(link.counters, nodes=search.nodes)
        link.report()


class OnWideVariables(BoundArcConsistency):
    """Its part in `auto`: long tables, or a few variables too wide for the table engines."""

    @classmethod
    def takes(cls, scaled: ScaledProblem) -> bool:
        sizes = scaled.problem.store.sizes
        is_small = len(sizes) <= _FEW and max(sizes, default=0) > LARGEST_DOMAIN
        return super().takes(scaled) and (is_small or has_long_tables(scaled.problem))


def has_long_tables(problem: Problem) -> bool:
    """Whether a table on one wide variable would make the other engines list its values."""
    sizes = problem.store.sizes
    widest = max(sizes, default=0)
    if widest < _LONG or (widest <= LARGEST_DOMAIN and not has_wide_variables(problem)):
        return False  # in the latter case it is all tables, and the table engines take it
    return any(len(scope) == 1 and sizes[scope[0]] >= _LONG for scope in _tables(problem.store))


def _tables(store: Store) -> Iterator[Sequence[int]]:
    """The scope of each, and of each predicate, which is made into one."""
    for part in [*store.parts, *walk(store.expressions())]:
        if isinstance(part, CostTables):
            yield from part.scopes
        elif isinstance(part, CostTable | Lookup | Tuples | Predicate):
            yield [variable.index for variable in part.variables]
