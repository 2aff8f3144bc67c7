"""One hard problem on many workers."""

import math
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

from ocsp.cluster.batches import require_problem
from ocsp.cluster.coordinator import Workers, coordinate
from ocsp.cluster.explorers import ClauseExplorer, TableExplorer
from ocsp.cluster.placement import Placement
from ocsp.cluster.pool import Pool, WorkersLost
from ocsp.formats.source import Path
from ocsp.model.errors import InputError, LimitReached
from ocsp.model.problem import Problem
from ocsp.model.results import Result
from ocsp.model.valuations import Additive
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem
from ocsp.solving.job import Job, loader_of
from ocsp.solving.options import Keywords, Options
from ocsp.solving.portfolio import optimize, tables_of
from ocsp.tables import branch_and_bound, engines
from ocsp.tables.building import DoesNotFit
from ocsp.tables.settings import Settings
from ocsp.tables.views import NetworkView, Subnetworks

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
    if options.engine not in ("auto", "cda", "bb"):
        raise InputError(
            f"{options.engine} does not split a problem among workers; auto, cda and bb do"
        )
    with closing(placement.open(options.time_limit)) as pool:
        return Job(load, options, optimizer=partial(_with_fallback, pool)).result()


def _with_fallback(
    pool: Pool, scaled: ScaledProblem, bounds: Bounds, options: Options, run: Run
) -> None:
    """The bounds stay valid, so a local search can take over at any time."""
    try:
        pool.wait(math.inf if options.time_limit is None else options.time_limit / 2, run.check)
        distribute(pool, scaled, bounds, options, run)
    except WorkersLost as loss:
        run.check()
        loss.warn()
        optimize(scaled, bounds, options, run)


def distribute(
    pool: Workers, scaled: ScaledProblem, bounds: Bounds, options: Options, run: Run
) -> None:
    """A short search here ends easy problems, finds an incumbent, and shows which engine leads."""
    _warm_up(scaled, bounds, options, run)
    if bounds.closed:
        return
    leader = bounds.credit.get("bound")
    if leader in ("packing", "aobb", "cte") or not isinstance(scaled.problem.valuation, Additive):
        optimize(scaled, bounds, options, run)  # these do not split, and beat those that do
        return
    if leader == "bb" or options.engine == "bb":
        with suppress(DoesNotFit):
            _on_tables(pool, scaled, bounds, options, run)
    if not bounds.closed:
        remote = replace(options, engine="cda", progress=None, stop=None)
        view = NetworkView(bounds, 0, math.inf)
        explorer = ClauseExplorer(scaled.problem, remote)
        coordinate(view, bounds.floor, None, explorer, pool, options.capacity, run)


def _warm_up(scaled: ScaledProblem, bounds: Bounds, options: Options, run: Run) -> None:
    spent = 0

    def report(work: int) -> None:
        nonlocal spent
        if (spent := spent + work) > _WARM_UP:
            brief.stop("warm")

    brief = Run(run.stats, report)
    with run.interrupting(partial(brief.stop, "stopped")), suppress(LimitReached):
        run.check()
        optimize(scaled, bounds, options, brief)
    run.check()


def _on_tables(
    pool: Workers, scaled: ScaledProblem, bounds: Bounds, options: Options, run: Run
) -> None:
    settings = Settings(run, options.disable, options.capacity)
    built = tables_of(scaled, bounds, options, run)
    parts = Subnetworks(*engines.simplify(built, bounds, settings)).components
    prepared = [(part, branch_and_bound.prepare(part, settings)) for part in parts]
    for part, (network, grain) in sorted(prepared, key=lambda entry: len(entry[0].variables)):
        explorer = TableExplorer(network, grain)
        coordinate(part, part.floor, part.best, explorer, pool, options.capacity, run)
