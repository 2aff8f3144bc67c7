"""`write`: choosing the format, and putting the file and its map in place."""

import os
from contextlib import ExitStack
from importlib import import_module
from pathlib import PurePath

from ocsp.encodings.choice import STYLES
from ocsp.formats.destination import replacing
from ocsp.formats.registry import WRITERS, Writer, format_named
from ocsp.formats.source import COMPRESSED_SUFFIXES, Path, require_path, uncompressed
from ocsp.model.documents import to_json
from ocsp.model.errors import InputError, shown, unknown_name
from ocsp.model.plain import plain
from ocsp.model.problem import Problem, require_problem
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
    """Write a file with the same best solutions, for another solver.

    An existing file is replaced only once the new one is whole.

    Args:
        problem: The problem, whose costs must add up.
        path: The file, which is compressed if its name ends in .gz, .xz or .bz2.
        format: The name of its format, such as "wcnf". By default the suffix tells.
        encoding: How constraints become clauses, where the format needs any; as for `solve`.
        map: A JSON file to write as well, which tells how the written variables and costs lead
            back to the problem's.

    Raises:
        InputError: An argument is wrong, the format cannot hold the problem, or a file cannot
            be written.
    """
    problem = plain(require_problem(problem))
    path = require_path("the file to write", path)
    map = None if map is None else require_path("the map", map)
    writer = _writer(path, format)
    compression = COMPRESSED_SUFFIXES.get(PurePath(path).suffix.lower())
    if not isinstance(encoding, str) or encoding not in STYLES:
        raise InputError(unknown_name("encoding", encoding, STYLES))
    if not isinstance(problem.valuation, Additive):
        raise InputError("these formats add costs up, which this valuation does not")
    if map is not None and os.path.realpath(map) == os.path.realpath(path):
        raise InputError("the map needs a file of its own")
    if problem.store.truncation:
        raise InputError("these formats cannot hold unbounded integers; declare bounds for them")
    lines, mapping = writer(problem, scale_of(problem), encoding)
    with ExitStack() as stack:
        if map is not None:
            stack.enter_context(replacing(map)).write(
                f"{to_json(mapping.document(problem))}\n".encode()
            )
        stream = stack.enter_context(replacing(path))
        if compression:
            stream = stack.enter_context(import_module(compression).open(stream, "wb"))
        stream.writelines(line.encode() for line in lines)


def _writer(path: str, format: str | None) -> Writer:
    wanted = uncompressed(path).suffix if format is None else format
    if (name := format_named(wanted)) and name in WRITERS:
        return WRITERS[name]
    is_missing = format is None and not wanted
    cause = (
        "no suffix tells the format" if is_missing else f"cannot write the format {shown(wanted)}"
    )
    raise InputError(f"{path}: {cause}; choose from {', '.join(WRITERS)}")
