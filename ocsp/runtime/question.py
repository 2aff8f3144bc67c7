"""One of a series of problems, in the terms by which it is compared with the others."""

from collections.abc import Container, Hashable, Sequence
from typing import NamedTuple

from ocsp.model.constraints import Constraint, Part, Penalty, is_hard
from ocsp.model.expressions import Member
from ocsp.model.valuations import INFINITY, Lexicographic
from ocsp.runtime.scaled import ScaledProblem


class Pricing(NamedTuple):
    """The parts that charge something, and what tells one scale of weights from another."""

    scale: object
    parts: list[Part]

    def beyond(self, earlier: "Pricing") -> Sequence[Part] | None:
        """What it charges for besides, if it charges all that the earlier one does."""
        count = len(earlier.parts)
        is_extension = self.scale == earlier.scale and self.parts[:count] == earlier.parts
        return self.parts[count:] if is_extension else None


class Question:
    """What the `lasting` parts forbid is forbidden in this question and in all later ones."""

    def __init__(self, scaled: ScaledProblem, lasting: Container[Part]) -> None:
        self.scaled, self.lasting = scaled, lasting
        self.required: list[Part] = []
        """The hard parts that last."""
        self.passing: list[Part] = []
        """The other hard parts, such as assumptions."""
        self.pricing = Pricing(_signature(scaled), [])
        problem = scaled.problem
        for part in problem.store.unpacked():
            if not is_hard(part, problem.valuation):
                self.pricing.parts.append(part)
            else:
                (self.required if part in lasting else self.passing).append(part)

    @property
    def is_plain(self) -> bool:
        """Whether the costs that do not last are all penalties that forbid nothing."""
        others = (part for part in self.pricing.parts if part not in self.lasting)
        return all(isinstance(part, Penalty) and not part.forbids for part in others)


def identity(part: Part) -> Hashable:
    """The same for hard parts that are known to say the same."""
    if not (isinstance(part, Constraint) and part.cost is INFINITY):
        return part
    if isinstance(relation := part.relation, Member):
        return relation.variable.index, relation.values, relation.inside
    return relation


def _signature(scaled: ScaledProblem) -> object:
    valuation, scale = scaled.problem.valuation, scaled.scale
    if not isinstance(valuation, Lexicographic):
        return valuation, scale.unit
    levels = range(valuation.levels)
    return valuation, [scale.weight(tuple(int(a == b) for a in levels)) for b in levels]
