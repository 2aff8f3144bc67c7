"""Which engines can run side by side under the global interpreter lock.

A thread that comes back from native code waits some 5 ms for one that is interpreting. So an engine
whose native calls are short crawls beside one that makes none, and the two had better take turns.
"""

import time
from typing import NamedTuple

_LONG_CALL = 2_000_000  # nanoseconds
_HOLDING = 0.3  # of its time in native code, under which an engine holds the lock
_HARDY = 0.5  # of its time in long calls, over which waiting for the lock does it little harm


class Habit(NamedTuple):
    """How an engine has lately used the lock. At first it is taken to interpret."""

    holds: bool = True
    is_hardy: bool = False

    def suits(self, other: "Habit") -> bool:
        return (other.is_hardy or not self.holds) and (self.is_hardy or not other.holds)


class NativeTime:
    """Wrap it round the calls that release the lock. One thread at a time may use it."""

    def __init__(self) -> None:
        self._depth = self._since = self._total = self._in_long_calls = 0

    def __enter__(self) -> None:
        self._depth += 1
        if self._depth == 1:
            self._since = time.thread_time_ns()

    def __exit__(self, *_: object) -> None:
        self._depth -= 1
        if not self._depth:
            self._count()

    def habit(self, nanoseconds: int) -> Habit:
        """Over so long a time, which began at the last call of this."""
        if self._depth:
            self._count()
        habit = Habit(
            self._total < _HOLDING * nanoseconds, self._in_long_calls > _HARDY * nanoseconds
        )
        self._total = self._in_long_calls = 0
        return habit

    def _count(self) -> None:
        since, self._since = self._since, time.thread_time_ns()
        self._total += self._since - since
        self._in_long_calls += (self._since - since) * (self._since - since > _LONG_CALL)
