"""Trajectories in order, best first, by conflict-directed A* over the transitions."""

import math
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from ocsp.diagnosis.model.description import Observation
from ocsp.diagnosis.model.standing import Request
from ocsp.diagnosis.tracking import paths
from ocsp.diagnosis.tracking.checker import TrajectoryChecker
from ocsp.diagnosis.tracking.histories import Course, History
from ocsp.diagnosis.tracking.onsets import Onsets, holding
from ocsp.diagnosis.tracking.ranking import Ranking
from ocsp.diagnosis.tracking.scores import Order, Score
from ocsp.diagnosis.tracking.screening import Screened, screened
from ocsp.diagnosis.tracking.singles import single_faults
from ocsp.diagnosis.tracking.template import Template
from ocsp.diagnosis.tracking.trellis import Trellis
from ocsp.diagnosis.tracking.unrolling import Unrolling
from ocsp.encodings.cnf import FALSE, Cnf
from ocsp.model.tables import Ints
from ocsp.runtime.bounds import Weight
from ocsp.runtime.run import Run
from ocsp.sat.conflicts import minimize
from ocsp.sat.oracle import SAT_SOLVERS, Model, Oracle

_NEGLIGIBLE = Score.of(math.log(1e-4))  # beside the best
_TIE_BUDGET = 10 * 10**9  # for the ties beyond those asked for
_WORK_PER_VALUE = 100  # that is checked


class Unrolled:
    """A course in an oracle."""

    def __init__(self, unrolling: Unrolling, oracle: Oracle, checker: TrajectoryChecker) -> None:
        self.unrolling, self.oracle, self.checker = unrolling, oracle, checker
        self.template, self.course = unrolling.template, unrolling.course
        self._onsets = Onsets(unrolling, oracle)
        self._ways: dict[tuple[int, ...], int] = {}

    def history(self, model: Model) -> History:
        """That of a model. It has passed the checker."""
        course = self.course
        frames = self.unrolling.frames(model, slice(len(course.rows)))
        self.oracle.run.spend(_WORK_PER_VALUE * len(frames) * len(frames[0].values))
        origin = course.origins[self.unrolling.origin(model)]
        return self.checker.replay(origin, course.is_loose, course.rows, frames)

    def best_first(
        self, order: Order, ceiling: Callable[[], Weight]
    ) -> Iterator[tuple[History, int]]:
        """Each with the index of its origin. The caller must exclude it before asking for more."""
        return self.checked(Ranking(self.unrolling, self.oracle, order).models(ceiling), order)

    def checked(
        self, models: Iterable[tuple[int, Model]], order: Order
    ) -> Iterator[tuple[History, int]]:
        for weight, model in models:
            history = self.history(model)
            if order.weight(history.score) != weight:
                raise AssertionError("internal error: a trajectory has another score than claimed")
            yield history, self.unrolling.origin(model)

    def dated(self, history: History, selector: int) -> History:
        """With the span of each onset. Of equally good onsets it has the latest."""
        history = replace(history, spans=self._onsets.spans(history, selector))
        if (model := self._onsets.postponed(history, selector)) is None:
            return history
        later = replace(self.history(model), spans=history.spans)
        return later if later.score == history.score else history

    def exclude_present(self, history: History, with_supersets: bool) -> None:
        """All that end in its modes, and perhaps those that have all its faults and excuses."""
        unrolling, excuses = self.unrolling, history.excuses(self.course.first)
        if with_supersets:
            faults = [unrolling.mode(-1, component, mode) for component, mode in history.faults]
            self.exclude([*faults, *map(self._needs, sorted(excuses))])
        if excuses or not with_supersets:
            self.exclude(unrolling.at(-1, self.template.in_modes(history.faults)))

    def _needs(self, excuse: tuple[int, ...]) -> int:
        """A literal that is true for the trajectories with this excuse."""
        unrolling, cnf = self.unrolling, self.oracle.cnf
        if len(excuse) == 2:
            return -unrolling.doubts[excuse[0] - self.course.first, excuse[1]]
        if excuse not in self._ways:
            made = self._ways[excuse] = cnf.new()
            events = self.template.moving(*excuse)
            for place in range(len(unrolling.names)):
                cnf.definitions.extend([(-event, made) for event in unrolling.at(place, events)])
        return self._ways[excuse]

    def exclude(self, literals: Sequence[int]) -> None:
        self.oracle.cnf.exclusions.add((FALSE, *(-literal for literal in literals)))

    def implied(self, held: Sequence[int], signals: Iterable[int]) -> Observation:
        """The last values of those signals that have only one. The assumptions are consistent."""
        oracle, unrolling, values = self.oracle, self.unrolling, None
        asked = list(held)
        while oracle.check(asked):
            found = unrolling.frames(oracle.model(), slice(-1, None))[0].values.tolist()
            same = signals if values is None else [s for s in values if values[s] == found[s]]
            values = {signal: found[signal] for signal in same}
            differs = oracle.cnf.new()
            literals = unrolling.at(-1, self.template.encoding.settings(values))
            oracle.cnf.definitions.add((-differs, *(-literal for literal in literals)))
            asked = [*held, differs]
        assert values is not None
        return values


