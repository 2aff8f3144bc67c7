"""The tokens of a .cfn file, which looks like JSON but need not be."""

import json
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import accumulate
from typing import NoReturn, TypeVar

import numpy as np

from ocsp.formats.source import Source
from ocsp.model.errors import shown

T = TypeVar("T")

OPEN, CLOSE = "[", "]"

# Passes over plain text, up to a comment or to a string that is no word without its quotes.
_UP_TO_SPECIAL = re.compile(
    r"""(?P<plain>(?>[^"/#]++|"[^\s"\\/#:,\[\]{}]++")*+)
    (?: (?://|(?<!\S)\#)[^\n]*+
      | (?P<string>"(?>[^"\\\n]|\\.)*+")(?![^\s:,\[\]{}/])
      | (?P<other>.?) )""",
    re.VERBOSE,
)
_TOKEN = re.compile(r'[\[\]{}]|(?P<quote>(?<="))?[^\s":,\[\]{}]+(?P<colon>[\s"]*:)?')
_IS_SEPARATOR = bytes(chr(code).isspace() or chr(code) in ":,[]{}" for code in range(256))
_STRING = "\0"  # holds the place of such a string; no text has it
_SPELLING = {'"': " ", ":": " ", ",": " ", "{": " [ ", "[": " [ ", "}": " ] ", "]": " ] "}
_COMMENT = re.compile(r"^[ \t]*+#[^\n]*+|//[^\n]*+", re.MULTILINE)
_CHUNK = 1 << 21


def _set_strings_aside(text: str) -> tuple[str, list[str]]:
    """The text without comments and with `_STRING` for each special string, and those strings."""
    strings: list[str] = []

    def replace(match: re.Match[str]) -> str:
        if string := match["string"]:
            strings.append(string[1:-1])
            if "\\" in string:
                with suppress(ValueError):  # a backslash that is no escape of JSON stands as it is
                    strings[-1] = json.loads(string)
            return f'{match["plain"]} "{_STRING}" '
        return match["plain"] + (match["other"] or "")

    # Most files have comments only at the top, and then millions of words that need no look.
    last_mark = max(text.rfind("/"), text.rfind("#"))
    end = text.find("\n", last_mark) % (len(text) + 1) if last_mark >= 0 else 0
    if _may_have_special_strings(text[end:]):
        end = len(text)
    return _UP_TO_SPECIAL.sub(replace, text[:end]) + text[end:], strings


def _may_have_special_strings(text: str) -> bool:
    """A quick test of text without comments."""
    if '"' not in text:
        return False
    if not text.isascii() or "\\" in text or '""' in text:
        return True
    data = text.encode()
    in_quotes = np.logical_xor.accumulate(np.frombuffer(data, np.uint8) == ord('"'))
    return bool((in_quotes & np.frombuffer(data.translate(_IS_SEPARATOR), bool)).any())


def _field(word: str) -> str:
    """Files in use have the colon inside the quotes, as in `"type:" salldiff`."""
    return word.rstrip(": ")


def quotes_matter(source: Source) -> bool:
    """Whether the words may be others if quotes are ignored."""
    return _may_have_special_strings(source.text()) or b"#" in source.data


class Words:
    """A cursor. Colons and commas only separate, braces are brackets, and quotes are optional.

    A quoted string is one word, as in JSON. If it `ignores_quotes`, as toulbar2 does, a string
    is split at its spaces, colons and commas like any other text.
    """

    def __init__(self, source: Source, ignores_quotes: bool = False) -> None:
        self.source = source
        if ignores_quotes:
            text, strings = _COMMENT.sub("", source.text()).replace('"', " "), list[str]()
        else:
            text, strings = _set_strings_aside(source.text())
        self._tokens = _TOKEN.finditer(text)
        self._punctuation: list[tuple[bool, bool]] = []
        for mark in '":,[]{}':
            text = text.replace(mark, _SPELLING[mark])
        self._text = text
        self.words: list[str] = []
        start = 0
        while start < len(text):
            source.run.check()
            end = text.find(" ", start + _CHUNK) % (len(text) + 1)
            self.words += text[start:end].split()
            start = end
        place = -1
        for string in strings:
            place = self.words.index(_STRING, place + 1)
            if string in (OPEN, CLOSE):
                self.fail("a bracket cannot be a name", place)
            self.words[place] = string
        self.position = 0
        self.tagged = list(map(_field, self.words[1:2])) == ["problem"]
        self._depth = 0

    def is_quoted(self, index: int) -> bool:
        return self._punctuation_of(index)[0]

    def is_key(self, index: int) -> bool:
        """Whether a colon follows the token."""
        return self._punctuation_of(index)[1]

    def _punctuation_of(self, index: int) -> tuple[bool, bool]:
        """Reads the text that far once more, and slowly, as few files need it."""
        while len(self._punctuation) <= index:
            self.source.run.check()
            token = next(self._tokens)
            self._punctuation.append((token["quote"] is not None, token["colon"] is not None))
        return self._punctuation[index]

    def peek(self) -> str:
        if self.position == len(self.words):
            self.fail(
                "the file ends too early: a bracket is not closed"
                if self.words
                else "the file holds only comments"
            )
        return self.words[self.position]

    def word(self, what: str) -> str:
        """Take a token that is no bracket."""
        word = self.peek()
        self.position += 1
        if word in (OPEN, CLOSE):
            self.fail(f"expected {what}, found a bracket")
        return word

    def accept(self, word: str) -> bool:
        found = self.peek() == word
        self.position += found
        return found

    def expect(self, word: str, what: str) -> None:
        if not self.accept(word):
            found = "a bracket" if self.peek() in (OPEN, CLOSE) else shown(self.peek())
            self.fail(f"expected {what}, found {found}", self.position)

    def tag(self, name: str | None) -> None:
        """A file names all its fields or none."""
        if name and self.tagged:
            word = self.peek()
            self.expect(word if _field(word) == name else name, f"the field {name!r}")

    def field(self, what: str) -> str:
        """Take the name of a field, where there is a choice of several."""
        return _field(self.word(what))

    @contextmanager
    def bracket(self) -> Iterator[None]:
        self.expect(OPEN, "an opening bracket")
        self._depth += 1
        if cause := self.source.excess("nesting", self._depth, "the depth of brackets"):
            self.fail(cause)
        yield
        self._depth -= 1
        self.expect(CLOSE, "a closing bracket")

    def items(self, read: Callable[[], T]) -> list[T]:
        found = []
        with self.bracket():
            while self.peek() != CLOSE:
                self.source.run.check()
                found.append(read())
        return found

    def flat_list(self) -> tuple[int, list[str]]:
        """Take a list at once. Returns where its items start, and them."""
        with self.bracket():
            start = self.position
            try:
                self.position = self.words.index(CLOSE, start)
            except ValueError:
                self.position = len(self.words)
            items = self.words[start : self.position]
            if OPEN in items:
                self.fail(
                    "this list must be flat, with no brackets inside", start + items.index(OPEN)
                )
        return start, items

    def line(self, index: int) -> int:
        """The line of a token. Takes linear time, so it is for messages."""
        totals = accumulate(len(line.split()) for line in self._text.rstrip().split("\n"))
        return (
            1 + sum(total <= min(index, len(self.words) - 1) for total in totals)
            if self.words
            else 1
        )

    def fail(self, cause: str, index: int | None = None) -> NoReturn:
        """Blame a token: by default the one that was taken last."""
        self.source.fail(self.line(max(self.position - 1, 0) if index is None else index), cause)
