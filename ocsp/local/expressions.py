"""The values and the violations of expressions, as forms over the kernel's graph.

This must not use `compute`, by which the checker verifies the answers.
"""

import math
from collections.abc import Hashable, Iterable, Sequence
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

import _ocsp_kernel as kernel
from _ocsp_kernel import Kind
from ocsp.local.nodes import Form, Nodes, added, combined
from ocsp.model.circuits import Circuit, Routing
from ocsp.model.constraints import Constraint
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
    Relation,
    Same,
    Variable,
)
from ocsp.model.graph import walk
from ocsp.model.patterns import AllDifferent, Automaton, Distance, DistinctShifts
from ocsp.model.relations import Predicate, Tuples, shape_of
from ocsp.model.scheduling import Cumulative, Overlap, Peak, Usage
from ocsp.model.selection import Cases, Lookup
from ocsp.model.sums import Sums
from ocsp.model.tables import DenseTable, SparseTable, Table
from ocsp.model.valuations import INFINITY, Weighted
from ocsp.runtime.engine import Declined
from ocsp.runtime.run import Run
from ocsp.transform.tabulation import tabulate

_TUPLES_TRIED = 200_000  # in all, to tabulate predicates
_ALWAYS_DENSE = 1 << 12  # cells
_CELLS_PER_LISTED_VALUE = 50  # a row in the graph takes about as much room as so many cells
_MOST_TERMS = 2_000_000  # for one table, automaton or all-different
_NODES_PER_PAIR = 10  # what a pair of variables costs, beside one value of one variable
_WORK_PER_NODE = 8_000
_WORK_PER_TERM = 500
_ON_LABELS = (Member, Same, Tuples, Predicate, AllDifferent, Distance, Lookup, Routing)
_OPERATORS = {"*": Kind.PRODUCT, "//": Kind.QUOTIENT, "%": Kind.REMAINDER}


