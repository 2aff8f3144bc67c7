"""Conflict-directed A* on a worker, in subspaces of one hard problem."""

import math
import pickle
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from ocsp.astar.formula import formulate
from ocsp.runtime.bounds import Bounds, Weight
from ocsp.runtime.engine import Node
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem
from ocsp.runtime.settings import Settings

_WIDEST = 10_000  # values of a variable that is split, each of which may take a clause

Ranges: TypeAlias = dict[int, range]
"""The values that are left to some variables, by index."""


@dataclass
class ClauseExplorer:
    """A subspace that runs long is split on a variable.

    Both halves start again from its bound, with more time.
    """

    scaled: ScaledProblem
    settings: Settings
    name = "cda"
    shortest_task = 400_000_000

    def explore(
        self,
        nodes: Sequence[Node],
        guide: Sequence[int] | None,
        bounds: Bounds,
        run: Run,
        work: int,
    ) -> list[Node]:
        left = []
        for bound, path in nodes:
            if run.work >= work:
                left.append((bound, path))
            elif bound < bounds.ceiling:
                ranges: Ranges = pickle.loads(path) if path else {}
                halves = self._halves(ranges)
                budget = work * (1 + len(ranges)) if halves else math.inf
                if (floor := self._search(ranges, bounds, run, budget)) < bounds.ceiling:
                    left += [(max(bound, floor), pickle.dumps(half)) for half in halves]
        return left

    def _search(self, ranges: Ranges, shared: Bounds, run: Run, budget: float) -> Weight:
        """Returns the bound that was proven within the ranges."""
        bounds = Bounds(shared.ceiling)
        with run.limited(math.inf) as own, formulate(self.scaled, self.settings, own) as formula:
            own.budget = own.work + budget  # so that any formula gets its search
            for index, kept in ranges.items():
                code = formula.encoding.codebook[index]
                others = [code.differs(value) for value in range(code.size) if value not in kept]
                formula.encoding.cnf.exclusions.extend(others)
            formula.search().best(bounds)
        if bounds.best is not None:
            shared.offer(bounds.ceiling, bounds.best)
        return bounds.floor

    def _halves(self, ranges: Ranges) -> list[Ranges]:
        for index in self._by_degree:
            values = ranges.get(index, range(self.scaled.problem.store.sizes[index]))
            if middle := len(values) // 2:
                return [ranges | {index: values[:middle]}, ranges | {index: values[middle:]}]
        return []

    @cached_property
    def _by_degree(self) -> list[int]:
        """The variables to split on, those with most neighbours first."""
        store = self.scaled.problem.store
        degrees: Counter[int] = Counter()
        for scope in store.scopes():
            degrees.update(dict.fromkeys(scope, len(scope) - 1))
        return [index for index, _ in degrees.most_common() if store.sizes[index] <= _WIDEST]
