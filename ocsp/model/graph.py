"""Expressions form a graph in which nodes are shared, and which may be of any depth.

Whatever reads that graph goes through `walk`, which visits each node once and never recurses.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import is_dataclass
from operator import attrgetter
from typing import Any, NamedTuple, TypeVar

T = TypeVar("T")

children_of: Callable[[Any], Iterable[Any]] = attrgetter("children")


class Node:
    """Immutable, and hashed by identity.

    A node with children is a dataclass, each of whose children is a field or lies in a field
    that is a tuple of nodes. That is all that `rebuilt` and pickling need to know. It is no `ABC`,
    since those make `isinstance` several times slower.
    """

    __slots__ = ()

    @property
    @abstractmethod
    def children(self) -> Sequence[Any]:
        """The expressions that it is made of."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpack_one, (Packed.of([self]),)


def walk(
    roots: Iterable[T],
    children: Callable[[T], Iterable[T]] = children_of,
    skipping: Container[T] = (),
) -> list[T]:
    """All nodes under the roots, each once and after its children, from left to right."""
    order: list[T] = []
    met: set[T] = set()
    path: list[T] = []
    untried: list[Iterator[T]] = [iter(roots)]
    while untried:
        for node in untried[-1]:
            if node not in met and node not in skipping:
                met.add(node)
                if below := children(node):
                    path.append(node)
                    untried.append(iter(below))
                    break
                order.append(node)
        else:
            untried.pop()
            if path:
                order.append(path.pop())
    return order


def rebuilt(node: T, replace: Callable[[Any], Any]) -> T:
    """The node with each of its children replaced."""
    return type(node)(*_arguments(node, Node, replace))


class _Place(int):
    """Stands for the node at that place of a `Packed` graph."""


class Packed(NamedTuple):
    """A graph as a flat list, on which pickle and `copy.deepcopy` do not recurse."""

    records: list[tuple[Any, Any]]
    """Each node's class and arguments or, for a leaf, None and the leaf itself."""
    roots: list[int]

    @classmethod
    def of(cls, roots: Sequence[Any]) -> Packed:
        """Roots that are no nodes are kept as they are."""
        order = walk(roots, lambda node: node.children if isinstance(node, Node) else ())
        place = {node: _Place(index) for index, node in enumerate(order)}.__getitem__
        records = [
            (type(node), _arguments(node, Node, place))
            if isinstance(node, Node) and is_dataclass(node)
            else (None, node)
            for node in order
        ]
        return cls(records, list(map(place, roots)))

    def unpack(self) -> list[Any]:
        nodes: list[Any] = []
        for kind, content in self.records:
            if kind is not None:
                content = kind(*(_changed(field, _Place, nodes.__getitem__) for field in content))
            nodes.append(content)
        return [nodes[place] for place in self.roots]


def _unpack_one(packed: Packed) -> Any:
    return packed.unpack()[0]


def _arguments(node: Any, kind: type, change: Callable[[Any], Any]) -> list[Any]:
    return [_changed(getattr(node, name), kind, change) for name in node.__match_args__]


def _changed(field: Any, kind: type, change: Callable[[Any], Any]) -> Any:
    if type(field) is tuple and field and isinstance(field[0], kind):
        return tuple(map(change, field))
    return change(field) if isinstance(field, kind) else field
