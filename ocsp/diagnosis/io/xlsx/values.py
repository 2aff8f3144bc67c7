"""The text of a cell, from its saved value and the workbook's tables of strings and styles."""

import re
from contextlib import suppress
from datetime import datetime, timedelta
from xml.parsers.expat import ExpatError

from ocsp.diagnosis.io.sheets import trimmed
from ocsp.diagnosis.io.xlsx.package import Attributes, Package

_ESCAPE = re.compile(r"_x(00(?:[01][0-9A-Fa-f]|5[Ff]))_")  # control characters, and "_" itself
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\[\]]*\]', re.IGNORECASE)
_LONGEST_FORMAT = 255
_BUILT_IN_DATES = {str(number) for number in (*range(14, 23), 45, 46, 47)}
_SECONDS_A_DAY = 86_400


class Text:
    """Collects a string from its runs, without the phonetic hints that Japanese text has."""

    def __init__(self) -> None:
        self._runs: list[str] = []

    def end(self, tag: str, text: str) -> None:
        if tag == "t":
            self._runs.append(text)
        elif tag == "rPh":
            del self._runs[-1:]

    def take(self) -> str:
        text, self._runs = "".join(self._runs), []
        return text


class Values:
    def __init__(
        self, package: Package, strings: str | None, styles: str | None, is_from_1904: bool
    ) -> None:
        self._strings = _shared_strings(package, strings) if strings else {}
        self._date_styles = _date_styles(package, styles) if styles else set()
        self._epoch = datetime(1904, 1, 1) if is_from_1904 else datetime(1899, 12, 30)

    def text(self, cell: Attributes, value: str) -> str:
        kind = cell.get("t", "n")
        if kind == "s":
            return self._strings[int(value)]
        if kind == "b":
            return str(value.strip() in ("1", "true"))
        if kind == "d":
            return value.replace("T", " ")
        if kind != "n":
            return _unescaped(value)
        if cell.get("s", "0") in self._date_styles:
            return self._date(value)
        if (value := value.strip()).isdecimal():
            return value
        try:
            # Excel writes 17 digits, as in 0.10000000000000001, and `repr` as few as will do.
            return repr(float(value)) if value.strip("-0123456789") else value
        except ValueError:
            return trimmed(value)

    def _date(self, value: str) -> str:
        """A date must not pass for its serial number: Excel makes one of a typed "1.5" or "1/2"."""
        try:
            days = float(value)
            moment = self._epoch + timedelta(seconds=round(days * _SECONDS_A_DAY, 3))
        except (OverflowError, ValueError):
            return "#VALUE!"
        return str(moment.time() if 0 <= days < 1 else moment)


def _unescaped(text: str) -> str:
    return trimmed(_ESCAPE.sub(lambda match: chr(int(match[1], 16)), text))


def _shared_strings(package: Package, part: str) -> dict[int, str]:
    strings: dict[int, str] = {}
    runs = Text()

    def end(tag: str, text: str) -> None:
        if tag == "si":
            strings[len(strings)] = _unescaped(runs.take())
        else:
            runs.end(tag, text)

    package.parse(part, lambda tag, attributes: None, end)
    return strings


def _date_styles(package: Package, part: str) -> set[str]:
    """The styles that show a number as a date or time. Nothing else in a style matters here."""
    elements = []
    with suppress(ExpatError):
        elements = package.elements(part, "numFmt", "cellXfs", "cellStyleXfs", "xf", "dxfs")
    is_date = dict.fromkeys(_BUILT_IN_DATES, True)
    formats, section = [], None
    for tag, attributes in elements:
        if tag == "numFmt" and section != "dxfs":
            code = _LITERAL.sub("", attributes.get("formatCode", "")[:_LONGEST_FORMAT])
            shows_time = re.search("[dmhys]", code.partition(";")[0], re.IGNORECASE)
            is_date[attributes.get("numFmtId", "")] = bool(shows_time)
        elif tag == "xf" and section == "cellXfs":
            formats.append(attributes.get("numFmtId", "0"))
        elif tag not in ("numFmt", "xf"):
            section = tag
    return {str(style) for style, number in enumerate(formats) if is_date.get(number)}
