"""Evidence by name: fixing variables at the values that were observed."""

import json
import re
from collections.abc import Mapping
from typing import Any

from ocsp.formats.source import Source, composed
from ocsp.model.constraints import Constraint
from ocsp.model.errors import InputError, shown
from ocsp.model.expressions import Member, Variable
from ocsp.model.problem import Problem
from ocsp.model.valuations import INFINITY


def add_observations(problem: Problem, observed: Mapping[str, Any]) -> None:
    """Each is a hard constraint, named after it."""
    taken = {part.name for part in problem.store.parts if isinstance(part, Constraint)}
    named = problem.store.named_variables()
    for name, label in observed.items():
        variable = problem[composed(name) if isinstance(name, str) and name not in named else name]
        value = _value(variable, label)
        if (its_name := f"evidence {name}={variable.domain[value]}") not in taken:
            problem.store.add(Constraint(its_name, Member(variable, frozenset([value])), INFINITY))


def _value(variable: Variable, label: Any) -> int:
    """A file's labels are text or indices, so True finds "TRUE", 1 finds "1" and "1" finds 1."""
    if (value := variable.find(label)) is not None:
        return value
    text = composed(str(label))
    if isinstance(variable.domain, range):
        return variable.value_of(int(text) if re.fullmatch("[0-9]{1,30}", text) else label)
    alike = [own for own in variable.domain if str(own).casefold() == text.casefold()]
    return variable.value_of(alike[0] if len(alike) == 1 else label)


def parse_observations(text: str, observed: dict[str, str]) -> None:
    """Add NAME=VALUE, or several of those between commas."""
    pieces = [piece for piece in text.split(",") if piece.strip()]
    for piece in pieces if all("=" in piece for piece in pieces) else [text]:
        name, sign, value = (part.strip().strip('"') for part in piece.partition("="))
        if not sign:
            raise InputError(f"an observation is NAME=VALUE, not {shown(piece.strip())}")
        _observe(observed, name, value)


def _observe(observed: dict[str, Any], name: str, value: Any) -> None:
    if observed.setdefault(name, value) != value:
        raise InputError(f"{name} is observed as both {observed[name]} and {value}")


def _consistent(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """An object of JSON, where the last of two values for a name would silently win."""
    observed: dict[str, Any] = {}
    for name, value in pairs:
        _observe(observed, name, value)
    return observed


def add_named_evidence(problem: Problem, source: Source) -> None:
    """From lines of NAME=VALUE, or from an object in JSON."""
    text, line = source.text(), None
    observed: dict[str, Any] = {}
    try:
        if text.lstrip().startswith("{"):
            observed = json.loads(text, object_pairs_hook=_consistent)
        else:
            for line, content in enumerate(text.split("\n"), 1):  # noqa: B007, as a fault names it
                if not content.lstrip().startswith(("#", "//")):
                    parse_observations(content, observed)
            line = None
        add_observations(problem, observed)
    except InputError as error:
        source.fail(line, str(error))
    except (ValueError, RecursionError) as error:
        source.fail(getattr(error, "lineno", None), "this is not valid JSON")
    problem.evidence = source.name
