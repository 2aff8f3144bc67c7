"""A problem's costs as an expression, apart from what it forbids."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from ocsp.model.constraints import (
    Bulk,
    Constraint,
    CostTable,
    Part,
    Penalty,
    Single,
    basic_parts,
    is_hard,
)
from ocsp.model.expressions import (
    AnyOf,
    Expression,
    Linear,
    Relation,
    any_of,
    as_relation,
    maximum,
    total,
)
from ocsp.model.problem import Problem
from ocsp.model.relations import Tuples
from ocsp.model.scaling import scale_of
from ocsp.model.selection import Lookup
from ocsp.model.tables import mapped
from ocsp.model.valuations import INFINITY, Additive, Cost, Fuzzy, Scale, Valuation
from ocsp.preferences.allowance import Allowance
from ocsp.preferences.stand_ins import OwnVariables
from ocsp.solving.requirements import requirement, weighted


class Separated(NamedTuple):
    hard: Problem
    """A weighted problem without costs, which forbids all that the given one does."""
    soft: list[Single]
    """Of the basic kinds."""


class Weight(NamedTuple):
    """An integer expression that orders assignments as their costs do, and its way back."""

    amount: Linear
    scale: Scale


def separated(problem: Problem, allowance: Allowance) -> Separated:
    hard: list[Part] = []
    soft: list[Single] = []
    own = OwnVariables(problem.store.variables)
    for part in allowance.checked(basic_parts(problem.store.unpacked())):
        if isinstance(part, Single):
            part = own.restate(part)
        if (required := requirement(part, lambda _: INFINITY)) is not None:
            hard.append(required)
        if isinstance(part, Bulk):
            soft += allowance.checked(map(part.constraint, part.soft(problem.valuation).tolist()))
        elif not is_hard(part, problem.valuation):
            soft.append(part)
    return Separated(weighted(problem, hard), soft)


def relations_of(hard: Problem) -> Iterator[Relation]:
    for each in hard.constraints:
        if isinstance(each, Constraint):
            yield each.relation
        else:
            yield where(each, lambda cost: cost is not INFINITY)


def where(single: Single, test: Callable[[Cost], bool]) -> Relation:
    """The relation that the entry of a cost table passes a test."""
    assert isinstance(single, CostTable), "the last of the basic kinds"
    if not single.variables:
        return as_relation(test(single.table.lookup(())))
    return Tuples(single.variables, mapped(single.table, test))


def has_weights(valuation: Valuation) -> bool:
    return isinstance(valuation, Additive) or type(valuation) is Fuzzy


def weighed(problem: Problem, allowance: Allowance) -> tuple[Separated, Weight]:
    """For a valuation that `has_weights`. The upper bound becomes one more hard constraint."""
    split = separated(problem, allowance)
    weight = weight_of(problem, split.soft, allowance)
    if problem.upper_bound is not None:
        limit = weight.scale.weight(problem.upper_bound)
        if weight.amount.bounds[1] >= limit:
            require(split.hard, weight.amount < limit)
    return split, weight


def weight_of(problem: Problem, soft: Sequence[Single], allowance: Allowance) -> Weight:
    """Of some of the soft constraints."""
    is_additive = isinstance(problem.valuation, Additive)
    scale = scale_of(problem) if is_additive else _by_rank(soft, problem.upper_bound)
    terms = [_amount(single, scale) for single in allowance.checked(soft)]
    return Weight(total(terms if is_additive else maximum(0, terms)), scale)


def _by_rank(soft: Iterable[Single], upper_bound: Cost) -> Scale:
    """If only the worst cost counts, its place among all of them will do."""
    costs = sorted({0, upper_bound}.union(*(each.levels for each in soft)) - {None, INFINITY})
    return Scale({cost: rank for rank, cost in enumerate(costs)}.__getitem__, costs.__getitem__)


def _amount(single: Single, scale: Scale) -> Expression | int:
    if isinstance(single, Penalty):
        return single.amount * int(scale.weight(single.cost))
    if isinstance(single, Constraint):
        relation = single.relation
        if type(relation) is AnyOf:  # a clause of one literal is that literal
            relation = any_of(relation.parts)
        return ~relation * int(scale.weight(single.cost))
    assert isinstance(single, CostTable), "the last of the basic kinds"
    weights = {cost: scale.weight(cost) for cost in single.levels if cost is not INFINITY}
    least: int = min(weights.values())  # it stands in for what is forbidden
    table = mapped(single.table, lambda cost: weights.get(cost, least))
    return Lookup(single.variables, table) if len(table.levels) > 1 else least


def require(problem: Problem, relation: Relation) -> None:
    """Add a hard constraint, sparing the checks of a user's and the search for a name."""
    problem.store.add(Constraint("", relation, INFINITY))
