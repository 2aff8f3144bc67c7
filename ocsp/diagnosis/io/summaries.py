"""Rows of totals and averages below a log, which may well look like readings."""

import math
from collections.abc import Sequence

from ocsp.diagnosis.io.columns import Columns
from ocsp.diagnosis.io.sheets import SheetRow
from ocsp.model.errors import shown

_TOTALS = {"total", "totals", "grand total", "sum"}
_MEANS = {"average", "avg", "mean"}
_OTHERS = {"min", "minimum", "max", "maximum", "median", "std", "stdev", "count"}
_STATISTICS = _TOTALS | _MEANS | _OTHERS
_ROUNDING = 0.02  # relative


def without_summary(
    columns: Columns, rows: list[SheetRow]
) -> tuple[list[SheetRow], list[tuple[int, str]]]:
    """The rows that are observations, and warnings by line.

    A caption alone does not decide, since a test case may be called "sum" or "average".
    """
    if not columns.places or columns.places[0] == 0:  # no room for a caption
        return rows, []

    def caption(row: SheetRow) -> str:
        return next(filter(None, row.cells[: columns.places[0]]), "").lower().rstrip(":")

    start = len(rows)
    for at in reversed(range(len(rows))):
        if caption(rows[at]) in _STATISTICS:
            start = at
        elif any(_cell(rows[at], place) for place in columns.places):  # a closing note has none
            break
    above, summary = rows[:start], rows[start:]
    sums = [row for row in summary if caption(row) in _TOTALS | _MEANS]
    if not above or not sums:
        return rows, []
    has_names = any(caption(row)[:1].isalpha() for row in above)
    if not has_names or any(_sums_up(columns, above, r, caption(r) in _MEANS) for r in sums):
        cause = "from this row on, the table is taken for a summary, and is left out"
        return above, [(summary[0].line, cause)]
    cause = f"the row {shown(caption(sums[0]))} does not sum up those above, so it is read"
    return rows, [(sums[0].line, f"{cause}; if it is no observation, remove it")]


def _sums_up(columns: Columns, above: Sequence[SheetRow], row: SheetRow, is_mean: bool) -> bool:
    """Whether the row cannot be readings, or has the sum or the mean of each column."""
    if False in columns.fit(row.cells):
        return True
    for place in columns.places:
        if not (cell := _cell(row, place)):
            continue
        numbers = [n for each in above if (n := _number(_cell(each, place))) is not None]
        expected = sum(numbers) / len(numbers) if is_mean and numbers else sum(numbers)
        if (found := _number(cell)) is None or not math.isclose(found, expected, rel_tol=_ROUNDING):
            return False
    return True


def _cell(row: SheetRow, place: int) -> str:
    return row.cells[place] if place < len(row.cells) else ""


def _number(cell: str) -> float | None:
    try:
        number = float(cell.replace(",", "."))
    except ValueError:
        return None
    return number if math.isfinite(number) else None
