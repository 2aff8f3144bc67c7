"""Doing work on another thread, so that the caller's stays free for the clock and for Ctrl-C.

It is also what keeps PySAT safe: on the main thread it would answer Ctrl-C by jumping out of the
solver, which corrupts it.
"""

import math
import threading
import time
from collections.abc import Callable, Generator, Iterator
from typing import TypeVar

from ocsp.model.errors import LimitReached
from ocsp.runtime.crew import Crew
from ocsp.runtime.run import INTERRUPT, MEMORY_LIMIT, TIME_LIMIT, Run

T = TypeVar("T")

_POLL = 0.05


class Supervisor:
    """Its time limit covers all the calls of `call` together."""

    def __init__(
        self, run: Run, time_limit: float | None = None, stop: threading.Event | None = None
    ) -> None:
        self.run = run
        self._left = math.inf if time_limit is None else time_limit
        self._stop = stop
        self.deadline = math.inf
        """Of the present call, on the monotonic clock."""
        self.held_back = 0.0
        """Seconds of the time limit that are kept for what comes after the work."""

    def call(self, work: Callable[[], T], watch: Callable[[], object] | None = None) -> T:
        """Return what `work` does, calling `watch` now and then meanwhile.

        The threads that the work starts end before the call does. On LimitReached or
        KeyboardInterrupt the run is stopped for good.
        """
        results: list[T] = []
        errors: list[BaseException] = []

        def attempt() -> None:
            try:
                results.append(work())
            except MemoryError:
                errors.append(LimitReached(MEMORY_LIMIT))
            except BaseException as error:
                errors.append(error)

        self.deadline = deadline = time.monotonic() + self._left
        self._enforce(deadline)
        crew = Crew(deadline)
        try:
            crew.start(attempt)
            while not crew.wait(min(_POLL, deadline - self.held_back - time.monotonic())):
                self._enforce(deadline)
                if watch:
                    watch()
        except BaseException as error:
            is_in_time = bool(results) and isinstance(error, LimitReached)  # only helpers are late
            self.run.stop(INTERRUPT)
            crew.end()
            if not is_in_time:
                raise
        finally:
            self._left = deadline - time.monotonic()
        if errors:
            raise errors.pop()
        return results[0]

    def iterate(self, items: Iterator[T]) -> Generator[T, None, None]:
        """The items, each computed under supervision when it is asked for."""
        while batch := self.call(lambda: [item for _, item in zip(range(1), items)]):
            yield batch[0]

    def _enforce(self, deadline: float) -> None:
        if self._stop and self._stop.is_set():
            self.run.stop(INTERRUPT)
        elif time.monotonic() >= deadline - self.held_back:
            self.run.stop(TIME_LIMIT)
        self.run.check()
