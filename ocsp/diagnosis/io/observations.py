"""Observations from CSV as people save it: a column for each signal, a row for each observation."""

import csv
import io
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import dropwhile, islice
from typing import TypeAlias

from ocsp.diagnosis.model.labels import name_of, value_of
from ocsp.diagnosis.model.system import System
from ocsp.formats.source import Path, Source, load
from ocsp.model.errors import FormatError, InputError
from ocsp.model.expressions import Label

Row: TypeAlias = tuple[int, list[str]]
"""A line number, and the trimmed cells up to the last that is not empty."""

_DELIMITERS = ",;\t| "
_ROWS_BEFORE_HEADER = 50


def read_observations(path: Path, system: System) -> list[dict[str, Label]]:
    """Each row's labels by signal. An empty cell is a signal that was not observed."""
    observations = []
    for row in read_rows(path, system):
        if isinstance(row, FormatError):
            raise row
        observations.append(row)
    return observations


def read_rows(path: Path, system: System) -> list[dict[str, Label] | FormatError]:
    """Like `read_observations`, but a fault in one row takes that row's place."""
    source, signals = load(path), system.signals
    (line, header), *rows = _table(source, signals)
    try:
        columns = [name_of("signal", signals, cell) if cell else None for cell in header]
    except InputError as error:
        source.fail(line, str(error))
    found: list[dict[str, Label] | FormatError] = []
    for line, cells in rows:
        try:
            found.append(_observation(columns, cells, signals))
        except InputError as error:
            if cells != header:  # files that were joined repeat it
                found.append(FormatError(source.name, line, str(error)))
    if not found:
        source.fail(line, "there is a header but no observation")
    return found


def parse_readings(settings: Iterable[str], system: System) -> dict[str, Label]:
    """Readings typed as name=value, several of them with commas in between."""
    pairs = [item.rpartition("=") for text in settings for item in text.split(",") if item.strip()]
    signals = system.signals
    for name, _, value in pairs:
        if not name or not value.strip():
            raise InputError(f"a reading has the form name=value, not {name or value!r}")
    columns = [name_of("signal", signals, name.strip()) for name, _, _ in pairs]
    return _observation(columns, [value for _, _, value in pairs], signals)


def _observation(
    columns: Sequence[str | None], cells: Sequence[str], signals: Mapping[str, Sequence[Label]]
) -> dict[str, Label]:
    observation: dict[str, Label] = {}
    for position, cell in enumerate(cells):
        if not cell:
            continue
        name = columns[position] if position < len(columns) else None
        if name is None:
            raise InputError(f"column {position + 1} has the value {cell!r} but names no signal")
        label = signals[name][value_of(name, signals[name], cell)]
        if observation.setdefault(name, label) != label:
            raise InputError(f"{name} is given twice, as {observation[name]} and as {label}")
    return observation


def _table(source: Source, signals: Collection[str]) -> list[Row]:
    """The header and the rows below it, split by the delimiter that shows most signals."""
    text = source.text()
    known = {name.casefold() for name in signals}

    def named(row: Row) -> int:
        return len(known.intersection(map(str.casefold, row[1])))

    def merit(delimiter: str) -> int:
        return max(map(named, islice(_rows(text, delimiter), _ROWS_BEFORE_HEADER)), default=0)

    try:
        rows = list(_rows(text, max(_DELIMITERS, key=merit)))
    except csv.Error as error:
        source.fail(None, f"this is not a CSV file: {error}")
    if not rows:
        source.fail(None, "the file is empty")
    # Above the header there may be titles: rows that are narrower than it, or that hold prose.
    # A row as wide as the header is not passed over, lest a mistyped header be taken for one.
    likeliest = max(rows[:_ROWS_BEFORE_HEADER], key=named)

    def is_title(row: Row) -> bool:
        filled = [cell for cell in row[1] if cell]
        prose = " " in filled[0] or filled[0].lower().startswith("sep=")
        return row is not likeliest and (prose or len(filled) < len(likeliest[1]))

    return list(dropwhile(is_title, rows))


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    for row in reader:
        cells = [cell.strip().strip("\ufeff\u200b") for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells and cells[0].split()[:1] != ["#"]:  # a comment, but not #N/A
            yield reader.line_num, cells
