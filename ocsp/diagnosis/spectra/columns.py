"""What each column of a spectrum's table holds: a component's counts, names, or something else."""

import re
from collections.abc import Sequence

import numpy as np

from ocsp.diagnosis.io.sheets import Sheet, SheetRow, Uncalculated
from ocsp.diagnosis.spectra.likelihood import Bools
from ocsp.diagnosis.spectra.measures import (
    may_be_measures,
    may_name_measure,
    names_measure,
    repeats_verdicts,
    some_of,
)
from ocsp.formats.source import Source
from ocsp.model.errors import shown

_TRUTHS = {"0": False, "false": False, "no": False, "1": True, "true": True, "yes": True}
_MARKS = {"": False, "n": False, "x": True, "y": True} | _TRUTHS
_COUNT = re.compile(r"(\d+(?:,\d{3})*)(?:[.,]0*)?|(\d(?:\.\d+)?)[eE]\+?\d+")
_ONE = re.compile(r"0*1(?:[.,]0*)?(?:[eE]\+?0+)?")
_FRACTION = re.compile(r"\d*[.,]\d+(?:[eE]-?\d+)?|\d+[eE]-\d+")
_TEST_HEADING = re.compile(r"|#|id|name|test(?:s|[ _]?(?:case|name|id))?")


def mark(cell: str) -> bool | None:
    """Whether a cell says that a test ran a component, or None if it says neither."""
    count = _COUNT.fullmatch(cell)
    return bool((count[1] or count[2]).strip("0.,")) if count else _MARKS.get(cell.lower())


class Column:
    def __init__(self, place: int, heading: str, rows: Sequence[SheetRow]) -> None:
        self.place, self.heading, self._rows = place, heading, rows
        cells = self.cells()
        self._meanings = meanings = {cell: mark(cell) for cell in set(cells)}
        self.marks: Bools = np.array([meanings[cell] for cell in cells], bool)

    def cells(self) -> list[str]:
        return [row.cells[self.place] for row in self._rows]

    @property
    def stray(self) -> SheetRow | None:
        """The first row whose cell is no count."""
        rows = self._rows if None in self._meanings.values() else ()
        return next((row for row in rows if self._meanings[row.cells[self.place]] is None), None)

    @property
    def awaits_calculation(self) -> bool:
        return any(isinstance(cell, Uncalculated) for cell in self._meanings)

    @property
    def is_text(self) -> bool:
        return {meaning for cell, meaning in self._meanings.items() if cell} == {None}

    @property
    def is_binary(self) -> bool:
        """Whether it only says yes and no."""
        return all(
            meaning is False or cell.lower() in _MARKS or _ONE.fullmatch(cell)
            for cell, meaning in self._meanings.items()
        )

    @property
    def varies(self) -> bool:
        return len(self._meanings) > 1

    @property
    def names_tests(self) -> bool:
        """A component may be called `name`, but its column would not be of serial numbers."""
        if not _TEST_HEADING.fullmatch(self.heading.lower()):
            return False
        if self.is_text or not any(self._meanings):
            return True
        is_serial = len(self._meanings) == len(self._rows)
        if self.heading:
            return is_serial
        # An index comes first. Any other column without a heading has lost its name.
        return (is_serial and self.place == 0) or (
            not self.is_binary and (is_serial or self.place == 0)
        )

    def is_measure(self, has_counts: bool) -> bool:
        """Whether it describes the tests, given whether the table's components have counts."""
        if may_name_measure(self.heading) and not self.is_binary:
            return names_measure(self.heading) or not has_counts or self.stray is not None
        fractions = [c for c, it in self._meanings.items() if it is None and _FRACTION.fullmatch(c)]
        return len(fractions) > 1 and 2 * len(fractions) > len(self._meanings)


def roles(
    source: Source, sheet: Sheet, line: int, columns: Sequence[Column], failed: Bools
) -> tuple[list[str] | None, list[Column]]:
    """The names of the tests, if a column has them, and the columns of the components."""
    labels, texts, measures, components = [], [], [], []
    has_counts = any(_counts_runs(source, column) for column in columns)
    for column in columns:
        source.run.check()
        is_verdict = repeats_verdicts(column.heading, column.marks, failed)
        is_needed = column.awaits_calculation and not may_name_measure(column.heading)
        if column.names_tests:
            labels.append(column)
        elif column.is_text and not is_needed:
            texts.append(column)
        elif column.is_measure(has_counts) or is_verdict:
            measures.append(column)
        else:
            components.append(column)
    if not labels and texts and texts[0] is columns[0] and not texts[0].is_measure(has_counts):
        labels.append(texts.pop(0))
    if not components:
        source.fail(line, "no column has counts of a component, so this only lists the tests")

    def warn(start: str, chosen: Sequence[Column], end: str = "") -> None:
        names = [shown(c.heading) if c.heading else str(sheet.numbers[c.place]) for c in chosen]
        if names:
            source.warn(line, f"{start}: {some_of(names)}{end}")

    unnamed = [column for column in components if not column.heading]
    warn("ignoring the columns without counts", texts)
    warn("ignoring the columns about the tests", measures, "; if one is a component, rename it")
    warn("taking these for components", _doubtful(components), "; if one is not, remove it")
    warn("naming the columns without a heading by their numbers", unnamed)
    named = [column for column in labels if any(column.cells()) and not column.awaits_calculation]
    named.sort(key=lambda column: bool(column.heading))
    return named[-1].cells() if named else None, components


def _counts_runs(source: Source, column: Column) -> bool:
    source.run.check()
    is_other = column.names_tests or may_name_measure(column.heading)
    return not is_other and not column.is_binary and column.stray is None


def _doubtful(components: Sequence[Column]) -> list[Column]:
    """Those that are headed as a measure is, or have numbers like one."""
    is_counting = np.array([not c.is_binary and c.stray is None for c in components])
    varies = np.array([column.varies for column in components])
    is_odd = may_be_measures(is_counting, varies, np.array([c.marks for c in components]).T)
    return [
        column
        for column, counts, odd in zip(components, is_counting, is_odd)
        if odd or (may_name_measure if counts else names_measure)(column.heading)
    ]
