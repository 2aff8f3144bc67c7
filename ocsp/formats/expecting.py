"""Naming a file of the wrong kind as such, where only some of the kinds in `foreign` will do."""

import codecs
import os
from collections.abc import Iterator
from contextlib import contextmanager

from ocsp.formats import foreign
from ocsp.formats.foreign import ForeignFormat
from ocsp.formats.registry import FORMATS
from ocsp.formats.source import uncompressed
from ocsp.model.errors import FormatError

_PROBLEM = ForeignFormat("a problem for `ocsp solve`", " ".join(f".{name}" for name in FORMATS))
# `solve` reads some JSON, so the table has no row for all of it.
_JSON = ForeignFormat("a JSON file", ".json .jsonl .ndjson", rb'\s*(?:\[\s*)?\{\s*"')
_KINDS = (_JSON, _PROBLEM, *foreign.BINARY, *foreign.TEXT)
_UNMISTAKABLE = (_JSON, foreign.CATALOG, foreign.XML, foreign.VERILOG, foreign.BLIF, foreign.OFFICE)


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
def expecting(path: str, kinds: tuple[ForeignFormat, ...], advice: str) -> Iterator[bool]:
    """Refuse a file that plainly is of another kind, or that looks it and cannot be read.

    Yields whether it has another kind's suffix, in which case the reader should forgive nothing.
    """
    start, suffix = beginning(path).removeprefix(codecs.BOM_UTF8), uncompressed(path).suffix.lower()
    if (found := foreign.by_content(start, _UNMISTAKABLE)) and found not in kinds:
        raise FormatError(path, None, f"this is {found.description}; {advice}")
    is_named_well = foreign.by_suffix(suffix, kinds) is not None
    claimed = None if is_named_well else foreign.by_suffix(suffix, _KINDS)
    try:
        yield claimed is not None
    except FormatError:
        if claimed and start and not found:
            cause = f"this is {claimed.description} ({suffix}); {advice}"
            raise FormatError(path, None, cause) from None
        # Under the right name, a mistake in the text is likelier than another format.
        other = foreign.by_content(start, foreign.BINARY if is_named_well else _KINDS)
        is_damaged = is_named_well and start.startswith(b"PK")  # a workbook is a ZIP archive
        if other is None or other in kinds or found or is_damaged:
            raise
        raise FormatError(path, None, f"this is {other.description}; {advice}") from None
