"""HiGHS's own branch and cut, and the rule for when its bound counts as a proof.

The *span* of a row, or of the objective, is the sum of each coefficient's size times its column's
range. No tolerance makes branch and cut safe, since its presolve and its cuts derive new rows in
floats. So the rule is empirical: it may prove only a hundredfold below the least span at which
`bench/floats.py` has seen it fail.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ocsp.encodings.rows.program import Box, Program
from ocsp.linear.highs import Highs, configure
from ocsp.linear.relaxation import Relaxation, in_floats
from ocsp.linear.view import ProgramView
from ocsp.model.tables import Ints

LARGEST_SPAN = 100

_TOLERANCE = 1e-6
_WORK_PER_CALLBACK = 100_000
_WORK_PER_ENTRY = 500
_ROOT_FACTOR = 8  # there a round of cuts or a heuristic lies between callbacks
_SMALL = 1000  # entries, up to which setting up a heuristic takes longer than the search


def span(program: Program) -> int:
    """The greatest, of a program whose columns start at 0.

    All ranges together count as a row too, since each reduced cost may be off.
    """
    rows, ranges = program.rows, program.box.upper.astype(np.float64)
    spans = rows.totals(abs(rows.coefficients) * ranges[rows.columns])
    objective = int(abs(program.costs) @ program.box.upper)
    return max(int(spans.max(initial=1)), objective, int(ranges.sum()))


def is_within_span(program: Program) -> bool:
    """Whether branch and cut may prove anything of a program whose columns start at 0."""
    return span(program) <= LARGEST_SPAN


class BranchAndCut:
    """Searches a box that holds all points whose objective is at `most` so much.

    It looks for any that beat the incumbent. Unless it `proves`, it only finds.
    """

    def __init__(
        self,
        highs: Highs,
        relaxation: Relaxation,
        view: ProgramView,
        box: Box,
        most: int,
        proves: bool,
    ) -> None:
        self._highs, self._relaxation, self._view = highs, relaxation, view
        self._box, self._proves = box, proves
        self._offset = relaxation.program.objective(box.lower)
        program = relaxation.program.within(box)
        costs, self._exponent = in_floats(program.costs)
        self._solver = highs.solver(program, program.box, costs, is_integer=True)
        self._work = _WORK_PER_CALLBACK + _WORK_PER_ENTRY * len(program.rows.rows)
        self._known: Ints | None = None
        self._most = view.most
        self._holds = min(most, view.most)
        """The objective up to which a bound on the box is one on the problem."""
        self._start = self._news()
        self._cutoff = self._most + (self._start is not None)
        is_large = len(program.rows.rows) > _SMALL
        configure(
            self._solver,
            mip_rel_gap=0.0,
            mip_abs_gap=0.0,
            mip_feasibility_tolerance=_TOLERANCE,
            objective_bound=(2 * (self._cutoff - self._offset) + 1) / (2 << self._exponent),
            mip_heuristic_run_feasibility_jump=False,  # other engines do that
            mip_find_analytic_centre=False,
            mip_heuristic_run_rins=is_large,
            mip_heuristic_run_rens=is_large,
            mip_heuristic_run_root_reduced_cost=is_large,
            mip_allow_restart=is_large,
            mip_allow_cut_separation_at_nodes=False,
            mip_pscost_minreliable=2,
        )

    def search(self, meanwhile: Callable[[], None]) -> None:
        api, solver = self._highs.api, self._solver

        def listen(kind: int, output: Any, reply: Any) -> None:
            if kind == int(api.cb.kCallbackMipImprovingSolution):
                self._offer(output.mip_solution)
            elif kind == int(api.cb.kCallbackMipUserSolution):
                solver.stopCallback(api.cb.kCallbackMipUserSolution)
                self._hand_over(reply)
            else:
                self._report(output.mip_dual_bound)
                meanwhile()
                if self._view.bounds.best is not self._known:
                    solver.startCallback(api.cb.kCallbackMipUserSolution)

        self._highs.run.stats["branch_and_cut"] += 1
        heard = [api.cb.kCallbackMipImprovingSolution, api.cb.kCallbackMipUserSolution]
        interrupt = api.cb.kCallbackMipInterrupt
        status = self._highs.solve(solver, interrupt, self._work_since, listen, heard)
        if (solution := solver.getSolution()).value_valid:
            self._offer(solution.col_value)
        if status == api.HighsModelStatus.kOptimal:
            self._report(solver.getInfo().mip_dual_bound)
        elif status == api.HighsModelStatus.kInfeasible and self._proves:
            self._view.raise_floor(self._holds + 1, "mip")

    def _work_since(self, progress: Any) -> int:
        return self._work * (1 if progress.mip_node_count else _ROOT_FACTOR)

    def _hand_over(self, reply: Any) -> None:
        point = self._news()
        point, self._start = self._start if point is None else point, None
        if point is not None:
            reply.setSolution((point - self._box.lower).astype(np.float64))
            reply.user_has_solution = True

    def _news(self) -> Ints | None:
        """A new incumbent as a point, if the relaxation completes it to one."""
        if (best := self._view.bounds.best) is self._known or best is None:
            return None
        self._known, program = best, self._relaxation.program
        columns, values = program.spelt(best)
        lower, upper = self._box.lower.copy(), self._box.upper.copy()
        if ((values < lower[columns]) | (values > upper[columns])).any():
            return None
        lower[columns] = upper[columns] = values
        if (relaxed := self._relaxation.solve(Box(lower, upper))) is None:
            return None
        point: Ints = np.rint(relaxed.point).astype(np.int64)
        return point if program.rows.hold_at(point) else None

    def _offer(self, point: Any) -> None:
        rounded = np.rint(point).astype(np.int64) + self._box.lower
        values = self._view.offer(rounded, "mip")
        if self._relaxation.program.tours:
            self._relaxation.separate(rounded.astype(np.float64))
        if values is self._view.bounds.best:
            self._known = values

    def _report(self, bound: float) -> None:
        """It says nothing of what lies beyond the box."""
        if not math.isfinite(bound):
            return
        objective = min((math.ceil(bound - 0.5) << self._exponent) + self._offset, self._holds + 1)
        if self._proves:
            self._view.raise_floor(objective, "mip")
        else:
            self._view.note_estimate(objective)
