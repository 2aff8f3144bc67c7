"""A list whose items may be made on first use, so that a million clauses need no objects."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar, overload

T = TypeVar("T")


class LazyList(Sequence[T]):
    """An append-only sequence. Each item is made once, so it keeps its identity, in copies too."""

    def __init__(self) -> None:
        self._length = 0
        self._appended: dict[int, T] = {}
        self._starts: list[int] = []
        self._reserved: list[tuple[Callable[[int], T], dict[int, T]]] = []  # with what it has made

    def append(self, item: T) -> None:
        self._appended[self._length] = item
        self._length += 1

    def reserve(self, count: int, make: Callable[[int], T]) -> None:
        """Add the items `make(0)` to `make(count - 1)` without making them yet."""
        self._starts.append(self._length)
        self._reserved.append((make, {}))
        self._length += count

    def copy(self) -> "LazyList[T]":
        copy: LazyList[T] = LazyList()
        copy._length, copy._appended = self._length, self._appended.copy()
        copy._starts, copy._reserved = self._starts.copy(), self._reserved.copy()
        return copy

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[T]:
        return map(self.__getitem__, range(self._length))

    @overload
    def __getitem__(self, index: int) -> T: ...
    @overload
    def __getitem__(self, index: slice) -> list[T]: ...
    def __getitem__(self, index: int | slice) -> T | list[T]:
        if isinstance(index, slice):
            return [self[i] for i in range(self._length)[index]]
        index = range(self._length)[index]
        if index in self._appended:
            return self._appended[index]
        run = bisect_right(self._starts, index) - 1
        make, made = self._reserved[run]
        if index not in made:
            made.setdefault(index, make(index - self._starts[run]))
        return made[index]

    def __repr__(self) -> str:
        shown = [repr(item) for item in self[:20]]
        if self._length > len(shown):
            shown.append(f"... {self._length} in all")
        return f"[{', '.join(shown)}]"
