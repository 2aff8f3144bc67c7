"""`solve`: one problem from start to result, with an answer ready whenever it is stopped."""

import time
from collections.abc import Callable, Iterable
from typing import Unpack

from ocsp.formats.reading import read_within
from ocsp.formats.source import Path
from ocsp.model.errors import InputError, LimitReached
from ocsp.model.expressions import Variable
from ocsp.model.numbers import optional_count
from ocsp.model.problem import Problem
from ocsp.model.results import Progress, Result, Solution, Status
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.run import INTERRUPT, Run
from ocsp.runtime.scaled import ScaledProblem
from ocsp.runtime.supervisor import Supervisor
from ocsp.solving import explanation, listing
from ocsp.solving.options import Keywords, Options
from ocsp.solving.portfolio import list_best, optimize


def solve(
    problem: Problem | Path,
    *,
    top: int | None = None,
    plateaus: int | None = None,
    over: Iterable[Variable | str] | None = None,
    **options: Unpack[Keywords],
) -> Result:
    """Find a best solution of a problem or of a file, and prove that it is.

    `top` or `plateaus` also lists that many of `solutions(over=over)` or of `plateaus()`. A
    limit or Ctrl-C ends the search early; the result then holds the best answer and bound so far.
    """

    return Job(loader_of(problem), Options.of(options), top, plateaus, over).result()


def loader_of(problem: Problem | Path) -> Callable[[Run], Problem]:
    return lambda run: problem if isinstance(problem, Problem) else read_within(run, problem)


class Job:
    """`_work` runs on another thread and records what it has found as it goes."""

    def __init__(
        self,
        load: Callable[[Run], Problem],
        options: Options,
        top: int | None = None,
        plateaus: int | None = None,
        over: Iterable[Variable | str] | None = None,
        optimizer: Callable[[ScaledProblem, Bounds, Options, Run], None] = optimize,
    ) -> None:
        top, plateaus = optional_count("top", top), optional_count("plateaus", plateaus)
        if top and plateaus:
            raise InputError("ask for either top or plateaus, not both")
        if over is not None and not top:
            raise InputError("over chooses the variables that top tells apart; give top as well")
        self._load, self._options, self._top, self._over = load, options, top, over
        self._optimizer = optimizer
        self._wanted = top or plateaus
        self._run = Run()
        self._start = time.perf_counter()
        self._scaled: ScaledProblem | None = None
        self._bounds = Bounds()
        self._lists: list[list[Solution]] = []
        self._complete = False
        self._conflict: tuple[str, ...] | None = None
        self._reported: object = None

    def result(self) -> Result:
        options, stopped = self._options, None
        supervisor = Supervisor(self._run, options.time_limit, options.stop)
        try:
            supervisor.call(self._work, self._report)
        except LimitReached as limit:
            stopped = limit.reason
        except KeyboardInterrupt:
            stopped = INTERRUPT
        self._report()
        complete, closed = self._complete, self._bounds.closed
        listed = tuple(sorted(self._lists, key=len)[-1]) if self._lists else ()
        best, bound, proven = (
            self._scaled.read(self._bounds) if self._scaled else (None, None, False)
        )
        if best:
            status = Status.OPTIMAL if proven else Status.FEASIBLE
        else:
            status = Status.INFEASIBLE if closed else Status.UNKNOWN
        return Result(
            status,
            listed[0] if listed else best,
            bound,
            stopped,
            solutions=listed if self._wanted else None,
            complete=complete if self._wanted else None,
            conflict=self._conflict,
            conflict_minimal=None if self._conflict is None else not stopped,
            engines=dict(self._bounds.credit),
            evidence=self._scaled.problem.evidence if self._scaled else None,
            seconds=time.perf_counter() - self._start,
            stats=dict(self._run.stats),
        )

    def _work(self) -> None:
        scaled = ScaledProblem(self._load(self._run))
        self._bounds = Bounds(scaled.limit)
        self._scaled = scaled
        if self._wanted:
            self._list(scaled)
        else:
            self._optimizer(scaled, self._bounds, self._options, self._run)
        if self._bounds.best is None and self._options.explain:
            for conflict in explanation.conflicts(scaled, self._options, self._run):
                self._conflict = conflict

    def _list(self, scaled: ScaledProblem) -> None:
        problem = scaled.problem
        over = (
            listing.distinguishing(problem, self._over) if self._top else listing.deciding(problem)
        )

        list_best(
            scaled, self._bounds, over, self._wanted or 0, self._lists, self._options, self._run
        )
        self._complete = True

    def _report(self) -> None:
        state = (self._bounds.floor, self._bounds.ceiling)
        if self._options.progress and self._scaled and state != self._reported:
            self._reported = state
            best, bound, _ = self._scaled.read(self._bounds)
            seconds = time.perf_counter() - self._start
            self._options.progress(Progress(best.cost if best else None, bound, seconds))
