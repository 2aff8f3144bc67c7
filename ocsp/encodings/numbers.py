"""Integers in Boolean variables, and arithmetic on them.

Unary numbers propagate well, but sums of them grow quadratically; binary ones stay small. A sum
is unary while that is cheap. Every result is defined in both directions, so its literals serve
for a constraint, its negation and its cost alike.
"""

from bisect import bisect_left
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from math import gcd
from typing import TypeAlias

import numpy as np

from ocsp.encodings.cnf import FALSE, TRUE, Cnf
from ocsp.encodings.gates import Gates
from ocsp.model.tables import Ints
from ocsp.runtime.run import Run

# A unary sum may take this many pairs of values, and this many more for each value of its terms.
_PAIRS = 1000
_PAIRS_PER_VALUE = 40
_ONE_BY_ONE = 30  # values, up to which a loop is quicker than NumPy


@dataclass(frozen=True, eq=False)
class Unary:
    """One of the ascending `values`. `literals[i]` says that it is more than `values[i]`."""

    values: Sequence[int]
    literals: Sequence[int] = ()

    def at_least(self, value: int) -> int:
        index = bisect_left(self.values, value)
        return FALSE if index == len(self.values) else self.literals[index - 1] if index else TRUE

    def steps(self) -> Iterator[tuple[int, tuple[int, int]]]:
        """Each value, with the literals that it is at least that, and more than that."""
        return zip(self.values, pairwise((TRUE, *self.literals, FALSE)))

    def scaled(self, factor: int, shift: int = 0) -> "Unary":
        values = _scaled(self.values, factor, shift)
        if factor > 0:
            return Unary(values, self.literals)
        return Unary(values[::-1], _scaled(self.literals, -1, 0)[::-1])

    def capped(self, cap: int | None) -> "Unary":
        """The lesser of it and `cap`, which is above its least value."""
        if cap is None or self.values[-1] <= cap:
            return self
        kept = bisect_left(self.values, cap)
        is_there = self.values[kept] == cap
        values = self.values[: kept + 1] if is_there else [*self.values[:kept], cap]
        return Unary(values, self.literals[:kept])


@dataclass(frozen=True, eq=False)
class Binary:
    """`low`, plus the number that `literals` spell, lowest bit first. It never exceeds `high`."""

    low: int
    high: int
    literals: Sequence[int]


Number: TypeAlias = Unary | Binary
Terms: TypeAlias = Sequence[tuple[int, Number]]
"""A sum of numbers, each with a factor that is not 0."""


def bounds(number: Number) -> tuple[int, int]:
    if isinstance(number, Unary):
        return number.values[0], number.values[-1]
    return number.low, number.high


def addends(number: Number) -> Iterator[tuple[int, int]]:
    """What each literal adds to the least value if it is true."""
    if isinstance(number, Unary):
        return zip(number.literals, (b - a for a, b in pairwise(number.values)))
    return ((bit, 1 << place) for place, bit in enumerate(number.literals))


