"""The constraint that successors form a single tour."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ocsp.model.containers import as_mapping, goes_by_label
from ocsp.model.errors import InputError, shown
from ocsp.model.expressions import (
    Expression,
    Known,
    Relation,
    Values,
    Variable,
    minimum,
    total,
)
from ocsp.model.frames import is_series
from ocsp.model.numbers import as_label
from ocsp.model.printing import Words, joined
from ocsp.model.relations import as_scope
from ocsp.model.selection import Cases, Lookup
from ocsp.model.sums import Interval
from ocsp.model.tables import dense_table


@dataclass(eq=False, repr=False)
class Routing(Expression):
    """Each of the `nodes` has a variable, whose labels are nodes. Inside, nodes go by number."""

    successors: tuple[Variable, ...]
    nodes: tuple[Hashable, ...]
    optional: bool
    """Whether a node that is its own successor is left out."""
    bounded_by = ()

    @property
    def children(self) -> tuple[Variable, ...]:
        return self.successors

    scope = children

    @property
    def expansion(self) -> int:
        return len(self.nodes) ** 2

    @cached_property
    def heads(self) -> list[list[int]]:
        """For each node and each value of its variable, the node that this leads to."""
        number = {node: place for place, node in enumerate(self.nodes)}
        return [[number[label] for label in variable.domain] for variable in self.successors]

    def _stranded(self, known: Known) -> int:
        after = {node: known[variable] for node, variable in zip(self.nodes, self.successors)}
        wanted = [node for node in self.nodes if not self.optional or after[node] != node]
        walked = dict.fromkeys(wanted[:1])
        node = after[wanted[0]] if wanted else None
        while wanted and node not in walked:
            walked[node], node = None, after[node]
        return len(wanted) - len(walked) * (bool(wanted) and node == wanted[0])

    def _counted(self) -> Expression:
        """The same in basic kinds, by following the successors for as many steps as are nodes."""
        count = len(self.nodes)
        after = tuple(
            total(Lookup((variable,), dense_table((len(heads),), heads)))
            for variable, heads in zip(self.successors, self.heads)
        )
        skipped = [head == node for node, head in enumerate(after)] if self.optional else []
        candidates = (node + count * is_skipped for node, is_skipped in enumerate(skipped))
        first = minimum(count - 1, candidates) if self.optional else total(0)
        node, returns = first, []
        for steps in range(1, count + 1):
            node = total(Cases(tuple(node == place for place in range(count)), after))
            returns.append(steps + count * (node != first))
        length = minimum(count + 1, returns)
        wanted = count - total(skipped)
        return wanted - minimum(wanted, length - (count + 1) * (length > count))


class Stranded(Routing):
    """How many nodes are not on a cycle with the first. Those left out do not count at all."""

    def compute(self, known: Known, values: Values) -> int:
        return self._stranded(known)

    def limits(self, bounds: Sequence[Interval]) -> Interval:
        return 0, len(self.nodes)

    def decomposed(self) -> Expression:
        return self._counted()


class Circuit(Routing, Relation):
    """No node is stranded."""

    def compute(self, known: Known, values: Values) -> bool:
        return not self._stranded(known)

    def decomposed(self) -> Relation:
        return self._counted() <= 0

    def degree(self, violations: Sequence[Any]) -> Expression:
        return Stranded(self.successors, self.nodes, self.optional)

    def words(self) -> Words:
        return ["circuit([", *joined(", ", self.successors), "])"]


def circuit(
    successors: Iterable[Variable] | Mapping[Any, Variable], *, optional: bool = False
) -> Relation:
    """The relation that going from each node to its successor makes one tour through all.

    Graded, it charges for each node that is not on a cycle with the first.

    Args:
        successors: A variable for each node, whose labels are nodes. In a sequence the nodes are
            0, 1, 2 and so on; in a mapping they are its keys, and in a Series its labels.
        optional: Whether a node may be its own successor, which leaves it out of the tour.

    Raises:
        InputError: There is no node, a variable repeats, or one has a label that is no node.
    """
    if is_series(successors) and _names_nodes(successors):
        successors = as_mapping("the successors", successors)
    named = isinstance(successors, Mapping)
    variables = as_scope(successors.values() if isinstance(successors, Mapping) else successors)
    nodes = tuple(map(as_label, successors)) if named else tuple(range(len(variables)))
    if not nodes or len(nodes) != len(variables):
        raise InputError("a circuit needs nodes, and one successor for each")
    known = set(nodes)
    for variable in variables:
        for label in variable.domain:
            if label not in known:
                nodes_are = "the mapping's keys" if named else f"0 to {len(nodes) - 1}"
                cause = f"{variable.name} may be {shown(label)}, but the nodes are {nodes_are}"
                raise InputError(cause + "; to name them, give a mapping" * (not named))
    return Circuit(variables, nodes, bool(optional))


def _names_nodes(series: Any) -> bool:
    """Whether its labels are the nodes that its variables speak of, as opposed to its positions."""
    labels = {label for variable in as_scope(series) for label in variable.domain}
    places = range(len(series))
    return not labels <= set(places) or goes_by_label("the successors", series, places)
