"""The fewest plans that between them serve every scenario (Yorke-Smith and Gervet, 2005).

The plans that no other makes redundant are a front. Choosing among them is a set cover.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import islice
from typing import Any, NamedTuple, Unpack

from ocsp.model.checker import values_given
from ocsp.model.errors import InputError, TooLarge, shown
from ocsp.model.expressions import (
    Expression,
    Label,
    Linear,
    Relation,
    Variable,
    all_of,
    any_of,
    as_ratio,
    evaluate,
    total,
)
from ocsp.model.graph import walk
from ocsp.model.numbers import exact_ratio, optional_count
from ocsp.model.printing import printable
from ocsp.model.problem import Problem, require_problem
from ocsp.model.selection import if_then_else
from ocsp.model.sheets import Page, Printable, Sheet
from ocsp.model.valuations import Cost, Weighted
from ocsp.preferences.allowance import Allowance
from ocsp.preferences.costs import require
from ocsp.preferences.decisions.game import Game
from ocsp.preferences.decisions.policy import Labels
from ocsp.preferences.decisions.scenarios import Scenarios
from ocsp.preferences.decisions.stages import Kind, Turn, causes_of
from ocsp.preferences.fronts.criteria import Criteria
from ocsp.preferences.fronts.sieve import by_clauses, successive_optima
from ocsp.preferences.substitution import Substitution
from ocsp.solving.listing import distinguishing
from ocsp.solving.options import Keywords

_MOST_SCENARIOS = 10_000
_WORK_FOR_SCENARIOS = 20_000_000


@dataclass(frozen=True, repr=False)
class Cover(Printable):
    """What `cover` returns."""

    plans: tuple[Labels, ...]
    """Each has a label for every variable that is no parameter."""
    uncovered: tuple[Labels, ...]
    """The scenarios that none of them serves."""
    cost: Cost
    """The sum, over the other scenarios, of the best plan's cost; with chances, times those."""
    _problem: Problem = field(compare=False)
    _parameters: Sequence[Variable] = field(compare=False)
    _served: Mapping[tuple[int, ...], int | None]

    def plan_for(self, scenario: Mapping[Any, Label]) -> Labels | None:
        """The best of the plans that serve a scenario, if any does.

        Args:
            scenario: A label for each parameter, by variable or name.

        Raises:
            InputError: It lacks a parameter, or cannot occur.
        """
        given = values_given(self._problem, scenario)
        if missing := [v for v in self._parameters if v.index not in given]:
            raise InputError(f"the scenario has no label for {shown(missing)}")
        if (values := tuple(given[v.index] for v in self._parameters)) not in self._served:
            raise InputError(f"the scenario {shown(scenario)} cannot occur")
        return None if (place := self._served[values]) is None else self.plans[place]

    def __repr__(self) -> str:
        return f"<Cover: {self._headline()}>"

    def _headline(self) -> str:
        plans = f"{len(self.plans)} plan{'s' * (len(self.plans) != 1)}"
        served = f"{len(self._served) - len(self.uncovered)} of {len(self._served)} scenarios"
        return f"{plans} for {served}, cost {printable(self.cost)}"

    def _page(self) -> Page:
        names = {None: "none"} | {n: plan.in_brief() for n, plan in enumerate(self.plans)}
        cases = ((Labels.of(zip(self._parameters, v)), n) for v, n in self._served.items())
        rows = ((scenario.in_brief(), names[place]) for scenario, place in cases)
        return [self._headline(), Sheet(("scenario", "plan"), rows, len(self._served))]


class _Scenario(NamedTuple):
    values: tuple[int, ...]
    share: Fraction
    is_served: Relation
    weight: Linear


class _Plan(NamedTuple):
    values: tuple[int, ...]
    weights: dict[int, int]
    """In each scenario that it serves, by place."""


def cover(
    problem: Problem,
    parameters: Variable | str | Iterable[Variable | str],
    size: int | None = None,
    **options: Unpack[Keywords],
) -> Cover:
    """Find the fewest plans such that one of them is a solution in each scenario that has any.

    Of several such sets, it is that whose best plans for each scenario cost least in all.

    Args:
        problem: A weighted problem. `possible` and `chance` say which scenarios can occur.
        parameters: The variables that make a scenario. All others make a plan.
        size: Take up to so many plans instead, which serve the most scenarios or, if the
            parameters have chances, the likeliest.
        **options: Those of `solve`.

    Returns:
        The plans, which one to use when, and the scenarios that are left.

    Raises:
        InputError: An argument is not valid, or there are too many scenarios.
        LimitReached: A limit or the `stop` event came first.
    """
    allowance, problem = Allowance(options), require_problem(problem).copy()
    size = optional_count("the size", size)
    game = _game(problem, parameters, allowance)
    hard, scenarios = _instances(game, allowance)
    chosen = _chosen(hard, scenarios, size, allowance)
    served: dict[tuple[int, ...], int | None] = {}
    weight = Fraction(0)
    for place, scenario in enumerate(scenarios):
        offers = [(p.weights[place], n) for n, p in enumerate(chosen) if place in p.weights]
        least, served[scenario.values] = min(offers, default=(0, None))
        weight += least * scenario.share
    (_, ours), (_, theirs) = game.turns
    assert game.scale.unit, "weighted costs have one"
    return Cover(
        tuple(Labels.of(zip(ours, plan.values)) for plan in chosen),
        tuple(Labels.of(zip(theirs, values)) for values, plan in served.items() if plan is None),
        exact_ratio(*(weight * game.scale.unit).as_integer_ratio()),
        problem,
        theirs,
        served,
    )


