"""Where among the rows of a file the table of observations begins."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import dropwhile, pairwise

from ocsp.diagnosis.io.columns import Columns, Signals
from ocsp.diagnosis.io.escaping import by_cell
from ocsp.diagnosis.io.sheets import MOST_REMARKS, ROWS_BEFORE_HEADER, SheetRow
from ocsp.diagnosis.io.units import is_unit
from ocsp.diagnosis.model.labels import find_value, folded
from ocsp.diagnosis.model.ranges import Range

_NUMERIC = re.compile(r"[-+.,]*\d")


class HeaderFinder:
    """Above the header there may be titles and notes. Signals may have names such as "1"."""

    def __init__(self, signals: Signals) -> None:
        self._signals = signals
        self._names = set(map(folded, [*signals, *by_cell(signals)]))
        self._domains = set(signals.values())
        self._columns = lru_cache(8)(lambda headings: Columns(headings, signals))

    def named(self, row: SheetRow) -> int:
        """How many signals a row names."""
        return len(self._names_in(row))

    def merit(self, rows: Sequence[SheetRow]) -> int:
        """How many signals the header among these rows names."""
        return sum(map(self.named, self.table(rows)[:1]))

    def candidates(self, rows: Sequence[SheetRow]) -> Sequence[SheetRow]:
        """The rows that may be the header: the first to name a signal, and some after it."""
        first = next((at for at, row in enumerate(rows[:MOST_REMARKS]) if self.named(row)), 0)
        return rows[first : first + ROWS_BEFORE_HEADER]

    def table(self, rows: Sequence[SheetRow]) -> list[SheetRow]:
        """The header and the rows below it. No row may be blank."""
        if not rows:
            return []
        likeliest = max(self.candidates(rows), key=self.named)
        has_labels = self._has_labels(likeliest.filled)

        def is_title(row: SheetRow) -> bool:
            if row is likeliest or (self.named(row) and row.width >= likeliest.width):
                return False
            first = row.filled[0]
            if first.lower().startswith("sep=") or len(row.filled) < len(likeliest.filled):
                return True
            # This may be a mistyped header, with readings below it that happen to name signals.
            if has_labels:
                return " " in first and not self.named(row) and row.width != likeliest.width
            return " " in first or not self._has_labels(row.filled) or self._is_setting(row)

        table = list(dropwhile(is_title, rows))
        return table[self._true_header(table) :]

    def passed_over(self, above: Sequence[SheetRow]) -> SheetRow | None:
        """Among the rows above the header, one with readings under another header."""
        pairs = pairwise(above)
        return next((b for a, b in pairs if self.named(a) and self.has_readings(a, b)), None)

    def repeats(self, columns: Columns, row: SheetRow) -> bool:
        """Whether a row has only the signals' headings again, and could not be readings."""
        cells = []
        for heading, name, cell in zip(columns.headings, columns.names, row.cells):
            if name and cell:
                if cell != heading:
                    return False
                cells.append(cell)
        return not all(self._has_labels([cell]) for cell in cells)

    def has_readings(self, header: SheetRow, row: SheetRow) -> bool:
        columns = self._columns(tuple(header.cells))
        if len(header.filled) > 2 and not columns.names[0] and self._is_setting(row):
            return False
        return True in columns.fit(row.cells)

    def is_units(self, header: SheetRow, row: SheetRow) -> bool:
        """Whether a row has a unit, and nothing that is or may be meant as a reading."""
        columns = self._columns(tuple(header.cells))
        if True in (fit := columns.fit(row.cells)) or any(row.cells[len(header.cells) :]):
            return False
        # A dash is the unit of a plain number. A step would have its time beside it.
        has_unit = set(row.filled) == {"-"} and not columns.names[0] and not row.cells[0]
        for heading, name, cell, fits in zip(header.cells, columns.names, row.cells, fit):
            if cell == heading:  # merged with it
                continue
            has_labels = name is not None and not isinstance(self._signals[name], Range)
            if is_unit(cell):
                # Under a switch T is no tesla, and among remarks "in" is no inch.
                is_plain = cell == "s" or (len(cell) > 1 and cell != "in")
                is_remark = name is None and not is_unit(cell.strip("()"))  # such as "(idle)"
                has_unit |= (is_plain and not is_remark) or (name is not None and not has_labels)
            elif _NUMERIC.match(cell) or (has_labels and fits is False):
                return False
        return has_unit

    def _true_header(self, rows: Sequence[SheetRow]) -> int:
        """A remark may list the channels. Then the header follows before any readings do."""
        top = 0
        for place, row in enumerate(rows[1:MOST_REMARKS], 1):
            if not self.named(rows[top]) or self.has_readings(rows[top], row):
                break
            if self._replaces(rows[top], row):
                top = place
        return top

    def _replaces(self, header: SheetRow, row: SheetRow) -> bool:
        columns = self._columns(tuple(header.cells))
        names = self._names_in(row)
        if names.isdisjoint(self._names_in(header)) or False not in columns.fit(row.cells):
            return False
        if any(_NUMERIC.match(cell) and folded(cell) not in self._names for cell in row.cells):
            return False
        if len(names) > self.named(header):
            return True
        # Signals are often called v and a, whose units are V and A.
        is_spelled_so = sum(cell in self._signals for cell in row.cells) >= self.named(header)
        is_other = row.filled != header.filled and (is_spelled_so or not self.is_units(header, row))
        return is_other and not columns.names[0]

    def _names_in(self, row: SheetRow) -> set[str]:
        return self._names.intersection(map(folded, set(row.cells)))

    def _is_setting(self, row: SheetRow) -> bool:
        """Such as `Channels,1`, whose value may happen to be a label."""
        filled = row.filled
        return len(filled) == 2 and filled[0][0].isalpha() and not self._has_labels(filled[:1])

    def _has_labels(self, cells: Sequence[str]) -> bool:
        distinct = set(cells)
        return any(
            find_value(domain, cell) is not None for domain in self._domains for cell in distinct
        )
