"""Systems described in TOML, for people who write no Python."""

import re
import tomllib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

from ocsp.diagnosis.model.components import BOOLEAN, ComponentType
from ocsp.diagnosis.model.gates import KINDS
from ocsp.diagnosis.model.modes import Mode
from ocsp.diagnosis.model.system import System, UndrivenError
from ocsp.formats.source import Source
from ocsp.model.errors import FormatError, InputError, shown, unknown_name
from ocsp.model.expressions import Label

VERSION = 1

_TOP = ("format", "name", "inputs", "domains", "types", "components", "probes", "error_rates")
_MODE = ("probability", "cost", "table", "clauses", "intermittent")
_WIRES = ("type", "inputs", "outputs", "output")
_GATE = ("probability", "cost", "stuck_at", "intermittent")


def read_model(source: Source) -> System:
    text = source.text().replace("\xa0", " ")
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        line = re.search(r"at line (\d+)", str(error))
        source.fail(int(line[1]) if line else None, f"this is not valid TOML: {error}")
    return _ModelFile(source, text, document).read()


class _ModelFile:
    def __init__(self, source: Source, text: str, document: dict[str, Any]) -> None:
        self.source, self.text, self.document = source, text, document
        self.domains: dict[str, Any] = {"boolean": BOOLEAN}
        self.types: dict[str, ComponentType] = {}

    def read(self) -> System:
        document = self.document
        with self._at():
            _table(document, _TOP)
            if document.get("format", VERSION) != VERSION:
                raise InputError(
                    f"format {shown(document['format'])} needs a later version of ocsp"
                )
        with self._at("inputs"):
            name = str(document.get("name", self.source.path.stem))
            system = System(name, inputs=_signals(document.get("inputs", [])))
        for name, labels in self._entries("domains"):
            with self._at("domains", name):
                self.domains[name] = self._domain(labels)
        for name, entry in self._entries("types"):
            self.types[name] = self._type(name, entry)
        for name, entry in self._entries("components"):
            with self._at("components", name):
                self._add(system, name, entry)
        for name, cost in self._entries("probes"):
            with self._at("probes", name):
                system.probe_cost(name, cost)
        for name, rate in self._entries("error_rates"):
            with self._at("error_rates", name):
                system.error_rate(name, rate)
        try:
            system._require_complete()
        except UndrivenError as error:
            self.source.fail(self._line("components", error.reader), str(error))
        if not system.components:
            self.source.fail(None, "the model has no [components]")
        return system

    def _entries(self, section: str) -> Collection[tuple[str, Any]]:
        with self._at(section):
            return _table(self.document.get(section, {})).items()

    def _domain(self, given: Any) -> list[Label]:
        if isinstance(given, list):
            return given
        if not isinstance(given, str) or given not in self.domains:
            raise InputError(unknown_name("domain", given, self.domains))
        return list(self.domains[given])

    def _type(self, name: str, entry: Any) -> ComponentType:
        with self._at("types", name):
            _table(entry, ("inputs", "outputs", "modes"))
            inputs, outputs = (
                {port: self._domain(given) for port, given in _table(entry.get(side, {})).items()}
                for side in ("inputs", "outputs")
            )
            modes = []
            for mode, fields in _table(entry.get("modes", {})).items():
                with self._at("types", name, mode):
                    for key in _table(fields, _MODE).keys() & {"table", "clauses"}:
                        if not isinstance(fields[key], list | str):
                            raise InputError(f"{key} must be a list")
                    modes.append(Mode(mode, **fields))
            return ComponentType(name, inputs=inputs, outputs=outputs, modes=modes)

    def _add(self, system: System, name: str, entry: Any) -> None:
        if "type" not in _table(entry):
            raise InputError("a component needs a type")
        kind = str(entry["type"])
        inputs = _signals(entry.get("inputs", []))
        outputs = _signals(entry.get("outputs", [])) + _signals(entry.get("output", []))
        if kind in self.types:
            _table(entry, _WIRES)
            system.add(name, self.types[kind], inputs, outputs)
        elif kind.lower() not in KINDS:
            raise InputError(unknown_name("type or unsupported gate", kind, [*self.types, *KINDS]))
        elif len(outputs) != 1:
            raise InputError("a gate has exactly one output")
        else:
            odds = {
                key: value for key, value in _table(entry, _WIRES + _GATE).items() if key in _GATE
            }
            system.gate(name, kind, inputs, outputs[0], **odds)

    @contextmanager
    def _at(self, *keys: str) -> Iterator[None]:
        try:
            yield
        except FormatError:
            raise
        except InputError as error:
            named = bool(keys) and str(error).startswith(keys[-1])
            place = f"{'.'.join(keys)}: " if keys and not named else ""
            self.source.fail(self._line(*keys), f"{place}{error}")

    def _line(self, *keys: str) -> int | None:
        """Where the last key is defined. tomllib keeps no positions, so each is looked up."""
        offset = 0
        for key in keys:
            pattern = rf"""(?m)^[ \t]*\[?(?:[^\n#=]*\.)?["']?({re.escape(key)})["']?[ \t]*[=.\]]"""
            if not (found := re.compile(pattern).search(self.text, offset)):
                break
            offset = self.text.rfind("\n", 0, found.start(1)) + 1
        return self.text.count("\n", 0, offset) + 1 if keys else None


def _table(value: Any, keys: Collection[str] | None = None) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"expected a table of keys and values, found {shown(value)}")
    for key in value:
        if keys is not None and key not in keys:
            raise InputError(unknown_name("key", key, keys))
    return value


def _signals(value: Any) -> list[str]:
    names = value if isinstance(value, list) else [value]
    if not all(isinstance(name, str | int) for name in names):
        raise InputError(f"expected names of signals, found {shown(value)}")
    return [str(name) for name in names]
