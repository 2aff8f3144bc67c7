"""Finite domains for the integers that a model leaves unbounded.

Bounds propagation finds most of them, and loses no solution. The others are cut off. Then the
problem has a `Truncation`, which keeps `solve` from claiming what the cut may have made false.
"""

import math
from collections import deque
from collections.abc import Container, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

from ocsp.formats.flatzinc.builtins import SYNONYMS
from ocsp.formats.flatzinc.items import Call, Model, Var, int_set
from ocsp.model.partial import GREATEST_EXPONENT
from ocsp.runtime.run import Run

Limit: TypeAlias = tuple[Any, float, float]
"""An argument, and a lower and an upper bound on it. Those are integers, or else infinite."""

_REACH = 2**31 - 1  # how far from 0 an integer is taken to go, unless the model has greater numbers
_FARTHEST = 2**60  # a domain has at most 2**62 values


class Bounding(NamedTuple):
    cut: Sequence[Var] = ()
    """The variables that were cut off."""
    keeps_optimum: bool = True
    """Whether some optimum is sure to be left, if any solution is."""
    premises: Container[int] = ()
    """The numbers, from 1, of the constraints that bounded a variable."""


def bound_integers(model: Model, defined: Container[Var], run: Run) -> Bounding:
    """Give each unbounded variable a domain."""
    unbounded = [variable for variable in model.variables if variable.domain is None]
    if not unbounded:
        return Bounding()
    box = _Box(unbounded, model.constraints, run)
    cut = box.open()
    if cut and isinstance(goal := model.objective, Var) and goal.domain is None:
        # This drops only solutions that are worse than all those that stay.
        box.cut_off([goal], box.reach, below=model.maximize, above=not model.maximize)
    keeps_optimum = model.objective is None or not box.open()
    box.cut_off([each for each in box.open() if each not in defined], box.reach)
    box.cut_off(box.open(), _FARTHEST)
    for variable in unbounded:
        # If the constraints contradict each other, they do so on any domain.
        variable.domain = int_set([(0, 0) if box.is_empty else box.bounds(variable)])
    return Bounding(cut, keeps_optimum, box.premises)


