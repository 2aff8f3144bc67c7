"""Components wired together by named signals."""

import copy
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

from ocsp.diagnosis.model.components import BOOLEAN, ComponentType
from ocsp.diagnosis.model.gates import gate
from ocsp.diagnosis.model.labels import name_of
from ocsp.model.errors import InputError
from ocsp.model.expressions import Label


@dataclass(frozen=True, slots=True)
class Component:
    name: str
    type: ComponentType
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]


class UndrivenError(InputError):
    """Carries the component that reads the signal, so that a reader can name its line."""

    def __init__(self, signal: str, reader: str) -> None:
        super().__init__(signal, reader)
        self.signal, self.reader = signal, reader

    def __str__(self) -> str:
        return (
            f"signal {self.signal!r} is undriven: {self.reader} reads it, but it is neither an "
            "input of the system nor the output of a component"
        )


class System:
    """Each signal is an input of the system or the output of exactly one component.

    Signals come into being when they are named, and take their domains from the ports.
    """

    def __init__(self, name: str = "", *, inputs: Iterable[str] = ()) -> None:
        self.name = name
        self._components: dict[str, Component] = {}
        self._domains: dict[str, Sequence[Label] | None] = {}  # None until a port tells
        self._drivers: dict[str, str | None] = {}  # None for the system's inputs
        self._probe_costs: dict[str, float] = {}
        self._gates: dict[Hashable, ComponentType] = {}
        self._compiled: Any = None  # shared by diagnosers until the system changes
        for signal in inputs:
            self.input(signal)

    @property
    def components(self) -> Mapping[str, Component]:
        """By name; each has a `type`, and the signals on its `inputs` and `outputs`."""
        return self._components

    @property
    def signals(self) -> dict[str, Sequence[Label]]:
        """Each signal's domain."""
        return {name: domain or BOOLEAN for name, domain in self._domains.items()}

    def __repr__(self) -> str:
        counts = f"{len(self._components)} components, {len(self._domains)} signals"
        return f"<System {self.name!r}: {counts}>"

    def __getstate__(self) -> dict[str, Any]:
        """What copies and pickles are made of: tables of their own, and nothing compiled."""
        state = {key: copy.copy(value) for key, value in vars(self).items() if key != "_compiled"}
        return state | {"_compiled": None}

    def input(self, signal: str) -> None:
        """Declare a signal that the environment sets."""
        self._require_undriven(signal, "the environment")
        self._drivers[signal] = None
        self._domains.setdefault(signal, None)
        self._compiled = None

    def add(
        self,
        name: str,
        type: ComponentType,
        inputs: str | Sequence[str] = (),
        outputs: str | Sequence[str] = (),
    ) -> None:
        """Add a component, with signals in the order of its type's ports."""
        component = Component(name, type, _names(inputs), _names(outputs))
        if not isinstance(name, str) or not name:
            raise InputError(f"a component's name must be a non-empty string, not {name!r}")
        for kind, signals, ports in (
            ("inputs", component.inputs, type.inputs),
            ("outputs", component.outputs, type.outputs),
        ):
            if len(signals) != len(ports):
                raise InputError(f"{name} needs {kind} for {list(ports)}, but has {list(signals)}")
        for position, signal in enumerate(component.outputs):
            self._require_undriven(signal, name)
            if signal in component.outputs[:position]:
                raise InputError(f"signal {signal!r} is doubly driven: twice by {name}")
        if name in self._components:
            raise InputError(f"there is already a component named {name!r}")
        domains: dict[str, Sequence[Label]] = {}
        for signal, domain in zip(component.inputs + component.outputs, type.domains):
            known = domains.setdefault(signal, self._domains.get(signal) or domain)
            if known != domain and list(known) != list(domain):
                raise InputError(
                    f"signal {signal!r} has the values {[*known]}, but {name} needs {[*domain]}"
                )
        self._components[name] = component
        self._domains.update(domains)
        self._drivers.update(dict.fromkeys(component.outputs, name))
        self._compiled = None

    def gate(
        self,
        name: str,
        kind: str,
        inputs: str | Sequence[str],
        output: str,
        *,
        probability: float | None = None,
        cost: float | None = None,
        stuck_at: float | None = None,
    ) -> None:
        """Add a logic gate; see `gate` for its kinds and modes."""
        signals = _names(inputs)
        key = (kind, len(signals), repr((probability, cost, stuck_at)))
        if key not in self._gates:
            self._gates[key] = gate(
                kind, len(signals), probability=probability, cost=cost, stuck_at=stuck_at
            )
        self.add(name, self._gates[key], signals, output)

    def probe_cost(self, signal: str, cost: float) -> None:
        """Set what measuring a signal costs, if not 1. INFINITY means that it cannot be done."""
        self._probe_costs.update([self._checked_probe_cost((signal, cost))])

    def _checked_probe_cost(self, entry: tuple[str, float]) -> tuple[str, float]:
        signal, cost = entry
        if not isinstance(cost, Real) or not float(cost) > 0:
            raise InputError(f"the cost of probing {signal} must be positive, not {cost!r}")
        return name_of("signal", self._domains, signal), float(cost)

    def _require_undriven(self, signal: str, newcomer: str) -> None:
        if not isinstance(signal, str) or not signal:
            raise InputError(f"a signal's name must be a non-empty string, not {signal!r}")
        if signal in self._drivers:
            first = self._drivers[signal] or "the environment"
            raise InputError(f"signal {signal!r} is doubly driven: by {first} and by {newcomer}")

    def _require_complete(self) -> None:
        for component in self._components.values():
            for signal in component.inputs:
                if signal not in self._drivers:
                    raise UndrivenError(signal, component.name)


def _names(signals: str | Sequence[str]) -> tuple[str, ...]:
    return (signals,) if isinstance(signals, str) else tuple(signals)
