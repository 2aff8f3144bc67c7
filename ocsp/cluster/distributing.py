"""One hard problem on many workers."""

import math
from collections.abc import Callable
from contextlib import closing, suppress
from functools import partial
from typing import Any, Unpack

from ocsp.cluster.batches import require_problem
from ocsp.cluster.coordinator import Workers, coordinate
from ocsp.cluster.placement import Placement
from ocsp.cluster.pool import Pool, WorkersLost
from ocsp.formats.source import Path
from ocsp.model.errors import InputError
from ocsp.model.problem import Problem
from ocsp.model.results import Result
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.engine import Declined
from ocsp.runtime.run import Run
from ocsp.solving.job import Job, loader_of
from ocsp.solving.options import Keywords, Options
from ocsp.solving.portfolio import ENGINES, Portfolio

_WARM_UP = 1_000_000_000


def solve(
    problem: Problem | Path,
    *,
    client: Any = None,
    workers: int | None = None,
    **options: Unpack[Keywords],
) -> Result:
    """`ocsp.solve`, with the search spread over workers.

    Calling it asks for workers: with neither `client` nor `workers`, a problem that proves hard
    gets a local process for each processor. If the workers are lost or cannot take the problem,
    the search carries on in this process, with a RuntimeWarning.

    Args:
        problem: A problem, or the path of a file, which is read in this process.
        client: A Dask client, or the address of a scheduler.
        workers: A number of local processes to start, in place of a client.
        **options: Those of `ocsp.solve`. The engine is "auto", "cda" or "bb", and the time limit
            covers connecting and starting.

    Returns:
        The result; after a limit or Ctrl-C, the best answer and bound so far.

    Raises:
        InputError: An argument or the file is not valid, or the scheduler cannot be reached.
    """
    require_problem(problem)
    return solve_loaded(loader_of(problem), Options.of(options), Placement(client, workers))


def solve_loaded(load: Callable[[Run], Problem], options: Options, placement: Placement) -> Result:
    splitting = [name for name, kinds in ENGINES.items() if any(kind.splits for kind in kinds)]
    if options.engine not in splitting:
        raise InputError(
            f"{options.engine} does not split a problem among workers; {', '.join(splitting)} do"
        )
    patience = math.inf if options.time_limit is None else options.time_limit / 2
    with closing(placement.open(options.time_limit)) as pool:
        return Job(load, options, optimizer=partial(_with_fallback, pool, patience)).result()


def _with_fallback(
    pool: Pool, patience: float, portfolio: Portfolio, bounds: Bounds, run: Run
) -> None:
    """The bounds stay valid, so the engines here can take over at any time."""
    try:
        pool.wait(patience, run.check)
        distribute(pool, portfolio, bounds, run)
    except WorkersLost as loss:
        run.check()
        loss.warn()
        portfolio.optimize(bounds, run)


def distribute(pool: Workers, portfolio: Portfolio, bounds: Bounds, run: Run) -> None:
    """A short search here ends easy problems, finds an incumbent, and shows which engine leads."""
    leader = None
    with run.limited(_WARM_UP) as brief:
        scheduler = portfolio.scheduler(bounds, brief)
        try:
            scheduler.run()
        finally:
            leader = scheduler.leader
    for engine in (*([leader] if leader else portfolio.engines[:1]), portfolio.fallback):
        if bounds.closed or not engine.splits:  # then it beats those that do
            break
        with suppress(Declined):
            for subproblem in engine.split(bounds, run):
                coordinate(subproblem, pool, portfolio.settings.capacity, run)
    if not bounds.closed:
        portfolio.optimize(bounds, run)
