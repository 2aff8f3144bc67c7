"""Steps that come one line at a time: as JSON objects, or as CSV below a header."""

import io
import json
from collections.abc import Iterable, Iterator
from functools import lru_cache, partial
from itertools import chain, dropwhile
from typing import AnyStr, NamedTuple, TypeAlias

from ocsp.diagnosis.io.body import UNITS, Body
from ocsp.diagnosis.io.columns import Columns, Signals, complaint, without_errors
from ocsp.diagnosis.io.delimited import DELIMITERS, best_delimiter, is_comment, without_comments
from ocsp.diagnosis.io.headers import HeaderFinder
from ocsp.diagnosis.io.sheets import ROWS_BEFORE_HEADER, SheetRow
from ocsp.diagnosis.io.splitting import first_rows, lines_in, split_rows
from ocsp.formats.expecting import beginning
from ocsp.formats.source import Source, decode, uncompressed
from ocsp.model.errors import FormatError, InputError, shown
from ocsp.model.expressions import Label

Row: TypeAlias = dict[str, Label]

EMPTY_START = "this row has no readings, and is step 0; if it is no step, remove it"

_SUFFIXES = (".jsonl", ".ndjson")
_BLANKS = " \t\r\n\ufeff\xa0\x1a"
_MARKS = (b"\xff\xfe", b"\xfe\xff")  # of UTF-16
_MOST_COMPLAINTS = 10
_LONGEST_LINE = 10_000_000


def has_json_lines(path: str) -> bool:
    start = beginning(path).translate(None, b"\0\xff\xfe\xef\xbb\xbf").lstrip()
    return uncompressed(path).suffix.lower() in _SUFFIXES or start.startswith(b"{")


def read_json_lines(source: Source, signals: Signals, strict: bool) -> list[Row]:
    rows: list[Row] = []
    for row in LineReader(source.name, signals, strict).rows(lines_in(source.text())):
        source.run.check()
        rows += without_errors([row])
    if not any(rows):
        source.fail(None, "no line has a reading of a signal")
    return rows


def is_gap(line: str) -> bool:
    """Whether a line of CSV has cells, all of them empty."""
    return bool(line.strip(" \r\n")) and not line.strip(DELIMITERS + '"\r\n')


def lines_of(stream: io.BufferedReader) -> Iterator[str]:
    """Each as soon as it has come."""
    if stream.peek(2).startswith(_MARKS):
        wide = io.TextIOWrapper(stream, "utf-16", errors="replace")
        return map(_whole, iter(partial(wide.readline, _LONGEST_LINE), ""))
    chunks = map(_whole, iter(partial(stream.readline, _LONGEST_LINE), b""))
    return (line for chunk in chunks for line in decode(chunk).rstrip("\r\n").split("\r"))


def _whole(line: AnyStr) -> AnyStr:
    if len(line) >= _LONGEST_LINE:
        raise InputError(f"a line of the stream reaches the limit of {_LONGEST_LINE:,} characters")
    return line


class _Line(NamedTuple):
    number: int
    text: str


