"""Making the conflicts of a search smaller, within a share of its work."""

from ocsp.astar.backoff import Backoff
from ocsp.astar.subspace import Subspace
from ocsp.sat.conflicts import minimize, minimize_by_propagation
from ocsp.sat.oracle import Oracle

_BUDGET = 200
_SMALL = 8  # members; conflicts this small are left alone while they prove minimal already
# Minimizing may take this many propagations, and this multiple of all the search's others.
_FREE_WORK = 100_000
_WORK_RATIO = 3
_LARGE_FORMULA = 5000  # variables


class Minimization:
    """Minimizes the conflicts of one search for as long as that stays in proportion."""

    def __init__(self, oracle: Oracle) -> None:
        self._oracle = oracle
        self._backoff = Backoff(patience=2)
        self._spent = 0

    def __call__(
        self, subspace: Subspace, conflict: list[int], is_shallow: bool = False
    ) -> list[int]:
        """On a large formula, one that propagation alone has found is minimized by that too."""
        if len(conflict) <= 2 or (len(conflict) <= _SMALL and not self._backoff.due()):
            return conflict
        oracle, start = self._oracle, self._oracle.work
        end = start + _FREE_WORK + _WORK_RATIO * (start - self._spent) - self._spent
        # Light members go first, since the lightest that remains is what the bound gains.
        conflict = sorted(conflict, key=subspace.weight, reverse=True)
        if is_shallow and oracle.cnf.top > _LARGE_FORMULA:
            smaller = minimize_by_propagation(
                oracle, conflict, subspace.fixed, lambda: oracle.work < end
            )
        else:
            smaller = minimize(oracle, conflict, subspace.fixed, _BUDGET, lambda: oracle.work < end)
        self._spent += oracle.work - start
        self._backoff.report(len(smaller) < len(conflict))
        oracle.run.stats["minimization"] += len(conflict) - len(smaller)
        return smaller
