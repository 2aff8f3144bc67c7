"""Diagnoses of components as diagnoses of the units that hold them.

A diagnosis with two faults in one unit counts once for it, so a unit's share is not the sum of its
parts' shares. Both the shares and the merged diagnoses are sums of products over the same formula
that holds the diagnoses, and neither needs them listed.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import reduce
from typing import Final, NamedTuple, Protocol, TypeAlias, TypeVar

from ocsp.diagnosis.model.description import Fault
from ocsp.diagnosis.model.diagnoses import Diagnosis
from ocsp.diagnosis.model.factored import arithmetic
from ocsp.diagnosis.model.group import Group

T = TypeVar("T")

FAULTY: Final = "faulty"
"""The mode of a unit that has any fault."""

_MOST_STEPS = 300_000  # in merging all diagnoses, and again in merging some of them

_Blamed: TypeAlias = frozenset[tuple[str, str]]
"""Units, and components outside them, each with its mode."""


class _Figures(NamedTuple):
    probability: Decimal
    prior: Decimal
    cost: int | Fraction


class _Semiring(Protocol[T]):
    def case(self, blamed: _Blamed, figures: _Figures) -> T: ...
    def either(self, values: Iterable[T]) -> T: ...
    def both(self, one: T, other: T) -> T: ...


@dataclass(frozen=True)
class RollUp:
    """All the diagnoses that a report counts, and the unit that stands for each component.

    Attributes:
        regions: A diagnosis takes one entry from each, and has the product of their figures.
        group: Its members are further diagnoses.
    """

    regions: Sequence[Sequence[Diagnosis]]
    group: Group | None
    owners: Mapping[str, str]

    def suspects(self) -> dict[str, float]:
        """The likeliest first."""
        _, shares = self._evaluate(_Shares())
        return {
            name: min(float(shares[name]), 1) for name in sorted(shares, key=lambda n: -shares[n])
        }

    def diagnoses(self, leading: Iterable[Diagnosis]) -> tuple[list[Diagnosis], bool]:
        """The merged diagnoses, the likeliest first, and whether these are all.

        If they are too many, only those that some of the `leading` are merged into are given.
        """
        merging, merged = _Merging(), dict[_Blamed, _Figures]()
        try:
            return _ranked(self._evaluate(merging)), True
        except _TooMany:
            merging.steps = 0
        with suppress(_TooMany):
            for diagnosis in leading:
                merging.within = blamed = self._blamed(diagnosis.faults.items())
                if blamed not in merged:
                    merged[blamed] = self._evaluate(merging)[blamed]
        return _ranked(merged), False

    def _blamed(self, faults: Iterable[tuple[str, str]]) -> _Blamed:
        owners = self.owners
        return frozenset((owners[c], FAULTY) if c in owners else (c, mode) for c, mode in faults)

    def _evaluate(self, semiring: _Semiring[T]) -> T:
        def listed(each: Diagnosis) -> T:
            chance, cost = Decimal(each.probability or 0), Fraction(str(each.cost))
            figures = _Figures(chance, Decimal(each.prior), cost)
            return semiring.case(self._blamed(each.faults.items()), figures)

        with localcontext(arithmetic()):
            product = _product(semiring)
            ahead = product(semiring.either(map(listed, region)) for region in self.regions)
            return (
                semiring.either([ahead, self._tied(self.group, semiring)]) if self.group else ahead
            )

    def _tied(self, group: Group, semiring: _Semiring[T]) -> T:
        legend = group._legend

        def leaf(fault: Fault) -> T:
            entry, odds = legend.entries[fault], legend.odds[fault]
            blamed = self._blamed([(entry.component, entry.mode)])
            return semiring.case(blamed, _Figures(odds, odds, entry.cost))

        scale = _Figures(1 / group._total, Decimal(legend.log_health).exp(), 0)
        members = group._members.fold(leaf, semiring.either, _product(semiring))
        return semiring.both(members, semiring.case(frozenset(), scale))


def _product(semiring: _Semiring[T]) -> Callable[[Iterable[T]], T]:
    one = semiring.case(frozenset(), _Figures(Decimal(1), Decimal(1), 0))
    return lambda values: reduce(semiring.both, values, one)


_Masses: TypeAlias = tuple[Decimal, dict[str, Decimal]]


class _Shares:
    """A value is the mass of some diagnoses, and how much of it blames each name."""

    def case(self, blamed: _Blamed, figures: _Figures) -> _Masses:
        return figures.probability, {name: figures.probability for name, _ in sorted(blamed)}

    def either(self, values: Iterable[_Masses]) -> _Masses:
        total, shares = Decimal(0), dict[str, Decimal]()
        for mass, parts in values:
            total += mass
            for name, part in parts.items():
                shares[name] = shares.get(name, 0) + part
        return total, shares

    def both(self, one: _Masses, other: _Masses) -> _Masses:
        (first, ours), (second, theirs) = one, other
        shares = {name: part * second for name, part in ours.items()}
        for name, part in theirs.items():
            shares[name] = shares.get(name, 0) + (first - ours.get(name, 0)) * part
        return first * second, shares


class _TooMany(Exception):
    pass


_Merged: TypeAlias = dict[_Blamed, _Figures]


class _Merging:
    """A value has the figures of each set of names that is blamed, of those `within` one set."""

    def __init__(self) -> None:
        self.within: _Blamed | None = None
        self.steps = 0

    def _spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > _MOST_STEPS:
            raise _TooMany

    def case(self, blamed: _Blamed, figures: _Figures) -> _Merged:
        return {blamed: figures} if self.within is None or blamed <= self.within else {}

    def either(self, values: Iterable[_Merged]) -> _Merged:
        return self._merged(item for value in values for item in value.items())

    def both(self, one: _Merged, other: _Merged) -> _Merged:
        if len(one) > 1 or len(other) > 1:  # else the work is only that of reading the formula
            self._spend(len(one) * len(other))
        return self._merged(
            (
                ours | theirs,
                _Figures(a.probability * b.probability, a.prior * b.prior, a.cost + b.cost),
            )
            for ours, a in one.items()
            for theirs, b in other.items()
        )

    def _merged(self, items: Iterable[tuple[_Blamed, _Figures]]) -> _Merged:
        merged: _Merged = {}
        for blamed, new in items:
            if old := merged.get(blamed):
                chance, prior = old.probability + new.probability, old.prior + new.prior
                new = _Figures(chance, prior, min(old.cost, new.cost))
            merged[blamed] = new
        return merged


def _ranked(merged: _Merged) -> list[Diagnosis]:
    diagnoses = [
        Diagnosis(
            dict(sorted(blamed)),
            int(cost) if cost.denominator == 1 else float(cost),
            float(prior),
            min(float(probability), 1),
        )
        for blamed, (probability, prior, cost) in merged.items()
    ]
    return sorted(diagnoses, key=lambda each: -(each.probability or 0))
