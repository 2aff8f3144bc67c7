"""Workers behind a Dask scheduler. The one door to Dask, which is optional and slow to import.

Any call into Dask may block for good once the scheduler is gone, so all of them are made on
daemon threads, and the caller's thread only judges what those have heard, and when.
"""

import queue
import sys
import threading
import time
import uuid
from collections import Counter
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

from ocsp.cluster.pool import POLL, Pool, WorkersLost
from ocsp.cluster.tasks import Finished, Shared, WorkerDied, execute, failure, unpack
from ocsp.model.errors import InputError, shown
from ocsp.runtime.crew import WORKER

# All in seconds.
PATIENCE = 10.0  # with a scheduler that is silent, or whose workers have all gone
_FIRST_WORKER = 2.0  # to wait for one, on a scheduler that has none when we connect
_HEARTBEAT = 0.5
_CLOSING = 0.5


def require_client(client: object) -> None:
    """Raise InputError unless it is an address, or a Dask client or cluster that blocks."""
    is_address = isinstance(client, str) and client.strip()
    if not (is_address or _is_client(client) or hasattr(client, "scheduler_address")):
        raise InputError(
            f"client must be a Dask client or the address of a scheduler, not {shown(client)}"
        )
    if getattr(client, "asynchronous", False):
        raise InputError("client must not be asynchronous; give its scheduler's address instead")


def _is_client(client: object) -> bool:
    return isinstance(client, getattr(sys.modules.get("distributed"), "Client", ()))


class Remote(Pool):
    """One thread connects and keeps asking which workers there are; one more awaits each task."""

    def __init__(self, target: Any, patience: float) -> None:
        super().__init__()
        self._name = f"the scheduler {target}" if isinstance(target, str) else "the scheduler"
        self._patience = patience
        self._client: Any = None
        self._threads: dict[str, int] | None = None  # by worker, once the scheduler has answered
        self._load: Counter[str] = Counter()  # our tasks, by the worker that they were meant for
        self._heard_at = self._staffed_at = time.monotonic()
        self._error: Exception | None = None
        self._shared: dict[Shared, Any] = {}  # to their futures
        self._running: dict[int, Any] = {}
        self._submitting = threading.Lock()
        self._replies: queue.SimpleQueue[tuple[int, str, bytes | None]] = queue.SimpleQueue()
        self._stop = _RemoteStop()
        self._closed = threading.Event()
        self._watcher = _in_background(self._watch, target)

    @property
    def size(self) -> int:
        return max(1, sum((self._threads or {}).values()))

    def wait(self, seconds: float, is_stopped: Callable[[], object]) -> None:
        """Raises InputError for a scheduler that has had its full time and never answered."""
        start = time.monotonic()
        while not self._threads and not is_stopped():
            now = time.monotonic()
            if self._threads is not None:
                if now - start > seconds or now - self._staffed_at > _FIRST_WORKER:
                    raise WorkersLost(f"{self._name} has no workers")
            elif self._error or now - start > PATIENCE:
                raise InputError(f"cannot reach {self._name}: {self._error or 'no answer'}")
            elif seconds < PATIENCE and now - start > seconds:
                raise WorkersLost(f"{self._name} has not answered in time")
            time.sleep(POLL / 5)

    def interrupt(self) -> None:
        _in_background(self._guarded, self._stop.set, self._client)

    def close(self) -> None:
        self._closed.set()
        if self._client:
            self._watcher.join(_CLOSING)

    def _send(self, ticket: int, shared: Shared, call: bytes) -> None:
        # Left to itself, Dask queues tasks where the shared value is, while other workers idle.
        threads = self._threads or {"": 1}
        worker = min(threads, key=lambda address: self._load[address] - threads[address])
        self._load[worker] += 1
        _in_background(self._guarded, self._await, ticket, worker, shared, call)

    def _receive(self) -> Finished | None:
        try:
            ticket, worker, reply = self._replies.get(timeout=POLL)
        except queue.Empty:
            self._check()
            return None
        self._load[worker] -= 1
        if reply is None:
            return Finished(ticket, None, WorkerDied("its workers died again and again"))
        return unpack(ticket, reply)

    def _check(self) -> None:
        if self._error:
            raise WorkersLost(f"{self._name} is lost ({self._error})")
        if time.monotonic() - self._heard_at > self._patience:
            raise WorkersLost(f"{self._name} no longer answers")
        if self._heard_at - self._staffed_at > self._patience:
            raise WorkersLost(f"{self._name} has no workers left")

    def _guarded(self, function: Callable[..., object], *arguments: object) -> None:
        try:
            function(*arguments)
        except CancelledError:  # Dask's own words would advise running everything again
            self._error = self._error or ConnectionError("its tasks were cancelled")
        except BaseException as error:  # asyncio's cancellation is no Exception
            self._error = self._error or failure(error)

    def _watch(self, target: Any) -> None:
        self._guarded(self._connect_and_listen, target)
        self._closed.wait()
        if self._running:
            with suppress(Exception):
                self._stop.set(self._client)
                self._client.cancel(list(self._running.values()))
        if self._client not in (None, target):
            with suppress(Exception):
                self._client.close()

    def _connect_and_listen(self, target: Any) -> None:
        from distributed import Client

        is_given = _is_client(target)
        self._client = (
            target if is_given else Client(target, timeout=PATIENCE, set_as_default=False)
        )
        while not self._closed.is_set():
            if self._client.status != "running":
                raise ConnectionError("the connection is closed")
            threads = self._client.nthreads()
            now = time.monotonic()
            if threads or self._threads is None:
                self._staffed_at = now
            self._threads, self._heard_at = threads, now
            self._closed.wait(_HEARTBEAT)

    def _await(self, ticket: int, worker: str, shared: Shared, call: bytes) -> None:
        from distributed import KilledWorker

        place = {"workers": [worker], "allow_other_workers": True} if worker else {}
        with self._submitting:
            # Dask may have blamed it for the deaths that a task beside it caused.
            if shared not in self._shared or self._shared[shared].status == "error":
                self._shared[shared] = self._client.submit(Shared, shared.data, pure=False)
            self._running[ticket] = future = self._client.submit(
                execute, self._shared[shared], call, self._stop, pure=False, **place
            )
        try:
            reply = future.result()
        except KilledWorker:
            reply = None
        del self._running[ticket]
        self._replies.put((ticket, worker, reply))


class _RemoteStop:
    """An event across a cluster. A task asks the scheduler only now and then."""

    def __init__(self) -> None:
        self._name = f"ocsp-stop-{uuid.uuid4()}"
        self._asked_at: float | None = None
        self._is_set = False

    def set(self, client: Any) -> None:
        from distributed import Event

        Event(self._name, client).set()

    def is_set(self) -> bool:
        from distributed import Event

        now = time.monotonic()
        self._asked_at = self._asked_at or now
        if not self._is_set and now - self._asked_at >= _HEARTBEAT:
            self._asked_at = now
            self._is_set = bool(Event(self._name).is_set())
        return self._is_set


def _in_background(function: Callable[..., object], *arguments: object) -> threading.Thread:
    thread = threading.Thread(target=function, args=arguments, name=WORKER, daemon=True)
    thread.start()
    return thread
