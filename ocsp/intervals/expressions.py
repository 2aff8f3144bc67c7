"""Expressions as nodes of the graph of functions on intervals."""

from collections.abc import Iterable, Sequence
from itertools import count, starmap

import numpy as np

from _ocsp_kernel import Operator
from ocsp.intervals.cases import cases
from ocsp.intervals.nodes import Nodes, Operand, collected, native
from ocsp.model.constraints import Penalty
from ocsp.model.errors import shown
from ocsp.model.expressions import (
    AllOf,
    AnyOf,
    Expression,
    Iff,
    Junction,
    Linear,
    Maximum,
    Member,
    Not,
    NotPositive,
    Operation,
    Product,
    Quotient,
    Remainder,
    Same,
    Variable,
    total,
)
from ocsp.model.graph import walk
from ocsp.model.relations import Tuples
from ocsp.model.selection import Cases, Lookup
from ocsp.model.sums import Sums
from ocsp.model.tables import DenseTable, SparseTable, Table
from ocsp.model.valuations import Weighted
from ocsp.runtime.engine import Declined
from ocsp.runtime.run import Run
from ocsp.transform.tabulation import tabulate

_COMPOSITE = (Maximum, NotPositive, Junction, Not, Iff, Product, Quotient, Remainder, Cases)
_WORK_PER_NODE = 8_000
_WORK_PER_TUPLE = 500
_BATCH = 1000


