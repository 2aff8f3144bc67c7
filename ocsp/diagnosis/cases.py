"""Turning files and typed readings into things to diagnose."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from threading import Event
from typing import Any, TypeVar

from ocsp.diagnosis.diagnoser import LEADING, Diagnoser
from ocsp.diagnosis.io.columns import without_errors
from ocsp.diagnosis.io.frames import given_rows
from ocsp.diagnosis.io.observations import parse_readings, read_observations_within, read_rows
from ocsp.diagnosis.model.answers import Probe, Report, report_document
from ocsp.diagnosis.model.arguments import require_truth
from ocsp.diagnosis.model.hierarchy import Hierarchy, Level
from ocsp.diagnosis.model.ranges import Range
from ocsp.diagnosis.model.system import System
from ocsp.model.errors import InputError, LimitReached
from ocsp.model.expressions import Label
from ocsp.model.numbers import require_amount
from ocsp.model.results import Status
from ocsp.runtime.run import Run
from ocsp.runtime.supervisor import Supervisor

T = TypeVar("T")

Observations = list[dict[str, Label]]

MOST_WRITTEN = 100_000
"""Diagnoses. Of a larger group only a few are listed, unless a number is asked for."""

_LEAST_READING = 2.0  # seconds, under a limit that was chosen for one of many answers


def together(
    system: System,
    file: str | None,
    readings: Sequence[str],
    strict: bool = False,
    run: Run | None = None,
) -> Observations:
    """The rows of the file. Typed readings are one more observation."""
    observations = (
        read_observations_within(run or Run(), file, system, strict=strict) if file else []
    )
    return [*observations, parse_readings(readings, system)] if readings else observations


def separately(
    system: System,
    file: str | None,
    readings: Sequence[str],
    strict: bool = False,
    run: Run | None = None,
) -> list[Callable[[], Observations]]:
    """The same, each as a case of its own. That of an unreadable row raises its error."""
    rows = read_rows(file, system, strict, run=run) if file else []
    rows += together(system, None, readings)
    return [partial(without_errors, [row]) for row in rows]


def row_by_row(
    system: System, observations: object, strict: bool = False
) -> list[Callable[[], Observations]]:
    """Like `separately`, for a DataFrame or a list of observations."""
    if isinstance(observations, Mapping):
        raise InputError("the observations must be a list with an item for each case")
    rows = given_rows(observations, system, require_truth("strict", strict))
    return [partial(without_errors, [row]) for row in rows]


@dataclass(frozen=True)
class Findings:
    """A report, and the extras that were asked for and reached within the limits."""

    report: Report
    conflicts: list[tuple[str, ...]] | None = None
    conflicts_exhaustive: bool = False
    values: list[dict[str, Label]] | None = None
    is_brief: bool = False
    probed: bool = False
    probe: Probe | None = None

    def document(self) -> dict[str, Any]:
        document = report_document(self.report)
        for entry, values in zip(document["diagnoses"], self.values or ()):
            entry["values"] = {
                s: [v.low, v.high] if isinstance(v, Range) else v for s, v in values.items()
            }
        if self.conflicts is not None:
            document |= {
                "conflicts": self.conflicts,
                "conflicts_exhaustive": self.conflicts_exhaustive,
            }
        if self.probed:
            document["probe"] = self.probe and vars(self.probe)
        return document


@dataclass(frozen=True)
class Question:
    """What to find out about each case."""

    top: int | None
    by: str = "probability"
    minimal: bool = True
    fewest: bool = False
    conflicts: int = 0
    values: bool = False
    probe: bool = False
    time_limit: float | None = None
    is_brief: bool = False
    """Whether nobody asked for this many, so that an outline may stand for those that tie."""
    skipped: tuple[str, ...] = ()
    """Signals that cannot be measured."""
    roll_up: str | None = None
    """The level to report at, as it is typed."""
    ties: bool = False

    def prepared(
        self, read: Callable[[Run], T], since: float, goes_on: bool = False
    ) -> T | Findings:
        """What `read` makes, or else the findings of a question whose time ran out on that.

        A command that `goes_on` after the time limit, to other cases or a picture, needs what is
        read. So a very short limit is not held against the reading.
        """
        left, run = self.time_left(since), Run()
        if goes_on and left is not None:
            left = max(left, _LEAST_READING)
        try:
            return Supervisor(run, left).call(partial(read, run))
        except LimitReached as limit:
            nothing = Report(
                Status.UNKNOWN,
                diagnoses=(),
                complete=False,
                exhaustive=False,
                healthy=False,
                normalised_over="nothing",
                stopped=limit.reason,
                seconds=time.perf_counter() - since,
            )
            return Findings(nothing)

    def ask(self, diagnoser: Diagnoser, since: float, stop: Event | None = None) -> Findings:
        """The time limit and `seconds` count from `since`, on the clock of `perf_counter`."""

        def limited() -> Diagnoser:
            return diagnoser._limited(self.time_left(since), stop)

        level = self.level(diagnoser._description.hierarchy)
        ties = self.ties or self.probe  # a probe is to tell them all apart
        report = limited().diagnose(
            self.top, by=self.by, minimal=self.minimal, fewest=self.fewest, ties=ties
        )
        if not isinstance(report.diagnoses, tuple):
            report = self._spelled_out(report, Supervisor(Run(), self.time_left(since), stop))
        findings = Findings(report, is_brief=self.is_brief)
        values: list[dict[str, Label]] = []  # filled in place, so that a limit loses nothing
        conflicts: list[tuple[str, ...]] = []
        try:
            if self.probe and report.diagnoses and not report.stopped:
                enough = report.exhaustive or report.count >= LEADING
                costs = dict.fromkeys(self.skipped, math.inf)
                probe = limited().next_probe(report if enough else LEADING, costs=costs)
                findings = replace(findings, probed=True, probe=probe)
            if self.values:
                findings = replace(findings, values=values)
                values.extend(limited().predict(diagnosis) for diagnosis in report.diagnoses)
            if self.conflicts:
                findings = replace(findings, conflicts=conflicts)
                conflicts.extend(islice(limited().conflicts(), self.conflicts))
                findings = replace(findings, conflicts_exhaustive=len(conflicts) < self.conflicts)
        except LimitReached as limit:
            report = replace(report, stopped=limit.reason)
        report = report if level is None else report.rolled_up(level)
        return replace(findings, report=replace(report, seconds=time.perf_counter() - since))

    def level(self, hierarchy: Hierarchy) -> Level | None:
        if self.roll_up is None:
            return None
        if self.values:
            raise InputError(
                "values follow from the modes of components, so they are not rolled up"
            )
        hierarchy.owners(level := hierarchy.parsed(self.roll_up))  # refuses it before the search
        return level

    def _spelled_out(self, report: Report, supervisor: Supervisor) -> Report:
        """With a list that can be written: a tuple, made within the limits."""
        fits = self.top is not None or report.count <= MOST_WRITTEN
        diagnoses, listed, stopped = iter(report.diagnoses), [], report.stopped

        def work() -> None:
            for diagnosis in diagnoses if fits else ():
                supervisor.run.check()
                listed.append(diagnosis)

        listed += islice(diagnoses, LEADING)
        try:
            supervisor.call(work)
        except LimitReached as limit:
            fits, stopped = False, limit.reason
        return replace(
            report,
            diagnoses=tuple(listed),
            complete=fits,
            exhaustive=report.exhaustive and fits,
            stopped=stopped,
        )

    def time_left(self, since: float) -> float | None:
        if self.time_limit is None:
            return None
        spent = time.perf_counter() - since
        return max(0, require_amount("the time limit", self.time_limit) - spent)


class Dialogue:
    """Readings that come one at a time, and can be taken back."""

    def __init__(self, diagnoser: Diagnoser, question: Question) -> None:
        self.diagnoser, self.question = diagnoser, question
        self._earlier: list[tuple[str, Diagnoser, Question]] = []

    @property
    def steps(self) -> list[str]:
        return [step for step, _, _ in self._earlier]

    def measure(self, readings: Mapping[str, Label]) -> None:
        step = ", ".join(f"{signal}={label}" for signal, label in readings.items())
        self._go(step, self.diagnoser.what_if(readings), self.question)

    def skip(self, signal: str) -> None:
        question = replace(self.question, skipped=(*self.question.skipped, signal))
        self._go(f"skip {signal}", self.diagnoser, question)

    def undo(self) -> str:
        """Take back the last step, and return it."""
        if not self._earlier:
            raise InputError("there is nothing to undo")
        step, self.diagnoser, self.question = self._earlier.pop()
        return step

    def _go(self, step: str, diagnoser: Diagnoser, question: Question) -> None:
        self._earlier.append((step, self.diagnoser, self.question))
        self.diagnoser, self.question = diagnoser, question
