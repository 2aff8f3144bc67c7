"""Why a problem has no solution: a minimal set of hard constraints that clash."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ocsp.astar.formula import Formula, formulate
from ocsp.encodings.cnf import TRUE
from ocsp.model.checker import UPPER_BOUND
from ocsp.model.constraints import Clauses, CostTables, Penalty
from ocsp.model.problem import Problem
from ocsp.model.tables import Ints
from ocsp.model.valuations import INFINITY
from ocsp.runtime.bounds import Bounds, Weight
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem
from ocsp.runtime.settings import Settings
from ocsp.sat.conflicts import shrinking

# The budget: so much work in any case, and so many times that of the proof.
_FREE_WORK = 1_000_000_000
_TIMES_THE_PROOF = 10


class Explanation:
    def __init__(self) -> None:
        self.found: tuple[tuple[str, ...] | None, bool | None] = None, None
        """The smallest conflict so far, and whether it is minimal. Other threads may read it."""

    def find(self, scaled: ScaledProblem, settings: Settings, run: Run, in_full: bool) -> None:
        """The problem must have been proven infeasible, by the work of this run."""
        conflict = tuple(_forbidding(scaled.problem))
        self.found = conflict, False
        budget = math.inf if in_full else _FREE_WORK + _TIMES_THE_PROOF * run.work
        with run.limited(budget) as limited:
            for conflict in _conflicts(scaled, settings, limited):
                self.found = conflict, False
            self.found = conflict, True


def _forbidding(problem: Problem) -> Iterator[str]:
    for part in problem.store.unpacked():
        if isinstance(part, Clauses):
            yield from part.names(np.delete(np.arange(len(part)), part.soft(problem.valuation)))
        elif isinstance(part, CostTables):
            forbids = {table: INFINITY in table.levels for table in dict.fromkeys(part.tables)}
            yield from (name for name, table in zip(part.names, part.tables) if forbids[table])
        elif INFINITY in part.levels or (isinstance(part, Penalty) and part.forbids):
            yield part.name
    if problem.upper_bound is not None:
        yield UPPER_BOUND


def _conflicts(scaled: ScaledProblem, settings: Settings, run: Run) -> Iterator[tuple[str, ...]]:
    """Ever smaller sets of clashing constraints. The last is minimal.

    Definition 4 gives each hard constraint a decision variable, by which it can be lifted.
    """
    with formulate(scaled, settings, run, reduced=False) as formula:
        oracle, guards = formula.oracle, formula.encoding.guards
        if oracle.check(guards):
            for needed in _with_upper_bound(formula, scaled):
                yield (*(guards[guard] for guard in needed), UPPER_BOUND)
            return
        conflict = sorted(oracle.conflict())
        oracle.cnf.exclusions.extend([(-guard,) for guard in guards.keys() - set(conflict)])
        for smaller in shrinking(oracle, conflict):
            yield tuple(guards[guard] for guard in sorted(smaller))


class _AnySolution(Bounds):
    """Closes at the first solution."""

    def offer(self, weight: Weight, solution: Ints | Sequence[int], by: str = "cda") -> None:
        super().offer(weight, solution, by)
        if self.best is not None:
            self.raise_floor(math.inf)


def _with_upper_bound(formula: Formula, scaled: ScaledProblem) -> Iterator[list[int]]:
    """Each test is an optimization, so constraints are dropped in runs: long first, then short."""
    needed = list(formula.encoding.guards)
    yield needed
    length = len(needed)
    while length:
        for start in reversed(range(0, len(needed), length)):
            rest = needed[:start] + needed[start + length :]
            bounds = _AnySolution(scaled.limit)
            # With something fixed, a search leaves no conclusions of its own in the oracle.
            formula.search(fixed=(TRUE, *rest)).best(bounds)
            if bounds.best is None:
                yield (needed := rest)
        length //= 2
