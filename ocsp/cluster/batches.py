"""Independent cases, each on whichever worker is free. One that fails does not end the rest."""

import time
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from threading import Event
from typing import Any, TypeVar, Unpack

from ocsp.cluster.remote import has_dask, open_pool
from ocsp.control import INTERRUPT, Run
from ocsp.diagnosis.cases import Findings, Question
from ocsp.diagnosis.diagnoser import LEADING, Diagnoser
from ocsp.diagnosis.model.answers import Report
from ocsp.diagnosis.model.system import System
from ocsp.formats.source import Path
from ocsp.model.errors import InputError
from ocsp.model.expressions import Label
from ocsp.model.problem import Problem
from ocsp.model.results import Result
from ocsp.solving.job import Job, loader_of
from ocsp.solving.options import Keywords, Options, require_count

T = TypeVar("T")
Case = Callable[[], Any]
"""Makes what a worker is sent. It runs here, so workers need no access to our files."""

_WORTH_WORKERS = 3.0  # seconds; starting local processes takes about half of that


@dataclass(frozen=True)
class Placement:
    """Where cases run: on a Dask client or a scheduler's address, or on so many local processes.

    With neither they run here, and go to local processes once they have proven to take a while.
    """

    client: Any = None
    workers: int | None = None
    stop: Event | None = None

    def __post_init__(self) -> None:
        require_count("workers", self.workers)
        if self.client is not None and self.workers:
            raise InputError("give either a scheduler or a number of local workers")

    @property
    def is_stopped(self) -> bool:
        return bool(self.stop and self.stop.is_set())


def solve_each(
    problems: Iterable[Problem | Path],
    *,
    client: Any = None,
    workers: int | None = None,
    **options: Unpack[Keywords],
) -> Generator[tuple[int, Result | Exception], None, None]:
    """Solve problems or files, and give each one's index with its result or its error, as they end.

    `client` is a Dask client or the address of a scheduler; `workers` a number of local processes.
    """
    chosen = Options.of(options)
    cases: list[Case] = [partial(loader_of(problem), Run()) for problem in problems]
    return solve_cases(cases, chosen, Placement(client, workers, chosen.stop))


def diagnose_each(
    system: System,
    observations: Iterable[Mapping[str, Label]],
    *,
    top: int | None = LEADING,
    time_limit: float | None = None,
    client: Any = None,
    workers: int | None = None,
) -> Generator[tuple[int, Report | Exception], None, None]:
    """Like `solve_each`, with each observation of a system as a case of its own."""
    cases: list[Case] = [partial(list, [row]) for row in observations]
    found = diagnose_cases(
        system, cases, Question(top, time_limit=time_limit), Placement(client, workers)
    )
    with closing(found):
        for index, outcome in found:
            yield index, outcome.report if isinstance(outcome, Findings) else outcome


def solve_cases(
    cases: list[Case], options: Options, placement: Placement, **listing: Any
) -> Generator[tuple[int, Result | Exception], None, None]:
    shared = (replace(options, stop=None, progress=None), listing)
    return _run(_solve, shared, cases, placement)


def diagnose_cases(
    system: System, cases: list[Case], question: Question, placement: Placement
) -> Generator[tuple[int, Findings | Exception], None, None]:
    return _run(_diagnose, (system, question), cases, placement)


def _solve(
    shared: tuple[Options, dict[str, Any]],
    problem: Problem,
    spent: float,
    stop: Any,
    is_remote: bool,
) -> Result:
    options, listing = shared
    jobs = options.jobs or (1 if is_remote else None)
    options = replace(options.after(spent), stop=stop, jobs=jobs)
    result = Job(lambda _: problem, options, **listing).result()
    return replace(result, seconds=result.seconds + spent)


def _diagnose(
    shared: tuple[System, Question], observations: Any, spent: float, stop: Any, is_remote: bool
) -> Findings:
    system, question = shared
    since = time.perf_counter() - spent
    return question.ask(Diagnoser(system, observations), since, stop)


def _run(
    function: Callable[..., T], shared: object, cases: list[Case], placement: Placement
) -> Generator[tuple[int, T | Exception], None, None]:
    waiting = list(enumerate(cases))[::-1]
    is_undecided = placement.client is None and placement.workers is None
    may_leave = is_undecided and Options().threads > 1 and has_dask()
    spent = 0.0
    while is_undecided and waiting and not placement.is_stopped:
        if (
            may_leave
            and spent > _WORTH_WORKERS
            and spent * len(waiting) > _WORTH_WORKERS * (len(cases) - len(waiting))
            and len(waiting) > 1
        ):
            break
        (index, case), start = waiting.pop(), time.perf_counter()
        outcome: T | Exception
        try:
            outcome = function(shared, case(), time.perf_counter() - start, placement.stop, False)
        except Exception as error:
            outcome = error
        spent += time.perf_counter() - start
        yield index, outcome
        if getattr(outcome, "stopped", None) == INTERRUPT:
            return
    if waiting and not placement.is_stopped:
        yield from _on_workers(function, shared, waiting, placement)


def _on_workers(
    function: Callable[..., T],
    shared: object,
    waiting: list[tuple[int, Case]],
    placement: Placement,
) -> Iterator[tuple[int, T | Exception]]:
    with open_pool(placement.client, placement.workers) as pool:
        stand_in, running = pool.share(shared), 0
        while (waiting or running) and not placement.is_stopped:
            if (
                waiting and running < 2 * pool.size
            ):  # enough to keep them busy, and no more in memory
                (index, case), start = waiting.pop(), time.perf_counter()
                try:
                    pool.submit(
                        index,
                        function,
                        stand_in,
                        case(),
                        time.perf_counter() - start,
                        pool.stop,
                        True,
                    )
                    running += 1
                except Exception as error:
                    yield index, error
            elif finished := pool.poll():
                running -= 1
                yield finished.ticket, finished.error or finished.value
