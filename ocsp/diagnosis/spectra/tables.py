"""A spectrum as people tabulate it: a row for each test, with its name and its verdict."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ocsp.diagnosis.io.sheets import ROWS_BEFORE_HEADER, Sheet, SheetRow, checked
from ocsp.diagnosis.io.splitting import first_rows, lines_in, split_rows
from ocsp.diagnosis.io.units import is_unit
from ocsp.diagnosis.io.workbook import settle_cells
from ocsp.diagnosis.spectra.columns import Column, mark, roles
from ocsp.diagnosis.spectra.likelihood import Bools
from ocsp.formats.source import Source
from ocsp.model.errors import FormatError, InputError, shown

_VERDICTS = {
    **dict.fromkeys(("+", "pass", "passed", "p", "ok", "success", "green"), False),
    **dict.fromkeys(("-", "fail", "failed", "f", "failure", "error", "timeout", "red"), True),
    **dict.fromkeys(("skip", "skipped", "ignored", "xfail", "xfailed"), None),
}
# Headings for a verdict, and whether 1 under them is a failure.
_VERDICT_HEADINGS = {
    **dict.fromkeys(("verdict", "result", "outcome", "status", "pass/fail"), None),
    **dict.fromkeys(("failed", "fail", "fails", "failing", "failure", "error", "e"), True),
    **dict.fromkeys(("passed", "pass", "passes", "passing", "success", "ok"), False),
}
_TOTAL = re.compile(r"(?:grand )?totals?:?")


class Table(NamedTuple):
    coverage: Bools
    failed: list[bool]
    components: list[str] | None = None
    tests: Sequence[str] | None = None


def delimited_rows(source: Source) -> list[SheetRow]:
    """Split by the delimiter that makes most rows equally wide, and of those the widest."""
    text = re.sub(r"(?m)^# .*", "", source.text())

    def merit(delimiter: str) -> tuple[int, int]:
        rows = first_rows(source, lines_in(text), delimiter, ROWS_BEFORE_HEADER)
        widths = Counter(len(row.cells) for row in rows)
        return max(((n, width) for width, n in widths.items() if width > 1), default=(0, 0))

    best = max((each for each in ",;\t|" if each in text), key=merit, default=" ")
    delimiter = best if merit(best)[0] >= min(2, merit(" ")[0]) else " "
    return list(split_rows(source, lines_in(text), delimiter))


def has_verdicts(rows: Sequence[SheetRow]) -> bool:
    """Whether several rows are as wide as a table's, and some cell speaks of a verdict."""
    wide = [row for row in rows if len(row.filled) > 1]
    words = {cell.lower() for row in wide[:ROWS_BEFORE_HEADER] for cell in row.filled}
    return len(wide) > 1 and not words.isdisjoint([*_VERDICTS, *_VERDICT_HEADINGS])


def read_table(source: Source, sheet: Sheet) -> Table:
    first, *body = _without_remarks(source, sheet.rows)
    header = first if _is_header(first, body) else None
    # Files that were joined repeat the header.
    body = [row for row in body if row.cells != first.cells] if header else [first, *body]
    width = first.width
    for row in checked(source, body):
        if not row.width <= width <= len(row.cells):
            source.fail(row.line, f"this row has {row.width} cells, the first {width}")
    _require_calculated(source, sheet, [first], range(width))
    # A cell that is merged across from the first column is a remark, unless that holds counts.
    is_named = any(mark(row.cells[0]) is None for row in body)
    settle_cells(source, sheet, body, range(is_named, width))

    headings = first.cells[:width] if header else list(map(str, sheet.numbers[:width]))
    verdict = _verdict_column(source, header, body) if header else width - 1
    if body and not body[0].cells[verdict] and all(map(is_unit, set(body[0].filled) - {"-"})):
        del body[0]
    if body and not body[-1].cells[verdict] and _TOTAL.fullmatch(body[-1].filled[0].lower()):
        del body[-1]
    _require_calculated(source, sheet, body, [verdict])
    verdicts = [_verdict(source, row, verdict, headings[verdict]) for row in body]
    body = [row for row, each in zip(body, verdicts) if each is not None]
    if not body:
        source.fail(first.line, "there is no test that passed or failed")
    failed = [each for each in verdicts if each is not None]

    columns = []
    for place in range(width):
        source.run.check()
        if place != verdict:
            columns.append(Column(place, headings[place], body))
    tests, components = roles(source, sheet, first.line, columns, np.array(failed))
    _require_calculated(source, sheet, body, [column.place for column in components])
    for column in components:
        if (stray := column.stray) is not None:
            cell = shown(stray.cells[column.place])
            source.fail(stray.line, f"{cell} in column {shown(column.heading)} is no count")
    names = [column.heading or f"column {sheet.numbers[column.place]}" for column in components]
    coverage = np.array([column.marks for column in components]).T
    return Table(coverage, failed, names if header else None, tests)


