"""Algorithm 1 and Procedures 2 to 4 of Sachenbacher and Williams (2005), to read beside them.

An assignment is a tuple of literals over the decision variables. PySAT keeps no search tree
between calls, so the backtracking of Procedure 3 and the backjumping of Procedure 4 happen
inside the oracle.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from numpy.typing import NDArray

from ocsp.astar.queue import Queue
from ocsp.encodings.objective import Objective
from ocsp.runtime.bounds import Bounds
from ocsp.sat.oracle import Model, Oracle

Assignment: TypeAlias = tuple[int, ...]


class Algorithm1:
    """Finds the best plateau, and again after each time that clauses are added."""

    def __init__(
        self,
        oracle: Oracle,
        objective: Objective,
        capacity: int,
        decode: Callable[[Model], NDArray[Any]],
        names: Mapping[int, str],
        trace: Callable[[str], object] | None = None,
    ) -> None:
        self._oracle, self._decode, self._names, self._trace = oracle, decode, names, trace
        self._phi = objective.weights  # by the literal that says "y is false"
        self._cost = objective.scale.cost
        self._queue: Queue[tuple[Assignment, int]] = Queue(capacity)
        self._refuted = oracle.implied(()) is None  # line 1
        self._push((), objective.constant)  # line 2

    def best(self, bounds: Bounds) -> None:
        """Algorithm 1."""
        while self._queue and not self._refuted:  # line 3
            bounds.raise_floor(self._queue.least, "classic")
            if bounds.closed:
                return
            a, value = self._queue.pop()  # lines 4 and 5
            self._show("pop", a, value)
            if (implied := self._switch_assignment(a)) is None:  # line 6
                continue
            a, value = self._update_assignment(a, value, implied)  # line 7
            assigned = set(map(abs, a))
            unknown = next((false for false in self._phi if abs(false) not in assigned), None)
            if self._queue and self._queue.least < value:  # line 8
                self._push(a, value)
            elif unknown is not None:  # line 11
                self._push((*a, -unknown), value + self._phi.get(-unknown, 0))
                self._push((*a, unknown), value + self._phi[unknown])
            elif self._consistent_assignment(a):  # line 15
                self._show("solution", a, value)
                bounds.offer(value, self._decode(self._oracle.model()), "classic")
                self._queue.push(value, (a, value), 0)  # the plateau may hold more solutions
        bounds.raise_floor(math.inf, "classic")  # line 24

    def _update_assignment(
        self, a: Assignment, value: int, implied: list[int]
    ) -> tuple[Assignment, int]:
        """Procedure 2: take in the decision variables that propagation has assigned."""
        known = set(a)
        forced = [y for y in implied if y not in known and (y in self._phi or -y in self._phi)]
        if forced:
            a, value = (*a, *forced), value + sum(self._phi.get(y, 0) for y in forced)
            self._show("  propagate", a, value)
        return a, value

    def _switch_assignment(self, a: Assignment) -> list[int] | None:
        """Procedure 3: what follows from `a`, or None after learning why it is inconsistent."""
        implied = self._oracle.implied(a)
        if implied is None and not self._consistent_assignment(a):
            return None
        return implied or []

    def _consistent_assignment(self, a: Assignment) -> bool:
        """Procedure 4: whether `a` extends to the non-decision variables."""
        if self._oracle.check(a):
            return True
        conflict = self._oracle.conflict()
        self._oracle.run.stats["conflicts"] += 1
        self._show("  conflict", tuple(conflict))
        self._oracle.cnf.derived.add([-y for y in conflict])
        self._refuted = not conflict
        return False

    def _push(self, a: Assignment, value: int) -> None:
        self._oracle.run.stats["queue_entries"] += 1
        self._show("  push", a, value)
        self._queue.push(value, (a, value), 250 + 8 * len(a))

    def _show(self, event: str, a: Assignment, value: int | None = None) -> None:
        if self._trace:
            ys = (self._name(y) for y in a)
            cost = "" if value is None else f" {self._cost(value)}"
            self._trace(f"{event:<12}<{', '.join(ys)}>{cost}")

    def _name(self, y: int) -> str:
        if -y in self._names:
            return f"{self._names[-y]}=true"
        return f"{self._names[y]}=false" if y in self._names else f"y{abs(y)}={str(y < 0).lower()}"
