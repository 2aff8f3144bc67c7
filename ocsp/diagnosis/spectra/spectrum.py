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
from ocsp.diagnosis.model.gates import DEFAULT_PROBABILITY
from ocsp.diagnosis.spectra.arguments import (
    coverage_of,
    names_of,
    order_of,
    verdicts_of,
    warn_of_measures,
)
from ocsp.diagnosis.spectra.candidates import Candidate, CandidateSearch
from ocsp.diagnosis.spectra.report import SpectrumGroup, SpectrumReport
from ocsp.model.errors import InputError, shown
from ocsp.model.frames import is_frame, is_labelled
from ocsp.model.numbers import as_float, optional_count
from ocsp.model.results import Status

_BUDGET = 2_500_000_000
_MOST_LISTED = 100_000


class Spectrum:
    """Which components each test ran, and which tests failed.

    Args:
        coverage: A row for each test and a column for each component, as lists, an array or a
            DataFrame. Any number above 0 means that the test ran the component.
        failed: For each test, whether it failed. A mapping or a Series is matched by the tests'
            names. A set or an Index has the names of those that failed.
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
        index = coverage.index if is_labelled(coverage) else None
        headings = coverage.columns if is_frame(coverage) else None
        table = coverage_of(coverage)
        self.tests = names_of("tests", tests, index, table.shape[0])
        self.components = names_of("components", components, headings, table.shape[1])
        rows = order_of(self.tests, index)
        self.coverage = table[rows][:, order_of(self.components, headings)]
        self.failed = verdicts_of(failed, self.tests, index, rows)
        if headings is not None and components is None:
            warn_of_measures(coverage, self.coverage, self.failed)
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
            _has_all=has_all,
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