@dataclass(frozen=True)
class Plant:
    """A system, ready to be unrolled."""

    template: Template
    checker: TrajectoryChecker

    @contextmanager
    def unrolled(self, course: Course, run: Run, known: Sequence[Ints] = ()) -> Iterator[Unrolled]:
        with Oracle(Cnf(), run, SAT_SOLVERS[0]) as oracle:
            unrolling = Unrolling(self.template, course, oracle.cnf, run, known)
            yield Unrolled(unrolling, oracle, self.checker)

    def trajectories(
        self, course: Course, order: Order, run: Run
    ) -> Generator[History, None, None]:
        """All that differ in some mode in some step."""
        if trellis := Trellis.of(self.template, self.checker, course, order, run):
            yield from paths.trajectories(trellis)
            return
        with self.unrolled(course, run) as unrolled:
            for history, origin in unrolled.best_first(order, lambda: math.inf):
                selector = unrolled.unrolling.selectors[origin]
                doubts = set(unrolled.unrolling.doubts.values())
                modes = holding(unrolled.unrolling, history)
                unrolled.exclude([selector, *(n for n in modes if n not in doubts)])
                yield history

    def clash(self, course: Course, run: Run) -> list[tuple[int, int]]:
        """Of an infeasible course: a minimal set of readings, each a place and a signal."""
        blank = replace(course, rows=({},) * len(course.rows))
        with self.unrolled(blank, run) as unrolled:
            oracle, readings = unrolled.oracle, dict[int, tuple[int, int]]()
            for place, row in enumerate(course.rows):
                for signal, value in self.template.chains.split(row)[0].items():
                    readings[taken := oracle.cnf.new()] = (place, signal)
                    stated = self.template.encoding.readings({signal: value})
                    oracle.cnf.definitions.extend(
                        [(-taken, literal) for literal in unrolled.unrolling.at(place, stated)]
                    )
            if oracle.check(readings):
                raise AssertionError("internal error: the readings can be explained after all")
            return sorted(readings[literal] for literal in minimize(oracle, oracle.conflict()))


