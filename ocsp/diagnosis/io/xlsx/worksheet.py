"""One worksheet, read as the cells that hold something, wherever they lie."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import lru_cache
from sys import intern

from ocsp.diagnosis.io.sheets import Merge, Sheet, SheetRow, Uncalculated
from ocsp.diagnosis.io.xlsx.package import Attributes, is_set
from ocsp.diagnosis.io.xlsx.values import Text, Values
from ocsp.formats.source import Source

MOST_CELLS = 25_000_000
"""In all sheets together: the rows that hold something, times the columns that do."""

_LAST_ROW, _LAST_COLUMN = 1_048_576, 16_384  # Excel's own
_DIGITS = "0123456789"


class WorksheetReader:
    """Takes the events of a worksheet's XML. Rows count from 1 and columns from 0."""

    def __init__(self, source: Source, values: Values, room: int) -> None:
        self._source, self._values, self._room = source, values, room
        self._rows: dict[int, dict[int, str]] = {}
        self._used: set[int] = set()
        self._merges: list[str] = []
        self._hidden_rows: list[int] = []
        self._hidden_columns: list[range] = []
        self._zeros: list[tuple[int, int]] = []  # the formulas whose saved value is 0
        self._has_results = False  # whether a formula has any other

        self._line, self._column = 0, -1
        self._cell: Attributes | None = None
        self._value: str | None = None
        self._formula: str | None = None
        self._inline = Text()

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "c":
            self._cell, self._value, self._formula = attributes, None, None
            place = attributes.get("r")
            self._column = _column(place.rstrip(_DIGITS)) if place else self._column + 1
            if self._column >= _LAST_COLUMN:
                cause = f"this row goes beyond column {_LAST_COLUMN:,}, which is Excel's last"
                self._source.fail(self._line, cause)
        elif tag == "row":
            self._line = int(float(attributes.get("r", self._line + 1)))
            self._column = -1
            if not 0 < self._line <= _LAST_ROW:
                cause = f"there is a row {self._line:,}, but Excel's are 1 to {_LAST_ROW:,}"
                self._source.fail(None, cause)
            if is_set(attributes, "hidden"):
                self._hidden_rows.append(self._line)
        elif tag == "mergeCell":
            self._merges.append(attributes["ref"])
        elif tag == "col" and is_set(attributes, "hidden"):
            self._hidden_columns.append(range(int(attributes["min"]) - 1, int(attributes["max"])))

    def end(self, tag: str, text: str) -> None:
        if self._cell is None:
            return
        if tag == "v":
            self._value = text
        elif tag == "c":
            if content := self._content(self._cell):
                self._put(content)
            self._cell = None
        elif tag == "f":
            self._formula = text
        elif tag == "is":
            self._value = self._inline.take()
        else:
            self._inline.end(tag, text)

    def sheet(self, name: str, is_hidden: bool, awaits_calculation: bool) -> Sheet:
        """All rows are equally wide: a sheet has no ragged rows, only columns without a heading."""
        # XlsxWriter saves 0 for every formula, and asks Excel to calculate them on opening.
        if awaits_calculation and not self._has_results:
            for line, column in self._zeros:
                self._rows[line][column] = Uncalculated()
        # Empty columns are kept within a table, but not on the way to a stray cell far beyond it.
        near = range(min(2 * len(self._used), max(self._used, default=0)))
        columns = sorted(self._used.union(near))
        places = {column: place for place, column in enumerate(columns)}
        rows = []
        for line in sorted(self._rows):
            self._source.run.check()
            rows.append(row := SheetRow(line, [""] * len(columns)))
            for column, text in self._rows.pop(line).items():
                row.cells[places[column]] = text
        hidden: set[int] = set()
        for span in self._hidden_columns:
            self._source.run.check()
            hidden.update(self._used.intersection(span))
        return Sheet(
            rows,
            name,
            is_hidden,
            numbers=[column + 1 for column in columns],
            merges=[_merge(span, columns) for span in self._merges],
            hidden_lines=set(self._hidden_rows),
            hidden_places={places[column] for column in hidden},
        )

    def _content(self, cell: Attributes) -> str:
        value = self._value
        if self._formula is not None:
            # Only a formula that gives text can have an empty result.
            if value is None or (not value and cell.get("t") not in ("str", "inlineStr")):
                return Uncalculated()
            if value == "0":
                self._zeros.append((self._line, self._column))
            else:
                self._has_results = True
        return intern(self._values.text(cell, value)) if value else ""

    def _put(self, text: str) -> None:
        row = self._rows.get(self._line)
        if row is None or self._column not in self._used:
            row = self._rows.setdefault(self._line, {})
            self._used.add(self._column)
            if len(self._rows) * len(self._used) > self._room:
                cause = f"the rows and columns in use span more than {MOST_CELLS:,} cells"
                self._source.fail(self._line, f"{cause}, which is the limit for a workbook")
        row[self._column] = text


@lru_cache(_LAST_COLUMN)
def _column(letters: str) -> int:
    letters = letters.strip("$")
    if not (letters.isascii() and letters.isalpha()):
        raise ValueError("this is no reference to a cell")
    number = 0
    for letter in letters[:4].upper():  # four are beyond the last column already
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def _merge(span: str, columns: Sequence[int]) -> Merge:
    """From a range such as A2:B3. It has no places if its first column is not among these."""
    corners = span.split(":")
    (left, top), (right, bottom) = (_cell(corners[0]), _cell(corners[-1]))
    first, end = bisect_left(columns, left), bisect_right(columns, right)
    is_kept = first < len(columns) and columns[first] == left
    return Merge(range(top, bottom + 1), range(first, end if is_kept else first))


def _cell(reference: str) -> tuple[int, int]:
    letters = reference.rstrip(_DIGITS)
    return _column(letters), int(reference[len(letters) :])
