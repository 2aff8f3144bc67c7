"""A system in indexed form: components, modes, signals and values are numbers here."""

import copy
import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias, TypeVar

from ocsp.diagnosis.model.components import ComponentType
from ocsp.diagnosis.model.ranges import FEW, Range
from ocsp.diagnosis.model.system import System
from ocsp.model.errors import InputError
from ocsp.model.tables import Ints

T = TypeVar("T")
_KEPT = 12

Observation: TypeAlias = Mapping[int, int]
"""The value of each observed signal."""
Fault: TypeAlias = tuple[int, int]
"""A component, and a mode other than the healthy one."""
Faults: TypeAlias = tuple[Fault, ...]
"""A mode assignment, as its faults in ascending order."""
Witnesses: TypeAlias = Callable[[int], Ints | None]
"""For the index of an observation: values of all signals by which some faults explain it."""


def distinct(observations: Iterable[Observation]) -> list[Observation]:
    return list({frozenset(each.items()): each for each in observations}.values())


class SystemDescription:
    """A snapshot of a system. What is compiled from it is kept in `derived`."""

    def __init__(self, system: System) -> None:
        system._require_complete()
        self.components = list(system.components.values())
        self.domains = list(system.signals.values())
        self.signals = {name: index for index, name in enumerate(system.signals)}
        self.error_rates = {self.signals[s]: r for s, r in system._error_rates.items() if r}
        self.hierarchy = copy.copy(system._hierarchy)
        self.timing = copy.copy(system._timing)
        self.analog = self._analog()
        """The signals that are too wide to take value by value, or are read with a tolerance."""
        self._derived: dict[Hashable, Any] = {}

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_derived": {}}

    @staticmethod
    def of(system: System) -> "SystemDescription":
        description: SystemDescription = system._compiled or SystemDescription(system)
        system._compiled = description
        return description

    def agrees(self, values: Ints, observation: Observation) -> bool:
        """Whether these values of all signals could have been read so."""
        actual: list[int] = values[list(observation)].tolist()
        if not self.analog:
            return actual == list(observation.values())
        return all(v in self.window(*reading) for v, reading in zip(actual, observation.items()))

    def window(self, signal: int, reading: int) -> range:
        """The values that a signal may have when it is read so."""
        numbers = self.analog.get(signal)
        return numbers._window(reading, reading) if numbers else range(reading, reading + 1)

    @property
    def is_analog(self) -> bool:
        return bool(self.analog)

    def require_discrete(self, needing: str, advice: str = "") -> None:
        """Refuse what goes through a signal's values one by one."""
        for signal, numbers in self.analog.items():
            reason = "a tolerance" if numbers._slack else f"{len(numbers):,} values"
            raise InputError(
                f"{needing} numeric signals only if they have at most {FEW} values and no "
                f"tolerance, but {list(self.signals)[signal]} has {reason}{advice}"
            )

    def _analog(self) -> dict[int, Range]:
        """The two ends of a delay are treated alike, so that they are spelt alike."""
        ranges = ((s, d) for s, d in enumerate(self.domains) if type(d) is Range)
        found = {signal: numbers for signal, numbers in ranges if numbers._is_analog}
        neighbours: dict[int, list[int]] = {}
        for target, (source, _) in self.timing.delays.items() if found else ():
            neighbours.setdefault(self.signals[source], []).append(self.signals[target])
            neighbours.setdefault(self.signals[target], []).append(self.signals[source])
        for signal in (pending := list(found)):
            for other in neighbours.get(signal, ()):
                if other not in found:
                    found[other] = found[signal]._read_within(Fraction(0))
                    pending.append(other)
        return found

    def derived(self, key: Hashable, make: Callable[[], T]) -> T:
        """Something that depends only on the system and `key`. The latest few are kept."""
        value: T = self._derived.pop(key, None) or make()
        self._derived = dict([*self._derived.items(), (key, value)][-_KEPT:])
        return value

    @cached_property
    def ports(self) -> list[list[int]]:
        """For each component, the signals on its inputs and then on its outputs."""
        return [[self.signals[name] for name in c.inputs + c.outputs] for c in self.components]

    @cached_property
    def drivers(self) -> dict[int, int]:
        """The component that sets each signal, but for the system's inputs."""
        return {self.signals[s]: n for n, c in enumerate(self.components) for s in c.outputs}

    @cached_property
    def order(self) -> list[int]:
        """Each component after those that feed it, as far as loops allow.

        It goes depth first from the outputs, so that few signals are pending at a time.
        """
        import networkx as nx

        feeders = nx.empty_graph(len(self.components), nx.DiGraph)
        for index, component in enumerate(self.components):
            inputs = self.ports[index][: len(component.inputs)]
            feeders.add_edges_from((index, self.drivers[s]) for s in inputs if s in self.drivers)
        feeders.add_node(root := -1)
        feeders.add_edges_from([(root, each) for each in sorted(feeders, key=feeders.in_degree)])
        return list(nx.dfs_postorder_nodes(feeders, root))[:-1]

    @cached_property
    def is_stochastic(self) -> bool:
        """Whether anything is left to chance, so that diagnoses have likelihoods."""
        return bool(self.error_rates) or any(type._lapses for type in self.members)

    @cached_property
    def log_health(self) -> float:
        """The logarithm of the prior that no component is faulty."""
        return math.fsum(component.type._log_priors[0] for component in self.components)

    @cached_property
    def members(self) -> dict[ComponentType, list[int]]:
        """The components of each type."""
        members: dict[ComponentType, list[int]] = {}
        for index, component in enumerate(self.components):
            members.setdefault(component.type, []).append(index)
        return members

    @cached_property
    def unknown_modes(self) -> list[list[int]]:
        """For each component, its modes that have no behaviour."""
        free = {
            t: [mode for mode, rule in enumerate(t._behaviours) if rule is None]
            for t in self.members
        }
        return [free[component.type] for component in self.components]
