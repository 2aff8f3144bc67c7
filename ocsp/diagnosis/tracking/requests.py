"""A start, a goal and commands as users state them, in indexed form."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Final

from ocsp.diagnosis.model.arguments import as_items, as_pairs
from ocsp.diagnosis.model.byname import by_name
from ocsp.diagnosis.model.circuit import Circuit
from ocsp.diagnosis.model.description import Observation, SystemDescription
from ocsp.diagnosis.model.labels import find_value, name_of, observed_value, value_of
from ocsp.diagnosis.model.ranges import Range
from ocsp.diagnosis.model.system import System
from ocsp.diagnosis.model.timing import Price, price_of
from ocsp.diagnosis.tracking.chains import Chains
from ocsp.model.errors import InputError, shown
from ocsp.model.expressions import Label
from ocsp.model.frames import is_frame, is_series

DECLARED: Final = "declared"


def start_values(system: System, description: SystemDescription, start: object) -> Observation:
    delays, signals, domains = description.timing.delays, description.signals, description.domains
    labels = {name: delay.initial for name, delay in delays.items()}
    if _is_collection(start):
        pairs = by_name("the start", start, '{"q": 0}')
        labels |= {name_of("state", delays, name): label for name, label in pairs}
    elif isinstance(system, Circuit) and isinstance(start, str) and start == DECLARED:
        if not system._power_up:
            raise InputError("this netlist declares no initial values")
        labels |= system._power_up
    elif start is not None:
        having = [name for name in delays if find_value(domains[signals[name]], start) is not None]
        if not having and not (isinstance(start, str) and start == DECLARED):
            raise InputError(f"no state of this system can start as {shown(start)}")
        if not having and all(label is None for label in labels.values()):
            raise InputError("this model declares no initial values")
        labels |= dict.fromkeys(having, start)
    values = {signals[s]: observed_value(s, domains[signals[s]], v) for s, v in labels.items()}
    return {signal: value for signal, value in values.items() if value is not None}


def goal_values(description: SystemDescription, goal: object) -> dict[int, list[range]]:
    """For each signal, the runs of values that will do."""
    values = {}
    for given, wanted in by_name("the goal", goal, '{"flow": "yes"}'):
        name = name_of("signal", description.signals, given)
        signal = description.signals[name]
        if isinstance(wanted, Mapping) or is_frame(wanted):
            raise InputError(f"the goal of {name} must be a label, a list of labels or a Range")
        is_list = _is_collection(wanted) or (
            isinstance(wanted, tuple) and find_value(description.domains[signal], wanted) is None
        )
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
    prices = {}
    for given, cost in _costs(commands, signals):
        name = name_of("signal", signals, given)
        if (signal := signals[name]) not in chains.inputs:
            raise InputError(f"{name} is no input of the system, so it cannot be a command")
        stated = declared.get(name, 1) if cost is None else cost
        prices[signal] = price_of(name, chains.description.domains[signal], stated)
    return prices


def _costs(commands: Any, signals: Mapping[str, int]) -> list[tuple[Any, Any]]:
    """Each command with its cost, which is None if it is only named."""
    if is_frame(commands) and len(commands) > 1 and not commands.index.isin(list(signals)).all():
        # It has a column for each command, with the cost of each label.
        return as_pairs("the commands", commands)
    if is_series(commands) and commands.index.dtype.kind == "i":  # a column of names
        commands = list(commands)
    if not callable(getattr(commands, "items", None)):
        items = [commands] if isinstance(commands, str) else as_items("the commands", commands)
        commands = [item if isinstance(item, tuple) else (item, None) for item in items]
    return by_name("the commands", commands, '{"switch": 2}')


def _is_collection(value: object) -> bool:
    """Whether it holds several values. Text, a tuple or a Range may be one label or goal."""
    is_scalar = isinstance(value, str | bytes | tuple | Range) or getattr(value, "ndim", 1) == 0
    return isinstance(value, Iterable) and not is_scalar


def _run(description: SystemDescription, name: str, wanted: Label) -> range:
    signal = description.signals[name]
    domain: Sequence[Label] = description.domains[signal]
    if isinstance(wanted, Range):
        return range(value_of(name, domain, wanted.low), value_of(name, domain, wanted.high) + 1)
    value = observed_value(name, domain, wanted) if isinstance(domain, Range) else None
    return description.window(signal, value_of(name, domain, wanted) if value is None else value)
