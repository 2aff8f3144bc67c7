"""Writing the kernel's graph, in terms of linear forms over its nodes.

Numbers that do not fit in 64 bits raise OverflowError, here or in the kernel.
"""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

import _ocsp_kernel as kernel
from _ocsp_kernel import Kind


class Form(NamedTuple):
    """A constant plus nodes times their factors, of which none is 0. Node i is variable i."""

    factors: dict[int, int]
    constant: int = 0

    @classmethod
    def of(cls, node: int) -> "Form":
        return cls({node: 1})

    def scaled(self, factor: int, shift: int = 0) -> "Form":
        return combined([(factor, self)], shift)

    def complement(self) -> "Form":
        return self.scaled(-1, 1)


def combined(terms: Iterable[tuple[int, Form]], constant: int = 0) -> Form:
    factors: dict[int, int] = {}
    for outer, form in terms:
        constant += outer * form.constant
        for node, inner in form.factors.items():
            factors[node] = factors.get(node, 0) + outer * inner
    if 0 in factors.values():
        factors = {node: factor for node, factor in factors.items() if factor}
    return Form(factors, constant)


def added(forms: Iterable[Form], constant: int = 0) -> Form:
    return combined(((1, form) for form in forms), constant)


def fitting(number: int) -> int:
    if abs(number) >= kernel.TOP:
        raise OverflowError("its numbers are too large for 64 bits")
    return number


class Nodes:
    """Equal nodes are made once."""

    _SHORT = 4  # terms

    def __init__(self, sizes: Sequence[int]) -> None:
        self.sizes = sizes
        self._graph: kernel.Graph | None = None
        self._known: dict[Hashable, int] = {}

    @property
    def graph(self) -> kernel.Graph:
        """Made on demand, since plain clauses need none."""
        if self._graph is None:
            self._graph = kernel.Graph(self.sizes)
        return self._graph

    @property
    def has_graph(self) -> bool:
        return self._graph is not None

    def applied(self, kind: Kind, form: Form) -> Form:
        key = (kind, form.constant, *form.factors.items())
        if (node := self._known.get(key)) is None:
            fitting(max(map(abs, (form.constant, *form.factors.values()))))
            node = self._known[key] = self.graph.add(kind, [*form.factors.items()], form.constant)
        return Form.of(node)

    def node(self, form: Form) -> int:
        """One whose value is the form's."""
        if form.constant or [*form.factors.values()] != [1]:
            form = self.applied(Kind.SUM, form)
        return next(iter(form.factors))

    def shortened(self, form: Form) -> Form:
        """The same, in a form that is cheap to copy into others."""
        return form if len(form.factors) <= self._SHORT else Form.of(self.node(form))

    def extreme(self, kind: Kind, forms: Iterable[Form]) -> Form:
        children = dict.fromkeys(map(self.node, forms), 1)
        return Form(children) if len(children) == 1 else self.applied(kind, Form(children))

    def operation(self, kind: Kind, left: Form, right: Form) -> Form:
        if kind == Kind.PRODUCT and not (left.factors and right.factors):
            return left.scaled(right.constant) if left.factors else right.scaled(left.constant)
        key = (kind, self.node(left), self.node(right))
        if key not in self._known:
            self._known[key] = self.graph.add_operation(*key)
        return Form.of(self._known[key])

    def equals(self, index: int, value: int) -> Form:
        if self.sizes[index] == 2:
            return Form({index: 1}) if value else Form({index: -1}, 1)
        return Form.of(self.graph.add_equals(index, value))

    def array(self, cells: Any) -> int:
        return self.graph.add_array(np.ascontiguousarray(cells, dtype=np.int64).ravel())

    def lookup(self, cells: Any, scope: Sequence[int]) -> Form:
        return Form.of(self.graph.add_lookup(self.array(cells), scope))

    def listed(self, scope: Sequence[int], rows: Any, numbers: Sequence[int], other: int) -> Form:
        """The function that maps distinct rows to numbers, and all other tuples to `other`."""
        matches = (added(map(self.equals, scope, row), 1 - len(scope)) for row in rows.tolist())
        terms = zip(numbers, matches)
        return combined(((n - other, self.applied(Kind.POSITIVE, m)) for n, m in terms), other)
