"""CSV as people and programs save it, with any common delimiter."""

import csv
import io
from collections.abc import Iterator
from itertools import islice

from ocsp.diagnosis.io.headers import HeaderFinder
from ocsp.diagnosis.io.sheets import ROWS_BEFORE_HEADER, Sheet, SheetRow, trimmed
from ocsp.formats.source import Source

_DELIMITERS = ",;\t| "


def delimited_sheet(source: Source, finder: HeaderFinder) -> Sheet:
    """The rows, split by the delimiter that shows most signals."""
    text = source.text()

    def merit(delimiter: str) -> float:
        rows = list(islice(_rows(text, delimiter), ROWS_BEFORE_HEADER))
        if delimiter == " " and rows[1:] and sum(len(row.cells) > 1 for row in rows) < 2:
            return 0  # the spaces are within the headings
        return max((_merit(row, finder, delimiter) for row in rows), default=0)

    try:
        delimiter = max((each for each in _DELIMITERS if each in text or each == ","), key=merit)
        rows = list(_rows(text, delimiter))
    except csv.Error as error:
        source.fail(None, f"this is not a CSV file: {error}")

    def is_comment(row: SheetRow) -> bool:
        if row.cells[0] == "#" and delimiter != " ":  # the heading of a column of numbers
            return not finder.named(row)
        return row.cells[0].split()[:1] == ["#"]  # but not #N/A

    plain = [row for row in rows if not is_comment(row)]
    if not any(map(finder.named, plain[:ROWS_BEFORE_HEADER])):
        # NumPy writes the header as a comment.
        above = [_uncommented(row) for row in rows if plain and row.line < plain[0].line]
        plain = [*filter(finder.named, above[-1:]), *plain]
    return Sheet(plain)


def _merit(row: SheetRow, finder: HeaderFinder, delimiter: str) -> float:
    named = finder.named(_uncommented(row))
    if delimiter != " ":
        return named
    # Spaces also split titles and remarks, in which a word may happen to name a signal.
    is_prose = 2 * named <= len(row.cells) or any(set(c) & set(_DELIMITERS) for c in row.cells)
    return min(named, 0.5) if is_prose else named


def _uncommented(row: SheetRow) -> SheetRow:
    first, *rest = row.cells
    return SheetRow(row.line, rest if first == "#" else [first.removeprefix("# "), *rest])


def _rows(text: str, delimiter: str) -> Iterator[SheetRow]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    for row in reader:
        cells = list(map(trimmed, row))
        if any(cells):
            yield SheetRow(reader.line_num, cells)
