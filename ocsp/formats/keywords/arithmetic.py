"""Keywords that compare two variables."""

from collections.abc import Callable, Sequence

from ocsp.formats.keywords.functions import CostFunction, priced, summed
from ocsp.formats.keywords.parameters import Parameters
from ocsp.model.expressions import Term, Variable, all_of, any_of, maximum, total


def _pair(given: Parameters) -> Sequence[Variable]:
    if len(given.scope) != 2:
        given.fail(f"this function takes two variables, not {len(given.scope)}")
    given.note_arithmetic()
    return given.scope


def _tolerance(given: Parameters) -> int:
    tolerance = max(given.integer(), 0)
    if tolerance and given.unit != 1:
        given.fail("a soft comparison is defined only for whole costs that are minimised")
    return tolerance


def comparison(gap: Callable[[Term, Term], Term], given: Parameters) -> CostFunction:
    """The cost is the gap, if that is positive, and forbids beyond a tolerance."""
    x, y = _pair(given)
    excess, tolerance = total(gap(x, y + given.integer())), _tolerance(given)
    return CostFunction(excess <= tolerance, maximum(0, excess) if tolerance else 0)


def equality(given: Parameters) -> CostFunction:
    x, y = _pair(given)
    difference, tolerance = y + given.integer() - x, _tolerance(given)
    within = (difference <= tolerance) & (difference >= -tolerance)
    return CostFunction(within, abs(difference) if tolerance else 0)


def disjunction(given: Parameters) -> CostFunction:
    x, y = _pair(given)
    apart = (y >= x + given.integer()) | (x >= y + given.integer())
    cost = given.cost()
    return CostFunction(apart) if cost is None else CostFunction(units=cost * ~apart)


def special_disjunction(given: Parameters) -> CostFunction:
    """A task at its limit is dropped: that costs something, and frees it from the other."""
    x, y = _pair(given)
    apart = (y >= x + given.integer()) | (x >= y + given.integer())
    limits = [(x, given.integer()), (y, given.integer())]
    dropped = [variable >= limit for variable, limit in limits]
    required = all_of(variable <= limit for variable, limit in limits) & any_of(apart, dropped)
    return summed([CostFunction(required), *(priced(given.cost(), each) for each in dropped)])
