"""A mode's predicate, table, clauses and expressions as one relation on the ports."""

import inspect
import math
import pickle
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from itertools import product
from typing import Any, Final

from ocsp.diagnosis.model.arguments import as_values
from ocsp.diagnosis.model.labels import find_value
from ocsp.diagnosis.model.modes import Mode
from ocsp.diagnosis.model.ports import Port
from ocsp.diagnosis.model.ranges import Range
from ocsp.diagnosis.model.texts import Text, relation_of
from ocsp.model.arrays import is_collection
from ocsp.model.containers import as_records, is_set
from ocsp.model.errors import InputError, shown, unknown_name
from ocsp.model.expressions import Label, Relation, all_of, any_of
from ocsp.model.frames import is_frame
from ocsp.model.relations import predicate

ANY: Final = "*"
"""In a row of a table: any label."""

_MOST_TABULATED = 100_000  # rows, of a predicate on a Range
_COMPARISON = re.compile(r"([^=!]++)(!=|==?)([^=]++)")


def behaviour(mode: Mode, ports: Sequence[Port]) -> Relation | None:
    """None for the unknown fault."""
    parts, named = [], {port.name: port for port in ports}
    if mode.predicate is not None:
        parts.append(_predicate(mode.predicate, ports))
    if mode.table is not None:
        if not is_collection(mode.table):
            raise InputError(f"a table must be a list, not {shown(mode.table)}")
        rows = as_records("a table", mode.table, list(named))
        parts.append(any_of(_row(ports, row) for row in rows))
    if mode.clauses is not None:
        parts.append(all_of(_clause(named, text) for text in _listed("the clauses", mode.clauses)))
    if callable(given := mode.behaviour):
        parts.append(_called(given, ports))
    elif given is not None:
        parts.append(all_of([relation_of(text, named) for text in _texts(given)]))
    return all_of(parts) if parts else None


def _listed(what: str, texts: Any) -> list[Any]:
    """One text, or a collection of them."""
    if is_frame(texts):
        raise InputError(f"{what} cannot be a DataFrame; give one column")
    if isinstance(texts, str | Text):
        return [texts]
    return sorted(texts, key=str) if is_set(texts) else as_values(what, texts)


def _texts(given: Any) -> Sequence[str | Text]:
    texts = _listed("a behaviour", given) if is_collection(given) else [given]
    if not all(isinstance(text, str | Text) for text in texts):
        raise InputError(
            f"a behaviour is a text, a list of texts or a function, not {shown(given)}"
        )
    return texts


def _called(function: Callable[..., Any], ports: Sequence[Port]) -> Relation:
    _require_parameters("a behaviour", function, ports)
    _require_order(function, [port.name for port in ports])
    relation = all_of(function(*(port.term for port in ports)))
    own = {port.variable for port in ports}
    for variable in relation.scope:
        if variable not in own:
            raise InputError(f"a behaviour is on the ports alone, and {variable.name} is none")
    return relation


def _predicate(function: Callable[..., object], ports: Sequence[Port]) -> Relation:
    _require_parameters("a predicate", function, ports)
    domains = [port.domain for port in ports]
    rows = math.prod(map(len, domains))
    if rows > _MOST_TABULATED and any(isinstance(domain, Range) for domain in domains):
        raise InputError(
            f"a predicate is tabulated, here in {rows:,} rows; state it as `behaviour` instead"
        )
    return predicate([port.variable for port in ports], _PortablePredicate(function, domains))


def _require_parameters(what: str, function: Callable[..., object], ports: Sequence[Port]) -> None:
    try:
        inspect.signature(function).bind(*ports)
    except ValueError:  # some built-in functions do not tell their parameters
        pass
    except TypeError:
        names = ", ".join(port.name for port in ports)
        raise InputError(f"{what} must be a function of ({names}), not {shown(function)}") from None


def _require_order(function: Callable[..., object], names: list[str]) -> None:
    """Ports go by position, so their own names in another order would mean something else."""
    try:
        given = list(inspect.signature(function).parameters)[: len(names)]
    except ValueError:  # it does not tell its parameters
        return
    if given != names and set(given) == set(names):
        raise InputError(f"a behaviour takes the ports in the order ({', '.join(names)})")


class _PortablePredicate:
    """A user's function. If pickle cannot take it, as with a lambda, its table goes instead."""

    def __init__(self, function: Callable[..., object], domains: Sequence[Sequence[Label]]) -> None:
        self._function, self._domains = function, domains
        self._decimals = {
            place: domain
            for place, domain in enumerate(domains)
            if isinstance(domain, Range) and not domain._is_whole
        }

    def __call__(self, *labels: Label) -> object:
        """The labels are those of the variables, which count decimals in steps."""
        if decimals := self._decimals:
            labels = tuple(
                decimals[n]._label(x) if n in decimals else x for n, x in enumerate(labels)
            )
        return self._function(*labels)

    def __reduce__(self) -> tuple[Any, ...]:
        function = self._function
        try:
            pickle.dumps(function)
        except (pickle.PicklingError, AttributeError, TypeError):
            rows = frozenset(row for row in product(*self._domains) if function(*row))
            function = partial(_is_among, rows)
        return _PortablePredicate, (function, self._domains)


def _is_among(rows: Collection[tuple[Label, ...]], *labels: Label) -> bool:
    return labels in rows


def _row(ports: Sequence[Port], row: Sequence[Label]) -> Relation:
    is_row = isinstance(row, list | tuple) or getattr(row, "ndim", 0) == 1
    if not is_row or len(row) != len(ports):
        raise InputError(
            f"the row {shown(row)} needs a value for each of {[port.variable for port in ports]}"
        )
    return all_of(
        port.has(label)
        for port, label in zip(ports, row)
        if not (isinstance(label, str) and label == ANY) or ANY in port.domain
    )


def _clause(ports: Mapping[str, Port], text: str) -> Relation:
    """Read "a and b -> c or d", where the premises and their arrow may be left out."""
    if not isinstance(text, str):
        raise InputError(f"a clause is a text such as 'a = x -> b = y', not {shown(text)}")
    premises, arrow, conclusions = text.rpartition("->")
    compare = partial(_comparison, ports)
    given = all_of(map(compare, re.split(r"(?<!\s)\s+and\s+", premises) if arrow else []))
    return given.implies(any_of(map(compare, re.split(r"(?<!\s)\s+or\s+", conclusions))))


def _comparison(ports: Mapping[str, Port], text: str) -> Relation:
    match = _COMPARISON.fullmatch(text)
    if not match:
        raise InputError(
            f"cannot read {shown(text.strip())}: a clause has the form "
            "'a = x and b != y -> c = z or c = d'"
        )
    left, operator, right = map(str.strip, match.groups())
    if left not in ports:
        raise InputError(unknown_name("port", left, ports))
    if right in ports and find_value(ports[left].domain, right) is not None:
        raise InputError(f"{shown(right)} is both a port and a value of {left}")
    equal = ports[left].equals(ports[right]) if right in ports else ports[left].has(right)
    return ~equal if operator == "!=" else equal
