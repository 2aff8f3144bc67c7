"""The lexicographic order of sequences."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from operator import le, lt
from typing import Any

from ocsp.model.arrays import flatten, is_collection
from ocsp.model.containers import warn_of_order
from ocsp.model.errors import InputError, shown
from ocsp.model.expressions import (
    Known,
    Linear,
    Numeric,
    Relation,
    Values,
    all_of,
    as_relation,
    numerators,
    total,
)
from ocsp.model.frames import is_frame
from ocsp.model.printing import Bare, Words, joined


@dataclass(eq=False, repr=False)
class Precedes(Relation):
    """One sequence comes before the other or, unless `strict`, equals it."""

    first: tuple[Linear, ...]
    second: tuple[Linear, ...]
    strict: bool

    @property
    def children(self) -> tuple[Linear, ...]:
        return self.first + self.second

    def compute(self, known: Known, values: Values) -> bool:
        first, second = ([known[term] for term in each] for each in (self.first, self.second))
        return first < second if self.strict else first <= second

    def decomposed(self) -> Relation:
        holds = as_relation((lt if self.strict else le)(len(self.first), len(self.second)))
        for one, other in reversed(list(zip(self.first, self.second))):
            holds = (one <= other) & ((one < other) | holds)
        return holds

    def words(self) -> Words:
        first, second = (joined(", ", map(Bare, each)) for each in (self.first, self.second))
        return ["lex_order([", *first, "], [", *second, "]" + ", strict=True" * self.strict + ")"]


def lex_order(*sequences: Iterable[Numeric], strict: bool = False) -> Relation:
    """The relation that sequences ascend, as Python compares lists.

    Graded, it charges for each sequence that does not follow the one before.

    Args:
        sequences: Of expressions and numbers. One collection of them stands for its rows.
        strict: Whether no two may be equal.

    Raises:
        InputError: One of them is no such sequence.
    """
    rows = _rows(sequences[0] if len(sequences) == 1 and is_collection(sequences[0]) else sequences)
    for row in rows:
        if not is_collection(row):
            raise InputError(f"lex_order compares sequences, and {shown(row)} is none")
    pairs = []
    for first, second in pairwise(list(flatten([row], "a sequence")) for row in rows):
        terms = tuple(map(total, numerators(first + second)[0]))
        pairs.append(Precedes(terms[: len(first)], terms[len(first) :], bool(strict)))
    return all_of(pairs)


def _rows(table: Any) -> list[Any]:
    warn_of_order("the sequences", table)
    if is_frame(table):
        return list(table.itertuples(index=False, name=None))
    return list(table.values() if isinstance(table, Mapping) else table)
