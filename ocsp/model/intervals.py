"""Interval arithmetic for the operators that are not linear."""

from ocsp.model.sums import Interval


def product_limits(left: Interval, right: Interval) -> Interval:
    corners = [a * b for a in left for b in right]
    return min(corners), max(corners)


def quotient_limits(dividend: Interval, divisor: Interval) -> Interval:
    """The divisor is not 0, though its interval may span that."""
    low, high = divisor
    divisors = [d for d in (low, -1, 1, high) if d and low <= d <= high]
    corners = [a // d for a in dividend for d in divisors] or [0]
    return min(corners), max(corners)


def remainder_limits(dividend: Interval, divisor: Interval) -> Interval:
    low, high = min(divisor[0] + 1, 0), max(divisor[1] - 1, 0)
    return low, min(high, dividend[1]) if dividend[0] >= 0 else high