def _require_calculated(
    source: Source, sheet: Sheet, rows: Sequence[SheetRow], places: Sequence[int]
) -> None:
    for row in checked(source, rows):
        try:
            sheet.require_calculated(row, places)
        except InputError as error:
            source.fail(row.line, str(error))


def _without_remarks(source: Source, rows: Sequence[SheetRow]) -> Sequence[SheetRow]:
    """Titles above the table and notes below it fill one cell. Settings above it fill a few."""
    wide = [place for place, row in enumerate(checked(source, rows)) if len(row.filled) > 1]
    if not wide:
        source.fail(None, "there is no table in this file" if rows else "the file is empty")
    last = next(place for place in reversed(range(len(rows))) if rows[place].width > 1)
    top, widest = wide[0], 0
    for place in wide[:-1][:ROWS_BEFORE_HEADER]:
        cells = [cell.lower() for cell in rows[place].filled]
        words = _VERDICT_HEADINGS.keys() & cells
        # Some of these words are verdicts too, in the row of a test.
        is_header = words - _VERDICTS.keys() or (words and set(map(mark, cells)) == {None})
        if is_header and len(cells) > widest:
            top = place
        widest = max(widest, rows[place].width)
    return rows[top : last + 1]


def _is_header(first: SheetRow, others: Sequence[SheetRow]) -> bool:
    """A heading may be a word such as "error", and components may be numbered."""
    name, *middle, last = (cell.lower() for cell in first.cells[: first.width])
    return (
        last not in _VERDICTS
        or name in ("test", "name")
        or any(mark(cell) is None for cell in middle)
        or not any(row.filled[-1].lower() in _VERDICTS for row in others or [first])
    )


def _verdict_column(source: Source, header: SheetRow, body: Sequence[SheetRow]) -> int:
    """A column of verdicts in words, or else one that is headed as such. The last goes first."""
    places = range(header.width - 1, -1, -1)
    for place in places:
        if all(row.cells[place].lower() in _VERDICTS for row in body):
            return place
    for place in places:
        heading = header.cells[place].lower()
        if heading in _VERDICT_HEADINGS and (heading != "e" or place == places[0]):
            return place
    cause = "no column has verdicts, such as pass and fail, so this is no test spectrum"
    raise FormatError(source.name, header.line, f"{cause}; a log goes after its model")


def _verdict(source: Source, row: SheetRow, place: int, heading: str) -> bool | None:
    """Whether the test failed, or None if it was skipped."""
    cell, one_fails = row.cells[place].lower(), _VERDICT_HEADINGS.get(heading.lower())
    if cell in _VERDICTS:
        return _VERDICTS[cell]
    if (truth := mark(cell) if cell else None) is None:
        source.fail(row.line, f"{shown(row.cells[place])} is no verdict, such as pass or fail")
    if one_fails is None:
        cause = f"{shown(row.cells[place])} may mean pass or fail"
        source.fail(row.line, f"{cause}; head the column `failed` or `passed`")
    return truth == one_fails