def _game(problem: Problem, parameters: Any, allowance: Allowance) -> Game:
    if not isinstance(problem.valuation, Weighted):
        raise InputError("a cover adds up the costs of scenarios, so they must be Weighted")
    theirs = dict.fromkeys(problem.variables[n] for n in distinguishing(problem, parameters))
    if not theirs:
        raise InputError("a cover needs at least one parameter")
    drawn = causes_of(problem)
    if drawn and drawn.keys() != theirs.keys():
        raise InputError("if anything has a chance, all the parameters must, and nothing else")
    ours = [variable for variable in problem.variables if variable not in theirs]
    turns = [Turn(Kind.BEST, ours), Turn(Kind.EXPECTED if drawn else Kind.WORST, list(theirs))]
    if not (game := Game.of(problem, turns, allowance)).is_exogenous:
        raise InputError("which scenarios can occur must not depend on the plan; use hard for that")
    return game


def _instances(game: Game, allowance: Allowance) -> tuple[Problem, list[_Scenario]]:
    """What every plan must satisfy, and each scenario in terms of that problem's variables."""
    tree, (_, ours), (_, theirs) = Scenarios(game, allowance), *game.turns
    if (count := tree.count(_WORK_FOR_SCENARIOS)) is None or count > _MOST_SCENARIOS:
        raise TooLarge(
            f"a cover takes up to {_MOST_SCENARIOS} scenarios; narrow them by `possible`"
        )
    substitution = Substitution(hard := Problem())
    for variable in ours:
        substitution.copy(variable)
    certain = [*game.among(game.can_occur, ours=True), *game.among(game.hard, ours=True)]
    uncertain: set[Expression] = set(theirs)
    for node in (nodes := walk([*certain, *game.nodes])):
        if not uncertain.isdisjoint(node.children):
            uncertain.add(node)
    substitution.apply(node for node in nodes if node not in uncertain)
    substitution.require(certain)
    scenarios = []
    for values, probability, _ in tree.outcomes(0, len(theirs), 0):
        for variable, value in zip(theirs, values):
            substitution.fix(variable, value)
        substitution.apply(node for node in nodes if node in uncertain)
        is_served = all_of(substitution[each] for each in game.hard if each in uncertain)
        share = probability if game.drawn else Fraction(1)
        scenarios.append(_Scenario(tuple(values), share, is_served, substitution[game.weight]))
    return hard, scenarios


def _chosen(
    hard: Problem, scenarios: Sequence[_Scenario], size: int | None, allowance: Allowance
) -> list[_Plan]:
    order = walk(node for each in scenarios for node in (each.is_served, each.weight))

    def plan(values: tuple[int, ...]) -> _Plan:
        known = evaluate(order, values, {})
        served = ((n, each) for n, each in enumerate(scenarios) if known[each.is_served])
        return _Plan(values, {place: known[each.weight] for place, each in served})

    if size in (None, 1):  # one plan needs no front, and its costs in each scenario make a vast one
        missed = total(~each.is_served * each.share for each in scenarios)
        if size is None:
            cost = total(each.weight * each.share for each in scenarios)
        else:
            cost = total(if_then_else(s.is_served, s.weight, 0) * s.share for s in scenarios)
        alone = hard.copy()
        require(alone, missed <= 0 if size is None else any_of(s.is_served for s in scenarios))
        if values := _in_turn(alone, [missed, cost], allowance):
            return [plan(values[0])]
        if size:
            return []
    require(hard, any_of(each.is_served for each in scenarios))
    points = by_clauses(hard, _criteria(scenarios), allowance, in_order=False)
    return _selection([plan(point.values) for point in points], scenarios, size, allowance)


def _criteria(scenarios: Sequence[_Scenario]) -> Criteria:
    """A plan is redundant if another serves all that it does, at no greater cost."""
    if all(each.weight is scenarios[0].weight for each in scenarios):
        return Criteria([scenarios[0].weight, *(total(~each.is_served) for each in scenarios)])
    return Criteria(
        total(if_then_else(s.is_served, s.weight, s.weight.bounds[1] + 1)) for s in scenarios
    )


def _selection(
    plans: Sequence[_Plan], scenarios: Sequence[_Scenario], size: int | None, allowance: Allowance
) -> list[_Plan]:
    problem = Problem()
    taken = problem.array("taken", len(plans))
    missed, costs = [], []
    for place, scenario in enumerate(scenarios):
        offers: dict[int, list[Variable]] = {}
        for plan, is_taken in zip(plans, taken):
            if place in plan.weights:
                offers.setdefault(plan.weights[place], []).append(is_taken)
        # The scenario is served at one of its costs, which a plan that is taken must offer.
        at = {weight: problem.boolean(f"{place} at {weight}") for weight in offers}
        for weight, is_at in at.items():
            require(problem, is_at <= total(offers[weight]))
        if at:
            served = total(at.values())
            require(problem, served <= 1 if size else served == 1)
            missed.append((1 - served) * scenario.share)
            costs.append(total(is_at * weight for weight, is_at in at.items()) * scenario.share)
    count, cost = total(taken), total(costs)
    if size:
        require(problem, count <= size)
    (values,) = _in_turn(
        problem, [total(missed), cost, count] if size else [count, cost], allowance
    )
    return [plan for plan, value in zip(plans, values) if value]


def _in_turn(
    problem: Problem, levels: Sequence[Expression], allowance: Allowance
) -> list[tuple[int, ...]]:
    """The values of the lexicographic optimum, if there is one."""
    amounts = [total(as_ratio(level)[0]) for level in levels]
    return list(islice(successive_optima(problem, amounts, allowance), 1))
