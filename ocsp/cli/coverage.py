"""How simulated runs, the coverage of faults and the next input are shown."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from ocsp.cli.render import field, listed
from ocsp.cli.terminal import show
from ocsp.diagnosis.io.escaping import csv_line
from ocsp.diagnosis.model.answers import Report
from ocsp.diagnosis.testability.analysis import Detectability, Fault
from ocsp.diagnosis.testability.placement import SensorPlan
from ocsp.diagnosis.testability.stimuli import Stimulus
from ocsp.model.documents import to_json
from ocsp.model.expressions import Label

_SHOWN = 10  # groups, or suspects

NO_COVERAGE = dict.fromkeys(("sensors", "distinct", "ambiguous", "undetectable", "undecided"), ())
NO_PLAN = NO_COVERAGE | {
    "plan": {"status": "unknown", "added": (), "cost": None, "bound": 0, "after": NO_COVERAGE}
}
NO_STIMULUS: dict[str, Any] = {"suspects": {}, "normalised_over": "nothing", "stimulus": None}


def csv_lines(rows: Sequence[Mapping[str, Label]]) -> list[str]:
    return [csv_line(rows[0]), *(csv_line(row.values()) for row in rows)]


def tell_coverage(found: Detectability, seconds: float, json: bool) -> None:
    _tell(_document(found), [*_sensors(found), *_lines(found)], found.stopped, seconds, json)


def tell_plan(plan: SensorPlan, seconds: float, json: bool) -> None:
    lines = [*_sensors(plan.before), *_lines(plan.before), ""]
    if plan.added:
        proof = f"the least is {plan.bound:.15g} or more" if plan.stopped else "none is cheaper"
        lines += listed("add", plan.added, len(plan.added))
        lines += [*field("cost", f"{plan.cost:.15g}; {proof}"), *_lines(plan.after)]
    elif not plan.stopped:
        lines += field("add", "nothing: no further sensor would do more")
    figures = {key: getattr(plan, key) for key in ("status", "added", "cost", "bound")}
    document = _document(plan.before) | {"plan": figures | {"after": _document(plan.after)}}
    _tell(document, lines, plan.stopped, seconds, json)


def tell_stimulus(
    report: Report, stimulus: Stimulus | None, stopped: str | None, seconds: float, json: bool
) -> None:
    suspects = map(" ".join, report._blame())
    lines = [*listed("suspects", islice(suspects, _SHOWN), len(report.suspects))]
    lines += field("out of", report.normalised_over)
    if stimulus:
        settings = [f"{name}={label}" for name, label in stimulus.inputs.items()]
        lines += field("apply", *settings or ["nothing: the system has no inputs"])
        lines += listed("read", stimulus.sensors, len(stimulus.sensors))
        remark = "no input gains more" if stimulus.optimal else "the best input found"
        gain = f"{'about ' * stimulus.estimated}{stimulus.gain:.2f} bits; {remark}"
        lines += field("gain", gain)
    elif not stopped:
        lines += field("apply", f"nothing: {_why_nothing(report)}")
    document = {"suspects": report.suspects, "normalised_over": report.normalised_over}
    _tell(document | {"stimulus": stimulus and vars(stimulus)}, lines, stopped, seconds, json)


def tell_unread(keys: Mapping[str, Any], stopped: str, seconds: float, json: bool) -> None:
    """A limit ended the reading. No count is shown, which would look like a finding."""
    _tell(dict(keys), [*field("no answer", "the files were not read yet")], stopped, seconds, json)


def _why_nothing(report: Report) -> str:
    if not report.diagnoses:
        return "no faults explain the observations"
    if report.healthy:
        return "the observations need no fault"
    return "no input tells the leading diagnoses apart"


def _tell(
    document: dict[str, Any], lines: list[str], stopped: str | None, seconds: float, json: bool
) -> None:
    if stopped:
        lines += field("stopped", f"{stopped}: this is not all that was asked for")
    lines += field("time", f"{seconds:.3f} s")
    show(
        [to_json(document | {"stopped": stopped, "seconds": round(seconds, 6)})] if json else lines
    )


def _document(found: Detectability) -> dict[str, Any]:
    def listing(faults: Sequence[Fault]) -> list[dict[str, str]]:
        return [fault._asdict() for fault in faults]

    return {
        "sensors": found.sensors,
        "distinct": listing(found.distinct),
        "ambiguous": list(map(listing, found.ambiguous)),
        "undetectable": listing(found.undetectable),
        "undecided": listing(found.undecided),
    }


def _sensors(found: Detectability) -> Iterator[str]:
    return listed("sensors", found.sensors, len(found.sensors))


def _lines(found: Detectability) -> Iterator[str]:
    yield from field("faults", found._summary())
    if found.undetectable:
        yield from listed("undetected", found.undetectable, len(found.undetectable))
    for group in found.ambiguous[:_SHOWN]:
        yield from listed("ambiguous", group, len(group))
    if others := found.ambiguous[_SHOWN:]:
        yield from field("", f"... and {len(others)} more (see --json)")
