"""A diagnosis and a reading, in the user's names."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ocsp.model.expressions import Label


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
        probability: In a report: the prior, normalised over the diagnoses listed there.
    """

    faults: Mapping[str, str]
    cost: float
    prior: float
    probability: float | None = None
