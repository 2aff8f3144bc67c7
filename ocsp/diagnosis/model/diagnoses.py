"""A diagnosis in the user's names, and what it takes to give one its names and figures."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cache, reduce
from typing import NamedTuple

from ocsp.diagnosis.model.description import Fault, Faults, SystemDescription
from ocsp.diagnosis.model.factored import arithmetic
from ocsp.model.expressions import Label
from ocsp.model.printing import printable


class Reading(NamedTuple):
    """One signal's value in one observation.

    Attributes:
        observation: Its place among the diagnoser's observations, from 0.
        signal: The signal's name.
        value: The label that was read.
    """

    observation: int
    signal: str
    value: Label


@dataclass(frozen=True)
class Diagnosis:
    """A mode for every component that is consistent with all the observations.

    Attributes:
        faults: The mode of each component that is not healthy.
        cost: The sum of those modes' costs.
        prior: The product of the priors of all components' modes.
        probability: In a report: the prior, normalised over the diagnoses that it counts. If the
            system has intermittent modes or error rates, the likelihood counts too.
        intermittent: For each intermittent fault, the chance that it shows, stated or estimated.
    """

    faults: Mapping[str, str]
    cost: float
    prior: float
    probability: float | None = None
    intermittent: Mapping[str, float] = field(default_factory=dict, repr=False)

    def __str__(self) -> str:
        return printable(", ".join(self._phrases()))

    def _phrases(self) -> list[str]:
        often = {name: f" ({_rate(p)} of the time)" for name, p in self.intermittent.items()}
        phrases = [f"{name} {mode}{often.get(name, '')}" for name, mode in self.faults.items()]
        return phrases or ["no fault"]


def _rate(chance: float) -> str:
    """Rounded, but never to look like always or never."""
    digits = max(0, -2 - math.floor(math.log10(min(chance, 1 - chance))))
    return f"{chance:.{digits}%}"


class _Entry(NamedTuple):
    component: str
    mode: str
    cost: int | Fraction
    log_odds: float


class Legend:
    """Knows some of a system's faults, and no more of it, so that it is cheap to keep and send."""

    def __init__(self, description: SystemDescription, faults: Iterable[Fault]) -> None:
        self.log_health = description.log_health
        self._context = arithmetic()
        self.entries = {fault: _entry(description, fault) for fault in set(faults)}
        exp = cache(lambda log: self._context.exp(Decimal(log)))
        self.odds = {fault: exp(entry.log_odds) for fault, entry in self.entries.items()}
        """Against health. Unlike a prior, a product of these does not underflow."""

    def mass(self, faults: Faults) -> Decimal:
        """What the probability of a diagnosis is in proportion to."""
        return reduce(self._context.multiply, map(self.odds.__getitem__, faults), Decimal(1))

    def diagnosis(self, faults: Faults, total: Decimal | None = None) -> Diagnosis:
        """It has a probability if there is a total mass."""
        entries = [self.entries[fault] for fault in faults]
        cost = sum(entry.cost for entry in entries)
        return Diagnosis(
            {entry.component: entry.mode for entry in entries},
            int(cost) if cost.denominator == 1 else float(cost),
            math.exp(self.log_health + math.fsum(entry.log_odds for entry in entries)),
            None if total is None else float(self._context.divide(self.mass(faults), total)),
        )


def _entry(description: SystemDescription, fault: Fault) -> _Entry:
    component, mode = description.components[fault[0]], fault[1]
    type = component.type
    log_odds = type._log_priors[mode] - type._log_priors[0]
    return _Entry(component.name, type.modes[mode], type._costs[mode], log_odds)
