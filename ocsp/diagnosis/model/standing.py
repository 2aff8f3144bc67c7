"""What a search for diagnoses is asked, and what it has to show."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from ocsp.diagnosis.model.description import Fault, Faults
from ocsp.diagnosis.model.factored import Factored
from ocsp.diagnosis.model.group import Check

ORDERS = ("probability", "cost", "cardinality")

# The work that each diagnosis in a list earns for counting: a fixed amount, within which small
# systems are counted exactly, and a multiple of the work that finding it took.
_FREE_WORK = 7_000_000
_WORK_RATIO = 0.4
_PATIENCE = 20  # times as much, where no quick estimate could stand in for the count


@dataclass(frozen=True)
class Request:
    """As the arguments of `Diagnoser.diagnose`."""

    top: int | None
    by: str
    minimal: bool
    fewest: bool
    ties: bool = True
    weighed: int = 0
    """Where a share would be 1, runners-up are weighed too, until there are so many in all."""

    def needs_runners_up(self, counted: Collection[Faults]) -> bool:
        """Whether these, the list and its ties, are few and give all blame to one component."""
        if not (self.top and self.top <= len(counted) < self.weighed):
            return False
        return len(counted) == 1 or bool(set.intersection(*(set(dict(each)) for each in counted)))

    def budget(self, work_for_each: float, can_estimate: bool = False) -> float:
        """For counting beyond the list, in proportion to the search for it."""
        earned = (self.top or math.inf) * (_FREE_WORK + _WORK_RATIO * work_for_each)
        return earned if can_estimate else _PATIENCE * earned

    @property
    def is_one_group(self) -> bool:
        """Whether all that is asked for ties in the number of faults."""
        return self.fewest and self.top is None

    @property
    def kind(self) -> str:
        """What is asked for, in words."""
        if self.fewest:
            return "diagnoses with the fewest faults"
        return "minimal diagnoses" if self.minimal else "consistent mode assignments"


@dataclass(frozen=True)
class Standing:
    """The leading diagnoses, as far as they are known.

    Attributes:
        found: The best first, without a gap.
        ahead: How many of those do not tie with the last.
        is_settled: Whether all that tie with the last are known: in `ties`, or else in `found`.
        is_exhaustive: Whether there are no others at all.
        runners_up: The next after those, in whole groups of ties. The shares are over them too.
        is_whole: Whether there are no others besides those.
        ties: All that tie with the last, if they were not found one by one.
        check: Verifies members of `ties`.
        order: The weights to list `ties` by, if its members differ.
        samples: If not settled: some that tie and were not found, and how many each stands for.
        draws: How many independent draws these come from. 0 if they are neighbours of one found.
        worth: How many draws of equal weight would tell as much: the effective sample size.
    """

    found: Sequence[Faults] = ()
    ahead: int = 0
    is_settled: bool = False
    is_exhaustive: bool = False
    runners_up: Sequence[Faults] = ()
    is_whole: bool = False
    ties: Factored | None = None
    check: Check | None = None
    order: Mapping[Fault, int] | None = None
    samples: Mapping[Faults, float] = field(default_factory=dict)
    draws: int = 0
    worth: int = 0
