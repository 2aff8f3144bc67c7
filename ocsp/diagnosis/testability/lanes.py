"""Fault simulation of an acyclic circuit. A value is an integer with a bit for each vector."""

from collections.abc import Collection, Mapping, Sequence
from heapq import heappop, heappush
from typing import NamedTuple, TypeAlias

import numpy as np

from ocsp.diagnosis.model.description import SystemDescription
from ocsp.diagnosis.model.gates import STUCK_AT, LogicType
from ocsp.diagnosis.model.logic import Logic
from ocsp.diagnosis.testability.access import inputs_of
from ocsp.model.tables import Ints

Copy: TypeAlias = Mapping[int, int | None]
"""The circuit with faults: by place, the value that a gate is stuck at, or None if it inverts."""


class Step(NamedTuple):
    type: LogicType
    inputs: Sequence[int]
    output: int


class Wiring:
    """Gates are known here by their *place* in an order in which signals flow forward."""

    def __init__(self, description: SystemDescription, logic: Logic) -> None:
        self.inputs = inputs_of(description)
        self.places = {component: place for place, component in enumerate(logic._order)}
        self.steps: list[Step] = []
        self.readers: list[list[int]] = [[] for _ in description.signals]
        for place, component in enumerate(logic._order):
            *inputs, output = description.ports[component]
            self.steps.append(Step(logic.types[component], inputs, output))
            for signal in set(inputs):
                self.readers[signal].append(place)

    @staticmethod
    def of(description: SystemDescription) -> "Wiring | None":
        """None unless the system is an acyclic circuit whose faults are stuck-at or unknown."""
        logic, known = Logic.of(description), {"ok", "broken", *STUCK_AT}
        is_known = all(known.issuperset(type.modes) for type in description.members)
        return Wiring(description, logic) if logic and is_known else None

    def fault(self, component: int, mode: int) -> tuple[int, int | None]:
        """The gate's place, and the value that it is stuck at, if any."""
        place = self.places[component]
        return place, STUCK_AT.get(self.steps[place].type.modes[mode])


class Lanes:
    """The healthy circuit under a batch of input vectors, and what faults change in it."""

    def __init__(self, wiring: Wiring, inputs: Sequence[int], ones: int) -> None:
        self._wiring, self.ones = wiring, ones
        self.good = good = [0] * len(wiring.readers)
        for signal, value in zip(wiring.inputs, inputs):
            good[signal] = value
        for type, signals, output in wiring.steps:
            good[output] = type._output([good[signal] for signal in signals], ones)
        self._stems: dict[int, list[tuple[int, int]]] = {}

    @staticmethod
    def of(wiring: Wiring, vectors: Ints) -> "Lanes":
        """With a lane for each row."""
        columns = np.packbits(vectors.T.astype(np.uint8), axis=1, bitorder="little")
        inputs = [int.from_bytes(column.tobytes(), "little") for column in columns]
        return Lanes(wiring, inputs, (1 << len(vectors)) - 1)

    def rows(self, values: Sequence[int]) -> Ints:
        """The converse of `of`: a row for each lane, and a column for each value."""
        count = self.ones.bit_length()
        size = (count + 7) // 8
        data = np.frombuffer(b"".join(v.to_bytes(size, "little") for v in values), np.uint8)
        rows: Ints = np.unpackbits(data.reshape(-1, size), axis=1, count=count, bitorder="little").T
        return rows

    def faulty(self, stuck: Copy, flips: Mapping[int, int]) -> list[int]:
        """All values, with gates stuck, or else inverted in the lanes of `flips`, or in all."""
        steps, readers, ones = self._wiring.steps, self._wiring.readers, self.ones
        values, due, seen = self.good.copy(), sorted(stuck), set(stuck)
        while due:
            type, inputs, output = steps[place := heappop(due)]
            value = type._output([values[signal] for signal in inputs], ones)
            if place in stuck:
                level = stuck[place]
                value = value ^ flips.get(place, ones) if level is None else ones * level
            if value != values[output]:
                values[output] = value
                for reader in readers[output]:
                    if reader not in seen:
                        seen.add(reader)
                        heappush(due, reader)
        return values

    def errors(
        self, place: int, level: int | None, sensors: Collection[int]
    ) -> list[tuple[int, int]]:
        """The sensors that one fault changes, each with its lanes. `sensors` must never change.

        Until its effect fans out it has one path, so gates share the simulation of their stem.
        """
        steps, readers, good = self._wiring.steps, self._wiring.readers, self.good
        signal = steps[place].output
        lanes = self.ones if level is None else good[signal] ^ (self.ones * level)
        while lanes and len(readers[signal]) == 1 and signal not in sensors:
            type, inputs, output = steps[place := readers[signal][0]]
            values = [good[each] ^ lanes if each == signal else good[each] for each in inputs]
            lanes, signal = type._output(values, self.ones) ^ good[output], output
        if lanes and place not in self._stems:
            values = self.faulty({place: None}, {})
            self._stems[place] = [(s, values[s] ^ good[s]) for s in sensors if values[s] != good[s]]
        return [(s, lanes & wrong) for s, wrong in self._stems.get(place, ()) if lanes & wrong]
