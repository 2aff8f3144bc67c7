"""A solution to start from, which may be partial, out of date or wrong."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from ocsp.formats.answers import read_answer
from ocsp.formats.source import Path, load
from ocsp.model.checker import values_given
from ocsp.model.errors import FormatError, InputError, warn
from ocsp.model.expressions import Label
from ocsp.model.problem import Problem
from ocsp.model.results import Result, Solution
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.scaled import ScaledProblem

Hint: TypeAlias = Mapping[Any, Label] | Sequence[int] | Solution | Result | Path

_MOST_NAMED = 3  # entries of a hint that do not fit, in one warning


def hinted_values(problem: Problem, hint: Hint | None) -> dict[int, int]:
    """The value of each variable that the hint speaks of, by index."""
    if isinstance(hint, str | os.PathLike):
        source = load(hint)
        assignment = read_answer(source, problem.store.sizes).labelled(problem)
        try:
            return _fitting(problem, assignment)
        except InputError as error:
            raise FormatError(source.name, None, str(error)) from None
    if isinstance(hint, Solution | Result):  # perhaps of an earlier form of the problem
        named, earlier = problem.store.named_variables(), hint.assignment or {}
        found = ((named[n].index, named[n].find(earlier[n])) for n in earlier if n in named)
        return {index: value for index, value in found if value is not None}
    return {} if hint is None else _fitting(problem, hint)


def _fitting(problem: Problem, assignment: Any) -> dict[int, int]:
    """What no longer fits is passed over. It may also be misspelt, so that is said once."""
    misfits: list[InputError] = []
    values = values_given(problem, assignment, misfits.append)
    if misfits:
        causes, others = misfits[:_MOST_NAMED], misfits[_MOST_NAMED:]
        more = f"; and {len(others)} more" if others else ""
        warn(f"a part of the hint is passed over: {'; '.join(map(str, causes))}{more}")
    return values


def offer_hint(scaled: ScaledProblem, values: Mapping[int, int], bounds: Bounds) -> None:
    """If it is a solution, it is the first incumbent."""
    if values and len(values) == len(scaled.problem.variables):
        in_order = [values[index] for index in range(len(values))]
        if checked := scaled.weighed(in_order):
            bounds.offer(checked.weight, in_order, "hint")
