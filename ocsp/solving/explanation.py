"""Why a problem has no solution: a minimal set of hard constraints that clash."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from numpy.typing import NDArray

from ocsp.encodings.cnf import TRUE
from ocsp.model.checker import UPPER_BOUND
from ocsp.runtime.bounds import Board, Weight
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import Gauge
from ocsp.sat.conflicts import minimize
from ocsp.solving.formula import Route, route
from ocsp.solving.options import Options


def conflicts(gauge: Gauge, options: Options, run: Run) -> Iterator[tuple[str, ...]]:
    """Ever smaller sets of clashing constraints of an infeasible problem. The last is minimal.

    Definition 4 gives each hard constraint a decision variable, by which it can be lifted.
    """
    with route(gauge, replace(options, engine="cda", trace=None), run, reduced=False) as way:
        guards = way.encoding.guards
        if way.oracle.check(guards):
            for needed in _with_upper_bound(way, gauge):
                yield (*(guards[guard] for guard in needed), UPPER_BOUND)
            return
        conflict = way.oracle.conflict()
        yield tuple(guards[guard] for guard in sorted(conflict))
        for guard in guards.keys() - set(conflict):
            way.oracle.cnf.add((-guard,))
        yield tuple(guards[guard] for guard in sorted(minimize(way.oracle, conflict)))


class _AnySolution(Board):
    """Closes at the first solution."""

    def offer(self, weight: Weight, solution: NDArray[Any], by: str = "cda") -> None:
        super().offer(weight, solution, by)
        if self.best is not None:
            self.raise_floor(math.inf)


def _with_upper_bound(way: Route, gauge: Gauge) -> Iterator[list[int]]:
    """Each test is an optimization, so constraints are dropped in runs: long first, then short."""
    needed = list(way.encoding.guards)
    yield needed
    length = len(needed)
    while length:
        for start in reversed(range(0, len(needed), length)):
            rest = needed[:start] + needed[start + length :]
            board = _AnySolution(gauge.limit)
            # With something fixed, a search leaves no conclusions of its own in the oracle.
            way.search(once=True, fixed=(TRUE, *rest)).best(board)
            if board.best is None:
                yield (needed := rest)
        length //= 2
