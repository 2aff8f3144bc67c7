"""The costs of a Bayesian network."""

from dataclasses import dataclass
from decimal import MIN_EMIN, Context, Decimal

from ocsp.model.valuations import INFINITY, Cost, Energy, Valuation

_DIGITS = 10  # a sum of rounded logarithms supports few more


@dataclass(frozen=True)
class Surprisal(Energy):
    """Energies whose factors are conditional probabilities, so that their product is one too."""


def probability_of(cost: Cost, valuation: Valuation) -> Decimal | None:
    """None unless it is a network's cost. A decimal, since a float would underflow."""
    if cost is None or not isinstance(valuation, Surprisal):
        return None
    context = Context(_DIGITS, Emin=MIN_EMIN)
    return Decimal(0) if cost is INFINITY else context.normalize(context.exp(Decimal(-cost)))