class Translator:
    """A kind that it cannot bound is evaluated at every point, for `tuples` of them in all."""

    def __init__(self, nodes: Nodes, roots: Sequence[Expression], tuples: int, run: Run) -> None:
        self._nodes, self._tuples, self._run = nodes, tuples, run
        self._sums = Sums(roots)
        self._done: dict[Expression, Operand] = {}
        self._partners = _differences(roots)

    def operand(self, root: Expression) -> Operand:
        for node in walk([root], self._needs, self._done):
            self._done[node] = self._translated(node)
            self._run.spend(_WORK_PER_NODE)
        return self._done[root]

    def terms(self, linear: Linear) -> list[Operand]:
        """What it adds up, with no node for the sum."""
        factors, constant = self._sums[linear]
        terms = [self.operand(term).scaled(factor) for term, factor in factors.items()]
        return [*terms, self._nodes.constant(constant)]

    def _needs(self, node: Expression) -> Iterable[Expression]:
        if isinstance(node, Linear):
            return self._sums[node].factors
        return node.children if isinstance(node, _COMPOSITE) else ()

    def _translated(self, node: Expression) -> Operand:
        nodes, parts = self._nodes, [self._done[each] for each in self._needs(node)]
        match node:
            case Variable():
                return self._label(node)
            case Linear():
                return self._sum(self.terms(node))
            case Maximum():
                return nodes.applied(Operator.MAXIMUM, parts)
            case NotPositive():
                return nodes.not_positive(*parts)
            case AllOf():
                return nodes.at_least(len(parts), parts)
            case AnyOf():
                return nodes.at_least(1, parts)
            case Not():
                return parts[0].complement()
            case Iff():
                return _unless(node.alike, nodes.within(nodes.total(parts), 1, 1))
            case Member():
                return _unless(not node.inside, self._member(node))
            case Same():
                return _unless(not node.equal, self._same(node.one, node.other))
            case Product():
                return self._product(*parts)
            case Quotient() | Remainder():
                return self._division(node, *parts)
            case Cases():
                half = len(node.conditions)
                return cases(nodes, parts[:half], parts[half:])
            case Tuples() | Lookup():
                return self._lookup(node.table, node.variables)
        return self._tabulated(node)

    def _sum(self, terms: Iterable[Operand]) -> Operand:
        """Differences that occur in the problem stay terms: they may be narrow while their
        variables are still wide."""
        merged, shift = collected(terms)
        factors, grouped = {term.node: term.factor for term in merged}, []
        for one in list(factors):
            for other in self._partners.get(one, ()):
                if one in factors and factors.get(other) == -factors[one]:
                    grouped.append(
                        self._nodes.total(Operand(n, factors.pop(n)) for n in (one, other))
                    )
        return self._nodes.total([*grouped, *starmap(Operand, factors.items())], shift)

    def _lookup(self, table: Table, scope: Sequence[Variable]) -> Operand:
        if not scope:
            return self._nodes.constant(int(table.lookup(())))
        return self._nodes.lookup(native(table, table.levels), (v.index for v in scope))

    def _mapped(self, variable: Variable, numbers: Iterable[int]) -> Operand:
        """The function with a number for each of a variable's values."""
        levels = tuple(numbers)
        return self._lookup(DenseTable(levels, np.arange(len(levels))), [variable])

    def _label(self, variable: Variable) -> Operand:
        labels = variable.integers
        first, step = labels[0], labels[1] - labels[0] if len(labels) > 1 else 1
        if isinstance(labels, range) or all(n == first + i * step for i, n in enumerate(labels)):
            return Operand(variable.index, step, first)
        return self._mapped(variable, labels)

    def _member(self, member: Member) -> Operand:
        variable, values = member.variable, sorted(member.values)
        if not values:
            return self._nodes.constant(0)
        if values[-1] - values[0] < len(values):
            return self._nodes.within(Operand(variable.index), values[0], values[-1])
        codes, rows = np.ones(len(values), np.int32), np.array(values).reshape(-1, 1)
        return self._lookup(SparseTable((0, 1), codes, rows, (len(variable.domain),)), [variable])

    def _same(self, one: Variable, other: Variable) -> Operand:
        if one.is_integer and other.is_integer:
            sides = self.operand(one), self.operand(other).scaled(-1)
        else:  # the shorter domain is looked up in the other
            one, other = sorted((one, other), key=lambda variable: len(variable.domain))
            matches = (-1 if value is None else value for value in map(other.find, one.domain))
            sides = self._mapped(one, matches), Operand(other.index, -1)
        return self._nodes.within(self._nodes.total(sides), 0, 0)

    def _product(self, one: Operand, other: Operand) -> Operand:
        if not one.factor or not other.factor:
            return one.scaled(other.shift) if one.factor else other.scaled(one.shift)
        for condition, value in ((one, other), (other, one)):
            if self._nodes.limits(condition) == (0, 1):
                conditions = condition, condition.complement()
                return cases(self._nodes, conditions, [value, self._nodes.constant(0)])
        if one == other:
            return self._nodes.applied(Operator.SQUARE, [one])
        return self._nodes.applied(Operator.PRODUCT, [one, other])

    def _division(self, node: Operation, dividend: Operand, divisor: Operand) -> Operand:
        """The limits of the remainder are also what narrows the dividend by the quotient."""
        nodes, (low, high) = self._nodes, self._nodes.limits(divisor)
        if low <= 0 <= high:
            return self._tabulated(node)
        quotient = nodes.applied(Operator.QUOTIENT, [dividend, divisor])
        remainder = nodes.total([dividend, self._product(quotient, divisor).scaled(-1)])
        nodes.require(remainder, min(low + 1, 0), max(high - 1, 0))
        return quotient if isinstance(node, Quotient) else remainder

    def _tabulated(self, node: Expression) -> Operand:
        function = Penalty("", total(node), 1, Weighted())
        steps = count(1)

        def spend() -> None:
            """In batches, since a report takes longer than most predicates."""
            if not next(steps) % _BATCH:
                self._run.spend(_BATCH * _WORK_PER_TUPLE)
            elif self._run.stopped:
                self._run.check()

        if (found := tabulate(function, function.valuation, self._tuples, spend)) is None:
            raise Declined(f"it cannot bound {shown(node)}, which has too many tuples to try")
        self._tuples -= found.table.codes.size
        return self._lookup(found.table, found.variables)


def _differences(roots: Sequence[Expression]) -> dict[int, dict[int, None]]:
    """By the index of a variable, those that are written as taken from it."""
    partners: dict[int, dict[int, None]] = {}
    for node in walk(roots):
        match node:
            case Linear(terms=(Variable() as one, Variable() as other)) if not sum(node.factors):
                partners.setdefault(one.index, {})[other.index] = None
    return partners


def _unless(is_negated: bool, condition: Operand) -> Operand:
    return condition.complement() if is_negated else condition
