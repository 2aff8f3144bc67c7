"""A port as behaviours see it: with the user's labels, and a variable that expressions are on."""

from collections.abc import Sequence
from typing import NamedTuple

from ocsp.diagnosis.model.labels import value_of
from ocsp.diagnosis.model.ranges import Range
from ocsp.model.expressions import Expression, Label, Relation, Variable


class Port(NamedTuple):
    """The variable has a value for each label, in the same order. Decimals it counts in steps."""

    variable: Variable
    domain: Sequence[Label]

    @property
    def name(self) -> str:
        return self.variable.name

    @property
    def term(self) -> Expression:
        """What stands for the signal in an expression."""
        if isinstance(self.domain, Range) and not self.domain._is_whole:
            return self.variable * self.domain._step
        return self.variable

    def has(self, label: Label) -> Relation:
        return self.variable.isin([self.variable.domain[value_of(self.name, self.domain, label)]])

    def equals(self, other: "Port") -> Relation:
        return (
            self.variable == other.variable
            if self.domain == other.domain
            else self.term == other.term
        )


def spelt(domain: Sequence[Label]) -> Sequence[Label]:
    """The domain of the variable for a port or signal."""
    return domain._integers() if isinstance(domain, Range) else domain
