"""The linear relaxation of a program, with answers that have been verified."""

from typing import Any, NamedTuple

import numpy as np

from ocsp.encodings.rows.program import Box, Floats, Integers, Program, Rows
from ocsp.linear.duality import Certificate, Duality
from ocsp.linear.highs import Highs, limits
from ocsp.linear.separation import violated_cuts

INTEGRAL = 1e-6

_MOST_EXTRA_ROUNDS = 50
_COST_BITS = 30  # larger costs are scaled down, since the simplex method's tolerances are absolute
_WORK_PER_SOLVE = 300_000
_WORK_PER_ENTRY = 100
_WORK_PER_LINE = 6  # for each row and column, in each iteration


def in_floats(costs: Integers) -> tuple[Floats, int]:
    """The costs over a power of two, and its exponent."""
    exponent = max(0, int(abs(costs).max()).bit_length() - _COST_BITS)
    return (costs / (1 << exponent)).astype(np.float64), exponent


class Relaxed(NamedTuple):
    certificate: Certificate
    point: Floats
    """It is optimal if all went well, and otherwise anywhere in the box."""
    objective: float


class Relaxation:
    """Each solve starts from the basis of the last."""

    def __init__(self, highs: Highs, program: Program) -> None:
        self._highs, self.program = highs, program
        self._duality, self._box = Duality(program), program.box
        self._costs, self._exponent = in_floats(program.costs)
        self._solver = highs.solver(program, program.box, self._costs, is_integer=False)
        self._iterations = 0

    def add(self, rows: Rows) -> None:
        self._solver.addRows(
            len(rows), *limits(rows), len(rows.rows), rows.starts, rows.columns, rows.coefficients
        )
        self.program = self.program.with_rows(self.program.rows + rows)
        self._duality = Duality(self.program)

    def separate(self, point: Floats) -> bool:
        """Add cuts that the point violates, and say whether there were any."""
        cuts = violated_cuts(self.program, point, self._highs.run)
        if cuts is not None:
            self.add(cuts)
        return cuts is not None

    def solve(self, box: Box, rounds: int = 0) -> Relaxed | None:
        """None, if the box is proven to hold no feasible point.

        It adds cuts and solves again so many times, and for as long as the point is integral.
        """
        while (relaxed := self._solve(box)) is not None and self._has_cuts:
            is_integral = abs(relaxed.point - np.rint(relaxed.point)).max() <= INTEGRAL
            if (rounds <= 0 and not is_integral) or rounds < -_MOST_EXTRA_ROUNDS:
                break
            if not self.separate(relaxed.point):
                break
            rounds -= 1
        return relaxed

    @property
    def _has_cuts(self) -> bool:
        return bool(self.program.tours or self.program.resources)

    def _solve(self, box: Box) -> Relaxed | None:
        solver, api, (lower, upper) = self._solver, self._highs.api, box
        changed = np.flatnonzero((lower != self._box.lower) | (upper != self._box.upper))
        solver.changeColsBounds(len(changed), changed, lower[changed], upper[changed])
        self._box, self._iterations = box, -1
        status = self._highs.solve(solver, api.cb.kCallbackSimplexInterrupt, self._work)
        if status == api.HighsModelStatus.kInfeasible and self._is_refuted(box):
            return None
        solution = solver.getSolution()
        point, duals = np.array(solution.col_value), np.array(solution.row_dual)
        if not (solution.value_valid and solution.dual_valid and np.isfinite(point).all()):
            point, duals = lower.astype(np.float64), np.zeros(len(self.program.rows))
        certificate = self._duality.certificate(duals, self._exponent, box)
        if self._exponent and status == api.HighsModelStatus.kOptimal and len(duals):
            certificate = self._duality.refined(certificate, self._correction)
        point = point.clip(lower, upper)
        return Relaxed(certificate, point, float(self._costs @ point))

    def _is_refuted(self, box: Box) -> bool:
        _, has_ray, ray = self._solver.getDualRay()
        return bool(has_ray) and self._duality.refutes(ray, box)

    def _correction(self, reduced: Integers) -> Floats:
        _, basic = self._solver.getBasicVariables()  # a row is negative
        residuals = np.where(basic >= 0, reduced[np.maximum(basic, 0)], 0).astype(np.float64)
        _, correction = self._solver.getBasisTransposeSolve(residuals)
        return np.where(np.isfinite(correction), correction, 0.0)

    def _work(self, progress: Any) -> int:
        rows, work = self.program.rows, 0
        if self._iterations < 0:
            work = _WORK_PER_SOLVE + _WORK_PER_ENTRY * (len(rows.rows) + len(self._costs))
        before = max(self._iterations, 0)
        self._iterations = max(progress.simplex_iteration_count, before)
        return work + _WORK_PER_LINE * (self._iterations - before) * (len(rows) + len(self._costs))
