"""The state that one solving run shares between its engine and the thread that watches it."""

import threading
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ocsp.model.errors import LimitReached

TIME_LIMIT = "time limit"
MEMORY_LIMIT = "memory limit"
INTERRUPT = "interrupt"


class Run:
    """A stop flag and counters. Whatever may take long calls `check` every few milliseconds."""

    def __init__(
        self,
        stats: Counter[str] | None = None,
        on_work: Callable[[int], None] | None = None,
        takes_turns: bool = False,
    ) -> None:
        self.stats: Counter[str] = Counter() if stats is None else stats
        self.on_work = on_work
        self.takes_turns = takes_turns
        """Whether another engine waits until this one reports its work."""
        self.stopped: str | None = None
        self._interrupters: list[Callable[[], None]] = []
        self._lock = threading.Lock()

    def check(self) -> None:
        if self.stopped:
            raise LimitReached(self.stopped)

    def spend(self, work: int) -> None:
        """Report work, in units of about a nanosecond that are counted and never timed."""
        if self.on_work:
            self.on_work(work)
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
