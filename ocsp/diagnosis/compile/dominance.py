"""Gates that one best diagnosis can do without.

If all paths from a gate to the observed signals pass through another gate, then that one's unknown
fault explains whatever a fault of the first does. This keeps the best weight but not every
diagnosis that has it, so the others must be sought in the cones of the gates that it blames.
"""

import math
from collections.abc import Collection, Container, Iterable, Sequence

from ocsp.diagnosis.model.description import SystemDescription
from ocsp.diagnosis.model.logic import Logic

_OBSERVER = -1


class Dominance:
    """Dominators take one pass on an acyclic graph, far less than importing a graph library."""

    def __init__(self, description: SystemDescription, observed: Collection[int]) -> None:
        self._description = description
        self.parents: dict[int, int] = {}
        """The immediate dominator of each gate that reaches an observed signal, outputs first."""
        logic = Logic.of(description)
        self._applies = logic is not None
        if logic:
            self._find_parents(logic, observed)

    @staticmethod
    def of(description: SystemDescription, observed: Iterable[int]) -> "Dominance":
        key = frozenset(description.drivers.keys() & observed)  # inputs make no difference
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
        needed, unknown = set(), self._description.unknown_modes
        for gate, parent in self.parents.items():
            substitute[gate], own = substitute[parent], weights[gate]
            if len(own) > 1 and min(own[1:]) < substitute[parent]:
                needed.add(gate)
                substitute[gate] = min([substitute[parent], *(own[m] for m in unknown[gate])])
        return [gate for gate in range(len(weights)) if gate not in needed]

    def _find_parents(self, logic: Logic, observed: Collection[int]) -> None:
        parents, depth = self.parents, {_OBSERVER: 0}
        # For each signal, the nearest common dominator of the readers that were met so far.
        onward = dict.fromkeys(observed, _OBSERVER)
        for gate in reversed(logic._order):
            *inputs, output = logic.ports[gate]
            if (parent := onward.get(output)) is None:
                continue
            parents[gate], depth[gate] = parent, depth[parent] + 1
            for signal in inputs:
                one, other = gate, onward.get(signal, gate)
                while one != other and other != _OBSERVER:
                    if depth[one] > depth[other]:
                        one = parents[one]
                    else:
                        other = parents[other]
                onward[signal] = other
