"""The table of keywords."""

from collections.abc import Callable
from functools import partial

from ocsp.formats.keywords import (
    arithmetic,
    counting,
    gaps,
    knapsacks,
    languages,
    nested,
    structures,
)
from ocsp.formats.keywords.functions import CostFunction
from ocsp.formats.keywords.parameters import Parameters
from ocsp.model.constraints import Constraint, Penalty, Single
from ocsp.model.expressions import total
from ocsp.model.valuations import INFINITY, Weighted
from ocsp.model.words import Language, WordCost

KEYWORDS: dict[str, Callable[[Parameters], CostFunction | Language]] = {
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
    "ssame": counting.same,
    "salldiffdp": partial(counting.soft_all_different, metrics=("var",)),
    "salldiffkp": counting.all_different_by_knapsacks,
    "sgccdp": counting.cardinalities_by_among,
    "sgcckp": counting.cardinalities_by_knapsacks,
    "samongdp": counting.among,
    "wamong": gaps.among,
    "wvaramong": gaps.among_as_last,
    "wsum": gaps.value_sum,
    "wvarsum": gaps.value_sum_as_last,
    "woverlap": gaps.overlap,
    "walldiff": gaps.all_different,
    "walldifferent": gaps.all_different,
    "wgcc": gaps.cardinalities,
    "wsame": gaps.same,
    "wsamegcc": gaps.same_with_cardinalities,
    "wdiverse": gaps.diverse,
    "whdiverse": gaps.diverse,
    "wtdiverse": gaps.diverse,
    "sregular": languages.regular,
    "sregulardp": partial(languages.regular, metrics=("var",)),
    "wregular": languages.weighted_regular,
    "sgrammar": languages.grammar,
    "sgrammardp": languages.grammar,
    "max": structures.dearest,
    "smaxdp": structures.dearest,
    "MST": structures.spanning_tree,
    "smstdp": structures.spanning_tree,
    "wcsp": nested.after_limits,
    "cfnconstraint": nested.before_limits,
    "clique": knapsacks.clique,
    "knapsack": knapsacks.knapsack,
    "knapsackp": knapsacks.knapsack_by_variable,
    "knapsackv": knapsacks.knapsack_by_value,
    "knapsackc": knapsacks.knapsack_with_conflicts,
}
ONLY_IN_WCSP = ("knapsackp", "knapsackc", "wcsp")
ONLY_IN_CFN = ("cfnconstraint",)


def read_function(name: str, keyword: str, given: Parameters) -> Single:
    """The function, once `keyword` is known to be among KEYWORDS."""
    function = KEYWORDS[keyword](given)
    valuation = given.problem.valuation
    assert isinstance(valuation, Weighted), "both formats add costs up"
    if isinstance(function, Language):
        return WordCost(name, tuple(given.scope), function, given.unit, valuation)
    if isinstance(function.units, int) and not function.units:
        return Constraint(name, function.required, INFINITY)
    return Penalty(name, total(function.units), given.unit, valuation, function.required)
