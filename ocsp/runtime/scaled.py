"""A problem as engines take it: with the scale from its costs to the weights that they compare."""

import math
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from ocsp.model.checker import Checker
from ocsp.model.constraints import Clauses, CostTable, CostTables
from ocsp.model.expressions import Values
from ocsp.model.plain import plain
from ocsp.model.problem import Problem
from ocsp.model.results import Solution
from ocsp.model.scaling import scale_of
from ocsp.model.tables import Ints
from ocsp.model.valuations import INFINITY, Additive
from ocsp.runtime.bounds import Weight

T = TypeVar("T")


class Checked(NamedTuple):
    solution: Solution
    weight: Weight


class Size(NamedTuple):
    """What the work of setting up an engine grows with."""

    entries: int
    """Constraints, literals of clauses and cells of tables."""
    costs: int
    """The distinct costs of each table, added up."""


class ScaledProblem:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem = plain(problem)
        self.scale = scale_of(problem)
        self.is_additive = isinstance(problem.valuation, Additive)
        """Whether weights are integers."""
        limit = problem.upper_bound
        self.limit: Weight = math.inf if limit is None else self.scale.weight(limit)
        """Solutions weigh less than this."""
        self._checker = Checker(problem)
        self._shared: dict[type, Any] = {}

    def __reduce__(self) -> tuple[type, tuple[Problem]]:
        return ScaledProblem, (self.problem,)

    @cached_property
    def size(self) -> Size:
        parts = self.problem.store.parts
        literals = sum(len(part.literals) for part in parts if isinstance(part, Clauses))
        tables = [table for part in parts if isinstance(part, CostTables) for table in part.tables]
        tables += [part.table for part in parts if isinstance(part, CostTable)]
        cells = sum(table.codes.size for table in tables)
        return Size(len(parts) + literals + cells, sum(len(table.levels) for table in tables))

    @cached_property
    def expansion(self) -> int:
        """About how many relations its global constraints decompose into."""
        return sum(node.expansion for node in self._checker.nodes)

    def shared(self, kind: type[T]) -> T:
        """The one object of a kind, in which engines keep what they have in common."""
        found: T = self._shared.setdefault(kind, kind())
        return found

    def checked(self, values: Ints, least: Weight, most: Weight) -> Checked:
        """An engine's answer, costed afresh on the original problem.

        If what the engine claims of its weight is false, this fails rather than pass it on.
        """
        checked = self.weighed(values.tolist())
        if checked is None:
            raise AssertionError("internal error: an engine's answer is not a solution")
        if not least <= checked.weight <= most:
            raise AssertionError(f"internal error: {checked.weight} is outside [{least}, {most}]")
        return checked

    def weighed(self, values: Values) -> Checked | None:
        """None, if the assignment is no solution."""
        solution = self._checker(values)
        return None if solution.cost is INFINITY else Checked(solution, self.weight(solution))

    def weight(self, solution: Solution) -> Weight:
        """Infinite, if it is none."""
        if solution.cost is INFINITY:
            return math.inf
        costs = (self.problem.valuation.bottom, *solution.violated.values())
        return sum(map(self.scale.weight, costs))
