"""Choosing the reader for a system's file."""

import re

from ocsp.diagnosis.io.kinds import MODEL, NETLIST, expecting
from ocsp.diagnosis.io.modelfile import read_model
from ocsp.diagnosis.io.netlist import read_netlist
from ocsp.diagnosis.model.gates import gate
from ocsp.diagnosis.model.system import System
from ocsp.formats.source import Path, load

_NETLIST_LINE = re.compile(rb"^\s*(?:input|output)\s*\(", re.IGNORECASE | re.MULTILINE)


def read_system(
    path: Path, *, probability: float | None = None, stuck_at: float | None = None
) -> System:
    """Read a .bench netlist or a .toml model, told apart by suffix or else by content.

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
    with expecting(path, (NETLIST, MODEL), "systems are read from .bench and .toml files"):
        source = load(path)
        suffix = source.path.suffix.lower()
        if suffix == ".bench" or (suffix != ".toml" and _NETLIST_LINE.search(source.data)):
            # A fault in the priors is the caller's, and must not be blamed on a line.
            gate("buf", 1, probability=probability, stuck_at=stuck_at)
            return read_netlist(source, probability, stuck_at)
        system = read_model(source)
    if probability is not None or stuck_at is not None:
        source.fail(None, "a model file states its own priors; the options are for netlists")
    return system
