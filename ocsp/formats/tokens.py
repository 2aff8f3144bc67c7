"""Whitespace-separated tokens, nearly all of them integers."""

import re
from collections.abc import Iterator
from decimal import Decimal
from functools import cached_property
from itertools import accumulate
from typing import NoReturn

import numpy as np

from _ocsp_kernel import scan_integers
from ocsp.formats.source import Source, decode
from ocsp.model.errors import shown
from ocsp.model.tables import Ints

ODD = -(2**63) + 1
"""Stands in `Tokens.array` for a word, or for an integer too large to be held there."""
MARK = ODD + 1
"""Stands there for the reader's `mark`, a word too frequent to go the slow way."""

_CHUNK = 1 << 20
_MAX_DIGITS = 10_000
_INDEX_DIGITS = 100  # counts and indices go in messages, where Python refuses very long ones
_INTEGER = re.compile(r"[-+]?[0-9]+(\.0*)?")
_SPACE = re.compile(rb"\s")
_NO_BREAK_SPACE = b"\xc2\xa0"


class Text:
    """The tokens of `data`, which has the same lines as the source's content."""

    def __init__(self, source: Source, data: bytes) -> None:
        self.source = source
        self._data = data if data.isascii() else data.replace(_NO_BREAK_SPACE, b" ")

    def chunks(self) -> Iterator[bytes]:
        """Pieces small enough for a time limit to be noticed between them."""
        start = 0
        while start < len(self._data):
            self.source.run.check()
            space = _SPACE.search(self._data, start + _CHUNK)
            end = space.start() if space else len(self._data)
            yield self._data[start:end]
            start = end

    def line(self, index: int) -> int:
        """The line of a token. Takes linear time, so it is for messages."""
        line = 1
        for chunk in self.chunks():
            count = len(chunk.split())
            if index < count:
                rest = chunk.split(None, max(index, 0))[-1] if count else b""
                return line + chunk.count(b"\n", 0, len(chunk) - len(rest))
            index -= count
            line += chunk.count(b"\n")
        return line

    def fail(self, index: int, cause: str) -> NoReturn:
        self.source.fail(self.line(index), cause)


class Tokens(Text):
    """Those as an array of integers, and a cursor."""

    def __init__(self, source: Source, data: bytes, mark: bytes | None = None) -> None:
        super().__init__(source, data)
        self.position = 0
        self._mark = mark
        scanned = [scan_integers(chunk, mark or b"", MARK, ODD) for chunk in self.chunks()]
        words = [word for _, its_words in scanned for word in its_words]
        self.array: Ints = np.concatenate([np.empty(0, np.int64), *(ints for ints, _ in scanned)])
        self._odd: dict[int, str] = {}
        if words:
            places = np.flatnonzero(self.array == ODD).tolist()
            self._odd = dict(zip(places, map(decode, words)))

    def __len__(self) -> int:
        return len(self.array)

    @property
    def remaining(self) -> int:
        return len(self.array) - self.position

    def text(self, index: int) -> str:
        number = self.array.item(index)
        if number == MARK and self._mark:
            return self._mark.decode()
        return self._odd[index] if number == ODD else str(number)

    def words(self) -> set[str]:
        """The distinct tokens that `array` does not hold."""
        return set(self._odd.values())

    def shown(self, index: int) -> str:
        """A token as it is quoted in a message."""
        return shown(self.text(index))

    def exact(self, index: int, what: str, is_amount: bool = False) -> int:
        """The integer at `index`. It may be of any size if it `is_amount`, such as a cost."""
        number: int = self.array.item(index)
        if number > MARK:
            return number
        text = self.text(index)
        if not _INTEGER.fullmatch(text):
            self.fail(index, f"expected {what}, found {self.shown(index)}")
        if len(text) > (most := _MAX_DIGITS if is_amount else _INDEX_DIGITS):
            self.fail(index, f"{what} has more than {most} digits")
        return int(Decimal(text))  # int(text) has a process-wide limit on digits

    def integer(self, what: str, least: int | None = None, is_amount: bool = False) -> int:
        """Take the next token, an integer."""
        self.need(1, what)
        number = self.exact(self.position, what, is_amount)
        if least is not None and number < least:
            self.fail(self.position, f"{what} must be at least {least}, not {shown(number)}")
        self.position += 1
        return number

    def word(self, what: str) -> str:
        """Take the next token as text."""
        self.need(1, what)
        self.position += 1
        return self.text(self.position - 1)

    def continues_line(self) -> bool:
        """Whether the next token is on the line of the last."""
        return self.remaining > 0 and self.position not in self._line_starts

    @cached_property
    def _line_starts(self) -> set[int]:
        return set(accumulate(len(line.split()) for line in self._data.split(b"\n")))

    def take(self, count: int, what: str) -> Ints:
        """Take the next tokens as they stand in `array`."""
        self.need(count, what)
        self.position += count
        return self.array[self.position - count : self.position]

    def need(self, count: int, what: str) -> None:
        if count > len(self.array) - self.position:
            self.fail(len(self.array) - 1, f"the file ends too early: expected {what}")


def integer_palette(tokens: Tokens, places: Ints, what: str) -> tuple[list[int], Ints]:
    """The distinct non-negative integers at `places`, and each place's index among them."""
    numbers = tokens.array[places]
    if len(numbers) and numbers.min() < 0:
        exact = [tokens.exact(place, what, is_amount=True) for place in places.tolist()]
        for place, number in zip(places.tolist(), exact):
            if number < 0:
                tokens.fail(place, f"{what} must not be negative, but is {tokens.shown(place)}")
        numbers = np.array(exact, dtype=object)
    return distinct_integers(numbers)


def distinct_integers(numbers: Ints) -> tuple[list[int], Ints]:
    """The distinct numbers, and each number's index among them."""
    if len(numbers) < 32 or numbers.dtype == object:  # np.unique is slow to start
        index: dict[int, int] = {}
        codes = [index.setdefault(number, len(index)) for number in numbers.tolist()]
        return list(index), np.array(codes, dtype=np.int64)
    ascending = np.sort(numbers)
    levels = ascending[np.concatenate(([True], ascending[1:] != ascending[:-1]))]
    return levels.tolist(), np.searchsorted(levels, numbers)
