"""The check that every diagnosis passes before it is reported.

It knows the model as stated, and nothing of clauses, dominance or search. A diagnosis explains an
observation if there is a *witness*: a value for every signal, which agrees with the readings and
which every component allows in its mode. The search may supply witnesses, but is not trusted.
"""

from collections.abc import Sequence
from functools import reduce

from ocsp.diagnosis.model.components import ComponentType
from ocsp.diagnosis.model.description import Faults, Observation, SystemDescription, Witnesses
from ocsp.diagnosis.model.gates import Gate
from ocsp.diagnosis.simulation import Simulation

_MOST_REMEMBERED = 10_000  # rows of one type


class Checker:
    def __init__(self, description: SystemDescription, observations: Sequence[Observation]) -> None:
        self._description, self._observations = description, observations
        self._types = description.derived(Checker, lambda: _type_checkers(description))
        # One pass over a circuit costs about as much as verifying one witness.
        self._simulation = Simulation.of(description, observations) if observations[1:] else None

    def require(self, faults: Faults, witnesses: Witnesses) -> None:
        """Raise AssertionError unless the faults explain every observation."""
        left: Sequence[int] = range(len(self._observations))
        if self._simulation:
            left = self._simulation.unexplained(faults)
        modes = [0] * len(self._description.components)
        for component, mode in faults:
            modes[component] = mode
        for index in left:
            values = witnesses(index)
            if values is None or not self._is_witness(values, modes, self._observations[index]):
                raise AssertionError(
                    f"internal error: a diagnosis does not explain observation {index + 1}"
                )

    def _is_witness(
        self, values: Sequence[int], modes: Sequence[int], observation: Observation
    ) -> bool:
        agrees = all(values[signal] == value for signal, value in observation.items())
        return agrees and all(type.allows(modes, values) for type in self._types)


class _TypeChecker:
    """The components of one type. They show few distinct rows, each of which is judged once."""

    def __init__(self, type: ComponentType, members: list[int], ports: list[list[int]]) -> None:
        self._type, self._members = type, members
        self._signals_by_port = list(zip(*ports))
        self._allowed: set[tuple[int, ...]] = set()

    def allows(self, modes: Sequence[int], values: Sequence[int]) -> bool:
        columns = (map(values.__getitem__, signals) for signals in self._signals_by_port)
        rows = set(zip(map(modes.__getitem__, self._members), *columns)) - self._allowed
        if not all(self._holds(mode, row) for mode, *row in rows):
            return False
        if len(self._allowed) < _MOST_REMEMBERED:
            self._allowed |= rows
        return True

    def _holds(self, mode: int, row: Sequence[int]) -> bool:
        type = self._type
        if not all(0 <= value < len(domain) for value, domain in zip(row, type.domains)):
            return False
        if isinstance(type, Gate) and not mode:  # its relation is already shaped for the encoder
            return row[-1] == reduce(type._operator, row[:-1]) ^ type._inverted
        behaviour = type._behaviours[mode]
        return behaviour is None or behaviour.holds(row)


def _type_checkers(description: SystemDescription) -> list[_TypeChecker]:
    return [
        _TypeChecker(type, members, [description.ports[member] for member in members])
        for type, members in description.members.items()
    ]
