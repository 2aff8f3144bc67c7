"""A log in CSV as people and programs save it, with any common delimiter and with comments."""

import re
from collections.abc import Iterable

from ocsp.diagnosis.io.headers import HeaderFinder
from ocsp.diagnosis.io.sheets import MOST_REMARKS, ROWS_BEFORE_HEADER, Sheet, SheetRow
from ocsp.diagnosis.io.splitting import first_rows, lines_in, split_rows
from ocsp.formats.source import Source

DELIMITERS = ",;\t| "

_COMMENT = re.compile(r"(?:#|;|//)(?:\s+|$)")  # but not #N/A
_ROWS_TRIED = 5  # below a header, for readings


def delimited_sheet(source: Source, finder: HeaderFinder) -> Sheet:
    text = source.text()
    delimiter = best_delimiter(source, text, finder)
    return Sheet(without_comments(split_rows(source, lines_in(text), delimiter), delimiter, finder))


def best_delimiter(source: Source, text: str, finder: HeaderFinder) -> str:
    """The one that shows most signals, with readings below them if any does, and most of those."""

    def merit(delimiter: str) -> tuple[bool, float, int]:
        rows = first_rows(source, lines_in(text), delimiter, MOST_REMARKS + ROWS_BEFORE_HEADER)
        if delimiter == " " and rows[1:] and sum(len(row.cells) > 1 for row in rows) < 2:
            return False, 0, 0  # the spaces are within the headings
        table = finder.table(without_comments(rows, delimiter, finder))
        if not table:
            return False, 0, 0
        named = _merit(table[0], finder, delimiter)
        readable = sum(finder.has_readings(table[0], row) for row in table[1:][:_ROWS_TRIED])
        if named >= 1 and readable:
            return True, named, readable
        return False, max(_merit(row, finder, delimiter) for row in finder.candidates(table)), 0

    present = [each for each in DELIMITERS if each in text or each == ","]
    return max(present, key=merit) if present[1:] else ","


def without_comments(
    rows: Iterable[SheetRow], delimiter: str, finder: HeaderFinder
) -> list[SheetRow]:
    plain: list[SheetRow] = []
    above = None
    for row in rows:
        if not is_comment(row, delimiter, finder):
            plain.append(row)
        elif not plain:
            above = row
    # NumPy writes the header as a comment.
    if above and plain and not any(map(finder.named, plain[:ROWS_BEFORE_HEADER])):
        return [*filter(finder.named, [_uncommented(above)]), *plain]
    return plain


def is_comment(row: SheetRow, delimiter: str, finder: HeaderFinder) -> bool:
    if row.cells[0] == "#" and delimiter != " ":  # the heading of a column of numbers
        return not finder.named(row)
    return bool(_COMMENT.match(row.cells[0]))


def _merit(row: SheetRow, finder: HeaderFinder, delimiter: str) -> float:
    named = finder.named(row)
    if delimiter != " ":
        return named
    # Spaces also split titles and remarks, in which a word may happen to name a signal.
    is_prose = 2 * named <= len(row.cells) or any(set(c) & set(DELIMITERS) for c in row.cells)
    return min(named, 0.5) if is_prose else named


def _uncommented(row: SheetRow) -> SheetRow:
    first, *rest = row.cells
    first = first[match.end() :] if (match := _COMMENT.match(first)) else first
    return SheetRow(row.line, [first, *rest] if first else rest)
