"""Gates that one best diagnosis can do without.

If all paths from a gate to the observed signals pass through another gate, then that one's unknown
fault explains whatever a fault of the first does. This keeps the best weight but not every
diagnosis that has it, so the others must be sought in the cones of the gates that it blames.
"""

import math
from collections.abc import Collection, Container, Iterable, Sequence
from graphlib import CycleError, TopologicalSorter

from ocsp.diagnosis.model.description import SystemDescription
from ocsp.diagnosis.model.gates import LogicType

_OBSERVER = -1


class Dominance:
    """Dominators take one pass on an acyclic graph, far less than importing a graph library."""

    def __init__(self, description: SystemDescription, observed: Collection[int]) -> None:
        self._description = description
        self.parents: dict[int, int] = {}
        """The immediate dominator of each gate that reaches an observed signal, outputs first."""
        self._applies = all(isinstance(c.type, LogicType) for c in description.components)
        if self._applies:
            try:
                self._find_parents(observed)
            except CycleError:
                self._applies = False

    @staticmethod
    def of(description: SystemDescription, observed: Iterable[int]) -> "Dominance":
        key = frozenset(observed)
        return description.derived(key, lambda: Dominance(description, key))

    def cones(self, gates: Container[int]) -> set[int]:
        """The gates that any of these dominates."""
        below: set[int] = set()
        for gate, parent in self.parents.items():
            if parent in gates or parent in below:
                below.add(gate)
        return below

    def dispensable(self, weights: Sequence[Sequence[int]]) -> list[int]:
        """The components to hold healthy, given each mode's weight. Faults must weigh something."""
        if not self._applies:
            return []
        substitute: dict[int, float] = {_OBSERVER: math.inf}  # the lightest unknown fault above
        needed = set()
        for gate, parent in self.parents.items():
            if min(weights[gate][1:], default=math.inf) < substitute[parent]:
                needed.add(gate)
            own = [weights[gate][mode] for mode in self._description.unknown_modes[gate]]
            substitute[gate] = min([substitute[parent], *own])
        return [gate for gate in range(len(weights)) if gate not in needed]

    def _find_parents(self, observed: Collection[int]) -> None:
        gates = self._description.components
        drivers = {gate.outputs[0]: index for index, gate in enumerate(gates)}
        readers: dict[int, list[int]] = {index: [] for index in range(len(gates))}
        for index, gate in enumerate(gates):
            for signal in gate.inputs:
                if signal in drivers:
                    readers[drivers[signal]].append(index)
        depth = {_OBSERVER: 0}
        for index in list(TopologicalSorter(readers).static_order()):
            is_observed = self._description.signals[gates[index].outputs[0]] in observed
            onward = {_OBSERVER} if is_observed else {r for r in readers[index] if r in depth}
            while len(onward) > 1:  # climb to their nearest common dominator
                onward.remove(deepest := max(onward, key=depth.__getitem__))
                onward.add(self.parents[deepest])
            for parent in onward:
                self.parents[index], depth[index] = parent, depth[parent] + 1
