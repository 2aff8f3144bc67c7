"""The rows that a tracker keeps, and what stands in for those that it has let go."""

import copy
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ocsp.diagnosis.limits import until_stopped
from ocsp.diagnosis.model.description import Observation
from ocsp.diagnosis.model.standing import Request
from ocsp.diagnosis.tracking.chains import Chains
from ocsp.diagnosis.tracking.checker import TrajectoryChecker
from ocsp.diagnosis.tracking.filtering import Floor, Stepper
from ocsp.diagnosis.tracking.histories import Course, History
from ocsp.diagnosis.tracking.origins import origins_after
from ocsp.diagnosis.tracking.scores import PER_NAT, Order
from ocsp.diagnosis.tracking.search import Listing, Plant
from ocsp.diagnosis.tracking.template import Template
from ocsp.model.errors import LimitReached
from ocsp.runtime.run import INTERRUPT, Run
from ocsp.runtime.supervisor import Supervisor

_MOST_TIES = 4000
_MOST_TIES_AFTER_SLIDING = 20
_DRIFT = round(math.log(2) * PER_NAT)  # that the best may lose before its rivals are sought again


@dataclass(frozen=True)
class Estimate:
    """The leading trajectories after some number of steps."""

    request: Request
    steps: int
    found: Sequence[History] = ()
    is_settled: bool = False
    is_exhaustive: bool = False
    is_approximate: bool = False
    slack: int = 0
    """By how much the best lay above the floor when it was last searched for."""
    clash: Sequence[tuple[int, int, int]] | None = None
    """Readings that nothing explains, each a step, a signal and a value."""
    stopped: str | None = None
    searched_from: int = 0
    """The first step of the window in the latest search."""
    is_intact: bool = True
    """Whether no reading has refuted any of those that the latest search found."""

    def is_intact_at(self, steps: int) -> bool:
        return self.is_intact and self.steps >= steps


