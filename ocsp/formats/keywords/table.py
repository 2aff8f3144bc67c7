"""The table of keywords."""

from collections.abc import Callable
from functools import partial

from ocsp.formats.keywords import arithmetic, counting, knapsacks, languages, structures
from ocsp.formats.keywords.functions import CostFunction
from ocsp.formats.keywords.parameters import Parameters
from ocsp.model.constraints import Constraint, Penalty
from ocsp.model.expressions import total
from ocsp.model.valuations import INFINITY, Weighted

KEYWORDS: dict[str, Callable[[Parameters], CostFunction]] = {
    ">=": partial(arithmetic.comparison, lambda x, y: y - x),
    ">": partial(arithmetic.comparison, lambda x, y: y + 1 - x),
    "<=": partial(arithmetic.comparison, lambda x, y: x - y),
    "<": partial(arithmetic.comparison, lambda x, y: x + 1 - y),
    "=": arithmetic.equality,
    "disj": arithmetic.disjunction,
    "sdisj": arithmetic.special_disjunction,
    "salldiff": counting.soft_all_different,
    "alldiff": counting.all_different,
    "sgcc": counting.soft_cardinalities,
    "gcc": counting.cardinalities,
    "samong": counting.among,
    "sregular": languages.regular,
    "ssame": counting.same,
    "max": structures.dearest,
    "clique": knapsacks.clique,
    "knapsack": knapsacks.knapsack,
    "knapsackp": knapsacks.knapsack_by_variable,
    "knapsackv": knapsacks.knapsack_by_value,
    "knapsackc": knapsacks.knapsack_with_conflicts,
}


def read_function(name: str, keyword: str, given: Parameters) -> Constraint | Penalty:
    """The function, once `keyword` is known to be among KEYWORDS."""
    function = KEYWORDS[keyword](given)
    if isinstance(function.units, int) and not function.units:
        return Constraint(name, function.required, INFINITY)
    valuation = given.problem.valuation
    assert isinstance(valuation, Weighted), "both formats add costs up"
    return Penalty(name, total(function.units), given.unit, valuation, function.required)
