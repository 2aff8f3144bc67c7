"""When faults may have begun: the trajectories that differ from one only in that."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from functools import partial

import numpy as np

from ocsp.diagnosis.tracking.histories import History, Move
from ocsp.diagnosis.tracking.unrolling import Unrolling
from ocsp.encodings.cnf import TRUE
from ocsp.sat.oracle import Model, Oracle


def holding(unrolling: Unrolling, history: History, floating: Collection[int] = ()) -> list[int]:
    """Assumptions under which modes are as in the history, and no other readings are wrong.

    The present faults of the `floating` components may begin in any step.
    """
    template, first, places = unrolling.template, unrolling.course.first, len(unrolling.course.rows)
    moves: dict[int, list[Move]] = defaultdict(list)
    for move in history.moves:
        moves[move.component].append(move)
    misread = {(step - first, signal) for step, signal in history.misreadings}
    literals = [literal for key, literal in unrolling.doubts.items() if key not in misread]
    literals += unrolling.at(places - 1, template.in_modes(history.faults))
    for component in sorted({*template.chains.lively, *moves}):
        modes = np.zeros(places, dtype=np.int64)
        modes[:] = moves[component][0].source if moves[component] else 0
        for move in moves[component]:
            modes[max(0, move.step - first) :] = move.target
        held = places
        if component in floating:
            held = _earliest_place(moves[component], first)
            if not template.chains[component].is_plain:
                literals += _once(unrolling, moves[component][-1], range(held, places))
        literals += [unrolling.mode(p, component, m) for p, m in enumerate(modes[:held].tolist())]
    return [literal for literal in dict.fromkeys(literals) if literal != TRUE]


def recent_onsets(history: History, first: int) -> dict[int, Move]:
    """For each present fault that began from that step on, the move with which it did."""
    return {
        c: move for c, move in history.last_moves().items() if move.target and move.step >= first
    }


def _earliest_place(moves: list[Move], first: int) -> int:
    """For a component's last move, if the others stay where they are."""
    return max(0, moves[-2].step + 1 - first) if moves[1:] else 0


def _once(unrolling: Unrolling, move: Move, places: range) -> Iterable[int]:
    """Assumptions under which the component makes no other move in those places."""
    template, ends = unrolling.template, (move.source, move.target)
    barred = [n for mode, n in enumerate(template.modes[move.component]) if mode not in ends]
    barred += template.moving(move.component, move.target, move.source)
    return [-literal for place in places for literal in unrolling.at(place, barred)]


class Onsets:
    def __init__(self, unrolling: Unrolling, oracle: Oracle) -> None:
        self._unrolling, self._oracle = unrolling, oracle
        self._hints: dict[int | None, tuple[int, int]] = {None: (0, 0)}
        """Each component's span before, and the latest of all. Rivals mostly share them."""

    def spans(self, history: History, selector: int) -> dict[int, tuple[int, int]]:
        """The first and the last step for each onset, while the other onsets may shift too."""
        unrolling, first = self._unrolling, self._unrolling.course.first
        onsets, spans = recent_onsets(history, first), dict(history.spans)
        held = [selector, *holding(unrolling, history, onsets)] if onsets else []
        for component, move in onsets.items():
            place, last = move.step - first, len(unrolling.course.rows) - 1
            soonest = _earliest_place([m for m in history.moves if m.component == component], first)
            by, not_before = (partial(f, held, move) for f in (self._is_by, self._is_not_before))
            early, late = self._hints.get(component, self._hints[None])
            early, late = (
                farthest(by, place, soonest, early),
                farthest(not_before, place, last, late),
            )
            self._hints[component] = self._hints[None] = (early, late)
            spans[component] = (first + early, first + late)
        return spans

    def postponed(self, history: History, selector: int) -> Model | None:
        """A model in which the faults whose time does not bear on the score begin as late as they
        can, one after the other. None if they do so already. The history has its spans."""
        unrolling, first = self._unrolling, self._unrolling.course.first
        chains = unrolling.template.chains
        free = {
            component: move
            for component, move in sorted(recent_onsets(history, first).items())
            if chains[component].is_timeless(move.source, move.target)
        }
        if all(move.step == history.spans[component][1] for component, move in free.items()):
            return None
        held = [selector, *holding(unrolling, history, free)]
        for component, move in free.items():
            place = history.spans[component][1] - first
            if len(free) > 1:
                place = farthest(partial(self._is_not_before, held, move), 0, place, place)
            if place:
                held.append(-unrolling.mode(place - 1, component, move.target))
        return self._oracle.model() if self._oracle.check(held) else None

    def _is_by(self, held: list[int], move: Move, place: int) -> bool:
        begun = self._unrolling.mode(place, move.component, move.target)
        return bool(self._oracle.check([*held, begun]))

    def _is_not_before(self, held: list[int], move: Move, place: int) -> bool:
        begun = self._unrolling.mode(place - 1, move.component, move.target)
        return bool(self._oracle.check([*held, -begun]))


def farthest(holds: Callable[[int], bool], start: int, end: int, hint: int) -> int:
    """How far from `start` towards `end` something holds that does at `start`, and fails for good.

    It tries the hint and its neighbour, then the start's, and then bisects.
    """
    way = 1 if end >= start else -1
    good, bad = 0, (end - start) * way + 1
    guesses = [1, (hint - start) * way + 1, (hint - start) * way]
    while bad - good > 1:
        distance = guesses.pop() if guesses else (good + bad) // 2
        if good < distance < bad:
            good, bad = (distance, bad) if holds(start + way * distance) else (good, distance)
    return start + way * good
