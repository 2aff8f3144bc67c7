"""The conflicts of earlier searches on one oracle, for the next to charge without asking.

A conflict is a fact about the clauses, so it outlasts new constraints and any change of weights.
Totalizers are shared, so a conflict on their outputs comes back once those that they count have.
"""

from collections.abc import Iterable, Iterator, Sequence

from ocsp.astar.at_most_one import charge_at_most_ones
from ocsp.astar.subspace import Reformulation, Subspace
from ocsp.sat.lasting import LastingOracle


class Lessons:
    def __init__(self, oracle: LastingOracle) -> None:
        self.reformulation = Reformulation(oracle.cnf)
        self._oracle = oracle
        self._probed: set[int] = set()
        self._rivals: list[Sequence[int]] = []
        self._conflicts: dict[tuple[frozenset[int], frozenset[int]], Sequence[int]] = {}
        """In the order of finding, by their members and the fixed literals that they rest on."""

    def charge_rivals(self, subspace: Subspace, probes: Iterable[int]) -> None:
        """Like `charge_at_most_ones`, but no assumption is probed twice."""
        for group in self._rivals:
            self.reformulation.charge_rivals(subspace, group)
        new = [probe for probe in probes if probe not in self._probed and subspace.weight(probe)]
        self._rivals += charge_at_most_ones(self._oracle, subspace, new, self.reformulation)
        self._probed.update(new)
        self._oracle.blamed()

    def recall(self, subspace: Subspace) -> Iterator[Sequence[int]]:
        """Charge the conflicts that hold in the subspace and still weigh something."""
        fixed, run = set(subspace.fixed), self._oracle.run
        for (_, grounds), conflict in self._conflicts.items():
            if grounds <= fixed and all(map(subspace.weight, conflict)):
                run.check()
                run.stats["conflicts_recalled"] += 1
                self.reformulation.charge(subspace, conflict)
                if self.reformulation.has_counted(conflict):
                    self.reformulation.count(subspace, *subspace.uncounted.pop())
                yield conflict

    def note(self, subspace: Subspace, conflict: Sequence[int]) -> None:
        """The oracle has just shown that these assumptions cannot all hold in the subspace."""
        grounds = frozenset(self._oracle.blamed().intersection(subspace.fixed))
        self._conflicts[frozenset(conflict), grounds] = conflict
        self._oracle.cnf.derived.add([-literal for literal in {*conflict, *grounds}])
