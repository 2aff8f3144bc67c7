"""The user's choice of where work runs."""

import os
from dataclasses import dataclass
from importlib.util import find_spec
from threading import Event
from typing import Any

from ocsp.cluster.pool import Pool
from ocsp.cluster.processes import Processes
from ocsp.cluster.remote import PATIENCE, Remote, require_client
from ocsp.model.errors import InputError
from ocsp.model.numbers import optional_count

_LEAST_PATIENCE = 3.0  # seconds; connecting to a sound scheduler may take a good part of that


@dataclass(frozen=True)
class Placement:
    """On a Dask client or a scheduler's address, or on so many local processes."""

    client: Any = None
    workers: int | None = None
    stop: Event | None = None
    may_move: bool = False
    """Whether a batch with neither may move to local processes, once it has proven long."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "workers", optional_count("workers", self.workers))
        if self.client is not None:
            require_client(self.client)
            if self.workers:
                raise InputError("give either a scheduler or a number of local workers")

    @property
    def names_workers(self) -> bool:
        return self.client is not None or self.workers is not None

    @property
    def is_stopped(self) -> bool:
        return bool(self.stop and self.stop.is_set())

    def open(self, time_limit: float | None) -> Pool:
        """A pool, at once: it connects or starts in the background. The caller closes it."""
        if not can_pickle() or (self.client is not None and not find_spec("distributed")):
            raise InputError('workers need Dask: install ocsp with its extra, as ".[cluster]"')
        if self.client is None:
            return Processes(self.workers or processors())
        return Remote(self.client, patience(time_limit))


def patience(time_limit: float | None) -> float:
    """How long to bear with a scheduler that makes no headway, in seconds."""
    return PATIENCE if time_limit is None else min(PATIENCE, max(time_limit, _LEAST_PATIENCE))


def can_pickle() -> bool:
    return find_spec("cloudpickle") is not None


def processors() -> int:
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1
