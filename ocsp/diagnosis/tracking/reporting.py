"""Between histories and the trajectories and reports that users see."""

import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from ocsp.diagnosis.model.description import SystemDescription
from ocsp.diagnosis.model.diagnoses import Reading
from ocsp.diagnosis.model.labels import name_of
from ocsp.diagnosis.model.naming import Naming
from ocsp.diagnosis.model.outline import amount
from ocsp.diagnosis.tracking.answers import Change, TrackingReport, Trajectory, suspects_of
from ocsp.diagnosis.tracking.histories import History, Move
from ocsp.diagnosis.tracking.scores import PER_NAT, Order
from ocsp.diagnosis.tracking.window import Estimate
from ocsp.model.results import Status


class Reporter:
    def __init__(self, description: SystemDescription) -> None:
        self._description, self.naming = description, Naming(description)
        self._signals = list(description.signals)

    def trajectory(self, history: History, probability: float | None = None) -> Trajectory:
        components, score, last = self._description.components, history.score, history.last_moves()
        named = [(components[c].name, c, mode) for c, mode in history.faults]
        return Trajectory(
            {name: components[c].type.modes[mode] for name, c, mode in named},
            plain_number(score.cost),
            math.exp(min(0, self._description.log_health - score.surprise / PER_NAT)),
            probability,
            onsets={name: last[c].step for name, c, _ in named},
            spans={name: history.spans[c] for name, c, _ in named if c in history.spans},
            changes=tuple(map(self._change, history.moves)),
            misreadings=tuple((step, self._signals[s]) for step, s in history.misreadings),
        )

    def history(self, trajectory: Trajectory) -> History:
        """Its modes and misreadings, and no more."""

        def move(change: Change) -> Move:
            component = name_of("component", self.naming._components, change.component)
            index = self.naming._components[component]
            modes = self._description.components[index].type.modes
            ends = (modes.index(name_of("mode", modes, mode)) for mode in change[2:])
            return Move(change.step, index, *ends)

        signals: Mapping[str, int] = self._description.signals
        return History(
            faults=self.naming.faults(trajectory),
            moves=tuple(map(move, trajectory.changes)),
            misreadings=tuple(
                (step, signals[name_of("signal", signals, s)]) for step, s in trajectory.misreadings
            ),
        )

    def report(self, estimate: Estimate) -> TrackingReport:
        found, top = estimate.found, estimate.request.top
        least = min((history.score.surprise for history in found), default=0)
        masses = [math.exp((least - history.score.surprise) / PER_NAT) for history in found]
        total = math.fsum(masses)
        counted = [self.trajectory(history, mass / total) for history, mass in zip(found, masses)]
        if found:
            status = Status.FEASIBLE if estimate.is_approximate else Status.OPTIMAL
        else:
            status = Status.INFEASIBLE if estimate.is_settled else Status.UNKNOWN
        listed, count = tuple(counted[:top]), self._count(estimate)
        is_whole = estimate.is_exhaustive and not estimate.is_approximate
        report = TrackingReport(
            status,
            listed,
            complete=estimate.is_settled or len(found) >= (top or math.inf),
            exhaustive=is_whole and len(listed) == len(found),
            healthy=bool(listed) and not listed[0].faults,
            normalised_over=_scope(estimate, count),
            stopped=estimate.stopped,
            count=count,
            runners_up=len(found) - count,
            _is_whole=is_whole,
            estimated=bool(found) and not estimate.is_settled,
            _suspects=suspects_of(counted),
            _stand_ins=counted,
            _hierarchy=self._description.hierarchy,
            steps=estimate.steps,
            approximate=estimate.is_approximate,
        )
        if estimate.clash is None:
            return report
        domains = self._description.domains
        clash = (Reading(t, self._signals[s], domains[s][value]) for t, s, value in estimate.clash)
        return replace(report, clash=tuple(clash))

    def _count(self, estimate: Estimate) -> int:
        """Of those that are listed or tie with the last of them."""
        found, request = estimate.found, estimate.request
        if not request.top or len(found) <= request.top:
            return len(found)
        order = Order(self._description, request)
        after = order.after_ties(found[request.top - 1].score)
        return sum(order.weight(history.score) < after for history in found)

    def _change(self, move: Move) -> Change:
        component = self._description.components[move.component]
        modes = component.type.modes
        return Change(move.step, component.name, modes[move.source], modes[move.target])


def plain_number(exact: int | Fraction) -> float:
    return int(exact) if exact.denominator == 1 else float(exact)


def _scope(estimate: Estimate, with_ties: int) -> str:
    kind, count = estimate.request.kind, amount(len(estimate.found))
    if estimate.is_approximate:
        return f"the {kind} that the window has kept ({count}); there may be more"
    if estimate.is_exhaustive:
        return f"all {kind} ({count})"
    if estimate.found and not estimate.is_settled:
        count = f"the first {count}; others may tie, so these are rough estimates"
    elif len(estimate.found) > with_ties:
        count += ", with runners-up"
    elif with_ties > (estimate.request.top or math.inf):
        count += ", with ties"
    return f"the leading {kind} ({count}); there may be more"
