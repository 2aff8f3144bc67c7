"""The threads of one piece of work, and how they come to an end when it is stopped.

Engines look at their `Run` every few milliseconds, and end by themselves. A pass over a large
model may not look for seconds. So a thread that goes on computing gets `Abandoned` raised in it,
between any two steps of our own code. State that outlives a call must therefore be valid after
each step, or be dropped on any exception but `LimitReached`.
"""

import ctypes
import math
import sys
import threading
import time
from collections.abc import Callable
from itertools import compress
from operator import is_, methodcaller

WORKER = "ocsp"
"""The name of the threads that do the work."""

_GRACE = 0.4  # seconds to wait for stopped work, which may be stuck on input or in user code
_PATIENCE = 0.05  # seconds of processor time, for stopped work to end by itself
_NAP = 0.005  # seconds

# An exception from nowhere could leave a lock held or a process behind, or pass through HiGHS.
_SHIELDED = (
    "ocsp.runtime.bounds",
    "ocsp.runtime.crew",
    "ocsp.runtime.run",
    "ocsp.runtime.scheduler",
    "ocsp.runtime.supervisor",
    "ocsp.solving.incumbent",
    "ocsp.tables.views",
    "ocsp.linear.highs",
    "ocsp.cluster",
)


class Abandoned(BaseException):
    """Ends a thread whose result nobody waits for any longer."""


class Crew:
    def __init__(self, deadline: float = math.inf) -> None:
        self.deadline = deadline
        """When the work will be stopped at the latest, on the monotonic clock."""
        self._members: set[_Member] = set()

    @staticmethod
    def current() -> "Crew":
        """That of this thread, or a new one if it has none."""
        thread = threading.current_thread()
        return thread.crew if isinstance(thread, _Member) else Crew()

    def start(self, work: Callable[[], object], daemon: bool = True) -> threading.Event:
        """Do work on a new thread. Returns the event that is set when that is over."""
        self._members -= {each for each in self._members.copy() if each.is_gone}
        member = _Member(self, work, daemon)
        member.start()
        self._members.add(member)
        return member.done

    def wait(self, seconds: float) -> bool:
        """Whether all its threads have ended within that time."""
        deadline = time.monotonic() + seconds
        while member := next(iter(self._members.copy()), None):
            # Ctrl-C during a long `join` would mark a living thread as ended.
            if not member.done.wait(deadline - time.monotonic()):
                return False
            member.join()
            self._members.discard(member)
        return True

    def end(self) -> None:
        """End work that has been asked to stop, and wait for that.

        A user's function or native code cannot be ended from outside. If one outlasts the wait,
        its thread is ended once it is back in our code.
        """
        if not self._end_within(_GRACE):
            threading.Thread(target=self._end_within, args=[math.inf], daemon=True).start()

    def _end_within(self, seconds: float) -> bool:
        deadline, due = time.monotonic() + seconds, time.process_time() + _PATIENCE
        while not self.wait(_NAP):
            if time.monotonic() >= deadline:
                return False
            if time.process_time() >= due and sum(each.abandon() for each in self._members.copy()):
                due = time.process_time() + _PATIENCE
        return True


class _Member(threading.Thread):
    def __init__(self, crew: Crew, work: Callable[[], object], daemon: bool) -> None:
        super().__init__(target=work, name=WORKER, daemon=daemon)
        self.crew, self.done = crew, threading.Event()

    @property
    def is_gone(self) -> bool:
        return self.done.is_set() and not self.is_alive()

    def run(self) -> None:
        try:
            super().run()
        except Abandoned:
            pass
        finally:
            self.done.set()

    def abandon(self) -> bool:
        """Raise `Abandoned` in the thread, and say so, if it is at a place where that is safe."""
        assert self.ident is not None, "it has started"
        frame = sys._current_frames().get(self.ident)
        module = frame.f_globals.get("__name__", "") if frame else ""
        if not module.startswith("ocsp.") or module.startswith(_SHIELDED) or self.done.is_set():
            return False
        # It may move on whenever we run a line of Python. So one native call looks and raises.
        looks = map(methodcaller("get", self.ident), iter(sys._current_frames, None))
        unmoved = compress([ctypes.c_ulong(self.ident)], map(is_, [frame], looks))
        raise_in = ctypes.pythonapi.PyThreadState_SetAsyncExc
        return any(map(raise_in, unmoved, [ctypes.py_object(Abandoned)]))
