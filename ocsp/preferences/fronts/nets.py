"""Preferences read as a CP-net: one outcome beats another if worsening flips lead there.

A flip changes one variable to a label that ranks lower, given its parents' labels. So it makes
the ranks lexicographically worse, if parents come first (Boutilier and others, 2004).
"""

import heapq
from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import product
from operator import ne
from typing import TypeAlias

import numpy as np

from ocsp.model.errors import InputError, LimitReached
from ocsp.model.expressions import Linear, Relation, all_of, any_of, total
from ocsp.model.problem import Problem
from ocsp.model.relations import Tuples
from ocsp.model.selection import lookup
from ocsp.model.statements import Preference
from ocsp.model.tables import DenseTable, tidy
from ocsp.preferences.allowance import Allowance
from ocsp.preferences.costs import require
from ocsp.preferences.fronts.criteria import Criteria, Point, is_within
from ocsp.preferences.fronts.sieve import successive_optima
from ocsp.runtime.run import MEMORY_LIMIT

Outcome: TypeAlias = tuple[int, ...]
"""A value for each variable of the net."""

_BYTES_PER_OUTCOME = 200


class Net:
    """A parent that has no preference is never flipped, nor a label for one that it ties with."""

    def __init__(self, preferences: Sequence[Preference]) -> None:
        stated = {each.variable.index: each for each in preferences}
        variables = {v.index: v for each in preferences for v in each.children}
        graph = {index: [v.index for v in each.parents] for index, each in stated.items()}
        try:
            order = list(TopologicalSorter(graph).static_order())
        except CycleError as error:
            cycle = " -> ".join(variables[index].name for index in error.args[1])
            raise InputError(
                f"the preferences depend on each other in a cycle ({cycle}), so they need not be "
                "an order; for the outcomes that no one change improves, require every rank to be 0"
            ) from None
        self.variables = [variables[index] for index in order]
        self._preferences = [
            stated.get(v.index) or Preference(v, (), np.zeros(len(v.domain), dtype=np.int64))
            for v in self.variables
        ]
        place = {index: n for n, index in enumerate(order)}
        self._parents = [[place[v.index] for v in each.parents] for each in self._preferences]

    def ranks(self) -> list[Linear]:
        return [total(lookup(each.children, each.ranks)) for each in self._preferences]

    def outcome(self, values: Sequence[int]) -> Outcome:
        return tuple(values[variable.index] for variable in self.variables)

    def _ranking(self, place: int, outcome: Outcome) -> list[int]:
        case = tuple(outcome[parent] for parent in self._parents[place])
        ranks: list[int] = self._preferences[place].ranks[case].tolist()
        return ranks

    def plainly_below(self, outcome: Outcome) -> Relation:
        """The outcome, and those that two sweeps of flips reach from it.

        The first goes from children to parents, so each flip sees its parents' old values. The
        second goes back, so each sees their new ones.
        """
        relations = []
        for place, each in enumerate(self._preferences):
            before = np.array(self._ranking(place, outcome))
            is_reached = before > before[outcome[place]]
            is_reached[outcome[place]] = True
            best = each.ranks[..., is_reached].min(axis=-1, keepdims=True)
            if not (is_below := is_reached | (each.ranks > best)).all():
                table = DenseTable((False, True), is_below.astype(np.int32))
                relations.append(Tuples(each.children, tidy(table)))
        return all_of(relations)

    def beats(self, start: Outcome, goal: Outcome, allowance: Allowance) -> bool:
        """Or equals. Best-first search over flips, which is NP-hard."""
        if (usable := self._usable(start, goal)) is None:
            return False
        queue, seen = [(0, start)], {start}
        room = allowance.options.settings.capacity // (_BYTES_PER_OUTCOME + 8 * len(start))
        while queue and goal not in seen:
            allowance.check()
            if len(seen) > room:
                raise LimitReached(MEMORY_LIMIT)
            for flipped in self._flips(heapq.heappop(queue)[1], goal, usable):
                if flipped not in seen:
                    seen.add(flipped)
                    heapq.heappush(queue, (sum(map(ne, flipped, goal)), flipped))
        return goal in seen

    def _flips(self, outcome: Outcome, goal: Outcome, usable: list[set[int]]) -> Iterator[Outcome]:
        """Suffix fixing: a variable is left alone once it and its descendants are at the goal."""
        is_open = list(map(ne, outcome, goal))
        for place in reversed(range(len(outcome))):
            if is_open[place]:
                for parent in self._parents[place]:
                    is_open[parent] = True
                ranks = self._ranking(place, outcome)
                for value in usable[place]:
                    if ranks[value] > ranks[outcome[place]]:
                        yield *outcome[:place], value, *outcome[place + 1 :]

    def _usable(self, start: Outcome, goal: Outcome) -> list[set[int]] | None:
        """Forward pruning: the values that can lie on the way, or None if there is no way."""
        usable: list[set[int]] = []
        for each, parents, first, last in zip(self._preferences, self._parents, start, goal):
            cases = product(*(usable[parent] for parent in parents))
            rankings = {tuple(each.ranks[case].tolist()) for case in cases}
            if last not in (after := _closure(first, rankings, 1)):
                return None
            usable.append(after & _closure(last, rankings, -1))
        return usable


def _closure(value: int, rankings: set[tuple[int, ...]], sign: int) -> set[int]:
    """The values that flips lead to from this one or, with a negative sign, that lead to it."""
    reached, new = {value}, [value]
    while new:
        old = new.pop()
        near = {n for ranks in rankings for n, r in enumerate(ranks) if sign * (r - ranks[old]) > 0}
        new += near - reached
        reached |= near
    return reached


def by_flips(hard: Problem, criteria: Criteria, net: Net, allowance: Allowance) -> Iterator[Point]:
    """Whatever beats a solution comes before it, so it need only be compared with those kept."""
    problem, kept = hard.copy(), list[Point]()
    for values in successive_optima(problem, criteria.amounts + net.ranks(), allowance):
        point, outcome = criteria.point(values), net.outcome(values)
        rivals = (net.outcome(each.values) for each in kept if is_within(each.vector, point.vector))
        if not any(net.beats(rival, outcome, allowance) for rival in rivals):
            kept.append(point)
            yield point
        require(problem, any_of(criteria.gains(point.vector), ~net.plainly_below(outcome)))
