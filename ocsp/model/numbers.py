"""What counts as a number. Whatever a user gives as one passes through here.

Python, NumPy, `Decimal` and `Fraction` values that are equal behave alike. The `as_` functions
that can fail return None, so that each caller words the complaint in its own terms.
"""

import math
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import Any, TypeAlias

import numpy as np

from ocsp.model.errors import InputError, shown

Number: TypeAlias = int | Decimal | Fraction


def as_label(value: Any) -> Any:
    """The value with NumPy's scalars replaced by Python's, which hash as they compare."""
    if type(value) in (int, str, bool):
        return value
    if type(value) is tuple:
        return tuple(map(as_label, value))
    if isinstance(value, np.ndarray) and not value.ndim:
        value = value[()]
    if isinstance(value, np.longdouble):
        is_float = not np.isfinite(value) or float(value) == value
        return float(value) if is_float else Fraction(*value.as_integer_ratio())
    is_plain = isinstance(value, np.number | np.bool_ | np.str_ | np.bytes_)
    if is_plain and not isinstance(value, np.timedelta64):
        value = value.item()
    # Nothing equals a NaN, so it can be found again only if it is always the same object.
    return math.nan if type(value) is float and math.isnan(value) else value


def as_integer(value: object) -> int | None:
    """The integer that the value equals, if there is one. True and False are 1 and 0."""
    if type(value) is int:
        return value
    number = as_label(value)
    if not isinstance(number, Real | Decimal) or isinstance(number, np.generic):
        return None
    if isinstance(number, Integral):
        return int(number)
    try:
        whole = math.floor(number)
    except (ValueError, OverflowError):  # not a number, or infinite
        return None
    return int(whole) if whole == number else None


def as_number(value: object) -> Number | None:
    """A finite number in exact form. A float that is not whole is the decimal it prints as."""
    if type(value) is int:
        return value
    if isinstance(value, np.ndarray) and not value.ndim:
        value = value[()]
    if isinstance(value, Decimal):
        return value if value.is_finite() else None
    if (whole := as_integer(value)) is not None:
        return whole
    if isinstance(value, np.timedelta64):
        return None
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    return Decimal(str(value)) if isinstance(value, Real) and math.isfinite(value) else None


def exact_ratio(numerator: int, denominator: int) -> Number:
    """An integer if it is whole, a `Decimal` if it has finitely many digits, or a `Fraction`."""
    ratio = Fraction(numerator, denominator)
    if ratio.denominator == 1:
        return ratio.numerator
    most = ratio.denominator.bit_length()
    digits = next((k for k in range(most) if not 10**k % ratio.denominator), None)
    if digits is None:
        return ratio
    sign, figures, _ = Decimal(int(ratio * 10**digits)).as_tuple()
    return Decimal((sign, figures, -digits))


def as_float(value: object) -> float | None:
    """A number where rounding does no harm, as in a time limit. It may be infinite, but no NaN."""
    if (number := as_number(value)) is not None:
        try:
            return float(number)
        except OverflowError:
            return math.inf if number > 0 else -math.inf
    return as_infinity(value)


def as_infinity(value: object) -> float | None:
    """The float infinity, of either sign, that the value equals."""
    label = as_label(value)
    if isinstance(label, Decimal):
        return float(label) if label.is_infinite() else None
    return float(label) if isinstance(label, float) and math.isinf(label) else None


def as_truth(value: object) -> bool | None:
    """True or False, for a number that equals 1 or 0."""
    whole = as_integer(value)
    return bool(whole) if whole in (0, 1) else None


def require_count(what: str, value: object, least: int = 1) -> int:
    """The integer that the value equals, or InputError unless that is at least `least`."""
    count = as_integer(value)
    if count is None or count < least:
        kind = "a positive integer" if least == 1 else f"an integer from {least} upward"
        raise InputError(f"{what} must be {kind}, not {shown(value)}")
    return count


def optional_count(what: str, value: object, least: int = 1) -> int | None:
    """Like `require_count`, where None stands for no count."""
    return None if value is None else require_count(what, value, least)


def require_amount(what: str, value: object) -> float:
    """The value as a float, or InputError unless it is a number that is not negative."""
    amount = as_float(value)
    if amount is None or amount < 0:
        raise InputError(f"{what} must be a number that is not negative, not {shown(value)}")
    return amount