class Translator:
    """It takes the kinds that `passes.for_local_search` leaves."""

    def __init__(self, nodes: Nodes, roots: Sequence[Expression], run: Run) -> None:
        self._nodes, self._run, self._sums = nodes, run, Sums(roots)
        self._values: dict[Expression, Form] = {}
        self._violations: dict[Relation, Form] = {}
        self._automata: dict[tuple[Automaton, bool], tuple[int, dict[Any, int]]] = {}
        self._arrays: dict[Hashable, int] = {}
        self._tuples_left = _TUPLES_TRIED

    def value(self, root: Expression) -> Form:
        if root not in self._values:
            for node in walk([root], self._operands, self._values):
                self._values[node] = self._value(node)
                self._run.spend(_WORK_PER_NODE)
        return self._values[root]

    def violation(self, root: Relation) -> Form:
        """It is 0 if the relation holds, and else the larger the further it is from holding."""
        for relation in walk([root], conjuncts_or_disjuncts, self._violations):
            self._violations[relation] = self._nodes.shortened(self._violation(relation))
            self._run.spend(_WORK_PER_NODE)
        return self._violations[root]

    def function(self, table: Table, numbers: Sequence[int], scope: Sequence[int]) -> Form:
        """The table, with these numbers for its levels."""
        if (codes := dense_codes(table)) is None:
            assert isinstance(table, SparseTable), "a dense table has its codes"
            self._afford(table.rows.size, "a table")
            listed = [numbers[code] for code in table.codes.tolist()]
            return self._nodes.listed(scope, table.rows, listed, numbers[0])
        if (key := (table, *numbers)) not in self._arrays:
            self._arrays[key] = self._nodes.array(np.array(numbers, dtype=np.int64)[codes])
        return Form.of(self._nodes.graph.add_lookup(self._arrays[key], scope))

    def _operands(self, node: Expression) -> Iterable[Expression]:
        if isinstance(node, Linear):
            return self._sums[node].factors
        return () if isinstance(node, _ON_LABELS) else node.children

    def _value(self, node: Expression) -> Form:
        nodes, known = self._nodes, self._values
        match node:
            case Variable():
                return self._label(node)
            case Linear():
                factors, constant = self._sums[node]
                return combined(
                    ((f, nodes.shortened(known[t])) for t, f in factors.items()), constant
                )
            case Member():
                index = node.variable.index
                inside = added(nodes.equals(index, value) for value in sorted(node.values))
                return nodes.shortened(inside if node.inside else inside.complement())
            case Maximum():
                return self._maximum([known[part] for part in node.parts])
            case Operation():
                return nodes.operation(_OPERATORS[node.sign], known[node.left], known[node.right])
            case Cases():
                pairs = ((known[c], known[part]) for c, part in zip(node.conditions, node.parts))
                return nodes.shortened(added(nodes.operation(Kind.PRODUCT, *p) for p in pairs))
            case Lookup():
                scope = [variable.index for variable in node.variables]
                return nodes.shortened(self.function(node.table, node.table.levels, scope))
            case NotPositive():
                return nodes.applied(Kind.POSITIVE, known[node.excess].complement())
            case Junction():
                needed = len(node.parts) if isinstance(node, AllOf) else 1
                return nodes.applied(
                    Kind.POSITIVE, added(map(known.__getitem__, node.parts), 1 - needed)
                )
            case Not():
                return known[node.relation].complement()
            case Iff():
                gap = combined([(1, known[node.one]), (-1, known[node.other])])
                differ = nodes.applied(Kind.NONZERO, gap)
                return differ.complement() if node.alike else differ
            case Same():
                differ = nodes.applied(Kind.NONZERO, self._gap(node.one, node.other))
                return differ.complement() if node.equal else differ
            case Tuples() | Predicate():
                return self._truth(node, True)
            case AllDifferent():
                return nodes.applied(Kind.POSITIVE, self._repeats(node).complement())
            case Circuit() | Cumulative():
                return nodes.applied(Kind.POSITIVE, self._breach(node).complement())
            case Routing() | Usage():
                return self._breach(node)
            case Distance():
                return self._distance(node)
        raise AssertionError(f"internal error: {type(node).__name__} was not decomposed")

    def _violation(self, relation: Relation) -> Form:
        nodes = self._nodes
        parts = [self._violations[part] for part in conjuncts_or_disjuncts(relation)]
        match relation:
            case AllOf():
                return added(parts)
            case Not() if parts:
                return parts[0]
            case AnyOf() if all(isinstance(part, Member) for part in relation.parts):
                return nodes.applied(Kind.EXCESS, added(parts, 1 - len(parts)))
            case AnyOf():
                return nodes.extreme(Kind.MINIMUM, parts)
            case NotPositive():
                return nodes.applied(Kind.EXCESS, self.value(relation.excess))
            case AllDifferent():
                return self._repeats(relation)
            case Circuit() | Cumulative():
                return self._breach(relation)
            case Tuples() | Predicate():
                return self._truth(relation, False)
            case Same(equal=False) if math.prod(shape_of(relation.children)) <= _ALWAYS_DENSE:
                return self._coincidence(relation.one, relation.other)
        return self.value(relation.negated())

    def _breach(self, node: Routing | Usage) -> Form:
        """The stranded nodes, or the overload, overlap or peak."""
        graph = self._nodes.graph
        if isinstance(node, Routing):
            self._afford(len(node.nodes) ** 2 // 10, "a circuit")
            successors = [variable.index for variable in node.successors]
            return Form.of(graph.add_stranded(successors, node.heads, node.optional))
        terms = [term for task in node.tasks() for term in task]
        terms += [node.capacity] if isinstance(node, Cumulative) else []
        children = [self._nodes.node(self.value(term)) for term in terms]
        kind = {Peak: Kind.PEAK, Overlap: Kind.OVERLAP}.get(type(node), Kind.OVERLOAD)
        return Form.of(graph.add_usage(kind, children))

    def _label(self, variable: Variable) -> Form:
        labels, index = variable.integers, variable.index
        step = labels[1] - labels[0] if len(labels) > 1 else 1
        if not isinstance(labels, range) and any(
            label != labels[0] + step * value for value, label in enumerate(labels)
        ):
            return self._nodes.lookup(labels, [index])
        if step == 1 and len(labels) > 2:
            self._nodes.graph.mark_quantity(index, float(labels[0]))
        return Form({index: step}, labels[0])

    def _maximum(self, parts: Sequence[Form]) -> Form:
        varying = [part for part in parts if part.factors]
        floor = max((part.constant for part in parts if not part.factors), default=None)
        if floor is None:
            return self._nodes.extreme(Kind.MAXIMUM, varying)
        if not varying:
            return Form({}, floor)
        greatest = varying[0] if len(varying) == 1 else self._nodes.extreme(Kind.MAXIMUM, varying)
        return self._nodes.applied(Kind.EXCESS, greatest.scaled(1, -floor)).scaled(1, floor)

    def _gap(self, one: Variable, other: Variable) -> Form:
        """It is 0 exactly if their labels are the same."""
        if isinstance(one.domain, range) and isinstance(other.domain, range):
            return combined([(1, self.value(one)), (-1, self.value(other))])
        one, other = sorted((one, other), key=lambda variable: len(variable.domain))
        match = self._nodes.lookup(_matches(one, other), [one.index])
        return combined([(1, match), (-1, Form.of(other.index))])

    def _coincidence(self, one: Variable, other: Variable) -> Form:
        """Whether their labels are the same, in one node that says nothing of their order."""
        if (
            key := (Same, *(matches := _matches(one, other)), len(other.domain))
        ) not in self._arrays:
            self._arrays[key] = self._nodes.array(np.equal.outer(matches, range(len(other.domain))))
        return Form.of(self._nodes.graph.add_lookup(self._arrays[key], [one.index, other.index]))

    def _truth(self, relation: Tuples | Predicate, wanted: bool) -> Form:
        if isinstance(relation, Tuples):
            table, scope = relation.table, relation.variables
            truths = list(map(bool, table.levels))
        else:
            hard = Constraint("", relation, INFINITY)
            tabulated = tabulate(hard, Weighted(), self._tuples_left, self._tried)
            if tabulated is None:
                raise Declined("a predicate is too large for a table")
            table, scope = tabulated.table, tabulated.variables
            truths = [level is not INFINITY for level in table.levels]
            self._tuples_left -= table.codes.size
        numbers = [int(truth == wanted) for truth in truths]
        return self._nodes.shortened(self.function(table, numbers, [v.index for v in scope]))

    def _repeats(self, relation: AllDifferent) -> Form:
        variables, nodes = relation.terms, self._nodes
        values, pairs = sum(shape_of(variables)), math.comb(len(variables), 2)
        is_sparse = values > max(_ALWAYS_DENSE, _NODES_PER_PAIR * pairs)
        if is_sparse and not isinstance(relation, DistinctShifts):
            self._afford(_NODES_PER_PAIR * pairs, "an all-different")
            clashes = (
                AllOf(
                    (
                        Same(one, other),
                        ~one.isin(n for n in relation.excepted if one.find(n) is not None),
                    )
                )
                for one, other in combinations(variables, 2)
            )
            return added(map(self.value, clashes))
        self._afford(values, "an all-different")
        letters: dict[Any, int] = dict.fromkeys(relation.excepted, -1)
        arrays = [
            nodes.array([letters.setdefault(label, len(letters)) for label in labels])
            for labels in relation.images
        ]
        return Form.of(nodes.graph.add_repeats([v.index for v in variables], arrays))

    def _distance(self, distance: Distance) -> Form:
        key = distance.automaton, distance.edits
        if key not in self._automata:
            self._automata[key] = self._automaton(*key)
        automaton, letters = self._automata[key]
        variables, unknown = distance.variables, len(letters)
        self._afford(sum(shape_of(variables)), "a regular constraint")
        arrays = [self._nodes.array([letters.get(n, unknown) for n in v.domain]) for v in variables]
        word = [variable.index for variable in variables]
        return Form.of(self._nodes.graph.add_distance(word, automaton, arrays))

    def _automaton(self, automaton: Automaton, edits: bool) -> tuple[int, dict[Any, int]]:
        """Its index and its letters. Insertions become tolls, and deletions arcs with no letter."""
        states = dict.fromkeys(automaton.starts)
        states |= {state: None for one, _, to in automaton.transitions for state in (one, to)}
        number = {state: place for place, state in enumerate(states)}
        skips = {state: {state: 0} for state in states}
        for (state, to), length in automaton.path_lengths().items() if edits else ():
            skips[state][to] = length
        letters: dict[Any, int] = {}
        arcs = [
            (number[state], letters.setdefault(label, len(letters)), number[further], toll)
            for state, label, to in automaton.transitions
            for further, toll in skips[to].items()
        ]
        arcs += [(place, -1, place, 0) for place in number.values() if edits]
        self._afford(len(arcs), "an automaton")
        entry = [min(skips[s].get(to, kernel.FAR) for s in automaton.starts) for to in states]
        ending = [0 if state in automaton.accepting else kernel.FAR for state in states]
        return self._nodes.graph.add_automaton(arcs, entry, ending), letters

    def _afford(self, terms: int, what: str) -> None:
        if terms > _MOST_TERMS:
            raise Declined(f"{what} is too large")
        self._run.spend(_WORK_PER_TERM * terms)

    def _tried(self) -> None:
        self._run.spend(_WORK_PER_TERM)


def conjuncts_or_disjuncts(relation: Relation) -> Sequence[Relation]:
    """A negated junction has one: itself, by De Morgan's laws."""
    if isinstance(relation, Not) and isinstance(relation.relation, Junction):
        return [relation.decomposed()]
    return relation.parts if isinstance(relation, Junction) else ()


def dense_codes(table: Table) -> NDArray[Any] | None:
    """The code of every tuple, unless the table is better left as rows."""
    if isinstance(table, DenseTable):
        return table.codes
    if math.prod(table.shape) > max(_ALWAYS_DENSE, _CELLS_PER_LISTED_VALUE * table.rows.size):
        return None
    codes = np.zeros(math.prod(table.shape), dtype=np.int32)
    strides = [math.prod(table.shape[place + 1 :]) for place in range(len(table.shape))]
    codes[table.rows @ np.array(strides, dtype=np.int64)] = table.codes
    return codes


def _matches(one: Variable, other: Variable) -> list[int]:
    """For each value of one, that of the other with the same label, or -1."""
    return [-1 if value is None else value for value in map(other.find, one.domain)]