class Window:
    """With a size, it holds from that many rows to twice as many, and then *slides* by its size.

    Work runs on another thread and may be abandoned, so it only reads; the caller's thread writes.
    """

    def __init__(
        self, chains: Chains, start: Observation, size: int | None, request: Request
    ) -> None:
        self.chains, self._size, self._request = chains, size, request
        self.setbacks = 0
        """How often the origins were all refuted."""
        self._past = Course((History(state=start),))
        self._rows: list[Observation] = []
        self._floor, self._floors = Floor(chains), list[int]()
        self._is_lossy = False
        """Whether even a trajectory without events may go against rows that were let go."""
        self._estimate: Estimate | None = None
        self._trusted = History()
        """The best of the latest estimate that had any."""
        self._plant: Plant | None = None
        self._stepper: Stepper | None = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_plant": None, "_stepper": None}

    def __copy__(self) -> "Window":
        other = Window.__new__(Window)
        vars(other).update(self.__getstate__(), _rows=[*self._rows], _floors=[*self._floors])
        other._floor = copy.copy(self._floor)
        return other

    @property
    def steps(self) -> int:
        return self._past.first + len(self._rows)

    @property
    def course(self) -> Course:
        return replace(self._past, rows=tuple(self._rows))

    @property
    def is_due(self) -> bool:
        """Whether there is work for `slide`."""
        estimate = self._estimate
        if not self._size:
            return False
        is_stuck = estimate and estimate.clash is not None and estimate.steps < self.steps
        return bool(is_stuck) or len(self._rows) > 2 * self._size

    def plant(self, run: Run) -> Plant:
        if self._plant is None:
            self._plant = Plant(Template.of(self.chains, run), TrajectoryChecker(self.chains))
        return self._plant

    def extend(self, rows: Iterable[Observation]) -> None:
        for row in rows:
            if not self.steps:  # the first row knows better than the model
                certain, window = self.chains.split(row)[0], self.chains.description.window
                exact = {s for s, value in certain.items() if len(window(s, value)) == 1}
                start = {s: v for s, v in self._past.origins[0].state.items() if s not in exact}
                self._past = Course((History(state=start),))
            self._floors.append(self._floor.after(row))
            self._rows.append(row)

    def slide(self, supervisor: Supervisor) -> None:
        """Let old rows go. At a time limit that is still done, but less is kept of them."""
        size, known = self._size, self._estimate
        assert size
        if known and (known.clash is not None or known.is_intact_at(self._past.first + 2 * size)):
            estimate = known
        else:
            estimate = self._search(self._request, 2 * size, supervisor, may_interrupt=True)
        if estimate.clash is not None:
            last = max((step for step, _, _ in estimate.clash), default=estimate.steps - 1)
            self._abandon(last + 1 - self._past.first)
            return
        course, run = replace(self._past, rows=tuple(self._rows[:size])), supervisor.run
        try:
            origins = supervisor.call(
                lambda: origins_after(self.plant(run), course, estimate.found, run)
            )
        except LimitReached as limit:
            if limit.reason == INTERRUPT:
                raise
            origins = ()
        if not origins:
            self._abandon(size)
            return
        is_vague = any(not o.moves and len(o.state) < len(self.chains.delays) for o in origins)
        self._is_lossy |= is_vague
        self._drop(size, Course(origins, is_loose=False))

    def estimate(
        self, request: Request, supervisor: Supervisor, is_fresh: bool = False
    ) -> Estimate:
        """At a limit, what was found so far. A fresh one surely continues the present origins."""
        self._request = request
        try:
            while self.is_due:
                self.slide(supervisor)
            known = self._estimate
            if is_fresh and known and known.searched_from != self._past.first:
                known = None
            if known and known.request == request and (later := self._continued(known, supervisor)):
                self._keep(later)
                return later
        except (LimitReached, KeyboardInterrupt) as limit:
            reason = limit.reason if isinstance(limit, LimitReached) else INTERRUPT
            return Estimate(request, self.steps, stopped=reason)
        return self._search(request, len(self._rows), supervisor)

    def likeliest(self, supervisor: Supervisor) -> Estimate:
        """One that starts with the likeliest: under the latest request, if that will do."""
        request = self._request
        if request.by != "probability" or request.fewest or not self._estimate:
            request = Request(1, "probability", minimal=True, fewest=False)
        usual, estimate = self._request, self.estimate(request, supervisor, is_fresh=True)
        self._request = usual
        return estimate

    def _continued(self, known: Estimate, supervisor: Supervisor) -> Estimate | None:
        """None if it takes a search: to be exact, or because the best is in doubt."""
        if known.steps == self.steps:
            return known
        first, request = self._past.first, known.request
        may_guess = self.steps > (self._size or math.inf)
        if not known.found or not (may_guess or self._is_certain(known.found[0], request)):
            return None
        rows, run = self._rows[known.steps - first :], supervisor.run
        stepper, self._stepper = self._stepper, None

        def work() -> tuple[Stepper, list[History]]:
            own, found = stepper or Stepper(self.plant(run)), list(known.found)
            for row in rows:
                later = own.continued(found, row, run)
                if later[0] is None:
                    return own, []
                found = [history for history in later if history]
            return own, found

        self._stepper, found = supervisor.call(work)
        if not found:
            return None
        weight = Order(self.chains.description, request).weight
        found.sort(key=lambda history: weight(history.score))
        is_certain = self._is_certain(found[0], request)
        if is_certain:
            return Estimate(request, self.steps, found[:1], True, True, searched_from=first)
        if not may_guess or self._slack(found[0]) > known.slack + _DRIFT:
            return None
        is_intact = known.is_intact and len(found) == len(known.found)
        return replace(
            known, steps=self.steps, found=found, is_approximate=True, is_intact=is_intact
        )

    def _is_certain(self, best: History, request: Request) -> bool:
        """Whether it is the whole answer, whatever was let go: nothing happens in it, and nothing
        could be likelier."""
        is_calm = not (best.moves or best.misreadings or self._slack(best))
        return is_calm and request.minimal and not self._is_lossy

    def _slack(self, history: History) -> int:
        return history.score.surprise - self._floors[history.steps - self._past.first - 1]

    def _search(
        self, request: Request, rows: int, supervisor: Supervisor, may_interrupt: bool = False
    ) -> Estimate:
        """Over the first rows. If they refute all origins it goes back on those, by degrees."""
        course, run = replace(self._past, rows=tuple(self._rows[:rows])), supervisor.run
        courses = [course]
        if course.first:
            courses += [course.loosened()] * (not course.is_loose) + [course.released()]
        ties = _MOST_TIES_AFTER_SLIDING if course.first else _MOST_TIES
        listings, clashes = [Listing(course, request, ties)], list[list[tuple[int, int]]]()

        def work() -> None:
            plant = self.plant(run)
            listings[0].find(plant, run)
            for looser in courses[1:]:
                if not listings[-1].found:
                    listings.append(Listing(looser, request, ties))
                    listings[-1].find(plant, run)
            if not listings[-1].found:
                clashes.append(plant.clash(courses[-1], run))

        if may_interrupt:
            stopped = _until_limit(supervisor, work)
        else:
            stopped = until_stopped(supervisor, work)
        listing = listings[-1]
        is_settled, found = listing.is_settled, tuple(listing.found)
        if listing.course is not course:
            is_settled &= bool(found) or listing.course is courses[-1]
            if found:
                self._past, self._is_lossy = replace(listing.course, rows=()), True
                self.setbacks += 1
        elif courses[1:] and not found:
            is_settled = False
        is_approximate = bool(course.first and found) and not self._is_certain(found[0], request)
        estimate = Estimate(
            request,
            course.steps,
            found,
            is_settled,
            is_settled and listing.is_exhaustive,
            is_approximate,
            self._slack(found[0]) if found else 0,
            [(course.first + p, s, course.rows[p][s]) for p, s in clashes[0]] if clashes else None,
            stopped,
            course.first,
        )
        self._keep(estimate)
        return estimate

    def _keep(self, estimate: Estimate) -> None:
        self._estimate = None if estimate.stopped else estimate
        self._trusted = estimate.found[0] if estimate.found else self._trusted

    def _abandon(self, cut: int) -> None:
        """Let rows go, and keep no more of them than the faults that were last believed."""
        origin = self._trusted.before(self._past.first + cut)
        self._is_lossy, self._estimate = True, None
        self._drop(cut, Course((origin.abridged(),)))

    def _drop(self, cut: int, past: Course) -> None:
        self._past = past
        del self._rows[:cut], self._floors[:cut]


def _until_limit(supervisor: Supervisor, work: Callable[[], object]) -> str | None:
    """Like `until_stopped`, but an interrupt is passed on."""
    try:
        supervisor.call(work)
    except LimitReached as limit:
        if limit.reason == INTERRUPT:
            raise
        return limit.reason
    return None
