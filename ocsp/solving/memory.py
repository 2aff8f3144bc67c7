"""What earlier questions about a growing problem have shown, and searches that start from it."""

import math
from collections import deque
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ocsp.astar.engines import ConflictDirected
from ocsp.astar.resuming import Resuming, Shelf
from ocsp.model.checker import Checker
from ocsp.model.constraints import Bulk, Part, Penalty, basic_parts
from ocsp.model.problem import restated
from ocsp.model.valuations import INFINITY
from ocsp.runtime.bounds import Bounds, Weight
from ocsp.runtime.engine import Engine
from ocsp.runtime.question import Pricing, Question, identity
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem
from ocsp.solving.portfolio import Portfolio

MEMORY = "memory"
"""Who is credited with a solution or a bound that is remembered."""

_SOLUTIONS = 16
_FLOORS = 64


class _Floor(NamedTuple):
    """No solution under these assumptions weighs less. An infinite one holds for any costs."""

    weight: Weight
    pricing: Pricing
    assumed: frozenset[Hashable]
    is_exact: bool


@dataclass(eq=False)
class _Solution:
    values: list[int]
    pricing: Pricing
    weight: Weight


class Memory:
    def __init__(self, lasting: Iterable[Part] = ()) -> None:
        self.lasting = set(lasting)
        """What these forbid must be forbidden in every question from now on."""
        self.shelf = Shelf()
        self._solutions: list[_Solution] = []
        self._screened: set[Part] = set()  # hard parts that the solutions have been tried on
        self._floors: deque[_Floor] = deque(maxlen=_FLOORS)
        self._leader: type[Engine] | None = None

    @property
    def hint(self) -> dict[int, int]:
        """The last solution, which may no longer be one."""
        return dict(enumerate(self._solutions[-1].values)) if self._solutions else {}

    def optimize(self, portfolio: Portfolio, bounds: Bounds, run: Run) -> None:
        """Like `Portfolio.optimize`. What a stopped search has shown is remembered too."""
        question, is_exact = Question(portfolio.scaled, self.lasting), portfolio.settings.exact
        assumed = frozenset(map(identity, question.passing))
        self._offer(question, bounds, run)
        for floor in self._floors_for(question, assumed, is_exact):
            bounds.raise_floor(floor, MEMORY)
        if bounds.closed:
            return
        try:
            self._search(question, portfolio, bounds, run)
        finally:
            floor, ceiling, best = bounds.snapshot()
            if best is not None and bounds.credit["solution"] != MEMORY:
                found = _Solution(best.tolist(), question.pricing, ceiling)
                self._solutions = [*self._solutions[1 - _SOLUTIONS :], found]
            # An infinite floor must not rest on a passing constraint that also has costs.
            is_proven = floor > -math.inf and (best is None or not bounds.any_will_do)
            if is_proven and (ceiling < math.inf or floor < math.inf or question.is_plain):
                floor = min(floor, ceiling)
                self._floors.append(_Floor(floor, question.pricing, assumed, is_exact))

    def _search(self, question: Question, portfolio: Portfolio, bounds: Bounds, run: Run) -> None:
        """The engine that finished the last proof goes first."""

        def resuming(engine: Engine) -> Engine:
            is_cda = type(engine) is ConflictDirected
            return Resuming(question, engine.settings, self.shelf) if is_cda else engine

        engines = map(resuming, portfolio.engines)
        portfolio.engines = sorted(engines, key=lambda engine: type(engine) is not self._leader)
        portfolio.fallback = Resuming(question, portfolio.fallback.settings, self.shelf)
        (scheduler := portfolio.scheduler(bounds, run)).run()
        if scheduler.finisher:
            self._leader = type(scheduler.finisher)
        portfolio.fall_back(bounds, run)

    def _floors_for(
        self, question: Question, assumed: frozenset[Hashable], is_exact: bool
    ) -> Iterator[Weight]:
        """Of the floors that still hold, the highest for each earlier form of the costs."""
        highest: dict[int, tuple[Weight, Sequence[Part]]] = {}
        for floor in list(self._floors):
            if not floor.assumed <= assumed or is_exact > floor.is_exact:
                continue
            if floor.weight == math.inf:
                yield math.inf
                return
            if (more := question.pricing.beyond(floor.pricing)) is not None:
                known, _ = highest.get(len(more), (floor.weight, more))
                highest[len(more)] = max(known, floor.weight), more
        scaled = question.scaled
        for weight, more in highest.values():
            has_gains = more and scaled.is_additive  # no other kind of cost can be one
            yield weight + sum(_least_weights(more, scaled)) if has_gains else weight

    def _offer(self, question: Question, bounds: Bounds, run: Run) -> None:
        """The lightest that is still a solution. Most are ruled out without a whole check."""
        scaled, count = question.scaled, len(question.scaled.problem.variables)
        for solution in self._solutions:
            solution.values += [0] * (count - len(solution.values))
        new = [part for part in question.required if part not in self._screened]
        left = _satisfying(self._solutions, scaled, new, run)
        self._solutions = left or self._solutions[-1:]  # the last still serves as a hint
        self._screened.update(new)
        left = _satisfying(left, scaled, question.passing, run)
        if stale := [each for each in left if question.pricing.beyond(each.pricing) != []]:
            checker = Checker(restated(scaled.problem, question.pricing.parts))
            for each in stale:
                run.check()
                each.pricing, each.weight = question.pricing, scaled.weight(checker(each.values))
        for each in sorted(left, key=lambda each: each.weight):
            run.check()
            if each.weight < bounds.ceiling and (checked := scaled.weighed(each.values[:count])):
                bounds.offer(checked.weight, each.values[:count], MEMORY)


def _least_weights(parts: Sequence[Part], scaled: ScaledProblem) -> Iterator[int]:
    weight = scaled.scale.weight
    for part in basic_parts(scaled.problem.store.copy(parts).unpacked()):
        if isinstance(part, Penalty):
            yield min(weight(part.cost) * amount for amount in part.amount.bounds)
        else:
            least = min([0, *(weight(cost) for cost in part.levels if cost is not INFINITY)])
            yield least * (len(part) if isinstance(part, Bulk) else 1)


def _satisfying(
    solutions: Iterable[_Solution], scaled: ScaledProblem, parts: list[Part], run: Run
) -> list[_Solution]:
    if not (solutions := list(solutions)) or not parts:
        return solutions
    problem = restated(scaled.problem, parts)
    problem.upper_bound = None
    checker, kept = Checker(problem), []
    for solution in solutions:
        run.check()
        if checker(solution.values).cost is not INFINITY:
            kept.append(solution)
    return kept
