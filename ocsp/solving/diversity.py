"""Good solutions that differ from each other in at least so many variables.

They are chosen greedily: each is a best one among those that are far enough from all before it.
"""

import math
import time
from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ocsp.model.constraints import Constraint, CostTable, CostTables, Part
from ocsp.model.expressions import Member, Variable, total
from ocsp.model.problem import Problem, restated
from ocsp.model.results import Solution
from ocsp.model.tables import DenseTable, tidy
from ocsp.model.valuations import INFINITY
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import Checked, ScaledProblem
from ocsp.runtime.settings import Settings
from ocsp.solving.memory import Memory
from ocsp.solving.portfolio import Portfolio

_MOST_CELLS = 1_000_000  # in the tables that count the differences from one solution


class Diversity:
    def __init__(
        self,
        scaled: ScaledProblem,
        over: Sequence[int],
        distance: int,
        engine: str,
        settings: Settings,
    ) -> None:
        self._scaled, self._engine, self._settings = scaled, engine, settings
        self._over, self._distance = list(dict.fromkeys(over)), distance
        self._rest = restated(scaled.problem, scaled.problem.store.unpacked())
        """Its solutions are those that are far enough from all so far."""
        self._memory = Memory(self._rest.store.parts)

    def ranked(self, run: Run) -> Generator[Solution, None, None]:
        while True:
            scaled = ScaledProblem(self._rest.copy())
            self._search(scaled, bounds := Bounds(scaled.limit), run, math.inf)
            if bounds.best is None:
                return
            yield self._take(bounds).solution

    def within(
        self, count: int, deadline: float, first: Bounds, run: Run
    ) -> Iterator[tuple[Solution, bool]]:
        """So many solutions, each with whether it is proven to be a best one in its turn.

        Proofs have the first half of the time. After that, each of the solutions that are still
        missing has an equal share of what is left, but for one to spare.
        All are offered to the `first` one's bounds.
        """
        half, scaled, bounds = (time.monotonic() + deadline) / 2, self._scaled, first
        for missing in range(count, 0, -1):
            now = time.monotonic()
            self._search(scaled, bounds, run, max(half, now + (deadline - now) / (missing + 1)))
            if bounds.best is None:
                return
            is_proven, (solution, weight) = bounds.closed, self._take(bounds)
            first.offer(weight, solution.values, bounds.credit["solution"])
            yield solution, is_proven
            scaled = ScaledProblem(self._rest.copy())
            bounds = Bounds(scaled.limit)

    def _search(self, scaled: ScaledProblem, bounds: Bounds, run: Run, until: float) -> None:
        """Once that time has come, any solution ends it."""
        settings = replace(self._settings, hint=self._memory.hint or self._settings.hint)
        with run.limited(math.inf) as own:

            def on_work(work: int) -> None:
                run.spend(work)
                if bounds.best is not None and time.monotonic() > until:
                    own.budget = 0

            own.on_work, own.is_metered = on_work, until < math.inf
            self._memory.optimize(Portfolio(scaled, self._engine, settings), bounds, own)

    def _take(self, bounds: Bounds) -> Checked:
        """The incumbent, from which all later ones are to keep their distance."""
        floor, ceiling, values = bounds.snapshot()
        assert values is not None, "there is one"
        own = values[: len(self._scaled.problem.variables)]
        checked = self._scaled.checked(own, min(floor, ceiling), ceiling)
        self.keep_away(checked.solution)
        return checked

    def keep_away(self, solution: Solution) -> None:
        self._rest.store.add(part := self._far_from(solution.values))
        self._memory.lasting.add(part)

    def _far_from(self, values: Sequence[int]) -> Part:
        problem, distance = self._rest, self._distance
        name = f"distance {len(problem.store.parts)}"
        variables = [problem.variables[index] for index in self._over]
        cells = (distance + 1) ** 2 * sum(len(variable.domain) for variable in variables)
        is_tabular = all(isinstance(part, CostTable | CostTables) for part in problem.store.parts)
        if is_tabular and distance <= len(variables) and cells <= _MOST_CELLS:
            return _counting_tables(problem, name, variables, values, distance)
        differences = (Member(v, frozenset([values[v.index]]), inside=False) for v in variables)
        return Constraint(name, total(differences) >= distance, INFINITY)


def _counting_tables(
    problem: Problem, name: str, variables: list[Variable], values: Sequence[int], distance: int
) -> CostTables:
    """A chain of new variables that count the differences, up to the distance.

    The engines on cost tables take that, but no long sum.
    """
    store = problem.store
    block, levels = CostTables(store.variables), (problem.valuation.bottom, INFINITY)
    before = store.add_variable(f"{name}[0]", range(1))
    for place, variable in enumerate(variables, 1):
        reach = range(max(distance - len(variables) + place, 0), min(place, distance) + 1)
        after = store.add_variable(f"{name}[{place}]", reach)
        differs = np.arange(len(variable.domain)) != values[variable.index]
        counts = np.minimum(np.add.outer(before.domain, differs), distance)
        codes = np.not_equal.outer(counts, reach).astype(np.int32)
        scope = before.index, variable.index, after.index
        block.append(after.name, scope, tidy(DenseTable(levels, codes)))
        before = after
    return block
