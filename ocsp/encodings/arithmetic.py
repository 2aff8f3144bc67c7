"""Integer expressions as numbers in Boolean variables."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from ocsp.encodings.automata import distance
from ocsp.encodings.codes import Code, Log, Order
from ocsp.encodings.nonlinear import Nonlinear
from ocsp.encodings.numbers import Binary, Number, Numbers, Terms, Unary
from ocsp.encodings.tables import TableEncoder
from ocsp.model.expressions import (
    Expression,
    Linear,
    Maximum,
    Member,
    Operation,
    Relation,
    Variable,
)
from ocsp.model.graph import walk
from ocsp.model.patterns import Distance
from ocsp.model.selection import Cases, Lookup
from ocsp.model.sums import Sums
from ocsp.model.tables import DenseTable

_TABULATED = 64  # values; up to here all the terms of a sum on one variable become one number

# In a chain of maxima or subtotals each has more values than the last. Once they have had so many
# (for each operand), the wide ones are kept in binary, or the encoding would grow quadratically.
_UNARY_VALUES = 500_000
_NARROW = 64


class Arithmetic:
    def __init__(
        self,
        numbers: Numbers,
        tables: TableEncoder,
        reify: Callable[[Relation], int],
        sums: Sums,
    ) -> None:
        """`reify` gives a literal that is true exactly if a relation holds."""
        self.numbers, self._tables, self._reify = numbers, tables, reify
        self._codebook, self._sums, self._nonlinear = tables.codebook, sums, Nonlinear(numbers)
        self._made: dict[Expression, Terms] = {}
        self._unary_values = 0

    def terms(self, linear: Linear) -> Terms:
        for term in walk(self._addends(linear), self._operands, skipping=self._made):
            self.numbers.run.check()
            self._made[term] = self._make(term)
        return self._terms(linear)

    def _addends(self, linear: Linear) -> list[Expression]:
        """The terms that take a number each."""
        return [term for term, f in self._sums[linear].factors.items() if f and not _is_test(term)]

    def _operands(self, term: Expression) -> Iterable[Expression]:
        if isinstance(term, Maximum | Cases | Operation):
            parts = term.children if isinstance(term, Operation) else term.parts
            return [addend for part in parts for addend in self._addends(part)]
        return self._addends(term) if isinstance(term, Linear) else ()

    def _terms(self, linear: Linear) -> Terms:
        """Its addends must have been made."""
        factors, constant = self._sums[linear]
        terms: list[tuple[int, Number]] = []
        tests: dict[int, list[tuple[int, Member]]] = {}
        for term, factor in factors.items():
            if _is_test(term):
                tests.setdefault(term.variable.index, []).append((factor, term))
            elif factor:
                terms += [(factor * inner, number) for inner, number in self._made[term]]
        for index, members in tests.items():
            values = range(self._codebook[index].size)
            results = [sum(f for f, m in members if (v in m.values) == m.inside) for v in values]
            terms.append((1, self._function(self._codebook[index], results)))
        return [*terms, (1, Unary([constant]))]

    def _make(self, term: Expression) -> Terms:
        numbers = self.numbers
        match term:
            case Variable():
                return self._variable(term)
            case Relation():
                return [(1, Unary((0, 1), [self._reify(term)]))]
            case Linear():
                terms = self._terms(term)
                return self._kept(numbers.sum(terms), len(terms))
            case Maximum():
                parts = [numbers.sum(self._terms(part)) for part in term.parts]
                return self._kept(numbers.maximum(parts), len(parts))
            case Operation():
                left = numbers.sum(self._terms(term.left))
                right = left if term.is_square else numbers.sum(self._terms(term.right))
                return self._kept(self._nonlinear.applied(type(term), left, right), 2)
            case Cases():
                guards = [(-self._reify(condition),) for condition in term.conditions]
                parts = [numbers.sum(self._terms(part)) for part in term.parts]
                return self._kept(self._nonlinear.selected(guards, parts), len(parts))
            case Lookup():
                return [(1, self._lookup(term))]
            case Distance():
                return [(1, distance(term, numbers, self._codebook))]
        raise AssertionError(f"internal error: {type(term).__name__} was not decomposed")

    def _kept(self, number: Number, operands: int) -> Terms:
        if isinstance(number, Unary) and len(number.values) > _NARROW:
            self._unary_values += operands * len(number.values)
            if self._unary_values > _UNARY_VALUES:
                number = self.numbers.binary_sum([(1, number)])
        return [(1, number)]

    def _variable(self, variable: Variable) -> Terms:
        code, domain = self._codebook[variable.index], variable.domain
        if isinstance(domain, range):
            code, domain = code.inner, domain[code.values.start : code.values.stop]
        if not isinstance(domain, range) or code.size <= 2 or not isinstance(code, Log | Order):
            labels = domain if isinstance(domain, range) else variable.integers
            return [(1, self._function(code, labels))]
        position: Number = Unary(range(code.size), code.literals)
        if isinstance(code, Log):
            position = Binary(0, code.size - 1, code.literals)
        return [(domain.step, position), (1, Unary([domain.start]))]

    def _lookup(self, lookup: Lookup) -> Unary:
        """Each tuple implies its value from below and from above."""
        table, indices = lookup.table, [variable.index for variable in lookup.variables]
        if len(indices) == 1 and isinstance(table, DenseTable):
            results = [table.levels[code] for code in table.codes.tolist()]
            return self._function(self._codebook[indices[0]], results)
        number = self.numbers.fresh(sorted(table.levels))
        if number.literals:
            ranks = [bisect_left(number.values, level) for level in table.levels]
            scopes, steps = np.array([indices]), np.array([number.literals])
            self._tables.imply(table, ranks, scopes, steps)
            self._tables.imply(table, [steps.size - r for r in ranks], scopes, -steps[:, ::-1])
        return number

    def _function(self, code: Code, results: Sequence[int]) -> Unary:
        """The number that has the given result for each value of a variable."""
        gates = self.numbers.gates
        causes: dict[int, list[int]] = {}
        for value, result in enumerate(results):
            causes.setdefault(result, []).append(value)
        values = sorted(causes)
        literals: list[int] = []
        for result in values[:0:-1]:
            self.numbers.run.check()
            literals.append(gates.any([*literals[-1:], *map(code.equals, causes[result])]))
        literals.reverse()
        if len(values) > 2:  # implied, but lets an upper limit rule values out by propagation
            for result, above in zip(values, literals):
                self.numbers.cnf.derived.extend([(-code.equals(v), -above) for v in causes[result]])
        return Unary(values, literals)


def _is_test(term: Expression) -> bool:
    return isinstance(term, Member) and len(term.variable.domain) <= _TABULATED
