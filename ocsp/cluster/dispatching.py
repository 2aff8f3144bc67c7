"""Getting every case of a batch run, here or on workers.

Invariant: a case is waiting, or in exactly one chunk that is out, until its outcome is given.
"""

import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import count
from typing import Any

from ocsp.cluster.chunks import CHUNK_SECONDS, Receipt, Work, attempt, run_chunk
from ocsp.cluster.placement import Placement, can_pickle, patience, processors
from ocsp.cluster.pool import Pool, WorkersLost
from ocsp.cluster.tasks import Finished, Placeholder, WorkerDied
from ocsp.runtime.run import INTERRUPT

Case = Callable[[], Any]
"""Makes what a worker is sent. It runs here, so workers need no access to our files."""

Outcomes = Iterator[tuple[int, Any]]

_WORTH_WORKERS = 2.0  # seconds, both spent and foreseen; a process starts in a quarter of that
_GRACE = 1.5  # seconds for interrupted workers to give their best answers


@dataclass
class _Entry:
    index: int
    make: Case | None
    """None once it has been called, which is only once: it may read standard input."""
    case: Any = None
    spent: float = 0.0
    goes_alone: bool = False

    def load(self) -> Exception | None:
        if self.make:
            start = time.perf_counter()
            try:
                self.case, self.make = self.make(), None
            except Exception as error:
                return error
            self.spent = time.perf_counter() - start
        return None


def dispatch(
    work: Work, cases: Sequence[Case], placement: Placement
) -> Generator[tuple[int, Any], None, None]:
    """Each case's index with its result or its error, as they end."""
    return _Batch(work, cases, placement).outcomes()


class _Batch:
    def __init__(self, work: Work, cases: Sequence[Case], placement: Placement) -> None:
        self._work, self._placement = work, placement
        self._waiting = deque(_Entry(index, case) for index, case in enumerate(cases))
        self._out: dict[int, list[_Entry]] = {}
        self._chunk_size = 1
        self._is_interrupted = self._has_warned = False

    def outcomes(self) -> Generator[tuple[int, Any], None, None]:
        placement = self._placement
        if not placement.names_workers:
            yield from self._here(placement.may_move and processors() > 1 and can_pickle())
        was_busy = yield from self._on_workers(placement)
        if was_busy and placement.client is not None:
            # Not in this process: one of the cases may be what killed the cluster's workers.
            yield from self._on_workers(Placement())
        yield from self._here(may_move=False)

    @property
    def _is_stopped(self) -> bool:
        return self._is_interrupted or self._placement.is_stopped

    def _here(self, may_move: bool) -> Outcomes:
        spent, done = 0.0, 0
        while self._waiting and not self._is_stopped:
            left = len(self._waiting)
            if may_move and done and left > 1 and min(spent, spent / done * left) > _WORTH_WORKERS:
                return
            entry, start = self._waiting.popleft(), time.perf_counter()
            outcome = self._run_here(entry)
            spent, done = spent + time.perf_counter() - start, done + 1
            yield entry.index, outcome

    def _run_here(self, entry: _Entry) -> Any:
        stop = self._placement.stop
        outcome = entry.load() or attempt(self._work, entry.case, entry.spent, stop, False)
        self._is_interrupted |= getattr(outcome, "stopped", None) == INTERRUPT
        return outcome

    def _on_workers(self, placement: Placement) -> Generator[tuple[int, Any], None, bool]:
        """Returns whether the workers were lost with chunks out. Those are waiting again."""
        if not self._waiting or self._is_stopped:
            return False
        with closing(placement.open(self._work.time_limit)) as pool:
            try:
                pool.wait(patience(self._work.time_limit), lambda: self._is_stopped)
                yield from self._keep_busy(pool)
            except WorkersLost as loss:
                loss.warn()
                lost, self._out = [entry for chunk in self._out.values() for entry in chunk], {}
                self._put_back(lost)
                return bool(lost)
            except KeyboardInterrupt:
                yield from self._wind_down(pool)
                raise
            yield from self._wind_down(pool)
        return False

    def _keep_busy(self, pool: Pool) -> Outcomes:
        """One chunk is out for each worker, so that none queues behind a slow case."""
        shared, tickets = pool.share(self._work), count()
        while (self._waiting or self._out) and not self._is_stopped:
            if self._waiting and len(self._out) < pool.size:
                chunk, unreadable = self._next_chunk(pool.size)
                if chunk:
                    self._out[ticket := next(tickets)] = chunk
                    cases = [(entry.case, entry.spent) for entry in chunk]
                    pool.submit(ticket, run_chunk, shared, cases, Placeholder.STOP)
                yield from unreadable
            elif finished := pool.poll():
                chunk = self._out.pop(finished.ticket)
                if finished.error:
                    yield from self._recover(chunk, finished.error)
                else:
                    yield from self._accept(chunk, finished.value)

    def _next_chunk(self, workers: int) -> tuple[list[_Entry], list[tuple[int, Exception]]]:
        """Cases to send together, and the errors of those that could not be read."""
        chunk: list[_Entry] = []
        unreadable = []
        deadline = time.perf_counter() + CHUNK_SECONDS
        for _ in range(min(self._chunk_size, -(-len(self._waiting) // workers))):
            if chunk and (chunk[0].goes_alone or self._waiting[0].goes_alone):
                break
            entry = self._waiting.popleft()
            if error := entry.load():
                unreadable.append((entry.index, error))
            else:
                chunk.append(entry)
            if time.perf_counter() > deadline:
                break
        return chunk, unreadable

    def _accept(self, chunk: list[_Entry], receipt: Receipt) -> Outcomes:
        done = len(receipt.outcomes)
        if receipt.is_cut_short:
            chunk[done].goes_alone = True
        self._put_back(chunk[done:])
        fitting = int(done * CHUNK_SECONDS / max(receipt.seconds, 1e-6))
        self._chunk_size = max(1, min(fitting, 4 * self._chunk_size))
        return zip((entry.index for entry in chunk), receipt.outcomes)

    def _recover(self, chunk: list[_Entry], error: Exception) -> Outcomes:
        """The cases of a failed chunk go again one by one, which shows the one at fault."""
        first, has_died = chunk[0], isinstance(error, WorkerDied)
        # A death gets a second trial even so, since Dask may blame a task for its neighbour's.
        if len(chunk) > 1 or (has_died and not first.goes_alone):
            for entry in chunk:
                entry.goes_alone = True
            self._put_back(chunk)
        elif has_died:
            yield first.index, error  # it would take this process down as well
        else:
            if not self._has_warned:
                self._has_warned = True
                WorkersLost(f"some cases cannot be sent to workers or back ({error})").warn()
            yield first.index, self._run_here(first)

    def _put_back(self, entries: list[_Entry]) -> None:
        self._waiting.extendleft(reversed(entries))

    def _wind_down(self, pool: Pool) -> Outcomes:
        """What the chunks that are out have found, as far as it comes in soon."""
        if not self._out:
            return
        pool.interrupt()
        arrived: list[Finished] = []
        deadline = time.monotonic() + _GRACE
        with suppress(WorkersLost):
            while len(arrived) < len(self._out) and time.monotonic() < deadline:
                if finished := pool.poll():
                    arrived.append(finished)
        for ticket, receipt, error in arrived:
            if not error and ticket in self._out:
                yield from self._accept(self._out.pop(ticket), receipt)
