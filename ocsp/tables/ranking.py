"""The K best solutions by branch and bound, which prunes with the K-th best so far."""

import heapq
from collections.abc import Iterator, Sequence

from ocsp.model.errors import LimitReached
from ocsp.model.tables import Ints
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.run import MEMORY_LIMIT, Run
from ocsp.runtime.settings import Settings
from ocsp.tables.branch_and_bound import HybridSearch
from ocsp.tables.building import ScaledNetwork
from ocsp.tables.simplification import simplify

_TURN = 20_000_000
_FIRST_ROOM = 16
_GROWTH = 3


class _Best:
    """A view that keeps the best solutions not yet `given`, of which there is room for so many."""

    def __init__(self, limit: int, room: int, given: set[tuple[int, ...]], most: int) -> None:
        self._limit, self._room, self._given, self._most = limit, room, given, most
        self._dearest_first: list[tuple[int, Sequence[int]]] = []
        self.floor = 0

    @property
    def ceiling(self) -> int:
        if len(self._dearest_first) < self._room:
            return self._limit
        return -self._dearest_first[0][0] if self._room else 0

    def offer(self, cost: int, values: Sequence[int], by: str = "bb") -> int:
        if cost < self.ceiling and tuple(values) not in self._given:
            is_full = len(self._dearest_first) == self._room
            (heapq.heapreplace if is_full else heapq.heappush)(self._dearest_first, (-cost, values))
        if len(self._dearest_first) + len(self._given) > self._most:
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
        self._given.update(tuple(values) for _, values in proven)
        return proven


def best_solutions(
    built: ScaledNetwork, settings: Settings, run: Run
) -> Iterator[tuple[int, Ints]]:
    """All solutions with their weights, best first.

    The larger K is, the less is pruned and the later the first is proven. So the search starts
    again for ever larger K, whatever number is wanted in the end.
    """
    settings = settings.keeping_all_solutions()
    network, whole = simplify(built, Bounds(), settings, run)
    most = settings.capacity // (200 + 10 * len(network.sizes))
    given: set[tuple[int, ...]] = set()
    room = _FIRST_ROOM
    while True:
        best, wanted = _Best(built.ceiling, room, given, most), len(given) + room
        search = HybridSearch(network, 1, settings)
        while best.floor < best.ceiling:
            search.work(best, run, _TURN, listen=best.offer)
            for cost, values in best.take_proven():
                yield built.offset + cost, whole.lift(values)[: built.variables]
        if len(given) < wanted:
            return
        room = _GROWTH * len(given)
