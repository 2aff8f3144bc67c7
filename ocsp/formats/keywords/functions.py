"""What a keyword stands for: a relation that must hold, and an amount to pay."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from ocsp.model.expressions import Relation, Term, Variable, all_of, total


@dataclass
class CostFunction:
    required: Relation = field(default_factory=all_of)
    units: Term = 0


Deferred: TypeAlias = Callable[[], CostFunction]
"""A function far larger than its text. It is built once the whole file is within its limits."""


def priced(cost: int | None, violation: Term) -> CostFunction:
    return (
        CostFunction(total(violation) <= 0)
        if cost is None
        else CostFunction(units=cost * violation)
    )


def summed(functions: Sequence[CostFunction]) -> CostFunction:
    units = [f.units for f in functions if not isinstance(f.units, int) or f.units]
    return CostFunction(all_of(f.required for f in functions), total(units) if units else 0)


def takes(variable: Variable, *values: int) -> Relation:
    """Values that the variable lacks are ignored, as one list often serves several domains."""
    return variable.isin(value for value in values if value in variable.domain)
