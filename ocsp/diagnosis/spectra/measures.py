"""Columns that tell something about each test, and would pass for components that it ran."""

import re
from collections.abc import Sequence

import numpy as np

from ocsp.diagnosis.spectra.likelihood import Bools

_MOST_ODD = 3
_MOST_SHOWN = 10
_UNIT = r"(?:in )?(?:[mnuµ]?s|(?:milli|micro|nano)?sec(?:ond)?s?|millis|min|minutes|[kmg]i?b)"
_MEASURE = re.compile(
    rf"(?:(?:test|run|exec|execution|elapsed|cpu|wall|total|start|end) ?time)(?: ?{_UNIT})?"
    rf"|(?:test ?)?(?:duration|elapsed)(?: ?{_UNIT})?|(?:time|memory|mem) ?{_UNIT}"
    r"|seconds|millis(?:econds)?|timestamp|(?:test|run|row|build|case) ?(?:no|nr|number|id)"
    r"|(?:exit|return) ?(?:code|status)|unnamed: 0"
)
# Functions have these names too.
_PERHAPS_MEASURE = re.compile(
    r"time|ms|secs?|memory|no|nr|index|run|seed|order|date|total|sum|assertions|attempts|retries"
)
# Not "error", "status" or "result": a handler of that name may run in just the failed tests.
_VERDICT = re.compile(
    r"(?:is |has )?(?:fail(?:s|ed|ing|ure)?|pass(?:es|ed|ing)?)|success|verdict|outcome"
    r"|(?:exit|return) ?(?:code|status)"
)


def names_measure(heading: str) -> bool:
    """Such as `runtime`, `Duration (ms)` or `run_no`."""
    return bool(_MEASURE.fullmatch(_words(heading)))


def may_name_measure(heading: str) -> bool:
    """Also such as `time` or `total`."""
    return names_measure(heading) or bool(_PERHAPS_MEASURE.fullmatch(_words(heading)))


def may_be_measures(is_counting: Bools, varies: Bools, coverage: Bools) -> Bools:
    """The columns whose numbers, whatever their headings, could as well be runtimes.

    A column is counting if it has more than 0 and 1. Where only a few do, they all stand out.
    Among many, those do that have a number for every test, and not always the same.
    """
    is_few = is_counting.sum() <= _MOST_ODD and not is_counting.all()
    return is_counting & (is_few | (varies & coverage.all(axis=0)))


def some_of(names: Sequence[str]) -> str:
    """A long list keeps both its ends, since measures stand before or after the components."""
    half = _MOST_SHOWN // 2
    is_long = len(names) > _MOST_SHOWN
    return ", ".join([*names[:half], "...", *names[-half:]] if is_long else names)


def repeats_verdicts(heading: str, marks: Bools, failed: Bools) -> bool:
    """As a component, such a column would explain every failure and take all the blame."""
    return bool(_VERDICT.fullmatch(_words(heading))) and (
        np.array_equal(marks, failed) or np.array_equal(marks, ~failed)
    )


def _words(heading: str) -> str:
    return " ".join(re.split(r"[\s_.()\[\]-]+", heading.lower())).strip()
