"""The order of the linear methods: the relaxation, exact branching, and branch and cut."""

import math

import numpy as np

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
_CORE = 6  # columns, for each that has next to no reduced cost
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
        # Where the rows only relax a resource, the tree would have to try every schedule.
        resources = self._relaxation.program.resources
        is_exact = settings.is_alone or all(resource.is_implied for resource in resources)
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

    def _search_core(self) -> None:
        """Branch and cut on just the columns of least reduced cost (Balas and Zemel, 1980).

        They hold all points up to some objective. Often the optimum is among those.
        """
        assert self._root, "the relaxation is feasible"
        root, box = self._root, self._box(self._view.most + 1)
        reduced = np.sort(abs(root.reduced[box.lower < box.upper]))
        size = _CORE * int((reduced <= (1 << root.shift) // 100).sum())
        if 2 * size < len(reduced):
            most = max((root.least + int(reduced[size])) >> root.shift, root.bound)
            box = root.narrowed(most)
            self._run.stats["core_problem"] += 1
            self._hand_to_highs(box, most)

    def _hand_to_highs(self, box: Box, most: int, must_prove: bool = False) -> bool:
        """The box holds all points up to this objective. Returns whether HiGHS may prove that."""
        program = self._relaxation.program.within(box)
        proves = not self._settings.exact and is_within_span(program)
        if proves or not must_prove:
            solver = BranchAndCut(self._highs, self._relaxation, self._view, box, most, proves)
            solver.search(self._send_fixings)
        return proves

    def _branch_and_cut(self) -> None:
        """If it may not prove, the solutions that it finds may narrow the box until it may."""
        self._take_conflicts()
        has_tours = self._relaxation.program.tours  # then HiGHS would find only subtours in it
        if self._is_open and self._settings.uses("core_problem") and not has_tours:
            self._search_core()
        is_first = True
        while self._is_open:
            program, most = self._relaxation.program, self._view.most
            # The incumbent stays in the box, as a start.
            proves = self._hand_to_highs(self._box(most + 1), most, must_prove=not is_first)
            has_cut_subtours = self._relaxation.program is not program
            if not (has_cut_subtours if proves else is_first):
                return
            is_first = False
