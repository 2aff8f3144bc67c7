"""Expressions as text. Written out, a graph may be exponentially long, so only its top is shown."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple, TypeAlias

from ocsp.model.errors import shown
from ocsp.model.sums import Sum

Words: TypeAlias = list[Any]
"""Text, and nodes that have `words` of their own."""

_MOST_WORDS = 120
_MOST_ITEMS = 12  # of one sum, junction or list


def printable(value: object) -> str:
    """A user's value as text, with nothing in it that a terminal would act on."""
    try:
        text = f"{value:f}" if isinstance(value, Decimal) else str(value)
    except ValueError:  # Python refuses to print very long integers
        return shown(value)
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


class Bare(NamedTuple):
    """A node in a place where it needs no parentheses."""

    node: Any

    @property
    def children(self) -> Any:
        return self.node.children

    def words(self) -> Words:
        words: Words = self.node.words()
        if len(words) == 3 and _is(words[0], "") and _is(words[-1], ""):
            return [Bare(word) if isinstance(word, Sum) else word for word in words]
        return words[1:-1] if _is(words[0], "(") and _is(words[-1], ")") else words


def printed(root: Any) -> str:
    """Nodes are replaced by their words one level at a time, for as long as there is room."""
    words: Words = [Bare(root)]
    while len(words) < _MOST_WORDS and not all(isinstance(word, str) for word in words):
        words = [new for old in words for new in ([old] if isinstance(old, str) else old.words())]
    return printable("".join(word if isinstance(word, str) else _in_brief(word) for word in words))


def joined(separator: str, nodes: Iterable[Any]) -> Words:
    words: Words = []
    for count, node in enumerate(nodes):
        if count == _MOST_ITEMS:
            return [*words[1:], separator, "..."]
        words += separator, node
    return words[1:]


def signed_sum(factors: Sequence[int], terms: Sequence[Any], constant: int) -> Words:
    """Its first and last words are parentheses, or empty if it needs none."""
    if list(factors[:2]) == [1] and not constant:
        return ["", terms[0], ""]
    words: Words = []
    for factor, term in zip(factors[:_MOST_ITEMS], terms):
        times = "" if abs(factor) == 1 else f"{shown(abs(factor))}*"
        is_added_sum = factor == 1 and not words and isinstance(term, Sum)
        words += _sign(factor, words), times, Bare(term) if is_added_sum else term
    if len(terms) > _MOST_ITEMS:
        words.append(" + ...")
    if constant or not words:
        words += _sign(constant, words), shown(abs(constant))
    return ["(", *words, ")"] if len(words) > 3 or words[0] else ["", *words, ""]


def comparison(factors: Sequence[int], terms: Sequence[Any], constant: int, sign: str) -> Words:
    """Of a sum with 0, by "<=", "==" or "!=". What is subtracted goes to the other side."""
    left = [(factor, term) for factor, term in zip(factors, terms) if factor > 0]
    right = [(-factor, term) for factor, term in zip(factors, terms) if factor < 0]
    if not left:
        left, right, constant, sign = right, left, -constant, sign.replace("<", ">")
    elif right and (constant, sign) == (1, "<="):
        constant, sign = 0, "<"
    return ["(", *_side(left, 0), f" {sign} ", *_side(right, -constant), ")"]


def receiver(node: Any) -> Words:
    """A node before the dot of a method, which binds more tightly than its negation."""
    return ["", "(", node, ")"] if _is(node.words()[0], "~") else [node]


def operand(node: Sum) -> Words:
    """A sum beside an operator that binds as tightly as its own factors do."""
    is_multiple = len(node.terms) == 1 and not node.constant and node.factors[0] > 1
    return ["(", node, ")"] if is_multiple else [node]


def _side(parts: Sequence[tuple[int, Any]], constant: int) -> Words:
    words = signed_sum([factor for factor, _ in parts], [term for _, term in parts], constant)[1:-1]
    return [Bare(*words)] if len(words) == 1 and isinstance(words[0], Sum) else words


def _is(word: Any, text: str) -> bool:
    return isinstance(word, str) and word == text


def _sign(number: int, before: Words) -> str:
    if before:
        return " - " if number < 0 else " + "
    return "-" if number < 0 else ""


def _in_brief(node: Any) -> str:
    return "..." if node.children else "".join(node.words())
