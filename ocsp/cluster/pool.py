"""What local processes and a Dask cluster have in common."""

import warnings
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable

from ocsp.cluster.tasks import Finished, Shared, failure, pack

POLL = 0.05  # seconds


class WorkersLost(Exception):
    """The pool is of no more use, and its tasks will not end. The message says why."""

    def warn(self) -> None:
        warnings.warn(f"{self}; carrying on locally", RuntimeWarning, stacklevel=2)


class Pool(ABC):
    """Runs tasks on workers, and reruns a few times those whose worker dies.

    Every task comes back through `poll`, unless that raises WorkersLost. No method but `wait`
    blocks for more than a moment, whatever state the workers are in.
    """

    def __init__(self) -> None:
        self._unsent: deque[Finished] = deque()

    @property
    @abstractmethod
    def size(self) -> int:
        """How many tasks should be out at once: at least one. Workers may come and go."""

    @abstractmethod
    def wait(self, seconds: float, is_stopped: Callable[[], object]) -> None:
        """Return once tasks can be sent, or on a stop. Raise WorkersLost after `seconds`."""

    def share(self, value: object) -> Shared:
        try:
            return Shared(pack(value))
        except Exception as error:
            raise WorkersLost(f"the model cannot be sent to workers ({failure(error)})") from None

    def submit(
        self, ticket: int, function: Callable[..., object], shared: Shared, *arguments: object
    ) -> None:
        """Have a worker call `function` with the shared value, and then the arguments."""
        try:
            call = pack((function, arguments))
        except Exception as error:
            self._unsent.append(Finished(ticket, None, failure(error)))
        else:
            self._send(ticket, shared, call)

    def poll(self) -> Finished | None:
        """A task that has ended, or None after a short wait."""
        return self._unsent.popleft() if self._unsent else self._receive()

    @abstractmethod
    def interrupt(self) -> None:
        """Ask the running tasks to end. Their results can still be polled; no more may be sent."""

    @abstractmethod
    def close(self) -> None:
        """Abandon the tasks. May be called while another thread is still using the pool."""

    @abstractmethod
    def _send(self, ticket: int, shared: Shared, call: bytes) -> None: ...

    @abstractmethod
    def _receive(self) -> Finished | None: ...
