"""What is known of one optimum."""

import math
import threading
from typing import Any, TypeAlias

from numpy.typing import NDArray

Weight: TypeAlias = Any
"""An exact integer, or a `Rank` where costs have no subtraction; as a limit, also an infinity."""


class Bounds:
    """What is known of one optimum, in weights. Engines that share it help each other.

    The search is over when `closed`: then `best` is optimal or, if None, there is no solution
    under the ceiling that the bounds began with.
    """

    def __init__(self, ceiling: Weight = math.inf) -> None:
        self.floor: Weight = -math.inf
        """No solution weighs less than the smaller of floor and ceiling."""
        self.ceiling = ceiling
        """Only solutions that weigh less than this are still of interest."""
        self.best: NDArray[Any] | None = None
        self.credit: dict[str, str] = {}
        """Which engine found the "solution", and which proved the "bound"."""
        self._lock = threading.Lock()

    @property
    def closed(self) -> bool:
        return bool(self.floor >= self.ceiling)

    def snapshot(self) -> tuple[Weight, Weight, NDArray[Any] | None]:
        """Floor, ceiling and best solution at one moment."""
        with self._lock:
            return self.floor, self.ceiling, self.best

    def offer(self, weight: Weight, solution: NDArray[Any], by: str = "cda") -> None:
        """Take a solution that weighs at most `weight`, if that is an improvement."""
        with self._lock:
            if weight < self.ceiling:
                self.best, self.ceiling = solution, weight
                self.credit["solution"] = by

    def raise_floor(self, weight: Weight, by: str = "cda") -> None:
        with self._lock:
            if weight > self.floor and not self.closed:
                self.floor = weight
                self.credit["bound"] = by
