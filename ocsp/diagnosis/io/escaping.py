"""Names and labels as cells of CSV, which a spreadsheet must not take for formulas."""

import re
from collections.abc import Iterable

from ocsp.diagnosis.io.sheets import trimmed
from ocsp.model.expressions import Label
from ocsp.model.printing import printable

# A formula may begin with a wide form of these signs too. The others begin a comment in a log.
_SPECIAL = re.compile(r"'*\s*(?:[=@\uff1d\uff20]|[-+\uff0b\uff0d].|(?:#|;|//)(?:\s|$))")
_NUMBER = re.compile(r"[-+](?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?")
_NEEDS_QUOTES = re.compile(r'^$|[",;]')


def escaped(label: Label) -> str:
    """With an apostrophe in front, which is how spreadsheets mark text, if it needs one."""
    text = printable(label)
    is_special = _SPECIAL.match(text) and not _NUMBER.fullmatch(text)
    return f"'{text}" if is_special or text != text.strip() else text


def by_cell(labels: Iterable[Label]) -> dict[str, str]:
    """The labels that are escaped, by the text that a reader finds in their cells."""
    cells = ((trimmed(escaped(label)), label) for label in labels if isinstance(label, str))
    return {cell: label for cell, label in cells if cell != label}


def csv_line(labels: Iterable[Label]) -> str:
    """Semicolons are quoted too, since spreadsheets in many countries split a line at them."""
    cells = map(escaped, labels)
    return ",".join(_quoted(cell) if _NEEDS_QUOTES.search(cell) else cell for cell in cells)


def _quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"'
