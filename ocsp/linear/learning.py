"""The kernel's engines on rows: lazy clause generation, and neighbourhood search by it."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import chain
from typing import TypeAlias

import numpy as np

import _ocsp_kernel as kernel
from ocsp.encodings.rows.program import Program
from ocsp.linear.shared import RowEngine
from ocsp.linear.view import ProgramView
from ocsp.model.tables import Ints
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.engine import Declined
from ocsp.runtime.run import Run

_WIDEST = 2**29
_LARGEST_SUM = 2**60
_SLICE = 8_000_000  # work between looks at the bounds
_COMPLETION = 2_000_000
_WORK_PER_ENTRY = 60


class LazyClauseGeneration(RowEngine):
    """No wide domain makes it larger, as it does an encoding."""

    name = "lcg"
    technique = "lazy_clause_generation"

    def search(self, bounds: Bounds, run: Run) -> None:
        with _linked(self, bounds, run) as link:
            view, optimizer = link.view, kernel.Optimizer(link.native, self.settings.seed)
            run.stats[self.technique] += 1
            link.follow_hint(optimizer, self.settings.hint)
            while not bounds.closed and optimizer.bytes < self.settings.capacity // 4:
                link.catch_up(optimizer)
                optimizer.restrict(max(view.most, view.lowest - 1))
                link.advance(optimizer)
                bound = view.most + 1 if optimizer.is_exhausted else optimizer.bound
                view.raise_floor(bound, self.name)


class NeighbourhoodSearch(RowEngine):
    name = "lns"
    technique = "neighbourhood_search"
    proves = False
    improves_only = True

    def search(self, bounds: Bounds, run: Run) -> None:
        with _linked(self, bounds, run) as link:
            search = kernel.NeighbourhoodSearch(link.native, self.settings.seed)
            while not bounds.closed:
                link.catch_up(search)
                if search.best() is None:
                    raise Declined("it cannot complete the incumbent")
                before = search.searches
                link.advance(search)
                run.stats[self.technique] += search.searches - before


_Search: TypeAlias = kernel.Optimizer | kernel.NeighbourhoodSearch


class _Link:
    """Takes solutions to a search in the kernel, and from it."""

    def __init__(self, engine: RowEngine, bounds: Bounds, run: Run) -> None:
        self._name, self._program, self._run = engine.name, engine.program(run), run
        self.view = ProgramView(engine.scaled, self._program, bounds, run)
        self.native = native_program(self._program)
        run.spend(_WORK_PER_ENTRY * len(self._program.rows.rows))
        self.monitor = kernel.Monitor(kernel.TOP, self._report)
        self._known: Ints | None = None  # the last incumbent that was looked at

    def follow_hint(self, search: _Search, hint: Mapping[int, int]) -> None:
        if hint and self.view.bounds.best is None:
            values = np.full(self._program.variables, -1)
            values[list(hint)] = list(hint.values())
            columns, given = self._program.spelt(values)
            is_hinted = values[self._program.spelling.owners] >= 0
            self._complete(search, columns[is_hinted], given[is_hinted])

    def catch_up(self, search: _Search) -> None:
        if (best := self.view.bounds.best) is not self._known and best is not None:
            self._known = best
            self._complete(search, *self._program.spelt(best))

    def advance(self, search: _Search) -> None:
        search.advance(self.monitor, _SLICE)
        if (point := search.best()) is not None:
            self._offer(point)
        self.monitor.report()

    def _complete(self, search: _Search, columns: Ints, values: Ints) -> None:
        if (point := self.native.complete(columns, values, self.monitor, _COMPLETION)) is not None:
            search.adopt(point)
            self._offer(point)

    def _offer(self, point: Ints) -> None:
        if (objective := self.native.objective(point)) <= self.view.most:
            self._known = self._program.values(point)
            self.view.bounds.offer(self._program.weight(objective), self._known, self._name)

    def _report(self, work: int, *_: object) -> int:
        """Solutions do not pass through the monitor, which knows only networks."""
        self._run.spend(work)
        return kernel.TOP


@contextmanager
def _linked(engine: RowEngine, bounds: Bounds, run: Run) -> Iterator[_Link]:
    link = _Link(engine, bounds, run)
    try:
        with run.interrupting(link.monitor.halt), suppress(kernel.Halted):
            run.check()
            yield link
    except OverflowError as error:
        raise Declined(str(error)) from None
    run.check()


def native_program(program: Program) -> kernel.Program:
    rows, (lower, upper) = program.rows, program.box
    reach = np.maximum(upper, 1)
    spans = rows.totals(abs(rows.coefficients) * reach[rows.columns].astype(float)) + abs(
        rows.sides
    )
    largest = max(int(spans.max(initial=0)), int(abs(program.costs) @ reach))
    if upper.max() > _WIDEST or largest > _LARGEST_SUM:
        raise Declined("its numbers are too large for 64 bits")
    native = kernel.Program(lower, upper, program.costs.astype(np.int64))
    native.add_rows(rows.starts, rows.columns, rows.coefficients, rows.sides, rows.is_equation)
    for tasks, capacity, is_implied in program.resources:
        extents = [[max(abs(q.at(lower)), abs(q.at(upper))) for q in task] for task in tasks]
        horizon = max((start + duration for start, duration, _ in extents), default=0)
        height = sum(demand for *_, demand in extents) + max(map(capacity.at, program.box))
        if 4 * horizon * abs(height) > _LARGEST_SUM:
            raise Declined("its numbers are too large for 64 bits")
        native.add_resource(np.array([capacity, *chain(*tasks)]).ravel(), is_implied)
    for arcs, condition in program.tours:
        native.add_tour(len(arcs), arcs.ravel(), condition)
    return native
