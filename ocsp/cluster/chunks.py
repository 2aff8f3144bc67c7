"""Several quick cases as one task, since sending a task costs more than a quick case does."""

import time
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

from ocsp.cluster.tasks import Stop

CHUNK_SECONDS = 0.2
"""What a chunk should take, and so about the longest that a result waits for its neighbours."""


class Work(Protocol):
    """What is done with each case of a batch. Every worker gets a copy."""

    @property
    def time_limit(self) -> float | None: ...

    def __call__(self, case: Any, spent: float, stop: Any, is_remote: bool) -> Any:
        """`spent` seconds of the time limit went into reading the case."""


class Receipt(NamedTuple):
    outcomes: list[Any]
    """Of the chunk's first cases. The others are handed back."""
    seconds: float
    is_cut_short: bool
    """Whether the first case that is handed back was begun, and proved slow."""


def attempt(work: Work, case: Any, spent: float, stop: Stop | None, is_remote: bool) -> Any:
    """The case's result or its error."""
    try:
        return work(case, spent, stop, is_remote)
    except Exception as error:
        return error


def run_chunk(work: Work, cases: Sequence[tuple[Any, float]], stop: Stop) -> Receipt:
    """On a worker. A slow case in company is broken off, lest it hold up the cases around it."""
    start = time.perf_counter()
    outcomes: list[Any] = []
    deadline = _Deadline(start + 2 * CHUNK_SECONDS, stop)
    for case, spent in cases:
        outcome = attempt(work, case, spent, deadline if len(cases) > 1 else stop, True)
        if deadline.has_struck:
            break
        outcomes.append(outcome)
        if time.perf_counter() - start > CHUNK_SECONDS or stop.is_set():
            break
    return Receipt(outcomes, time.perf_counter() - start, deadline.has_struck)


class _Deadline:
    """A stop that also sets itself in time. Whatever it has cut short is no outcome."""

    def __init__(self, when: float, stop: Stop) -> None:
        self._when, self._stop = when, stop
        self.has_struck = False

    def is_set(self) -> bool:
        self.has_struck = time.perf_counter() > self._when
        return self.has_struck or self._stop.is_set()
