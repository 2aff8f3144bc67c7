"""One run of a FlatZinc solver, as the lines that MiniZinc expects from it."""

import time
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from itertools import islice

from ocsp.formats.flatzinc.items import Model, Output, Var
from ocsp.formats.flatzinc.reading import parse
from ocsp.formats.flatzinc.translation import translate
from ocsp.formats.source import Path, load
from ocsp.model.errors import LimitReached
from ocsp.model.problem import Problem
from ocsp.model.results import Progress, Result, Solution, Status
from ocsp.runtime.run import TIME_LIMIT, Run
from ocsp.runtime.supervisor import Supervisor
from ocsp.solving import listing
from ocsp.solving.job import Job
from ocsp.solving.options import Options

END_OF_SOLUTION = "-" * 10
COMPLETE = "=" * 10
UNSATISFIABLE = "=====UNSATISFIABLE====="
UNKNOWN = "=====UNKNOWN====="


class Session:
    """`write` gets each solution whole, so that none is ever seen in part."""

    def __init__(self, options: Options, write: Callable[[list[str]], None]) -> None:
        self._options, self._write = replace(options, explain=False), write
        self._start = time.perf_counter()
        self._last: Solution | None = None
        self._count = 0
        self._statistics: dict[str, object] = {}
        self.stopped: str | None = None
        """The limit that cut the run short, if any."""

    def run(self, path: Path, wanted: int | None, shows_progress: bool) -> None:
        """Solve a file, and end with the line that says how far the search got.

        Args:
            path: A FlatZinc file.
            wanted: The most solutions to show of a model without an objective, or None for all.
            shows_progress: Whether to show each better solution of a model with an objective.
        """
        supervisor = Supervisor(Run(), self._options.time_limit, self._options.stop)
        try:
            model, problem = supervisor.call(lambda: _read(path, supervisor.run))
        except LimitReached as limit:
            self.stopped = limit.reason
        else:
            self._statistics |= {
                "initTime": self._seconds,
                "variables": len(problem.variables),
                "propagators": len(problem.constraints),
            }
            options = self._options.after(self._seconds)
            if model.objective is None and wanted != 1:
                is_complete = self._enumerate(model, problem, options, wanted)
            else:
                is_complete = self._solve(model, problem, options, shows_progress)
            if is_complete:
                self._write([COMPLETE if self._count else UNSATISFIABLE])
                return
        if not self._count:
            self._write([UNKNOWN])

    def statistics(self) -> list[str]:
        before = self._statistics.get("initTime", 0.0)
        assert isinstance(before, float), "it is a time"
        facts = {"solveTime": round(self._seconds - before, 3), "nSolutions": self._count}
        lines = (f"%%%mzn-stat: {key}={value}" for key, value in (self._statistics | facts).items())
        return [*lines, "%%%mzn-stat-end"]

    @property
    def _seconds(self) -> float:
        return round(time.perf_counter() - self._start, 3)

    def _enumerate(
        self, model: Model, problem: Problem, options: Options, wanted: int | None
    ) -> bool:
        """Solutions that show the same count as one. Returns whether no more are left."""
        names = {e.name for out in model.outputs for e in out.elements if isinstance(e, Var)}
        over = [variable.index for variable in problem.variables if variable.name in names]
        try:
            with closing(listing.supervised(problem, None, over, options)) as solutions:
                for solution in islice(solutions, wanted):
                    self._show(model, solution)
                    if self._options.after(self._seconds).time_limit == 0:
                        raise LimitReached(TIME_LIMIT)  # the list's own clock stops while we write
        except LimitReached as limit:
            self.stopped = limit.reason
            return False
        return self._count != wanted

    def _solve(
        self, model: Model, problem: Problem, options: Options, shows_progress: bool
    ) -> bool:
        """Returns whether the search is complete: the last solution is optimal, or none exists."""

        def improve(state: Progress | Result) -> None:
            if state.best and (self._last is None or state.cost != self._last.cost):
                self._show(model, state.best)

        watched = replace(options, progress=improve if shows_progress else None)
        improve(result := Job(lambda _: problem, watched).result())
        self.stopped = result.stopped
        if model.objective is None:
            return result.status is Status.INFEASIBLE
        facts = {"objective": result.cost, "objectiveBound": result.bound}
        self._statistics |= {key: value for key, value in facts.items() if value is not None}
        return result.status in (Status.OPTIMAL, Status.INFEASIBLE)

    def _show(self, model: Model, solution: Solution) -> None:
        self._last = solution
        self._count += 1
        self._write([*(_assignment(output, solution) for output in model.outputs), END_OF_SOLUTION])


def _read(path: Path, run: Run) -> tuple[Model, Problem]:
    source = load(path, run=run)
    model = parse(source)
    return model, translate(model, source)


def _assignment(output: Output, solution: Solution) -> str:
    values = ", ".join(_values(output, solution))
    if output.axes is None:
        return f"{output.name} = {values};"
    axes = "".join(f"{low}..{high}, " for low, high in output.axes)
    return f"{output.name} = array{len(output.axes)}d({axes}[{values}]);"


def _values(output: Output, solution: Solution) -> Iterator[str]:
    named = solution.problem.store.named_variables()
    for element in output.elements:
        if isinstance(element, Var):
            variable = named[element.name]
            element = variable.domain[solution.values[variable.index]]
        yield str(element).lower()