class LineReader:
    def __init__(self, name: str, signals: Signals, strict: bool) -> None:
        self._source, self._signals, self._strict = Source(name, b""), signals, strict
        self._finder = HeaderFinder(signals)
        self._columns = lru_cache(64)(self._matched)
        self._complaints: set[str] = set()
        self._line, self._has_begun = 0, False
        self._body: Body | None = None
        """None if the lines are JSON."""
        self._delimiter = ","

    def rows(self, lines: Iterable[str]) -> Iterator[Row | FormatError]:
        """A fault in one line takes its place. Blank lines and comments are no steps."""
        numbered = (_Line(n, line.strip("\r\n\ufeff\x1a")) for n, line in enumerate(lines, 1))
        filled = (line for line in numbered if line.text.strip(_BLANKS) or is_gap(line.text))
        for number, text in chain(self._opening(filled), filled):
            self._line = number
            try:
                row = self._record(self._body, text) if self._body else self._object(text)
            except InputError as error:
                cause = error.cause if isinstance(error, FormatError) else str(error)
                yield FormatError(self._source.name, self._line, cause)
                continue
            if row is not None:
                yield row

    def _opening(self, lines: Iterator[_Line]) -> list[_Line]:
        """Find the header, if the lines are CSV, and return those that were read beyond it.

        A remark may look like a header, so the line after it decides. No line that is plainly a
        step is held back, since its sender may wait for the answer.
        """
        held: list[_Line] = []
        table: list[SheetRow] = []
        for line in lines:
            is_remark = _is_remark(line.text)
            if line.text.lstrip().startswith("{") and not (table and self._is_plain(table[0])):
                return [line]
            if is_remark and held and _is_remark(held[-1].text):
                held.pop()  # only the last comment may be the header
            held.append(line)
            if not is_remark:
                table = self._table(held)
                if self._is_settled(table, line) or len(held) > ROWS_BEFORE_HEADER:
                    break
        if not table:
            return []
        self._body = Body(self._finder, table[0], self._signals)
        try:
            self._body.columns.require_a_signal()
        except InputError as error:
            self._source.fail(table[0].line, str(error))
        return [line for line in held if line.number > table[0].line]

    def _table(self, held: list[_Line]) -> list[SheetRow]:
        source, finder = self._source, self._finder
        self._delimiter = best_delimiter(source, "\n".join(text for _, text in held), finder)
        split = (
            SheetRow(number, row.cells)
            for number, text in held
            for row in first_rows(source, [text], self._delimiter, 1)
        )
        rows = without_comments(split, self._delimiter, finder)
        table = list(dropwhile(lambda row: not finder.named(row), rows))
        # Where signals are numbered, the first readings may name more of them than the header.
        is_even = len(table) == 2 and len(table[0].cells) == len(table[1].cells)
        return table if is_even and finder.has_readings(*table) else finder.table(table) or rows

    def _is_settled(self, table: list[SheetRow], last: _Line) -> bool:
        if not table or not self._finder.named(header := table[0]):
            return False
        if is_gap(last.text):
            return self._delimiter != " " or self._is_plain(header)
        if (row := table[-1]) is header:
            return False
        is_alike = self._delimiter != " " and len(row.cells) == len(header.cells)
        return self._finder.has_readings(header, row) or self._is_plain(header) or is_alike

    def _is_plain(self, header: SheetRow) -> bool:
        """Whether a row begins with a signal's name, as no remark does."""
        return bool(self._finder.named(SheetRow(header.line, header.cells[:1])))

    def _record(self, body: Body, text: str) -> Row | None:
        """None for a line that is no step."""
        row = next(split_rows(self._source, [text], self._delimiter), SheetRow(self._line, [""]))
        if is_comment(row, self._delimiter, self._finder):
            return None
        if not body.is_observation(row):
            if body.units and body.units[-1] is row:
                self._source.warn(self._line, UNITS)
            return None
        is_first, self._has_begun = not self._has_begun, True
        headings = tuple(body.columns.headings)
        if row.width > len(headings):
            raise InputError(f"there are {len(row.cells)} cells, but {len(headings)} in the header")
        readings = self._columns(headings).observation(row.cells)
        if is_first and not readings:
            self._source.warn(self._line, EMPTY_START)
        return readings

    def _object(self, text: str) -> Row | None:
        if _is_remark(text) or not text.strip():
            return None
        try:
            # As pairs, so that a key that is given twice does not lose a reading.
            pairs = json.loads(text.strip(_BLANKS), object_pairs_hook=tuple)
        except (ValueError, RecursionError):
            pairs = None
        if not isinstance(pairs, tuple):
            raise InputError(f"expected a JSON object of readings, found {shown(text.strip())}")
        return self._columns(tuple(key for key, _ in pairs)).observation(v for _, v in pairs)

    def _matched(self, headings: tuple[str, ...]) -> Columns:
        columns = Columns(headings, self._signals)
        cause = complaint(columns.ignored, (), self._signals, self._strict)
        if cause and self._strict:
            raise InputError(cause)
        if cause and cause not in self._complaints and len(self._complaints) < _MOST_COMPLAINTS:
            self._complaints.add(cause)
            self._source.warn(self._line, cause)
        return columns


def _is_remark(text: str) -> bool:
    """Whether a line is a comment, whatever the delimiter is."""
    return text.strip(_BLANKS).partition(" ")[0] in ("#", "//")
