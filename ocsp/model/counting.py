"""The global cardinality constraint: how often each label is taken."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ocsp.model.arrays import flatten
from ocsp.model.containers import as_mapping
from ocsp.model.errors import InputError, shown
from ocsp.model.expressions import (
    Expression,
    Known,
    Label,
    Linear,
    Relation,
    Term,
    Values,
    Variable,
    all_of,
    as_whole,
    total,
)
from ocsp.model.numbers import as_integer, as_label
from ocsp.model.printing import Words, joined


@dataclass(eq=False, repr=False)
class Cardinality(Relation):
    """Each of the labels is taken by at least its `lows` and at most its `highs` of the terms."""

    terms: tuple[Expression, ...]
    labels: tuple[Label, ...]
    lows: tuple[Linear, ...]
    highs: tuple[Linear, ...]

    @property
    def children(self) -> tuple[Expression, ...]:
        return self.terms + self.lows + self.highs

    def compute(self, known: Known, values: Values) -> bool:
        counts = Counter(known[term] for term in self.terms)
        limits = zip(self.labels, self.lows, self.highs)
        return all(known[low] <= counts[label] <= known[high] for label, low, high in limits)

    def decomposed(self) -> Relation:
        return all_of(self.graded_by)

    @cached_property
    def graded_by(self) -> Sequence[Relation]:
        """So it charges what each count lacks, or has in excess."""
        counts = [
            total(t == label for t in self.terms if _may_be(t, label)) for label in self.labels
        ]
        limits = zip(counts, self.lows, self.highs)
        return [side for count, low, high in limits for side in (count >= low, count <= high)]

    def words(self) -> Words:
        return ["global_cardinality([", *joined(", ", self.terms), "], ...)"]


def global_cardinality(terms: Iterable[Term], counts: Mapping[Label, Any]) -> Relation:
    """The relation that labels are taken so many times. Other labels may be taken freely.

    Graded, it charges what each count lacks or has in excess, added up over the labels.

    Args:
        terms: Variables with any labels, or integer expressions.
        counts: For each label its count, which may be an expression; or a pair of the least and
            the most, of which either may be None; or a range.

    Raises:
        InputError: A count is not of that form, or a label is unknown to all the variables.
    """
    items = tuple(t if isinstance(t, Variable) else as_whole(t, "a term") for t in flatten([terms]))
    counts = as_mapping("the counts", counts)
    labels = tuple(map(as_label, counts))
    for label in labels:  # a misspelt name is a mistake, but 0 is simply not among 1 to 9
        if items and as_integer(label) is None and not any(_may_be(t, label) for t in items):
            raise InputError(f"{shown(label)} is not a value of any of the variables")
    limits = [_limits(count, len(items)) for count in counts.values()]
    return Cardinality(items, labels, tuple(a for a, _ in limits), tuple(b for _, b in limits))


def _limits(count: Any, terms: int) -> tuple[Linear, Linear]:
    if isinstance(count, range) and count.step == 1:
        count = count.start, count.stop - 1
    ends = count if isinstance(count, tuple | list) else (count, count)
    if len(ends) != 2 or count is None:
        raise InputError(f"a count is one number or the least and the most, not {shown(count)}")
    low, high = (own if end is None else end for end, own in zip(ends, (0, terms)))
    return as_whole(low, "a count"), as_whole(high, "a count")


def _may_be(term: Expression, label: Label) -> bool:
    return (term.find(label) if isinstance(term, Variable) else as_integer(label)) is not None
