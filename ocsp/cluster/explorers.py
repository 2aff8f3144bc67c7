"""What a worker does with subspaces of one hard problem: search them for a while, and say what
is left. An explorer is sent to each worker once, and keeps what it learns there."""

import math
import pickle
import threading
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import _ocsp_kernel as kernel
from ocsp.model.errors import LimitReached
from ocsp.model.problem import Problem
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem
from ocsp.solving.formula import formulate
from ocsp.solving.options import Options
from ocsp.tables.views import NetworkView, monitor

_WIDEST = 10_000  # values of a variable that is split, each of which may take a clause

Node = tuple[int, bytes]
"""A subspace: a bound on its cost, and the decisions that make it, of which the whole has none."""


class Task(NamedTuple):
    nodes: Sequence[Node]
    ceiling: int
    guide: Sequence[int] | None
    work: int


class Outcome(NamedTuple):
    """If the task's nodes held a solution under the ceiling, the best is here or in these nodes."""

    nodes: Sequence[Node]
    cost: int
    values: Sequence[int] | None
    work: int


class Explorer(Protocol):
    name: str

    def explore(self, task: Task) -> Outcome: ...


@dataclass
class _PerThread:
    _kept: dict[int, Any] = field(default_factory=dict, init=False)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_kept": {}}


@dataclass
class TableExplorer(_PerThread):
    """Branch and bound. What is left is its frontier, so no work is done twice."""

    network: kernel.Network
    grain: int
    name = "bb"

    def explore(self, task: Task) -> Outcome:
        # A failure drops the searcher, whose state may then be anything.
        frontier, searcher, ceiling = self._kept.pop(threading.get_ident(), (None, None, -1))
        if task.ceiling > ceiling:  # it has pruned by a ceiling that the coordinator may not have
            frontier = kernel.Frontier(math.inf)
            searcher = kernel.BranchAndBound(
                self.network, self.grain, frontier, kernel.Techniques()
            )
        frontier.assign([(bound * self.grain - self.grain + 1, path) for bound, path in task.nodes])
        if task.guide is not None:
            searcher.guide(task.guide)
        bounds = Bounds()
        with monitor(NetworkView(bounds, 0, task.ceiling), Run(), self.name) as link:
            searcher.run(link, task.work, None)
        self._kept[threading.get_ident()] = frontier, searcher, link.ceiling
        left = [] if bounds.floor >= link.ceiling else frontier.drain()
        nodes = [(-(-bound // self.grain), path) for bound, path in left]
        return Outcome(
            nodes, link.ceiling, None if bounds.best is None else bounds.best.tolist(), link.work
        )


@dataclass
class ClauseExplorer(_PerThread):
    """Conflict-directed A*. A subspace that runs long is split on a variable, and both halves
    start again from its bound, with more time."""

    problem: Problem
    options: Options
    name = "cda"

    def explore(self, task: Task) -> Outcome:
        bounds, left, spent = Bounds(task.ceiling), [], 0
        for bound, path in task.nodes:
            ranges: dict[int, range] = pickle.loads(path) if path else {}
            if spent >= task.work:
                left.append((bound, path))
            elif bound < bounds.ceiling:
                halves = self._halves(ranges)
                budget = task.work * (1 + len(ranges)) if halves else math.inf
                floor, work = self._search(ranges, bounds, budget)
                left += [
                    (max(bound, floor), pickle.dumps(half))
                    for half in halves
                    if floor < bounds.ceiling
                ]
                spent += work
        return Outcome(
            left, bounds.ceiling, None if bounds.best is None else bounds.best.tolist(), spent
        )

    def _search(self, ranges: dict[int, range], shared: Bounds, budget: float) -> tuple[Any, int]:
        """The bound that was proven within the ranges, and the work that took."""
        spent = 0

        def report(work: int) -> None:
            nonlocal spent
            if (spent := spent + work) > budget:
                raise LimitReached("the subspace runs long")

        run, bounds = Run(on_work=report, takes_turns=True), Bounds(shared.ceiling)
        with (
            formulate(ScaledProblem(self.problem), self.options, run) as formula,
            suppress(LimitReached),
        ):
            for index, kept in ranges.items():
                code = formula.encoding.codebook[index]
                formula.encoding.cnf.exclusions.extend(
                    [code.differs(v) for v in range(code.size) if v not in kept]
                )
            formula.search(once=True).best(bounds)
        if bounds.best is not None:
            shared.offer(bounds.ceiling, bounds.best)
        return bounds.floor, spent

    def _halves(self, ranges: dict[int, range]) -> list[dict[int, range]]:
        """Split on the variable with most neighbours that can still be split."""
        if 0 not in self._kept:
            degrees: Counter[int] = Counter()
            for scope in self.problem.store.scopes():
                degrees.update(dict.fromkeys(scope, len(scope) - 1))
            self._kept[0] = [
                x for x, _ in degrees.most_common() if self.problem.store.sizes[x] <= _WIDEST
            ]
        for index in self._kept[0]:
            values = ranges.get(index, range(self.problem.store.sizes[index]))
            if middle := len(values) // 2:
                return [ranges | {index: values[:middle]}, ranges | {index: values[middle:]}]
        return []
