"""The parts of a spectrum as Python hands them over: lists, arrays, mappings and pandas objects."""

import math
import warnings
from collections.abc import Iterator, Mapping, MappingView, Sequence, Set
from typing import Any

import numpy as np

from ocsp.diagnosis.model.arguments import as_items
from ocsp.diagnosis.model.labels import spelling
from ocsp.diagnosis.spectra.likelihood import Bools
from ocsp.diagnosis.spectra.measures import (
    may_be_measures,
    names_measure,
    repeats_verdicts,
    some_of,
)
from ocsp.model.errors import FormatWarning, InputError, shown
from ocsp.model.frames import is_frame, is_series


def coverage_of(given: Any) -> Bools:
    if isinstance(given, Mapping):
        raise InputError(
            "the coverage is a mapping, whose keys may be tests or components; give "
            "list(coverage.values()) if those are the rows, or pandas.DataFrame(coverage)"
        )
    if isinstance(given, set | frozenset):
        raise InputError("the coverage is a set, which has no order; give a list of its rows")
    if isinstance(given, Iterator | MappingView) or (_is_pandas(given) and not is_frame(given)):
        given = list(given)
    if isinstance(given, list | tuple):
        given = [list(row) if isinstance(row, Iterator) else row for row in given]
        given = _aligned_rows(given)
    if (coverage := _truths(given, 2, math.inf)) is None:
        advice = "with a row for each test and a number for each component"
        texts = list(given.select_dtypes(exclude=["number", "bool"])) if is_frame(given) else []
        if texts:
            advice = f"so drop the column {shown(texts[0])} or make it the index"
        raise InputError(
            f"the coverage must be a table of counts, without gaps, {advice}, not {shown(given)}"
        )
    return coverage


def names_of(what: str, given: Any, labels: Any, count: int) -> tuple[str, ...]:
    """`labels` are the names that the coverage itself has for them, if it has any."""
    if given is None and labels is None:
        return tuple(f"{what[0]}{number + 1}" for number in range(count))
    if isinstance(given, set | frozenset) and len(given) > 1:
        raise InputError(f"the {what} are a set, which has no order; give a list")
    if isinstance(given, Mapping):
        keys = list(range(count) if labels is None else labels)
        if given.keys() == set(keys):
            given = [given[key] for key in keys]
        elif sorted(map(spelling, given.values())) == sorted(map(str, range(count))):
            given = sorted(given, key=lambda name: int(given[name]))
    given = labels if given is None else _only_column(given)
    names = tuple(map(spelling, as_items(f"the {what}", given)))
    if len(names) != count:
        raise InputError(f"there are {count} {what}, but {len(names)} names for them")
    return names


def order_of(names: Sequence[str], labels: Any) -> list[int] | slice:
    """Names that are the coverage's own, in another order, do not rename anything."""
    places = {} if labels is None else {spelling(label): at for at, label in enumerate(labels)}
    is_reordered = len(places) == len(names) and places.keys() == set(names)
    return [places[name] for name in names] if is_reordered else slice(None)


def verdicts_of(given: Any, tests: Sequence[str], labels: Any, rows: list[int] | slice) -> Bools:
    """`labels` are the coverage's own for its rows, which are put in the order `rows`."""
    given = _only_column(given)
    keys = tests if labels is None else [spelling(label) for label in labels[rows]]
    if is_by_name := isinstance(given, Mapping) or _is_by_label(given, tests, labels):
        given = _by_label(given, keys, tests)
    elif is_by_name := _lists_tests(given, len(tests)):
        given = _among(given, keys, tests)
    if (failed := _truths(as_items("`failed`", given), 1, 1)) is None:
        raise InputError(
            f"`failed` must be a list of True and False, without gaps, not {shown(given)}; "
            "for words write [v == 'fail' for v in verdicts], and for names of tests a set"
        )
    if len(failed) != len(tests):
        raise InputError(f"there are {len(tests)} tests, but {len(failed)} verdicts")
    return failed if is_by_name else failed[rows]


def warn_of_measures(frame: Any, coverage: Bools, failed: Bools) -> None:
    """A DataFrame that was read from a file may still have the file's other columns.

    `coverage` has its columns in the frame's order, and its rows in that of `failed`.
    """
    counts = frame.to_numpy()
    is_counting = ((counts != 0) & (counts != 1)).any(axis=0)
    is_odd = may_be_measures(is_counting, (counts != counts[:1]).any(axis=0), coverage)
    doubtful = [
        repr(heading)
        for heading, marks, odd in zip(map(spelling, frame.columns), coverage.T, is_odd)
        if odd or names_measure(heading) or repeats_verdicts(heading, marks, failed)
    ]
    if doubtful:
        advice = f"if these are none, drop(columns=[{some_of(doubtful)}])"
        warnings.warn(f"every column counts as a component; {advice}", FormatWarning, stacklevel=3)


def _truths(given: Any, dimensions: int, most: float) -> Bools | None:
    try:
        array = np.asarray(given)
        array = array.astype(float) if array.dtype == object else array
    except (TypeError, ValueError):
        return None
    is_numeric = array.ndim == dimensions and array.dtype.kind in "biuf"
    return array > 0 if is_numeric and ((array >= 0) & (array <= most)).all() else None


def _is_pandas(given: Any) -> bool:
    return type(given).__module__.partition(".")[0] == "pandas"


def _only_column(given: Any) -> Any:
    return given.iloc[:, 0] if is_frame(given) and given.shape[1] == 1 else given


def _aligned_rows(rows: list[Any]) -> list[Any]:
    """Series with the same labels are matched by them."""
    if not rows or not all(map(is_series, rows)) or not (index := rows[0].index).is_unique:
        return rows
    return [row.loc[index] if set(row.index) == set(index) else row for row in rows]


def _is_by_label(given: Any, tests: Sequence[str], labels: Any) -> bool:
    """Whether this is a Series whose labels are, or must be, those of the tests."""
    if not is_series(given):
        return False
    if labels is not None:
        return not given.index.equals(labels)  # equal ones may repeat
    return sorted(map(spelling, given.index)) == sorted(set(tests))


def _by_label(given: Any, *namings: Sequence[str]) -> list[Any]:
    verdicts = {spelling(test): verdict for test, verdict in given.items()}
    for names in namings if len(verdicts) == len(given) else ():
        if verdicts.keys() >= set(names):
            return [verdicts[name] for name in names]
    raise InputError(
        "the labels of `failed` are not those of the coverage's rows; "
        "name the rows with `tests`, or give a list of True and False in their order"
    )


def _lists_tests(given: Any, count: int) -> bool:
    """Whether this is a set or an Index of the tests that failed."""
    if isinstance(given, Set):
        return True
    if not _is_pandas(given) or not hasattr(given, "is_unique") or is_series(given):
        return False
    return len(given) != count or _truths(list(given), 1, 1) is None


def _among(given: Any, *namings: Sequence[str]) -> list[bool]:
    chosen = {spelling(test) for test in given if not isinstance(test, bool | np.bool_)}
    for names in namings if len(chosen) == len(set(given)) else ():
        if chosen <= set(names):
            return [name in chosen for name in names]
    raise InputError(
        f"`failed` holds {shown(given)}, which are not all names of tests; "
        "name the rows with `tests`, or give a list of True and False in their order"
    )
