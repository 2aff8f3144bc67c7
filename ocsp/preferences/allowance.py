"""One time limit, and one set of options, for a question that takes many calls of the solver."""

import math
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from typing import TypeVar

from ocsp.model.errors import LimitReached
from ocsp.model.problem import Problem
from ocsp.model.results import Result, Solution
from ocsp.runtime.run import INTERRUPT, TIME_LIMIT, Run
from ocsp.runtime.supervisor import Supervisor
from ocsp.solving.job import solve
from ocsp.solving.options import Keywords, Options

T = TypeVar("T")


class Allowance:
    """Work on the caller's thread calls `check` every few milliseconds."""

    def __init__(self, keywords: Keywords) -> None:
        self.options = Options.of(keywords)
        self._keywords = keywords
        limit = self.options.time_limit
        self._deadline = time.monotonic() + (math.inf if limit is None else limit)

    @property
    def keywords(self) -> Keywords:
        """For the next call of the solver, whose costs and variables are not the user's."""
        own: Keywords = {"time_limit": self._left, "explain": False, "progress": None, "hint": None}
        return self._keywords | own

    @property
    def _left(self) -> float | None:
        return None if self._deadline == math.inf else max(self._deadline - time.monotonic(), 0)

    @property
    def _is_asked_to_stop(self) -> bool:
        return self.options.stop is not None and self.options.stop.is_set()

    def check(self) -> None:
        if self._is_asked_to_stop:
            raise LimitReached(INTERRUPT)
        if time.monotonic() >= self._deadline:
            raise LimitReached(TIME_LIMIT)

    def proven(self, result: Result) -> Solution | None:
        """The optimum, or None if there is no solution. A call that was cut short raises."""
        if result.stopped == INTERRUPT and not self._is_asked_to_stop:
            raise KeyboardInterrupt  # the solver caught it, to hand in what it had
        if result.stopped:
            raise LimitReached(result.stopped)
        return result.best

    def optimum(self, problem: Problem) -> Solution | None:
        return self.proven(solve(problem, **self.keywords))

    def supervise(self, run: Run, work: Callable[[], T]) -> T:
        """Do work that heeds a run."""
        return Supervisor(run, self._left, self.options.stop).call(work)

    def iterate(self, items: Generator[T, None, None]) -> Generator[T, None, None]:
        """The items, with the clock stopped whenever they are not being worked on."""
        return self._resumed(items, time.monotonic())

    def _resumed(self, items: Generator[T, None, None], since: float) -> Generator[T, None, None]:
        with closing(items):
            self._deadline += time.monotonic() - since
            for item in items:
                since = time.monotonic()
                yield item
                self._deadline += time.monotonic() - since

    def checked(self, items: Iterable[T]) -> Iterator[T]:
        for item in items:
            self.check()
            yield item
