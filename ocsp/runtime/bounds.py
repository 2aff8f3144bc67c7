"""What is known of one optimum. Engines that share it help each other."""

import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

Weight: TypeAlias = Any
"""An exact integer, or a `Rank` where costs have no subtraction; as a limit, also an infinity."""

Claim: TypeAlias = tuple[int, int] | tuple[str, bool]
"""That the variable with an index has a value, or whether the soft constraint of a name holds."""


@dataclass
class Exchange:
    """What engines have proven of all solutions under the ceiling. The lists only grow."""

    conflicts: list[Sequence[Claim]] = field(default_factory=list)
    """Claims that cannot all be true."""
    fixings: list[Claim] = field(default_factory=list)
    """Claims that are false."""
    wants_conflicts: bool = False


class Observer(Protocol):
    """Hears what one engine achieves."""

    def claimed_floor(self, floor: Weight, is_highest: bool) -> None: ...

    def found_solution(self) -> None: ...


@dataclass
class _Known:
    floor: Weight
    ceiling: Weight
    any_will_do: bool
    best: NDArray[Any] | None = None
    credit: dict[str, str] = field(default_factory=dict)
    exchange: Exchange = field(default_factory=Exchange)
    lock: threading.Lock = field(default_factory=threading.Lock)


class Bounds:
    """The lower and the upper bound, in weights, and the incumbent.

    The search is over when `closed`: then `best` is optimal or, if None, there is no solution
    under the ceiling that the bounds began with.
    """

    def __init__(self, ceiling: Weight = math.inf, any_will_do: bool = False) -> None:
        """If `any_will_do`, the first solution closes them, and the floor then says nothing."""
        self._known = _Known(-math.inf, ceiling, any_will_do)
        self._observer: Observer | None = None

    def observed(self, observer: Observer | None) -> "Bounds":
        """The same bounds, through which improvements are also told to this observer alone."""
        other = Bounds()
        other._known, other._observer = self._known, observer
        return other

    @property
    def floor(self) -> Weight:
        """No solution weighs less than the smaller of floor and ceiling."""
        return self._known.floor

    @property
    def ceiling(self) -> Weight:
        """Only solutions that weigh less than this are still of interest."""
        return self._known.ceiling

    @property
    def best(self) -> NDArray[Any] | None:
        return self._known.best

    @property
    def any_will_do(self) -> bool:
        return self._known.any_will_do

    @property
    def exchange(self) -> Exchange:
        return self._known.exchange

    @property
    def credit(self) -> dict[str, str]:
        """Who found the "solution" and who proved the "bound". For reports, not for decisions."""
        return dict(self._known.credit)

    @property
    def closed(self) -> bool:
        return bool(self._known.floor >= self._known.ceiling)

    def snapshot(self) -> tuple[Weight, Weight, NDArray[Any] | None]:
        """Floor, ceiling and best solution at one moment."""
        with self._known.lock:
            return self.floor, self.ceiling, self.best

    def offer(
        self, weight: Weight, solution: NDArray[Any] | Sequence[int], by: str = "cda"
    ) -> None:
        """Take a solution that weighs at most `weight`, if that is an improvement."""
        known = self._known
        with known.lock:
            if weight < known.ceiling:
                if self._observer:
                    self._observer.found_solution()
                known.best, known.ceiling, known.credit["solution"] = (
                    np.asarray(solution),
                    weight,
                    by,
                )
                if known.any_will_do:
                    known.floor = math.inf

    def raise_floor(self, weight: Weight, by: str = "cda") -> None:
        known = self._known
        with known.lock:
            is_highest = weight > known.floor and not self.closed
            if self._observer and weight < math.inf:
                self._observer.claimed_floor(weight, is_highest)
            if is_highest:
                known.floor, known.credit["bound"] = weight, by
