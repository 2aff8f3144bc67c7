"""Splitting single plateaus off a subspace, on the way to the next-best answers.

Past the first answer, counting conflicts of unequal weights piles totalizer upon totalizer for ever
smaller gains. It is cheaper to queue each consistent plateau that gives up only light
assumptions: once there is none left, all that remains weighs at least a heavy one more.
"""

from collections.abc import Callable

from ocsp.astar.minimization import Minimization
from ocsp.astar.subspace import Subspace
from ocsp.sat.oracle import Oracle

# Light assumptions may allow exponentially many plateaus, so splitting runs on a credit of
# plateaus. Counted conflicts add a little to it, and answers that it provided add more.
_INITIAL = 30
_PER_CONFLICT = 2
_PER_ANSWER = 8


class Splitting:
    def __init__(self, oracle: Oracle, plateau: Callable[[], Subspace]) -> None:
        """`plateau` gives the one that the oracle has just found consistent."""
        self._oracle, self._plateau = oracle, plateau
        self._minimization = Minimization(oracle)
        self._credit = _INITIAL
        self._rest = 0  # the literal under which the queued plateaus are excluded

    def due(self) -> bool:
        return self._credit > 0

    def note_conflict(self) -> None:
        self._credit += _PER_CONFLICT

    def note_answer(self) -> None:
        self._credit += _PER_ANSWER

    def __call__(self, subspace: Subspace, rival: int | None) -> list[Subspace]:
        """Split off one plateau or raise the floor, at most to the `rival` next in the queue."""
        oracle = self._oracle
        slack = subspace.priority - subspace.bound
        light = (
            2 * slack if rival is None else max(slack, min(2 * slack, rival - subspace.bound - 1))
        )
        weights = subspace.active | subspace.waiting
        heavy = [assumption for assumption, weight in weights.items() if weight > light]
        if not oracle.check((*subspace.fixed, *heavy)):
            conflict = self._minimization(subspace, list(filter(weights.get, oracle.conflict())))
            if not conflict:
                return []
            subspace.floor = subspace.bound + min(map(subspace.weight, conflict))
            return [subspace]
        oracle.run.stats["splitting"] += 1
        self._credit -= 1
        plateau = self._plateau()
        if not self._rest:
            self._rest = oracle.cnf.new()
            subspace.fixed.append(self._rest)
        oracle.cnf.definitions.add((-self._rest, *(-literal for literal in plateau.fixed)))
        plateau.fixed += [literal for literal in subspace.fixed if literal != self._rest]
        return [subspace, plateau]
