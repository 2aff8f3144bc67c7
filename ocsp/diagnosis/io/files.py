"""Choosing the reader for a system's file."""

import re

from ocsp.diagnosis.io.bench import read_bench
from ocsp.diagnosis.io.blif.flattening import read_blif
from ocsp.diagnosis.io.catalog import read_catalog
from ocsp.diagnosis.io.modelfile import read_model
from ocsp.diagnosis.io.netlist import Netlist
from ocsp.diagnosis.model.arguments import require_path
from ocsp.diagnosis.model.system import System
from ocsp.formats import foreign
from ocsp.formats.expecting import expecting
from ocsp.formats.source import Path, Source, load
from ocsp.runtime.run import Run

_BENCH_LINE = re.compile(rb"^[ \t]*(?:input|output)\s*\(", re.IGNORECASE | re.MULTILINE)
_ADVICE = "systems are read from .bench, .v, .blif, .xml and .toml files"


def _read_verilog(source: Source, netlist: Netlist) -> None:
    from ocsp.diagnosis.io.verilog.modules import read_verilog

    read_verilog(source, netlist)


_NETLISTS = {
    foreign.BENCH: read_bench,
    foreign.VERILOG: _read_verilog,
    foreign.BLIF: read_blif,
    foreign.CATALOG: read_catalog,
    foreign.XML: read_catalog,
}


def read_system(
    path: Path, *, probability: float | None = None, stuck_at: float | None = None
) -> System:
    """Read a netlist or a .toml model, told apart by suffix or else by content.

    Args:
        path: The file, which may be compressed, or "-" for standard input. A netlist is .bench,
            structural Verilog, BLIF, or the XML of the Diagnostic Competition.
        probability: For a netlist, each gate's chance to be broken.
        stuck_at: For a netlist, gives each gate two stuck-at modes of this probability.

    Returns:
        The system.

    Raises:
        FormatError: If the file cannot be read, or is of another format.
        InputError: If a probability is out of range.
    """
    return read_system_within(Run(), path, probability=probability, stuck_at=stuck_at)


def read_system_within(
    run: Run, path: Path, *, probability: float | None = None, stuck_at: float | None = None
) -> System:
    """`read_system`, as a part of a run that may be stopped."""
    kinds = (*_NETLISTS, foreign.MODEL)
    with expecting(require_path(path), kinds, _ADVICE):
        source = load(path, run=run)
        kind = (
            foreign.by_suffix(source.path.suffix, kinds)
            or foreign.by_content(source.data, kinds)
            or (foreign.BENCH if _BENCH_LINE.search(source.data) else foreign.MODEL)
        )
        if kind in _NETLISTS:
            netlist = Netlist(source, probability, stuck_at)
            _NETLISTS[kind](source, netlist)
            return netlist.finish()
        system = read_model(source)
    if probability is not None or stuck_at is not None:
        source.fail(None, "a model file states its own priors; the options are for netlists")
    return system
