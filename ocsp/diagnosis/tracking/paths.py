"""Paths through a trellis in order, by A* with the Viterbi algorithm's weights as its estimate.

Paths that meet in a node merge unless their *tags* differ, so the tags say what is listed.
"""

import heapq
import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cache, partial
from itertools import count
from typing import Any, TypeAlias

from ocsp.diagnosis.model.description import Faults
from ocsp.diagnosis.tracking.histories import Frame, History
from ocsp.diagnosis.tracking.trellis import Edge, Trellis, Ways
from ocsp.runtime.bounds import Weight

Lacks: TypeAlias = tuple[frozenset[Hashable] | None, ...]
"""For each of some histories, those of its ways that a path has yet to take. None if it has missed
one of its misreadings."""


def trajectories(trellis: Trellis) -> Iterator[History]:
    """All that differ in their origin, or in some mode in some step."""
    tags: dict[tuple[int, Faults], int] = {}
    first, listed = len(trellis.starts), set()

    def extended(tag: int, _: int, edge: Edge) -> int:
        return tags.setdefault((tag, edge.frame.faults), first + len(tags))

    for tag, _, replay in _paths(trellis, range(first), extended, lambda: math.inf):
        if tag not in listed:
            listed.add(tag)
            yield replay()[0]


def present_states(
    trellis: Trellis, minimal: bool, ceiling: Callable[[], Weight]
) -> Iterator[tuple[History, int]]:
    """The best for each last mode assignment, with the index of its origin. If `minimal`, the best
    that none before it covers."""
    first, listed, watched = trellis.course.first, dict[Faults, History](), list[History]()
    while True:
        # Tags follow only those that have been seen to cover a path. Each new one is a new start.
        lacks = tuple(frozenset(e for e in each.excuses(first) if len(e) > 2) for each in watched)
        tags = [lacks] * len(trellis.starts)
        for tag, faults, replay in _paths(trellis, tags, _watching(watched, first), ceiling):
            within = [each for each in listed.values() if minimal and {*each.faults} <= {*faults}]
            lacking = {id(each): lack for each, lack in zip(watched, tag)}
            if faults in listed or any(lacking.get(id(each)) == frozenset() for each in within):
                continue
            history, origin = replay()
            if covering := [each for each in within if each.covers(history, first)]:
                if all(each.excuses(first) for each in covering):
                    watched += covering
                    break
                continue
            listed[faults] = history
            yield history, origin
        else:
            return


def _watching(watched: Sequence[History], first: int) -> Callable[[Lacks, int, Edge], Lacks]:
    misread: dict[int, list[set[int]]] = {}
    for index, history in enumerate(watched):
        for step, signal in history.misreadings:
            misread.setdefault(step - first, [set() for _ in watched])[index].add(signal)

    @cache
    def taking(tag: Lacks, ways: Ways) -> Lacks:
        return tuple(lack and lack - ways for lack in tag)

    def extended(tag: Lacks, place: int, edge: Edge) -> Lacks:
        if place in misread:
            tag = tuple(lack if s <= edge.misread else None for lack, s in zip(tag, misread[place]))
        return taking(tag, edge.ways) if edge.ways else tag

    return extended


def _paths(
    trellis: Trellis,
    tags: Sequence[Any],
    extended: Callable[[Any, int, Edge], Any],
    ceiling: Callable[[], Weight],
) -> Iterator[tuple[Any, Faults, Callable[[], tuple[History, int]]]]:
    """For each tag and last node the best path: its tag, its faults, and a way to its history.

    A *trail* is the index of an origin, or else a trail and the frame that follows it.
    """
    course, rests, serial = trellis.course, trellis.rests, count()
    queue: list[tuple[Any, ...]] = []
    least: dict[Hashable, int] = {}

    def offer(weight: int, place: int, node: int, tag: Any, trail: Any) -> None:
        if weight < least.get(key := (place, node, tag), math.inf):
            least[key] = weight
            estimate = weight + rests[place][node]
            heapq.heappush(queue, (estimate, -place, next(serial), weight, key, trail))

    def replayed(weight: int, trail: Any) -> tuple[History, int]:
        frames: list[Frame] = []
        while not isinstance(trail, int):
            trail, frame = trail
            frames.append(frame)
        origin = course.origins[trail]
        history = trellis.checker.replay(origin, course.is_loose, course.rows, frames[::-1])
        if trellis.order.weight(history.score) != weight:
            raise AssertionError("internal error: a trajectory has another score than claimed")
        return history, trail

    for index, (origin, node, tag) in enumerate(zip(course.origins, trellis.starts, tags)):
        offer(trellis.order.weight(origin.score), 0, node, tag, index)
    limit = ceiling()
    while queue and queue[0][0] < limit:
        trellis.run.check()
        *_, weight, (place, node, tag), trail = heapq.heappop(queue)
        if weight > least[place, node, tag]:
            continue
        if place == len(course.rows):
            yield tag, trellis.nodes[node].faults, partial(replayed, weight, trail)
            limit = ceiling()
            continue
        rest = rests[place + 1]
        for edge in trellis.edges(place, node):
            if (total := weight + edge.weight) + rest[edge.target] < math.inf:
                offer(
                    total, place + 1, edge.target, extended(tag, place, edge), (trail, edge.frame)
                )
