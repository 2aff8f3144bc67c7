"""From a problem as it was stated to the kernel's local search on it."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

import _ocsp_kernel as kernel
from ocsp.local.expressions import Translator, conjuncts_or_disjuncts, dense_codes
from ocsp.local.nodes import Form, Nodes, combined, fitting
from ocsp.model.constraints import Clauses, Constraint, CostTable, CostTables, Penalty
from ocsp.model.expressions import AllOf, AnyOf, Member, Not, Relation
from ocsp.model.graph import walk
from ocsp.model.patterns import AllDifferent, DistinctShifts
from ocsp.model.sums import bounds_of
from ocsp.model.tables import Table
from ocsp.model.valuations import INFINITY, Cost
from ocsp.runtime.engine import Declined, within_64_bits
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem
from ocsp.runtime.settings import Settings
from ocsp.transform.passes import for_local_search

_WORK_PER_PART = 8_000
_WORK_PER_LEVEL = 1_000
_WORK_PER_LITERAL = 60
_BYTES_PER_CELL = 8
_BYTES_PER_LITERAL = 100  # in a graph, which takes more than a formula


class ScaledSearch(NamedTuple):
    """A solution weighs `offset` plus its cost in the search."""

    search: kernel.LocalSearch
    offset: int
    least: int
    """What it would weigh if every cost were at its least."""


def build(scaled: ScaledProblem, settings: Settings, run: Run) -> ScaledSearch:
    """Raises Declined."""
    with within_64_bits():
        return _Builder(scaled, settings, run).finish()


class _Builder:
    """Clauses go into a formula and all else into a graph. A formula alone has a quicker search."""

    def __init__(self, scaled: ScaledProblem, settings: Settings, run: Run) -> None:
        self._store = for_local_search(scaled.problem).store
        self._weigh, self._settings, self._run = scaled.scale.weight, settings, run
        self._room = settings.capacity
        self._nodes = Nodes(self._store.sizes)
        self._translator = Translator(self._nodes, self._store.expressions(), run)
        self._formula = kernel.Formula(len(self._store.sizes))
        self._clauses: list[tuple[Sequence[int], int]] = []  # those that came singly, with weights
        self._charges: list[tuple[int, Form]] = []
        self._offset = 0
        self._rewards = 0  # the negative weights of soft constraints

    def finish(self) -> ScaledSearch:
        self._add_parts()
        objective, sizes = combined(self._charges, self._offset), self._store.sizes
        offset, least, seed = objective.constant, self._least(), self._settings.seed
        hint = np.full(len(sizes), kernel.UNSET, dtype=np.int64)
        hint[list(self._settings.hint)] = list(self._settings.hint.values())
        if not self._nodes.has_graph and set(sizes) == {2}:
            for index, price in objective.factors.items():
                self._clauses.append(
                    ([-(index + 1) if price > 0 else index + 1], fitting(abs(price)))
                )
                offset += min(price, 0)
            self._flush_clauses()
            return ScaledSearch(kernel.ClauseSearch(self._formula, hint, seed), offset, least)
        graph = self._nodes.graph
        for node, price in objective.factors.items():
            graph.charge(node, fitting(price))
        self._flush_clauses()
        blocks = (part for part in self._store.parts if isinstance(part, Clauses))
        self._reserve(_BYTES_PER_LITERAL * sum(len(block.literals) for block in blocks))
        graph.add_clauses(self._formula)
        return ScaledSearch(kernel.GraphSearch(graph, hint, seed), offset, least)

    def _least(self) -> int:
        penalties = [part for part in self._store.parts if isinstance(part, Penalty)]
        bounds = bounds_of([penalty.amount for penalty in penalties])
        ends = ((self._weigh(penalty.cost), bounds[penalty.amount]) for penalty in penalties)
        charges = sum(min(weight * low, weight * high) for weight, (low, high) in ends)
        return self._offset + self._rewards + charges

    def _add_parts(self) -> None:
        uses: dict[Table, list[Sequence[int]]] = {}
        for part in self._store.parts:
            match part:
                case Clauses():
                    levels = list(map(self._clause_weight, part.costs))
                    self._formula.extend(levels, part.codes, part.literals, part.offsets)
                    self._run.spend(_WORK_PER_LITERAL * len(part.literals))
                case CostTables():
                    for table, scope in zip(part.tables, part.scopes):
                        uses.setdefault(table, []).append(scope)
                case CostTable():
                    uses.setdefault(part.table, []).append([v.index for v in part.variables])
                case Constraint() if part.cost is INFINITY:
                    self._require(part.relation)
                case Constraint():
                    self._prefer(part.relation, self._weigh(part.cost))
                case Penalty():
                    self._require(part.required)
                    self._charges.append(
                        (self._weigh(part.cost), self._translator.value(part.amount))
                    )
                case _:
                    raise AssertionError(
                        f"internal error: {type(part).__name__} was not decomposed"
                    )
            self._run.spend(_WORK_PER_PART)
        for table, scopes in uses.items():
            self._add_table(table, scopes)

    def _require(self, root: Relation) -> None:
        """Each conjunct is a constraint, with a dynamic weight of its own."""
        for relation in walk([root], _conjuncts):
            if isinstance(relation, AllOf) or _conjuncts(relation):
                continue
            if (literals := _literals(relation)) is not None:
                self._clauses.append((literals, kernel.TOP))
                continue
            self._nodes.graph.require(self._nodes.node(self._translator.violation(relation)))
            if isinstance(relation, AllDifferent) and _is_permutation(relation):
                self._nodes.graph.mark_permutation([variable.index for variable in relation.terms])

    def _prefer(self, relation: Relation, weight: int) -> None:
        self._rewards += min(weight, 0)
        if weight > 0 and (literals := _literals(relation)) is not None:
            self._clauses.append((literals, fitting(weight)))
        else:
            self._charges.append((weight, self._translator.value(relation).complement()))

    def _add_table(self, table: Table, scopes: Sequence[Sequence[int]]) -> None:
        """What it forbids is a constraint apart, and meanwhile costs as much as its worst."""
        self._run.spend(_WORK_PER_LEVEL * len(table.levels) + _WORK_PER_PART)
        weights = [None if cost is INFINITY else self._weigh(cost) for cost in table.levels]
        finite = [weight for weight in weights if weight is not None] or [0]
        least, most = min(finite), max(finite)
        self._offset += least * len(scopes)
        costs = [(most if weight is None else weight) - least for weight in weights]
        function, nodes = self._translator.function, self._nodes
        codes = dense_codes(table)
        self._reserve(0 if codes is None else 2 * _BYTES_PER_CELL * codes.size)
        if None in weights:
            forbids = [int(weight is None) for weight in weights]
            for scope in scopes:
                nodes.graph.require(nodes.node(function(table, forbids, scope)))
        if least == most:
            return
        if codes is None:
            self._charges += [(1, function(table, costs, scope)) for scope in scopes]
        elif table.shape == (2,):
            terms = list(zip((costs[code] for code in codes.tolist()), (0, 1)))
            self._charges += [(c, nodes.equals(x, value)) for (x,) in scopes for c, value in terms]
        else:
            array = nodes.array(np.array(costs, dtype=np.int64)[codes])
            for scope in scopes:
                nodes.graph.add_table(array, scope)
        self._run.spend(_WORK_PER_LEVEL * len(scopes))

    def _flush_clauses(self) -> None:
        literals = np.array([n for clause, _ in self._clauses for n in clause], dtype=np.int32)
        offsets = np.cumsum([0, *(len(clause) for clause, _ in self._clauses)], dtype=np.int64)
        weights = [weight for _, weight in self._clauses]
        self._formula.extend(weights, np.arange(len(weights), dtype=np.int32), literals, offsets)

    def _clause_weight(self, cost: Cost) -> int:
        if cost is INFINITY:
            return kernel.TOP
        if (weight := self._weigh(cost)) < 0:
            raise Declined("a clause has a negative weight")
        return fitting(weight)

    def _reserve(self, size: int) -> None:
        self._room -= size
        if self._room < 0:
            raise Declined("its tables or clauses are too large")


def _conjuncts(relation: Relation) -> Iterable[Relation]:
    return conjuncts_or_disjuncts(relation) if isinstance(relation, AllOf | Not) else ()


def _literals(relation: Relation) -> list[int] | None:
    """As DIMACS numbers them, if the relation is a clause over two-valued variables."""
    literals = []
    for part in relation.leaves() if isinstance(relation, AnyOf) else [relation]:
        if not isinstance(part, Member) or (len(part.variable.domain), len(part.values)) != (2, 1):
            return None
        number = part.variable.index + 1
        literals.append(number if (1 in part.values) == part.inside else -number)
    return literals


def _is_permutation(relation: AllDifferent) -> bool:
    """Whether trading the variables' values keeps their labels different."""
    variables = relation.terms
    is_uniform = all(variable.domain == variables[0].domain for variable in variables)
    is_uniform &= not isinstance(relation, DistinctShifts)
    return is_uniform and len(variables) > 1 and not relation.excepted
