"""The one door to Dask, which is optional and slow to import."""

import logging
import queue
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from typing import Any, NamedTuple

from ocsp.model.errors import InputError

_POLL = 0.05
_STOP_POLL = 0.5
_CONNECTING = 10  # seconds


class Finished(NamedTuple):
    ticket: int
    value: Any
    error: Exception | None


class Pool:
    """Runs functions on a Dask client's workers. Dask itself reruns those whose worker dies."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._done: queue.SimpleQueue[tuple[int, Any]] = queue.SimpleQueue()
        self._running: dict[int, Any] = {}
        self._size, self._sized_at = 1, -_STOP_POLL
        self.stop = RemoteStop()
        """For tasks to watch. It is set when the pool is closed."""

    @property
    def size(self) -> int:
        """How many tasks can run at once. Workers may come and go."""
        if time.monotonic() - self._sized_at > _STOP_POLL:
            self._size = max(1, sum(self._client.nthreads().values()))
            self._sized_at = time.monotonic()
        return self._size

    def share(self, value: object) -> Any:
        """A stand-in for a large argument. Each worker gets one copy, again if it was lost."""
        return self._client.submit(_unwrap, _Opaque(value), pure=False)

    def submit(
        self, ticket: int, function: Callable[..., object], shared: Any, *arguments: Any
    ) -> None:
        """Call `function` with what `shared` stands for, and then the arguments."""
        future = self._client.submit(_call, function, shared, _Opaque(arguments), pure=False)
        self._running[ticket] = future
        future.add_done_callback(lambda _: self._done.put((ticket, future)))

    def poll(self) -> Finished | None:
        """A task that has ended, or None after a short wait."""
        try:
            ticket, future = self._done.get(timeout=_POLL)
        except queue.Empty:
            return None
        del self._running[ticket]
        try:
            return Finished(ticket, future.result(), None)
        except Exception as error:
            return Finished(ticket, None, error)

    def close(self) -> None:
        if self._running and self._client.status == "running":
            self.stop.set(self._client)
            self._client.cancel(list(self._running.values()))


class RemoteStop:
    """Like a threading.Event, across a cluster. It asks the scheduler only now and then."""

    def __init__(self) -> None:
        self._name = f"ocsp-stop-{uuid.uuid4()}"
        self._asked_at: float | None = None

    def set(self, client: Any) -> None:
        from distributed import Event

        Event(self._name, client).set()

    def is_set(self) -> bool:
        from distributed import Event

        now = time.monotonic()
        if now - (self._asked_at or now) < _STOP_POLL:
            self._asked_at = self._asked_at or now
            return False
        self._asked_at = now
        return bool(Event(self._name).is_set())


class _Opaque:
    """Keeps Dask from looking for tasks and keys inside our lists and tuples."""

    def __init__(self, value: Any) -> None:
        self.value = value


def _unwrap(opaque: _Opaque) -> Any:
    return opaque.value


def _call(function: Callable[..., object], shared: Any, arguments: _Opaque) -> object:
    return function(shared, *arguments.value)


def has_dask() -> bool:
    return find_spec("distributed") is not None


@contextmanager
def open_pool(client: Any, workers: int | None) -> Iterator[Pool]:
    """On a Dask client, the scheduler at an address, or else that many new local processes."""
    if not has_dask():
        raise InputError('workers need Dask: install ocsp with its extra, as ".[cluster]"')
    from distributed import Client, LocalCluster

    with ExitStack() as stack:
        if client is None:
            client = stack.enter_context(
                LocalCluster(
                    n_workers=workers,
                    threads_per_worker=1,
                    host="127.0.0.1",
                    dashboard_address=None,
                    scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
                    silence_logs=logging.CRITICAL,
                    memory_limit=None,
                )
            )
        if not isinstance(client, Client):
            try:
                client = stack.enter_context(
                    Client(client, timeout=_CONNECTING, set_as_default=False)
                )
            except (OSError, ValueError) as error:
                raise InputError(f"cannot reach the scheduler {client}: {error}") from None
        pool = Pool(client)
        stack.callback(pool.close)
        yield pool
