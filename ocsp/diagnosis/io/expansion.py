"""How large a model file becomes once it is built, worked out before any of it is.

A sub-system is copied for each use and a type is compiled for each set of parameters, so a short
file can ask for any amount. Entries are not yet checked here: what is malformed counts for little,
and the reader names its fault.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ocsp.model.errors import InputError

_MOST_PARTS = 2_000_000
_MOST_CHARACTERS = 100_000_000
_MOST_TYPE_TEXT = 5_000_000
_GROWTH = 10  # of both totals of characters, for each character of the file
_CHARACTERS_PER_RULE = 10  # that take as long to compile as a rule on one state variable


class _Size(NamedTuple):
    parts: int
    """Components, sub-systems and the signals on their ports."""
    characters: int
    """Of the names of all those."""


class Expansion:
    """The running totals. Each method raises InputError if they pass a limit.

    The totals start below 0, so that a file is not refused merely for being long.
    """

    def __init__(
        self, document: Mapping[str, Any], domains: Mapping[str, object], length: int
    ) -> None:
        self._domains, self._types = domains, _table(document, "types")
        self._systems: dict[str, _Size] = {}
        self._type_sizes: dict[str, int] = {}
        self._variants: set[tuple[str, str]] = set()
        self._parts = -length
        self._characters = self._type_text = -_GROWTH * length

    def add_type(self, name: str, parameters: object = None) -> None:
        if (variant := (name, str(parameters or ""))) in self._variants:
            return
        self._variants.add(variant)
        if name not in self._type_sizes:
            self._type_sizes[name] = self._type_size(self._types[name])
        self._type_text += self._type_sizes[name]
        if self._type_text > _MOST_TYPE_TEXT:
            raise InputError(
                "written out with their labels and state, and once for each set of parameters, "
                f"the types come to more than {_MOST_TYPE_TEXT:,} characters"
            )

    def add_system(self, name: str | None, entry: object) -> None:
        """After the sub-systems that it uses. The whole model has no name."""
        settings = ("inputs", "delays", "commands", "probes", "error_rates", "tolerances")
        own = [_written(_get(entry, key)) for key in settings]
        for path, component in _table(entry, "components").items():
            kind = str(_get(component, "type"))
            own += [_written(_get(component, key)) for key in ("inputs", "outputs", "output")]
            inner = self._systems.get(kind, _Size(0, 0))
            if kind in self._types:
                self.add_type(kind, _get(component, "parameters"))
                state = _written(list(_table(self._types[kind], "state")))
                inner = _Size(2 * state.parts, 2 * state.characters)
            own.append(
                _Size(1 + inner.parts, inner.characters + (1 + inner.parts) * (1 + len(path)))
            )
        size = _Size(sum(each.parts for each in own), sum(each.characters for each in own))
        if name is not None:
            self._systems[name] = size
        self._parts += size.parts
        self._characters += size.characters
        if self._parts > _MOST_PARTS:
            excess = f"{_MOST_PARTS:,} components and connections"
        elif self._characters > _MOST_CHARACTERS:
            excess = f"{_MOST_CHARACTERS:,} characters in their paths"
        else:
            return
        raise InputError(f"with each use of a sub-system copied, the systems have over {excess}")

    def _type_size(self, entry: object) -> int:
        ports = [
            each for key in ("inputs", "outputs", "state") for each in _table(entry, key).values()
        ]
        labels = sum(_count(self._labels(domain)) for domain in ports)
        # Each mode has a rule for each state variable, and a change yields to all before it.
        changes = _count(_get(entry, "transitions")) if _table(entry, "state") else 0
        rules = len(_table(entry, "modes")) * (len(_table(entry, "state")) + changes)
        return len(str(entry)) + labels + _CHARACTERS_PER_RULE * rules + changes**2

    def _labels(self, domain: object) -> object:
        return self._domains.get(domain) if isinstance(domain, str) else domain


def _get(entry: object, key: str) -> Any:
    return entry.get(key) if isinstance(entry, dict) else None


def _table(entry: object, key: str) -> dict[str, Any]:
    return value if isinstance(value := _get(entry, key), dict) else {}


def _count(items: object) -> int:
    return len(items) if isinstance(items, list) else 0


def _written(signals: object) -> _Size:
    if signals is None:
        return _Size(0, 0)
    return _Size(len(signals) if isinstance(signals, list | dict) else 1, len(str(signals)))
