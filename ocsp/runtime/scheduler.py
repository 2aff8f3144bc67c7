"""Several engines on one bounds, until the first of them closes it.

With threads to spare they run side by side. With one, they take turns of counted work, so that a
run repeats exactly. Either way each has a thread, which keeps its code free of pauses.
"""

import threading
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeAlias

from ocsp.model.errors import LimitReached
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.run import Run

Contender: TypeAlias = Callable[[Run], None]
"""Returns when the bounds are closed, or to retire."""

_OVER = "the race is over"
_TURN = 30_000_000


def race(
    contenders: Sequence[Contender], bounds: Bounds, run: Run, jobs: int, head_start: int
) -> None:
    """The others join once the first has done `head_start` work, or has retired."""
    _Race(contenders, bounds, run, jobs > 1, head_start).run()


class _Race:
    def __init__(
        self,
        contenders: Sequence[Contender],
        bounds: Bounds,
        run: Run,
        is_parallel: bool,
        head_start: int,
    ) -> None:
        self._contenders, self._bounds, self._run = contenders, bounds, run
        self._is_parallel = is_parallel
        self._runs = [
            Run(run.stats, partial(self._spend, index), not is_parallel)
            for index in range(len(contenders))
        ]
        self._credit = [head_start] + [0] * (len(contenders) - 1)
        self._threads: list[threading.Thread] = []
        self._errors: list[BaseException] = []
        self._changed = threading.Condition()
        self._waiting = list(range(len(contenders)))  # the first has the turn

    def run(self) -> None:
        with self._run.interrupting(self._stop):
            self._run.check()
            self._compete(0)
            for thread in self._threads:
                thread.join()
        if not self._bounds.closed:
            self._run.check()
        # One engine's lack of memory is no loss if another has finished.
        for error in self._errors:
            if not self._bounds.closed or not isinstance(error, LimitReached | MemoryError):
                raise error

    def _compete(self, index: int) -> None:
        try:
            self._await_turn(index)
            self._contenders[index](self._runs[index])
        except BaseException as error:
            if not self._runs[index].stopped:
                self._errors.append(error)
            if not isinstance(error, LimitReached | MemoryError):
                self._stop()
        if self._bounds.closed:
            self._stop()
        elif not self._runs[index].stopped:
            self._start_others()
        with self._changed:
            self._waiting.remove(index)
            self._changed.notify_all()

    def _spend(self, index: int, work: int) -> None:
        if self._run.on_work:
            self._run.on_work(work)
        if self._bounds.closed:
            self._stop()
            return
        self._credit[index] -= work
        if self._credit[index] >= 0:
            return
        self._start_others()
        while not self._is_parallel and self._credit[index] < 0:
            self._credit[index] += _TURN
            with self._changed:
                self._waiting.append(self._waiting.pop(0))
                self._changed.notify_all()
            self._await_turn(index)

    def _start_others(self) -> None:
        if not self._threads:
            others = range(1, len(self._contenders))
            self._threads += [
                threading.Thread(target=self._compete, args=(i,), daemon=True) for i in others
            ]
            for thread in self._threads:
                thread.start()

    def _await_turn(self, index: int) -> None:
        run = self._runs[index]
        with self._changed:
            self._changed.wait_for(
                lambda: self._is_parallel or run.stopped or self._waiting[0] == index
            )
        run.check()

    def _stop(self) -> None:
        for run in self._runs:
            run.stop(_OVER)
        with self._changed:
            self._changed.notify_all()
