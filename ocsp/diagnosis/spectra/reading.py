"""Spectra from files: GZoltar's matrix, with its names beside it, and tables with a header."""

import io
import os
import re
import time
from pathlib import PurePath
from threading import Event

import numpy as np

from ocsp.diagnosis.io.sheets import Sheet, trimmed
from ocsp.diagnosis.io.splitting import load_table
from ocsp.diagnosis.io.workbook import best_sheet
from ocsp.diagnosis.limits import supervisor_for
from ocsp.diagnosis.model.arguments import require_path
from ocsp.diagnosis.spectra.likelihood import Bools
from ocsp.diagnosis.spectra.report import SpectrumReport
from ocsp.diagnosis.spectra.spectrum import Spectrum
from ocsp.diagnosis.spectra.tables import Table, delimited_rows, has_verdicts, read_table
from ocsp.formats import foreign
from ocsp.formats.expecting import beginning, expecting
from ocsp.formats.source import COMPRESSED_SUFFIXES, Path, Source, uncompressed
from ocsp.model.errors import FormatError, InputError, LimitReached, shown
from ocsp.model.results import Status
from ocsp.runtime.run import Run

_MATRIX_ROW = re.compile(rb"\s*(?>\d++[ \t]++)++[-+][ \t]*(?:\n|\Z)")
_MOST_BYTES = 500_000_000
_NAME_HEADINGS = ("name", "names", "component", "components", "element", "statement", "line")
_QUOTED = re.compile(r'"((?:[^"]|"")*)"')


def is_spectrum(path: str, is_alone: bool) -> bool:
    """Whether a file that was given as a model is a spectrum. A table is, if it comes alone."""
    name = uncompressed(path)
    is_table = any(kind.fits(name.suffix, b"") for kind in (foreign.TABLE, foreign.WORKBOOK))
    return (
        foreign.SPECTRUM.fits(name.suffix, beginning(path))
        or name.name.lower() in ("matrix", "matrix.txt", "spectra")
        or (is_table and is_alone)
    )


def read_spectrum(path: Path, names: Path | None = None) -> Spectrum:
    """Read a matrix of tests by components, with a verdict for each test.

    Args:
        path: A CSV file or .xlsx workbook with a header, or GZoltar's matrix, whose rows end in
            + or -. It may be compressed, or "-" for standard input.
        names: For a matrix without a header, a file with a component's name on each line. By
            default the .spectra file beside it, if there is one.

    Returns:
        The spectrum.

    Raises:
        FormatError: If a file cannot be read, or the verdicts cannot be told.
    """
    return read_spectrum_within(Run(), path, names)


def read_spectrum_within(run: Run, path: Path, names: Path | None = None) -> Spectrum:
    """`read_spectrum`, as a part of a run that may be stopped."""
    given, listing = require_path(path), None if names is None else require_path(names)
    if _role(uncompressed(given)) == "spectra":
        matrix = listing or _beside(given, "matrix")
        if matrix is None:
            Source(given, b"").fail(None, "this names the components; give the matrix")
        given, listing = matrix, given
    kinds = (foreign.SPECTRUM, foreign.TABLE, foreign.WORKBOOK)
    with expecting(given, kinds, "spectra are read from .matrix, CSV and .xlsx files"):
        if beginning(given).startswith(b"PK\x03\x04"):
            source = Source(given, b"", run=run)
            table = read_table(source, best_sheet(source, has_verdicts))
        elif _MATRIX_ROW.match((source := load_table(given, run, _MOST_BYTES)).data):
            table = _matrix(source)
        else:
            table = read_table(source, Sheet(delimited_rows(source)))
    if table.components is None and (listing := listing or _beside(given, "spectra")):
        table = _named(table, load_table(listing, run))
    elif listing:
        source.fail(None, "this table names its components, so it takes no other file")
    try:
        return Spectrum(
            table.coverage, table.failed, components=table.components, tests=table.tests
        )
    except InputError as error:
        raise FormatError(source.name, None, str(error)) from None


