"""Which signal is on which port, and whether they fit."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from ocsp.diagnosis.model.arguments import as_items, require_name
from ocsp.diagnosis.model.components import ComponentType
from ocsp.diagnosis.model.labels import name_of
from ocsp.diagnosis.model.ranges import Range, are_alike
from ocsp.model.containers import as_mapping, warn_of_order
from ocsp.model.errors import InputError, shown
from ocsp.model.expressions import Label
from ocsp.model.frames import is_series

Wires: TypeAlias = str | Sequence[str] | Mapping[str, str]
"""The signals on some ports: in their order, or by their names."""

_IN_ORDER = (str, tuple, list)  # far quicker to test for than Mapping


@dataclass(frozen=True, slots=True)
class Component:
    name: str
    type: ComponentType
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]


def signal_names(signals: str | Iterable[str]) -> tuple[str, ...]:
    names = [signals] if isinstance(signals, str) else as_items("the signals", signals)
    return tuple([require_name("a signal", name) for name in names])


def as_wires(what: str, given: Any, ports: Container[str]) -> Wires:
    """A Series goes by label if it names a port, and otherwise by position."""
    warn_of_order(what, given)
    if is_series(given) and any(label in ports for label in given.index):
        return as_mapping(what, given)
    return given if isinstance(given, Mapping) else signal_names(given)


def wired(name: str, side: str, given: Wires, ports: Sequence[str]) -> tuple[str, ...]:
    """The signal on each port."""
    if not isinstance(given, _IN_ORDER):
        given = as_wires(f"the {side} of {name}", given, ports)
    if not isinstance(given, _IN_ORDER) and isinstance(given, Mapping):
        named = {name_of(f"{side[:-1]} port", ports, port): s for port, s in given.items()}
        if missing := [port for port in ports if port not in named]:
            raise InputError(f"{name} has no signal on {', '.join(missing)}")
        given = [named[port] for port in ports]
    signals = signal_names(given)
    if len(signals) != len(ports):
        raise InputError(f"{name} needs {side} for {list(ports)}, but has {list(signals)}")
    return signals


def doubly_driven(signal: str, first: str | None, second: str) -> InputError:
    who = "twice" if first == second else f"by {first or 'the environment'} and"
    return InputError(f"signal {shown(signal)} is doubly driven: {who} by {second}")


def new_drivers(
    components: Iterable[Component], held: Iterable[str], known: Mapping[str, str | None]
) -> dict[str, str | None]:
    """Of the outputs, and of the signals that delays hold, which count as inputs."""
    drivers: dict[str, str | None] = {}
    for each in components:
        for signal in each.outputs:
            if signal in known or signal in drivers:
                raise doubly_driven(signal, drivers.get(signal) or known[signal], each.name)
            drivers[signal] = each.name
    for signal in held:
        if signal in known or signal in drivers:
            raise doubly_driven(signal, drivers.get(signal) or known.get(signal), "a delay")
        drivers[signal] = None
    return drivers


def new_domains(
    components: Iterable[Component], known: Mapping[str, Sequence[Label] | None]
) -> dict[str, Sequence[Label]]:
    """Of the signals on their ports. A `Range` goes before a list of the same numbers."""
    domains: dict[str, Sequence[Label]] = {}
    for each in components:
        for signal, domain in zip(each.inputs + each.outputs, each.type.domains):
            earlier = domains.setdefault(signal, known.get(signal) or domain)
            if earlier is not domain and not are_alike(earlier, domain):
                raise InputError(
                    f"signal {shown(signal)} has the values {shown(earlier)}, "
                    f"but {each.name} needs {shown(domain)}"
                )
            if type(domain) is Range:
                domains[signal] = domain
    return domains
