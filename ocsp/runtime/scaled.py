"""Between a problem's costs and the weights that engines compare."""

import math

from ocsp.model.checker import Checker
from ocsp.model.problem import Problem
from ocsp.model.results import Solution
from ocsp.model.scaling import scale_of
from ocsp.model.tables import Ints
from ocsp.model.valuations import INFINITY, Cost
from ocsp.runtime.bounds import Bounds, Weight


class ScaledProblem:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.scale = scale_of(problem)
        self._check = Checker(problem)
        limit = problem.upper_bound
        self.limit: Weight = math.inf if limit is None else self.scale.weight(limit)
        """Solutions weigh less than this."""

    def checked(self, weight: Weight, values: Ints) -> Solution:
        """The solution that an engine claims to have exactly this weight."""
        bounds = Bounds()
        bounds.raise_floor(weight)
        bounds.offer(weight, values)
        solution, _, _ = self.read(bounds)
        assert solution, "it was just offered"
        return solution

    def read(self, bounds: Bounds) -> tuple[Solution | None, Cost, bool]:
        """The bounds's best solution, the proven bound, and whether the two are known to meet.

        The solution is costed afresh on the original problem. If an engine's claim about it is
        false, this fails rather than pass it on.
        """
        floor, ceiling, values = bounds.snapshot()
        if values is None:
            return None, self.scale.cost(floor) if -math.inf < floor < ceiling else None, False
        solution = self._check(values.tolist())
        if solution.cost is INFINITY:
            raise AssertionError("internal error: an engine's answer is not a solution")
        costs = (self.problem.valuation.bottom, *solution.violated.values())
        weight = sum(map(self.scale.weight, costs))
        if not min(floor, ceiling) <= weight <= ceiling:
            raise AssertionError(f"internal error: {weight} is outside [{floor}, {ceiling}]")
        if weight <= floor:
            return solution, solution.cost, True
        return solution, self.scale.cost(floor) if floor > -math.inf else None, False
