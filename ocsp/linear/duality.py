"""What multipliers for the rows prove, in exact arithmetic (Neumaier and Shcherbina, 2004).

Any multipliers give a true bound, since every column has limits. So a floating-point solver only
suggests them, and its errors can weaken a bound but never falsify it.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ocsp.encodings.rows.program import Box, Floats, Integers, Program

_GUARD_BITS = 5  # rounding the multipliers loses less than 2**-5 of a unit


class Certificate(NamedTuple):
    """In units of 2**-`shift`, a feasible point's objective is at least `least`, plus each
    `reduced` cost times the column's distance from its better limit in `box`.
    """

    box: Box
    multipliers: Integers
    reduced: Integers
    least: int
    shift: int

    @property
    def bound(self) -> int:
        """Rounded up, since objectives are integers."""
        return -(-self.least >> self.shift)

    def narrowed(self, most: int) -> Box:
        """Reduced-cost fixing: a box with all the points whose objective is at most so much."""
        slack, (lower, upper) = (most << self.shift) - self.least, self.box
        assert slack >= 0, "the bound leaves some"
        reduced = self.reduced if slack < 2**62 else self.reduced.astype(object)
        reach = np.minimum(slack // np.maximum(abs(reduced), 1), upper - lower).astype(np.int64)
        return Box(
            np.where(reduced < 0, upper - reach, lower), np.where(reduced > 0, lower + reach, upper)
        )


class Duality:
    """It calculates in 64 bits where those cannot overflow, and otherwise in Python's integers."""

    def __init__(self, program: Program) -> None:
        self._rows = rows = program.rows
        reach = np.maximum(program.box.upper, 1)
        self._spans = rows.totals(abs(rows.coefficients * reach[rows.columns].astype(float)))
        self._spans += abs(rows.sides)
        self._least_shift = int(self._spans.sum()).bit_length() + _GUARD_BITS
        self._cost_span = int(abs(program.costs) @ reach.astype(object))
        self._costs = program.costs.astype(np.int64 if self._cost_span < 2**62 else object)

    def certificate(self, duals: Floats, exponent: int, box: Box) -> Certificate:
        """The multipliers are `duals` times 2**`exponent`."""
        duals = self._admissible(duals)
        span = self._cost_span + (int(abs(duals) @ self._spans) + 1 << exponent)
        shift = 60 - span.bit_length()
        if shift >= self._least_shift:
            multipliers = np.rint(np.ldexp(duals, shift + exponent)).astype(np.int64)
        else:
            shift = self._least_shift
            multipliers = _whole(duals, shift) << exponent
        return self._proven(self._costs, multipliers, shift, box)

    def refined(self, given: Certificate, correction: Callable[[Integers], Floats]) -> Certificate:
        """Iterative refinement, for objectives with more digits than a float has.

        `correction` says what to add to the multipliers to make these reduced costs vanish.
        """
        multipliers = given.multipliers.astype(object) + _whole(correction(given.reduced), 0)
        multipliers[~self._rows.is_equation & (multipliers < 0)] = 0
        other = self._proven(self._costs, multipliers, given.shift, given.box)
        return other if other.least > given.least else given

    def refutes(self, ray: Floats, box: Box) -> bool:
        """Whether the rows, so combined, contradict each other within the box (Farkas' lemma)."""
        ray = self._admissible(ray)
        multipliers = _whole(ray / (abs(ray).max(initial=0) or 1), self._least_shift + 40)
        return self._proven(np.zeros_like(self._costs), multipliers, 0, box).least > 0

    def _admissible(self, duals: Floats) -> Floats:
        is_valid = (abs(duals) < 1e100) & (self._rows.is_equation | (duals > 0))
        return np.where(is_valid, duals, 0.0)

    def _proven(self, costs: Integers, multipliers: Integers, shift: int, box: Box) -> Certificate:
        rows = self._rows
        reduced = costs.astype(multipliers.dtype) << shift
        used = (multipliers != 0)[rows.rows] if multipliers.dtype == object else slice(None)
        products = rows.coefficients[used] * multipliers[rows.rows[used]]
        np.subtract.at(reduced, rows.columns[used], products)
        least = int(multipliers @ rows.sides) + int(reduced @ np.where(reduced > 0, *box))
        return Certificate(box, multipliers, reduced, least, shift)


def _whole(numbers: Floats, shift: int) -> Integers:
    """Times 2**`shift`, as the nearest of Python's integers."""
    return np.array(list(map(int, np.rint(np.ldexp(numbers, shift)).tolist())), dtype=object)
