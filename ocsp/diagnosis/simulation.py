"""Bit-parallel simulation of acyclic circuits, as their gates are stated.

A signal's value is one integer with a bit for each *lane*, so one pass runs all the lanes.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ocsp.diagnosis.model.description import Faults, Observation, SystemDescription
from ocsp.diagnosis.model.gates import STUCK_AT, Gate
from ocsp.diagnosis.model.logic import Logic
from ocsp.model.tables import Ints

_MOST_BITS = 1 << 29  # in all signals together
_MOST_FREE = 8  # broken gates, for whose outputs all combinations are tried


class _Step(NamedTuple):
    component: int
    operator: Callable[[int, int], int]
    is_inverted: bool
    first: int
    others: Sequence[int]
    output: int


class Simulation:
    """A circuit with a lane for each observation and each choice of the broken gates' outputs."""

    def __init__(
        self,
        description: SystemDescription,
        steps: Sequence[_Step],
        observations: Sequence[Observation],
    ) -> None:
        self._components, self._steps = description.components, steps
        self._signals, self._count = len(description.signals), len(observations)
        self._read_as: dict[int, list[int]] = {}
        """For each observed signal, the observations that have it at 0, and those at 1."""
        for index, observation in enumerate(observations):
            lane = 1 << index
            for signal, value in observation.items():
                self._read_as.setdefault(signal, [0, 0])[value] |= lane
        outputs = {step.output for step in steps}
        self._inputs = [signal for signal in range(self._signals) if signal not in outputs]
        self._high = [self._read_as.get(signal, (0, 0))[1] for signal in self._inputs]
        """For each input, the observations in which it is set to 1."""

    @staticmethod
    def of(
        description: SystemDescription, observations: Sequence[Observation]
    ) -> "Simulation | None":
        """None unless the system is an acyclic circuit."""
        steps = description.derived(Simulation, lambda: _steps(description))
        return Simulation(description, steps, observations) if steps else None

    def guess_inputs(self, observation: int, values: Ints) -> None:
        """Set the inputs of that observation as here. Until then, those not read are 0."""
        lane = 1 << observation
        self._high = [
            high | lane if value else high & ~lane
            for high, value in zip(self._high, values[self._inputs].tolist())
        ]

    def unexplained(self, faults: Faults) -> Sequence[int]:
        """The observations that no lane reproduces.

        The faults explain all the others, and may explain these too.
        """
        stuck = {c: STUCK_AT.get(self._components[c].type.modes[mode]) for c, mode in faults}
        free = [component for component, value in stuck.items() if value is None]
        lanes = self._count << len(free)
        if len(free) > _MOST_FREE or lanes * self._signals > _MOST_BITS:
            return range(self._count)

        # The lanes are blocks of all observations. Block b gives free gate g the g-th bit of b.
        ones, block = (1 << lanes) - 1, (1 << self._count) - 1
        starts = [1 << (number * self._count) for number in range(1 << len(free))]
        forced = {component: ones if value else 0 for component, value in stuck.items()}
        for place, component in enumerate(free):
            forced[component] = block * sum(s for b, s in enumerate(starts) if b >> place & 1)
        wrong = self._mismatches(forced, sum(starts), ones)

        left = block
        for _ in starts:
            left &= wrong
            wrong >>= self._count
        return [index for index, bit in enumerate(reversed(f"{left:b}")) if bit == "1"]

    def _mismatches(self, forced: dict[int, int], starts: int, ones: int) -> int:
        """The lanes in which some signal differs from its reading."""
        values = [0] * self._signals
        for signal, high in zip(self._inputs, self._high):
            values[signal] = high * starts
        for component, operator, is_inverted, first, others, output in self._steps:
            value = values[first]
            for signal in others:
                value = operator(value, values[signal])
            values[output] = forced.get(component, value ^ ones if is_inverted else value)
        wrong = 0
        for signal, (low, high) in self._read_as.items():
            wrong |= (values[signal] & low * starts) | (~values[signal] & high * starts)
        return wrong


def _steps(description: SystemDescription) -> list[_Step]:
    """Nothing unless the system is an acyclic circuit of the library's gates."""
    steps = []
    for index, (component, ports) in enumerate(zip(description.components, description.ports)):
        if not isinstance(component.type, Gate):
            return []
        operator, is_inverted = component.type._operator, component.type._inverted
        steps.append(_Step(index, operator, is_inverted, ports[0], ports[1:-1], ports[-1]))
    logic = Logic.of(description)
    return [steps[index] for index in logic._order] if logic else []
