"""An acyclic circuit as a function from its inputs and its faults to all its signals.

Here a broken gate gives the wrong output. In a minimal diagnosis of one observation it must, or it
could be healthy. A signal's value is an integer with a bit for each *lane*, so that one pass over
the gates serves thousands of diagnoses or observations.
"""

import re
from collections.abc import Callable, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import TypeAlias, cast

from ocsp.diagnosis.model.description import Fault, Faults, Observation, SystemDescription, distinct
from ocsp.diagnosis.model.gates import STUCK_AT, Gate, LogicType

Lanes: TypeAlias = dict[int, dict[int, int]]
"""For some gates, the lanes in which they have each fault mode."""

_Step: TypeAlias = tuple[int, Callable[[int, int], int] | None, bool, int, Sequence[int], int]

_PER_GATE = 400


class Logic:
    def __init__(self, description: SystemDescription, order: Sequence[int]) -> None:
        self.types = [cast(LogicType, component.type) for component in description.components]
        self.ports, self._order = description.ports, order
        self._steps = [_step(gate, self.types[gate], self.ports[gate]) for gate in order]
        self.work = _PER_GATE * len(order)
        """That of one pass, in the units of `Run.spend`."""
        self._signals = len(description.signals)
        self._inputs = set(range(self._signals)) - {ports[-1] for ports in self.ports}
        self._is_weak = all(STUCK_AT.keys().isdisjoint(type.modes) for type in description.members)

    @staticmethod
    def of(description: SystemDescription) -> "Logic | None":
        """None unless the system is an acyclic circuit."""
        if not all(isinstance(type, LogicType) for type in description.members):
            return None
        return description.derived(Logic, lambda: _in_order(description))

    def symptom(self, observations: Sequence[Observation]) -> Observation | None:
        """The observation that needs a fault, if it has all inputs and the others add nothing.

        They do if they repeat it, or if health explains them and every fault can pass for health.
        """
        cases = distinct(observations)
        if not all(self._inputs <= each.keys() for each in cases):
            return None
        if len(cases) == 1:
            return cases[0]
        if not self._is_weak:
            return None
        read_as = [[0] * self._signals, [0] * self._signals]
        for index, observation in enumerate(cases):
            for signal, value in observation.items():
                read_as[value][signal] |= 1 << index
        values = self._propagate(read_as[1].copy(), {}, (1 << len(cases)) - 1)
        wrong = 0
        for value, low, high in zip(values, *read_as):
            wrong |= (value & low) | (~value & high)
        return cases[wrong.bit_length() - 1] if wrong.bit_count() == 1 else None

    def simulate(self, observation: Observation, diagnoses: Sequence[Faults]) -> list[int] | None:
        """Each signal's value, with a lane for each diagnosis. None if one misses a reading."""
        ones = (1 << len(diagnoses)) - 1
        values, fitting = self.run(observation, _lanes(diagnoses), ones)
        return values if fitting == ones else None

    def fitting(self, observation: Observation, diagnoses: Sequence[Faults]) -> int:
        """A bit for each diagnosis, which is set if it matches all readings."""
        return self.run(observation, _lanes(diagnoses), (1 << len(diagnoses)) - 1)[1]

    def swaps(
        self, observation: Observation, faults: Faults, candidates: Sequence[Fault]
    ) -> tuple[list[int], int, list[tuple[int, Fault]]]:
        """Try each candidate in the place of each fault. No candidate is on a faulty gate.

        Returns what `run` does, and the swaps that match, each a place and a candidate.
        """
        count = len(faults)
        ones, block = (1 << count * len(candidates)) - 1, (1 << count) - 1
        lanes: Lanes = {}
        for index, (gate, mode) in enumerate(candidates):
            lanes.setdefault(gate, {})[mode] = block << index * count
        starts = ones // (block or 1)
        for place, (gate, mode) in enumerate(faults):
            lanes[gate] = {mode: ones ^ (starts << place)}
        values, fitting = self.run(observation, lanes, ones)
        matches = (found.start() for found in re.finditer("1", f"{fitting:b}"[::-1]))
        return values, fitting, [(lane % count, candidates[lane // count]) for lane in matches]

    def completed(self, observation: Observation, values: Sequence[int]) -> Observation:
        """The observation, with these values on the inputs that it lacks."""
        return {signal: values[signal] for signal in self._inputs} | dict(observation)

    def run(self, observation: Observation, faulty: Lanes, ones: int) -> tuple[list[int], int]:
        """Each signal's value under the observed inputs, and the lanes that match all readings."""
        values = [0] * self._signals
        for signal in self._inputs:
            values[signal] = ones if observation[signal] else 0
        self._propagate(values, faulty, ones)
        for signal, value in observation.items():
            ones &= values[signal] if value else ~values[signal]
        return values, ones

    def _propagate(self, values: list[int], faulty: Lanes, ones: int) -> list[int]:
        for gate, operator, is_inverted, first, others, output in self._steps:
            if operator:  # `_output` spelt out, since the call would take most of the time
                value = values[first]
                for signal in others:
                    value = operator(value, values[signal])
                if is_inverted:
                    value ^= ones
            else:
                value = self.types[gate]._output([values[signal] for signal in others], ones)
            if gate in faulty:
                for mode, lanes in faulty[gate].items():
                    stuck = STUCK_AT.get(self.types[gate].modes[mode])
                    value = value ^ lanes if stuck is None else value & ~lanes | lanes * stuck
            values[output] = value
        return values


def _step(gate: int, type: LogicType, ports: Sequence[int]) -> _Step:
    if isinstance(type, Gate):
        return gate, type._operator, type._inverted, ports[0], ports[1:-1], ports[-1]
    return gate, None, False, 0, ports[:-1], ports[-1]


def _lanes(diagnoses: Sequence[Faults]) -> Lanes:
    lanes: Lanes = {}
    for index, faults in enumerate(diagnoses):
        lane = 1 << index
        for gate, mode in faults:
            modes = lanes.setdefault(gate, {})
            modes[mode] = modes.get(mode, 0) | lane
    return lanes


def _in_order(description: SystemDescription) -> Logic | None:
    drivers = description.drivers
    feeding = {
        gate: [drivers[signal] for signal in ports[:-1] if signal in drivers]
        for gate, ports in enumerate(description.ports)
    }
    try:
        return Logic(description, list(TopologicalSorter(feeding).static_order()))
    except CycleError:
        return None
