"""The limits that a caller sets on one question."""

import threading
from collections.abc import Callable

from ocsp.model.errors import InputError, LimitReached, shown
from ocsp.model.numbers import require_amount
from ocsp.runtime.run import INTERRUPT, Run
from ocsp.runtime.supervisor import Supervisor


def checked_limits(
    time_limit: float | None, stop: threading.Event | None
) -> tuple[float | None, threading.Event | None]:
    if stop is not None and not callable(getattr(stop, "is_set", None)):
        raise InputError(f"stop must be a threading.Event, not {shown(stop)}")
    return None if time_limit is None else require_amount("the time limit", time_limit), stop


def supervisor_for(time_limit: float | None, stop: threading.Event | None) -> Supervisor:
    """That of a new run."""
    return Supervisor(Run(), *checked_limits(time_limit, stop))


def until_stopped(supervisor: Supervisor, work: Callable[[], object]) -> str | None:
    """Do work that keeps its results as it goes, and return the limit that ended it, if one did."""
    try:
        supervisor.call(work)
    except LimitReached as limit:
        return limit.reason
    except KeyboardInterrupt:
        return INTERRUPT
    return None
