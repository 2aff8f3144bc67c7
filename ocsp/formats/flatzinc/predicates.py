"""Finding the built-in that a constraint calls, with its reified forms, and checking the call.

A signature has a letter for each argument. Its capital stands for an array of such.

- `c` is an integer constant, `s` a constant set, and `b` a Boolean.
- `i` is an integer. A Boolean passes for one.
- `v` is an integer whose single values matter, as those of an index do. Engines reason about
  values best on a variable, so no definition is substituted for it.
- `w` is like `v`, but takes a definition such as `x + 1`, which only renames a variable's values.
"""

from typing import Any

from ocsp.formats.flatzinc.builtins import BUILTINS, SYNONYMS, Builtin, clause, iff
from ocsp.formats.flatzinc.globals import global_constraints
from ocsp.formats.flatzinc.items import NO_FLOATS, NO_SETS, BoolVar, Call, Var
from ocsp.model.errors import InputError
from ocsp.model.expressions import Condition
from ocsp.model.problem import Problem

_INTEGER = "integer", {int, bool, Var, BoolVar}
_KINDS: dict[str, tuple[str, set[type]]] = {
    "c": ("integer constant", {int, bool}),
    "s": ("set of integers", {tuple}),
    "b": ("Boolean", {bool, BoolVar}),
    **dict.fromkeys("ivw", _INTEGER),
}
_TYPES = {letter: types for letter, (_, types) in _KINDS.items()}
_ELEMENT_TYPES = {letter.upper(): types for letter, types in _TYPES.items()}

# These have a last argument for their truth, with or without the suffix that says so.
_CONNECTIVES = ("bool_and", "bool_or", "bool_xor", "array_bool_and", "array_bool_or")


class Predicates(dict[tuple[str, int], Builtin]):
    """The built-ins for one problem, by name and number of arguments."""

    def __init__(self, problem: Problem) -> None:
        self._known = BUILTINS | global_constraints(problem)

    def __missing__(self, key: tuple[str, int]) -> Builtin:
        name, count = key
        stem, _, suffix = name.rpartition("_")
        plain = stem if suffix in ("reif", "imp") else name
        if (builtin := self._known.get(SYNONYMS.get(plain, plain))) is None:
            raise InputError(_unknown(name))
        if suffix == "imp":
            builtin = _implied(builtin)
        elif suffix == "reif" or (name in _CONNECTIVES and count > len(builtin.signature)):
            builtin = _reified(builtin)
        if count != len(builtin.signature):
            raise InputError(f"{name} takes {len(builtin.signature)} arguments, not {count}")
        self[key] = builtin
        return builtin

    def checked(self, call: Call) -> Builtin:
        """Raises InputError unless the built-in exists, and takes such arguments."""
        builtin = self[call.predicate, len(call.arguments)]
        for letter, argument in zip(builtin.signature, call.arguments):
            if type(argument) is list:
                fits = letter.isupper() and _ELEMENT_TYPES[letter].issuperset(map(type, argument))
            else:
                fits = type(argument) in _TYPES.get(letter, ())
            if not fits:
                raise InputError(_misfit(call, letter, argument))
        return builtin


def _reified(builtin: Builtin) -> Builtin:
    """The last argument is true exactly if the constraint holds."""
    holds = builtin.holds
    return Builtin(
        builtin.signature + "b",
        lambda *arguments: iff(holds(*arguments[:-1]), arguments[-1]),
        lambda *arguments: (holds(*arguments), ()),
    )


def _implied(builtin: Builtin) -> Builtin:
    """The constraint holds if the last argument is true. That may be false in any case."""

    def holds(*arguments: Any) -> Condition:
        return clause([builtin.holds(*arguments[:-1])], arguments[-1:])

    return Builtin(builtin.signature + "b", holds)


def _unknown(name: str) -> str:
    if "float" in name:
        return NO_FLOATS
    if name.startswith(("set_", "array_set_", "array_var_set_")):
        return NO_SETS
    return f"the constraint {name} is unknown; compile the model with `minizinc --solver ocsp`"


def _misfit(call: Call, letter: str, argument: object) -> str:
    place = next(place for place, each in enumerate(call.arguments, 1) if each is argument)
    kind = _KINDS[letter.lower()][0]
    wanted = f"an array of {kind}s" if letter.isupper() else f"one {kind}"
    return f"argument {place} of {call.predicate} must be {wanted}"
