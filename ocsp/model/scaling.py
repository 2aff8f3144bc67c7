"""The weights that engines compare, for any valuation structure."""

from functools import partial, total_ordering
from operator import attrgetter
from typing import Any

from ocsp.model.constraints import Bulk, Constraint, Penalty, basic_parts
from ocsp.model.problem import Problem
from ocsp.model.sums import bounds_of
from ocsp.model.valuations import INFINITY, Additive, Cost, Energy, Lexicographic, Scale, Valuation


def scale_of(problem: Problem) -> Scale:
    """Integers if the structure is additive, and otherwise `Rank`s."""
    valuation = problem.valuation
    if not isinstance(valuation, Additive):
        return Scale(partial(Rank, valuation), attrgetter("cost"))
    if isinstance(valuation, Energy):  # its scale is the same for all costs
        return valuation.scale((), 1)
    parts = list(basic_parts(problem.store.unpacked()))
    costs = {problem.upper_bound}.union(*(part.levels for part in parts))
    # Hard relations do not count, so that adding one leaves the scale as it is.
    priced = (p for p in parts if not (isinstance(p, Constraint) and p.cost is INFINITY))
    terms = sum(len(part) if isinstance(part, Bulk) else 1 for part in priced)
    if isinstance(valuation, Lexicographic):  # nothing else needs to know
        amounts = [part.amount for part in parts if isinstance(part, Penalty)]
        bounds = bounds_of(amounts)
        terms += sum(max(map(abs, bounds[amount])) for amount in amounts)
    return valuation.scale(costs - {None, INFINITY}, max(terms, 1))


@total_ordering
class Rank:
    """A cost that adds and compares like a number, and lies between the float infinities."""

    __slots__ = ("_key", "_valuation", "cost")

    def __init__(self, valuation: Valuation, cost: Cost) -> None:
        self._valuation, self.cost, self._key = valuation, cost, valuation.key(cost)

    def __add__(self, other: "Rank | int") -> "Rank":
        if not isinstance(other, Rank):  # the 0 that a sum starts from
            return self
        return Rank(self._valuation, self._valuation.combine(self.cost, other.cost))

    __radd__ = __add__

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Rank) and bool(self._key == other._key)

    def __lt__(self, other: Any) -> bool:
        return bool(self._key < other._key if isinstance(other, Rank) else other > 0)

    def __repr__(self) -> str:
        return f"Rank({self.cost!r})"
