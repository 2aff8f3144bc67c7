"""Whether worsening flips lead from one outcome of a CP-net to another, which is NP-hard.

Two methods take turns, with growing budgets. The solver finds long ways quickly, but cannot show
that there is none. A search over outcomes can, and does so soonest on a small *family*: some
variables with all their ancestors, whose flips in any way make a way of their own.
"""

import heapq
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import count, pairwise, product
from operator import ne
from typing import TypeAlias

import numpy as np

from ocsp.model.errors import LimitReached
from ocsp.model.expressions import Variable
from ocsp.model.graph import walk
from ocsp.model.problem import Problem
from ocsp.model.relations import Tuples
from ocsp.model.tables import DenseTable, tidy
from ocsp.preferences.allowance import Allowance
from ocsp.preferences.costs import require
from ocsp.preferences.fronts.nets import Net, Outcome
from ocsp.runtime.run import MEMORY_LIMIT
from ocsp.solving.solver import Solver

Family: TypeAlias = tuple[int, ...]
Values: TypeAlias = frozenset[int]

_FIRST_BUDGET, _GROWTH = 20, 8  # in outcomes whose flips are tried
_FIRST_SWEEPS = 6
_BYTES_PER_OUTCOME = 200
_REMEMBERED = 100_000


class Dominance:
    def __init__(self, net: Net, allowance: Allowance) -> None:
        self._net, self._allowance = net, allowance
        self._all = tuple(range(len(net.variables)))
        families = {tuple(sorted(walk([n], net.parents.__getitem__))) for n in self._all}
        families.update(self._all[:end] for end in range(len(self._all), 0, -2))
        self._families = sorted(families, key=lambda family: (len(family), family))
        self._between = lru_cache(_REMEMBERED)(self._values_between)
        self._sweeps = cache(self._unrolled)

    def is_beaten(self, goal: Outcome, rivals: Sequence[Outcome]) -> bool:
        """Or equalled. All rivals get a small budget before any gets a large one."""
        doubts = {r: self._families for r in rivals if self._usable(r, goal, self._all) is not None}
        for turn in count():
            for start in list(doubts):
                if (left := self._doubtful(start, goal, doubts.pop(start), turn)) == []:
                    return True
                if left:
                    doubts[start] = left
            if not doubts:
                break
        return False

    def _doubtful(
        self, start: Outcome, goal: Outcome, families: list[Family], turn: int
    ) -> list[Family] | None:
        """The families that are not yet known to have a way. None, if one has none."""
        if turn and self._is_swept(start, goal, self._all, turn):
            return []
        for place, family in enumerate(families):
            if turn and family != self._all and self._is_swept(start, goal, family, turn):
                continue
            if (
                verdict := self._search(start, goal, family, _FIRST_BUDGET * _GROWTH**turn)
            ) is None:
                return families[place:]
            if not verdict:
                return None
        return []

    def _is_swept(self, start: Outcome, goal: Outcome, family: Family, turn: int) -> bool:
        solver, first, last = self._sweeps(_FIRST_SWEEPS * turn)
        ends = {first[n]: start[n] for n in family} | {last[n]: goal[n] for n in family}
        options = self._allowance.keywords
        options["engine"] = "cda"
        return self._allowance.proven(solver.solve(assume=ends, **options)) is not None

    def _unrolled(self, sweeps: int) -> tuple[Solver, list[Variable], list[Variable]]:
        """The ways in which each sweep flips each variable once at most, and their ends."""
        net, problem = self._net, Problem()
        states = [
            [
                problem.variable(f"{t} {n}", range(len(v.domain)))
                for n, v in enumerate(net.variables)
            ]
            for t in range(sweeps + 1)
        ]
        for place, each in enumerate(net.preferences):
            is_step = each.ranks[..., :, None] < each.ranks[..., None, :]
            is_step |= np.eye(len(each.variable.domain), dtype=bool)
            table = tidy(DenseTable((False, True), is_step.astype(np.int32)))
            for sweep, pair in enumerate(pairwise(states)):
                parents = (pair[sweep % 2][parent] for parent in net.parents[place])
                require(problem, Tuples((*parents, pair[0][place], pair[1][place]), table))
        return Solver(problem), states[0], states[-1]

    def _search(self, start: Outcome, goal: Outcome, family: Family, budget: int) -> bool | None:
        """Whether the family has a way, or None if the budget did not tell."""
        start = tuple(start[n] if n in family else goal[n] for n in self._all)
        queue, seen = [(0, start)], {start}
        room = self._allowance.options.settings.capacity // (_BYTES_PER_OUTCOME + 8 * len(start))
        while queue and goal not in seen:
            self._allowance.check()
            if len(seen) > room:
                raise LimitReached(MEMORY_LIMIT)
            if (budget := budget - 1) < 0:
                return None
            for flipped in self._flips(heapq.heappop(queue)[1], goal, family):
                if flipped not in seen:
                    seen.add(flipped)
                    heapq.heappush(queue, (sum(map(ne, flipped, goal)), flipped))
        return goal in seen

    def _flips(self, outcome: Outcome, goal: Outcome, family: Family) -> Iterator[Outcome]:
        """Suffix fixing: a variable is left alone once it and its descendants are at the goal."""
        if (usable := self._usable(outcome, goal, family)) is None:
            return
        is_open = list(map(ne, outcome, goal))
        for place in reversed(family):
            if is_open[place]:
                for parent in self._net.parents[place]:
                    is_open[parent] = True
                ranks = self._net.ranking(place, outcome)
                for value in usable[place]:
                    if ranks[value] > ranks[outcome[place]]:
                        yield *outcome[:place], value, *outcome[place + 1 :]

    def _usable(self, start: Outcome, goal: Outcome, family: Family) -> dict[int, Values] | None:
        """Forward pruning: the values that can lie on the way, or None if there is no way."""
        usable: dict[int, Values] = {}
        for place in family:
            parents = [usable[parent] for parent in self._net.parents[place]]
            usable[place] = self._between(place, start[place], goal[place], *parents)
            if not usable[place]:
                return None
        return usable

    def _values_between(self, place: int, first: int, last: int, *parents: Values) -> Values:
        ranks = self._net.preferences[place].ranks
        rankings = {tuple(ranks[case].tolist()) for case in product(*parents)}
        return frozenset(_closure(first, rankings, 1) & _closure(last, rankings, -1))


def _closure(value: int, rankings: set[tuple[int, ...]], sign: int) -> set[int]:
    """The values that flips lead to from this one or, with a negative sign, that lead to it."""
    reached, new = {value}, [value]
    while new:
        old = new.pop()
        near = {n for ranks in rankings for n, r in enumerate(ranks) if sign * (r - ranks[old]) > 0}
        new += near - reached
        reached |= near
    return reached
