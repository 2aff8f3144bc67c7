"""Why a problem has no solution: a minimal set of hard constraints that clash."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from numpy.typing import NDArray

from ocsp.encodings.cnf import TRUE
from ocsp.model.checker import UPPER_BOUND
from ocsp.runtime.bounds import Bounds, Weight
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem
from ocsp.sat.conflicts import minimize
from ocsp.solving.formula import Formula, formulate
from ocsp.solving.options import Options


def conflicts(scaled: ScaledProblem, options: Options, run: Run) -> Iterator[tuple[str, ...]]:
    """Ever smaller sets of clashing constraints of an infeasible problem. The last is minimal.

    Definition 4 gives each hard constraint a decision variable, by which it can be lifted.
    """
    with formulate(
        scaled, replace(options, engine="cda", trace=None), run, reduced=False
    ) as formula:
        guards = formula.encoding.guards
        if formula.oracle.check(guards):
            for needed in _with_upper_bound(formula, scaled):
                yield (*(guards[guard] for guard in needed), UPPER_BOUND)
            return
        conflict = formula.oracle.conflict()
        yield tuple(guards[guard] for guard in sorted(conflict))
        for guard in guards.keys() - set(conflict):
            formula.oracle.cnf.exclusions.add((-guard,))
        yield tuple(guards[guard] for guard in sorted(minimize(formula.oracle, conflict)))


class _AnySolution(Bounds):
    """Closes at the first solution."""

    def offer(self, weight: Weight, solution: NDArray[Any], by: str = "cda") -> None:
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
            formula.search(once=True, fixed=(TRUE, *rest)).best(bounds)
            if bounds.best is None:
                yield (needed := rest)
        length //= 2