def diagnose_file(
    path: Path,
    names: Path | None,
    top: int | None,
    probability: float,
    time_limit: float | None,
    stop: Event | None,
) -> tuple[Spectrum | None, SpectrumReport]:
    """With one time limit for reading and searching. The spectrum is None if it ended the first."""
    supervisor = supervisor_for(time_limit, stop)
    try:
        spectrum = supervisor.call(lambda: read_spectrum_within(supervisor.run, path, names))
    except LimitReached as limit:
        nothing = SpectrumReport(Status.UNKNOWN, (), (), False, False, "nothing", (), limit.reason)
        return None, nothing
    left = None if time_limit is None else max(0, supervisor.deadline - time.monotonic())
    return spectrum, spectrum.diagnose(top, probability=probability, time_limit=left, stop=stop)


def _role(path: PurePath) -> str:
    """GZoltar's files are `matrix` and `spectra`, or have that as their stem or suffix."""
    is_plain = path.name.lower() in ("matrix", "matrix.txt", "spectra")
    return (path.stem if is_plain else path.suffix[1:]).lower()


def _beside(name: str, role: str) -> str | None:
    path = uncompressed(name)
    others = [path.with_suffix(f".{role}")]
    if path.stem.lower() in ("matrix", "spectra"):
        others += [path.with_name(role + suffix) for suffix in ("", ".txt", ".csv")]
    names = (f"{other}{suffix}" for other in others for suffix in ("", *COMPRESSED_SUFFIXES))
    return next(filter(os.path.isfile, names), None)


def _matrix(source: Source) -> Table:
    rows: list[Bools] = []
    failed = []
    for line, text in enumerate(io.BytesIO(source.data), 1):
        source.run.check()
        if not (text := text.strip()):
            continue
        if text[-1:] not in b"+-" or text[:-1].translate(None, b"0123456789 \t"):
            source.fail(line, "a row has a count for each component, and then + or -")
        if not text[1::2].strip(b" ") and not text[:-1:2].translate(None, b"01"):  # the usual form
            rows.append(np.frombuffer(text[:-1:2], np.uint8) == ord("1"))
        else:
            rows.append(np.array([bool(count.strip(b"0")) for count in text[:-1].split()], bool))
        if len(rows[-1]) != len(rows[0]):
            source.fail(line, f"this row has {len(rows[-1])} components, the first {len(rows[0])}")
        failed.append(text.endswith(b"-"))
    return Table(np.array(rows), failed)


def _names(listing: Source, count: int) -> list[str]:
    lines = filter(None, map(trimmed, listing.text().split("\n")))
    # A spreadsheet quotes a name that has a comma, as between the types of a method's parameters.
    names = [q[1].replace('""', '"') if (q := _QUOTED.fullmatch(n)) else n for n in lines]
    if names and names[0].lower() in _NAME_HEADINGS:
        # A heading that is taken for a name gives every column its neighbour's.
        is_gzoltar = any("#" in name for name in names)
        if len(names) != count or is_gzoltar or listing.path.name.lower() == "spectra.csv":
            heading, *names = names
            if len(names) != count:
                cause = f"this names {len(names)} below its heading {shown(heading)}"
                listing.fail(None, f"the matrix has {count} components, but {cause}")
        else:
            cause = f"{shown(names[0])} is taken for a component; if it is a heading"
            listing.warn(1, f"{cause}, a name is missing and the others are misplaced")
    if len(names) != count:
        listing.fail(None, f"the matrix has {count} components, but this names {len(names)}")
    return names


def _named(table: Table, listing: Source) -> Table:
    """GZoltar lists a line once for each method that has code on it. Those columns are joined."""
    names = _names(listing, table.coverage.shape[1])
    firsts: dict[str, int] = {}
    for place, name in enumerate(names):
        if firsts.setdefault(name, place) != place:
            table.coverage[:, firsts[name]] |= table.coverage[:, place]
    return table._replace(coverage=table.coverage[:, list(firsts.values())], components=[*firsts])
