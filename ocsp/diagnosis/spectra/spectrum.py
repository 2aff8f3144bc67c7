"""A matrix of tests by components with verdicts, and the question that can be asked of it."""

import math
import threading
import time
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import Any

import numpy as np

from ocsp.diagnosis.limits import supervisor_for, until_stopped
from ocsp.diagnosis.model.arguments import as_items
from ocsp.diagnosis.model.gates import DEFAULT_PROBABILITY
from ocsp.diagnosis.model.labels import spelling
from ocsp.diagnosis.spectra.candidates import Candidate, CandidateSearch
from ocsp.diagnosis.spectra.likelihood import Bools
from ocsp.diagnosis.spectra.report import SpectrumGroup, SpectrumReport
from ocsp.model.errors import InputError, shown
from ocsp.model.frames import is_frame, is_series
from ocsp.model.numbers import as_float, optional_count
from ocsp.model.results import Status

_BUDGET = 2_500_000_000
_MOST_LISTED = 100_000


class Spectrum:
    """Which components each test ran, and which tests failed.

    Args:
        coverage: A row for each test and a column for each component, as lists, an array or a
            DataFrame. Any number above 0 means that the test ran the component.
        failed: For each test, whether it failed. Beside a DataFrame, a Series is matched by label.
        components: Their names. By default a DataFrame's columns, or else "c1", "c2" and so on.
        tests: Their names. By default a DataFrame's index, or else "t1", "t2" and so on.

    Raises:
        InputError: If the shapes disagree, a cell is no count, or two components have one name.
    """

    def __init__(
        self,
        coverage: Any,
        failed: Iterable[bool],
        *,
        components: Iterable[str] | None = None,
        tests: Iterable[str] | None = None,
    ) -> None:
        if is_frame(coverage):
            components = coverage.columns if components is None else components
            tests = coverage.index if tests is None else tests
            failed = _aligned(failed, coverage.index) if is_series(failed) else failed
        self.coverage = _truths("the coverage", coverage, 2, math.inf)
        self.failed = _truths("`failed`", as_items("`failed`", failed), 1, 1)
        rows, columns = self.coverage.shape
        if len(self.failed) != rows:
            raise InputError(f"there are {rows} tests, but {len(self.failed)} verdicts")
        self.components = _names("components", components, columns)
        self.tests = _names("tests", tests, rows)
        for name, count in Counter(self.components).most_common(1):
            if count > 1:
                raise InputError(f"{count} components are named {shown(name)}")

    def __repr__(self) -> str:
        tests = f"{len(self.tests)} tests, of which {self.failed.sum()} failed"
        return f"<Spectrum: {tests}; {len(self.components)} components>"

    def diagnose(
        self,
        top: int | None = 10,
        *,
        probability: float = DEFAULT_PROBABILITY,
        time_limit: float | None = None,
        stop: threading.Event | None = None,
    ) -> SpectrumReport:
        """Rank the minimal sets of components that every failed test ran one of, as Barinel does.

        Args:
            top: How many diagnoses to list, or None for all.
            probability: Each component's prior chance to be faulty, below one half.
            time_limit: Seconds. Without it the search has a few seconds' worth of counted work.
            stop: Setting it, from any thread, ends the search as Ctrl-C would.

        Returns:
            A report. At a limit it has the best that were found, and says so.

        Raises:
            InputError: If an argument is out of range.
        """
        start = time.perf_counter()
        count, chance = optional_count("top", top), as_float(probability)
        if chance is None or not 0 < chance < 0.5:
            raise InputError(
                f"the probability must lie between 0 and 0.5, not {shown(probability)}"
            )
        supervisor = supervisor_for(time_limit, stop)
        is_idle = self.failed & ~self.coverage.any(axis=1)
        unexplained = tuple(self.tests[index] for index in np.flatnonzero(is_idle))
        if unexplained and len(unexplained) == self.failed.sum():
            return SpectrumReport(Status.INFEASIBLE, (), (), True, True, "nothing", unexplained)

        weight = math.log1p(-chance) - math.log(chance)
        search = CandidateSearch(self.coverage[~is_idle], self.failed[~is_idle], weight, count)
        supervisor.run.budget = _BUDGET if time_limit is None else math.inf
        stopped = until_stopped(supervisor, lambda: search.search(supervisor.run))

        groups = self._groups(search.leading.copy(), search.members, chance)
        total = sum(group.size for group in groups)
        wanted = min(total, count or total)
        diagnoses = tuple(islice(chain.from_iterable(groups), min(wanted, _MOST_LISTED)))
        has_all = search.is_exhaustive and not stopped
        status = Status.FEASIBLE if stopped else Status.OPTIMAL
        return SpectrumReport(
            status if groups else Status.UNKNOWN,
            diagnoses,
            groups,
            complete=not stopped and len(diagnoses) == wanted,
            exhaustive=has_all and len(diagnoses) == total,
            normalised_over=_describe(total, has_all, bool(stopped)),
            unexplained=unexplained,
            stopped=stopped or ("list limit" if len(diagnoses) < wanted else None),
            seconds=time.perf_counter() - start,
        )

    def _groups(
        self, candidates: Sequence[Candidate], members: Sequence[Sequence[int]], chance: float
    ) -> tuple[SpectrumGroup, ...]:
        names = [tuple(self.components[index] for index in each) for each in members]
        logs = [math.log(candidate.size) - candidate.cost for candidate in candidates]
        highest = max(logs, default=0)
        odds = [math.exp(each - highest) for each in logs]
        total = math.fsum(odds)
        return tuple(
            SpectrumGroup(
                tuple(names[each] for each in classes),
                goodness,
                share / total,
                chance ** len(classes) * (1 - chance) ** (len(self.components) - len(classes)),
            )
            for (_, classes, _, goodness), share in zip(candidates, odds)
        )


def _describe(count: int, has_all: bool, was_stopped: bool) -> str:
    if was_stopped:
        return f"the best minimal diagnoses found ({count}); there may be likelier ones"
    if has_all:
        return f"all minimal diagnoses ({count})"
    return f"the leading minimal diagnoses ({count}); there may be more"


def _aligned(series: Any, index: Any) -> Any:
    if series.index.equals(index):
        return series
    if not series.index.is_unique or not index.isin(series.index).all():
        raise InputError("the labels of `failed` are not those of the coverage's rows")
    return series.loc[index]


def _truths(what: str, given: Any, dimensions: int, most: float) -> Bools:
    expected = "a table of counts" if dimensions == 2 else "a list of True and False"
    try:
        array = np.asarray(given)
        array = array.astype(float) if array.dtype == object else array
    except (TypeError, ValueError):
        raise InputError(f"{what} must be {expected}") from None
    is_numeric = array.ndim == dimensions and array.dtype.kind in "biuf"
    if not is_numeric or not ((array >= 0) & (array <= most)).all():
        raise InputError(f"{what} must be {expected}, without gaps, not {shown(given)}")
    return array > 0


def _names(what: str, given: Iterable[str] | None, count: int) -> tuple[str, ...]:
    if given is None:
        return tuple(f"{what[0]}{number + 1}" for number in range(count))
    names = tuple(map(spelling, as_items(f"the {what}", given)))
    if len(names) != count:
        raise InputError(f"there are {count} {what}, but {len(names)} names for them")
    return names
