"""All lightest solutions of some cost tables, in factored form, by bucket elimination.

The pass up is Dechter's (1999). The pass down visits only the cells that lie on a lightest
solution, and those are the nodes of the formula.
"""

import heapq
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from operator import itemgetter
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ocsp.diagnosis.model.factored import NO_FAULTS, Builder, Factored
from ocsp.runtime.run import Run

Cell: TypeAlias = tuple[int, ...]

MOST_CELLS = 1 << 24  # in all tables together

# In the units of `Run.spend`.
_PER_CELL = 2
_PER_VISIT = 3000


class Table(NamedTuple):
    """A weight for each assignment to a scope. Where it is positive, a component has a fault."""

    scope: Sequence[int]
    weights: NDArray[Any]
    component: int = -1
    modes: Callable[[Cell], Sequence[int]] = lambda cell: ()
    """Those that the component may have at that weight."""


@dataclass(eq=False)
class _Bucket:
    scope: list[int]
    """The variables that outlive it, in the order of elimination from the last, then its own."""
    tables: list[Table] = field(default_factory=list)
    children: list["_Bucket"] = field(default_factory=list)
    weights: NDArray[Any] = field(init=False)
    least: NDArray[Any] = field(init=False)
    nodes: dict[Cell, int] = field(default_factory=dict)
    """For the cells of `least` that lie on a lightest solution and have a fault below."""
    cells: dict[Cell, list[Cell]] = field(default_factory=dict)
    """For each of those, the cells of `weights` that attain it."""


def lightest(
    tables: Sequence[Table], sizes: Mapping[int, int], weight: int, run: Run
) -> Factored | None:
    """The faults of the solutions, or None if the tables are too entangled.

    No two solutions may have the same faults. `weight` is the least, and no cell may exceed it by
    more than 1. Variables that are not in `sizes` have two values.
    """
    buckets = _buckets(tables, sizes, run)
    if buckets is None:
        return None
    kind = np.min_scalar_type((weight + 1) * (len(tables) + 1))
    for bucket in buckets:
        cells = math.prod(sizes.get(variable, 2) for variable in bucket.scope)
        run.spend(_PER_CELL * cells * (len(bucket.tables) + len(bucket.children)))
        _add_up(bucket, sizes, kind)
    root = buckets[-1]
    assert root.least == weight, "the tables and the oracle agree on the least weight"
    root.cells[()] = []
    for bucket in reversed(buckets):
        _mark(bucket, run)
    builder = Builder()
    for bucket in buckets:
        _build(bucket, builder, run)
    return builder.finish(root.nodes[()])


def _buckets(tables: Sequence[Table], sizes: Mapping[int, int], run: Run) -> list[_Bucket] | None:
    """In the order of elimination, and then a root with a variable of one value."""
    order, cells = {}, 0
    for variable, neighbours in _min_fill([table.scope for table in tables], run):
        order[variable] = neighbours
        cells += math.prod(sizes.get(other, 2) for other in (variable, *neighbours))
        if cells > MOST_CELLS:
            return None
    place = {variable: index for index, variable in enumerate(order)}
    buckets = [
        _Bucket([*sorted(neighbours, key=place.__getitem__, reverse=True), variable])
        for variable, neighbours in order.items()
    ]
    root = _Bucket([])
    for bucket in buckets:
        parent = buckets[place[bucket.scope[-2]]] if len(bucket.scope) > 1 else root
        parent.children.append(bucket)
    for table in tables:
        home = buckets[min(map(place.__getitem__, table.scope))] if table.scope else root
        home.tables.append(table)
    return [*buckets, root]


def _min_fill(scopes: Sequence[Sequence[int]], run: Run) -> Iterator[tuple[int, set[int]]]:
    """Each variable with its neighbours when it is eliminated. Scores are renewed only nearby."""
    graph: dict[int, set[int]] = {}
    for scope in scopes:
        for variable in scope:
            graph.setdefault(variable, set()).update(scope)

    def score(variable: int) -> tuple[int, int, int]:
        near = graph[variable]
        return sum([len(near - graph[other]) for other in near]), len(near), variable

    scores = {variable: score(variable) for variable in graph}
    queue = sorted(scores.values())
    while queue:
        entry = heapq.heappop(queue)
        if scores.get(variable := entry[2]) != entry:
            continue
        run.check()
        del scores[variable]
        neighbours = graph.pop(variable) - {variable}
        yield variable, neighbours
        for other in neighbours:
            graph[other] |= neighbours
            graph[other].remove(variable)
        for other in neighbours:
            scores[other] = score(other)
            heapq.heappush(queue, scores[other])


def _add_up(bucket: _Bucket, sizes: Mapping[int, int], kind: np.dtype[Any]) -> None:
    scope = bucket.scope
    total = np.zeros([sizes.get(variable, 2) for variable in scope] or 1, kind)
    addends = [(table.scope, table.weights.astype(kind)) for table in bucket.tables]
    for own, weights in addends + [(child.scope[:-1], child.least) for child in bucket.children]:
        axes = [own.index(variable) for variable in scope if variable in own]
        spread = tuple([slice(None) if variable in own else None for variable in scope])
        total += weights.transpose(axes)[spread]
    # NumPy is slow to reduce a short last axis.
    least = total[..., 0].copy()
    for value in range(1, total.shape[-1]):
        np.minimum(least, total[..., value], out=least)
    bucket.weights, bucket.least = total, least


def _mark(bucket: _Bucket, run: Run) -> None:
    """From the cells that the parent needs, find those that the children must supply."""
    run.spend(_PER_VISIT * len(bucket.cells) * (1 + len(bucket.children)))
    for outer, cells in bucket.cells.items():
        row = bucket.weights[outer].tolist()
        least = min(row)
        cells += [(*outer, value) for value, weight in enumerate(row) if weight == least]
    for child in bucket.children:
        project = _projection(bucket.scope, child.scope[:-1])
        needed = dict.fromkeys([project(cell) for cells in bucket.cells.values() for cell in cells])
        child.cells = {cell: [] for cell in needed if child.least[cell]}


def _build(bucket: _Bucket, builder: Builder, run: Run) -> None:
    run.check()
    if not bucket.cells:
        return
    tables = [(table, _projection(bucket.scope, table.scope)) for table in bucket.tables]
    children = [(c.nodes, _projection(bucket.scope, c.scope[:-1])) for c in bucket.children]

    def node(cell: Cell) -> int:
        factors = [nodes.get(project(cell), NO_FAULTS) for nodes, project in children]
        for table, project in tables:
            if table.weights[own := project(cell)]:
                faults = [builder.fault((table.component, mode)) for mode in table.modes(own)]
                factors.append(builder.choice(faults))
        return builder.product(factors)

    bucket.nodes = {outer: builder.choice(map(node, each)) for outer, each in bucket.cells.items()}


def _projection(scope: Sequence[int], onto: Sequence[int]) -> Callable[[Cell], Cell]:
    places = [scope.index(variable) for variable in onto]
    if len(places) > 1:
        return itemgetter(*places)
    return itemgetter(slice(places[0], places[0] + 1) if places else slice(0))
