"""Conflict-directed A* as Williams and Ragno (2007) give it: a tree of sets of faults.

Where signals are numbers, finding values for them all costs far more than refuting a candidate.
This search asks the oracle only about the best candidate that no known conflict rules out, so
values are found just once for each diagnosis. Its tree grows exponentially with the number of
faults, so it is given a budget, after which the core-guided search goes on with its conflicts.
"""

import heapq
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from ocsp.diagnosis.model.description import Faults
from ocsp.diagnosis.search.evidence import ConsistencyTester, Explanation
from ocsp.runtime.bounds import Weight

_MOST_NODES = 40_000  # without an answer
_MOST_CONFLICTS = 2000  # the same
_PER_NODE = 15_000  # in the units of `Run.spend`


class _Node(NamedTuple):
    """The diagnoses that have all the `chosen` faults and none that is `barred`.

    A set of faults is an integer, in which a lighter fault has a lower bit.
    """

    bound: int
    depth: int
    """Negated, so that ties are followed to their end."""
    weight: int
    chosen: int
    barred: int


class KernelSearch:
    """Every fault must weigh something.

    A conflict says that whoever has all its *premises* needs one of its *remedies* too.
    """

    def __init__(self, tester: ConsistencyTester, weights: Sequence[Sequence[int]]) -> None:
        self._tester = tester
        faults = ((c, mode) for c, modes in enumerate(weights) for mode in range(1, len(modes)))
        self._faults = sorted(faults, key=lambda fault: weights[fault[0]][fault[1]])
        self._weights = [weights[component][mode] for component, mode in self._faults]
        self._bits = {fault: 1 << place for place, fault in enumerate(self._faults)}
        self._own = [0] * len(weights)
        """The faults of each component."""
        for (component, _), bit in self._bits.items():
            self._own[component] |= bit
        literals = tester.encoding.mode_literals
        self._premise = {-literals[c][mode]: bit for (c, mode), bit in self._bits.items()}
        self._remedy = {-modes[0]: own for modes, own in zip(literals, self._own)}
        self._conflicts: list[tuple[int, int]] = []
        # Sets of conflicts are integers too.
        self._unconditional = 0
        self._raised_by = [0] * len(self._faults)
        self._settled_by = [0] * len(self._faults)
        self.is_finished = False
        """Whether the list ended for want of diagnoses, and not of budget."""

    def diagnoses(
        self, given: list[Faults], minimal: bool, ceiling: Callable[[], Weight]
    ) -> Iterator[Explanation]:
        """Extend `given` by those that weigh less than the `ceiling`, the lightest first."""
        tester, evidence = self._tester, self._tester.evidence
        for clause in evidence.conflicts:
            self._learn(clause)
        for faults in given:
            self._exclude(faults, minimal)
        queue, nodes, conflicts = [_Node(0, 0, 0, 0, 0)], 0, 0
        while queue and queue[0].bound < ceiling():
            if (nodes := nodes + 1) > _MOST_NODES or conflicts > _MOST_CONFLICTS:
                return
            tester.run.spend(_PER_NODE)
            node = heapq.heappop(queue)
            if unmet := self._unmet(node):
                for successor in self._successors(node, unmet):
                    heapq.heappush(queue, successor)
                continue
            heapq.heappush(queue, node)  # for the diagnoses that add to it
            faults = tuple(sorted(self._faults[place] for place in _places(node.chosen)))
            if tester.refuter(faults, range(len(evidence.observations))) is None:
                self._exclude(faults, minimal)
                given.append(faults)
                nodes = conflicts = 0
                yield Explanation(faults, partial(tester.witness, faults))
            else:
                self._learn(evidence.conflicts[-1])
                tester.run.stats["conflicts"] += 1
                conflicts += 1
        self.is_finished = True

    def _unmet(self, node: _Node) -> list[int]:
        """For each conflict that the chosen faults do not resolve, the remedies that are left."""
        raised, settled = self._unconditional, 0
        for place in _places(node.chosen):
            raised |= self._raised_by[place]
            settled |= self._settled_by[place]
        lacking, allowed = ~node.chosen, ~node.barred
        conflicts = map(self._conflicts.__getitem__, _places(raised & ~settled))
        return [remedies & allowed for premises, remedies in conflicts if not premises & lacking]

    def _successors(self, node: _Node, unmet: list[int]) -> Iterator[_Node]:
        """The node with a higher bound, or else a child for each remedy of the least conflict."""
        unmet.sort(key=int.bit_count)
        if not unmet[0]:
            return
        bound, used = node.weight, 0
        for remedies in unmet:  # conflicts without a common remedy take one each
            if not remedies & used:
                used |= remedies
                bound += self._weights[(remedies & -remedies).bit_length() - 1]
        if bound > node.bound:
            yield node._replace(bound=bound)
            return
        barred = node.barred
        for place in _places(unmet[0]):
            weight, rivals = node.weight + self._weights[place], self._own[self._faults[place][0]]
            chosen = node.chosen | 1 << place
            yield _Node(max(node.bound, weight), node.depth - 1, weight, chosen, barred | rivals)
            barred |= 1 << place

    def _learn(self, clause: Sequence[int]) -> None:
        premises = sum(self._premise.get(literal, 0) for literal in clause)
        self._add(premises, sum(self._remedy.get(literal, 0) for literal in clause))

    def _exclude(self, faults: Faults, minimal: bool) -> None:
        chosen = sum(self._bits[fault] for fault in faults)
        self._add(chosen, 0 if minimal else sum(self._own) - chosen)

    def _add(self, premises: int, remedies: int) -> None:
        bit = 1 << len(self._conflicts)
        self._conflicts.append((premises, remedies))
        if premises:  # the rarest will do, since all are tested then
            self._raised_by[premises.bit_length() - 1] |= bit
        else:
            self._unconditional |= bit
        for place in _places(remedies):
            self._settled_by[place] |= bit


def _places(bits: int) -> Iterator[int]:
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest
