"""An engine as the scheduler sees it."""

import math
import time
from collections.abc import Callable

from ocsp.runtime.bounds import Weight
from ocsp.runtime.engine import Engine, Record
from ocsp.runtime.run import Run


class Task(Run):
    """The run of an engine or, if that is None, of an assistant to whichever can use one."""

    def __init__(
        self, engine: Engine | None, outer: Run, on_turn_end: Callable[["Task"], None]
    ) -> None:
        super().__init__(outer.stats)
        self.engine, self._on_turn_end = engine, on_turn_end
        self.record = Record()
        self.usage = 0.0
        """Its recent effort."""
        self.has_joined = self.has_core = self.is_done = False
        self.raised_at = 0  # when it last raised the shared floor
        self._began, self._last_work, self._last_time = (0, 0), math.inf, math.inf

    def begin_turn(self, work: float, nanoseconds: float) -> None:
        """It ends after either."""
        self.has_core, self._began = True, (self.work, time.perf_counter_ns())
        self._last_work, self._last_time = self.work + work, self._began[1] + nanoseconds

    def end_turn(self, is_timed: bool) -> int:
        """Returns the effort."""
        effort = time.perf_counter_ns() - self._began[1] if is_timed else self.work - self._began[0]
        self.has_core = False
        self.record.work += effort
        self.usage += effort
        return effort

    def check(self) -> None:
        is_due = self.work > self._last_work or time.perf_counter_ns() > self._last_time
        if is_due and not self.stopped:
            self._on_turn_end(self)
        super().check()

    def claimed_floor(self, floor: Weight, is_highest: bool) -> None:
        self.record.note_floor(floor)
        if is_highest:
            self.raised_at = time.perf_counter_ns()

    def found_solution(self) -> None:
        self.record.solved_at = self.record.work
