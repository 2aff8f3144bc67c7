"""Parsing TOML, and finding the lines of its keys."""

import re
import tomllib
from typing import Any

from ocsp.formats.source import Source

# Each alternative matches even if it is never closed, so the text is passed over only once.
_STRING_OR_COMMENT = re.compile(
    r'"""(?>[^"\\]++|\\(?s:.)?|"(?!""))*+"{0,5}|'
    r"'''(?>[^']++|'(?!''))*+'{0,5}|"
    r'"(?>[^"\\\n]++|\\.?)*+"?|'
    r"'[^'\n]*+'?|#[^\n]*+"
)
_MOST_PARTS = 32  # of a dotted key, on which tomllib takes quadratic time and memory
_MOST_DIGITS = 1000
_LONG_KEY = re.compile(r"(?:\.[^.\n=,\[\]{}]*+){%d}" % _MOST_PARTS)  # noqa: UP031
_LONG_NUMBER = re.compile(r"(?<![\w.-])[-+]?[0-9]\w{%d}" % _MOST_DIGITS)  # noqa: UP031


def parse_toml(source: Source, text: str) -> dict[str, Any]:
    bare = _STRING_OR_COMMENT.sub(lambda match: "_" + "\n" * match[0].count("\n"), text)
    for pattern, cause in (
        (_LONG_KEY, f"a key has more than {_MOST_PARTS} dotted parts"),
        (_LONG_NUMBER, f"a number has more than {_MOST_DIGITS} digits"),
    ):
        source.run.check()
        if found := pattern.search(bare):
            source.fail(bare.count("\n", 0, found.start()) + 1, cause)
    try:
        return tomllib.loads(text)
    except ValueError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = int(place[1]) if place else None
        advice = _advice(bare.split("\n")[line - 1], str(error)) if line else ""
        source.fail(line, f"this is not valid TOML: {error}{advice}")


def _advice(line: str, error: str) -> str:
    """For slips that tomllib's message does not explain. The line has no strings or comments."""
    if any(
        quote in line for quote in "\N{LEFT DOUBLE QUOTATION MARK}\N{RIGHT DOUBLE QUOTATION MARK}"
    ):
        return '; write straight quotes (") for the curly ones'
    is_open = line.count("{") > line.count("}") or re.search(r",\s*+\}", line)
    if is_open and ("inline table" in error or "key part" in error):
        return "; a table in braces must stay on one line, with no comma before its }"
    if re.search(r"=\s*+(?:True|False)\b", line):
        return "; write true and false in lower case"
    return ""


def line_of(text: str, *keys: str) -> int:
    """Where the last key is defined. tomllib keeps no positions, so each is looked up."""
    offset = 0
    for key in keys:
        pattern = rf"""(?m)^[ \t]*+\[?(?:[^\n#=]*\.)?["']?({re.escape(key)})["']?[ \t]*+[=.\]]"""
        if not (found := re.compile(pattern).search(text, offset)):
            break
        offset = text.rfind("\n", 0, found.start(1)) + 1
    return text.count("\n", 0, offset) + 1
