"""The order of the linear methods: the relaxation, exact branching, and branch and cut."""

import math

from ocsp.encodings.rows.program import Box, Program
from ocsp.linear.branching import CertifiedTree
from ocsp.linear.cutting import BranchAndCut, is_within_span
from ocsp.linear.duality import Certificate
from ocsp.linear.highs import Highs
from ocsp.linear.relaxation import Relaxation
from ocsp.linear.sharing import Sharing
from ocsp.linear.view import ProgramView
from ocsp.runtime.settings import Settings

_ROUNDS = 200  # of cuts, at the root
_NODES_PER_TURN = 40
_WORK_PER_TURN = 150_000_000
_WORTH_ANOTHER_TURN = 0.6  # of the gap before it


class Search:
    def __init__(self, highs: Highs, program: Program, view: ProgramView, settings: Settings):
        self._highs, self._run, self._view, self._settings = highs, highs.run, view, settings
        self._relaxation = Relaxation(highs, program)
        self._sharing = Sharing(program, view.bounds.exchange)
        self._root: Certificate | None = None
        self._fixed_under = math.inf

    def run(self) -> None:
        view, settings = self._view, self._settings
        view.bounds.exchange.wants_conflicts = settings.uses("conflict_rows")
        self._run.stats["linear"] += 1
        self._solve_root()
        is_blind = view.estimate <= view.lowest and view.bounds.best is not None
        if is_blind and not settings.is_alone:
            view.bounds.exchange.wants_conflicts = False
            return
        self._take_conflicts()
        tree = CertifiedTree(self._relaxation, view, self._run, settings.capacity // 4)
        self._branch_while_it_pays(tree)
        if settings.uses("branch_and_cut"):
            self._branch_and_cut()
        is_exact = settings.is_alone or all(
            r.is_implied for r in self._relaxation.program.resources
        )
        while is_exact and self._is_open and tree.search(_NODES_PER_TURN, _WORK_PER_TURN):
            self._send_fixings()

    @property
    def _is_open(self) -> bool:
        return not self._view.bounds.closed

    def _solve_root(self) -> None:
        view = self._view
        if (root := self._relaxation.solve(self._relaxation.program.box, _ROUNDS)) is None:
            view.raise_floor(view.most + 1, "lp")
            return
        self._root, self._fixed_under = root.certificate, math.inf
        view.raise_floor(root.certificate.bound, "lp")
        view.offer_rounded(root.point, "lp")
        view.raise_floor(root.certificate.bound, "lp")
        self._send_fixings()

    def _take_conflicts(self) -> None:
        if self._is_open and len(rows := self._sharing.conflict_rows()):
            self._run.stats["conflict_rows"] += len(rows)
            self._relaxation.add(rows)
            self._solve_root()

    def _box(self, most: int) -> Box:
        """It holds all points with an objective of at most so much."""
        assert self._root, "the relaxation is feasible"
        if not self._settings.uses("fixing"):
            return self._root.box
        return self._root.narrowed(max(most, self._root.bound))

    def _send_fixings(self) -> None:
        if self._is_open and (most := self._view.most) < self._fixed_under:
            self._fixed_under = most
            self._run.stats["fixing"] += self._sharing.send_fixings(self._box(most))

    def _branch_while_it_pays(self, tree: CertifiedTree) -> None:
        """A small tree is done before branch and cut has left its root."""
        view, gap = self._view, math.inf
        while self._is_open and (left := view.most + 1 - view.estimate) < gap:
            gap = left * _WORTH_ANOTHER_TURN
            tree.search(_NODES_PER_TURN, _WORK_PER_TURN)
            self._send_fixings()

    def _branch_and_cut(self) -> None:
        """If it may not prove, the solutions that it finds may narrow the box until it may."""
        self._take_conflicts()
        view, may_only_find = self._view, True
        while self._is_open:
            program, box = self._relaxation.program, self._box(view.most + 1)  # the incumbent stays
            proves = not self._settings.exact and is_within_span(program.within(box))
            if not proves and not may_only_find:
                return
            may_only_find = False
            BranchAndCut(self._highs, self._relaxation, view, box, proves).search(
                self._send_fixings
            )
            if proves and self._relaxation.program is program:  # else it met subtours, now cut off
                return
