"""The cheapest further sensors, by implicit hitting sets.

A *need* is a set of signals of which one must get a sensor. The cheapest choice that meets the
needs known so far bounds the cost from below. Completing it greedily gives a plan, and more needs.
"""

import math
import threading
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import compress

from ocsp.diagnosis.limits import supervisor_for, until_stopped
from ocsp.diagnosis.model.arguments import as_pairs, require_instance, require_truth
from ocsp.diagnosis.model.description import Faults, SystemDescription
from ocsp.diagnosis.model.system import System
from ocsp.diagnosis.testability.access import sensors_of
from ocsp.diagnosis.testability.analysis import (
    Detectability,
    FaultClass,
    classify,
    detectability_of,
    single_faults,
)
from ocsp.diagnosis.testability.comparers import Comparer, comparer_for
from ocsp.model.errors import LimitReached
from ocsp.model.expressions import any_of
from ocsp.model.problem import Problem
from ocsp.model.results import Status
from ocsp.runtime.run import INTERRUPT, Run
from ocsp.solving.job import solve


@dataclass(frozen=True)
class SensorPlan:
    """Further sensors that do as much as all possible ones would.

    Attributes:
        status: Optimal if no cheaper ones do, and feasible if a limit left that open. Unknown if it
            came before any plan; nothing is added then.
        added: The signals to put them on.
        cost: What they cost together.
        bound: What any plan costs at least.
        before: What the sensors tell without them.
        after: What the sensors tell with them.
        stopped: The limit that was reached, if one was.
    """

    status: Status
    added: tuple[str, ...]
    cost: float
    bound: float
    before: Detectability
    after: Detectability
    stopped: str | None = None


def place_sensors(
    system: System,
    sensors: Iterable[str] | None = None,
    *,
    detect_only: bool = False,
    costs: Mapping[str, float] | None = None,
    time_limit: float | None = None,
    stop: threading.Event | None = None,
) -> SensorPlan:
    """Find the cheapest further sensors that detect and tell apart all the faults that any can.

    Args:
        system: A sensor costs what probing its signal does, and none goes where that is infinite.
        sensors: Those that there are already, as for `detectability`.
        detect_only: Do not ask that faults be told apart.
        costs: What a sensor on each signal costs, in place of the system's probe costs.
        time_limit: Seconds.
        stop: As for `detectability`.

    Returns:
        The plan. At a limit it is the best that was found, and says so.

    Raises:
        InputError: If a name is no signal, a cost is not positive, or a signal is finely resolved.
    """
    description = SystemDescription.of(require_instance("the system", system, System))
    description.require_discrete("the placing of sensors takes")
    read, names = sensors_of(system, sensors), list(description.signals)
    given = as_pairs("the costs", {} if costs is None else costs)
    stated = system._probe_costs | dict(map(system._checked_probe_cost, given))
    others = sorted(set(sensors_of(system, names)).difference(read))
    prices = {s: stated.get(names[s], 1) for s in others if stated.get(names[s]) != math.inf}
    supervisor = supervisor_for(time_limit, stop)
    search = _Search(read, prices, require_truth("detect_only", detect_only), supervisor.run)

    def work() -> None:
        with closing(comparer_for(description, supervisor.run)) as comparer:
            search.run(comparer, single_faults(description))

    stopped = until_stopped(supervisor, work)
    best, before = search.best, detectability_of(description, read, search.before.copy(), stopped)
    if best is None:
        return SensorPlan(Status.UNKNOWN, (), 0, search.bound, before, before, stopped)
    added, classes = best
    return SensorPlan(
        Status.FEASIBLE if stopped else Status.OPTIMAL,
        tuple(names[signal] for signal in added),
        search.cost(added),
        search.bound,
        before,
        detectability_of(description, read + added, classes, None),
        stopped,
    )


class _Search:
    """`before`, `best` and `bound` hold what is known, whenever the search is stopped."""

    def __init__(
        self, sensors: list[int], prices: Mapping[int, float], detect_only: bool, run: Run
    ) -> None:
        self._sensors, self._prices = sensors, prices
        self._detect_only, self._run = detect_only, run
        self._needs: set[frozenset[int]] = set()
        self.before: list[FaultClass] = []
        self.best: tuple[list[int], list[FaultClass]] | None = None
        self.bound = 0.0

    def cost(self, signals: Iterable[int]) -> float:
        return math.fsum(self._prices[signal] for signal in signals)

    def run(self, comparer: Comparer, faults: Sequence[Faults]) -> None:
        classify(comparer, faults, self._sensors, self.before)
        groups = [[(), fault] for each in self.before if each.is_hidden for fault in each.members]
        if not self._detect_only:
            groups += [each.members for each in self.before if each.members[1:]]
        cheapest: list[int] = []
        least = math.inf
        while self.bound < least:
            plan = self._completed(comparer, groups, cheapest)
            if self.cost(plan) < least:
                self.best, least = (plan, self._after(comparer, plan)), self.cost(plan)
            if self.bound < least:
                cheapest = _hitting_set(self._needs, self._prices, self._run)
                self.bound = self.cost(cheapest)

    def _completed(
        self, comparer: Comparer, groups: Sequence[Sequence[Faults]], chosen: Iterable[int]
    ) -> list[int]:
        plan = sorted(chosen)
        while True:
            read, left = self._sensors + plan, sorted(self._prices.keys() - plan)
            unmet = {need for group in groups for need in comparer.separators(group, read, left)}
            if not unmet:
                return plan
            self._needs |= unmet
            plan = sorted(plan + self._greedy(unmet))

    def _greedy(self, needs: set[frozenset[int]]) -> list[int]:
        chosen, counts = [], Counter(signal for need in needs for signal in need)
        while needs:
            self._run.check()
            chosen.append(best := max(counts, key=lambda s: (counts[s] / self._prices[s], s)))
            met = {need for need in needs if best in need}
            counts.subtract(signal for need in met for signal in need)
            needs = needs - met
        return chosen

    def _after(self, comparer: Comparer, added: list[int]) -> list[FaultClass]:
        """More sensors only split classes, so a fault that was seen and alone stays so."""
        is_open = [each.is_hidden or len(each.members) > 1 for each in self.before]
        found = [each for each, again in zip(self.before, is_open) if not again]
        faults = [fault for each in compress(self.before, is_open) for fault in each.members]
        classify(comparer, faults, self._sensors + added, found)
        return found


def _hitting_set(
    needs: Collection[frozenset[int]], prices: Mapping[int, float], run: Run
) -> list[int]:
    problem, signals = Problem(), sorted(frozenset().union(*needs))
    chosen = {signal: problem.boolean(f"s{signal}") for signal in signals}
    for need in sorted(map(sorted, needs)):
        run.check()
        problem.hard(any_of(chosen[signal] for signal in need))
    for signal in signals:
        problem.soft(~chosen[signal], prices[signal])
    stop = threading.Event()
    with run.interrupting(stop.set):
        run.check()
        result = solve(problem, jobs=1, stop=stop)
    run.check()
    if result.status is not Status.OPTIMAL or result.best is None:
        raise LimitReached(result.stopped or INTERRUPT)
    return list(compress(signals, result.best.values))
