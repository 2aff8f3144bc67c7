"""Where columns, rows and costs are written, one at a time or in blocks."""

import math
from collections.abc import Callable, Iterable
from typing import TypeAlias

import numpy as np

from ocsp.encodings.rows.program import ONE, Box, Integers, Program, Rows, Spelling
from ocsp.model.sums import Interval
from ocsp.model.tables import Ints
from ocsp.runtime.engine import Declined
from ocsp.runtime.run import Run

Form: TypeAlias = dict[int, int]
"""A coefficient for each column, with the constant at `ONE`. It is never changed in place."""

ALWAYS: Form = {ONE: 1}

LARGEST = 2**49  # floats hold it exactly, and LP solvers take it for finite
_LARGEST_COST = 2**900
_WORK_PER_ROW = 12_000
_WORK_PER_ENTRY = 150


def combined(*terms: tuple[int, Form]) -> Form:
    """The sum of forms, each times a factor."""
    total: Form = {}
    for factor, form in terms:
        for column, coefficient in form.items():
            total[column] = total.get(column, 0) + factor * coefficient
    return total


def summed(forms: Iterable[Form]) -> Form:
    return combined(*((1, form) for form in forms))


def complement(form: Form) -> Form:
    return combined((1, ALWAYS), (-1, form))


def form_of(literal: int) -> Form:
    return complement({literal >> 1: 1}) if literal & 1 else {literal >> 1: 1}


def literal_of(form: Form) -> int | None:
    """For a form that is always 0 or 1: the literal that equals it, if there is one."""
    entries = [(column, c) for column, c in form.items() if c and column != ONE]
    if len(entries) != 1 or (entries[0][1], form.get(ONE, 0)) not in ((1, 0), (-1, 1)):
        return None
    return 2 * entries[0][0] + form.get(ONE, 0)


class Builder:
    """Columns run from 0 up. Raises Declined as soon as there are too many entries."""

    def __init__(self, most_entries: int, run: Run) -> None:
        self.run = run
        self._room = most_entries
        self._uppers = [1]
        self._costs: Form = {}
        self._cost_blocks: list[tuple[Ints, Integers]] = []
        self._columns: list[int] = []
        self._coefficients: list[int] = []
        self._lengths: list[int] = []
        self._is_equation: list[bool] = []
        self._blocks: list[tuple[Ints, Ints, Ints, Ints, bool]] = []

    def require_room(self, entries: int) -> None:
        if entries > self._room:
            raise Declined("it has too many rows")

    def require_small(self, numbers: Iterable[int]) -> None:
        if max(map(abs, numbers), default=0) > LARGEST:
            raise Declined("its numbers are too large for floating point")

    def binaries(self, count: int) -> Ints:
        """New columns, as literals."""
        self._use(count)
        self._uppers += [1] * count
        return 2 * np.arange(len(self._uppers) - count, len(self._uppers))

    def column(self, upper: int = 1) -> int:
        self.require_small([upper])
        self._uppers.append(upper)
        return len(self._uppers) - 1

    def integer(self, low: int, high: int) -> Form:
        return {self.column(high - low): 1, ONE: low}

    def extent(self, form: Form) -> Interval:
        low = high = form.get(ONE, 0)
        for column, coefficient in form.items():
            if column != ONE:
                reach = coefficient * self._uppers[column]
                low, high = (low + reach, high) if reach < 0 else (low, high + reach)
        return low, high

    def require(self, form: Form, condition: Form = ALWAYS) -> None:
        """The form is not negative if the condition, which is never more, is 1."""
        low, high = self.extent(form)
        if low >= 0:
            return
        if high < 0:
            form, low = {ONE: -1}, -1
        elif condition is not ALWAYS:  # dividing first makes the big M smaller
            form = _divided(form)
            low, _ = self.extent(form)
        if condition is not ALWAYS:
            form = combined((1, form), (-low, ALWAYS), (low, condition))
        self._add(_divided(form), is_equation=False)

    def require_zero(self, form: Form) -> None:
        self._add(form, is_equation=True)

    def add_block(
        self, rows: Ints, literals: Ints, coefficients: Ints | int, sides: Ints, equal: bool = False
    ) -> None:
        """Entries in any order, for rows that are numbered from 0 within the block."""
        self._use(len(rows))
        self.run.spend(_WORK_PER_ROW + _WORK_PER_ENTRY * len(rows))
        self._blocks.append(
            (rows, literals, np.broadcast_to(coefficients, len(rows)), sides, equal)
        )

    def add_clauses(self, literals: Ints) -> None:
        """One for each line of the array."""
        count, length = literals.shape
        rows = np.repeat(np.arange(count), length)
        self.add_block(rows, literals.ravel(), 1, np.ones(count, dtype=np.int64))

    def charge(self, form: Form, weight: int) -> None:
        for column, coefficient in form.items():
            self._costs[column] = self._costs.get(column, 0) + weight * coefficient

    def charge_literals(self, literals: Ints, weights: Integers) -> None:
        self._cost_blocks.append((literals, weights))

    def program(
        self, spelling: Spelling, variables: int, witnesses: Callable[[], dict[str, int]]
    ) -> Program:
        costs = self._all_costs()
        constant, costs[ONE] = costs[ONE], 0
        unit = math.gcd(*costs.tolist()) or 1
        if abs(costs).max() // unit > _LARGEST_COST:
            raise Declined("its costs are beyond the range of floating point")
        upper = np.array(self._uppers, dtype=np.int64)
        lower = (np.arange(len(upper)) == ONE).astype(np.int64)
        box = Box(lower, upper)
        return Program(
            self._all_rows(), box, costs // unit, unit, constant, spelling, variables, witnesses
        )

    def _use(self, entries: int) -> None:
        self.require_room(entries)
        self._room -= entries

    def _add(self, form: Form, is_equation: bool) -> None:
        self.require_small(form.values())
        self._use(len(form))
        self.run.spend(_WORK_PER_ROW + 5 * _WORK_PER_ENTRY * len(form))
        self._columns += form
        self._coefficients += form.values()
        self._lengths.append(len(form))
        self._is_equation.append(is_equation)

    def _all_costs(self) -> Integers:
        costs = np.zeros(len(self._uppers), dtype=object)
        costs[list(self._costs)] = np.array(list(self._costs.values()), dtype=object)
        for literals, weights in self._cost_blocks:
            weights, is_negated = weights.astype(object), literals & 1 == 1
            costs[ONE] += weights[is_negated].sum()
            np.add.at(costs, literals >> 1, np.where(is_negated, -weights, weights))
        return costs

    def _all_rows(self) -> Rows:
        count = len(self._lengths)
        pieces = [
            (
                np.repeat(np.arange(count), np.array(self._lengths, dtype=np.int64)),
                2 * np.array(self._columns, dtype=np.int64),
                np.array(self._coefficients, dtype=np.int64),
                np.zeros(count, dtype=np.int64),
                np.array(self._is_equation, dtype=bool),
            )
        ]
        whole = [(*block, np.full(len(block[3]), equal)) for *block, equal in self._blocks]
        for rows, *rest in whole:
            pieces.append((rows + count, *rest))  # type: ignore[arg-type]
            count += len(rest[-1])
        return Rows.over_literals(*map(np.concatenate, zip(*pieces)))


def _divided(form: Form) -> Form:
    """Not negative at the same integer points, with the least coefficients."""
    divisor = math.gcd(*(c for column, c in form.items() if column != ONE))
    return {column: c // divisor for column, c in form.items()} if divisor > 1 else form
