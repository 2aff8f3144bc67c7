"""The domain of a numeric signal, which is never listed."""

import copy
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, final, overload

from ocsp.model.errors import InputError, shown
from ocsp.model.numbers import Number, as_number

FEW = 32
"""Values, up to which a numeric signal is treated value by value like any other."""

_MOST_STEPS = 10**12  # from 0, so that floats tell all the labels apart


@final
class Range(Sequence[float]):
    """The multiples of a resolution from `low` to `high`, both included: a port's domain.

    Its labels are integers if the resolution is one, and else floats.

    Args:
        low: The least value.
        high: The greatest.
        resolution: The distance between values. A float counts as the decimal that it prints as.

    Raises:
        InputError: If the limits are in the wrong order, or are no multiples of the resolution.
    """

    def __init__(self, low: float, high: float, resolution: float = 1) -> None:
        self._step = step = _exact("the resolution of a range", resolution)
        if step <= 0:
            raise InputError(f"the resolution of a range must be positive, not {shown(resolution)}")
        counts = []
        for limit in (low, high):
            counts.append(count := _exact("a limit of a range", limit) / step)
            if count.denominator != 1:
                raise InputError(f"{shown(limit)} is no multiple of the resolution {resolution}")
            if abs(count) > _MOST_STEPS:
                raise InputError(f"{shown(limit)} is more than 1e12 times the resolution")
        self._counts = range(int(counts[0]), int(counts[1]) + 1)
        """Each value in steps from 0."""
        if not self._counts:
            raise InputError(f"a range goes from low to high, not from {low} to {high}")
        self._slack = 0
        """For a signal with a tolerance, by how many steps a reading may be off."""

    @property
    def low(self) -> float:
        """The least value."""
        return self[0]

    @property
    def high(self) -> float:
        """The greatest value."""
        return self[-1]

    @property
    def resolution(self) -> float:
        """The distance between values."""
        return self._label(1)

    def __len__(self) -> int:
        return len(self._counts)

    def __iter__(self) -> Iterator[float]:
        return map(self._label, self._counts)

    @overload
    def __getitem__(self, index: int) -> float: ...
    @overload
    def __getitem__(self, index: slice) -> list[float]: ...
    def __getitem__(self, index: int | slice) -> float | list[float]:
        counts = self._counts[index]
        return list(map(self._label, counts)) if isinstance(counts, range) else self._label(counts)

    def __contains__(self, label: object) -> bool:
        return self._find(label) is not None

    def index(self, value: Any, start: int = 0, stop: int | None = None) -> int:
        """The place of a label, as in a list."""
        place = self._find(value)
        if place is None or place not in range(len(self))[start:stop]:
            raise ValueError(f"{shown(value)} is not in {self!r}")
        return place

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Range):
            return NotImplemented
        return (self._step, self._counts) == (other._step, other._counts)

    def __hash__(self) -> int:
        return hash((self._step, self._counts))

    def __repr__(self) -> str:
        return f"Range({self.low}, {self.high}{f', {self.resolution}' * (self._step != 1)})"

    def __str__(self) -> str:
        return f"{self.low}..{self.high}"

    @property
    def _is_whole(self) -> bool:
        return self._step.denominator == 1

    @property
    def _is_analog(self) -> bool:
        """Whether only arithmetic will do for it."""
        return len(self) > FEW or (self._slack > 0 and len(self) > 1)

    def _integers(self) -> range:
        """What a variable for it ranges over: whole labels, or else the counts of steps."""
        step = int(self._step) if self._is_whole else 1
        return range(self._counts.start * step, self._counts.stop * step, step)

    def _label(self, count: int) -> float:
        numerator, denominator = self._step.as_integer_ratio()
        return count * numerator if denominator == 1 else count * numerator / denominator

    def _find(self, label: object) -> int | None:
        number = as_number(label)
        place = None if number is None else self._nearest(number)
        return place if place is not None and self[place] == float(number or 0) else None

    def _nearest(self, reading: Number) -> int | None:
        """The value that it rounds to. Within the tolerance beyond an end, that end."""
        if not -1e100 < reading < 1e100:  # an exact form of it could be vast
            return None
        place = math.floor(Fraction(reading) / self._step + Fraction(1, 2)) - self._counts.start
        is_near = -self._slack <= place < len(self) + self._slack
        return min(max(place, 0), len(self) - 1) if is_near else None

    def _window(self, low: int, high: int) -> range:
        """The values that are within the tolerance of those from `low` to `high`."""
        return range(max(low - self._slack, 0), min(high + self._slack + 1, len(self)))

    def _part(self, values: range) -> "Range | float":
        """Those values, or the label if it is just one."""
        if len(values) == 1:
            return self[values[0]]
        part = copy.copy(self)
        part._counts, part._slack = self._counts[values.start : values.stop], 0
        return part

    def _read_within(self, tolerance: Fraction) -> "Range":
        """Rounding up keeps the true value, once it is rounded too, inside a reading's window."""
        other = copy.copy(self)
        other._slack = math.ceil(tolerance / self._step)
        return other


def as_range(domain: object) -> Range | None:
    """The domain as a `Range`, if it is one or is a Python range of the same values."""
    if isinstance(domain, range) and domain and domain.step > 0:
        ends = domain[0], domain[-1]
        if not domain.start % domain.step and max(map(abs, ends)) <= _MOST_STEPS:
            return Range(*ends, domain.step)
    return domain if isinstance(domain, Range) else None


def are_alike(one: Sequence[Any], other: Sequence[Any]) -> bool:
    """Whether ports with these domains can share a signal."""
    if one == other:
        return True
    if isinstance(one, Range) or isinstance(other, Range):
        ours, theirs = as_range(one), as_range(other)
        if ours and theirs:
            return ours == theirs
        if not all(each._is_whole for each in (ours, theirs) if each):
            return False
    return len(one) == len(other) and list(one) == list(other)


def _exact(what: str, given: object) -> Fraction:
    number = as_number(given)
    if number is None or isinstance(given, bool):
        raise InputError(f"{what} must be a finite number, not {shown(given)}")
    return Fraction(number)
