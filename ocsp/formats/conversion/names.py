"""Users' names as words of a .wcsp or .cfn file."""

import re
from collections.abc import Callable

from ocsp.formats.conversion.labels import FIELD

_UNSAFE = re.compile(r"""[\s\x00-\x1f\x7f-\x9f"\\:,/#{}\[\]]""")
_RESERVED = {"inf", "problem", "mustbe", FIELD}


def safe_name(name: object) -> str:
    """A name that reads back as one word, and as no number, comment or part of the format."""
    word = _UNSAFE.sub("_", str(name)).encode(errors="replace").decode()
    return word if word[:1].isalpha() and word not in _RESERVED else f"_{word}"


def namer() -> Callable[[object], str]:
    """Makes names safe, and distinct by a number where they would not be."""
    uses: dict[str, int] = {}

    def name(given: object) -> str:
        word = stem = safe_name(given)
        while word in uses:
            uses[stem] += 1
            word = f"{stem}_{uses[stem]}"
        uses[word] = 1
        return word

    return name
