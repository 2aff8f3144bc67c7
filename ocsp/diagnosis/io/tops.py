"""Choosing the circuit among the Verilog modules or BLIF models that no other uses."""

from collections.abc import Sequence

from ocsp.formats.source import Source

_MOST_LISTED = 10


def top_among(source: Source, unused: Sequence[str], likely: Sequence[str], noun: str) -> str:
    """The only one, or that with the file's name, or else the only one of those that are likely."""
    if source.path.stem in unused:
        return source.path.stem
    for names in (unused, likely):
        if len(names) == 1:
            return names[0]
    return source.fail(
        None, f"name the file after the top {noun}, which is one of {listed(unused)}"
    )


def listed(names: Sequence[str]) -> str:
    return ", ".join(names[:_MOST_LISTED]) + ", ..." * (len(names) > _MOST_LISTED)
