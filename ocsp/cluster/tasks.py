"""What passes between a pool and its workers.

It travels as bytes that we pickle ourselves, so that whatever cannot make the trip, in either
direction, fails as one task and never inside the transport.
"""

import pickle
import re
from collections.abc import Callable
from enum import Enum
from functools import cached_property
from typing import Any, NamedTuple, Protocol


class Stop(Protocol):
    """The reading side of a `threading.Event`."""

    def is_set(self) -> bool: ...


class Placeholder(Enum):
    STOP = "stop"
    """As a task's argument, it becomes a `Stop` that `Pool.interrupt` sets."""


class Finished(NamedTuple):
    ticket: int
    value: Any
    error: Exception | None


class TaskFailed(Exception):
    """A task raised an exception, or it or its result could not be pickled or unpickled."""


class WorkerDied(RuntimeError):
    """A task was tried several times, and each time its worker died."""


class Shared:
    """A large argument of many tasks. A worker receives and unpickles it once."""

    def __init__(self, data: bytes) -> None:
        self.data = data

    def __reduce__(self) -> tuple[type["Shared"], tuple[bytes]]:
        return Shared, (self.data,)

    @cached_property
    def value(self) -> Any:
        return pickle.loads(self.data)


def pack(value: object) -> bytes:
    """Lambdas and a script's own functions go by value, so no worker has to import the script."""
    import cloudpickle

    data: bytes = cloudpickle.dumps(value)
    return data


def execute(shared: Shared, call: bytes, stop: Stop) -> bytes:
    """On a worker: make the packed call, and pack its value or what went wrong."""
    function: Callable[..., object]
    try:
        function, arguments = pickle.loads(call)
        arguments = [stop if item is Placeholder.STOP else item for item in arguments]
        return pack((function(shared.value, *arguments), None))
    except Exception as error:
        return pack((None, failure(error)))


def unpack(ticket: int, reply: bytes) -> Finished:
    """What `execute` returned."""
    try:
        return Finished(ticket, *pickle.loads(reply))
    except Exception as error:
        return Finished(ticket, None, failure(error))


def failure(error: BaseException) -> TaskFailed:
    """The error in words, which always pickle."""
    return TaskFailed(f"{type(error).__name__}: {without_addresses(str(error))}")


def without_addresses(text: str) -> str:
    return re.sub(r" at 0x[0-9a-fA-F]+", "", text)
