"""What a user can choose about solving. The defaults are the benchmarked ones."""

import os
import threading
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, fields, replace
from typing import TypedDict

from ocsp.astar import search
from ocsp.encodings.choice import STYLES
from ocsp.model.errors import InputError, unknown_name
from ocsp.model.numbers import optional_count, require_amount
from ocsp.model.results import Progress
from ocsp.sat.oracle import SAT_SOLVERS
from ocsp.tables import engines, settings

ENGINES = ("auto", "cda", "classic", *engines.ENGINES)
TECHNIQUES = (*search.TECHNIQUES, *settings.TECHNIQUES)
_MOST_THREADS = 8  # unless more are asked for


class Keywords(TypedDict, total=False):
    """The fields of `Options`, in the form that type checkers need for `**options`."""

    engine: str
    encoding: str
    sat_solver: str
    time_limit: float | None
    jobs: int | None
    memory_limit: float
    disable: Collection[str]
    explain: bool
    progress: Callable[[Progress], object] | None
    trace: Callable[[str], object] | None
    stop: threading.Event | None


@dataclass(frozen=True)
class Options:
    engine: str = "auto"
    encoding: str = "auto"
    sat_solver: str = SAT_SOLVERS[0]
    time_limit: float | None = None
    """In seconds."""
    jobs: int | None = None
    """Threads to use; by default, one for each processor, within reason."""
    memory_limit: float = 1500
    """In megabytes, for each engine's queue, records or tables."""
    disable: Collection[str] = ()
    """Techniques to do without, by name."""
    explain: bool = True
    """Whether to look for the conflicting constraints of an infeasible problem."""
    progress: Callable[[Progress], object] | None = None
    """Called on the caller's thread when the cost or the bound has moved."""
    trace: Callable[[str], object] | None = None
    """Called with a line for each step of the classic engine."""
    stop: threading.Event | None = None
    """Set it, from any thread or a signal handler, to end the run as Ctrl-C would."""

    def __post_init__(self) -> None:
        _require_among("engine", [self.engine], ENGINES)
        _require_among("encoding", [self.encoding], STYLES)
        _require_among("SAT solver", [self.sat_solver], SAT_SOLVERS)
        if isinstance(self.disable, str):
            object.__setattr__(self, "disable", (self.disable,))
        _require_among("technique", self.disable, TECHNIQUES)
        if self.time_limit is not None:
            self._set("time_limit", require_amount("the time limit", self.time_limit))
        self._set("jobs", optional_count("jobs", self.jobs))
        self._set("memory_limit", require_amount("the memory limit", self.memory_limit))
        if self.trace and self.engine != "classic":
            raise InputError("only the classic engine has a trace; choose it as the engine")

    def _set(self, field: str, value: object) -> None:
        object.__setattr__(self, field, value)

    @classmethod
    def of(cls, keywords: Keywords) -> "Options":
        _require_among("option", keywords, [field.name for field in fields(cls)])
        return cls(**keywords)

    def after(self, seconds: float) -> "Options":
        """These options, with so much of the time limit used up."""
        return (
            self
            if self.time_limit is None
            else replace(self, time_limit=max(0, self.time_limit - seconds))
        )

    @property
    def threads(self) -> int:
        allowed = getattr(os, "sched_getaffinity", None)
        return self.jobs or min(len(allowed(0)) if allowed else os.cpu_count() or 1, _MOST_THREADS)

    @property
    def capacity(self) -> int:
        """The memory limit in bytes."""
        return int(min(self.memory_limit, 1e12) * 1e6)


def _require_among(kind: str, names: Iterable[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            raise InputError(unknown_name(kind, name, known))
