"""Systems described in TOML, for people who write no Python."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import partial
from graphlib import CycleError, TopologicalSorter
from typing import Any

from ocsp.diagnosis.io.dynamics import TYPE_KEYS, add_delay, dynamics_of
from ocsp.diagnosis.io.expansion import Expansion
from ocsp.diagnosis.io.toml import line_of, parse_toml
from ocsp.diagnosis.model.components import BOOLEAN, ComponentType
from ocsp.diagnosis.model.gates import KINDS
from ocsp.diagnosis.model.modes import Mode
from ocsp.diagnosis.model.ranges import Range
from ocsp.diagnosis.model.system import System, UndrivenError
from ocsp.diagnosis.model.texts import Text
from ocsp.diagnosis.model.transitions import NEXT
from ocsp.formats.source import Source
from ocsp.model.errors import FormatError, InputError, shown, unknown_name
from ocsp.model.expressions import Label
from ocsp.model.numbers import as_number

VERSION = 1

_SYSTEM = (
    "inputs",
    "outputs",
    "components",
    "delays",
    "commands",
    "probes",
    "error_rates",
    "tolerances",
)
_TOP = ("format", "name", "domains", "types", "systems", *_SYSTEM)
_MODE = ("probability", "cost", "table", "clauses", "behaviour", "intermittent")
_WIRES = ("type", "inputs", "outputs", "output")
_GATE = ("probability", "cost", "stuck_at", "intermittent")


def read_model(source: Source) -> System:
    text = source.text().replace("\xa0", " ")
    try:
        return _ModelFile(source, text, parse_toml(source, text)).read()
    except RecursionError:
        source.fail(None, "lists or tables are nested too deeply")


class _ModelFile:
    def __init__(self, source: Source, text: str, document: dict[str, Any]) -> None:
        self.source, self.text, self.document = source, text, document
        self.domains: dict[str, Sequence[Label]] = {"boolean": BOOLEAN}
        self.types: dict[str, ComponentType] = {}
        self.systems: dict[str, System] = {}
        self.variants: dict[tuple[str, frozenset[tuple[str, Fraction]]], ComponentType] = {}

    def read(self) -> System:
        document = self.document
        with self._at():
            _table(document, _TOP)
            if document.get("format", VERSION) != VERSION:
                raise InputError(
                    f"format {shown(document['format'])} needs a later version of ocsp"
                )
        for name, labels in self._entries("domains"):
            with self._at("domains", name):
                self.domains[name] = self._domain(labels)
        order = self._parts_first()
        self._require_within_limits(order)
        for name, _ in self._entries("types"):
            self.types[name] = self._type(name, {})
        for name in order:
            self.systems[name] = self._system(name, "systems", name)
        return self._system(str(document.get("name", self.source.path.stem)))

    def _parts_first(self) -> list[str]:
        """The sub-systems, each after those that it uses."""
        names, types, uses = dict(self._entries("systems")), dict(self._entries("types")), {}
        for name, entry in names.items():
            with self._at("systems", name):
                _table(entry, _SYSTEM)
                if name in types:
                    raise InputError("there is a type of the same name")
            parts = (part for _, part in self._entries("systems", name, "components"))
            kinds = (str(part.get("type")) for part in parts if isinstance(part, dict))
            uses[name] = [kind for kind in kinds if kind in names]
        try:
            return list(TopologicalSorter(uses).static_order())
        except CycleError as error:
            cycle = error.args[1][::-1]
            cause = f"a system cannot contain itself: {' uses '.join(cycle)}"
            self.source.fail(self._line("systems", cycle[0]), cause)

    def _require_within_limits(self, systems: Sequence[str]) -> None:
        expansion = Expansion(self.document, self.domains, len(self.text))
        for name, _ in self._entries("types"):
            with self._at("types", name):
                expansion.add_type(name)
        for name in systems:
            with self._at("systems", name):
                expansion.add_system(name, self.document["systems"][name])
        with self._at("components"):
            expansion.add_system(None, self.document)

    def _system(self, title: str, *place: str) -> System:
        """The one whose keys are under `place`."""
        entry = dict(self._entries(*place))
        with self._at(*place, "outputs"):
            outputs = _signals(entry.get("outputs", []))
        with self._at(*place, "inputs"):
            system = System(title, inputs=_signals(entry.get("inputs", [])), outputs=outputs)
        self._apply(partial(self._add, system), *place, "components")
        self._apply(partial(add_delay, system), *place, "delays")
        with self._at(*place, "delays"):
            try:
                system._require_complete()
            except UndrivenError as error:
                part = system._hierarchy.owners(1).get(error.reader, error.reader)
                self.source.fail(self._line(*place, "components", part), str(error))
        self._apply(system.command, *place, "commands")
        self._apply(system.probe_cost, *place, "probes")
        self._apply(system.error_rate, *place, "error_rates")
        self._apply(system.tolerance, *place, "tolerances")
        if not system.components:
            what = f"the system {title}" if place else "the model"
            self.source.fail(self._line(*place), f"{what} has no [components]")
        with self._at(*place, "outputs"):
            for signal in outputs:
                if signal not in system._drivers:
                    raise InputError(unknown_name("signal", signal, system._drivers))
        return system

    def _apply(self, state: Callable[[str, Any], None], *section: str) -> None:
        for name, entry in self._entries(*section):
            with self._at(*section, name):
                state(name, entry)

    def _entries(self, *keys: str) -> Collection[tuple[str, Any]]:
        table = self.document
        with self._at(*keys):
            for key in keys:
                table = _table(table.get(key, {}))
        return table.items()

    def _domain(self, given: Any) -> Sequence[Label]:
        if isinstance(given, list):
            return given
        if isinstance(given, dict):
            if not {"low", "high"} <= _table(given, ("low", "high", "resolution")).keys():
                raise InputError("a range needs the keys low and high")
            return Range(**given)
        if not isinstance(given, str) or given not in self.domains:
            raise InputError(unknown_name("domain", given, self.domains))
        return self.domains[given]

    def _type(self, name: str, changed: Mapping[str, Fraction]) -> ComponentType:
        """With some of its parameters changed."""
        entry = self.document["types"][name]
        with self._at("types", name):
            _table(entry, ("inputs", "outputs", "modes", "parameters", *TYPE_KEYS))
            inputs, outputs = (
                {port: self._domain(given) for port, given in _table(entry.get(side, {})).items()}
                for side in ("inputs", "outputs")
            )
            parameters = {**_parameters(entry.get("parameters", {})), **changed}
            if both := parameters.keys() & {*inputs, *outputs}:
                raise InputError(f"{min(both)} is both a port and a parameter")
            modes = []
            for mode, fields in _table(entry.get("modes", {})).items():
                with self._at("types", name, mode):
                    modes.append(_mode(mode, fields, parameters))
            dynamics = dynamics_of(entry, self._domain, parameters)
            for variable in dynamics["state"]:
                if both := parameters.keys() & {variable, NEXT + variable}:
                    raise InputError(f"{min(both)} is both a state variable and a parameter")
            try:
                return ComponentType(name, inputs=inputs, outputs=outputs, modes=modes, **dynamics)
            except InputError as error:
                cause = str(error)
                blamed = [m.name for m in modes if cause.startswith(f"{name}: mode {m.name}: ")]
                if not blamed:
                    raise
                self.source.fail(self._line("types", name, blamed[0]), cause)

    def _variant(self, kind: str, given: Any) -> ComponentType:
        """Components with the same parameters share a type, which is compiled once."""
        changed = _parameters(given, self.document["types"][kind].get("parameters", {}))
        if (key := (kind, frozenset(changed.items()))) not in self.variants:
            try:
                self.variants[key] = self._type(kind, changed) if changed else self.types[kind]
            except FormatError as error:  # the type itself is sound, so the place is the component
                raise InputError(error.cause) from None
        return self.variants[key]

    def _add(self, system: System, name: str, entry: Any) -> None:
        if "type" not in _table(entry):
            raise InputError("a component needs a type")
        kind = str(entry["type"])
        inputs, outputs = _wires(entry.get("inputs", [])), _wires(entry.get("outputs", []))
        if "output" in entry:
            outputs = _signals(entry.get("outputs", [])) + _signals(entry["output"])
        if kind in self.types:
            _table(entry, (*_WIRES, "parameters"))
            system.add(name, self._variant(kind, entry.get("parameters", {})), inputs, outputs)
        elif kind in self.systems:
            _table(entry, _WIRES)
            system.add(name, self.systems[kind], inputs, outputs)
        elif kind.lower() not in KINDS:
            known = [*self.types, *self.document.get("systems", ()), *KINDS]
            raise InputError(unknown_name("type or unsupported gate", kind, known))
        elif len(outputs) != 1:
            raise InputError("a gate has exactly one output")
        else:
            odds = {
                key: value for key, value in _table(entry, _WIRES + _GATE).items() if key in _GATE
            }
            system.gate(name, kind, _signals(inputs), _signals(outputs)[0], **odds)

    @contextmanager
    def _at(self, *keys: str) -> Iterator[None]:
        self.source.run.check()
        try:
            yield
        except FormatError:
            raise
        except InputError as error:
            named = bool(keys) and str(error).startswith(keys[-1])
            place = f"{'.'.join(keys)}: " if keys and not named else ""
            self.source.fail(self._line(*keys), f"{place}{error}")

    def _line(self, *keys: str) -> int | None:
        return line_of(self.text, *keys) if keys else None


def _table(value: Any, keys: Collection[str] | None = None) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"expected a table of keys and values, found {shown(value)}")
    for key in value:
        if keys is not None and key not in keys:
            raise InputError(unknown_name("key", key, keys))
    return value


def _mode(name: str, fields: Any, parameters: Mapping[str, Fraction]) -> Mode:
    for key in _table(fields, _MODE).keys() & {"table", "clauses"}:
        if not isinstance(fields[key], list | str):
            raise InputError(f"{key} must be a list")
    if "behaviour" in fields:
        texts = given if isinstance(given := fields["behaviour"], list) else [given]
        if not all(isinstance(text, str) for text in texts):
            raise InputError(f"a behaviour is a text or a list of texts, not {shown(given)}")
        fields = fields | {"behaviour": [Text(text, parameters) for text in texts]}
    return Mode(name, **fields)


def _parameters(value: Any, known: Collection[str] | None = None) -> dict[str, Fraction]:
    exact = {}
    for name, given in _table(value).items():
        if known is not None and name not in known:
            raise InputError(unknown_name("parameter", name, known))
        if (number := as_number(given)) is None:
            raise InputError(f"the parameter {name} must be a number, not {shown(given)}")
        exact[name] = Fraction(number)
    return exact


def _wires(value: Any) -> list[str] | dict[str, str]:
    """Signals in the order of the ports, or by their names."""
    if isinstance(value, dict):
        return dict(zip(value, _signals(list(value.values()))))
    return _signals(value)


def _signals(value: Any) -> list[str]:
    names = value if isinstance(value, list) else [value]
    if not all(isinstance(name, str | int) for name in names):
        raise InputError(f"expected names of signals, found {shown(value)}")
    return [str(name) for name in names]
