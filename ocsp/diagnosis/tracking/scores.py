"""What a trajectory is judged by, and the orders on that."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Final

from ocsp.diagnosis.model.description import SystemDescription
from ocsp.diagnosis.model.standing import Request

PER_NAT: Final = 10**12
_TIER = 1 << 100  # so much that no sum in a lower tier reaches half of it


@dataclass(frozen=True, slots=True)
class Score:
    surprise: int = 0
    """Minus the logarithm of the probability, against that of a healthy start, in 1 / PER_NAT."""
    cost: int | Fraction = 0
    count: int = 0
    """Of the faults that began, and the readings that were wrong."""

    @staticmethod
    def of(log_chance: float, cost: int | Fraction = 0, count: int = 0) -> "Score":
        return Score(round(-log_chance * PER_NAT), cost, count)

    def __add__(self, other: "Score") -> "Score":
        return Score(
            self.surprise + other.surprise, self.cost + other.cost, self.count + other.count
        )

    def __sub__(self, other: "Score") -> "Score":
        return self + Score(-other.surprise, -other.cost, -other.count)


class Order:
    """Scores as integer weights. Probability decides last, so that it always picks a trajectory."""

    def __init__(self, description: SystemDescription, request: Request) -> None:
        unit = math.lcm(*(cost.denominator for t in description.members for cost in t._costs))
        self._per_cost = unit * _TIER * (request.by == "cost")
        self._tier = 1 if request.by == "probability" else _TIER
        self._per_fault = unit * _TIER**2 * request.fewest
        self._per_count = self._per_fault + _TIER * (request.by == "cardinality")

    def weight(self, score: Score) -> int:
        return score.surprise + int(score.cost * self._per_cost) + score.count * self._per_count

    def after_ties(self, score: Score) -> int:
        """The least weight that ranks below this score and all that tie with it."""
        return _next_tier(self.weight(score), self._tier)

    def with_more_faults(self, score: Score) -> int:
        """The same for a higher count, if the order is that of `fewest`."""
        return _next_tier(self.weight(score), self._per_fault)


def _next_tier(weight: int, tier: int) -> int:
    return weight + tier - (weight + tier // 2) % tier
