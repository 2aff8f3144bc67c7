"""Rows of text as a file holds them."""

from bisect import bisect_left
from collections.abc import Collection, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import NamedTuple, Self

from ocsp.formats.source import Source
from ocsp.model.errors import InputError

ROWS_BEFORE_HEADER = 50
MOST_REMARKS = 1000
"""Rows above the header of a log, if they name no signal or have no readings between them."""


class SheetRow(NamedTuple):
    line: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return list(filter(None, self.cells))

    @property
    def width(self) -> int:
        """Up to the last cell that is not empty."""
        last = next(filter(None, reversed(self.cells)), None)
        return 0 if last is None else len(self.cells) - self.cells[::-1].index(last)


class Uncalculated(str):
    """A cell whose formula has no saved value. It does harm only in a column that is read."""

    def __new__(cls) -> Self:
        return super().__new__(cls, "=?")


class Merge(NamedTuple):
    """Cells that are shown as one, with the text of the first."""

    lines: range
    places: range


@dataclass
class Sheet:
    """The rows that are not blank, and what only a workbook can say about them."""

    rows: list[SheetRow]
    name: str = ""
    is_hidden: bool = False
    numbers: Sequence[int] = range(1, 2**31)
    """For each place in a row, the number of its column. Empty columns may be left out."""
    merges: Sequence[Merge] = ()
    hidden_lines: set[int] = field(default_factory=set)
    hidden_places: set[int] = field(default_factory=set)

    def require_calculated(self, row: SheetRow, places: Iterable[int]) -> None:
        if Uncalculated() not in row.cells:
            return
        for place in places:
            if place < len(row.cells) and isinstance(row.cells[place], Uncalculated):
                raise InputError(
                    f"the formula in column {self.numbers[place]} was never calculated; "
                    "recalculate the workbook in a spreadsheet program and save it"
                )


def trimmed(cell: str) -> str:
    return cell.strip().strip("\ufeff\u200b")


def checked(source: Source, rows: Iterable[SheetRow]) -> Iterator[SheetRow]:
    """The rows, for as long as the run goes on."""
    for row in rows:
        source.run.check()
        yield row


def fill_merged(
    source: Source, rows: Sequence[SheetRow], merges: Collection[Merge], across: Container[int] = ()
) -> None:
    """Copy the text of merged cells down these rows, and across if they begin at such a place."""
    line_of = attrgetter("line")
    # Merges that do not overlap cover no cell twice, which bounds the work.
    room = len(rows) * max((merge.places.stop for merge in merges), default=0)
    for lines, places in merges:
        source.run.check()
        top, end = (bisect_left(rows, line, key=line_of) for line in (lines.start, lines.stop))
        if not places or top >= end or rows[top].line != lines.start or not rows[top].cells:
            continue
        texts = [rows[top].cells[places.start]] * (len(places) if places.start in across else 1)
        room -= (end - top) * len(texts)
        if room < 0:
            source.fail(lines.start, "merged cells overlap, so the workbook is damaged")
        for row in rows[top:end]:
            row.cells.extend([""] * (places.start - len(row.cells)))
            row.cells[places.start : places.start + len(texts)] = texts
