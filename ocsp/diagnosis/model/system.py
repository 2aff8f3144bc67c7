"""Components wired together by named signals."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ocsp.diagnosis.model.arguments import as_items, as_pairs, require_instance, require_name
from ocsp.diagnosis.model.components import BOOLEAN, ComponentType
from ocsp.diagnosis.model.gates import Gate, gate, gate_modes
from ocsp.diagnosis.model.hierarchy import Hierarchy
from ocsp.diagnosis.model.labels import name_of
from ocsp.diagnosis.model.ranges import Range, as_range
from ocsp.diagnosis.model.timing import Delay, Timing, price_of
from ocsp.diagnosis.model.wiring import (
    Component,
    Wires,
    as_wires,
    doubly_driven,
    new_domains,
    new_drivers,
    signal_names,
    wired,
)
from ocsp.model.containers import is_set
from ocsp.model.errors import InputError, shown, warn
from ocsp.model.expressions import Label
from ocsp.model.numbers import as_float, as_number
from ocsp.model.problem import OCSP


class UndrivenError(InputError):
    """Carries the component that reads the signal, so that a reader can name its line."""

    def __init__(self, signal: str, reader: str) -> None:
        super().__init__(signal, reader)
        self.signal, self.reader = signal, reader

    def __str__(self) -> str:
        return (
            f"signal {shown(self.signal)} is undriven: {self.reader} reads it, but it is neither "
            "an input of the system nor the output of a component"
        )


class System:
    """Each signal is an input of the system or the output of exactly one component.

    Signals come into being when they are named, and take their domains from the ports. A system
    can be copied and pickled at any time, and a copy changes on its own.

    Args:
        name: A title.
        inputs: The signals that the environment sets.
        outputs: Those that it offers as a part of another system, and where it is usually read.
            By default, the signals that no component reads.

    Raises:
        InputError: If a signal's name is no string, or an input is repeated.
    """

    _unordered: tuple[str, ...] = ()  # "inputs" and "outputs", if they were given as sets

    def __init__(
        self, name: str = "", *, inputs: Iterable[str] = (), outputs: Iterable[str] = ()
    ) -> None:
        self.name = require_instance("the name of a system", name, str)
        self._components: dict[str, Component] = {}
        self._domains: dict[str, Sequence[Label] | None] = {}  # None until a port tells
        self._drivers: dict[str, str | None] = {}  # None for the system's inputs
        self._probe_costs: dict[str, float] = {}
        self._error_rates: dict[str, float] = {}
        self._tolerances: dict[str, Range] = {}  # the domains that hold them
        self._outputs = list(signal_names(outputs))
        self._hierarchy = Hierarchy()
        self._timing = Timing()
        self._gates: dict[str, ComponentType] = {}
        self._compiled: Any = None  # shared by diagnosers until the system changes
        sides = {"inputs": inputs, "outputs": outputs}
        self._unordered = tuple(side for side, given in sides.items() if is_set(given))
        for signal in as_items("the inputs", inputs):
            self.input(signal)

    @property
    def components(self) -> Mapping[str, Component]:
        """By path; each has a `type`, and the signals on its `inputs` and `outputs`."""
        return self._components

    @property
    def signals(self) -> dict[str, Sequence[Label]]:
        """Each signal's domain."""
        domains = {name: domain or BOOLEAN for name, domain in self._domains.items()}
        domains.update(self._tolerances)
        return domains

    def __repr__(self) -> str:
        counts = f"{len(self._components)} components, {len(self._domains)} signals"
        return f"<System {self.name!r}: {counts}>"

    def __getstate__(self) -> dict[str, Any]:
        """What copies and pickles are made of: tables of their own, and nothing compiled."""
        state = {key: copy.copy(value) for key, value in vars(self).items() if key != "_compiled"}
        return state | {"_compiled": None}

    def input(self, signal: str) -> None:
        """Declare a signal that the environment sets.

        Args:
            signal: Its name.

        Raises:
            InputError: If the signal is already an input or an output.
        """
        signal = require_name("a signal", signal)
        if signal in self._drivers:
            raise doubly_driven(signal, self._drivers[signal], "the environment")
        self._drivers[signal] = None
        self._domains.setdefault(signal, None)
        self._compiled = None

    def add(
        self, name: str, type: "ComponentType | System", inputs: Wires = (), outputs: Wires = ()
    ) -> None:
        """Add a component, or a sub-system as it is now.

        The components of a sub-system are named by their paths, such as "alu.add3.xor1", and so are
        those of its signals that are not connected here.

        Args:
            name: What diagnoses call it.
            type: Its ports and modes, or a system.
            inputs: The signal on each input port, in the type's order or by the port's name.
            outputs: The same for the output ports. Of a sub-system, a mapping connects any of the
                signals that its components set, and none need be connected.

        Raises:
            InputError: If the name is taken, the signals do not fit the ports in number or in
                domain, or an output is already driven. The system is then unchanged.
        """
        name = require_name("a component", name)
        if isinstance(type, System):
            self._include(name, type, inputs, outputs)
            return
        require_instance("a component's type", type, ComponentType)
        dynamics = type._dynamics
        now, then = dynamics.signals(name)  # on the last ports, which the caller does not wire
        own = slice(-len(now) or None)
        ins = wired(name, "inputs", inputs, type.inputs[own]) + now
        outs = wired(name, "outputs", outputs, type.outputs[own]) + then
        self._admit([Component(name, type, ins, outs)], held=now)
        for variable, target, source in zip(dynamics.state, now, then):
            self._timing.delays[target] = Delay(source, dynamics.initial.get(variable))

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
        intermittent: float | bool = False,
    ) -> None:
        """Add a logic gate.

        Args:
            name: What diagnoses call it.
            kind: Its function, as for `ocsp.diagnosis.gate`.
            inputs: The signals that it reads.
            output: The signal that it sets.
            probability: That of its mode "broken".
            cost: That of each of its faults.
            stuck_at: Adds the modes "stuck_at_0" and "stuck_at_1", each with this probability.
            intermittent: The chance that it gives the wrong output in an observation when it is
                "broken", or True to have that estimated.

        Raises:
            InputError: As `add` and `ocsp.diagnosis.gate` do.
        """
        # Every kind of gate treats its inputs alike, so neither ports nor order matter.
        if isinstance(inputs, dict) and all(isinstance(each, str) for each in inputs.values()):
            inputs = list(inputs.values())
        signals = signal_names(inputs)
        key = repr((kind, len(signals), probability, cost, stuck_at, intermittent))
        if key not in self._gates:
            type = gate(kind, len(signals), probability=probability, cost=cost, stuck_at=stuck_at)
            if intermittent is not False:
                *others, broken = gate_modes(probability, cost, stuck_at)
                modes = [*others, replace(broken, intermittent=intermittent)]
                type = Gate(type.name, len(signals), modes)
            self._gates[key] = type
        self.add(name, self._gates[key], signals, output)

    def delay(self, source: str, target: str, *, initial: Label | None = None) -> None:
        """Make a signal repeat another one step later, as a flip-flop does.

        Args:
            source: The signal that is repeated.
            target: The one that repeats it. Except to a tracker, this is one more input.
            initial: Its label in the first step, if that is known.

        Raises:
            InputError: If the target is already an input or an output.
        """
        source = require_name("a signal", source)
        if require_name("a signal", target) in self._drivers:
            raise doubly_driven(target, self._drivers[target], "a delay")
        self.input(target)
        self._timing.delays[target] = Delay(source, initial)

    def command(self, signal: str, cost: float | Mapping[Label, float] = 1) -> None:
        """Let a recovery set an input.

        Args:
            signal: Its name.
            cost: That of each change. Or, by label, that of each step in which it has the label.

        Raises:
            InputError: If the signal is no input, or a label or cost does not fit.
        """
        name = name_of("signal", self._domains, signal)
        if name not in self._inputs():
            raise InputError(f"{name} is no input of the system, so it cannot be a command")
        price_of(name, self._domains[name] or BOOLEAN, cost)
        self._timing.commands[name] = cost
        self._compiled = None

    def probe_cost(self, signal: str, cost: float) -> None:
        """Set what measuring a signal costs, if not 1.

        Args:
            signal: Its name.
            cost: A positive number. `ocsp.INFINITY` means that it cannot be measured.

        Raises:
            InputError: If there is no such signal, or the cost is not positive.
        """
        self._probe_costs.update([self._checked_probe_cost((signal, cost))])

    def error_rate(self, signal: str, rate: float) -> None:
        """Say how often the sensor on a signal errs, if ever. Its wrong labels are equally likely.

        Args:
            signal: Its name.
            rate: The chance that any one reading is wrong, from 0 to below 1.

        Raises:
            InputError: If there is no such signal, or the rate is out of range.
        """
        name, chance = name_of("signal", self._domains, signal), as_float(rate)
        if chance is None or not 0 <= chance < 1:
            raise InputError(
                f"the error rate of {name} must be from 0 to below 1, not {shown(rate)}"
            )
        self._error_rates[name] = chance
        self._compiled = None

    def tolerance(self, signal: str, amount: float) -> None:
        """Say by how much a reading of a numeric signal may be off, either way.

        Args:
            signal: Its name. A port must already have given it a `Range`.
            amount: In the signal's own unit. It is rounded up to the resolution.

        Raises:
            InputError: If there is no such numeric signal, or the amount is negative.
        """
        name, number = name_of("signal", self._domains, signal), as_number(amount)
        if number is None or number < 0 or isinstance(amount, bool):
            raise InputError(f"the tolerance of {name} must be 0 or more, not {shown(amount)}")
        if not (numbers := as_range(self._domains[name])):
            raise InputError(f"{name} can have no tolerance: no port gives it a numeric range")
        self._tolerances[name] = numbers._read_within(Fraction(number))
        self._compiled = None

    def to_problem(
        self, observations: Iterable[Mapping[str, Label]] = (), *, by: str = "probability"
    ) -> OCSP:
        """State the diagnosis as a plain problem, to solve, extend or write to a file.

        For consecutive steps, see `Tracker.to_problem`.

        Args:
            observations: As for `Diagnoser`.
            by: What a mode costs: its "probability", its "cost", or for "cardinality" 1 if it is a
                fault.

        Returns:
            A problem with a decision variable for each component, named as it is, over its modes.
            The signal v of the first observation is the variable "v@0". One with a decimal
            resolution is counted in steps of that, so that 24.1 is 241 at 0.1.

        Raises:
            InputError: As `Diagnoser` does, or if the system is ranked by likelihood.
        """
        from ocsp.diagnosis.problems import problem_of  # which builds on this class

        return problem_of(self, observations, by)

    def _include(self, name: str, inner: "System", inputs: Wires, outputs: Wires) -> None:
        """Copy in a sub-system's components, and all that was said of its signals."""
        try:
            inner._require_complete()
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        outer = {signal: f"{name}.{signal}" for signal in inner._domains}
        outer |= inner._connections(name, inputs, outputs)
        names, rename = list(inner._components), outer.__getitem__
        components = [
            replace(
                each,
                name=f"{name}.{each.name}",
                inputs=tuple(map(rename, each.inputs)),
                outputs=tuple(map(rename, each.outputs)),
            )
            for each in inner._components.values()
        ]
        units = [name, *(f"{name}.{unit}" for unit in inner._hierarchy.kinds)]
        self._admit(components, units, held=list(map(rename, inner._timing.delays)))
        self._timing.include(copy.copy(inner._timing), rename)
        self._hierarchy.include(name, inner.name, inner._hierarchy, names)
        for ours, theirs in zip(self._settings(), inner._settings()):
            for signal, value in list(theirs.items()):
                if outer[signal] in self._domains:
                    ours.setdefault(outer[signal], value)

    def _settings(self) -> list[dict[str, Any]]:
        """The tables by signal that a sub-system brings along."""
        return [self._probe_costs, self._error_rates, self._tolerances]

    def _connections(self, name: str, inputs: Wires, outputs: Wires) -> dict[str, str]:
        """As the part `name` of another system: which of its signals these are."""
        own = self._inputs()
        inputs = as_wires(f"the inputs of {name}", inputs, own)
        outputs = as_wires(f"the outputs of {name}", outputs, self._drivers)
        for side, given_wires in (("inputs", inputs), ("outputs", outputs)):
            if side in self._unordered and not isinstance(given_wires, Mapping) and given_wires[1:]:
                warn(
                    f"the {side} of {name} were declared as a set, which has no order; "
                    "connect them by name with a mapping, or declare them as a list"
                )
        connections = dict(zip(own, wired(name, "inputs", inputs, own)))
        if isinstance(outputs, Mapping):
            pairs = as_pairs("the outputs", outputs)
        else:
            ports = self._usual_outputs() if (signals := signal_names(outputs)) else []
            pairs = list(zip(ports, wired(name, "outputs", signals, ports)))
        for given, signal in pairs:
            port = name_of("output", self._drivers, given)
            if port in connections:
                twice = "an input too" if port in own else "connected twice"
                raise InputError(f"the output {shown(port)} of {name} is {twice}")
            connections[port] = require_name("a signal", signal)
        return connections

    def _inputs(self) -> list[str]:
        delays = self._timing.delays
        return [s for s, driver in self._drivers.items() if driver is None and s not in delays]

    def _usual_outputs(self) -> list[str]:
        """Those that were declared, or else the signals that are set within and never read."""
        if self._outputs:
            return self._outputs
        read = {signal for component in self._components.values() for signal in component.inputs}
        read.update(delay.source for delay in self._timing.delays.values())
        read.update(self._inputs())
        return [signal for signal in self._domains if signal not in read]

    def _admit(
        self, components: Sequence[Component], units: Sequence[str] = (), held: Sequence[str] = ()
    ) -> None:
        """Add all of them and the signals that hold their state, or nothing."""
        drivers = new_drivers(components, held, self._drivers)
        for name in [*units, *(each.name for each in components)]:
            if name in self._components or name in self._hierarchy.kinds:
                raise InputError(f"there is already a component named {shown(name)}")
        self._domains.update(new_domains(components, self._domains))
        self._drivers.update(drivers)
        for each in components:
            self._components[each.name] = each
        for signal in held:
            self._domains.setdefault(signal, None)
        self._compiled = None

    def _checked_probe_cost(self, entry: tuple[str, float]) -> tuple[str, float]:
        name, cost = name_of("signal", self._domains, entry[0]), entry[1]
        price = as_float(cost)
        if price is None or price <= 0:
            raise InputError(f"the cost of probing {name} must be positive, not {shown(cost)}")
        return name, price

    def _require_complete(self) -> None:
        for component in self._components.values():
            for signal in component.inputs:
                if signal not in self._drivers:
                    raise UndrivenError(signal, component.name)
        self._timing.settle(self._domains, self._drivers)