class Listing:
    """The leading present states, each by its best trajectory, and those that tie with the last.

    Runners-up may follow them. What is `found` can be read at any time, from any thread.
    """

    def __init__(self, course: Course, request: Request, most_ties: int) -> None:
        self.course, self.request, self._most_ties = course, request, most_ties
        self.found: list[History] = []
        self.is_settled = self._cuts_off = False
        self._most = request.top or math.inf
        """How many were sought."""

    @property
    def is_exhaustive(self) -> bool:
        found = self.found
        if self._cuts_off and found and not self._covers(found[-1], History()):
            return False
        is_calm = bool(found) and self._covers(found[-1], History())  # so it covers all others
        return self.is_settled and (is_calm or len(found) < self._most)

    def find(self, plant: Plant, run: Run) -> None:
        start = run.work
        self._find(plant, run)
        counted = [history.faults for history in self.found]
        if self.is_settled and not self.is_exhaustive and self.request.needs_runners_up(counted):
            self._weigh_runners_up(plant, run, run.work - start)

    def _weigh_runners_up(self, plant: Plant, run: Run, work: int) -> None:
        """Search for a list of the usual length, and keep the whole groups that a budget allows."""
        longer = Listing(
            self.course, replace(self.request, top=self.request.weighed), self._most_ties
        )
        with run.limited(work + self.request.budget(work / len(self.found))) as inner:
            longer._find(plant, inner)
        found = longer.found
        if longer.is_settled:
            self.found, self._most = found, longer._most
        elif found:
            last = self._order.after_ties(found[-1].score)
            whole = [each for each in found if self._order.after_ties(each.score) < last]
            if len(whole) > len(self.found):
                self.found = whole

    def _find(self, plant: Plant, run: Run) -> None:
        description, request = plant.template.chains.description, self.request
        self._order = Order(description, request)
        # Where readings may be wrong, anything is possible, and the far-fetched is hard to rank.
        is_open = bool(description.error_rates and request.top)
        self._cuts_off = is_open and request.by == "probability" and not request.fewest
        with run.limited(math.inf) as run:
            doubles = self._lightest_double(plant)
            if doubles and (singles := screened(plant.template, self.course, run)):
                if not self._extend(plant, run, singles, doubles):
                    return
                if self._ceiling() <= doubles:
                    self.is_settled = True
                    return
            self.is_settled = self._extend(plant, run, None, math.inf)

    def _lightest_double(self, plant: Plant) -> int | None:
        """Below this weight a trajectory has at most one fault, if all chains are plain."""
        chains = plant.template.chains.by_type.values()
        weights = [self._order.weight(score) for chain in chains for score in chain.starts[1:]]
        return 2 * min(weights) if weights and min(weights) > 0 else None

    def _ceiling(self) -> Weight:
        found, request = self.found, self.request
        if found and self._covers(found[-1], History()):
            return -math.inf
        if request.top and len(found) >= request.top:
            return self._order.after_ties(found[request.top - 1].score)
        if found and request.fewest:
            return self._order.with_more_faults(found[0].score)
        if found and self._cuts_off:
            return self._order.weight(found[0].score + _NEGLIGIBLE)
        return math.inf

    def _covers(self, history: History, other: History) -> bool:
        return self.request.minimal and history.covers(other, self.course.first)

    def _extend(self, plant: Plant, run: Run, singles: Screened | None, below: Weight) -> bool:
        """Add all that weigh less than `below` and are wanted. False if the ties are too many."""
        top = self.request.top or math.inf
        with plant.unrolled(self.course, run, singles.known if singles else ()) as unrolled:
            for history in self.found:
                unrolled.exclude_present(history, self.request.minimal)
            ranked = self._ranked(unrolled, singles, lambda: min(below, self._ceiling()))
            for history, origin in ranked:
                self._add(history)
                if len(self.found) <= top:
                    self.found[-1] = unrolled.dated(history, unrolled.unrolling.selectors[origin])
                unrolled.exclude_present(history, self.request.minimal)
                if len(self.found) == top:
                    run.budget = run.work + _TIE_BUDGET
                if len(self.found) > top + self._most_ties:
                    return False
        return True

    def _ranked(
        self, unrolled: Unrolled, singles: Screened | None, ceiling: Callable[[], Weight]
    ) -> Iterator[tuple[History, int]]:
        oracle, run = unrolled.oracle, unrolled.oracle.run
        if singles:
            models = single_faults(
                unrolled.unrolling, oracle, singles.suspects, self._order, ceiling
            )
            return unrolled.checked(models, self._order)
        if trellis := Trellis.of(
            unrolled.template, unrolled.checker, self.course, self._order, run
        ):
            return paths.present_states(trellis, self.request.minimal, ceiling)
        return unrolled.best_first(self._order, ceiling)

    def _add(self, history: History) -> None:
        """Of two that weigh the same, the one with more faults may have come first."""
        weight = self._order.weight(history.score)
        self.found = [
            *(
                each
                for each in self.found
                if len(each.faults) <= len(history.faults)
                or self._order.weight(each.score) != weight
                or not self._covers(history, each)
            ),
            history,
        ]
