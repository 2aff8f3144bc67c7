"""Many independent problems, or observations of one system. One that fails ends no other."""

import os
import time
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Unpack

from ocsp.cluster.dispatching import Case, dispatch
from ocsp.cluster.placement import Placement
from ocsp.diagnosis.cases import Findings, Question, row_by_row
from ocsp.diagnosis.diagnoser import LEADING, Diagnoser
from ocsp.diagnosis.model.answers import Report
from ocsp.diagnosis.model.arguments import require_truth
from ocsp.diagnosis.model.system import System
from ocsp.formats.source import Path
from ocsp.model.errors import InputError, LimitReached, shown
from ocsp.model.expressions import Label
from ocsp.model.numbers import optional_count, require_amount
from ocsp.model.problem import Problem
from ocsp.model.results import Result
from ocsp.runtime.run import Run
from ocsp.runtime.supervisor import Supervisor
from ocsp.solving.job import Job, loader_of
from ocsp.solving.options import Keywords, Options

Loader = Callable[[Run], Problem]


def solve_each(
    problems: Iterable[Problem | Path],
    *,
    client: Any = None,
    workers: int | None = None,
    **options: Unpack[Keywords],
) -> Generator[tuple[int, Result | Exception], None, None]:
    """Solve each of many problems. Without `client` or `workers`, no process is started.

    If the workers are lost or cannot take a problem, the work carries on locally, with a
    RuntimeWarning.

    Args:
        problems: Problems, or paths of files, which are read in this process.
        client: A Dask client, or the address of a scheduler.
        workers: A number of local processes to start, in place of a client.
        **options: Those of `ocsp.solve`. The time limit is for each problem, and `stop` ends
            the whole batch. `progress` is not called.

    Yields:
        Each problem's index with its result or the exception that it raised, as they end.

    Raises:
        InputError: An argument is not valid or, on iteration, the scheduler cannot be reached.
    """
    chosen = Options.of(options)
    placement = Placement(client, workers, chosen.stop)
    loaders = [partial(_load, problem) for problem in _listed("problems", problems)]
    return solve_cases(loaders, chosen, placement)


def diagnose_each(
    system: System,
    observations: Iterable[Mapping[str, Label]],
    *,
    top: int | None = LEADING,
    ties: bool = False,
    time_limit: float | None = None,
    strict: bool = False,
    client: Any = None,
    workers: int | None = None,
) -> Generator[tuple[int, Report | Exception], None, None]:
    """Diagnose each observation as a case of its own. Workers are used as by `solve_each`.

    Args:
        system: The system that was observed.
        observations: For each case, the values by signal; or a DataFrame with a row for each.
        top: How many minimal diagnoses to list for each, or None for all.
        ties: Count all that tie with the last, as `Diagnoser.diagnose` does.
        time_limit: Seconds for each case.
        strict: Refuse the columns of a DataFrame that name no signal, and do not just warn.
        client: A Dask client, or the address of a scheduler.
        workers: A number of local processes to start, in place of a client.

    Yields:
        Each observation's index with its report or the exception that it raised, as they end.

    Raises:
        InputError: An argument is not valid or, on iteration, the scheduler cannot be reached.
    """
    if not isinstance(system, System):
        raise InputError(f"system must be a System, as read_system returns, not {shown(system)}")
    seconds = None if time_limit is None else require_amount("the time limit", time_limit)
    ties = require_truth("ties", ties)
    question = Question(optional_count("top", top), time_limit=seconds, ties=ties)
    cases = row_by_row(system, observations, strict)
    return _reports(diagnose_cases(system, cases, question, Placement(client, workers)))


def solve_cases(
    loaders: Sequence[Loader], options: Options, placement: Placement, **listing: Any
) -> Generator[tuple[int, Result | Exception], None, None]:
    cases = [partial(_read_in_time, load, options) for load in loaders]
    return dispatch(_Solving(replace(options, stop=None, progress=None), listing), cases, placement)


def diagnose_cases(
    system: System, cases: Sequence[Case], question: Question, placement: Placement
) -> Generator[tuple[int, Findings | Exception], None, None]:
    return dispatch(_Diagnosing(system, question), cases, placement)


def require_problem(problem: object) -> None:
    if not isinstance(problem, Problem | str | os.PathLike):
        raise InputError(f"expected a Problem or the path of a file, not {shown(problem)}")


@dataclass(frozen=True)
class _Solving:
    options: Options
    listing: dict[str, Any]

    @property
    def time_limit(self) -> float | None:
        return self.options.time_limit

    def __call__(
        self, case: Problem | LimitReached, spent: float, stop: Any, is_remote: bool
    ) -> Result:
        def load(_: Run) -> Problem:
            if isinstance(case, LimitReached):
                raise case
            return case

        jobs = self.options.jobs or (1 if is_remote else None)
        options = replace(self.options.after(spent), stop=stop, jobs=jobs)
        result = Job(load, options, **self.listing).result()
        return replace(result, seconds=result.seconds + spent)


@dataclass(frozen=True)
class _Diagnosing:
    system: System
    question: Question

    @property
    def time_limit(self) -> float | None:
        return self.question.time_limit

    def __call__(self, case: Any, spent: float, stop: Any, is_remote: bool) -> Findings:
        since = time.perf_counter() - spent
        return self.question.ask(Diagnoser(self.system, case), since, stop)


def _listed(what: str, items: Any) -> list[Any]:
    if not isinstance(items, str | bytes | Mapping | Problem):
        try:
            iterator = iter(items)
        except TypeError:
            pass
        else:
            return list(iterator)
    raise InputError(f"{what} must be a list with an item for each case, not {shown(items)}")


def _load(problem: Problem | Path, run: Run) -> Problem:
    require_problem(problem)
    return loader_of(problem)(run)


def _read_in_time(load: Loader, options: Options) -> Problem | LimitReached:
    run = Run()
    try:
        return Supervisor(run, options.time_limit, options.stop).call(partial(load, run))
    except LimitReached as limit:
        return limit


def _reports(
    found: Generator[tuple[int, Findings | Exception], None, None],
) -> Generator[tuple[int, Report | Exception], None, None]:
    with closing(found):
        for index, outcome in found:
            yield index, outcome.report if isinstance(outcome, Findings) else outcome
