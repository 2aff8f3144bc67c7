"""Valuation structures (Definition 1): what a cost is, and how costs combine and compare."""

import decimal
import math
import operator
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence, Set
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, Final, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ocsp.model.arrays import is_collection
from ocsp.model.errors import InputError, shown
from ocsp.model.numbers import (
    Number,
    as_infinity,
    as_integer,
    as_label,
    as_number,
    exact_ratio,
    require_count,
)

Cost: TypeAlias = Any
"""An element of a problem's valuation structure."""


class _Infinity(float):
    def __reduce__(self) -> str:
        return "INFINITY"  # so that it stays one object in another process


INFINITY: Final[float] = _Infinity("inf")
"""The cost of what is forbidden. Models store this very object, so `is` can test for it."""

_PER_NAT = 10**9
_LARGEST_IN_ARRAYS = 2**62


def _context(digits: int = decimal.MAX_PREC) -> decimal.Context:
    """Our own, since the thread's context rounds to 28 digits and belongs to the user."""
    return decimal.Context(prec=digits, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)


@dataclass(frozen=True)
class Scale:
    """An order-preserving map from costs under `combine` to *weights* under `+`, and back."""

    weight: Callable[[Cost], Any]
    cost: Callable[[Any], Cost]
    unit: Fraction | None = None
    """What weight 1 costs, if costs are proportional to weights."""
    per_float: int | None = None
    """If costs are floats: the factor by which they become weights, before rounding."""

    def weights(self, costs: Sequence[Cost]) -> NDArray[Any]:
        """Of finite, additive costs. They have 64 bits if their differences fit in those."""
        if self.per_float:
            floats = np.rint(np.array(costs, np.float64) * self.per_float)
            if abs(floats).max(initial=0) < _LARGEST_IN_ARRAYS:
                return floats.astype(np.int64)
        weights = list(map(self.weight, costs))
        fits = max(map(abs, weights), default=0) < _LARGEST_IN_ARRAYS
        return np.array(weights, np.int64 if fits else object)


class Valuation(ABC):
    """An ordered set of hashable costs, of which `bottom` is the best.

    `combine` must be associative and commutative, have `bottom` as its identity, and be
    monotonic: a cost never makes a combination better, nor a worse cost one less bad.
    """

    bottom: Cost
    """The cost of a satisfied constraint."""

    @abstractmethod
    def combine(self, a: Cost, b: Cost) -> Cost:
        """The cost of paying both. Neither is ever INFINITY."""

    def key(self, cost: Cost) -> Any:
        """A sort key under which better costs come first."""
        return cost

    def at_most(self, a: Cost, b: Cost) -> bool:
        """Whether `a` is at least as good as `b`.

        Override it, in place of `key`, if some costs cannot be compared. Then `ocsp.front` takes
        the problem, and `solve` does not.
        """
        return not self.key(b) < self.key(a)

    def validate(self, cost: Cost) -> Cost:
        """The cost as it is to be stored, or InputError if it is none of this structure's."""
        cost = as_label(cost)
        try:
            hash(cost)
            is_gain = not self.at_most(self.bottom, cost)
        except TypeError as error:
            raise InputError(f"{shown(cost)} is not a cost of this valuation: {error}") from None
        if is_gain:
            cause = f"a cost must not be better than {shown(self.bottom)}, as {shown(cost)} is"
            raise InputError(cause)
        return cost


class Additive(Valuation):
    """A structure that maps to integer sums, which lets conflicts be charged in parts."""

    @abstractmethod
    def scale(self, costs: Collection[Cost], terms: int) -> Scale:
        """A scale for all combinations of up to `terms` of these costs."""


class Exact(Additive):
    """An additive structure whose scale rounds nothing, and whose costs have multiples."""

    @abstractmethod
    def times(self, cost: Cost, count: int) -> Cost: ...

    @abstractmethod
    def share(self, cost: Cost, count: int) -> Cost:
        """The cost of which so many make this one, or InputError."""


