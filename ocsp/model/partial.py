"""Integer functions as CPMpy and FlatZinc define them, on expressions and plain integers alike.

A partial function gives some value everywhere, and the conditions under which it is defined.
"""

from collections.abc import Sequence
from typing import Any

from ocsp.model.expressions import Condition, Expression, all_of, any_of, maximum, minimum, total
from ocsp.model.selection import if_then_else, lookup

GREATEST_EXPONENT = 63
"""Beyond it, even the powers of 2 leave the 64 bits of a FlatZinc integer."""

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


def power(base: Any, exponent: Any) -> tuple[Any, list[Condition]]:
    """With a negative exponent it is 1 divided by the power, rounded toward zero."""
    low, high = bounds(exponent)
    if low == high and 0 <= low <= GREATEST_EXPONENT:
        return base**low, []
    exponent = total(exponent)
    value = lookup([clamped(exponent, 0, GREATEST_EXPONENT)], lambda times: base**times)
    if not (is_ordinary := within(exponent, 0, GREATEST_EXPONENT)):
        return value, []
    # Beyond those exponents, only the powers of 1 and -1 are neither 0 nor too great.
    unit = total(base == 1, (base == -1) * (1 - 2 * (exponent % 2)))
    defined = [
        any_of(exponent >= 0, base != 0),
        any_of(exponent <= GREATEST_EXPONENT, abs(base) <= 1),
    ]
    return if_then_else(all_of(is_ordinary), value, unit), [*defined]


def element(entries: Sequence[Any], *given: Any) -> tuple[Any, list[Condition]]:
    """Of nested sequences, with an index from 0 for each level."""
    indices, defined, row = [], [], entries
    for index in given:
        (low, high), last = bounds(index), len(row) - 1
        defined += within(index, 0, last)
        indices.append(clamped(index, 0, last) if high - low > _OVERSHOOT * len(row) else index)
        row = row[0]

    def entry(*place: int) -> Any:
        found: Any = entries
        for index in place:
            found = found[min(max(int(index), 0), len(found) - 1)]
        return found

    return lookup(indices, entry), defined
