"""Conflict-directed A* for valuation structures that have no subtraction.

Nothing can be charged in part, so every conflict is resolved by splitting: one child for each
member that may be given up. That needs only monotonicity. A queue entry is a set of literals that
are paid for; its g combines their weights, and its h the least of each of some disjoint conflicts.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from numpy.typing import NDArray

from ocsp.astar.queue import Queue
from ocsp.encodings.objective import Objective
from ocsp.runtime.bounds import Bounds, Weight
from ocsp.runtime.settings import Settings
from ocsp.sat.conflicts import minimize
from ocsp.sat.oracle import Model, Oracle

_MINIMIZATION_BUDGET = 200


class _Entry(NamedTuple):
    paid: frozenset[int]
    g: Weight
    is_new: bool = True


class Monotone:
    """Finds the best plateau, and again after each time that clauses are added."""

    def __init__(
        self,
        oracle: Oracle,
        objective: Objective,
        settings: Settings,
        decode: Callable[[Model], NDArray[Any]],
        fixed: Iterable[int] = (),
    ) -> None:
        self._oracle, self._decode, self._fixed = oracle, decode, list(fixed)
        self._constant, self._weights = objective.constant, objective.weights
        self._conflicts: list[Sequence[int]] = []
        self._seen: set[frozenset[int]] = set()
        self._queue: Queue[_Entry] = Queue(settings.capacity)
        self._minimizes = settings.uses("minimization")
        self._queue.push(self._constant, _Entry(frozenset(), self._constant), 0)

    def best(self, bounds: Bounds) -> None:
        """Search until the bounds are closed."""
        while self._queue:
            self._oracle.run.check()
            bounds.raise_floor(key := self._queue.least)
            if bounds.closed:
                return
            entry = self._queue.pop()
            if entry.is_new:
                # What adds nothing now never will. Under a maximum this leaves one entry a level.
                free = [n for n, weight in self._weights.items() if entry.g + weight <= entry.g]
                entry = _Entry(entry.paid.union(free), entry.g, is_new=False)
                if entry.paid in self._seen:
                    continue
                self._queue.set_aside(_size(entry))
                self._seen.add(entry.paid)
            self._expand(entry, key, bounds)
        bounds.raise_floor(math.inf)

    def _expand(self, entry: _Entry, key: Weight, bounds: Bounds) -> None:
        unresolved = self._disjoint_conflicts(entry.paid)
        if not unresolved:
            self._ask_oracle(entry.paid, bounds)
            unresolved = self._disjoint_conflicts(entry.paid)
        if not all(unresolved):
            return
        least = [min(map(self._weights.__getitem__, conflict)) for conflict in unresolved]
        estimate = sum(least, entry.g)
        if not unresolved or estimate > key:
            self._queue.push(max(estimate, key), entry, 0)
            return
        self._oracle.run.stats["expansions"] += 1
        for member in unresolved[0]:
            child = _Entry(entry.paid | {member}, entry.g + self._weights[member])
            self._queue.push(max(sum(least[1:], child.g), key), child, _size(child))

    def _disjoint_conflicts(self, paid: frozenset[int]) -> list[Sequence[int]]:
        found, taken = [], set(paid)
        for conflict in self._conflicts:
            if taken.isdisjoint(conflict):
                found.append(conflict)
                taken.update(conflict)
        return found

    def _ask_oracle(self, paid: frozenset[int], bounds: Bounds) -> None:
        """Learn disjoint conflicts until the rest is consistent, and offer that solution."""
        oracle = self._oracle
        kept = {-literal: None for literal in self._weights if literal not in paid}
        while not oracle.check((*self._fixed, *kept)):
            oracle.run.stats["conflicts"] += 1
            conflict = [a for a in oracle.conflict() if a in kept]
            conflict.sort(key=lambda assumption: self._weights[-assumption], reverse=True)
            if self._minimizes:
                smaller = minimize(oracle, conflict, self._fixed, _MINIMIZATION_BUDGET)
                oracle.run.stats["minimization"] += len(conflict) - len(smaller)
                conflict = smaller
            self._conflicts.append([-assumption for assumption in conflict])
            self._conflicts.sort(key=len)
            if not conflict:
                return
            for assumption in conflict:
                del kept[assumption]
        oracle.run.stats["plateaus"] += 1
        model = oracle.model()
        weights = [weight for n, weight in self._weights.items() if model[abs(n)] == (n > 0)]
        bounds.offer(sum(weights, self._constant), self._decode(model))


def _size(entry: _Entry) -> int:
    return 500 + 60 * len(entry.paid)