class _Box:
    """Bounds on the unbounded variables.

    A constraint is looked at again only when a bound in it turns finite, so propagation ends soon.
    """

    def __init__(self, unbounded: list[Var], constraints: list[Call], run: Run) -> None:
        self._run = run
        self._bounds = dict.fromkeys(unbounded, (-math.inf, math.inf))
        self._users: dict[Var, list[int]] = {variable: [] for variable in unbounded}
        self._constraints = constraints
        self._pending: deque[int] = deque()
        self.premises: set[int] = set()
        self.is_empty = False
        self.reach = _REACH
        for number, call in enumerate(constraints, 1):
            run.check()
            operands = call.operands()
            if scope := self._users.keys() & operands:
                for variable in scope:
                    self._users[variable].append(number)
                self._pending.append(number)
                ends = (end for each in operands for end in self.bounds(each) if type(end) is int)
                self.reach = min(max(self.reach, 2 * max(map(abs, ends), default=0)), _FARTHEST)
        self._queued = set(self._pending)
        self._propagate()

    def bounds(self, operand: Any) -> tuple[Any, Any]:
        if isinstance(operand, Var) and operand.domain is None:
            return self._bounds[operand]
        members = operand.domain if isinstance(operand, Var) else operand
        if isinstance(members, tuple):  # with an empty domain there is no solution to lose
            return (members[0].start, members[-1].stop - 1) if members else (0, 0)
        return int(operand), int(operand)

    def open(self) -> list[Var]:
        """The variables that still lack a bound."""
        bounds = {} if self.is_empty else self._bounds
        return [each for each, (low, high) in bounds.items() if high - low == math.inf]

    def cut_off(
        self, variables: Iterable[Var], reach: int, below: bool = True, above: bool = True
    ) -> None:
        for variable in variables:
            low, high = self._bounds[variable]
            lowest = max(min(high, 0) - reach, -_FARTHEST) if below and low == -math.inf else low
            highest = min(max(low, 0) + reach, _FARTHEST) if above and high == math.inf else high
            self._narrow(variable, lowest, highest)
        self._propagate()

    def _propagate(self) -> None:
        while self._pending and not self.is_empty:
            self._run.check()
            self._queued.remove(number := self._pending.popleft())
            for operand, low, high in self._limits(self._constraints[number - 1]):
                is_open = isinstance(operand, Var) and operand.domain is None
                if is_open and self._narrow(operand, low, high):
                    self.premises.add(number)

    def _narrow(self, variable: Var, low: float, high: float) -> bool:
        """Returns whether a bound has moved."""
        before = self._bounds[variable]
        low = max(before[0], min(low, _FARTHEST) if low >= -_FARTHEST else -math.inf)
        high = min(before[1], max(high, -_FARTHEST) if high <= _FARTHEST else math.inf)
        self._bounds[variable] = low, high
        self.is_empty |= low > high
        if before[0] == -math.inf < low or before[1] == math.inf > high:
            self._pending += (woken := sorted(set(self._users[variable]) - self._queued))
            self._queued.update(woken)
        return (low, high) != before

    def _limits(self, call: Call) -> Iterator[Limit]:
        """What a constraint implies. Only those that bound something are known here."""
        words: list[Any] = [SYNONYMS.get(call.predicate, call.predicate), *call.arguments]
        match words:
            case "int_lin_le", factors, terms, bound:
                yield from self._at_most(factors, terms, bound)
            case "int_lin_eq" | "bool_lin_eq", factors, terms, result:
                yield from self._equation([*factors, -1], [*terms, result])
            case "int_eq" | "bool2int", one, other:
                yield from self._equation([1, -1], [one, other])
            case "int_plus", *terms:
                yield from self._equation([1, 1, -1], terms)
            case "int_le" | "int_lt" as order, *terms:
                yield from self._at_most([1, -1], terms, -(order == "int_lt"))
            case "int_max" | "int_min" as name, *terms, result:
                yield from self._extreme(terms, result, 1 if name == "int_max" else -1)
            case "array_int_maximum" | "array_int_minimum" as name, result, [_, *_] as terms:
                yield from self._extreme(terms, result, 1 if name == "array_int_maximum" else -1)
            case "int_abs", term, result:
                yield result, 0, self._size(term)
                yield term, -self._size(result), self._size(result)
            case "int_times", one, other, result:
                yield from self._product(one, other, result)
            case "int_div" | "int_mod" as name, dividend, divisor, result:
                yield from self._division(dividend, divisor, result, name == "int_mod")
            case "int_pow", base, exponent, result:
                times = max(min(self.bounds(exponent)[1], GREATEST_EXPONENT), 0)
                size = max(self._size(base), 1) ** times if times else 1
                yield result, 0 if self.bounds(base)[0] >= 0 else -size, size
            case "set_in", term, members:
                yield term, *self.bounds(members)
            case "array_var_int_element" | "array_var_bool_element", index, entries, result:
                yield index, 1, len(entries)
                yield result, *self._hull(entries)
            case "ocsp_table", terms, cells:
                for column, term in enumerate(terms):
                    yield term, *self._hull(cells[column :: len(terms)])
            case "ocsp_regular", terms, triples, _, _:
                low, high = self._hull(triples[1::3])
                yield from ((term, low, high) for term in terms)
            case "ocsp_circuit" | "ocsp_subcircuit", terms, first:
                yield from ((term, first, first + len(terms) - 1) for term in terms)
            case "fzn_global_cardinality", terms, _, counts:
                yield from ((count, 0, len(terms)) for count in counts)
            case "ocsp_cumulative", _, durations, _, demands, capacity:
                yield from ((term, 0, math.inf) for term in (*durations, *demands, capacity))

    def _size(self, operand: Any) -> Any:
        return max(map(abs, self.bounds(operand)))

    def _hull(self, operands: Sequence[Any]) -> tuple[float, float]:
        lows, highs = zip(*map(self.bounds, operands or [0]))
        return min(lows), max(highs)

    def _at_most(self, factors: Sequence[int], terms: Sequence[Any], bound: int) -> Iterator[Limit]:
        pairs = [(factor, term) for factor, term in zip(factors, terms) if factor]
        least = [factor * self.bounds(term)[factor < 0] for factor, term in pairs]
        endless = least.count(-math.inf)
        slack = bound - sum(each for each in least if each != -math.inf)
        for (factor, term), own in zip(pairs, least):
            if endless == (own == -math.inf):  # all other terms are bounded below
                most = (slack if endless else slack + own) // abs(factor)
                yield (term, -math.inf, most) if factor > 0 else (term, -most, math.inf)

    def _equation(self, factors: Sequence[int], terms: Sequence[Any]) -> Iterator[Limit]:
        yield from self._at_most(factors, terms, 0)
        yield from self._at_most([-factor for factor in factors], terms, 0)

    def _extreme(self, terms: Sequence[Any], result: Any, sign: int) -> Iterator[Limit]:
        """Of a maximum or, if the sign is -1, a minimum."""
        yield result, *self._hull(terms)
        for term in terms:
            yield from self._at_most([sign, -sign], [term, result], 0)

    def _product(self, one: Any, other: Any, result: Any) -> Iterator[Limit]:
        corners = [a and b and a * b for a in self.bounds(one) for b in self.bounds(other)]
        yield result, 0 if one is other else min(corners), max(corners)
        size = self._size(result)
        if one is other and size < math.inf:
            yield one, -math.isqrt(size), math.isqrt(size)
        for factor, partner in ((one, other), (other, one)):
            if not (self._spans_zero(partner) and self._spans_zero(result)):
                yield factor, -size, size

    def _division(self, dividend: Any, divisor: Any, result: Any, is_mod: bool) -> Iterator[Limit]:
        """Neither a quotient nor a remainder is farther from 0 than the dividend."""
        size = min(self._size(dividend), self._size(divisor) if is_mod else math.inf)
        is_positive = self.bounds(dividend)[0] >= 0 and (is_mod or self.bounds(divisor)[0] >= 0)
        yield result, 0 if is_positive else -size, size
        if not is_mod:
            size = (self._size(result) + 1) * max(self._size(divisor), 1)
            yield dividend, -size, size

    def _spans_zero(self, operand: Any) -> bool:
        low, high = self.bounds(operand)
        return bool(low <= 0 <= high)
