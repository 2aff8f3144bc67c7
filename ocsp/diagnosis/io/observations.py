"""Observations from a log, with a column for each signal and a row for each time, or typed."""

from collections.abc import Iterable, Sequence
from itertools import compress, count, pairwise

from ocsp.diagnosis.io.body import UNITS, Body
from ocsp.diagnosis.io.columns import Columns, Signals, complaint, without_errors
from ocsp.diagnosis.io.delimited import delimited_sheet
from ocsp.diagnosis.io.headers import HeaderFinder
from ocsp.diagnosis.io.scenario import scenario_rows
from ocsp.diagnosis.io.sheets import Sheet, SheetRow, checked
from ocsp.diagnosis.io.splitting import load_table
from ocsp.diagnosis.io.streams import EMPTY_START, has_json_lines, is_gap, read_json_lines
from ocsp.diagnosis.io.summaries import without_summary
from ocsp.diagnosis.io.workbook import best_sheet, settle_cells
from ocsp.diagnosis.io.xlsx.worksheet import MOST_CELLS
from ocsp.diagnosis.model.arguments import require_instance, require_path, require_truth
from ocsp.diagnosis.model.labels import name_of
from ocsp.diagnosis.model.system import System
from ocsp.formats import foreign
from ocsp.formats.expecting import beginning, expecting
from ocsp.formats.source import Path, Source
from ocsp.model.errors import FormatError, InputError, shown
from ocsp.model.expressions import Label
from ocsp.runtime.run import Run

_ZIP = b"PK\x03\x04"
_LONGEST_GAP = 10_000  # blank rows of a sheet, in a sequence


def read_observations(
    path: Path, system: System, *, strict: bool = False, sequence: bool = False
) -> list[dict[str, Label]]:
    """Read a CSV file, an .xlsx workbook or a DXC scenario (.scn).

    An empty cell, "NA", "-" and their like mean that the signal was not observed, unless they are
    labels of it. Columns that name no signal are ignored, with one FormatWarning.

    Args:
        path: The file, or "-" for CSV on standard input.
        system: The system whose signals the columns name.
        strict: Refuse the columns that name no signal.
        sequence: The rows are steps, for a `Tracker`. A row of empty cells is then a step without
            readings, unless no other follows. The file may also have a JSON object in each line.

    Returns:
        Each row's labels by signal.

    Raises:
        FormatError: If the file cannot be read, no column names a signal, or a cell holds no
            label of its signal.
    """
    return read_observations_within(Run(), path, system, strict=strict, sequence=sequence)


def read_observations_within(
    run: Run, path: Path, system: System, *, strict: bool = False, sequence: bool = False
) -> list[dict[str, Label]]:
    """`read_observations`, as a part of a run that may be stopped."""
    if require_truth("sequence", sequence) and has_json_lines(require_path(path)):
        signals = require_instance("the system", system, System).signals
        return read_json_lines(load_table(path, run), signals, require_truth("strict", strict))
    return without_errors(read_rows(path, system, strict, sequence, run))


def read_rows(
    path: Path, system: System, strict: bool, keeps_gaps: bool = False, run: Run | None = None
) -> list[dict[str, Label] | FormatError]:
    """Like `read_observations`, but a fault in one row takes that row's place."""
    signals = require_instance("the system", system, System).signals
    strict = require_truth("strict", strict)
    advice = "observations are read from CSV, .xlsx and .scn files"
    name, kinds = require_path(path), (foreign.TABLE, foreign.WORKBOOK, foreign.SCENARIO)
    with expecting(name, kinds, advice) as is_doubtful:
        is_workbook = beginning(name).startswith(_ZIP)
        source = Source(name, b"", run=run or Run()) if is_workbook else load_table(name, run)
        if foreign.SCENARIO.fits(source.path.suffix, source.data):
            return scenario_rows(source, signals, strict)
        finder = HeaderFinder(signals)
        sheet = best_sheet(source, finder.merit) if is_workbook else delimited_sheet(source, finder)
        header, rows, remarks = _table(source, sheet, finder, signals, keeps_gaps)
        columns = Columns(header.cells, signals)
        try:
            if not any(columns.names):
                sheet.require_calculated(header, range(header.width))
            columns.require_a_signal()
        except InputError as error:
            source.fail(header.line, str(error))
        if not rows:
            source.fail(header.line, "there is a header but no observation")
        unnamed = [sheet.numbers[place] - 1 for place in _unnamed(source, header, rows)]
        settle_cells(source, sheet, rows, set(columns.places))
        if cause := complaint(columns.ignored, unnamed, signals, strict):
            (source.fail if strict or is_doubtful else source.warn)(header.line, cause)
        found = [_observation(source, sheet, columns, row) for row in rows]
        if is_doubtful:
            without_errors(found)
        for line, remark in remarks:
            source.warn(line, remark)
        if keeps_gaps and not found[0]:
            source.warn(rows[0].line, EMPTY_START)
    return found


