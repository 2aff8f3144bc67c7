"""Where among the rows of a file the table of observations begins."""

from collections.abc import Sequence
from itertools import dropwhile

from ocsp.diagnosis.io.columns import Signals
from ocsp.diagnosis.io.sheets import ROWS_BEFORE_HEADER, SheetRow
from ocsp.diagnosis.model.labels import find_value, folded


class HeaderFinder:
    """Above the header there may be titles and notes. Signals may have names such as "1"."""

    def __init__(self, signals: Signals) -> None:
        self._names = set(map(folded, signals))
        self._domains = set(signals.values())

    def named(self, row: SheetRow) -> int:
        """How many signals a row names."""
        return len(self._names.intersection(map(folded, set(row.cells))))

    def merit(self, rows: Sequence[SheetRow]) -> int:
        """How many signals the header among these rows names."""
        return sum(map(self.named, self.table(rows)[:1]))

    def table(self, rows: Sequence[SheetRow]) -> list[SheetRow]:
        """The header and the rows below it. No row may be blank."""
        if not rows:
            return []
        likeliest = max(rows[:ROWS_BEFORE_HEADER], key=self.named)

        def is_title(row: SheetRow) -> bool:
            if row is likeliest or (self.named(row) and row.width >= likeliest.width):
                return False
            first = row.filled[0]
            if first.lower().startswith("sep=") or len(row.filled) < len(likeliest.filled):
                return True
            # This may be a mistyped header, with readings below it that happen to name signals.
            if self._has_labels(likeliest.filled):
                return " " in first and not self.named(row) and row.width != likeliest.width
            return " " in first or not self._has_labels(row.filled)

        return list(dropwhile(is_title, rows))

    def repeats(self, header: SheetRow, row: SheetRow) -> bool:
        """Whether a row is the header again, and could not be readings."""
        return row.filled == header.filled and not all(
            self._has_labels([cell]) for cell in row.cells if folded(cell) in self._names
        )

    def _has_labels(self, cells: Sequence[str]) -> bool:
        return any(
            find_value(domain, cell) is not None for domain in self._domains for cell in cells
        )
