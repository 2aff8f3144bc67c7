"""The one place where files become text: compression, character encodings and line ends."""

import codecs
import io
import os
import sys
import unicodedata
import warnings
import zlib
from contextlib import ExitStack
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import PurePath
from typing import IO, NoReturn, TypeAlias

from ocsp.formats import foreign
from ocsp.formats.limits import Limits
from ocsp.model.errors import FormatError, FormatWarning, InputError, shown
from ocsp.runtime.run import Run

Path: TypeAlias = str | os.PathLike[str]

COMPRESSED_SUFFIXES = {".gz": "gzip", ".xz": "lzma", ".bz2": "bz2"}
_MAGIC = {b"\x1f\x8b": "gzip", b"\xfd7zXZ\x00": "lzma"} | {
    b"BZh%d1AY&SY" % level: "bz2" for level in range(1, 10)
}
_MAGIC[b"BZh9\x17rE8P\x90"] = "bz2"  # an empty stream
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CHUNK = 1 << 22
_ENTRIES_PER_BYTE = 25
_ALWAYS_UNPACKED = 100_000_000  # bytes, however well they were compressed


@dataclass
class Source:
    """A file's content with plain line feeds, in an encoding that agrees with ASCII."""

    name: str
    data: bytes
    limits: Limits = field(default_factory=Limits)
    run: Run = field(default_factory=Run)
    implied: int = 0
    """What has been counted by `imply`."""

    @property
    def path(self) -> PurePath:
        return uncompressed(self.name)

    @property
    def is_blank(self) -> bool:
        return not self.data or self.data.isspace()

    def text(self) -> str:
        return decode(self.data)

    def line_at(self, offset: int) -> int:
        return self.data.count(b"\n", 0, offset) + 1

    def fail(self, line: int | None, cause: str) -> NoReturn:
        raise FormatError(self.name, line, cause)

    def warn(self, line: int | None, cause: str) -> None:
        warnings.warn(str(FormatError(self.name, line, cause)), FormatWarning, stacklevel=2)

    def excess(self, limit: str, amount: int, what: str) -> str | None:
        """The complaint, if `amount` of `what` is more than the named limit allows."""
        allowed = getattr(self.limits, limit)
        if amount <= allowed:
            return None
        return f"{what} is over the limit of {allowed}; raise it with --limit {limit}=N"

    def imply(self, entries: int, what: str) -> str | None:
        """Count table entries that the file asks for without listing them, as by a default row.

        Returns the complaint, if all of them together are too many. A long file may ask for more.
        """
        self.implied += entries
        unearned = self.implied - _ENTRIES_PER_BYTE * len(self.data)
        return self.excess("table", unearned, f"with {what}, the size that the file expands to")


def uncompressed(name: str) -> PurePath:
    """A file's name, less the suffix of any compression."""
    path = PurePath(name)
    return path.with_suffix("") if path.suffix.lower() in COMPRESSED_SUFFIXES else path


def decode(data: bytes) -> str:
    """UTF-8 where the bytes are that, else the Windows code page that most such files have."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="backslashreplace")


def composed(text: str) -> str:
    """With accents in one form, so that names that look alike are equal."""
    return unicodedata.normalize("NFC", text)


def require_path(what: str, path: object) -> str:
    """The name of a file, or InputError."""
    name = os.fsdecode(path) if isinstance(path, str | bytes | os.PathLike) else ""
    if not name or "\0" in name:
        given = "an open file" if isinstance(path, io.IOBase) else shown(path)
        raise InputError(f"{what} must be given as a path, not {given}")
    return name


def load(path: Path, limits: Limits | None = None, run: Run | None = None) -> Source:
    """Read a plain or compressed file, or standard input if `path` is "-"."""
    name = require_path("the file to read", path)
    source = Source("<stdin>" if name == "-" else name, b"", limits or Limits(), run or Run())
    try:
        with ExitStack() as stack:
            # Unbuffered, since a thread left waiting on sys.stdin's lock would abort the exit.
            file = sys.stdin.fileno() if name == "-" else name
            raw = _slurp(stack.enter_context(open(file, "rb", 0, closefd=name != "-")), source)
    except (OSError, ValueError) as error:
        if isinstance(error, FormatError):
            raise
        if "\n" in name:
            raise InputError(f"expected the name of a file, not text: {shown(name)}") from None
        source.fail(None, str(getattr(error, "strerror", None) or error).lower())
    source.data = _normalize(_decompress(raw, source), source)
    return source


def _slurp(stream: IO[bytes], source: Source, packed: IO[bytes] | None = None) -> bytes:
    """`packed` is the compressed data that the stream unpacks."""
    chunks = []
    size = 0
    while chunk := stream.read(_CHUNK):
        source.run.check()
        size += len(chunk)
        if cause := source.excess("size", size, "the size in bytes"):
            source.fail(None, cause)
        ratio = size // packed.tell() if packed and size > _ALWAYS_UNPACKED else 0
        if cause := source.excess("compression", ratio, "the ratio of unpacked to packed size"):
            source.fail(None, f"{cause}, or unpack the file first")
        chunks.append(chunk)
    return b"".join(chunks)


def _decompress(raw: bytes, source: Source) -> bytes:
    """Go by the content, since a browser may unpack a download and leave its name alone."""
    module = next((module for magic, module in _MAGIC.items() if raw.startswith(magic)), None)
    if module is None:
        return raw
    library = import_module(module)
    try:
        with library.open(packed := io.BytesIO(raw)) as stream:
            return _slurp(stream, source, packed)
    except (OSError, EOFError, zlib.error, getattr(library, "LZMAError", OSError)) as error:
        source.fail(None, f"the compressed data is damaged or cut short ({error})")


def _refuse_binary(data: bytes, source: Source) -> None:
    """Name the kind of binary file, if its content shows it or its suffix does and may be right."""
    kind = foreign.binary_by_content(data)
    if kind or (b"\0" in data[:_CHUNK] and not _encoding(data)):
        kind = foreign.by_suffix(source.path.suffix, foreign.BINARY) or kind
    if kind:
        advice = kind.advice or "ocsp does not read that here"
        source.fail(None, f"this is {kind.description}; {advice}")


def _encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, if the data starts like either."""
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if encoding is None and data[:2].count(0) == 1 and len(data) % 2 == 0:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return encoding


def _normalize(data: bytes, source: Source) -> bytes:
    _refuse_binary(data, source)
    if encoding := _encoding(data):
        try:
            data = data.decode(encoding).encode()
        except UnicodeError:
            source.fail(None, f"this is binary data, or damaged {encoding.upper()} text")
    while data.startswith(codecs.BOM_UTF8):
        data = data[len(codecs.BOM_UTF8) :]
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if b"\0" in data:
        source.fail(data.count(b"\n", 0, data.index(0)) + 1, "this is binary data, not text")
    return data.removesuffix(b"\x1a")  # the end-of-file mark of DOS