def parse_readings(settings: Iterable[str], system: System) -> dict[str, Label]:
    """Readings typed as name=value, several of them with commas in between."""
    pairs = [item.rpartition("=") for text in settings for item in text.split(",") if item.strip()]
    signals = system.signals
    for name, _, value in pairs:
        if not name or not value.strip():
            raise InputError(f"a reading has the form name=value, not {shown(name or value)}")
    columns = Columns([name_of("signal", signals, name.strip()) for name, _, _ in pairs], signals)
    return columns.observation(value for _, _, value in pairs)


def _table(
    source: Source, sheet: Sheet, finder: HeaderFinder, signals: Signals, keeps_gaps: bool
) -> tuple[SheetRow, list[SheetRow], list[tuple[int, str]]]:
    """The header, the rows of readings, and warnings by line. A gap is a row without cells."""
    table = finder.table(sheet.rows)
    if not table:
        source.fail(None, "the file is empty")
    header, *rows = table
    remarks = []
    if lost := finder.passed_over(sheet.rows[: -len(table)]):
        cause = f"the table begins in line {header.line}, so the readings above it are left out"
        remarks.append((lost.line, cause))
    body = Body(finder, header, signals)
    rows = list(filter(body.is_observation, checked(source, rows)))
    remarks += [(row.line, UNITS) for row in body.units]
    rows, about_summary = without_summary(body.columns, rows)
    remarks += about_summary
    if keeps_gaps and rows:
        # Blank rows above the units belong to the header.
        begin = body.units[-1].line if body.units else header.line
        gaps = _gaps(source, [row for row in table if begin <= row.line <= rows[-1].line])
        rows = sorted([*rows, *(SheetRow(line, []) for line in gaps)], key=lambda row: row.line)
    return header, rows, remarks


def _gaps(source: Source, table: Sequence[SheetRow]) -> list[int]:
    """The lines between these rows that have cells, all of them empty."""
    spans = [range(above.line + 1, below.line) for above, below in pairwise(table)]
    if source.data:
        texts = source.text().split("\n")
        return [line for span in spans for line in span if is_gap(texts[line - 1])]
    gaps: list[int] = []
    for span in spans:
        gaps += span
        if len(span) > _LONGEST_GAP:
            cause = f"{len(span):,} blank rows come before this one, and each would be a step"
            source.fail(span.stop, f"{cause}; the limit is {_LONGEST_GAP:,}")
        if len(gaps) * len(table[0].cells) > MOST_CELLS:
            cause = f"the blank rows, which are steps, span more than {MOST_CELLS:,} cells"
            source.fail(span.stop, f"{cause}, which is the limit for a workbook")
    return gaps


def _unnamed(source: Source, header: SheetRow, rows: Sequence[SheetRow]) -> list[int]:
    """The places of the columns that have values but no heading."""
    blank = {place for place, heading in enumerate(header.cells) if not heading}
    found: set[int] = set()
    for row in checked(source, rows if blank else ()):
        found.update(blank.intersection(compress(count(), row.cells)))
    return sorted(found)


def _observation(
    source: Source, sheet: Sheet, columns: Columns, row: SheetRow
) -> dict[str, Label] | FormatError:
    source.run.check()
    try:
        # The header may lack a cell anywhere, which would put readings under the wrong signals.
        if any(row.cells[len(columns.names) :]):
            last = shown(row.filled[-1])
            raise InputError(f"column {row.width} has the value {last}, beyond the header's end")
        sheet.require_calculated(row, columns.places)
        return columns.observation(row.cells)
    except InputError as error:
        return FormatError(source.name, row.line, str(error))
