"""The best-first queue of A*, with a cap on its memory."""

import heapq
from itertools import count
from typing import Any, Generic, TypeVar

from ocsp.model.errors import LimitReached
from ocsp.runtime.run import MEMORY_LIMIT

Entry = TypeVar("Entry")


class Queue(Generic[Entry]):
    """Least key first. Among equals the newest comes first, so that ties are dived into."""

    def __init__(self, capacity: int) -> None:
        self._heap: list[tuple[Any, int, int, Entry]] = []
        self._age = count(step=-1)
        self._room = capacity

    def __len__(self) -> int:
        return len(self._heap)

    @property
    def least(self) -> Any:
        return self._heap[0][0]

    def fits(self, size: int) -> bool:
        return size <= self._room

    def set_aside(self, size: int) -> None:
        """Use up `size` bytes. To drop an entry would void the proof, so a full queue stops."""
        if not self.fits(size):
            raise LimitReached(MEMORY_LIMIT)
        self._room -= size

    def push(self, key: Any, entry: Entry, size: int) -> None:
        self.set_aside(size)
        heapq.heappush(self._heap, (key, next(self._age), size, entry))

    def pop(self) -> Entry:
        _, _, size, entry = heapq.heappop(self._heap)
        self._room += size
        return entry
