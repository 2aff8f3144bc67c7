"""Sums of sums as plain linear forms, and the bounds that follow from those."""

from collections.abc import Callable, Collection, Container, Iterator, Sequence
from functools import cached_property
from itertools import chain
from operator import attrgetter
from typing import Any, NamedTuple, TypeAlias

from ocsp.model.graph import children_of, walk

Interval: TypeAlias = tuple[int, int]

# Multiplying out a running total in each of its uses would take quadratic time and space. So a
# sum of more than so many terms, inside more than so many others, stays a term of its own.
_FEW_TERMS = 16
_FEW_USES = 32


class Flat(NamedTuple):
    """Each term occurs once, in the order of writing. Its factor may have cancelled to 0."""

    factors: dict[Any, int]
    constant: int


class Sum:
    """What this module knows of a `Linear`."""

    factors: Sequence[int]
    terms: Sequence[Any]
    constant: int

    @cached_property
    def flat(self) -> Flat:
        """The same sum, with no term that is a sum itself."""
        return flattened(self)


def flattened(root: Sum, kept: Container[Sum] = ()) -> Flat:
    """Multiply out the sums within a sum, except for those `kept`."""
    if not any(isinstance(term, Sum) for term in root.terms) and len(set(root.terms)) == len(
        root.terms
    ):
        return Flat(dict(zip(root.terms, root.factors)), root.constant)

    def is_open(node: object) -> bool:
        return isinstance(node, Sum) and (node is root or node not in kept)

    order: list[Any] = walk([root], lambda node: node.terms if is_open(node) else ())
    factors = dict.fromkeys(order, 0)
    factors[root], constant = 1, 0
    for node in filter(is_open, reversed(order)):
        outer = factors.pop(node)
        constant += outer * node.constant
        for inner, term in zip(node.factors, node.terms):
            factors[term] += outer * inner
    return Flat(factors, constant)


class Sums:
    """The flat forms of all the sums under some roots, with subtotals kept as terms."""

    def __init__(
        self, roots: Collection[Any] = (), children: Callable[[Any], Any] = children_of
    ) -> None:
        order = walk(roots, children)
        # The sums that are needed as a whole, and not just as a part of another.
        uses = (child for node in order if not isinstance(node, Sum) for child in children(node))
        self._whole = {node: None for node in chain(roots, uses) if isinstance(node, Sum)}
        self._subtotals = _subtotals([n for n in order if isinstance(n, Sum)], self._whole)
        self._forms: dict[Sum, Flat] = {}

    def __getitem__(self, linear: Sum) -> Flat:
        """Of any sum, also one that was made later."""
        if linear not in self._forms:
            self._forms[linear] = flattened(linear, self._subtotals)
        return self._forms[linear]

    def __iter__(self) -> Iterator[Flat]:
        return map(self.__getitem__, self._whole | dict.fromkeys(self._subtotals))


def _subtotals(order: Sequence[Sum], whole: Container[Sum]) -> set[Sum]:
    """The sums to keep as terms. In `order`, each comes after those that it contains."""
    lengths: dict[Sum, int] = {}
    for node in order:
        lengths[node] = min(sum(lengths.get(term, 1) for term in node.terms), _FEW_TERMS + 1)
    long = {node for node, length in lengths.items() if length > _FEW_TERMS}
    kept: set[Sum] = set()
    users: dict[Sum, frozenset[Sum]] = {}  # the sums that one would be multiplied out in
    for node in filter(long.__contains__, reversed(order)):
        own = users.pop(node, frozenset())
        if len(own) > _FEW_USES:
            kept.add(node)
            own = frozenset([node])
        elif node in whole:
            own |= {node}
        for term in filter(long.__contains__, node.terms):
            if len(others := users.get(term, frozenset())) <= _FEW_USES:
                users[term] = others | own if others else own
    return kept


def bounds_of(roots: Collection[Any]) -> dict[Any, Interval]:
    """Limits on the values of expressions, by interval arithmetic on their flattened sums."""
    sums = Sums(roots, attrgetter("bounded_by"))
    bounds: dict[Any, Interval] = {}
    for node in walk(roots, lambda n: sums[n].factors if isinstance(n, Sum) else n.bounded_by):
        if isinstance(node, Sum):
            bounds[node] = _extent(sums[node], bounds)
        else:
            bounds[node] = node.limits([bounds[operand] for operand in node.bounded_by])
    return bounds


def _extent(form: Flat, bounds: dict[Any, Interval]) -> Interval:
    low = high = form.constant
    for term, factor in form.factors.items():
        least, most = bounds[term] if factor > 0 else bounds[term][::-1]
        low, high = low + factor * least, high + factor * most
    return low, high
