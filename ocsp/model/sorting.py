"""Terms in the order of their values."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from ocsp.model.arrays import Array, flatten
from ocsp.model.expressions import (
    Expression,
    Known,
    Linear,
    Numeric,
    Values,
    maximum,
    minimum,
    numerators,
    over,
    total,
)
from ocsp.model.printing import Bare, Words, joined
from ocsp.model.sums import Interval


@dataclass(eq=False, repr=False)
class Largest(Expression):
    """The sum of so many of the parts, the greatest first. It is convex, as no one of them is."""

    count: int
    parts: tuple[Linear, ...]
    by_network: Linear
    """The same, from a sorting network that all counts share."""

    @property
    def children(self) -> tuple[Linear, ...]:
        return *self.parts, self.by_network

    @property
    def bounded_by(self) -> Sequence[Expression]:
        return self.parts

    def compute(self, known: Known, values: Values) -> Any:
        return sum(sorted(map(known.__getitem__, self.parts))[-self.count :])

    def decomposed(self) -> Expression:
        return self.by_network

    def limits(self, bounds: Sequence[Interval]) -> Interval:
        low, high = (sum(sorted(ends)[-self.count :]) for ends in zip(*bounds))
        return low, high

    def words(self) -> Words:
        return ["ordered(", *joined(", ", map(Bare, self.parts)), f")[-{self.count}:].sum()"]


def ordered(*criteria: Numeric | Iterable[Numeric]) -> Array:
    """The values of the criteria in ascending order.

    `ordered(criteria) @ weights` is an ordered weighted average.

    Args:
        criteria: As for `total`.

    Returns:
        An array of as many expressions, from the least to the greatest.

    Raises:
        InputError: There is a term that `total` would not take.
    """
    terms, denominator = numerators(flatten(criteria))
    array = np.empty(len(terms), dtype=object)
    # As differences of these sums, a fair average has each sum with one sign, and so is convex.
    sums = _largest_sums(tuple(map(total, terms)))
    array[::-1] = [over(more - fewer, denominator) for fewer, more in pairwise(sums)]
    return array.view(Array)


def _largest_sums(parts: tuple[Linear, ...]) -> list[Expression]:
    """For each count from 0 to all."""
    wires: list[Expression] = list(parts)
    for low, high in _comparators(len(wires)):
        pair = wires[low], wires[high]
        wires[low], wires[high] = minimum(pair), maximum(pair)
    sums: list[Expression] = [total()]
    for count in range(1, len(parts) + 1):
        if count == len(parts):
            sums.append(total(parts))
        elif count == 1:
            sums.append(maximum(parts))
        elif count == len(parts) - 1:
            sums.append(total(parts) - minimum(parts))
        else:
            sums.append(Largest(count, parts, total(sums[1], wires[-count:-1])))
    return sums


def _comparators(count: int) -> Iterator[tuple[int, int]]:
    """Batcher's odd-even merge sort, for any number of wires."""
    run = 1
    while run < count:
        gap = run
        while gap:
            for start in range(gap % run, count - gap, 2 * gap):
                for low in range(start, min(start + gap, count - gap)):
                    if low // (2 * run) == (low + gap) // (2 * run):
                        yield low, low + gap
            gap //= 2
        run *= 2
