"""Turning files, streams and typed options into things to track."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from threading import Event
from typing import Any

from ocsp.diagnosis.cases import Findings, Question
from ocsp.diagnosis.diagnoser import request_for
from ocsp.diagnosis.io.observations import parse_readings, read_observations_within
from ocsp.diagnosis.io.streams import Row
from ocsp.diagnosis.limits import supervisor_for
from ocsp.diagnosis.model.hierarchy import Level
from ocsp.diagnosis.model.ranges import Range
from ocsp.diagnosis.model.system import System
from ocsp.diagnosis.tracking.answers import Plan, TrackingReport, tracking_document
from ocsp.diagnosis.tracking.tracker import HORIZON, Tracker
from ocsp.model.errors import InputError, LimitReached, shown
from ocsp.model.expressions import Label
from ocsp.model.results import Status
from ocsp.runtime.run import Run

STREAM_WINDOW = 32


@dataclass(frozen=True)
class TrackingFindings:
    """A report, and the extras that were asked for and reached within the limits."""

    report: TrackingReport
    values: Sequence[Row] = ()
    plan: Plan | None = None

    def document(self) -> dict[str, Any]:
        document = tracking_document(self.report)
        for entry, values in zip(document["diagnoses"], self.values):
            entry["values"] = values
        return document | ({"plan": vars(self.plan)} if self.plan else {})


@dataclass(frozen=True)
class Inquiry:
    """What to find out about a sequence. The options are as they are typed."""

    question: Question
    start: Sequence[str] = ()
    window: int | None = None
    """0 for none, and None for what suits the source."""
    goal: Sequence[str] = ()
    commands: Sequence[str] = ()
    horizon: int | None = None

    def of_log(
        self,
        read: Callable[[Run], System],
        file: str | None,
        readings: Sequence[str],
        strict: bool,
        stop: Event,
    ) -> TrackingFindings:
        """Typed readings are one more step. The time limit covers it all."""
        since = time.perf_counter()
        supervisor = supervisor_for(self.question.time_left(since), stop)

        def prepare() -> Tracker:
            system, rows = read(run := supervisor.run), []
            if file:
                rows = read_observations_within(run, file, system, strict=strict, sequence=True)
            typed = [parse_readings(readings, system)] if readings else []
            return self.tracker(system, [*rows, *typed], self.window)

        try:
            tracker = supervisor.call(prepare)
        except LimitReached as limit:
            return _unread(limit.reason, time.perf_counter() - since)
        return self.ask(tracker, since, stop)

    def follower(self, read: Callable[[Run], System]) -> Tracker | TrackingFindings:
        """For a stream, unless time runs out on reading the system."""
        window = STREAM_WINDOW if self.window is None else self.window
        made = self.question.prepared(
            lambda run: self.tracker(read(run), [], window), time.perf_counter(), goes_on=True
        )
        if isinstance(made, Findings):
            return _unread(made.report.stopped, made.report.seconds)
        return made

    def tracker(self, system: System, rows: Sequence[Row], window: int | None) -> Tracker:
        """Options that do not fit the system are refused here, before any search."""
        start: Row | str | None = None
        if any("=" in text for text in self.start):
            start = dict(_pairs("--start", self.start))
        elif self.start:
            start = self.start[-1]
        tracker = Tracker(system, rows, start=start, window=window or None)
        self._level(tracker)
        if self.goal:
            tracker._recovery(self._goal(system), self._commands())
        return tracker

    def after(self, tracker: Tracker, row: Row, stop: Event) -> TrackingFindings:
        """One more step, with a time limit of its own."""
        since = time.perf_counter()
        tracker._set_limits(self.question.time_limit, stop)
        tracker.step(row)
        return self.ask(tracker, since, stop)

    def ask(self, tracker: Tracker, since: float, stop: Event) -> TrackingFindings:
        question, values, plan = self.question, list[Row](), None

        def limited() -> Tracker:
            tracker._set_limits(question.time_left(since), stop)
            return tracker

        request = request_for(question.top, question.by, question.minimal, question.fewest)
        report = limited()._report(request, is_fresh=bool(self.goal) or question.values)
        stopped = report.stopped
        if self.goal and report.diagnoses:
            goal, horizon = self._goal(tracker.system), self.horizon or HORIZON
            plan = limited().recover(
                goal, report.diagnoses[0], commands=self._commands(), horizon=horizon
            )
            stopped = stopped or plan.stopped
        try:
            values.extend(limited().predict(each) for each in report.diagnoses if question.values)
        except LimitReached as limit:
            stopped = limit.reason
        report = replace(report, stopped=stopped, seconds=time.perf_counter() - since)
        level = self._level(tracker)
        return TrackingFindings(report if level is None else report.rolled_up(level), values, plan)

    def _level(self, tracker: Tracker) -> Level | None:
        return self.question.level(tracker._description.hierarchy)

    def _goal(self, system: System) -> dict[str, list[Label]]:
        """A signal that is named again may have either label. LOW..HIGH is a range."""
        goal: dict[str, list[Label]] = {}
        for name, text in _pairs("--goal", self.goal):
            domain, (low, dots, high) = system.signals.get(name), text.partition("..")
            wanted: Label = text
            if dots and isinstance(domain, Range):
                try:
                    wanted = Range(float(low), float(high), domain.resolution)
                except ValueError as error:
                    raise InputError(f"the goal of {name}, {shown(text)}: {error}") from None
            goal.setdefault(name, []).append(wanted)
        return goal

    def _commands(self) -> list[str] | None:
        return list(_items(self.commands)) or None


def _unread(limit: str | None, seconds: float) -> TrackingFindings:
    nothing = (Status.UNKNOWN, (), False, False, False, "nothing")
    return TrackingFindings(TrackingReport(*nothing, stopped=limit, seconds=seconds))


def _items(texts: Sequence[str]) -> Iterator[str]:
    return (item.strip() for text in texts for item in text.split(",") if item.strip())


def _pairs(option: str, texts: Sequence[str]) -> Iterator[tuple[str, str]]:
    for item in _items(texts):
        name, _, value = (part.strip() for part in item.rpartition("="))
        if not name or not value:
            raise InputError(f"{option} takes NAME=VALUE, not {shown(item)}")
        yield name, value
