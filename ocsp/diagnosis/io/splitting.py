"""Lines of CSV as rows of cells, within the limits on a table's size."""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import islice

from ocsp.diagnosis.io.sheets import SheetRow, trimmed
from ocsp.formats.limits import Limits
from ocsp.formats.source import Path, Source, load
from ocsp.model.errors import FormatError
from ocsp.runtime.run import Run

MOST_BYTES = 250_000_000
_MOST_LINES = 5_000_000
_MOST_COLUMNS = 250_000
_LINE = re.compile(r"[^\n]*\n|[^\n]+")


def load_table(path: Path, run: Run | None, most_bytes: int = MOST_BYTES) -> Source:
    """A table takes many times its size in memory, so its limits are below a problem's."""
    try:
        source = load(path, Limits(size=most_bytes), run)
    except FormatError as error:
        # The commands that read tables have no such option.
        cause = re.sub(r"raise it with --limit \w+=N(?:, or )?", "", error.cause).rstrip("; ")
        raise FormatError(error.file, error.line, cause) from None
    if source.data.count(b"\n") > _MOST_LINES:
        source.fail(None, f"this has more than {_MOST_LINES:,} lines, which is the limit")
    return source


def lines_in(text: str) -> Iterator[str]:
    return (match[0] for match in _LINE.finditer(text))


def split_rows(source: Source, lines: Iterable[str], delimiter: str) -> Iterator[SheetRow]:
    """The rows that are not blank. A row that spans lines has the number of its last."""
    has_ended, begun, delimiters = False, 1, 0  # `begun` and `delimiters` are of the present row

    def checked() -> Iterator[str]:
        nonlocal has_ended, delimiters
        for line in lines:
            source.run.check()
            delimiters += line.count(delimiter)
            if delimiters >= _MOST_COLUMNS:
                cause = f"this row has more than {_MOST_COLUMNS:,} cells, which is the limit"
                source.fail(begun, cause)
            yield line
        has_ended = True

    reader = csv.reader(checked(), delimiter=delimiter, skipinitialspace=True)
    trim = lru_cache(4096)(trimmed)  # there are millions of cells, and few kinds
    try:
        for row in reader:
            if has_ended and "\n" in row[-1].rstrip():
                source.fail(begun, "a quote is never closed, and would swallow the rows below it")
            if any(cells := list(map(trim, row))):
                yield SheetRow(reader.line_num, cells)
            begun, delimiters = reader.line_num + 1, 0
    except csv.Error as error:
        source.fail(begun, f"this is not a CSV file: {error}")


def first_rows(source: Source, lines: Iterable[str], delimiter: str, most: int) -> list[SheetRow]:
    """To try a delimiter. A fault ends the rows, since it may be the wrong one."""
    rows = []
    with suppress(FormatError):
        for row in islice(split_rows(source, lines, delimiter), most):
            rows.append(row)
    return rows
