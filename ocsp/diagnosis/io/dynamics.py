"""The parts of a model file that speak of time."""

from collections.abc import Callable, Collection, Mapping
from fractions import Fraction
from typing import Any

from ocsp.diagnosis.model.system import System
from ocsp.diagnosis.model.texts import Text
from ocsp.diagnosis.model.transitions import Transition
from ocsp.model.errors import InputError, shown, unknown_name

TYPE_KEYS = ("state", "initial", "transitions")

_TRANSITION = ("from", "to", "probability", "when", "during")


def dynamics_of(
    entry: Mapping[str, Any], domain: Callable[[Any], Any], parameters: Mapping[str, Fraction]
) -> dict[str, Any]:
    """Those arguments of `ComponentType`, from a type's table."""
    state, listed = _fields("state", entry.get("state", {})), entry.get("transitions", [])
    if not isinstance(listed, list):
        raise InputError(f"transitions must be a list, not {shown(listed)}")
    return {
        "state": {name: domain(given) for name, given in state.items()},
        "initial": _fields("initial", entry.get("initial", {})),
        "transitions": [_transition(each, parameters) for each in listed],
    }


def add_delay(system: System, target: str, entry: Any) -> None:
    """An entry of [delays]: the signal that is repeated, or a table that also has the start."""
    given = {"from": entry} if isinstance(entry, str | int) else entry
    fields = _fields("a delay", given, ("from", "initial"), ("from",))
    system.delay(str(fields["from"]), target, initial=fields.get("initial"))


def _transition(entry: Any, parameters: Mapping[str, Fraction]) -> Transition:
    fields = dict(_fields("a transition", entry, _TRANSITION, ("from", "to")))
    if not isinstance(fields.get("when", ""), str):
        raise InputError(f"when must be a text such as 'a = x', not {shown(fields['when'])}")
    if "when" in fields:
        fields["when"] = Text(fields["when"], parameters)
    return Transition(fields.pop("from"), fields.pop("to"), **fields)


def _fields(
    what: str, entry: Any, keys: Collection[str] | None = None, needed: Collection[str] = ()
) -> dict[str, Any]:
    if not isinstance(entry, dict):
        raise InputError(f"{what} must be a table of keys and values, not {shown(entry)}")
    for key in entry:
        if keys is not None and key not in keys:
            raise InputError(unknown_name("key", key, keys))
    for key in needed:
        if key not in entry:
            raise InputError(f"{what} needs the key {shown(key)}")
    return entry
