"""What a piece of work shares with whoever watches it: a stop flag, counters and its effort."""

import math
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Final

from ocsp.model.errors import LimitReached

TIME_LIMIT: Final = "time limit"
MEMORY_LIMIT: Final = "memory limit"
INTERRUPT: Final = "interrupt"
WORK_LIMIT: Final = "work limit"


class Run:
    """Whatever may take long calls `check` or `spend` every few milliseconds."""

    def __init__(
        self,
        stats: Counter[str] | None = None,
        on_work: Callable[[int], None] | None = None,
        is_metered: bool = False,
    ) -> None:
        self.stats: Counter[str] = Counter() if stats is None else stats
        self.on_work = on_work
        """Hears of all work. It may block, to give the processor to another engine."""
        self.is_metered = is_metered
        """Whether work must be reported often, even at a price: something waits for it."""
        self.work = 0
        self.budget = math.inf
        """Going over it stops the run."""
        self.stopped: str | None = None
        self._interrupters: list[Callable[[], None]] = []
        self._lock = threading.Lock()

    def check(self) -> None:
        if self.stopped:
            raise LimitReached(self.stopped)

    def spend(self, work: int) -> None:
        """Report work, in units of about a nanosecond that are counted and never timed."""
        self.work += work
        if self.on_work:
            self.on_work(work)
        if self.work > self.budget:
            self.stop(WORK_LIMIT)
        self.check()

    def stop(self, reason: str) -> None:
        """Ask the work to end. May be called from any thread; the first reason stands."""
        with self._lock:
            self.stopped = self.stopped or reason
            for interrupt in self._interrupters:
                interrupt()

    @contextmanager
    def interrupting(self, interrupt: Callable[[], None]) -> Iterator[None]:
        """Have `stop` call `interrupt`, for native code that cannot poll, until the block ends."""
        with self._lock:
            self._interrupters.append(interrupt)
        try:
            yield
        finally:
            with self._lock:
                self._interrupters.remove(interrupt)

    @contextmanager
    def limited(self, budget: float) -> Iterator["Run"]:
        """A run within this one. Going over `budget` stops it, which just ends the block."""
        inner = Run(self.stats, self.spend, is_metered=True)
        inner.budget = budget
        try:
            with self.interrupting(lambda: inner.stop(self.stopped or INTERRUPT)):
                self.check()
                yield inner
        except LimitReached:
            self.check()
            if inner.stopped != WORK_LIMIT:
                raise
