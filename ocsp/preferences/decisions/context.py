"""Evaluating expressions a variable at a time, while remembering only what still matters.

Sums, maxima and junctions are regrouped to take their terms in the variables' order. So the past
comes down to subtotals: the stock in hand, say, and not each order and sale that led to it.
"""

from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import groupby
from typing import Any, TypeAlias

from ocsp.model.expressions import (
    AllOf,
    AnyOf,
    Expression,
    Known,
    Linear,
    Maximum,
    Variable,
    evaluate,
)
from ocsp.model.graph import rebuilt, walk

Context: TypeAlias = tuple[Any, ...]
"""All that the later variables need to know of the earlier ones."""

Step: TypeAlias = Callable[[int], tuple[Known, Context]]
"""From a value of the next variable to what is then known, and the next context."""


class Contexts:
    """An expression's depth is the place of its last variable. Constants have depth 0."""

    def __init__(
        self, order: Sequence[Variable], roots: Iterable[Expression], check: Callable[[], None]
    ) -> None:
        self._order = order
        self._depths: dict[Expression, int] = {v: depth for depth, v in enumerate(order)}
        self._subtotals: dict[Hashable, Expression] = {}
        roots, new = list(roots), dict[Expression, Expression]()
        for node in walk(roots, _operands):
            check()
            new[node] = self._regrouped(node, new)
        self._new = new
        self._due: list[list[Expression]] = [[] for _ in order]
        needed_until: dict[Expression, int] = {}
        for node in walk(new[root] for root in roots):
            self._due[depth := self._depths[node]].append(node)
            for child in node.children:
                needed_until[child] = max(needed_until.get(child, 0), depth)
        self._live: list[list[Expression]] = [[]]  # before each depth
        for depth, due in enumerate(self._due):
            self._live.append([n for n in self._live[-1] + due if needed_until.get(n, 0) > depth])

    def by_depth(self, roots: Iterable[Expression]) -> list[list[Expression]]:
        """The keys under which a step gives the values of some of the roots, at each depth."""
        groups: list[list[Expression]] = [[] for _ in self._order]
        for root in roots:
            groups[self._depths[self._new[root]]].append(self._new[root])
        return groups

    def work(self, depth: int) -> int:
        """For each step."""
        return 1 + len(self._due[depth]) + len(self._live[depth + 1])

    def stepper(self, depth: int, context: Context) -> Step:
        known = dict(zip(self._live[depth], context))
        values: Any = {n.index: n.find(known[n]) for n in known if type(n) is Variable}
        index, due, live = self._order[depth].index, self._due[depth], self._live[depth + 1]

        def step(value: int) -> tuple[Known, Context]:
            values[index] = value
            return evaluate(due, values, known), tuple([known[node] for node in live])

        return step

    def _regrouped(self, node: Any, new: dict[Expression, Expression]) -> Expression:
        if type(node) is Variable:
            return node
        if type(node) is Linear:
            factors, constant = node.flat
            terms = [(factor, new[term]) for term, factor in factors.items() if factor]
            whole = self._chain(Linear, terms)
            return self._placed(Linear((1,), (whole,), constant)) if constant else whole
        if type(node) in (AllOf, AnyOf, Maximum):
            return self._chain(type(node), [(1, new[part]) for part in node.parts])
        return self._placed(rebuilt(node, new.__getitem__))

    def _chain(self, kind: Any, terms: list[tuple[int, Expression]]) -> Expression:
        """Subtotals that begin alike are shared, as those of a running total do."""
        terms.sort(key=lambda pair: self._depths[pair[1]])
        groups = [list(group) for _, group in groupby(terms, lambda pair: self._depths[pair[1]])]
        so_far: list[tuple[int, Expression]] = []
        for group in groups or [[]]:
            factors, parts = tuple(zip(*so_far, *group)) or ((), ())
            if (key := (kind, factors, tuple(map(id, parts)))) not in self._subtotals:
                subtotal = Linear(factors, parts) if kind is Linear else kind(parts)
                self._subtotals[key] = self._placed(subtotal)
            so_far = [(1, self._subtotals[key])]
        return so_far[0][1]

    def _placed(self, node: Expression) -> Expression:
        self._depths[node] = max(map(self._depths.__getitem__, node.children), default=0)
        return node


def _operands(node: Expression) -> Iterable[Expression]:
    if type(node) is Linear:
        return [term for term, factor in node.flat.factors.items() if factor]
    return node.children
