"""A batch's results as JSON Lines, in a file from which a rerun takes up the rest."""

import json
import os
from collections.abc import Hashable, Mapping
from typing import Any

from ocsp.formats.source import Path, load
from ocsp.model.documents import to_json
from ocsp.model.errors import InputError


class Journal:
    """Lines are only ever appended. A case is known by its "file" and, if it has one, its "row"."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._done: set[Hashable] = set()
        self._errors: set[Hashable] = set()
        self._start = b""
        if os.path.isfile(path):
            self._read()
        self._append(b"")  # to fail before any work is done

    def has(self, case: Mapping[str, Any]) -> bool:
        """Whether it has an answer. A case that failed is tried again."""
        return _key(case) in self._done

    def add(self, record: Mapping[str, Any]) -> None:
        """An answer that was interrupted is left out, since a rerun should finish it."""
        is_known = (_key(record), record.get("error")) in self._errors
        if not is_known and record.get("stopped") != "interrupt":
            self._append(self._start + f"{to_json(record)}\n".encode())
            self._start = b""

    def _read(self) -> None:
        source = load(self._path)
        with open(self._path, "rb") as stream:
            first = stream.read(2)
        if first[:1] in (b"\x1f", b"\xfd", b"\xfe", b"\xff", b"B") or b"\0" in first:
            source.fail(None, "results can be added only to a plain UTF-8 file")
        for number, line in enumerate(source.text().split("\n"), 1):
            try:
                record = json.loads(line, parse_int=str)
                key = _key(record)
            except (ValueError, LookupError, TypeError, RecursionError):
                if '{"file": '.startswith(line.strip()[:9]):  # blank, or cut off by a crash
                    continue
                source.fail(number, "this is not a file of results; choose another to write to")
            if "error" in record:
                self._errors.add((key, record["error"]))
            else:
                self._done.add(key)
        self._start = b"" if source.data[-1:] in (b"", b"\n") else b"\n"

    def _append(self, data: bytes) -> None:
        try:
            with open(self._path, "ab") as stream:
                stream.write(data)
        except OSError as error:
            raise InputError(f"cannot write {os.fspath(self._path)}: {error.strerror}") from None


def _key(record: Mapping[str, Any]) -> Hashable:
    return os.path.normpath(record["file"]), str(record.get("row"))
