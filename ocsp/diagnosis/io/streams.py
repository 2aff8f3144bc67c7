"""Steps that come one line at a time: as JSON objects, or as CSV below a header."""

import csv
import io
import json
import warnings
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, islice
from typing import TypeAlias

from ocsp.diagnosis.io.columns import Columns, Signals, complaint, without_errors
from ocsp.diagnosis.io.sheets import ROWS_BEFORE_HEADER
from ocsp.formats.expecting import beginning
from ocsp.formats.source import Source, decode, uncompressed
from ocsp.model.errors import FormatError, FormatWarning, InputError, shown
from ocsp.model.expressions import Label

Row: TypeAlias = dict[str, Label]

EMPTY_START = "this row has no readings, and is step 0; if it is no step, remove it"

_SUFFIXES = (".jsonl", ".ndjson")
_DELIMITERS = ",;\t| "
_BLANKS = " \t\r\n\ufeff\xa0\x1a"
_MARKS = (b"\xff\xfe", b"\xfe\xff")  # of UTF-16
_MOST_COMPLAINTS = 10


def has_json_lines(path: str) -> bool:
    start = beginning(path).translate(None, b"\0\xff\xfe\xef\xbb\xbf").lstrip()
    return uncompressed(path).suffix.lower() in _SUFFIXES or start.startswith(b"{")


def read_json_lines(source: Source, signals: Signals, strict: bool) -> list[Row]:
    rows = without_errors(LineReader(source.name, signals, strict).rows(source.text().split("\n")))
    if not any(rows):
        source.fail(None, "no line has a reading of a signal")
    return rows


def is_gap(line: str) -> bool:
    """Whether a line of CSV has cells, all of them empty."""
    return bool(line.strip(" \r\n")) and not line.strip(_DELIMITERS + '"\r\n')


def lines_of(stream: io.BufferedReader) -> Iterator[str]:
    """Each as soon as it has come."""
    if stream.peek(2).startswith(_MARKS):
        return io.TextIOWrapper(stream, "utf-16", errors="replace")
    return (line for chunk in stream for line in decode(chunk).rstrip("\r\n").split("\r"))


class LineReader:
    def __init__(self, name: str, signals: Signals, strict: bool) -> None:
        self._name, self._signals, self._strict = name, signals, strict
        self._columns = lru_cache(64)(self._matched)
        self._complaints: set[str] = set()
        self._line, self._has_begun = 0, False

    def rows(self, lines: Iterable[str]) -> Iterator[Row | FormatError]:
        """A fault in one line takes its place. Blank lines and comments are no steps."""
        texts = self._filled(lines)
        if not (opening := self._opening(text for text in texts if not is_gap(text))):
            return
        first, header, delimiter = opening
        for text in texts if header else chain([first], texts):
            try:
                if header and (cells := _cells(text, delimiter)) != header:
                    yield self._record(header, cells)
                elif not header and text.strip():
                    yield self._object(text)
            except InputError as error:
                yield FormatError(self._name, self._line, str(error))

    def _filled(self, lines: Iterable[str]) -> Iterator[str]:
        for self._line, line in enumerate(lines, 1):
            if line.strip(_BLANKS).partition(" ")[0] not in ("", "#") or is_gap(line):
                yield line.strip("\r\n\ufeff")

    def _opening(self, texts: Iterable[str]) -> tuple[str, tuple[str, ...], str] | None:
        """The first line that is no title and, unless it is JSON, its headings and delimiter."""
        refusal = None
        for text in islice(texts, ROWS_BEFORE_HEADER):
            if text.lstrip().startswith("{"):
                return text, (), ""
            try:
                splits = [(_cells(text, delimiter), delimiter) for delimiter in _DELIMITERS]
                header, delimiter = max(splits, key=lambda split: self._named(split[0]))
                Columns(header, self._signals).require_a_signal()
            except InputError as error:
                refusal = refusal or FormatError(self._name, self._line, str(error))
                continue
            return text, header, delimiter
        if refusal:
            raise refusal
        return None

    def _named(self, headings: Sequence[str]) -> int:
        return sum(map(bool, Columns(headings, self._signals).names))

    def _record(self, header: tuple[str, ...], cells: Sequence[str]) -> Row:
        if any(cells[len(header) :]):
            raise InputError(f"there are {len(cells)} cells, but {len(header)} in the header")
        row = self._observation(header, cells)
        if not row and not self._has_begun:
            warnings.warn(f"{self._name}:{self._line}: {EMPTY_START}", FormatWarning, stacklevel=2)
        self._has_begun = True
        return row

    def _object(self, text: str) -> Row:
        try:
            found = json.loads(text.strip(_BLANKS))
        except (ValueError, RecursionError):
            found = None
        if not isinstance(found, dict):
            raise InputError(f"expected a JSON object of readings, found {shown(text.strip())}")
        return self._observation(tuple(found), found.values())

    def _observation(self, headings: tuple[str, ...], cells: Iterable[Label]) -> Row:
        columns = self._columns(headings)
        columns._values.clear()  # an endless stream of numbers would fill this memory
        return columns.observation(cells)

    def _matched(self, headings: tuple[str, ...]) -> Columns:
        columns = Columns(headings, self._signals)
        cause = complaint(columns.ignored, (), self._signals, self._strict)
        if cause and self._strict:
            raise InputError(cause)
        if cause and cause not in self._complaints and len(self._complaints) < _MOST_COMPLAINTS:
            self._complaints.add(cause)
            warnings.warn(f"{self._name}:{self._line}: {cause}", FormatWarning, stacklevel=2)
        return columns


def _cells(text: str, delimiter: str) -> tuple[str, ...]:
    try:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"this is no line of CSV: {error}") from None
    return tuple(cell.strip(_BLANKS) for cell in cells)
