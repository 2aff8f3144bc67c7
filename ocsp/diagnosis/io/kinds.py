"""Telling what kind of file was given, so that one of the wrong kind is named as such."""

import os
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from ocsp.diagnosis.model.arguments import require_path
from ocsp.formats.source import Path, Source
from ocsp.model.errors import FormatError


class FileKind(NamedTuple):
    description: str
    suffixes: str
    start: bytes | None = None
    """A pattern for how such a file begins, which no file of ours does."""


_COMMENTS = rb"(?:\s|\xef\xbb\xbf|(?:#|//).*+|/\*(?s:.*?)\*/)*+"

NETLIST = FileKind("a netlist", ".bench")
MODEL = FileKind("a TOML model", ".toml")
DELIMITED = FileKind("a table of observations", ".csv .tsv")
WORKBOOK = FileKind("an Excel workbook", ".xlsx .xlsm")
CATALOG = FileKind("an XML file", ".xml", _COMMENTS + rb"<\?xml")
SCENARIO = FileKind("a DXC scenario", ".scn")
_KINDS = (
    NETLIST,
    MODEL,
    DELIMITED,
    WORKBOOK,
    FileKind("a Verilog file", ".v .sv .vg", _COMMENTS + rb"(?:`timescale|module\s+\w+\s*[(;])"),
    FileKind("a BLIF file", ".blif", _COMMENTS + rb"\.model\s"),
    FileKind("a VHDL file", ".vhd .vhdl"),
    FileKind("an EDIF file", ".edif .edf .edn"),
    FileKind("an AIGER file", ".aig .aag"),
    SCENARIO,
    CATALOG,
    FileKind("a JSON file", ".json .jsonl .ndjson", _COMMENTS + rb'(?:\[\s*)?\{\s*"'),
    FileKind("a YAML file", ".yaml .yml"),
    FileKind("an Excel workbook in a binary format", ".xls .xlsb", rb"\xd0\xcf\x11\xe0"),
    FileKind("an OpenDocument spreadsheet", ".ods"),
    FileKind("a Parquet file", ".parquet"),
    FileKind("a PDF file", ".pdf", rb"%PDF-"),
    FileKind("a ZIP archive", ".zip"),
    FileKind("a Python script", ".py"),
    FileKind("a problem for `ocsp solve`", ".wcsp .cfn .uai .cnf .wcnf .opb .wbo"),
)


def beginning(path: str) -> bytes:
    """A file's first bytes. Nothing for a pipe, which can be read only once."""
    try:
        if path == "-" or not os.path.isfile(path):
            return b""
        with open(path, "rb") as stream:
            return stream.read(4096)
    except OSError:  # the reader says why
        return b""


@contextmanager
def expecting(path: Path, kinds: Collection[FileKind], advice: str) -> Iterator[bool]:
    """Refuse a file that begins like another kind, or that has its suffix and cannot be read.

    Yields whether it has such a suffix, in which case the reader should forgive nothing.
    """
    name = require_path(path)
    start = beginning(name)
    others = [kind for kind in _KINDS if kind not in kinds]
    for kind in others:
        if kind.start and re.match(kind.start, start):
            raise FormatError(name, None, f"this is {kind.description}; {advice}")
    suffix = Source(name, b"").path.suffix.lower()
    claimed = next((kind for kind in others if suffix in kind.suffixes.split()), None)
    try:
        yield claimed is not None
    except FormatError:
        if claimed is None or not start:
            raise
        cause = f"this is {claimed.description} ({suffix}); {advice}"
        raise FormatError(name, None, cause) from None
