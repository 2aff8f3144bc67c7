"""HiGHS's own branch and cut, and the rule for when its bound counts as a proof.

It takes a column that is within its tolerance of an integer for that integer. The *span* of a row
or of the objective is the sum of each coefficient's size times its column's range. With a tolerance
of at most 1 / (2 span), all such errors together hide less than half a unit.
"""

import math
from typing import Any

import numpy as np

from ocsp.encodings.rows.program import Box, Program
from ocsp.linear.highs import Highs, configure
from ocsp.linear.relaxation import Relaxation
from ocsp.linear.view import ProgramView

LARGEST_SPAN = 500_000_000
"""It leads to a tolerance of 1e-9, which floats can still keep to."""

_USUAL_TOLERANCE = 1e-6
_WORK_PER_CALLBACK = 1_000_000
_WORK_PER_ENTRY = 1500


def span_of(program: Program) -> float:
    """The greatest of the rows', the objective's and the sum of all ranges. Columns start at 0."""
    rows, ranges = program.rows, (program.box.upper - program.box.lower).astype(np.float64)
    spans = rows.totals(abs(rows.coefficients) * ranges[rows.columns])
    objective = int(abs(program.costs) @ (program.box.upper - program.box.lower))
    return float(max(spans.max(initial=0), min(objective, 2 * LARGEST_SPAN), ranges.sum()))


class BranchAndCut:
    """Searches a box that holds all points of interest."""

    def __init__(
        self, highs: Highs, relaxation: Relaxation, view: ProgramView, box: Box, may_prove: bool
    ) -> None:
        self._highs, self._view, self._box = highs, view, box
        whole = relaxation.program
        self._offset = whole.objective(box.lower)
        program = whole.within(box)
        span = span_of(program)
        self.proves = may_prove and span <= LARGEST_SPAN
        self._most = view.most
        self._exponent = 0 if span <= LARGEST_SPAN else relaxation.exponent
        costs = (program.costs / (1 << self._exponent)).astype(np.float64)
        self._solver = highs.solver(program, program.box, costs, is_integer=True)
        tolerance = min(_USUAL_TOLERANCE, 0.5 / max(span, 1)) if self.proves else _USUAL_TOLERANCE
        configure(
            self._solver,
            mip_rel_gap=0.0,
            mip_abs_gap=0.0,
            mip_feasibility_tolerance=tolerance,
            objective_bound=(2 * (self._most - self._offset) + 1) / (2 << self._exponent),
        )
        self._work = _WORK_PER_CALLBACK + _WORK_PER_ENTRY * len(program.rows.rows)

    def search(self) -> None:
        api = self._highs.api
        self._highs.run.stats["branch_and_cut"] += 1
        status = self._highs.solve(
            self._solver, api.cb.kCallbackMipInterrupt, lambda _: self._work, self._listen
        )
        if (solution := self._solver.getSolution()).value_valid:
            self._offer(solution.col_value)
        if status == api.HighsModelStatus.kOptimal:
            self._report(self._solver.getInfo().mip_dual_bound)
        elif status == api.HighsModelStatus.kInfeasible and self.proves:
            self._view.raise_floor(self._most + 1, "mip")

    def _listen(self, kind: int, output: Any, reply: Any) -> None:
        if kind == int(self._highs.api.cb.kCallbackMipImprovingSolution):
            self._offer(output.mip_solution)
        else:
            self._report(output.mip_dual_bound)

    def _offer(self, point: Any) -> None:
        self._view.offer(np.rint(point).astype(np.int64) + self._box.lower, "mip")

    def _report(self, bound: float) -> None:
        """It says nothing of what lies beyond the cutoff."""
        if not math.isfinite(bound):
            return
        objective = min((math.ceil(bound - 0.5) << self._exponent) + self._offset, self._most + 1)
        if self.proves:
            self._view.raise_floor(objective, "mip")
        self._view.reached = max(self._view.reached, objective)
