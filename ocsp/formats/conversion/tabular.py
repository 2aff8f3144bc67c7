"""A problem as cost tables and knapsacks with integer weights: what .wcsp and .cfn files hold.

Small constraints are tabulated. What is too large for that goes through the clause encodings,
whose Boolean variables are added after the problem's own. A large variable that occurs only there
is replaced by its bits, and keeps a single value to hold its place.
"""

import math
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from ocsp.formats.conversion.clausal import encode
from ocsp.formats.conversion.mapping import Spelling
from ocsp.model.constraints import Constraint, CostTable, Single
from ocsp.model.expressions import NotPositive
from ocsp.model.problem import Problem
from ocsp.model.tables import DenseTable, SparseTable, Table, listed_table, mapped
from ocsp.model.valuations import INFINITY, Scale
from ocsp.transform.grids import Grid
from ocsp.transform.passes import in_pieces
from ocsp.transform.tabulation import tabulate

_TABULATED = 20_000  # tuples
_KNAPSACK_VALUES = 1000
_SPELT_IN_BINARY = 100  # values


class WeightTable(NamedTuple):
    name: str
    scope: Sequence[int]
    table: Table
    """Its levels are weights or INFINITY."""


class Knapsack(NamedTuple):
    """The weights of the (variable, value) pairs that hold add up to at least the capacity."""

    name: str
    capacity: int
    weights: dict[tuple[int, int], int]

    @property
    def scope(self) -> list[int]:
        return list(dict.fromkeys(index for index, _ in self.weights))


class Tabular:
    def __init__(self, problem: Problem, scale: Scale, style: str) -> None:
        self.problem, self.scale = problem, scale
        self.sizes = list(problem.store.sizes)
        self.spellings: list[Spelling] = [[(index, 1)] for index in range(len(self.sizes))]
        self.functions: list[WeightTable] = []
        self.knapsacks: list[Knapsack] = []
        self._weighed: dict[Table, Table] = {}
        rest = Problem(valuation=problem.valuation)
        rest.store.reserve(problem.store.sizes, problem.variables.__getitem__)
        constraints = in_pieces(problem).constraints
        too_large = (c for c in constraints if not isinstance(c, CostTable) and not _is_small(c))
        in_bits = {v.index for c in too_large for v in c.scope if len(v.domain) > _KNAPSACK_VALUES}
        for constraint in constraints:
            needs_bits = any(variable.index in in_bits for variable in constraint.scope)
            if (needs_bits and not isinstance(constraint, CostTable)) or not self._add(constraint):
                rest.store.add(constraint)
        if rest.constraints:
            self._add_clauses(rest, style)

    @property
    def bound(self) -> int:
        """The problem's upper bound or, if it has none, a weight that no solution reaches."""
        if self.problem.upper_bound is not None:
            return int(self.scale.weight(self.problem.upper_bound))
        return 1 + sum(max(finite(function.table)) for function in self.functions)

    def _add(self, constraint: Single) -> bool:
        if not _is_small(constraint) and (knapsack := _as_knapsack(constraint)):
            self.knapsacks.append(knapsack)
            return True
        function = tabulate(constraint, self.problem.valuation, _TABULATED)
        if function is None:
            return False
        if function.table not in self._weighed:
            weigh = self.scale.weight
            self._weighed[function.table] = mapped(
                function.table, lambda c: c if c is INFINITY else weigh(c)
            )
        scope = [variable.index for variable in function.scope]
        self.functions.append(WeightTable(constraint.name, scope, self._weighed[function.table]))
        return True

    def _add_clauses(self, rest: Problem, style: str) -> None:
        encoding, objective = encode(rest, self.scale, _compact(style, rest))
        tabulated = {index for function in self.functions for index in function.scope}
        tabulated.update(index for knapsack in self.knapsacks for index in knapsack.scope)
        first = len(self.sizes) - 1  # Boolean n becomes variable first + n
        self.sizes += [2] * encoding.cnf.top

        def add_clause(literals: Sequence[int], weight: object) -> None:
            clause = dict.fromkeys(literals)
            if not any(-literal in clause for literal in clause):
                row = np.array([[literal < 0 for literal in clause]], dtype=np.int64)
                table = listed_table((2,) * len(clause), row, np.array([1]), (0, weight))
                self.functions.append(
                    WeightTable("clause", [first + abs(n) for n in clause], table)
                )

        for clause in chain.from_iterable(encoding.cnf.drain()):
            add_clause(clause, INFINITY)
        for literal, weight in objective.weights.items():
            add_clause([-literal], weight)
        add_clause([], objective.constant)
        for index in dict.fromkeys(
            v.index for constraint in rest.constraints for v in constraint.scope
        ):
            code = encoding.codebook[index]
            if code.size > _SPELT_IN_BINARY and index not in tabulated:
                self.sizes[index] = 1
                self.spellings[index] = [
                    (first + n, w) for n, w in zip(code.literals, code.places(code.size))
                ]
                continue
            for position, literal in enumerate(code.literals):
                truths = code.truths(np.arange(code.size), position)
                table = DenseTable(
                    (0, INFINITY), np.column_stack((truths, ~truths)).astype(np.int32)
                )
                self.functions.append(WeightTable("channel", [index, first + literal], table))


def _is_small(constraint: Single) -> bool:
    return math.prod(len(variable.domain) for variable in constraint.scope) <= _TABULATED


def _compact(style: str, rest: Problem) -> str:
    """Each Boolean of a code takes a table as large as the domain, so large ones need few."""
    sizes = (len(v.domain) for constraint in rest.constraints for v in constraint.scope)
    return "log" if style == "auto" and max(sizes, default=0) > _SPELT_IN_BINARY else style


def finite(table: Table) -> list[int]:
    """The weights that do not forbid, or 0 if all do."""
    return [level for level in table.levels if level is not INFINITY] or [0]


def listing(table: Table, costs: Sequence[object]) -> tuple[object, list[list[object]]]:
    """A default cost, and for each other tuple its values and cost."""
    if isinstance(table, SparseTable):
        default, rows, codes = 0, table.rows, table.codes
    else:
        default = int(np.bincount(table.codes.ravel()).argmax())
        rows, codes = np.argwhere(table.codes != default), table.codes[table.codes != default]
    return costs[default], [[*row, costs[code]] for row, code in zip(rows.tolist(), codes.tolist())]


def _as_knapsack(constraint: Single) -> Knapsack | None:
    if not isinstance(constraint, Constraint) or constraint.cost is not INFINITY:
        return None
    if not isinstance(constraint.relation, NotPositive):
        return None
    factors, capacity = constraint.relation.excess.flat
    weights: dict[tuple[int, int], int] = {}
    for term, factor in factors.items():
        if len(term.scope) != 1 or len(term.scope[0].domain) > _KNAPSACK_VALUES:
            return None
        index, size = term.scope[0].index, len(term.scope[0].domain)
        (results,) = Grid([term])({index: np.arange(size)}, size)
        for value, result in enumerate(results.tolist()):
            weights[index, value] = weights.get((index, value), 0) - factor * result
    return Knapsack(constraint.name, capacity, weights)
