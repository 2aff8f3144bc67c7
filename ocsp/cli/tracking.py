"""How `ocsp diagnose --sequence` shows trajectories, and follows a stream."""

import io
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import cast

from ocsp.cli.render import field, listed
from ocsp.cli.terminal import BAD_INPUT, note, show, stop_on_signals
from ocsp.diagnosis.io.streams import LineReader, lines_of
from ocsp.diagnosis.model.system import System
from ocsp.diagnosis.tracking.answers import Plan
from ocsp.diagnosis.tracking.cases import Inquiry, TrackingFindings
from ocsp.model.documents import to_json
from ocsp.model.errors import FormatError
from ocsp.runtime.run import Run

_SUSPECTS = 20  # unless a list was asked for
_UNEXPLAINED = "no faults can explain these readings"


def whole_log(
    inquiry: Inquiry,
    read: Callable[[Run], System],
    file: str | None,
    readings: Sequence[str],
    strict: bool,
    json: bool,
) -> None:
    with stop_on_signals() as stop:
        findings = inquiry.of_log(read, file, readings, strict, stop)
    _tell(findings, inquiry, json)


def stream(inquiry: Inquiry, read: Callable[[Run], System], strict: bool, json: bool) -> None:
    """A line that cannot be read is a step without readings, so that later ones keep count."""
    tracker, has_failed = inquiry.follower(read), False
    if isinstance(tracker, TrackingFindings):
        _tell(tracker, inquiry, json)
        return
    reader = LineReader("<stdin>", tracker.system.signals, strict)
    with suppress(KeyboardInterrupt):
        for row in reader.rows(lines_of(cast(io.BufferedReader, sys.stdin.buffer))):
            if isinstance(row, FormatError):
                if strict:
                    raise row
                note(row)
                has_failed = True
            with stop_on_signals() as stop:
                findings = inquiry.after(tracker, {} if isinstance(row, FormatError) else row, stop)
                show([to_json(findings.document()) if json else _line(findings)])
            if stop.is_set():
                break
        if not tracker.steps:
            raise FormatError("<stdin>", None, "there is no step")
    if has_failed:
        sys.exit(BAD_INPUT)


def _tell(findings: TrackingFindings, inquiry: Inquiry, json: bool) -> None:
    show([to_json(findings.document())] if json else _lines(findings, inquiry.question.is_brief))


def _line(findings: TrackingFindings) -> str:
    report, plan = findings.report, findings.plan
    parts = [f"{report._share(d.probability):>6}  {d}" for d in report.diagnoses[:1]]
    parts += [_UNEXPLAINED] * (report.status == "infeasible")
    others = report.count + report.runners_up - 1
    at_least = "" if report._is_whole else "at least "
    parts += [f"{at_least}{others} more"] * (others > 0)
    parts += ["there may be more"] * (others == 0 and not report.exhaustive)
    parts += ["approximate"] * report.approximate
    parts += [" ".join(f"{s}={v}" for s, v in values.items()) for values in findings.values[:1]]
    parts += [f"plan: {' then '.join(plan._phrases()) or 'none'}"] if plan else []
    parts += [f"stopped: {report.stopped}"] * bool(report.stopped)
    return f"{f'step {report.steps - 1}':<11} {'; '.join(parts)}"


def _lines(findings: TrackingFindings, is_brief: bool) -> Iterator[str]:
    report = findings.report
    if report.steps:
        yield from field("steps", f"0 to {report.steps - 1}")
    if report.status == "infeasible":
        yield from field("no answer", _UNEXPLAINED)
    if report.clash is not None:
        readings = (f"{r.signal}={r.value} (step {r.observation})" for r in report.clash)
        yield from listed("clash", readings, len(report.clash))
    for rank, trajectory in enumerate(report.diagnoses):
        first, *others = trajectory._phrases()
        chance = report._share(trajectory.probability)
        yield from field(f"#{rank + 1}", f"{chance:>6}  {first}", *others, gap=", ")
        for values in findings.values[rank : rank + 1]:
            yield from listed("", (f"{s}={v}" for s, v in values.items()), len(values), gap=" ")
    if suspects := report._blame():
        named = suspects[: _SUSPECTS if is_brief else None]
        yield from listed("suspects", map(" ".join, named), len(suspects))
    if report.diagnoses:
        yield from field("out of", *report.normalised_over.split())
    if report.approximate:
        yield from field("window", "approximate: the whole log may give another answer")
    if findings.plan:
        yield from _plan(findings.plan)
    if report.stopped:
        yield from field("stopped", f"{report.stopped}: this is not all that was asked for")
    yield from field("time", f"{report.seconds:.3f} s")


def _plan(plan: Plan) -> Iterator[str]:
    if plan.status == "infeasible":
        yield from field("plan", "none is sure to reach the goal within the horizon")
    elif plan.steps:
        yield from field("plan", f"{plan.status}, cost {plan.cost}, for diagnosis #1")
    for place, phrase in enumerate(plan._phrases(), 1):
        yield from field(f"step +{place}", *phrase.split(", "), gap=", ")
