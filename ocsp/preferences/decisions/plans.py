"""Finding a cover: from a catalogue of all plans or, if they are too many, by copies.

Then there are so many copies of the plan's variables, and one of them for each scenario. Scenarios
of which no two share a plan come first. Their number is the least that can do, and numbering the
plans in the order of their first use then leaves little symmetry.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from ocsp.model.expressions import (
    Expression,
    Linear,
    Relation,
    Variable,
    all_of,
    evaluate,
    maximum,
    total,
)
from ocsp.model.graph import walk
from ocsp.model.problem import Problem
from ocsp.model.selection import lookup
from ocsp.preferences.allowance import Allowance
from ocsp.preferences.costs import require
from ocsp.preferences.decisions.catalogue import Entry, catalogue, selections
from ocsp.preferences.decisions.game import Game
from ocsp.preferences.substitution import Substitution
from ocsp.solving.solver import Solver


@dataclass(frozen=True, eq=False)
class Scenario:
    values: tuple[int, ...]
    share: Fraction


class Plan(NamedTuple):
    values: tuple[int, ...]
    weights: dict[Scenario, int]
    """In each scenario that it serves."""


class _Copy(NamedTuple):
    variables: list[Variable]
    serves: dict[Scenario, Relation]
    weights: dict[Scenario, Linear]


class Planner:
    """For an exogenous game of our turn and then the parameters'."""

    def __init__(
        self, game: Game, scenarios: list[Scenario], size: int | None, allowance: Allowance
    ) -> None:
        self._game, self._size, self._allowance = game, size, allowance
        self.scenarios = scenarios
        self.best: list[Plan] = []
        (_, self._ours), (_, self._theirs) = game.turns
        self._certain = game.among([*game.can_occur, *game.hard], ours=True)
        self._nodes = walk([*self._certain, *game.nodes])
        self._uncertain: set[Expression] = set(self._theirs)
        for node in self._nodes:
            if not self._uncertain.isdisjoint(node.children):
                self._uncertain.add(node)

    def search(self) -> None:
        """Improve `best` until it is optimal."""
        entries = catalogue(self._game, [each.values for each in self.scenarios], self._allowance)
        if entries is None:
            self._search_copies()
        elif entries:
            self._select(entries)

    def _select(self, entries: Sequence[Entry]) -> None:
        scenarios, plans = np.array(self.scenarios), {}
        for values, serves, weights in self._allowance.checked(entries):
            plans[values] = Plan(values, dict(zip(scenarios[serves], weights[serves].tolist())))
        self._offer_greedily(list(plans.values()))
        shares = [each.share for each in self.scenarios]
        for chosen in selections(entries, shares, self._size, self._allowance):
            self._offer([plans[each.values] for each in chosen])

    def _search_copies(self) -> None:
        apart, others = self._survey()
        if not apart:
            return
        scenarios = [*apart, *others]
        for size in [min(self._size, len(scenarios))] if self._size else count(len(apart)):
            if self._is_solved(scenarios, size):
                return

    def _survey(self) -> tuple[list[Scenario], list[Scenario]]:
        """Of those that a plan can serve: some of which no two share one, and the others."""
        copy = self._copy(problem := Problem(), self.scenarios)
        plans: list[Plan] = []
        with Solver(problem) as solver:

            def share_a_plan(*scenarios: Scenario) -> bool:
                self._allowance.check()
                if any(all(each in plan.weights for each in scenarios) for plan in plans):
                    return True
                assumed = [copy.serves[each] for each in scenarios]
                result = solver.solve(assume=assumed, **self._allowance.keywords)
                if best := self._allowance.proven(result):
                    plans.append(self._plan([best.values[v.index] for v in copy.variables]))
                return best is not None

            apart, others = list[Scenario](), list[Scenario]()
            try:
                for scenario in self.scenarios:
                    if share_a_plan(scenario):
                        is_apart = not any(share_a_plan(scenario, each) for each in apart)
                        (apart if is_apart else others).append(scenario)
            finally:
                self._offer_greedily(plans)
        return apart, others

    def _offer_greedily(self, plans: Sequence[Plan]) -> None:
        """An answer for an early stop."""
        shares = {scenario: float(scenario.share) for scenario in self.scenarios}
        gains, chosen = {n: set(plan.weights) for n, plan in enumerate(plans)}, list[Plan]()
        while gains and len(chosen) != self._size:
            best = max(gains, key=lambda n: sum(map(shares.__getitem__, gains[n])))
            chosen.append(plans[best])
            gains = {n: left for n in gains if (left := gains[n] - gains[best])}
        self._offer(chosen)

    def _is_solved(self, scenarios: Sequence[Scenario], size: int) -> bool:
        """With up to so many plans. Unless the user chose that number, they must serve all."""
        problem, none = Problem(), -1
        copies = [self._copy(problem, scenarios) for _ in range(size)]
        missed, costs = [], []
        last: Any = none  # of the plans that are in use so far
        for place, scenario in enumerate(self._allowance.checked(scenarios)):
            offered = copies[: place + 1]
            plan = problem.integer(f"plan {place}", none if self._size else 0, len(offered) - 1)
            for number, copy in enumerate(offered):
                require(problem, (plan == number).implies(copy.serves[scenario]))
            require(problem, plan <= last + 1)
            last = maximum(last, plan)
            missed.append((plan == none) * scenario.share)
            weights = [0] * bool(self._size) + [copy.weights[scenario] for copy in offered]
            costs.append(
                (lookup(plan, weights) if weights[1:] else total(weights)) * scenario.share
            )
        with Solver(problem) as solver:
            fixed: list[Relation] = []
            for level in [total(missed), total(costs), last] if self._size else [total(costs)]:
                result = solver.solve(minimize=level, assume=fixed, **self._allowance.keywords)
                if found := result.best:
                    used = copies[: found[last] + 1]
                    self._offer(
                        [self._plan([found.values[v.index] for v in c.variables]) for c in used]
                    )
                if self._allowance.proven(result) is None:
                    return False
                fixed.append(level <= result.cost)
        return True

    def _copy(self, problem: Problem, scenarios: Sequence[Scenario]) -> _Copy:
        """Add the variables of one more plan, and what every plan must satisfy."""
        substitution, game = Substitution(problem), self._game
        copy = _Copy(list(map(substitution.copy, self._ours)), {}, {})
        substitution.apply(node for node in self._nodes if node not in self._uncertain)
        substitution.require(self._certain)
        nodes = [node for node in self._nodes if node in self._uncertain]
        hard = [relation for relation in game.hard if relation in self._uncertain]
        for scenario in self._allowance.checked(scenarios):
            for variable, value in zip(self._theirs, scenario.values):
                substitution.fix(variable, value)
            substitution.apply(nodes)
            copy.serves[scenario] = all_of(substitution[relation] for relation in hard)
            copy.weights[scenario] = substitution[game.weight]
        return copy

    def _plan(self, values: Sequence[int]) -> Plan:
        """Costed afresh in each scenario, on the game as it was stated."""
        game, plan = self._game, Plan(tuple(values), {})
        whole: Any = {variable.index: value for variable, value in zip(self._ours, values)}
        for scenario in self.scenarios:
            whole.update((v.index, value) for v, value in zip(self._theirs, scenario.values))
            known = evaluate(game.nodes, whole, {})
            if all(known[relation] for relation in game.hard):
                plan.weights[scenario] = known[game.weight]
        return plan

    def _offer(self, plans: list[Plan]) -> None:
        self.best = min(plans, self.best, key=self._rank)

    def _rank(self, plans: list[Plan]) -> tuple[Any, ...]:
        offers = {s: [p.weights[s] for p in plans if s in p.weights] for s in self.scenarios}
        missed = sum(scenario.share for scenario, own in offers.items() if not own)
        cost = sum(scenario.share * min(own, default=0) for scenario, own in offers.items())
        return (missed, cost, len(plans)) if self._size else (missed, len(plans), cost)
