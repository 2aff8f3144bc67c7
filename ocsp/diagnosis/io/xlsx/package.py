"""The ZIP archive of a workbook: its parts, the links between them, and their XML as events."""

import posixpath
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple, TypeAlias
from urllib.parse import unquote
from xml.parsers import expat
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from ocsp.formats.source import Source

Attributes: TypeAlias = dict[str, str]

# Sheets of readings shrink to about a twentieth, and only a run of equal bytes to a thousandth.
_MOST_EXPANSION = 200
_ALWAYS_UNPACKED = 2_000_000  # bytes
_MOST_DEPTH = 100
_CHUNK = 1 << 17


class Link(NamedTuple):
    kind: str
    part: str


class Package:
    """Names are compared without their namespaces, in which Strict Open XML differs."""

    def __init__(self, source: Source, archive: ZipFile, packed_size: int) -> None:
        self._source, self._archive = source, archive
        self._members = {_key(member.filename): member for member in archive.infolist()}
        self._most_bytes = max(_ALWAYS_UNPACKED, _MOST_EXPANSION * packed_size)
        self._bytes = 0

    def __contains__(self, part: str) -> bool:
        return _key(part) in self._members

    def links(self, part: str) -> dict[str, Link]:
        """The parts that this one refers to, by their ids. The archive itself is the part ""."""
        folder, name = posixpath.split(part)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        links = {}
        for _, link in self.elements(listing, "Relationship") if listing in self else ():
            target = posixpath.normpath(posixpath.join("/", folder, link["Target"]))
            links[link["Id"]] = Link(link["Type"].rpartition("/")[2], target)
        return links

    def elements(self, part: str, *tags: str) -> list[tuple[str, Attributes]]:
        """The elements with these tags, in order."""
        found = []

        def start(tag: str, attributes: Attributes) -> None:
            if tag in tags:
                found.append((tag, {_local(name): text for name, text in attributes.items()}))

        self.parse(part, start, lambda tag, text: None)
        return found

    def parse(
        self, part: str, start: Callable[[str, Attributes], None], end: Callable[[str, str], None]
    ) -> None:
        """Call `start` and `end` for each element. `end` gets the text since the last tag."""
        pieces: list[str] = []
        local = lru_cache(256)(_local)
        depth = 0

        def on_start(name: str, attributes: Attributes) -> None:
            nonlocal depth
            depth += 1
            if depth > _MOST_DEPTH:
                raise ValueError("the elements are nested too deeply")
            pieces.clear()
            start(local(name), attributes)

        def on_end(name: str) -> None:
            nonlocal depth
            depth -= 1
            end(local(name), "".join(pieces))

        def on_doctype(*_: object) -> None:
            raise ValueError("the format forbids a DTD, whose entities could multiply")

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = on_start, on_end
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = pieces.append, on_doctype
        member = self._members[_key(part)]
        if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            raise ValueError("the format allows no other compression")
        self._count(member.file_size)
        with self._archive.open(member) as stream:
            while chunk := stream.read(_CHUNK):
                self._source.run.check()
                parser.Parse(chunk)
        parser.Parse(b"", True)

    def _count(self, size: int) -> None:
        """A part counts each time that it is read, since many sheets may refer to one."""
        self._bytes += size
        if self._bytes > self._source.limits.size:
            self._source.fail(
                None, f"unpacked, this has more than {self._source.limits.size} bytes"
            )
        if self._bytes > self._most_bytes:
            cause = (
                f"this unpacks to more than {_MOST_EXPANSION} times its size, which is the limit"
            )
            self._source.fail(None, f"{cause}; save the table as CSV")


def is_set(attributes: Attributes, name: str) -> bool:
    return attributes.get(name) in ("1", "true")


def _local(name: str) -> str:
    return name.rpartition(":")[2]


def _key(part: str) -> str:
    return unquote(part).replace("\\", "/").lstrip("/").lower()
