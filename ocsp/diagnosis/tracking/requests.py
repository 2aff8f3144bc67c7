"""A start, a goal and commands as users state them, in indexed form."""

from collections.abc import Iterable, Sequence
from typing import Final

from ocsp.diagnosis.model.arguments import as_items, as_pairs
from ocsp.diagnosis.model.circuit import Circuit
from ocsp.diagnosis.model.description import Observation, SystemDescription
from ocsp.diagnosis.model.labels import find_value, name_of, observed_value, value_of
from ocsp.diagnosis.model.ranges import Range
from ocsp.diagnosis.model.system import System
from ocsp.diagnosis.model.timing import Price, price_of
from ocsp.diagnosis.tracking.chains import Chains
from ocsp.model.errors import InputError, shown
from ocsp.model.expressions import Label

DECLARED: Final = "declared"


def start_values(system: System, description: SystemDescription, start: object) -> Observation:
    delays, signals, domains = description.timing.delays, description.signals, description.domains
    labels = {name: delay.initial for name, delay in delays.items()}
    if callable(getattr(start, "items", None)):
        labels |= {name_of("state", delays, s): label for s, label in as_pairs("the start", start)}
    elif isinstance(system, Circuit) and isinstance(start, str) and start == DECLARED:
        if not system._power_up:
            raise InputError("this netlist declares no initial values")
        labels |= system._power_up
    elif start is not None:
        having = [name for name in delays if find_value(domains[signals[name]], start) is not None]
        if not having:
            raise InputError(f"no state of this system can start as {shown(start)}")
        labels |= dict.fromkeys(having, start)
    values = {signals[s]: observed_value(s, domains[signals[s]], v) for s, v in labels.items()}
    return {signal: value for signal, value in values.items() if value is not None}


def goal_values(description: SystemDescription, goal: object) -> dict[int, list[range]]:
    """For each signal, the runs of values that will do."""
    values = {}
    for given, wanted in as_pairs("the goal", goal):
        name = name_of("signal", description.signals, given)
        signal = description.signals[name]
        is_list = isinstance(wanted, list | set | frozenset | range)
        values[signal] = [
            _run(description, name, each) for each in (wanted if is_list else [wanted])
        ]
    if not values:
        raise InputError("the goal must name a signal")
    return values


def command_prices(chains: Chains, commands: Iterable[str] | None) -> dict[int, Price]:
    """Those that are only named have the system's cost, or else 1."""
    signals, declared = chains.description.signals, chains.description.timing.commands
    if commands is None:
        commands = list(declared) or [name for name in signals if signals[name] in chains.inputs]
    if not callable(getattr(commands, "items", None)):
        names = [commands] if isinstance(commands, str) else as_items("the commands", commands)
        commands = dict.fromkeys(name_of("signal", signals, name) for name in names)
    prices = {}
    for given, cost in as_pairs("the commands", commands):
        name = name_of("signal", signals, given)
        if (signal := signals[name]) not in chains.inputs:
            raise InputError(f"{name} is no input of the system, so it cannot be a command")
        stated = declared.get(name, 1) if cost is None else cost
        prices[signal] = price_of(name, chains.description.domains[signal], stated)
    return prices


def _run(description: SystemDescription, name: str, wanted: Label) -> range:
    signal = description.signals[name]
    domain: Sequence[Label] = description.domains[signal]
    if isinstance(wanted, Range):
        return range(value_of(name, domain, wanted.low), value_of(name, domain, wanted.high) + 1)
    value = observed_value(name, domain, wanted) if isinstance(domain, Range) else None
    return description.window(signal, value_of(name, domain, wanted) if value is None else value)
