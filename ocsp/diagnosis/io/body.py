"""Which of the rows below a header are observations, in a file and in a stream alike."""

from ocsp.diagnosis.io.columns import Columns, Signals
from ocsp.diagnosis.io.headers import HeaderFinder
from ocsp.diagnosis.io.sheets import SheetRow

UNITS = "this row is taken for units, which are not converted, and is left out"

_MOST_UNIT_ROWS = 3


class Body:
    """Sees each row once and in order, since a stream cannot look ahead."""

    def __init__(self, finder: HeaderFinder, header: SheetRow, signals: Signals) -> None:
        self._finder, self._header = finder, header
        self.columns = Columns(header.cells, signals)
        self.units: list[SheetRow] = []
        self._has_begun = False
        self._follows_header = True

    def is_observation(self, row: SheetRow) -> bool:
        # Files that were joined repeat the header, and so do headings that are merged downward.
        if self._finder.repeats(self.columns, row):
            self._follows_header = True
            return False
        if self._is_units(row):
            return False
        # A line that ends before the first signal's column is a note, such as "paused".
        if any(row.cells) and self.columns.places and len(row.cells) <= self.columns.places[0]:
            return False
        self._has_begun, self._follows_header = True, False
        return True

    def _is_units(self, row: SheetRow) -> bool:
        if any(row.cells == units.cells for units in self.units):
            # Among the readings, a row of dashes is a step at which nothing was observed.
            return self._follows_header or set(row.filled) != {"-"}
        if self._has_begun or len(self.units) == _MOST_UNIT_ROWS:
            return False
        if is_units := self._finder.is_units(self._header, row):
            self.units.append(row)
        return is_units
