"""The best solutions in order, by Lawler's method: what is left around an answer is a few boxes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from heapq import heappop, heappush
from itertools import count

from ocsp.intervals.building import ScaledGraph
from ocsp.model.sums import Interval
from ocsp.model.tables import Ints
from ocsp.runtime.bounds import Bounds, Weight


def best_first(
    built: ScaledGraph,
    over: Sequence[int],
    limit: Weight,
    close: Callable[[ScaledGraph, Bounds], None],
) -> Iterator[tuple[int, Ints]]:
    """The best for each assignment to `over`, with its weight, which is under `limit`.

    A box is searched only for what beats the best answer that is waiting. If it has nothing so
    good, it goes back with that bound.
    """
    serial = count()
    unsearched = [(built.offset, next(serial), {x: built.graph.limits(x) for x in over})]
    waiting: list[tuple[int, int, Mapping[int, Interval], Ints]] = []
    while unsearched or waiting:
        ceiling = waiting[0][0] if waiting else limit
        if waiting and (not unsearched or unsearched[0][0] >= ceiling):
            weight, _, answered, values = heappop(waiting)
            yield weight, values
            for rest in _around(answered, values.tolist()):
                heappush(unsearched, (weight, next(serial), rest))
            continue
        _, _, box = heappop(unsearched)
        graph = built.graph.copy()
        for x, (low, high) in box.items():
            graph.require((x, 1, 0), low, high)
        close(ScaledGraph(graph, built.offset), bounds := Bounds(ceiling))
        if bounds.best is not None:
            heappush(waiting, (bounds.ceiling, next(serial), box, bounds.best))
        elif waiting:
            heappush(unsearched, (ceiling, next(serial), box))


def _around(box: Mapping[int, Interval], values: Sequence[int]) -> Iterator[dict[int, Interval]]:
    """Disjoint boxes that hold all of this one but for one point."""
    rest = dict(box)
    for x, (low, high) in box.items():
        for side in ((low, values[x] - 1), (values[x] + 1, high)):
            if side[0] <= side[1]:
                yield rest | {x: side}
        rest[x] = values[x], values[x]
