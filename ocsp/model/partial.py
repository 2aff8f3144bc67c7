"""Integer functions as CPMpy and FlatZinc define them, on expressions and plain integers alike.

A partial function gives some value everywhere, and the conditions under which it is defined.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ocsp.model.expressions import Condition, Expression, maximum, minimum
from ocsp.model.selection import if_then_else, lookup

_OVERSHOOT = 4  # times the length of an axis; an index with more values is clamped first


def bounds(term: Any) -> tuple[int, int]:
    return term.bounds if isinstance(term, Expression) else (term, term)


def within(term: Any, low: int, high: int) -> list[Condition]:
    """Those of the two limits that it might break."""
    least, most = bounds(term)
    return [*([term >= low] if least < low else []), *([term <= high] if most > high else [])]


def clamped(term: Any, low: int, high: int) -> Any:
    least, most = bounds(term)
    term = maximum(term, low) if least < low else term
    return minimum(term, high) if most > high else term


def magnitude(term: Any) -> Any:
    low, high = bounds(term)
    return term if low >= 0 else -term if high <= 0 else abs(term)


def _signed(amount: Any, term: Any) -> Any:
    """The amount, negated where the term is negative. Where that is 0, either will do."""
    low, high = bounds(term)
    if low >= 0 or high <= 0:
        return amount if low >= 0 else -amount
    return if_then_else(term < 0, -amount, amount)


def _divisor(term: Any) -> tuple[Any, list[Condition]]:
    low, high = bounds(term)
    if low > 0 or high < 0:
        return magnitude(term), []
    return maximum(magnitude(term), 1), [term != 0]


def quotient(dividend: Any, divisor: Any) -> tuple[Any, list[Condition]]:
    """Rounded toward zero. `//` rounds down, which is the same on magnitudes."""
    by, defined = _divisor(divisor)
    return _signed(_signed(magnitude(dividend) // by, dividend), divisor), defined


def remainder(dividend: Any, divisor: Any) -> tuple[Any, list[Condition]]:
    by, defined = _divisor(divisor)
    return _signed(magnitude(dividend) % by, dividend), defined


def element(entries: Sequence[Any], *given: Any) -> tuple[Any, list[Condition]]:
    array = np.array(entries, dtype=object).view(np.ndarray)
    indices, defined = [], []
    for index, length in zip(given, array.shape):
        low, high = bounds(index)
        defined += within(index, 0, length - 1)
        indices.append(clamped(index, 0, length - 1) if high - low > _OVERSHOOT * length else index)

    def entry(*place: int) -> Any:
        return array[tuple(min(max(int(i), 0), n - 1) for i, n in zip(place, array.shape))]

    return lookup(indices, entry), defined
