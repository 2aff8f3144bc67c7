"""The tokens of a pseudo-Boolean file as arrays. Each distinct word is looked at only once."""

import re
from decimal import Decimal
from enum import IntEnum
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from _ocsp_kernel import Lexicon, scan_integers
from ocsp.formats.source import Source, decode
from ocsp.formats.tokens import MARK, ODD, Text
from ocsp.model.errors import shown
from ocsp.model.tables import Ints


class Kind(IntEnum):
    OTHER = 0
    NUMBER = 1
    LITERAL = 2
    RELATION = 3
    END = 4
    WEIGHT = 5
    HEAD = 6


RELATIONS = (b">=", b">", b"<=", b"<", b"=", b"!=")

_NUMBER = rb"(?:\d{1,10000}+(?:\.\d{0,300}+)?|\.\d{1,300}+)(?>[eE][-+]?\d{1,3}+)?+(?![\d.])"
# A hyphen could be a minus, so it is part of a name only in brackets or after an underscore.
_LETTER = rb"[A-Za-z_\x80-\xff]"
_NAME = rb"%b(?>[\w^.\x80-\xff]|(?<=_)-|[\[{(][^\s;<>=\]})]*+[\]})]++)*+" % _LETTER
_WORD = re.compile(
    rb"(?P<NUMBER>[-+]?%b)|(?P<LITERAL>~?%b)|(?P<RELATION>[<>!]?=|[<>])|(?P<END>;)"
    rb"|(?P<WEIGHT>\[[-+]?%b\])|(?P<HEAD>(?i:min|max|soft):)" % (_NUMBER, _NAME, _NUMBER)
)
# The same tokens as people type them: run together, spread out, or with a coefficient left out.
_LOOSE = re.compile(
    rb"(?:(?i:min|max|soft)\s*+:|\[\s*+[-+]?%b\s*+\]|(?:[-+]\s*+)?%b|[<>!=]++"
    rb"|(?P<sign>[-+]\s*+)?(?P<literal>(?:~\s*+)?(?:x\d++(?=-)|%b(?:-\S++)?))"
    rb"|[^\s;]++)" % (_NUMBER, _NUMBER, _NAME)
)
_COMMENT = re.compile(rb"([\n;])[ \t]*+\*[^\n]*+")
_STRAY_STAR = re.compile(rb"\*(?!\s*+(?:~|%b))" % _LETTER)
_RESPELT = {"≥": ">=", "≤": "<=", "≠": "!=", "\N{MINUS SIGN}": "-", "\xa0": " "}


class Scan:
    """Token i is `words[tokens[i]]`, and is of the kind `kinds[i]`."""

    def __init__(self, source: Source) -> None:
        self.source = source
        data = _spaced(source)
        self._scan(data)
        if not self.kinds.all():
            statements = data.split(b";")
            for number in np.unique(np.cumsum(self.kinds == Kind.END)[self.kinds == Kind.OTHER]):
                statements[number] = _LOOSE.sub(self._regular, statements[number])
            self._scan(b";".join(statements))

    def _scan(self, data: bytes) -> None:
        self._text, lexicon = Text(self.source, data), Lexicon()
        self.tokens = np.concatenate([lexicon.scan(each) for each in (b"", *self._text.chunks())])
        self.words = lexicon.words()
        # Nearly all words are 12, x12 or ~x12, which the kernel reads as 12, 12 and -12.
        joined = b" ".join(self.words)
        plain = joined.replace(b".", b"?").replace(b"x0", b"?").replace(b"~x", b"-")
        self.integers: Ints = scan_integers(plain.replace(b"x", b"+"), b"", MARK, ODD)[0]
        """For each word, that number or ODD."""
        letters = np.frombuffer(b" " + joined, np.uint8)
        initials = letters[1:][letters[:-1] == ord(" ")]
        self.word_kinds = np.where(initials >= ord("x"), Kind.LITERAL, Kind.NUMBER).astype(np.int8)
        for index in np.flatnonzero(self.integers == ODD).tolist():
            self.source.run.check()
            match = _WORD.fullmatch(self.words[index])
            self.word_kinds[index] = Kind[str(match.lastgroup)] if match else Kind.OTHER
        self.kinds: NDArray[np.int8] = self.word_kinds[self.tokens]

    def _regular(self, token: re.Match[bytes]) -> bytes:
        """The token as a word of its own, on the line where it starts."""
        self.source.run.check()
        sign = token["sign"][:1] + b"1 " if token["sign"] else b""
        word = b"".join((token["literal"] or token[0]).split())
        return b" %b%b %b" % (sign, b"=" if word == b"==" else word, b"\n" * token[0].count(b"\n"))

    def word(self, place: int) -> bytes:
        return self.words[self.tokens.item(place)]

    def decimal(self, place: int) -> int | Decimal:
        """A number or a weight."""
        number = Decimal(self.word(place).strip(b"[]").decode())
        return int(number) if number == int(number) else number

    def numbers(self, places: Ints) -> tuple[Ints, int]:
        """The numbers there times the least power of ten that makes them whole, and its exponent.

        They have 64 bits if all sums of them fit in those.
        """
        numbers, digits = self.integers[self.tokens[places]], 0
        if len(odd := np.flatnonzero(numbers == ODD)):
            _, firsts, codes = np.unique(self.tokens[places[odd]], True, True)
            ratios = [self.decimal(place).as_integer_ratio() for place in places[odd[firsts]]]
            for denominator in {denominator for _, denominator in ratios}:
                while 10**digits % denominator:
                    digits += 1
            numbers = numbers.astype(object) * 10**digits
            numbers[odd] = np.array([n * 10**digits // d for n, d in ratios], object)[codes]
        is_small = (int(abs(numbers).max(initial=0)) + 1) * len(numbers) < 2**61
        return numbers.astype(np.int64 if is_small else object, copy=False), digits

    def fail(self, place: int, cause: str) -> NoReturn:
        self._text.fail(int(place), cause)

    def refuse(self, place: int, expected: str) -> NoReturn:
        if self.word(place) == b":":
            self.fail(place, "only min, max and soft take a colon; constraints have no labels")
        self.fail(place, f"expected {expected}, found {shown(decode(self.word(place)))}")


def _spaced(source: Source) -> bytes:
    """The text without comments, and with the spaces that files most often leave out."""
    data = source.data
    if not data.isascii():
        data = source.text().translate(str.maketrans(_RESPELT)).encode()
    data = _COMMENT.sub(rb"\1", b"\n" + data)[1:]
    if b"*" in data:  # as in 3*x1, from the first competition
        if stray := _STRAY_STAR.search(data):
            line = data.count(b"\n", 0, stray.start()) + 1
            source.fail(line, "a * starts a comment line, or else stands before a variable")
        data = data.replace(b"*", b" ")
    return data.replace(b";", b" ; ").replace(b">=", b" >= ").replace(b":", b": ")
