"""Branch and bound in which every pruned node has an exact certificate."""

import heapq
from itertools import count
from typing import NamedTuple

import numpy as np

from ocsp.encodings.rows.program import Box, Floats
from ocsp.linear.relaxation import INTEGRAL, Relaxation, Relaxed
from ocsp.linear.view import ProgramView
from ocsp.model.tables import Ints
from ocsp.runtime.run import Run

_ROUNDS = 2  # of cuts, at each node
_BYTES_PER_NODE = 700
_BYTES_PER_CHANGE = 24


class _Branch(NamedTuple):
    column: int
    is_up: bool
    distance: float
    """From the parent's point."""
    objective: float
    """The parent's."""


class _Node(NamedTuple):
    bound: int
    order: int
    changed: Ints
    limits: Box
    """Of the columns that have `changed` from the program's."""
    branch: _Branch | None


class _PseudoCosts:
    """By how much branching on a column has raised the objective, for each unit that it moved."""

    def __init__(self, columns: int) -> None:
        self._sums, self._counts = np.zeros((2, columns)), np.zeros((2, columns))
        self._total, self._count = 1e-9, 1

    def record(self, branch: _Branch, objective: float) -> None:
        gain = max(objective - branch.objective, 0) / max(branch.distance, 0.01)
        self._sums[int(branch.is_up), branch.column] += gain
        self._counts[int(branch.is_up), branch.column] += 1
        self._total, self._count = self._total + gain, self._count + 1

    def choose(self, columns: Ints, fractions: Floats) -> int:
        """The place of the column with the greatest product of gains."""
        mean = self._total / self._count
        down, up = (self._sums[:, columns] + 0.3 * mean) / (self._counts[:, columns] + 0.3)
        return int(np.argmax(down * fractions * up * (1 - fractions)))


class CertifiedTree:
    """Best first, with a dive from each node that is taken. It can be resumed."""

    def __init__(self, relaxation: Relaxation, view: ProgramView, run: Run, capacity: int) -> None:
        self._relaxation, self._view, self._run, self._room = relaxation, view, run, capacity
        self._whole = relaxation.program.box
        self._pseudo_costs = _PseudoCosts(len(self._whole.lower))
        self._queue: list[_Node] = []
        self._order = count(0, -1)
        self._nodes_left = self._end = 0
        self._push(view.lowest, self._whole, None)

    def search(self, nodes: int, work: int) -> bool:
        """Go on for about so many nodes or so much work. Is there more, and the memory for it?"""
        view, self._nodes_left, self._end = self._view, nodes, self._run.work + work
        while self._queue and self._queue[0].bound <= view.most:
            view.raise_floor(self._queue[0].bound, "lp")
            if self._nodes_left <= 0 or self._run.work > self._end or self._room < 0:
                return self._room >= 0
            self._dive(*self._pop())
        view.raise_floor(view.most + 1, "lp")
        return False

    def _dive(self, bound: int, box: Box, branch: _Branch | None) -> None:
        view = self._view
        while self._run.work <= self._end:
            self._nodes_left -= 1
            self._run.stats["lp_nodes"] += 1
            if (relaxed := self._relaxation.solve(box, _ROUNDS)) is None:
                return
            if branch:
                self._pseudo_costs.record(branch, relaxed.objective)
            bound = max(bound, relaxed.certificate.bound)
            fractional = np.flatnonzero(abs(relaxed.point - np.rint(relaxed.point)) > INTEGRAL)
            if bound <= view.most and not len(fractional):
                view.offer_rounded(relaxed.point, "lp")
            if bound > (most := view.most):
                return
            box = relaxed.certificate.narrowed(most)
            if (branch := self._branch(relaxed, box, fractional)) is None:
                view.offer(box.lower, "lp")  # the one point that is left
                return
            box = self._split(bound, box, branch, relaxed.point[branch.column])
        self._push(bound, box, branch)

    def _branch(self, relaxed: Relaxed, box: Box, fractional: Ints) -> _Branch | None:
        """If the point is integral and still proves nothing, any free column will do."""
        is_free = box.lower < box.upper
        columns = fractional[is_free[fractional]]
        if not len(columns) and not len(columns := np.flatnonzero(is_free)):
            return None
        fractions = relaxed.point[columns] % 1
        place = self._pseudo_costs.choose(columns, fractions)
        is_up = bool(fractions[place] >= 0.5)
        distance = 1 - fractions[place] if is_up else fractions[place]
        return _Branch(int(columns[place]), is_up, distance, relaxed.objective)

    def _split(self, bound: int, box: Box, branch: _Branch, value: float) -> Box:
        """Queue the other side of a branch, and return its own."""
        column, lower, upper = branch.column, box.lower.copy(), box.upper.copy()
        upper[column] = min(max(int(value), lower[column]), upper[column] - 1)
        lower[column] = upper[column] + 1
        sides = Box(box.lower, upper), Box(lower, box.upper)
        other = branch._replace(is_up=not branch.is_up, distance=1 - branch.distance)
        self._push(bound, sides[other.is_up], other)
        return sides[branch.is_up]

    def _push(self, bound: int, box: Box, branch: _Branch | None) -> None:
        changed = np.flatnonzero(
            (box.lower != self._whole.lower) | (box.upper != self._whole.upper)
        )
        limits = Box(box.lower[changed], box.upper[changed])
        heapq.heappush(self._queue, _Node(bound, next(self._order), changed, limits, branch))
        self._room -= _BYTES_PER_NODE + _BYTES_PER_CHANGE * len(changed)

    def _pop(self) -> tuple[int, Box, _Branch | None]:
        node = heapq.heappop(self._queue)
        self._room += _BYTES_PER_NODE + _BYTES_PER_CHANGE * len(node.changed)
        lower, upper = self._whole.lower.copy(), self._whole.upper.copy()
        lower[node.changed], upper[node.changed] = node.limits
        return node.bound, Box(lower, upper), node.branch
