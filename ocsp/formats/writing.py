"""`write`: choosing the format, and putting the file and its map in place."""

import os
from contextlib import ExitStack
from importlib import import_module
from pathlib import PurePath

from ocsp.encodings.choice import STYLES
from ocsp.formats.destination import replacing
from ocsp.formats.registry import WRITERS
from ocsp.formats.source import COMPRESSED_SUFFIXES, Path
from ocsp.model.documents import to_json
from ocsp.model.errors import InputError, unknown_name
from ocsp.model.problem import Problem
from ocsp.model.scaling import scale_of
from ocsp.model.valuations import Additive


def write(
    problem: Problem,
    path: Path,
    *,
    format: str | None = None,
    encoding: str = "auto",
    map: Path | None = None,
) -> None:
    """Write a .wcsp, .cfn or .wcnf file with the same best solutions, compressed if so named.

    `map` names a JSON file that tells how its variables and costs lead back to the problem's.
    """
    name = PurePath(path)
    compression = COMPRESSED_SUFFIXES.get(name.suffix.lower())
    format = (format or (name.with_suffix("") if compression else name).suffix[1:]).lower()
    if format not in WRITERS:
        raise InputError(f"{name}: {unknown_name('output format', format, WRITERS)}")
    if encoding not in STYLES:
        raise InputError(unknown_name("encoding", encoding, STYLES))
    if not isinstance(problem.valuation, Additive):
        raise InputError("these formats add costs up, which this valuation does not")
    if map is not None and os.path.realpath(map) == os.path.realpath(path):
        raise InputError("the map needs a file of its own")
    lines, mapping = WRITERS[format](problem, scale_of(problem), encoding)
    with ExitStack() as stack:
        if map is not None:
            stack.enter_context(replacing(map)).write(
                f"{to_json(mapping.document(problem))}\n".encode()
            )
        stream = stack.enter_context(replacing(path))
        if compression:
            stream = stack.enter_context(import_module(compression).open(stream, "wb"))
        stream.writelines(line.encode() for line in lines)
