"""What a tracker returns, in the user's names. Steps are counted from 0."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ocsp.diagnosis.model.answers import Report, report_document
from ocsp.diagnosis.model.diagnoses import Diagnosis
from ocsp.diagnosis.model.hierarchy import Level
from ocsp.diagnosis.model.rollup import FAULTY
from ocsp.model.expressions import Label
from ocsp.model.results import Status
from ocsp.model.sheets import Page, Printable, Sheet


class Change(NamedTuple):
    """A component is in another mode from this step on."""

    step: int
    component: str
    source: str
    target: str


@dataclass(frozen=True)
class Trajectory(Diagnosis):
    """A mode for every component in every step. Its `faults` are those of the last step.

    Its `prior` is the chance of all its transitions, and of the readings that were right or wrong.
    Its `cost` is that of each fault whenever it began, and 1 for each wrong reading.

    Attributes:
        onsets: The step in which each of the faults began.
        spans: In a report: the first and the last step in which each may have begun.
        changes: All changes of mode, in order. A fault of step 0 is one from health.
        misreadings: The step and signal of each reading that it takes to be wrong.
    """

    onsets: Mapping[str, int] = field(default_factory=dict)
    spans: Mapping[str, tuple[int, int]] = field(default_factory=dict, repr=False)
    changes: Sequence[Change] = field(default=(), repr=False)
    misreadings: Sequence[tuple[int, str]] = field(default=(), repr=False)

    def _phrases(self) -> list[str]:
        phrases = [f"{name} {mode} {self._since(name)}" for name, mode in self.faults.items()]
        latest = {change.component: change for change in self.changes}
        past = [
            f"{name} {change.source} until step {change.step - 1}"
            for name, change in latest.items()
            if name not in self.faults
        ]
        count = len(self.misreadings)
        wrong = [f"{count} wrong reading{'s' * (count > 1)}"] * bool(count)
        return [*(phrases or ["no fault" + " now" * bool(past)]), *past, *wrong]

    def _since(self, name: str) -> str:
        first, last = self.spans.get(name, (0, 0))
        return f"since step {self.onsets[name]}" + f" (of {first} to {last})" * (first < last)


@dataclass(frozen=True, repr=False)
class TrackingReport(Report):
    """The outcome of `Tracker.diagnose`. Its `diagnoses` are trajectories, and it has no `group`.

    Attributes:
        steps: How many there have been.
        approximate: Whether the window may have made it differ from the answer on the whole log.
            The status is then feasible.
        setbacks: How often the readings refuted all that the window had kept of earlier steps.
    """

    diagnoses: Sequence[Trajectory]
    steps: int = 0
    approximate: bool = False
    setbacks: int = 0

    def rolled_up(self, level: Level = 1) -> "TrackingReport":
        """As for any report. A unit's fault began with the first of those that it has now."""
        detail = self._detail or self
        assert isinstance(detail, TrackingReport)
        if not (owners := self._hierarchy.owners(level)):
            return detail
        merged: dict[frozenset[tuple[str, str]], Trajectory] = {}
        for counted in detail._stand_ins:
            assert isinstance(counted, Trajectory)
            each = _in_units(counted, owners)
            if (
                first := merged.setdefault(key := frozenset(each.faults.items()), each)
            ) is not each:
                merged[key] = _merged(first, each)
        ranked = sorted(merged.values(), key=lambda each: -(each.probability or 0))
        listed = tuple(ranked[: len(detail.diagnoses)])
        return replace(
            detail,
            diagnoses=listed,
            exhaustive=detail.exhaustive and len(listed) == len(ranked),
            _suspects=suspects_of(ranked),
            _detail=detail,
            _owners=owners,
        )

    def _headline(self) -> str:
        steps = f"{self.steps} step{'s' * (self.steps != 1)}"
        return f"{super()._headline()}{', approximate' * self.approximate}, after {steps}"


@dataclass(frozen=True)
class Plan(Printable):
    """The outcome of `Tracker.recover`.

    Attributes:
        status: Optimal if no cheaper plan within the horizon is sure to reach the goal, and
            infeasible if none is. Feasible or unknown if the search was stopped, after or before
            it had one.
        steps: The label of every command in each of the next steps. The goal holds in the last.
        changes: For each step, those that differ from the step before.
        cost: That of the commands, if there is a plan.
        stopped: The limit that ended the search, if one did.
    """

    status: Status
    steps: Sequence[Mapping[str, Label]] = ()
    changes: Sequence[Mapping[str, Label]] = ()
    cost: float | None = None
    stopped: str | None = None

    def _page(self) -> Page:
        facts = [str(self.status), *[f"cost {self.cost}"] * (self.cost is not None)]
        facts += [f"stopped by {self.stopped}"] * bool(self.stopped)
        rows = enumerate(self._phrases(), 1)
        return [", ".join(facts), Sheet(("step", "commands"), rows, len(self.steps))]

    def _phrases(self) -> list[str]:
        texts = (", ".join(f"{s}={label}" for s, label in step.items()) for step in self.changes)
        return [text or "no change" for text in texts]


def suspects_of(trajectories: Iterable[Trajectory]) -> dict[str, float]:
    chances: dict[str, list[float]] = defaultdict(list)
    for trajectory in trajectories:
        for name in trajectory.faults:
            chances[name].append(trajectory.probability or 0)
    sums = ((name, min(1.0, math.fsum(parts))) for name, parts in chances.items())
    return dict(sorted(sums, key=lambda item: -item[1]))


def tracking_document(report: TrackingReport) -> dict[str, Any]:
    """The keys of `ocsp diagnose --sequence --json`."""
    document = report_document(report)
    for entry, trajectory in zip(document["diagnoses"], report.diagnoses):
        entry["onsets"], entry["spans"] = trajectory.onsets, trajectory.spans
        entry["changes"] = [change._asdict() for change in trajectory.changes]
        entry["misreadings"] = [{"step": t, "signal": s} for t, s in trajectory.misreadings]
    extras = {"steps": report.steps, "approximate": report.approximate}
    return document | extras | {"setbacks": report.setbacks}


def _in_units(trajectory: Trajectory, owners: Mapping[str, str]) -> Trajectory:
    """Of the changes, those of components outside the units remain."""
    faults, onsets, spans = dict[str, str](), dict[str, int](), dict[str, tuple[int, int]]()
    for name, mode in trajectory.faults.items():
        unit, onset = owners.get(name, name), trajectory.onsets[name]
        first, last = trajectory.spans.get(name, (onset, onset))
        faults[unit] = FAULTY if name in owners else mode
        onsets[unit] = min(onset, onsets.get(unit, onset))
        known = spans.get(unit, (first, last))
        spans[unit] = (min(first, known[0]), min(last, known[1]))
    changes = tuple(change for change in trajectory.changes if change.component not in owners)
    return replace(trajectory, faults=faults, onsets=onsets, spans=spans, changes=changes)


def _merged(best: Trajectory, other: Trajectory) -> Trajectory:
    spans = {
        unit: (min(first, other.spans[unit][0]), max(last, other.spans[unit][1]))
        for unit, (first, last) in best.spans.items()
    }
    return replace(
        best,
        cost=min(best.cost, other.cost),
        prior=best.prior + other.prior,
        probability=(best.probability or 0) + (other.probability or 0),
        spans=spans,
    )
