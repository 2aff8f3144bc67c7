"""The scenarios (.scn) of the Diagnostic Competition: messages, of which some are readings."""

import re

from ocsp.diagnosis.io.columns import Columns, Signals, complaint
from ocsp.formats.source import Source
from ocsp.model.errors import FormatError, InputError, shown
from ocsp.model.expressions import Label

_COMMENT = re.compile(r"(?:#|//).*")
_MESSAGE = re.compile(r"(\w+)\s*(?:@\s*(\d{1,18})|=)")
_READINGS = re.compile(r"\s*\{([^{}]*)\}\s*")
_ANSWERS = ("ambiguityGroup", "normalizationFactor")


def scenario_rows(
    source: Source, signals: Signals, strict: bool
) -> list[dict[str, Label] | FormatError]:
    """An observation for each `sensors` message since the system last changed.

    Observations share their faults, so those from before a fault was injected cannot be among
    them. Which fault that was, and the published answer, are never looked at.
    """
    messages, injections = _messages(source)
    if not messages:
        source.fail(None, "there is no `sensors` message in this scenario")
    last = max(time for time, _, _ in messages)
    since = max((time for time in injections if time <= last), default=0)
    rows: list[dict[str, Label] | FormatError] = []
    ignored: dict[str, int] = {}
    for time, line, readings in messages:
        source.run.check()
        if time < since:
            continue
        columns = Columns([name for name, _ in readings], signals)
        ignored = dict.fromkeys(columns.ignored, line) | ignored
        try:
            columns.require_a_signal()
            rows.append(columns.observation(value for _, value in readings))
        except InputError as error:
            if not any(columns.names):
                source.fail(line, str(error))
            rows.append(FormatError(source.name, line, str(error)))
    if cause := complaint(list(ignored), [], signals, strict):
        (source.fail if strict else source.warn)(min(ignored.values()), cause)
    return rows


def _messages(source: Source) -> tuple[list[tuple[int, int, list[tuple[str, str]]]], list[int]]:
    """The time, line and readings of each `sensors` message, and the times of the injections."""
    messages, injections = [], []
    end = 1
    for text in _COMMENT.sub("", source.text()).split(";"):
        source.run.check()
        statement = text.lstrip()
        end += text.count("\n")
        line = end - statement.count("\n")
        if not statement:
            continue
        head = _MESSAGE.match(statement)
        # A second time means that a semicolon is missing, and a message would be lost.
        if not head or statement.count("@") > 1:
            expected = "one message, such as `sensors @0 { a = true };`"
            source.fail(line, f"expected {expected}, found {shown(statement)}")
        if head[1] == "sensors" and head[2]:
            messages.append((int(head[2]), line, _readings(source, line, statement[head.end() :])))
        elif head[1] == "faultInjection" and head[2]:
            injections.append(int(head[2]))
        elif head[1] not in _ANSWERS:
            source.fail(line, f"unknown message {shown(head[1])}; readings are in `sensors @TIME`")
    return messages, injections


def _readings(source: Source, line: int, text: str) -> list[tuple[str, str]]:
    body = _READINGS.fullmatch(text)
    if not body:
        source.fail(line, "readings stand in one pair of braces, with a semicolon after it")
    readings = []
    for item in filter(str.strip, body[1].split(",")):
        name, equals, value = item.partition("=")
        if not equals or not name.strip():
            source.fail(line, f"a reading has the form name = value, not {shown(item.strip())}")
        readings.append((name.strip(), value.strip().strip('"')))
    return readings