class Numbers:
    def __init__(self, cnf: Cnf, run: Run) -> None:
        self.cnf, self.run, self.gates = cnf, run, Gates(cnf)
        self._spelt: dict[Unary, tuple[int, Binary]] = {}

    def fresh(self, values: Sequence[int]) -> Unary:
        """Any of the ascending values, until clauses say which."""
        literals = self.cnf.fresh(len(values) - 1)
        self.cnf.definitions.extend([(-higher, lower) for lower, higher in pairwise(literals)])
        return Unary(values, literals)

    def sum(self, terms: Terms) -> Number:
        pair = self._unary_halves(terms, None)
        if pair is None:
            return self.binary_sum(terms)
        return self._merge(*pair, None).scaled(1, _extent(terms)[0])

    def negated(self, number: Number) -> Number:
        return number.scaled(-1) if isinstance(number, Unary) else self.binary_sum([(-1, number)])

    def require_not_positive(self, terms: Terms, unless: int) -> None:
        low, high = _extent(terms)
        if high <= 0 or low > 0:
            self.cnf.constraints.add((unless, TRUE if high <= 0 else FALSE))
            return
        # Count from whichever end is nearer to 0, and no further than matters.
        sign, reach = (1, 1 - low) if 1 - low <= high else (-1, high)
        pair = self._unary_halves([(sign * f, n) for f, n in terms], reach, to_compare=True)
        if pair is None:
            self.cnf.constraints.add((unless, self.not_positive(terms)))
            return
        a, b = sorted((half.scaled(sign) for half in pair), key=lambda half: len(half.values))
        too_much = reach if sign > 0 else 1 - reach
        if len(a.values) > _ONE_BY_ONE and max(high, -low) < 2**60:
            self._forbid_reaching(a, b, too_much, unless)
            return
        for value, literal in zip(a.values, (TRUE, *a.literals)):
            if (other := b.at_least(too_much - value)) != FALSE:
                self.cnf.constraints.add((-literal, -other, unless))
            if other == TRUE:
                break

    def _forbid_reaching(self, a: Unary, b: Unary, too_much: int, unless: int) -> None:
        """The loop above on arrays: for each value of one, the least of the other that is out."""
        places = np.searchsorted(_array(b.values), too_much - _array(a.values))
        is_needed = np.diff(places, prepend=len(b.values)) < 0  # else a lower value says as much
        ours, theirs = (np.append(TRUE, _array(number.literals)) for number in (a, b))
        columns = [-ours[is_needed], -theirs[places[is_needed]]]
        columns += [np.full(len(columns[0]), unless)] * (unless != FALSE)
        self.cnf.constraints.add_rows(np.column_stack(columns))

    def maximum(self, numbers: Sequence[Number]) -> Number:
        low = max(bounds(number)[0] for number in numbers)
        rivals = [number for number in numbers if bounds(number)[1] > low]
        unary = [number for number in rivals if isinstance(number, Unary)]
        values = sorted({low}.union(v for number in unary for v in number.values if v > low))
        self.run.check()
        best: Number = Unary(
            values, [self.gates.any(n.at_least(v) for n in unary) for v in values[1:]]
        )
        for number in rivals:
            if isinstance(number, Binary):
                keeps = self.not_positive([(1, number), (-1, best)])
                high = max(bounds(best)[1], number.high)
                width = (high - low).bit_length()
                old, new = (self.bits([(1, n)], low, width) for n in (best, number))
                best = Binary(
                    low, high, [self.gates.choose(keeps, *bits) for bits in zip(old, new)]
                )
        return best

    def _unary_halves(
        self, terms: Terms, cap: int | None, to_compare: bool = False
    ) -> tuple[Unary, Unary] | None:
        """Two numbers that add up to the sum less its least value, as far as `cap`, if cheap."""
        leaves = []
        for factor, number in terms:
            if isinstance(number, Binary):
                return None
            if number.literals:
                least = factor * number.values[0 if factor > 0 else -1]
                leaves.append(number.scaled(factor, -least).capped(cap))
        leaves.sort(key=lambda leaf: leaf.values[-1])  # like with like gives few distinct sums
        leaves += [Unary([0])] * (2 - len(leaves))
        if not _is_cheap([leaf.values for leaf in leaves], cap, 2 if to_compare else 1):
            return None
        pending = deque(leaves)
        while len(pending) > 2:
            pending.append(self._merge(pending.popleft(), pending.popleft(), cap))
        return pending[0], pending[1]

    def _merge(self, a: Unary, b: Unary, cap: int | None) -> Unary:
        """A generalised totalizer's node, on numbers that start at 0."""
        if not (a.literals and b.literals):
            return a if a.literals else b
        self.run.check()
        total = self.fresh(values := _sums(a.values, b.values, cap))
        reaches, add = dict(total.steps()), self.cnf.definitions.add
        for x, (at_x, above_x) in a.steps():
            for y, (at_y, above_y) in b.steps():
                at_sum, above_sum = reaches[min(x + y, values[-1])]
                add((-at_x, -at_y, at_sum))
                if above_sum == FALSE:
                    break
                add((above_x, above_y, -above_sum))
        return total

    def not_positive(self, terms: Terms) -> int:
        """The literal that says so of their sum."""
        if terms[0][0] < 0:  # so that a sum and its negation share their adders
            return self._at_least(self.binary_sum([(-f, n) for f, n in terms]), 0)
        return -self._at_least(self.binary_sum(terms), 1)

    def _at_least(self, number: Binary, value: int) -> int:
        if not number.low < value <= number.high:
            return TRUE if value <= number.low else FALSE
        so_far = TRUE
        for place, bit in enumerate(number.literals):
            gate = self.gates.all if (value - number.low) >> place & 1 else self.gates.any
            so_far = gate((bit, so_far))
        return so_far

    def binary_sum(self, terms: Terms) -> Binary:
        low, high = _extent(terms)
        return Binary(low, high, self.bits(terms, low, (high - low).bit_length()))

    def bits(self, terms: Terms, base: int, width: int) -> list[int]:
        """The lowest bits of the sum less `base`, by adding up each column and carrying."""
        constant, weighted = -base, []
        for factor, number in terms:
            step, binary = self._in_binary(number)
            constant += factor * bounds(number)[0]
            for bit, weight in addends(binary):
                weight *= factor * step
                constant += min(weight, 0)
                weighted.append((bit if weight > 0 else -bit, abs(weight)))
        bits = []
        column: deque[int] = deque()
        for place in range(width):
            column.extend(
                bit for bit, weight in [*weighted, (TRUE, constant)] if weight >> place & 1
            )
            carries: deque[int] = deque()
            while len(column) > 1:
                self.run.check()
                parity, carry = self.gates.add(
                    *[column.popleft() for _ in range(min(3, len(column)))]
                )
                column.append(parity)
                carries.append(carry)
            bits.append(column[0] if column else FALSE)
            column = carries
        return bits

    def _in_binary(self, number: Number) -> tuple[int, Binary]:
        """A step, and in binary how many steps the number is above its least value."""
        if isinstance(number, Binary):
            return 1, number
        if number not in self._spelt:
            step = gcd(*(value - number.values[0] for value in number.values)) or 1
            counts = [(value - number.values[0]) // step for value in number.values]
            bits = [
                self._bit(number, [c >> k & 1 for c in counts])
                for k in range(counts[-1].bit_length())
            ]
            self._spelt[number] = step, Binary(0, counts[-1], bits)
        return self._spelt[number]

    def _bit(self, number: Unary, truths: Iterable[int]) -> int:
        """The literal with this truth at each value: a clause for each run of equal truths."""
        if len(number.literals) == 1:
            return number.literals[0]  # the only bit of a number that moves by one step
        self.run.check()
        bit, edges, start = self.cnf.new(), (TRUE, *number.literals, FALSE), 0
        for truth, run in groupby(truths):
            end = start + len(list(run))
            self.cnf.definitions.add((-edges[start], edges[end], bit if truth else -bit))
            start = end
        return bit


def _scaled(numbers: Sequence[int], factor: int, shift: int) -> Sequence[int]:
    """A range stays one, so that wide variables cost nothing for each of their values."""
    if isinstance(numbers, range):
        start, stop = (factor * end + shift for end in (numbers.start, numbers.stop))
        return range(start, stop, factor * numbers.step)
    return [factor * number + shift for number in numbers]


def _array(numbers: Sequence[int]) -> Ints:
    if isinstance(numbers, range):
        return np.arange(numbers.start, numbers.stop, numbers.step)
    return np.array(numbers, dtype=np.int64)


def _extent(terms: Terms) -> tuple[int, int]:
    ends = [sorted(factor * end for end in bounds(number)) for factor, number in terms]
    return sum(low for low, _ in ends), sum(high for _, high in ends)


def _sums(a: Iterable[int], b: Sequence[int], cap: int | None) -> list[int]:
    return sorted({x + y if cap is None else min(x + y, cap) for x in a for y in b})


def _is_cheap(leaves: Sequence[Sequence[int]], cap: int | None, left: int) -> bool:
    """Whether merging these sets of values, until so many are `left`, stays within the budget."""
    budget = _PAIRS + _PAIRS_PER_VALUE * sum(map(len, leaves))
    pending = deque(leaves)
    while len(pending) > left:
        a, b = pending.popleft(), pending.popleft()
        if (budget := budget - len(a) * len(b)) < 0:
            return False
        pending.append(_sums(a, b, cap))
    return True
