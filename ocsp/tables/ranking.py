"""The K best solutions by branch and bound, which prunes with the K-th best so far."""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ocsp.model.errors import LimitReached
from ocsp.model.tables import Ints
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.run import MEMORY_LIMIT
from ocsp.tables.branch_and_bound import BranchAndBound
from ocsp.tables.building import ScaledNetwork
from ocsp.tables.engines import simplify
from ocsp.tables.settings import Settings

_LOSES_SOLUTIONS = ("dead_ends", "elimination", "substitution")
_TURN = 50_000_000


class _Best:
    """A view that keeps the best solutions, of which there is room for so many more."""

    def __init__(self, limit: int, room: int, most: int) -> None:
        self._limit, self._room, self._most = limit, room, most
        self._dearest_first: list[tuple[int, Sequence[int]]] = []
        self.floor = 0

    @property
    def ceiling(self) -> int:
        if len(self._dearest_first) < self._room:
            return self._limit
        return -self._dearest_first[0][0] if self._room else 0

    def offer(self, cost: int, values: Sequence[int], by: str = "bb") -> int:
        if cost < self.ceiling:
            is_full = len(self._dearest_first) == self._room
            (heapq.heapreplace if is_full else heapq.heappush)(self._dearest_first, (-cost, values))
        if len(self._dearest_first) > self._most:
            raise LimitReached(MEMORY_LIMIT)
        return self.ceiling

    def raise_floor(self, cost: int, by: str) -> None:
        self.floor = max(self.floor, cost)

    def take_proven(self) -> list[tuple[int, Sequence[int]]]:
        """Those that nothing undiscovered can come before, best first."""
        proven = sorted(
            (-cost, values) for cost, values in self._dearest_first if -cost <= self.floor
        )
        self._dearest_first = [entry for entry in self._dearest_first if -entry[0] > self.floor]
        heapq.heapify(self._dearest_first)
        self._room -= len(proven)
        return proven


def best_solutions(
    built: ScaledNetwork, count: int, settings: Settings
) -> Iterator[tuple[int, Ints]]:
    """Up to `count` solutions with their weights, best first."""
    settings = replace(settings, disabled={*settings.disabled, *_LOSES_SOLUTIONS})
    network, whole = simplify(built, Bounds(), settings)
    best = _Best(built.ceiling, count, settings.capacity // (200 + 10 * len(network.sizes)))
    search = BranchAndBound(network, 1, settings)
    while best.floor < best.ceiling:
        search.work(best, settings.run, _TURN, listen=best.offer)
        for cost, values in best.take_proven():
            yield built.offset + cost, whole.lift(values)
