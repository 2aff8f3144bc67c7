"""A spectrum as people tabulate it: a row for each test, with its name and its verdict."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from functools import cache
from itertools import compress, islice
from typing import NamedTuple

import numpy as np

from ocsp.diagnosis.io.sheets import ROWS_BEFORE_HEADER, Sheet, SheetRow, trimmed
from ocsp.diagnosis.io.workbook import settle_cells
from ocsp.diagnosis.spectra.likelihood import Bools
from ocsp.formats.source import Source
from ocsp.model.errors import FormatError, InputError, shown

_VERDICTS = {
    **dict.fromkeys(("+", "pass", "passed", "p", "ok", "success", "green"), False),
    **dict.fromkeys(("-", "fail", "failed", "f", "failure", "error", "timeout", "red"), True),
    **dict.fromkeys(("skip", "skipped", "ignored", "xfail", "xfailed"), None),
}
_TRUTHS = {"0": False, "false": False, "no": False, "1": True, "true": True, "yes": True}
_MARKS = {"": False, "n": False, "x": True, "y": True} | _TRUTHS
_COUNT = re.compile(r"(\d+(?:,\d{3})*)(?:[.,]0*)?|(\d(?:\.\d+)?)[eE]\+?\d+")
# Headings for a verdict, and whether 1 under them is a failure.
_VERDICT_HEADINGS = {
    **dict.fromkeys(("verdict", "result", "outcome", "status", "pass/fail"), None),
    **dict.fromkeys(("failed", "fail", "fails", "failing", "failure", "error", "e"), True),
    **dict.fromkeys(("passed", "pass", "passes", "passing", "success", "ok"), False),
}
_TEST_HEADING = re.compile(r"|#|id|name|test(?:s|[ _]?(?:case|name|id))?")
_TOTAL = re.compile(r"(?:grand )?totals?:?")


class Table(NamedTuple):
    coverage: Bools
    failed: list[bool]
    components: list[str] | None = None
    tests: Sequence[str] | None = None


def delimited_rows(source: Source) -> list[SheetRow]:
    """Split by the delimiter that makes most rows equally wide, and of those the widest."""
    text = re.sub(r"(?m)^# .*", "", source.text())
    trim = cache(trimmed)  # there are millions of cells, and few kinds

    def split(delimiter: str, most: int | None) -> list[SheetRow]:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        rows = (SheetRow(reader.line_num, list(map(trim, row))) for row in reader)
        return list(islice((row for row in rows if any(row.cells)), most))

    def merit(delimiter: str) -> tuple[int, int]:
        widths = Counter(len(row.cells) for row in split(delimiter, ROWS_BEFORE_HEADER))
        return max(((n, width) for width, n in widths.items() if width > 1), default=(0, 0))

    try:
        best = max((each for each in ",;\t|" if each in text), key=merit, default=" ")
        return split(best if merit(best)[0] >= min(2, merit(" ")[0]) else " ", None)
    except csv.Error as error:
        source.fail(None, f"this is not a CSV file: {error}")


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
    for row in body:
        if not row.width <= first.width <= len(row.cells):
            source.fail(row.line, f"this row has {row.width} cells, the first {first.width}")
    headings = first.cells if header else [str(place + 1) for place in range(first.width)]
    verdict = _verdict_column(source, header, body) if header else first.width - 1
    if body and not body[-1].cells[verdict] and _TOTAL.fullmatch(body[-1].filled[0].lower()):
        del body[-1]
    # A cell that is merged across from the first column is a remark, unless that holds counts.
    is_named = any(_mark(row.cells[0]) is None for row in body)
    settle_cells(source, sheet, body, range(is_named, first.width))
    for row in (first, *body):
        try:
            sheet.require_calculated(row, range(first.width))
        except InputError as error:
            source.fail(row.line, str(error))
    verdicts = [_verdict(source, row, verdict, headings[verdict]) for row in body]
    body = [row for row, each in zip(body, verdicts) if each is not None]
    if not body:
        source.fail(first.line, "there is no test that passed or failed")

    columns = [place for place in range(first.width) if place != verdict]
    marks = {cell: _mark(cell) for cell in set().union(*(row.cells for row in body))}
    cells = list(zip(*(row.cells for row in body)))
    texts = [n for n in columns if {marks[cell] for cell in set(cells[n]) if cell} == {None}]
    labels = [n for n in columns if _names_tests(headings[n], cells[n], n in texts)]
    labels = labels or [place for place in texts if place == columns[0]]
    if remarks := [shown(headings[place]) for place in texts if place not in labels]:
        some = ", ".join(remarks[:10]) + ", ..." * (len(remarks) > 10)
        source.warn(first.line, f"ignoring the columns without counts: {some}")
    columns = sorted(set(columns).difference(texts, labels))
    is_kept = np.isin(range(first.width), columns).tolist()
    coverage = [[marks[cell] for cell in compress(row.cells, is_kept)] for row in body]
    for row, its_marks in zip(body, coverage):
        if None in its_marks:
            place = columns[its_marks.index(None)]
            cause = f"{shown(row.cells[place])} in column {shown(headings[place])} is no count"
            source.fail(row.line, cause)
    return Table(
        np.array(coverage, dtype=bool),
        [each for each in verdicts if each is not None],
        [headings[place] for place in columns] if header else None,
        cells[labels[-1]] if labels and any(cells[labels[-1]]) else None,
    )


def _without_remarks(source: Source, rows: Sequence[SheetRow]) -> Sequence[SheetRow]:
    """Titles above the table and notes below it fill one cell."""
    wide = [place for place, row in enumerate(rows) if row.width > 1 and len(row.filled) > 1]
    if not wide:
        source.fail(None, "there is no table in this file" if rows else "the file is empty")
    last = max(place for place, row in enumerate(rows) if row.width > 1)
    return rows[wide[0] : last + 1]


def _is_header(first: SheetRow, others: Sequence[SheetRow]) -> bool:
    """A heading may be a word such as "error", and components may be numbered."""
    name, *middle, last = (cell.lower() for cell in first.cells[: first.width])
    return (
        last not in _VERDICTS
        or name in ("test", "name")
        or any(_mark(cell) is None for cell in middle)
        or not any(row.filled[-1].lower() in _VERDICTS for row in others or [first])
    )


def _names_tests(heading: str, cells: Sequence[str], is_text: bool) -> bool:
    """A component may be called `name`, but its column would not be of serial numbers."""
    return bool(_TEST_HEADING.fullmatch(heading.lower())) and (
        is_text or not heading or not any(cells) or len(set(cells)) == len(cells)
    )


def _mark(cell: str) -> bool | None:
    count = _COUNT.fullmatch(cell)
    return bool((count[1] or count[2]).strip("0.,")) if count else _MARKS.get(cell.lower())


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
    if (truth := _mark(cell) if cell else None) is None:
        source.fail(row.line, f"{shown(row.cells[place])} is no verdict, such as pass or fail")
    if one_fails is None:
        cause = f"{shown(row.cells[place])} may mean pass or fail"
        source.fail(row.line, f"{cause}; head the column `failed` or `passed`")
    return truth == one_fails
