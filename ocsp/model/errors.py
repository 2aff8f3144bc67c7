"""What the library raises and warns of."""

import re
import sys
import warnings
from collections.abc import Iterable

_LONGEST_SHOWN = 80  # characters


class InputError(ValueError):
    """A model, an option or a file is at fault; the message names the cause."""


class FormatError(InputError):
    """A file cannot be read. `line` counts from 1, and is None if no line is at fault."""

    def __init__(self, file: str, line: int | None, cause: str) -> None:
        super().__init__(file, line, cause)
        self.file, self.line, self.cause = file, line, cause

    def __str__(self) -> str:
        place = self.file if self.line is None else f"{self.file}:{self.line}"
        return f"{place}: {self.cause}"


class Unsupported(InputError, TypeError):
    """Expressions have no such operation."""


class UnknownKey(InputError, KeyError):
    """A result was asked for something that it does not hold."""

    __str__ = InputError.__str__  # a KeyError would quote the message


class TooLarge(InputError):
    """The chosen engine can tell in advance that it would need too much memory."""


class FormatWarning(UserWarning):
    """A file breaks its format's rules in a way that leaves its meaning clear."""


class LimitReached(Exception):
    """A limit or a request to stop cut the work short. `reason` says which."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason


def warn(message: str) -> None:
    """Warn of a likely mistake in a model, at the line of the user's own code that made it."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("ocsp."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, UserWarning, stacklevel=level)


def shown(value: object) -> str:
    """A user's value as a message names it: short, on one line, and with no object address."""
    try:
        text = " ".join(line.strip() for line in repr(value).splitlines())
    except ValueError:  # Python refuses to print very long integers
        text = f"a very large {type(value).__name__}"
    if not isinstance(value, str):
        text = re.sub(r" at 0x[0-9a-fA-F]+", "", text)
    return text if len(text) <= _LONGEST_SHOWN else f"{text[: _LONGEST_SHOWN - 3]}..."


def unknown_name(kind: str, name: object, known: Iterable[object]) -> str:
    """Word the complaint about a name, with the nearest one that exists or the few there are."""
    from difflib import get_close_matches

    names = [str(other) for other in known]
    by_folded = {other.casefold(): other for other in names}
    nearest = get_close_matches(str(name).casefold(), by_folded, n=1, cutoff=0.5)
    complaint = f"unknown {kind} {shown(name)}"
    if nearest:
        return f"{complaint}; did you mean {by_folded[nearest[0]]!r}?"
    if 0 < len(names) <= 12:
        return f"{complaint}; choose from {', '.join(names)}"
    return complaint
