"""Trying a plateau early, before any effort goes into a large conflict.

If giving up one member is all it takes, as with a single fault, that plateau ends the search.
"""

from collections.abc import Callable

from ocsp.astar.subspace import Subspace
from ocsp.sat.oracle import Oracle

_LARGE = 20  # members; smaller conflicts are cheap to minimize and count
_TRIES = 6  # at first, and half as many for each conflict that was not the last
_BUDGET = 200


class Candidates:
    def __init__(self, oracle: Oracle, record: Callable[[], object]) -> None:
        """`record` is called when the oracle holds a consistent plateau."""
        self._oracle, self._record = oracle, record
        self._tries = _TRIES

    def __call__(self, subspace: Subspace, conflict: list[int]) -> list[int]:
        """Try plateaus that give up one lightest member, and return the smallest conflict met.

        Each that fails yields another conflict, in which the member to give up must lie too.
        """
        if len(conflict) < _LARGE or subspace.uncounted or not self._tries:
            return conflict
        oracle = self._oracle
        least = min(map(subspace.weight, conflict))
        suspects = [member for member in conflict if subspace.weight(member) == least]
        assumptions = [*subspace.fixed, *subspace.active, *subspace.waiting]
        for _ in range(self._tries):
            if not suspects:
                break
            oracle.run.stats["candidates"] += 1
            kept = assumptions.copy()
            kept.remove(suspects.pop(len(suspects) // 2))
            verdict = oracle.check(kept, _BUDGET)
            if verdict:
                self._record()
                break
            if verdict is False:
                other = list(filter(subspace.weight, oracle.conflict()))
                suspects = list(filter(set(other).__contains__, suspects))
                if len(other) < len(conflict) and subspace.active.keys() >= set(other):
                    conflict = other
        self._tries //= 2
        return conflict
