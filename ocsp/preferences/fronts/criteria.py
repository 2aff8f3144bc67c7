"""Criteria as the searches take them: integer expressions, all to be minimized."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from operator import le
from typing import NamedTuple, TypeAlias

from ocsp.model.expressions import Linear, Relation, evaluate
from ocsp.model.graph import walk
from ocsp.model.sums import bounds_of

Vector: TypeAlias = tuple[int, ...]
"""A number for each criterion."""


class Point(NamedTuple):
    vector: Vector
    values: tuple[int, ...]


def is_within(vector: Vector, limits: Vector) -> bool:
    return all(map(le, vector, limits))


class Criteria:
    def __init__(self, amounts: Iterable[Linear]) -> None:
        self.amounts = list(amounts)
        bounds = bounds_of(self.amounts)
        self.lowest: Vector = tuple(bounds[amount][0] for amount in self.amounts)
        self.highest: Vector = tuple(bounds[amount][1] for amount in self.amounts)
        self._order = walk(self.amounts)
        self.at_most = cache(self._at_most)
        """The same question gets the same relation, by which a solver knows it again."""

    def __len__(self) -> int:
        return len(self.amounts)

    def point(self, values: Sequence[int]) -> Point:
        known = evaluate(self._order, values, {})
        return Point(tuple(known[amount] for amount in self.amounts), tuple(values))

    def _at_most(self, place: int, limit: int) -> Relation:
        return self.amounts[place] <= limit

    def within(self, limits: Vector) -> Iterator[Relation]:
        """Together they say that no criterion is over its limit."""
        return (self.at_most(k, most) for k, most in enumerate(limits) if most < self.highest[k])

    def gains(self, vector: Vector) -> Iterator[Relation]:
        """One of them holds in whatever the vector neither beats nor equals."""
        return (self.at_most(k, n - 1) for k, n in enumerate(vector) if n > self.lowest[k])
