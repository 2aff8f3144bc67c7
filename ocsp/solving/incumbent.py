"""The best solution that has passed the checker.

A check takes as long as the model is large, and a user's predicate as long as it likes. So checks
run beside the search, and a stop never has to wait long for one.
"""

import math
import threading
import time

from ocsp.model.results import Solution
from ocsp.model.tables import Ints
from ocsp.model.valuations import Cost
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.crew import Crew
from ocsp.runtime.scaled import Checked, ScaledProblem

_PAUSE = 20  # times as long as the last check took, unless someone is watching


class Incumbent:
    def __init__(self, scaled: ScaledProblem, bounds: Bounds) -> None:
        self.scaled, self.bounds = scaled, bounds
        self.seconds = 0.0
        """How long a check takes."""
        self._checked: Checked | None = None
        self._values: Ints | None = None
        self._due = -math.inf
        self._crew = Crew()
        self._checking: tuple[threading.Event, Ints | None] | None = None
        self._errors: list[BaseException] = []
        self._lock = threading.Lock()

    def check(self) -> None:
        """Catch up with the bounds, on this thread."""
        floor, ceiling, values = self.bounds.snapshot()
        if values is None or values is self._values:
            return
        start = time.monotonic()
        checked = self.scaled.checked(values, min(floor, ceiling), ceiling)
        with self._lock:
            self.seconds = time.monotonic() - start
            self._due = time.monotonic() + _PAUSE * self.seconds
            if self._checked is None or checked.weight <= self._checked.weight:
                self._checked, self._values = checked, values

    def poll(self, is_watched: bool) -> None:
        """Begin to catch up, if it is time to."""
        self._raise_errors()
        is_idle = self._checking is None or self._checking[0].is_set()
        if is_idle and (is_watched or time.monotonic() >= self._due):
            self._start()

    def finish(self, seconds: float) -> None:
        """Catch up, unless that takes longer."""
        if self._checking is None or self._checking[1] is not self.bounds.best:
            self._start()
        if self._checking and self.bounds.best is not self._values:
            self._checking[0].wait(seconds)
        self._raise_errors()

    def close(self) -> None:
        """End the checks that are still under way."""
        self._crew.end()

    def read(self) -> tuple[Solution | None, Cost, bool]:
        """The solution, the proven bound, and whether the two are known to meet."""
        floor, ceiling, values = self.bounds.snapshot()
        floor = floor if values is None else min(floor, ceiling)
        solution, weight = self._checked or (None, self.scaled.limit)
        if weight <= floor:
            return solution, solution.cost if solution else None, True
        return solution, self.scaled.scale.cost(floor) if floor > -math.inf else None, False

    def _start(self) -> None:
        def attempt() -> None:
            try:
                self.check()
            except BaseException as error:
                self._errors.append(error)

        if (values := self.bounds.best) is not self._values:
            self._checking = self._crew.start(attempt), values

    def _raise_errors(self) -> None:
        if self._errors:
            raise self._errors[0]