@dataclass(frozen=True)
class Weighted(Exact):
    """Costs are integers, decimals or fractions of any size and sign, and add up exactly.

    A float counts as the decimal that it prints as. With `maximize`, the greatest total is best.
    """

    maximize: bool = False
    bottom = 0

    def combine(self, a: Cost, b: Cost) -> Cost:
        if not isinstance(a, Decimal) and not isinstance(b, Decimal):
            return a + b
        if isinstance(a, Fraction) or isinstance(b, Fraction):
            return Fraction(a) + Fraction(b)
        return _context().add(a, b)

    def times(self, cost: Cost, count: int) -> Cost:
        return _context().multiply(cost, count) if isinstance(cost, Decimal) else cost * count

    def share(self, cost: Cost, count: int) -> Cost:
        numerator, denominator = cost.as_integer_ratio()
        return exact_ratio(numerator, denominator * count)

    def key(self, cost: Cost) -> Any:
        return self.times(cost, -1) if self.maximize else cost

    def validate(self, cost: Cost) -> Cost:
        return INFINITY if self.maximize and as_infinity(cost) else _number(cost)

    def scale(self, costs: Collection[Cost], terms: int) -> Scale:
        sign = -1 if self.maximize else 1
        inexact = [cost for cost in costs if type(cost) is not int]
        if not inexact:
            # A whole Decimal may hide in `costs` behind the integer that it equals.
            to_weight = (lambda cost: -int(cost)) if self.maximize else int
            return Scale(to_weight, to_weight, Fraction(sign))
        per_unit = math.lcm(*{cost.as_integer_ratio()[1] for cost in inexact})
        digits = None
        if not any(isinstance(cost, Fraction) for cost in inexact):
            digits = next(k for k in range(per_unit.bit_length()) if not 10**k % per_unit)
            per_unit = 10**digits

        def weight(cost: Cost) -> int:
            numerator, denominator = cost.as_integer_ratio()
            return int(sign * numerator * (per_unit // denominator))

        def cost(weight: int) -> Cost:
            if digits is None:
                return Fraction(sign * weight, per_unit)
            return _context().scaleb(sign * weight, -digits)

        return Scale(weight, cost, Fraction(sign, per_unit))


@dataclass(frozen=True)
class Probabilistic(Additive):
    """Costs are factors, the greatest product is best, and zero forbids.

    The search rounds each factor's natural logarithm to 1e-9. Products are decimals of 28 digits,
    which do not underflow.
    """

    bottom = Decimal(1)

    def combine(self, a: Cost, b: Cost) -> Cost:
        return _context(28).multiply(a, b)

    def key(self, cost: Cost) -> Any:
        return cost.copy_negate()

    def validate(self, cost: Cost) -> Cost:
        factor = _number(cost)
        if factor < 0:
            raise InputError(f"a probability must not be negative, as {shown(cost)} is")
        return _context(28).divide(*factor.as_integer_ratio()) if factor else INFINITY

    def scale(self, costs: Collection[Cost], terms: int) -> Scale:
        context = _context(28)
        return Scale(
            lambda cost: round(-float(context.ln(cost)) * _PER_NAT),
            lambda weight: context.exp(context.divide(-weight, _PER_NAT)),
        )


@dataclass(frozen=True)
class Energy(Additive):
    """Costs are floats that add up: the negated logarithms of factors, searched to 1e-9."""

    bottom = 0.0

    def combine(self, a: Cost, b: Cost) -> Cost:
        return a + b

    def validate(self, cost: Cost) -> Cost:
        return float(_number(cost))

    def scale(self, costs: Collection[Cost], terms: int) -> Scale:
        unit = Fraction(1, _PER_NAT)
        return Scale(
            lambda cost: round(cost * _PER_NAT), lambda weight: weight / _PER_NAT, unit, _PER_NAT
        )


@dataclass(frozen=True)
class Lexicographic(Exact):
    """Costs are tuples with an integer for each level of priority, the most important first."""

    levels: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "levels", require_count("the number of levels", self.levels))
        object.__setattr__(self, "bottom", (0,) * self.levels)

    def combine(self, a: Cost, b: Cost) -> Cost:
        return tuple(map(operator.add, a, b))

    def times(self, cost: Cost, count: int) -> Cost:
        return tuple(entry * count for entry in cost)

    def share(self, cost: Cost, count: int) -> Cost:
        if any(entry % count for entry in cost):
            cause = f"the amount comes in steps of 1/{count}; multiply the cost by that"
            raise InputError(f"lexicographic costs are whole, but {cause}")
        return tuple(entry // count for entry in cost)

    def validate(self, cost: Cost) -> Cost:
        is_ordered = is_collection(cost) and not isinstance(cost, Set | Mapping)
        entries = tuple(map(as_integer, cost)) if is_ordered else ()
        if len(entries) != self.levels or None in entries:
            raise InputError(f"a cost must be a tuple of {self.levels} integers, not {shown(cost)}")
        return entries

    def scale(self, costs: Collection[Cost], terms: int) -> Scale:
        """Each level is a digit, with room for all that it can add up to."""
        columns = list(zip(self.bottom, *costs))
        least = [terms * min(column) for column in columns]
        bases = [terms * max(column) - low + 1 for column, low in zip(columns, least)]

        def weight(cost: Cost) -> int:
            total = 0
            for entry, base in zip(cost, bases):
                total = total * base + entry
            return total

        def cost(weight: int) -> Cost:
            entries = []
            for low, base in zip(least[:0:-1], bases[:0:-1]):
                weight, digit = divmod(weight - low, base)
                entries.append(digit + low)
            return (weight, *reversed(entries))

        return Scale(weight, cost)


@dataclass(frozen=True)
class Fuzzy(Valuation):
    """Costs are degrees from 0 upward, and only the worst violation counts."""

    bottom = 0

    def combine(self, a: Cost, b: Cost) -> Cost:
        return max(a, b)

    def validate(self, cost: Cost) -> Cost:
        _number(cost)
        return super().validate(cost)


def _number(cost: Cost) -> Number:
    if (number := as_number(cost)) is None:
        raise InputError(f"a cost must be a finite number or INFINITY, not {shown(cost)}")
    return number
