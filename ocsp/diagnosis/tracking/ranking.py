"""The models of an unrolling by weight, the lightest first.

Conflict-directed A* finds *outlines*, the present modes and the held stints, by the objective's
lower bound. The best timing of each is then sought on its own, and waits in a queue for its turn.
"""

import copy
import heapq
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Final

from ocsp.astar.search import ConflictDirectedSearch
from ocsp.diagnosis.tracking.objective import Objective, Stint
from ocsp.diagnosis.tracking.onsets import farthest
from ocsp.diagnosis.tracking.scores import Order
from ocsp.diagnosis.tracking.unrolling import Unrolling
from ocsp.runtime.bounds import Bounds, Weight
from ocsp.runtime.settings import Settings
from ocsp.sat.oracle import Model, Oracle

LISTING: Final = Settings(disabled=frozenset(["at_most_one", "splitting"])).keeping_all_solutions()
"""Splitting would queue plateaus that differ only in their timing, which one exclusion removes."""


@dataclass(order=True)
class _Timed:
    """The best of an outline, when so many answers had been given and excluded."""

    weight: int
    answers: int
    outline: list[int]
    model: Model = field(compare=False)


class Ranking:
    def __init__(self, unrolling: Unrolling, oracle: Oracle, order: Order) -> None:
        self._unrolling, self._oracle = unrolling, oracle
        objective = Objective(unrolling, order)
        self._weights, self._stints = objective.weights, objective.stints
        self._hints: dict[tuple[int, int], int] = {}

    def models(self, ceiling: Callable[[], Weight]) -> Iterator[tuple[int, Model]]:
        """Those under the ceiling. The caller must exclude each before it asks for the next."""
        oracle, queue, answers = self._oracle, list[_Timed](), 0
        is_new = [oracle.cnf.new()] if self._stints else []
        search = ConflictDirectedSearch(oracle, self._weights, LISTING, fixed=is_new)
        while True:
            search.best(bounds := Bounds(min(ceiling(), queue[0].weight) if queue else ceiling()))
            if (model := bounds.best) is not None and not self._held(model):
                yield bounds.ceiling, model
                answers += 1
                continue
            if model is not None:
                outline = self._outline(model)
                oracle.cnf.exclusions.add([-literal for literal in (*is_new, *outline)])
                found = self._timed(outline, model, bounds.ceiling)
            elif not queue or queue[0].weight >= ceiling():
                return
            else:
                first = heapq.heappop(queue)
                outline = first.outline
                if first.answers == answers:
                    yield first.weight, first.model
                    answers += 1
                found = self._again(first)
            if found:
                heapq.heappush(queue, _Timed(found[0], answers, outline, found[1]))

    def _held(self, model: Model) -> list[Stint]:
        return [stint for stint in self._stints if _is_true(model, stint.is_held)]

    def _outline(self, model: Model) -> list[int]:
        template = self._unrolling.template
        modes = self._unrolling.at(-1, [literal for each in template.modes for literal in each])
        held = (stint.is_held for stint in self._stints)
        present = (literal for literal in modes if _is_true(model, literal))
        return [*present, *(n if _is_true(model, n) else -n for n in held)]

    def _unpaid(self, model: Model) -> list[int]:
        """Assumptions under which the weights come to no more than in the model."""
        return [-literal for literal in self._weights.weights if not _is_true(model, literal)]

    def _again(self, entry: _Timed) -> tuple[int, Model] | None:
        """Its best, now that more is excluded."""
        oracle, model = self._oracle, entry.model
        saved = [n for stint in self._held(model) for n in stint.literals if _is_true(model, n)]
        if not oracle.check(entry.outline):
            return None
        if oracle.check([*entry.outline, *saved, *self._unpaid(model)]):
            return entry.weight, oracle.model()
        return self._timed(entry.outline, model)

    def _timed(
        self, outline: list[int], model: Model, bound: int | None = None
    ) -> tuple[int, Model] | None:
        """The best of an outline. If `bound` is given, the model has those weights, and no other
        has less. Mostly each fault can then begin as early as it could at all."""
        oracle, forgone, savings = self._oracle, 0, dict[int, int]()
        for stint in self._held(model):
            possible = self._possible(outline, stint, model if bound is not None else None)
            forgone += sum(stint.savings) - sum(stint.savings[possible])
            for literal, saving in zip(stint.literals[possible], stint.savings[possible]):
                savings |= {literal: savings.get(literal, 0) + saving} if saving else {}
        if bound is not None and oracle.check([*outline, *savings, *self._unpaid(model)]):
            return bound + forgone, oracle.model()
        oracle.run.stats["timings"] += 1
        weights = copy.copy(self._weights)
        weights.constant, weights.weights = weights.constant + forgone, dict(weights.weights)
        for literal, saving in savings.items():
            weights.add(-literal, saving)
        ConflictDirectedSearch(oracle, weights, LISTING, fixed=outline).best(bounds := Bounds())
        return None if bounds.best is None else (bounds.ceiling, bounds.best)

    def _possible(self, outline: list[int], stint: Stint, model: Model | None) -> slice:
        """The steps outside which the mode cannot be held. Any model given has the outline."""
        literals, last = stint.literals, len(stint.literals) - 1
        places = [p for p, n in enumerate(literals) if model is not None and _is_true(model, n)]
        is_held = partial(self._is_any, outline)
        ends = []
        for end, start, reaches in (
            (0, min(places, default=last), lambda place: is_held(literals[: place + 1])),
            (last, max(places, default=0), lambda place: is_held(literals[place:])),
        ):
            key = (stint.is_held, end)
            ends.append(farthest(reaches, start, end, self._hints.get(key, end)))
            self._hints[key] = ends[-1]
        return slice(ends[0], ends[1] + 1)

    def _is_any(self, outline: list[int], literals: Sequence[int]) -> bool:
        cnf = self._oracle.cnf
        cnf.definitions.add((-(asked := cnf.new()), *literals))
        verdict = self._oracle.check([*outline, asked])
        cnf.exclusions.add((-asked,))
        return bool(verdict)


def _is_true(model: Model, literal: int) -> bool:
    return bool(model.item(abs(literal))) == (literal > 0)
