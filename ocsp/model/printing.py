"""Expressions as text. Written out, a graph may be exponentially long, so only its top is shown."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

from ocsp.model.errors import shown

Words: TypeAlias = list[Any]
"""Text, and nodes that have `words` of their own."""

_MOST_WORDS = 120
_MOST_ITEMS = 12  # of one sum, junction or list


def printed(root: Any) -> str:
    """Nodes are replaced by their words one level at a time, for as long as there is room."""
    words: Words = [root]
    while len(words) < _MOST_WORDS and not all(isinstance(word, str) for word in words):
        words = [new for old in words for new in ([old] if isinstance(old, str) else old.words())]
    return "".join(word if isinstance(word, str) else _in_brief(word) for word in words)


def joined(separator: str, nodes: Iterable[Any]) -> Words:
    words: Words = []
    for count, node in enumerate(nodes):
        if count == _MOST_ITEMS:
            return [*words[1:], separator, "..."]
        words += separator, node
    return words[1:]


def signed_sum(factors: Sequence[int], terms: Sequence[Any], constant: int) -> Words:
    """Its first and last words are parentheses, or empty if it needs none."""
    words: Words = []
    for factor, term in zip(factors[:_MOST_ITEMS], terms):
        words += _sign(factor, words), "" if abs(factor) == 1 else f"{shown(abs(factor))}*", term
    if len(terms) > _MOST_ITEMS:
        words.append(" + ...")
    if constant or not words:
        words += _sign(constant, words), shown(abs(constant))
    return ["(", *words, ")"] if len(words) > 3 or words[0] else ["", *words, ""]


def _sign(number: int, before: Words) -> str:
    if before:
        return " - " if number < 0 else " + "
    return "-" if number < 0 else ""


def _in_brief(node: Any) -> str:
    return "..." if node.children else "".join(node.words())
