"""What a user can choose about solving. The defaults are the benchmarked ones."""

import os
import threading
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, fields, replace
from typing import Literal, TypedDict

from ocsp.encodings.choice import STYLES
from ocsp.model.arrays import is_collection
from ocsp.model.containers import reusable
from ocsp.model.errors import InputError, shown, unknown_name
from ocsp.model.numbers import as_truth, optional_count, require_amount, require_count
from ocsp.model.results import Progress
from ocsp.runtime.settings import Settings
from ocsp.runtime.techniques import TECHNIQUES
from ocsp.sat.oracle import SAT_SOLVERS
from ocsp.solving.hints import Hint
from ocsp.solving.portfolio import ENGINES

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
    explain: bool | Literal["full", "core"]
    progress: Callable[[Progress], object] | None
    trace: Callable[[str], object] | None
    stop: threading.Event | None
    exact: bool
    seed: int
    hint: Hint | None


@dataclass(frozen=True)
class Options:
    """`solve` says what each one means."""

    engine: str = "auto"
    encoding: str = Settings.encoding
    sat_solver: str = Settings.sat_solver
    time_limit: float | None = None
    jobs: int | None = None
    memory_limit: float = Settings.capacity // 10**6
    disable: Collection[str] = ()
    explain: bool | Literal["full", "core"] = True
    progress: Callable[[Progress], object] | None = None
    trace: Callable[[str], object] | None = None
    stop: threading.Event | None = None
    exact: bool = False
    seed: int = 0
    hint: Hint | None = None

    def __post_init__(self) -> None:
        _require_among("engine", [self.engine], ENGINES)
        _require_among("encoding", [self.encoding], STYLES)
        _require_among("SAT solver", [self.sat_solver], SAT_SOLVERS)
        self._set(
            "disable", tuple(self.disable) if is_collection(self.disable) else (self.disable,)
        )
        _require_among("technique", self.disable, TECHNIQUES)
        if not isinstance(self.explain, str):
            self._set(
                "explain", bool(self.explain) if self.explain is None else as_truth(self.explain)
            )
        if self.explain not in (False, True, "full", "core"):
            raise InputError('explain must be True, False or "full", or "core" for assumptions')
        for name, function in (("progress", self.progress), ("trace", self.trace)):
            if function is not None and not callable(function):
                raise InputError(f"{name} must be a function, not {shown(function)}")
        if self.stop is not None and not hasattr(self.stop, "is_set"):
            raise InputError(f"stop must be a threading.Event, not {shown(self.stop)}")
        if self.time_limit is not None:
            self._set("time_limit", require_amount("the time limit", self.time_limit))
        self._set("seed", require_count("the seed", self.seed, least=0))
        self._set("jobs", optional_count("jobs", self.jobs))
        self._set("memory_limit", require_amount("the memory limit", self.memory_limit))
        if self.trace and self.engine != "classic":
            raise InputError("only the classic engine has a trace; choose it as the engine")

    def _set(self, field: str, value: object) -> None:
        object.__setattr__(self, field, value)

    @classmethod
    def of(cls, keywords: Keywords) -> "Options":
        """Generators among the keywords become lists there, as callers pass those on again."""
        if "disable" in keywords:
            keywords["disable"] = reusable(keywords["disable"])
        if "hint" in keywords:
            keywords["hint"] = reusable(keywords["hint"])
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
    def settings(self) -> Settings:
        return Settings(
            encoding=self.encoding,
            sat_solver=self.sat_solver,
            capacity=int(min(self.memory_limit, 1e12) * 1e6),
            disabled=frozenset(self.disable),
            threads=self.threads,
            exact=bool(self.exact),
            seed=self.seed % 2**31,
            trace=self.trace,
        )


def _require_among(kind: str, names: Iterable[str], known: Collection[str]) -> None:
    for name in names:
        if not isinstance(name, str) or name not in known:
            raise InputError(unknown_name(kind, name, known))
