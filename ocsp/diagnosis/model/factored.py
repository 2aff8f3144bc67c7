"""A set of diagnoses as a formula over their faults, which may be exponentially smaller.

The formula is a d-DNNF (Darwiche, 2001): the children of a *choice* have no member in common, and
those of a *product* no component. So counting, weighing and finding the n-th member take one pass.
"""

import heapq
import math
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from typing import Any, Final, NamedTuple, TypeVar

from ocsp.diagnosis.model.description import Fault, Faults

T = TypeVar("T")

NO_FAULTS: Final = 0
"""The node whose only member is health: the product of nothing."""


class Node(NamedTuple):
    """A choice, a product, or one fault."""

    is_choice: bool
    children: tuple[int, ...]
    fault: Fault | None = None


class Builder:
    """Makes each node once, after its children. The caller keeps the children disjoint."""

    def __init__(self) -> None:
        self._numbers = {Node(False, ()): NO_FAULTS}

    def fault(self, fault: Fault) -> int:
        return self._numbers.setdefault(Node(False, (), fault), len(self._numbers))

    def product(self, children: Iterable[int]) -> int:
        return self._node(False, tuple(filter(None, children)))

    def choice(self, children: Iterable[int]) -> int:
        return self._node(True, tuple(children))

    def finish(self, root: int) -> "Factored":
        return Factored(list(self._numbers), root)

    def _node(self, is_choice: bool, children: tuple[int, ...]) -> int:
        if len(children) == 1:
            return children[0]
        return self._numbers.setdefault(Node(is_choice, children), len(self._numbers))


class Factored:
    """The members below one node. There is at least one."""

    def __init__(self, nodes: Sequence[Node] | Mapping[int, Node], root: int) -> None:
        reached, stack = {root}, [root]
        while stack:
            new = set(nodes[stack.pop()].children) - reached
            reached |= new
            stack += new
        self._nodes = {number: nodes[number] for number in sorted(reached)}  # children first
        self._root = root
        self._sizes = self._count()
        self.size = self._sizes[root]
        self.faults = sorted(node.fault for node in self._nodes.values() if node.fault)

    @staticmethod
    def of(members: Iterable[Faults]) -> "Factored":
        """These distinct members, in this order."""
        builder = Builder()
        products = [builder.product(map(builder.fault, faults)) for faults in members]
        return builder.finish(builder.choice(products))

    @staticmethod
    def union(sets: Iterable["Factored"]) -> "Factored":
        """Of sets that have no member in common."""
        builder, roots = Builder(), []
        for each in sets:
            numbers: dict[int, int] = {}
            for number, (is_choice, children, fault) in each._nodes.items():
                join = builder.choice if is_choice else builder.product
                numbers[number] = (
                    builder.fault(fault) if fault else join(map(numbers.__getitem__, children))
                )
            roots.append(numbers[each._root])
        return builder.finish(builder.choice(roots))

    def member(self, index: int) -> Faults:
        """Each index from 0 up to `size` gives another."""
        return self._member(index, self._sizes)

    def within(self, allowed: Container[Fault]) -> tuple[int, Iterator[Faults]]:
        """How many members have only these faults, and which."""
        sizes = self._count(allowed)
        return sizes[self._root], (self._member(n, sizes) for n in range(sizes[self._root]))

    def factors(self) -> list["Factored"]:
        """Sets whose product this is, as far as the formula shows it."""
        factors, stack = [], [self._root]
        while stack:
            node = self._nodes[number := stack.pop()]
            if node.is_choice or node.fault:
                factors.append(Factored(self._nodes, number))
            else:
                stack += node.children
        return factors

    def fold(
        self,
        leaf: Callable[[Fault], T],
        choice: Callable[[Iterable[T]], T],
        product: Callable[[Iterable[T]], T],
    ) -> T:
        """The formula's value, where faults, choices and products mean this."""
        values: dict[int, T] = {}
        for number, (is_choice, children, fault) in self._nodes.items():
            below = map(values.__getitem__, children)
            values[number] = leaf(fault) if fault else (choice if is_choice else product)(below)
        return values[self._root]

    def weigh(
        self, odds: Mapping[Fault, Decimal], digits: int = 28
    ) -> tuple[Decimal, dict[Fault, Decimal]]:
        """The sum over the members of the product of their faults' odds, and each fault's share.

        Decimals have the range for any number of members and any priors, which floats do not.
        """
        with localcontext(arithmetic(digits)):
            totals: dict[int, Any] = {}
            for number, (is_choice, children, fault) in self._nodes.items():
                below = map(totals.__getitem__, children)
                totals[number] = odds[fault] if fault else (sum if is_choice else math.prod)(below)
            flows = dict.fromkeys(self._nodes, Decimal(0)) | {self._root: Decimal(1)}
            for number, (is_choice, children, _) in reversed(self._nodes.items()):
                flow = flows[number]
                for child in children:
                    flows[child] += flow * totals[child] / totals[number] if is_choice else flow
        shares = {node.fault: flows[number] for number, node in self._nodes.items() if node.fault}
        return Decimal(totals[self._root]), shares

    def best_first(self, weights: Mapping[Fault, int]) -> Iterator[Faults]:
        """The members by the sum of their faults' weights, by A* with an exact estimate."""
        least: dict[int, int] = {}
        for number, (is_choice, children, fault) in self._nodes.items():
            below = map(least.__getitem__, children)
            least[number] = weights[fault] if fault else min(below) if is_choice else sum(below)
        # Among equals the latest entry goes first, so that each member is finished at once.
        queue: list[tuple[int, int, tuple[int, ...], Faults]] = [(0, 0, (self._root,), ())]
        age = 0
        while queue:
            excess, _, pending, faults = heapq.heappop(queue)
            while pending and not (node := self._nodes[pending[0]]).is_choice:
                pending = node.children + pending[1:]
                faults += (node.fault,) if node.fault else ()
            if not pending:
                yield tuple(sorted(faults))
                continue
            for child in reversed(node.children):
                age -= 1
                more = least[child] - least[pending[0]]
                heapq.heappush(queue, (excess + more, age, (child, *pending[1:]), faults))

    def _count(self, allowed: Container[Fault] | None = None) -> dict[int, int]:
        sizes: dict[int, int] = {}
        for number, (is_choice, children, fault) in self._nodes.items():
            if fault:
                sizes[number] = int(allowed is None or fault in allowed)
            else:
                below = map(sizes.__getitem__, children)
                sizes[number] = sum(below) if is_choice else math.prod(below)
        return sizes

    def _member(self, index: int, sizes: Mapping[int, int]) -> Faults:
        faults, stack = [], [(self._root, index)]
        while stack:
            number, index = stack.pop()
            is_choice, children, fault = self._nodes[number]
            if fault:
                faults.append(fault)
            for child in children:
                if not is_choice:
                    index, digit = divmod(index, sizes[child])
                    stack.append((child, digit))
                elif index < sizes[child]:
                    stack.append((child, index))
                    break
                else:
                    index -= sizes[child]
        return tuple(sorted(faults))


def arithmetic(digits: int = 28) -> Context:
    """A context in which nothing overflows, whatever the user's is."""
    return Context(prec=digits, Emin=MIN_EMIN, Emax=MAX_EMAX, traps=[])
