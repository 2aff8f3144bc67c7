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
from ocsp.formats.keywords.functions import CostFunction, Deferred
from ocsp.formats.keywords.parameters import Parameters
from ocsp.model.constraints import Constraint, Penalty, Single
from ocsp.model.errors import unknown_name
from ocsp.model.expressions import total
from ocsp.model.valuations import INFINITY, Weighted
from ocsp.model.words import Language, WordCost

KEYWORDS: dict[str, Callable[[Parameters], CostFunction | Language | Deferred]] = {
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
_ONLY_IN = {"knapsackp": "wcsp", "knapsackc": "wcsp", "wcsp": "wcsp", "cfnconstraint": "cfn"}


def objection(keyword: str, format: str) -> str | None:
    """Why a file of that format cannot have the keyword, if it cannot."""
    if keyword not in KEYWORDS:
        known = (each for each in KEYWORDS if _ONLY_IN.get(each, format) == format)
        return unknown_name("keyword", keyword, known)
    if _ONLY_IN.get(keyword, format) != format:
        return f"the keyword {keyword} exists only in .{_ONLY_IN[keyword]} files"
    return None


def read_function(name: str, keyword: str, given: Parameters) -> Callable[[], Single]:
    """Read the parameters of a keyword without an `objection`. Returns what builds the function."""
    return partial(_built, name, KEYWORDS[keyword](given), given)


def _built(name: str, read: CostFunction | Language | Deferred, given: Parameters) -> Single:
    given.source.run.check()
    function = read if isinstance(read, CostFunction | Language) else read()
    valuation = given.problem.valuation
    assert isinstance(valuation, Weighted), "both formats add costs up"
    if isinstance(function, Language):
        return WordCost(name, tuple(given.scope), function, given.unit, valuation)
    if isinstance(function.units, int) and not function.units:
        return Constraint(name, function.required, INFINITY)
    return Penalty(name, total(function.units), given.unit, valuation, function.required)
