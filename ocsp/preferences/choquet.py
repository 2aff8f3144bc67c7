"""Several criteria as one, by the Choquet integral (Labreuche and Le Huédé, 2005)."""

from collections.abc import Hashable, Iterable, Mapping
from fractions import Fraction
from itertools import combinations
from typing import Any

from ocsp.model.arrays import is_collection
from ocsp.model.containers import as_mapping, is_keyed, warn_of_order
from ocsp.model.errors import InputError, shown
from ocsp.model.expressions import Linear, Numeric, maximum, minimum, total
from ocsp.model.frames import is_frame, is_series
from ocsp.model.numbers import as_number

_ROUNDING = Fraction(1, 10**9)  # by which parameters may miss their limits, as thirds in floats do


def choquet(
    criteria: Mapping[Any, Numeric] | Iterable[Numeric],
    importance: Mapping[Any, float] | Iterable[float],
    interaction: Mapping[Any, float] | Iterable[Iterable[float]] = (),
) -> Linear:
    """The 2-additive Choquet integral: a mean of utilities that may complement each other.

    Args:
        criteria: Utilities on one scale, such as 0 to 1: a sequence, or a mapping from names.
        importance: The share of each criterion (its Shapley value), given likewise. They add up
            to 1.
        interaction: A number for some pairs of places or names, or a symmetric matrix. If it is
            positive both criteria are needed, and if negative one can replace the other.

    Raises:
        InputError: The arguments do not match, or a criterion's interactions outweigh its
            importance, so that raising it could lower the integral.
    """
    utilities = _keyed(criteria, "the criteria")
    if any(map(is_collection, utilities.values())):
        raise InputError("each criterion is one expression; add up its parts with ocsp.total")
    shares = {key: _number(each) for key, each in _keyed(importance, "the importance").items()}
    if shares.keys() != utilities.keys():
        raise InputError(f"the importance must be given for just {shown(list(utilities))}")
    if abs((whole := sum(shares.values(), Fraction(0))) - 1) > _ROUNDING:
        raise InputError(f"the importances add up to {float(whole):.7g}, not to 1")
    terms = []
    for (one, other), strength in _pairs(interaction, list(utilities)).items():
        extreme = minimum if strength > 0 else maximum
        terms.append(extreme(utilities[one], utilities[other]) * abs(strength))
        shares[one] -= abs(strength) / 2
        shares[other] -= abs(strength) / 2
    for key, share in shares.items():
        if share < -_ROUNDING:
            raise InputError(
                f"the interactions of criterion {shown(key)} exceed twice its importance, "
                "so that more of it could count for less"
            )
        terms.append(total(utilities[key]) * max(share, Fraction(0)))
    return total(terms)


def _keyed(given: Any, what: str) -> dict[Hashable, Any]:
    if not is_collection(given):
        raise InputError(f"{what} must be a sequence or a mapping, not {shown(given)}")
    warn_of_order(what, given)
    if is_keyed(given):
        return dict(as_mapping(what, given))
    return dict(given.items() if is_frame(given) else enumerate(given))


def _pairs(interaction: Any, keys: list[Hashable]) -> dict[tuple[Hashable, Hashable], Fraction]:
    """Each pair that interacts, once."""
    if is_series(interaction):
        interaction = as_mapping("the interaction", interaction)
    if not isinstance(interaction, Mapping):
        rows = _keyed(interaction, "the interaction")
        cells = {(i, j): n for i, row in rows.items() for j, n in _keyed(row, "a row").items()}
        interaction = {pair: n for pair, n in cells.items() if _number(n)}
    stated: dict[frozenset[Hashable], Fraction] = {}
    for pair, given in interaction.items():
        if not isinstance(pair, tuple) or len(pair) != 2 or len(set(pair) & set(keys)) != 2:
            raise InputError(f"{shown(pair)} is not a pair from {shown(keys)}")
        if stated.setdefault(frozenset(pair), _number(given)) != _number(given):
            raise InputError(f"the pair {shown(pair)} has two different interactions")
    return {pair: n for pair in combinations(keys, 2) if (n := stated.get(frozenset(pair)))}


def _number(given: object) -> Fraction:
    if (number := as_number(given)) is None:
        raise InputError(f"importances and interactions are numbers, and {shown(given)} is none")
    return Fraction(number)
