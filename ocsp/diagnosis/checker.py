"""The check that every diagnosis passes before it is reported.

It knows the model as stated, and nothing of clauses, dominance or search. A diagnosis explains an
observation if there is a *witness*: a value for every signal, which agrees with the readings and
which every component allows in its mode. The search may supply witnesses, but is not trusted.
"""

import math
from collections.abc import Sequence
from functools import cached_property, reduce

import numpy as np

from ocsp.diagnosis.model.components import ComponentType
from ocsp.diagnosis.model.description import Faults, Observation, SystemDescription, Witnesses
from ocsp.diagnosis.model.gates import Gate
from ocsp.diagnosis.model.logic import Logic
from ocsp.diagnosis.simulation import Simulation
from ocsp.model.tables import Ints

_MOST_ROWS = 1 << 16  # of a type whose verdicts are remembered


class DiagnosisChecker:
    def __init__(self, description: SystemDescription, observations: Sequence[Observation]) -> None:
        self._description = description
        firsts: dict[tuple[tuple[int, int], ...], int] = {}
        for index, observation in enumerate(observations):
            firsts.setdefault(tuple(observation.items()), index)
        self._indices = list(firsts.values())  # logs repeat themselves
        self._distinct = [observations[index] for index in self._indices]
        # A pass over a circuit costs as much as several witnesses.
        self._simulation = Simulation.of(description, self._distinct) if len(firsts) > 1 else None

    def require(self, faults: Faults, witnesses: Witnesses) -> None:
        """Raise AssertionError unless the faults explain every observation."""
        simulation = self._simulation
        for place in simulation.unexplained(faults) if simulation else range(len(self._distinct)):
            index = self._indices[place]
            values = witnesses(index)
            if values is None or not self._is_witness(values, faults, self._distinct[place]):
                raise AssertionError(
                    f"internal error: a diagnosis does not explain observation {index + 1}"
                )
            if simulation:
                simulation.guess_inputs(place, values)

    def _is_witness(self, values: Ints, faults: Faults, observation: Observation) -> bool:
        agrees = self._description.agrees(values, observation)
        return agrees and self._behaviours.allow(values, faults)

    @cached_property
    def _behaviours(self) -> "Behaviours":
        return self._description.derived(Behaviours, lambda: Behaviours(self._description))


class GroupChecker:
    """For the members of a factored group, whose witnesses are found by simulating all at once."""

    def __init__(self, logic: Logic, symptom: Observation) -> None:
        self._logic, self.symptom = logic, symptom

    def require(self, diagnoses: Sequence[Faults]) -> None:
        """Raise AssertionError unless each explains the symptom."""
        if self._logic.simulate(self.symptom, diagnoses) is None:
            raise AssertionError("internal error: a diagnosis does not explain the observation")


class Behaviours:
    """Judges all components at once. A *row* is a mode and the values on the ports.

    Components of one type show few distinct rows, so those that were allowed are remembered, each
    under a code. Code 0 is for the types with too many rows, and is never allowed unseen.
    """

    def __init__(self, description: SystemDescription) -> None:
        self._description = description
        self._sizes = np.array(list(map(len, description.domains)), dtype=np.int64)
        self._order = [member for members in description.members.values() for member in members]
        # A state has each signal's value and then each component's mode. Rows are read off it.
        places: list[int] = []
        strides: list[int] = []
        starts: list[int] = []
        offsets: list[int] = []
        codes = 1
        for type, members in description.members.items():
            shape = [*map(len, type.domains), len(type.modes)]
            is_small = math.prod(shape) <= _MOST_ROWS
            its_strides = [math.prod(shape[:axis]) * is_small for axis in range(len(shape))]
            starts += range(len(strides), len(strides) + len(shape) * len(members), len(shape))
            strides += its_strides * len(members)
            offsets += [codes * is_small] * len(members)
            codes += math.prod(shape) * is_small
            for member in members:
                places += (*description.ports[member], len(self._sizes) + member)
        self._places, self._strides, self._starts, self._offsets = (
            np.array(numbers, dtype=np.int64) for numbers in (places, strides, starts, offsets)
        )
        self._allowed = np.zeros(codes, dtype=bool)

    def allow(self, values: Ints, faults: Faults) -> bool:
        if not ((values >= 0) & (values < self._sizes)).all():
            return False
        modes = np.zeros(len(self._order), dtype=np.int64)
        for component, mode in faults:
            modes[component] = mode
        state = np.concatenate([values, modes])
        codes = np.add.reduceat(state[self._places] * self._strides, self._starts) + self._offsets
        for place in np.flatnonzero(~self._allowed[codes]).tolist():
            if not self._allowed[code := codes[place]]:
                component = self._order[place]
                row = values[self._description.ports[component]].tolist()
                if not _holds(self._description.components[component].type, modes[component], row):
                    return False
                self._allowed[code] = code > 0
        return True


def _holds(type: ComponentType, mode: int, values: Sequence[int]) -> bool:
    if isinstance(type, Gate) and not mode:  # its relation is already shaped for the encoder
        return bool(values[-1] == reduce(type._operator, values[:-1]) ^ type._inverted)
    behaviour = type._behaviours[mode]
    return behaviour is None or behaviour.holds(values)
