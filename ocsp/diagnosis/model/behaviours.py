"""A mode's predicate, table and clauses as one relation on the ports."""

import inspect
import pickle
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from itertools import product
from typing import Any, Final

import numpy as np

from ocsp.diagnosis.model.arguments import as_items
from ocsp.diagnosis.model.labels import find_value, value_of
from ocsp.diagnosis.model.modes import Mode
from ocsp.model.errors import InputError, shown, unknown_name
from ocsp.model.expressions import Label, Relation, Variable, all_of, any_of
from ocsp.model.relations import predicate

ANY: Final = "*"
"""In a row of a table: any label."""

_COMPARISON = re.compile(r"\s*([^=!]+?)\s*(!=|==?)\s*([^=]+?)\s*")


def behaviour(mode: Mode, ports: Sequence[Variable]) -> Relation | None:
    """None for the unknown fault."""
    parts = []
    try:
        if mode.predicate is not None:
            parts.append(predicate(ports, _PortablePredicate.of(mode.predicate, ports)))
        if mode.table is not None:
            parts.append(any_of(_row(ports, row) for row in as_items("a table", mode.table)))
        if mode.clauses is not None:
            texts = [mode.clauses] if isinstance(mode.clauses, str) else mode.clauses
            named = {port.name: port for port in ports}
            parts.append(all_of(_clause(named, text) for text in as_items("the clauses", texts)))
    except InputError as error:
        raise InputError(f"mode {mode.name}: {error}") from None
    return all_of(parts) if parts else None


class _PortablePredicate:
    """A user's function. If pickle cannot take it, as with a lambda, its table goes instead."""

    def __init__(self, function: Callable[..., object], domains: Sequence[Sequence[Label]]) -> None:
        self._function, self._domains = function, domains

    @staticmethod
    def of(function: Callable[..., object], ports: Sequence[Variable]) -> "_PortablePredicate":
        try:
            inspect.signature(function).bind(*ports)
        except ValueError:  # some built-in functions do not tell their parameters
            pass
        except TypeError:
            names = ", ".join(port.name for port in ports)
            raise InputError(
                f"a predicate must be a function of ({names}), not {shown(function)}"
            ) from None
        return _PortablePredicate(function, [port.domain for port in ports])

    def __call__(self, *labels: Label) -> object:
        return self._function(*labels)

    def __reduce__(self) -> tuple[Any, ...]:
        function = self._function
        try:
            pickle.dumps(function)
        except (pickle.PicklingError, AttributeError, TypeError):
            rows = frozenset(row for row in product(*self._domains) if self(*row))
            function = partial(_is_among, rows)
        return _PortablePredicate, (function, self._domains)


def _is_among(rows: Collection[tuple[Label, ...]], *labels: Label) -> bool:
    return labels in rows


def _row(ports: Sequence[Variable], row: Sequence[Label]) -> Relation:
    is_row = isinstance(row, list | tuple) or (isinstance(row, np.ndarray) and row.ndim == 1)
    if not is_row or len(row) != len(ports):
        raise InputError(f"the row {shown(row)} needs a value for each of {list(ports)}")
    return all_of(
        _has(port, label)
        for port, label in zip(ports, row)
        if not (isinstance(label, str) and label == ANY) or ANY in port.domain
    )


def _clause(ports: Mapping[str, Variable], text: str) -> Relation:
    """Read "a and b -> c or d", where the premises and their arrow may be left out."""
    if not isinstance(text, str):
        raise InputError(f"a clause is a text such as 'a = x -> b = y', not {shown(text)}")
    premises, arrow, conclusions = text.rpartition("->")
    compare = partial(_comparison, ports)
    given = all_of(map(compare, re.split(r"\s+and\s+", premises) if arrow else []))
    return given.implies(any_of(map(compare, re.split(r"\s+or\s+", conclusions))))


def _comparison(ports: Mapping[str, Variable], text: str) -> Relation:
    match = _COMPARISON.fullmatch(text)
    if not match:
        raise InputError(
            f"cannot read {shown(text.strip())}: a clause has the form "
            "'a = x and b != y -> c = z or c = d'"
        )
    left, operator, right = match.groups()
    if left not in ports:
        raise InputError(unknown_name("port", left, ports))
    if right in ports and find_value(ports[left].domain, right) is not None:
        raise InputError(f"{shown(right)} is both a port and a value of {left}")
    equal = ports[left] == ports[right] if right in ports else _has(ports[left], right)
    return ~equal if operator == "!=" else equal


def _has(port: Variable, given: Label) -> Relation:
    return port.isin([port.domain[value_of(port.name, port.domain, given)]])
