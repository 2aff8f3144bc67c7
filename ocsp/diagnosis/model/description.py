"""A system in indexed form: components, modes, signals and values are numbers here."""

import math
from collections.abc import Callable, Hashable, Mapping
from functools import cached_property
from typing import Any, TypeAlias, TypeVar

from ocsp.diagnosis.model.components import ComponentType
from ocsp.diagnosis.model.system import System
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


class SystemDescription:
    """A snapshot of a system. What is compiled from it is kept in `derived`."""

    def __init__(self, system: System) -> None:
        system._require_complete()
        self.components = list(system.components.values())
        self.domains = list(system.signals.values())
        self.signals = {name: index for index, name in enumerate(system.signals)}
        self._derived: dict[Hashable, Any] = {}

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_derived": {}}

    @staticmethod
    def of(system: System) -> "SystemDescription":
        description: SystemDescription = system._compiled or SystemDescription(system)
        system._compiled = description
        return description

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
