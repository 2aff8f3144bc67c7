"""Kinds of component: their ports, and how they behave in each mode."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from numbers import Real
from typing import Final

from ocsp.diagnosis.model.labels import find_value, value_of
from ocsp.model.errors import InputError
from ocsp.model.expressions import Label, Relation, Variable, all_of, any_of
from ocsp.model.problem import Problem
from ocsp.model.relations import predicate

BOOLEAN: Final = (0, 1)
ANY: Final = "*"
"""In a row of a table: any label."""

_TOLERANCE = 1e-6
_COMPARISON = re.compile(r"\s*([^=!]+?)\s*(!=|==?)\s*([^=]+?)\s*")


@dataclass(frozen=True)
class Mode:
    """A behavioural mode. With no behaviour it is the unknown fault: anything goes.

    A behaviour is a `predicate` of the ports' labels, a `table` of the rows that may occur, or
    `clauses` such as "command = open -> outflow = inflow". If several are given, all hold.
    """

    name: str
    _: KW_ONLY
    probability: float | None = None
    cost: float | None = None
    predicate: Callable[..., object] | None = None
    table: Sequence[Sequence[Label]] | None = None
    clauses: Sequence[str] | None = None


class ComponentType:
    """Ports with their domains, and modes, of which the first is the healthy one.

    The fault modes all have a probability, or all a cost, or both. The healthy mode has the
    probability that remains and costs nothing. Where costs are missing a fault costs 1; where
    probabilities are, a fault of cost c is e^-c times as likely as health.
    """

    def __init__(
        self,
        name: str,
        *,
        inputs: Mapping[str, Iterable[Label]],
        outputs: Mapping[str, Iterable[Label]],
        modes: Sequence[Mode],
    ) -> None:
        self.name, self.inputs, self.outputs = name, tuple(inputs), tuple(outputs)
        self._local = Problem(name)  # the ports, and then any variables that behaviours add
        try:
            ports = [self._local.variable(*port) for port in (*inputs.items(), *outputs.items())]
            self.domains = [port.domain for port in ports]
            _check_modes(modes)
            possible = [
                (mode, prior) for mode, prior in zip(modes, _priors(modes)) if prior > -math.inf
            ]
            self.modes = [mode.name for mode, _ in possible]
            self._log_priors = [prior for _, prior in possible]
            self._costs = [0, *(1 if m.cost is None else m.cost for m, _ in possible[1:])]
            self._behaviours = [self._behaviour(mode, ports) for mode, _ in possible]
        except InputError as error:
            raise InputError(f"{name}: {error}") from None

    def __repr__(self) -> str:
        return f"<ComponentType {self.name!r}: {', '.join(self.modes)}>"

    def _behaviour(self, mode: Mode, ports: Sequence[Variable]) -> Relation | None:
        parts = []
        try:
            if mode.predicate is not None:
                parts.append(predicate(ports, mode.predicate))
            if mode.table is not None:
                parts.append(any_of(_row(ports, row) for row in mode.table))
            if mode.clauses is not None:
                clauses = [mode.clauses] if isinstance(mode.clauses, str) else mode.clauses
                parts.append(all_of(self._clause(text) for text in clauses))
        except InputError as error:
            raise InputError(f"mode {mode.name}: {error}") from None
        return all_of(parts) if parts else None

    def _clause(self, text: str) -> Relation:
        """Read "a and b -> c or d", where the premises and their arrow may be left out."""
        premises, arrow, conclusions = str(text).rpartition("->")
        given = map(self._comparison, re.split(r"\s+and\s+", premises) if arrow else [])
        return all_of(given).implies(
            any_of(map(self._comparison, re.split(r"\s+or\s+", conclusions)))
        )

    def _comparison(self, text: str) -> Relation:
        match = _COMPARISON.fullmatch(text)
        if not match:
            raise InputError(
                f"cannot read {text.strip()!r}: a clause has the form "
                "'a = x and b != y -> c = z or c = d'"
            )
        port, right = self._local[match[1]], match[3]
        if right in self.inputs + self.outputs:
            if find_value(port.domain, right) is not None:
                raise InputError(f"{right!r} is both a port and a value of {port.name}")
            equal = port == self._local[right]
        else:
            equal = port == port.domain[value_of(port.name, port.domain, right)]
        return ~equal if match[2] == "!=" else equal


def _row(ports: Sequence[Variable], row: Sequence[Label]) -> Relation:
    if not isinstance(row, list | tuple) or len(row) != len(ports):
        raise InputError(f"the row {row!r} needs a value for each of {list(ports)}")
    return all_of(
        port == port.domain[value_of(port.name, port.domain, label)]
        for port, label in zip(ports, row)
        if label != ANY or ANY in port.domain
    )


def _check_modes(modes: Sequence[Mode]) -> None:
    if not modes:
        raise InputError("there must be at least one mode")
    if len({mode.name for mode in modes}) < len(modes):
        raise InputError("two modes have the same name")
    if modes[0].cost:
        raise InputError(f"the first mode, {modes[0].name}, is the healthy one and has no cost")
    for kind, most in (("probability", 1), ("cost", 1e15)):
        for mode in modes:
            amount = getattr(mode, kind)
            if amount is not None and not (isinstance(amount, Real) and 0 <= float(amount) <= most):
                raise InputError(
                    f"the {kind} of {mode.name} must be from 0 to {most:g}, not {amount!r}"
                )
        lacking = [mode.name for mode in modes[1:] if getattr(mode, kind) is None]
        if lacking and any(getattr(mode, kind) for mode in modes):
            raise InputError(f"mode {lacking[0]} has no {kind}, though another mode has")
    for mode in modes[1:]:
        if mode.probability is None and mode.cost is None:
            raise InputError(f"mode {mode.name} needs a probability or a cost")


def _priors(modes: Sequence[Mode]) -> list[float]:
    """The logarithm of each mode's prior probability."""
    healthy, *faults = modes
    if any(mode.probability is None for mode in faults):
        odds = [0.0, *(-float(mode.cost or 0) for mode in faults)]
        total = math.log(math.fsum(map(math.exp, odds)))
        return [log - total for log in odds]
    chances = [float(mode.probability or 0) for mode in faults]
    faulty = math.fsum(chances)
    if healthy.probability is not None and abs(faulty + healthy.probability - 1) > _TOLERANCE:
        raise InputError(f"the priors add up to {faulty + healthy.probability:.6g}, not to 1")
    if faulty >= 1:
        raise InputError(
            f"the priors of the faults add up to {faulty:.6g}, leaving none for health"
        )
    return [math.log1p(-faulty), *(math.log(p) if p else -math.inf for p in chances)]
