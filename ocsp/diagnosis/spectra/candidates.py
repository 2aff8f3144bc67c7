"""The likeliest minimal hitting sets of the failed tests, by branch and bound.

A set's *cost* is the negative logarithm of its posterior, but for a constant. It depends on a
component only through the failed tests that ran it and the number of passed ones. So the search is
over *classes* of components that agree in these, and a set of classes stands for their product.
"""

import math
from bisect import insort
from collections import Counter, deque
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ocsp.diagnosis.spectra.likelihood import Bools, Floats, fit, surprise
from ocsp.model.tables import Ints
from ocsp.runtime.run import Run

_TIE = 1e-9
# Beyond those that are asked for, so many more are weighed, unless they are this much less likely.
_WEIGHED = 100
_NEGLIGIBLE = math.log(1e6)
# In the units of `Run.spend`.
_PER_NODE = 100_000
_PER_CELL = 6
_PER_FIT = 200_000


class Candidate(NamedTuple):
    cost: float
    classes: tuple[int, ...]
    size: int
    """The number of diagnoses that it stands for."""
    goodness: tuple[float, ...]


class _Node(NamedTuple):
    chosen: tuple[int, ...]
    allowed: Ints


class CandidateSearch:
    """`leading` holds the best so far, whenever the search is stopped."""

    def __init__(self, coverage: Bools, failed: Bools, weight: float, top: int | None) -> None:
        """`weight` is what each fault costs beforehand. Every failed test ran some component."""
        rows, repeats = _distinct(coverage[failed])
        passes = coverage[~failed].sum(axis=0)
        members: dict[tuple[bytes, int], list[int]] = {}
        columns = np.ascontiguousarray(rows.T)
        for component in np.flatnonzero(columns.any(axis=1)).tolist():
            key = (columns[component].tobytes(), int(passes[component]))
            members.setdefault(key, []).append(component)
        self.members = list(members.values())
        firsts = [each[0] for each in self.members]
        self._covers, self._passes = columns[firsts], passes[firsts].astype(float)
        self._repeats, self._weight, self._top = repeats, weight, top
        self._failures = self._covers @ repeats
        self._per_failure = surprise(self._passes / self._failures)
        self._at_least = weight + surprise(self._passes)
        self.leading: list[Candidate] = []
        self.is_exhaustive = True
        """Whether nothing has been left out."""
        self._ceiling = math.inf

    def search(self, run: Run) -> None:
        """Dive from each open branch in turn, so that a stop finds more than a corner explored."""
        if not len(self._repeats):
            self._offer(Candidate(0.0, (), 1, ()))
            return
        waiting = deque([self._children(_Node((), np.arange(len(self.members))), run)])
        while waiting:
            siblings = waiting.popleft()
            while (node := next(siblings, None)) is not None:
                waiting.append(siblings)
                siblings = self._children(node, run)

    def _children(self, node: _Node, run: Run) -> Iterator[_Node]:
        """Branch on the failed test with the fewest ways to be explained, and weigh the leaves.

        Each child excludes its elder siblings, so every set is met once (Murakami and Uno's MMCS).
        """
        run.spend(_PER_NODE + _PER_CELL * len(node.allowed) * len(self._repeats))
        chosen = self._covers[list(node.chosen)]
        times = chosen.sum(axis=0)
        covers, unexplained = self._covers[node.allowed], times == 0
        # To stay minimal, each member must keep a test that it alone explains.
        is_useful = covers[:, unexplained].any(axis=1)
        for own in chosen & (times == 1):
            is_useful &= ~covers[:, own].all(axis=1)
        allowed, covers = node.allowed[is_useful], covers[is_useful]
        ways = np.where(unexplained, covers.sum(axis=0), len(allowed) + 1)
        if not ways.min():
            return
        branches = allowed[covers[:, ways.argmin()]]
        is_leaf = self._covers[branches][:, unexplained].sum(axis=1) == unexplained.sum()
        bounds = self._bounds(node.chosen, allowed, branches, is_leaf)
        del covers  # many of these generators wait at once
        order = np.argsort(bounds, kind="stable")
        branches, bounds, is_leaf = branches[order], bounds[order], is_leaf[order]
        for place, (branch, bound) in enumerate(zip(branches.tolist(), bounds.tolist())):
            if bound > self._ceiling:
                self.is_exhaustive = False
                return
            if is_leaf[place]:
                self._weigh([*node.chosen, branch], run)
            else:
                rest = np.setdiff1d(allowed, branches[: place + 1], assume_unique=True)
                yield _Node((*node.chosen, branch), rest)

    def _bounds(
        self, chosen: tuple[int, ...], allowed: Ints, branches: Ints, is_leaf: Bools
    ) -> Floats:
        """For each branch, the least that a set with it and `chosen` can cost.

        By duality, a failed test costs at least what it would under the cheapest of its members,
        were that the only fault. A member that is yet to be added also spreads its weight over its
        tests. Apart from that, each member costs at least what its own test does.
        """

        def prices(classes: Ints | list[int], each: Floats) -> Floats:
            return np.where(self._covers[classes], each[classes][:, np.newaxis], math.inf)

        taken = list(chosen)
        so_far = prices(taken, self._per_failure).min(axis=0, initial=math.inf)
        later = prices(allowed, self._per_failure + self._weight / self._failures).min(axis=0)
        each = np.minimum(prices(branches, self._per_failure), so_far)
        is_open = np.isinf(each)
        each = np.where(is_leaf[:, np.newaxis], each, np.minimum(each, later))
        by_tests = each @ self._repeats + self._weight * (len(chosen) + 1)
        one_more = np.where(is_open, prices(allowed, self._at_least).min(axis=0), 0).max(axis=1)
        by_members = self._at_least[taken].sum() + self._at_least[branches] + one_more
        bounds: Floats = np.maximum(by_tests, by_members)
        return bounds

    def _weigh(self, classes: list[int], run: Run) -> None:
        run.spend(_PER_FIT)
        classes.sort()
        cost, goodness = fit(self._covers[classes], self._repeats, self._passes[classes])
        size = math.prod(len(self.members[each]) for each in classes)
        cost += self._weight * len(classes)
        self._offer(Candidate(cost, tuple(classes), size, tuple(goodness.tolist())))

    def _offer(self, candidate: Candidate) -> None:
        leading = self.leading
        insort(leading, candidate, key=lambda each: (round(each.cost, 9), each.classes))
        if self._top is not None and candidate.cost <= self._ceiling:
            counts = accumulate(each.size for each in leading)
            asked = next((c.cost for c, n in zip(leading, counts) if n >= self._top), math.inf)
            weighed = leading[_WEIGHED - 1].cost if len(leading) >= _WEIGHED else math.inf
            self._ceiling = max(asked, min(weighed, leading[0].cost + _NEGLIGIBLE)) + _TIE
        while leading[-1].cost > self._ceiling:
            leading.pop()
            self.is_exhaustive = False


def _distinct(rows: Bools) -> tuple[Bools, Floats]:
    """The distinct rows, and how often each occurs."""
    counts = Counter(row.tobytes() for row in rows)
    matrix = np.frombuffer(b"".join(counts), dtype=bool).reshape(len(counts), rows.shape[1])
    return matrix, np.array(list(counts.values()), dtype=float)
