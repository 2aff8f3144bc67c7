"""How `ocsp diagnose` shows findings and takes readings."""

import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from ocsp.cli.batch import Name, stream
from ocsp.cli.render import field, listed
from ocsp.cli.terminal import note, plain, show, stop_on_signals
from ocsp.cluster.batches import diagnose_cases
from ocsp.cluster.placement import Placement
from ocsp.diagnosis.cases import Dialogue, Findings, Observations, Question
from ocsp.diagnosis.diagnoser import LEADING, Diagnoser
from ocsp.diagnosis.io.observations import parse_readings
from ocsp.diagnosis.model.diagnoses import Diagnosis
from ocsp.diagnosis.model.group import Group
from ocsp.diagnosis.model.outline import amount
from ocsp.diagnosis.model.ranges import Range
from ocsp.diagnosis.model.system import System
from ocsp.model.documents import to_json
from ocsp.model.errors import InputError

_EXAMPLES = 3
_SUSPECTS = 20  # unless a list was asked for
_NO_PROBE = "nothing: no measurement tells the leading diagnoses apart"


def once(diagnoser: Diagnoser, question: Question, start: float, json: bool) -> Findings:
    with stop_on_signals() as stop:
        findings = question.ask(diagnoser, start, stop)
    tell(findings, json)
    return findings


def tell(findings: Findings, json: bool) -> None:
    show([to_json(findings.document())] if json else _lines(findings))


def each(
    system: System,
    file: str,
    rows: Sequence[Callable[[], Observations]],
    question: Question,
    json: bool,
    workers: int | None,
    scheduler: str | None,
    output: str | None,
) -> None:
    def text(name: Name, findings: Findings) -> list[str]:
        return [*field("row", name["row"]), *_lines(findings), ""]

    with stop_on_signals() as stop:
        placement = Placement(scheduler, workers, stop, may_move=True)
        cases = [({"file": file, "row": number}, row) for number, row in enumerate(rows, 1)]
        run = partial(diagnose_cases, system, question=question, placement=placement)
        stream(cases, run, Findings.document, None if json else text, output)


def converse(dialogue: Dialogue, findings: Findings) -> Findings:
    """Take readings until the user quits. After the last useful one there may still be an undo."""
    show(["", "Type the reading, NAME=VALUE for other signals, skip, undo, help or quit."])
    while findings.probe or dialogue.steps or not dialogue.diagnoser.observations:
        signal = findings.probe.signal if findings.probe else None
        is_over = not signal and bool(dialogue.diagnoser.observations)
        try:
            answer = input(f"{plain(signal or ('undo or quit' if is_over else 'readings'))}? ")
        except (EOFError, KeyboardInterrupt):
            print()
            break
        word = answer.strip().lower()
        if word == "quit" or (is_over and not word):
            break
        if word in ("help", "?"):
            show(_help(dialogue, signal))
        elif word and _heed(dialogue, answer.strip(), signal):
            print()
            findings = once(dialogue.diagnoser, dialogue.question, time.perf_counter(), json=False)
    return findings


def _heed(dialogue: Dialogue, answer: str, signal: str | None) -> bool:
    """Whether the answer was taken."""
    try:
        if answer.lower() == "undo":
            show(field("taken back", dialogue.undo()))
        elif answer.lower() == "skip" and signal:
            dialogue.skip(signal)
        elif signal and "=" not in answer:
            dialogue.measure({signal: answer})
        else:
            dialogue.measure(parse_readings([answer], dialogue.diagnoser.system))
    except InputError as error:
        note(error)
        return False
    return True


def _help(dialogue: Dialogue, signal: str | None) -> Iterator[str]:
    if signal:
        labels = dialogue.diagnoser.system.signals[signal]
        if isinstance(labels, Range):
            yield from field("a reading", f"a number in {labels}")
        else:
            yield from listed("a reading", labels, len(labels))
        yield from field("skip", f"{signal} cannot be measured; suggest another")
    yield from field("NAME=VALUE", "readings of any signals, with commas between them")
    yield from field("undo", "take back the last answer")
    yield from field("quit", "end here")
    yield from listed("so far", dialogue.steps, len(dialogue.steps), gap="; ")


def _lines(findings: Findings) -> Iterator[str]:
    report = findings.report
    if report.healthy:
        yield from field("healthy", "the observations need no fault")
    if report.status == "infeasible":
        yield from field("no answer", "no faults can explain these observations")
    if report.clash is not None:
        readings = (f"{r.signal}={r.value} (observation {r.observation + 1})" for r in report.clash)
        yield from listed("clash", readings, len(report.clash))
    if report.suspects:
        for rank, diagnosis in enumerate(rows := _rows(findings)):
            first, *others = diagnosis._phrases()
            chance = report._share(diagnosis.probability)
            yield from field(f"#{rank + 1}", f"{chance:>6}  {first}", *others, gap=", ")
            for values in (findings.values or [])[rank : rank + 1]:
                yield from listed("", (f"{s}={v}" for s, v in values.items()), len(values), gap=" ")
        if report.group and (report.count > len(rows) or report.group.size > LEADING):
            yield from _outline(report.group, report.count)
        suspects = report._blame()
        named = suspects[: _SUSPECTS if findings.is_brief else None]
        yield from listed("suspects", map(" ".join, named), len(suspects))
        yield from field("out of", *report.normalised_over.split())
        if report._uncounted:
            yield from field("ties", "estimated; --ties spends longer on counting them")
        if not report.complete and not report.stopped:
            yield from field("list", "cut short: they are too many to write; see --top")
    for conflict in findings.conflicts or ():
        yield from listed("conflict", conflict, len(conflict))
    if findings.conflicts is not None and not findings.conflicts_exhaustive:
        yield from field("conflict", "there may be more")
    if findings.probed:
        yield from field("measure", findings.probe or _NO_PROBE)
    if report.stopped:
        yield from field("stopped", f"{report.stopped}: this is not all that was asked for")
    yield from field("time", f"{report.seconds:.3f} s")


def _rows(findings: Findings) -> Sequence[Diagnosis]:
    """If nobody asked for more, a few stand for a group that does not fit in the list."""
    report = findings.report
    if findings.is_brief and report.group and report.count > len(report.diagnoses):
        return report.diagnoses[: report.count - report.group.size + _EXAMPLES]
    return report.diagnoses


def _outline(group: Group, count: int) -> Iterator[str]:
    """A line for each independent part."""
    first, *others = group._phrases()
    phrases = [first, *(f"and {phrase}" for phrase in others)]
    phrases[-1] += f"; {amount(group.size)} in all"
    for place, phrase in enumerate(phrases):
        yield from field("" if place else f"#{count - group.size + 1} onward", *phrase.split(" "))
