"""Products, divisions and selections of numbers in Boolean variables.

Like sums, they are unary while that is cheap, and defined in both directions.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise

from ocsp.encodings.cnf import FALSE
from ocsp.encodings.numbers import Binary, Number, Numbers, Unary, addends, bounds
from ocsp.model.expressions import Operation, Product, Remainder
from ocsp.model.intervals import product_limits, quotient_limits, remainder_limits
from ocsp.model.sums import Interval

_PAIRS = 5000  # of values, up to which an operation is unary
_VALUES = 50_000  # of all parts, up to which a selection is


class Nonlinear:
    def __init__(self, numbers: Numbers) -> None:
        self._numbers, self._cnf = numbers, numbers.cnf

    def applied(self, kind: type[Operation], left: Number, right: Number) -> Number:
        if kind is Product and left is right and isinstance(left, Unary):
            return self._mapped(left, lambda a: a * a)
        if kind is Product and _size(left) < _size(right):
            left, right = right, left
        is_small = _size(left) * _size(right) <= _PAIRS
        if is_small and isinstance(left, Unary) and isinstance(right, Unary):
            return self._value_by_value(kind, left, right)
        if kind is Product:
            return self._product(left, right)
        return self._division(left, right)[kind is Remainder]

    def selected(self, guards: Sequence[Sequence[int]], parts: Sequence[Number]) -> Number:
        """The part whose guard has no true literal. In every assignment, exactly one has none."""
        if len(parts) == 1:
            return parts[0]
        unary = [part for part in parts if isinstance(part, Unary)]
        if len(unary) == len(parts) and sum(len(part.values) for part in unary) <= _VALUES:
            return self._selected_unary(guards, unary)
        lows, highs = zip(*map(bounds, parts))
        result = self._free(min(lows), max(highs))
        for guard, part in zip(guards, parts):
            bits = self._numbers.bits([(1, part)], result.low, len(result.literals))
            for own, its in zip(result.literals, bits):
                self._cnf.definitions.extend([(*guard, -own, its), (*guard, own, -its)])
        return Binary(result.low, max(highs), result.literals)

    def _selected_unary(self, guards: Sequence[Sequence[int]], parts: Sequence[Unary]) -> Unary:
        result = self._numbers.fresh(sorted({value for part in parts for value in part.values}))
        reaches, add = dict(result.steps()), self._cnf.definitions.add
        for guard, part in zip(guards, parts):
            self._numbers.run.check()
            for value, (at, above) in part.steps():
                add((*guard, -at, reaches[value][0]))
                add((*guard, above, -reaches[value][1]))
        return result

    def _value_by_value(self, kind: type[Operation], left: Unary, right: Unary) -> Number:
        """A divisor may have 0 among its values, but never takes it."""
        steps = [step for step in right.steps() if step[0] or kind is Product]

        def given(value: int) -> Unary:
            return self._mapped(left, lambda a: kind.function(a, value))

        guards = [(-at, above) for _, (at, above) in steps]
        return self.selected(guards, [given(value) for value, _ in steps])

    def _mapped(self, number: Unary, function: Callable[[int], int]) -> Unary:
        """A monotonic function needs no clauses."""
        results = list(map(function, number.values))
        rises = [after - before for before, after in pairwise(results)]
        for sign in (1, -1):
            if all(sign * rise >= 0 for rise in rises):
                literals = [literal for literal, rise in zip(number.literals, rises) if rise]
                return Unary(sorted({sign * result for result in results}), literals).scaled(sign)
        guards = [(-at, above) for _, (at, above) in number.steps()]
        return self._selected_unary(guards, [Unary([result]) for result in results])

    def _product(self, left: Number, right: Number) -> Binary:
        """Long multiplication, of the left by what each literal of the right adds."""
        numbers = self._numbers
        a = numbers.binary_sum([(1, left)])
        b = right if _size(right) <= 2 else numbers.binary_sum([(1, right)])
        terms: list[tuple[int, Number]] = [(bounds(b)[0], a), (a.low, b)]
        terms.append((-a.low, Unary([bounds(b)[0]])))
        for literal, amount in addends(b):
            row = [numbers.gates.all((literal, bit)) for bit in a.literals]
            terms.append((amount, Binary(0, a.high - a.low, row)))
        low, high = product_limits(bounds(left), bounds(right))
        terms = [term for term in terms if term[0]]
        return Binary(low, high, numbers.bits(terms, low, (high - low).bit_length()))

    def _division(self, dividend: Number, divisor: Number) -> tuple[Binary, Binary]:
        """The one quotient and remainder that make up the dividend."""
        numbers, operands = self._numbers, (bounds(dividend), bounds(divisor))
        limits: list[Interval] = [quotient_limits(*operands), remainder_limits(*operands)]
        quotient, remainder = (self._free(*each) for each in limits)
        rest = [(1, dividend), (-1, self._product(quotient, divisor)), (-1, remainder)]
        is_negative, one = numbers.not_positive([(1, divisor)]), (1, Unary([1]))
        for sign, unless in ((1, is_negative), (-1, -is_negative)):
            numbers.require_not_positive([(sign * f, number) for f, number in rest], FALSE)
            numbers.require_not_positive([(-sign, remainder)], unless)
            numbers.require_not_positive([(sign, remainder), (-sign, divisor), one], unless)
        return Binary(*limits[0], quotient.literals), Binary(*limits[1], remainder.literals)

    def _free(self, low: int, high: int) -> Binary:
        """Until clauses say otherwise it is anything that its bits spell, also beyond `high`."""
        bits = self._cnf.fresh((high - low).bit_length())
        return Binary(low, low + (1 << len(bits)) - 1, bits)


def _size(number: Number) -> int:
    return len(number.values) if isinstance(number, Unary) else number.high - number.low + 1
