"""Choosing the reader for a system's file."""

import re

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

    `probability` and `stuck_at` go to each gate of a netlist; see `gate`.
    """
    source = load(path)
    suffix = source.path.suffix.lower()
    if suffix == ".bench" or (suffix != ".toml" and _NETLIST_LINE.search(source.data)):
        gate(
            "buf", 1, probability=probability, stuck_at=stuck_at
        )  # their faults are not the file's
        return read_netlist(source, probability, stuck_at)
    if probability is not None or stuck_at is not None:
        source.fail(None, "a model file states its own priors; the options are for netlists")
    return read_model(source)
