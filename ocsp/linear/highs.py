"""The one adapter to HiGHS. Nothing that it returns is proven.

HiGHS can go for long without calling back, as in presolve. So it works on a thread of its own,
which a stopped engine leaves to wind down, and which the supervisor waits for. That thread is no
daemon: the interpreter must not exit beneath it.
"""

import threading
import time
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ocsp.encodings.rows.program import Box, Floats, Program, Rows
from ocsp.model.errors import LimitReached
from ocsp.runtime.crew import Crew
from ocsp.runtime.engine import Declined
from ocsp.runtime.run import TIME_LIMIT, Run
from ocsp.runtime.settings import Settings

_BEAT = 0.02  # seconds


class Highs:
    """Runs solvers under a `Run`, which can pause and stop them when they call back."""

    def __init__(self, settings: Settings, run: Run) -> None:
        try:
            import highspy
        except ImportError as error:  # also where its symbols clash with another copy of HiGHS
            raise Declined("HiGHS cannot be imported") from error
        self.api: Any = highspy._core
        self.run, self._seed = run, settings.seed
        # A callback may wait milliseconds for the GIL. So beside other threads there is only one
        # for each beat. Such runs do not repeat anyway.
        self._hears_all = run.is_metered or settings.threads == 1
        self._running: list[tuple[Any, Any]] = []

    def drive(self, work: Callable[[], None]) -> None:
        """Do work that uses solvers, and return at once if the run is stopped."""
        errors: list[BaseException] = []
        over = threading.Event()

        def attempt() -> None:
            try:
                work()
            except BaseException as error:
                errors.append(error)
            over.set()

        with self.run.interrupting(over.set):
            self.run.check()
            Crew.current().start(attempt, daemon=False)
            while not over.wait(_BEAT):
                self._ask_for_callbacks()
        self._ask_for_callbacks()
        for solver, _ in self._running.copy():
            solver.setOptionValue("time_limit", 0.0)  # presolve heeds nothing else
        self.run.check()
        if errors:
            raise errors.pop()

    def solver(self, program: Program, box: Box, costs: Floats, is_integer: bool) -> Any:
        solver, rows = self.api._Highs(), program.rows
        configure(solver, output_flag=False, threads=1, random_seed=self._seed)
        status = solver.passModel(
            len(costs),
            len(rows),
            len(rows.columns),
            int(self.api.MatrixFormat.kRowwise),
            int(self.api.ObjSense.kMinimize),
            0.0,
            costs,
            *box,
            *limits(rows),
            rows.starts,
            rows.columns,
            rows.coefficients,
            np.full(len(costs), is_integer),
        )
        if status == self.api.HighsStatus.kError:
            raise Declined("HiGHS refuses its numbers")
        return solver

    def solve(
        self,
        solver: Any,
        interrupt: Any,
        work: Callable[[Any], int],
        listen: Callable[[Any, Any, Any], None] | None = None,
        heard: Iterable[Any] = (),
    ) -> Any:
        """Run a solver and return its status.

        `work` counts what was done since the last callback of the kind `interrupt`. Those, and the
        kinds that are to be `heard`, go to `listen`.
        """
        errors: list[BaseException] = []
        deadline = Crew.current().deadline

        def check() -> None:
            """What HiGHS says once its own time is up must not be heard."""
            self.run.check()
            if time.monotonic() >= deadline:
                raise LimitReached(TIME_LIMIT)

        def callback(kind: int, message: str, output: Any, reply: Any, _: object) -> None:
            try:
                check()
                if listen:
                    listen(kind, output, reply)
                if kind == int(interrupt):
                    if not self._hears_all:
                        solver.stopCallback(interrupt)
                    self.run.spend(work(output))
            except BaseException as error:  # it must not pass through HiGHS
                errors.append(error)
                solver.setOptionValue("time_limit", 0.0)
            if errors and kind == int(interrupt):
                reply.user_interrupt = True

        solver.setCallback(callback, None)
        for kind in heard:
            solver.startCallback(kind)
        if self._hears_all:
            solver.startCallback(interrupt)
        # The solvers that branch and cut makes for itself never call back, but inherit this limit.
        left = max(deadline - time.monotonic(), 0) + _BEAT
        solver.setOptionValue("time_limit", solver.getRunTime() + left)
        self._running.append((solver, interrupt))
        try:
            check()
            solver.run()
        finally:
            self._running.pop()
            solver.setCallback(None, None)
        if errors:
            raise errors.pop(0)
        check()
        self.run.spend(work(solver.getInfo()))
        return solver.getModelStatus()

    def _ask_for_callbacks(self) -> None:
        for solver, interrupt in self._running.copy():
            solver.startCallback(interrupt)


def configure(solver: Any, **options: object) -> None:
    for name, value in options.items():
        solver.setOptionValue(name, value)


def limits(rows: Rows) -> tuple[Floats, Floats]:
    return rows.sides.astype(np.float64), np.where(rows.is_equation, rows.sides, np.inf)
