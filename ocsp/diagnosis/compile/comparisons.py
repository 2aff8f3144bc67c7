"""Clauses for behaviours on signals in binary.

The general encoder adds up both sides of a comparison and tests the sign. Here each side is added
up alone and the two are compared bit by bit, so that `out == in` takes no adder at all, and a bound
on one side propagates to the other. Maxima and selections become logic over such comparisons.
"""

import math
from collections.abc import Container, Iterator

from ocsp.diagnosis.compile.bits import require_ordered
from ocsp.encodings.numbers import Terms, bounds
from ocsp.encodings.relations import RelationEncoder
from ocsp.model.expressions import (
    AllOf,
    AnyOf,
    Expression,
    Iff,
    Linear,
    Maximum,
    Not,
    NotPositive,
    Relation,
    Same,
    all_of,
    any_of,
    total,
)
from ocsp.model.graph import walk
from ocsp.model.selection import Cases

_MOST_CHOICES = 3  # in a comparison that is taken apart, which multiplies its cases


class ComparisonEncoder:
    """Whatever is no comparison on one of the `binary` variables is left to `general`."""

    def __init__(self, general: RelationEncoder, binary: Container[int]) -> None:
        self._general, self._binary, self._cnf = general, binary, general.cnf
        self._literals: dict[Relation, int] = {}
        self._pending: list[tuple[Relation, int]] = []

    def require(self, relation: Relation, unless: int) -> None:
        """Add clauses that can be satisfied exactly if the relation holds or `unless` is true."""
        self._pending.append((relation, unless))
        while self._pending:
            self._general.run.check()
            self._encode(*self._pending.pop())

    def _encode(self, relation: Relation, unless: int) -> None:
        match relation:
            case _ if not any(variable.index in self._binary for variable in relation.scope):
                self._general.require(relation, unless)
            case AllOf():
                self._require_all(list(relation.leaves()), unless)
            case AnyOf():
                self._cnf.constraints.add((unless, *map(self._sufficient, relation.parts)))
            case Not() | Iff():
                self._pending.append((relation.decomposed(), unless))
            case Same(one=one, other=other) if one.is_integer and other.is_integer:
                difference = one - other
                self._pending.append(
                    (difference == 0 if relation.equal else difference != 0, unless)
                )
            case NotPositive() if (cases := _by_cases(relation.excess)) is not None:
                self._pending.append((cases, unless))
            case NotPositive():
                require_ordered(self._cnf, *self._sides(relation.excess), unless)
            case _:
                self._general.require(relation, unless)

    def _require_all(self, parts: list[Relation], unless: int) -> None:
        while parts:
            part = parts.pop()
            is_equation = isinstance(part, NotPositive) and parts and part.mirrors(parts[-1])
            if is_equation and isinstance(part, NotPositive) and not _choices(part.excess):
                parts.pop()
                for one, other in zip(*self._sides(part.excess)):
                    self._cnf.constraints.extend([(unless, -one, other), (unless, one, -other)])
            else:
                self._pending.append((part, unless))

    def _sufficient(self, relation: Relation) -> int:
        if relation not in self._literals:
            literal = self._general.equivalent(relation)
            if literal is None:
                self._pending.append((relation, -(literal := self._cnf.new())))
            self._literals[relation] = literal
        return self._literals[relation]

    def _sides(self, excess: Linear) -> tuple[list[int], list[int]]:
        """The bits of two numbers whose difference has the sign of the excess."""
        factors, constant = excess.flat
        unit = math.gcd(constant, *factors.values()) or 1
        terms = self._general.terms(
            Linear(tuple(f // unit for f in factors.values()), tuple(factors), constant // unit)
        )
        sides: list[Terms] = [[(s * f, n) for f, n in terms if s * f > 0] for s in (1, -1)]
        low = min(sum(f * bounds(number)[0] for f, number in side) for side in sides)
        high = max(sum(f * bounds(number)[1] for f, number in side) for side in sides)
        left, right = (self._general.numbers.bits(s, low, (high - low).bit_length()) for s in sides)
        return left, right


def _choices(excess: Linear) -> list[Maximum | Cases]:
    """The terms to take apart, unless there would be too many cases."""
    if sum(isinstance(node, Maximum | Cases) for node in walk([excess])) > _MOST_CHOICES:
        return []
    return [t for t, f in excess.flat.factors.items() if f and isinstance(t, Maximum | Cases)]


def _by_cases(excess: Linear) -> Relation | None:
    """That it is not positive, with one choice fewer."""
    if not (choices := _choices(excess)):
        return None
    (factors, constant), choice = excess.flat, choices[0]
    rest: list[Expression] = [f * term for term, f in factors.items() if term is not choice]
    cases: Iterator[Relation] = (
        total(rest, factors[choice] * part, constant) <= 0 for part in choice.parts
    )
    if isinstance(choice, Cases):
        return all_of(test.implies(case) for test, case in zip(choice.conditions, cases))
    return all_of(cases) if factors[choice] > 0 else any_of(cases)
