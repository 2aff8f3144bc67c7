"""Choosing the reader for a system's file."""

import re

from ocsp.diagnosis.io.bench import read_bench
from ocsp.diagnosis.io.catalog import read_catalog
from ocsp.diagnosis.io.kinds import CATALOG, MODEL, NETLIST, expecting
from ocsp.diagnosis.io.modelfile import read_model
from ocsp.diagnosis.io.netlist import Netlist
from ocsp.diagnosis.model.gates import gate
from ocsp.diagnosis.model.system import System
from ocsp.formats.source import Path, load

_NETLIST_LINE = re.compile(rb"^\s*(?:input|output)\s*\(", re.IGNORECASE | re.MULTILINE)


def read_system(
    path: Path, *, probability: float | None = None, stuck_at: float | None = None
) -> System:
    """Read a netlist (.bench, DXC .xml) or a .toml model, told apart by suffix or else by content.

    Args:
        path: The file, which may be compressed, or "-" for standard input.
        probability: For a netlist, each gate's chance to be broken.
        stuck_at: For a netlist, gives each gate two stuck-at modes of this probability.

    Returns:
        The system.

    Raises:
        FormatError: If the file cannot be read, or is of another format.
        InputError: If a probability is out of range.
    """
    advice = "systems are read from .bench, .xml and .toml files"
    with expecting(path, (NETLIST, CATALOG, MODEL), advice):
        source = load(path)
        suffix = source.path.suffix.lower()
        is_xml = suffix == ".xml" or source.data.lstrip().startswith(b"<")
        if (
            is_xml
            or suffix == ".bench"
            or (suffix != ".toml" and _NETLIST_LINE.search(source.data))
        ):
            # A fault in the priors is the caller's, and must not be blamed on a line.
            gate("buf", 1, probability=probability, stuck_at=stuck_at)
            netlist = Netlist(source, probability, stuck_at)
            (read_catalog if is_xml else read_bench)(source, netlist)
            return netlist.finish()
        system = read_model(source)
    if probability is not None or stuck_at is not None:
        source.fail(None, "a model file states its own priors; the options are for netlists")
    return system
