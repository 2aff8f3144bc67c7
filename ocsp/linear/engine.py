"""The engine `linear`: the relaxation first, then exact branching, then branch and cut."""

import math

from ocsp.encodings.rows.encoder import linearize
from ocsp.encodings.rows.program import Program
from ocsp.linear.branching import BranchAndBound
from ocsp.linear.cutting import BranchAndCut
from ocsp.linear.highs import Highs
from ocsp.linear.relaxation import Relaxation
from ocsp.linear.view import ProgramView
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.engine import Engine, Record
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem

_MOST_ENTRIES = 250_000
_BYTES_PER_ENTRY = 1000
_EXACT_TURN = 1_500_000_000
_TIGHT = 0.8  # of the way from the trivial bound to the ceiling
_WEAK = 0.4


class Linear(Engine):
    name = technique = "linear"

    _view: ProgramView | None = None

    @classmethod
    def takes(cls, scaled: ScaledProblem) -> bool:
        return scaled.is_additive

    def share(self, record: Record) -> float:
        view = self._view
        if view is None or view.bounds.best is None:
            return 1
        closed = (view.reached - view.lowest) / max(view.most + 1 - view.lowest, 1)
        return 1 if closed >= _TIGHT else 0.25 if closed >= _WEAK else 0.05

    def search(self, bounds: Bounds, run: Run) -> None:
        most = self.settings.capacity // _BYTES_PER_ENTRY
        program = linearize(
            self.scaled, most if self.settings.is_alone else min(most, _MOST_ENTRIES), run
        )
        highs = Highs(self.settings, run)
        highs.drive(lambda: self._solve(program, highs, bounds, run))

    def _solve(self, program: Program, highs: Highs, bounds: Bounds, run: Run) -> None:
        view, relaxation = (
            ProgramView(self.scaled, program, bounds, run),
            Relaxation(highs, program),
        )
        run.stats["linear"] += 1
        if (root := relaxation.solve(program.box)) is None:
            bounds.raise_floor(math.inf, "lp")
            return
        view.raise_floor(root.certificate.bound, "lp")
        view.offer_rounded(root.point, "lp")
        self._view = view
        if view.reached <= view.lowest and not self.settings.is_alone:
            return
        tree = BranchAndBound(relaxation, view, run, self.settings.capacity // 4)
        tree.search(_EXACT_TURN)
        if not bounds.closed and root.certificate.bound <= (most := view.most):
            box = root.certificate.narrowed(most)
            BranchAndCut(highs, relaxation, view, box, not self.settings.exact).search()
        tree.search(math.inf)
