"""Which engines do the work, by what can be measured of a problem and of the run so far."""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing, suppress
from functools import partial
from itertools import islice

from ocsp.model.constraints import CostTable, CostTables
from ocsp.model.results import Solution
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem
from ocsp.runtime.scheduler import Contender, race
from ocsp.solving.formula import formulate
from ocsp.solving.listing import ranked
from ocsp.solving.options import Options
from ocsp.tables import engines
from ocsp.tables.building import DoesNotFit, ScaledNetwork, build
from ocsp.tables.ranking import best_solutions
from ocsp.tables.settings import Crew, Settings

_HEAD_START = 12_000_000  # most easy problems are done by then, with no second engine to set up
_LONG_RUN = 300_000_000  # from here on, the engine that leads the bound gets more of the time
_LEADER_SHARE = 3  # to 1


def optimize(scaled: ScaledProblem, bounds: Bounds, options: Options, run: Run) -> None:
    """Search until the bounds are closed. What the table engines cannot take goes to clauses."""
    crew = Crew()

    def on_clauses(run: Run) -> None:
        with formulate(scaled, options, run) as formula:
            formula.engine(once=True).best(bounds)

    def on_tables(run: Run) -> None:
        engine = engines.ENGINES.get(options.engine, engines.adaptive)
        with suppress(DoesNotFit), crew:
            settings = Settings(run, options.disable, options.capacity, crew)
            engines.search(tables_of(scaled, bounds, options, run), bounds, engine, settings)

    helpers = [crew.stand_by] * (options.threads - 1 - (options.engine == "auto"))
    if options.engine == "auto":
        clauses = partial(_yielding, on_clauses, bounds, crew if options.threads > 1 else None)
        is_tabular = all(
            isinstance(part, CostTable | CostTables) for part in scaled.problem.store.parts
        )
        order: list[Contender] = [on_tables, clauses] if is_tabular else [clauses, on_tables]
        race(order + helpers, bounds, run, options.threads, _HEAD_START)
    elif options.engine in engines.ENGINES:
        race([on_tables, *helpers], bounds, run, options.threads, _HEAD_START)
    if not bounds.closed:
        on_clauses(run)


def tables_of(scaled: ScaledProblem, bounds: Bounds, options: Options, run: Run) -> ScaledNetwork:
    is_alone = options.engine != "auto"
    return build(scaled.problem, scaled.scale, bounds.ceiling, options.capacity, run, is_alone)


def _yielding(contender: Contender, bounds: Bounds, crew: Crew | None, run: Run) -> None:
    """Run the engine on clauses, but for only a share of its time while it is behind.

    On a thread of its own, it spends the rest helping branch and bound.
    """
    done = owed = 0

    def report(work: int) -> None:
        nonlocal done, owed
        done += work
        if done > _LONG_RUN and bounds.credit.get("bound", "cda") not in ("cda", "simplification"):
            owed += _LEADER_SHARE * work
        if crew is None:
            work, owed = work + owed, 0
        elif owed > _HEAD_START:
            crew.help(run, owed)
            owed = 0
        run.spend(work)

    inner = Run(run.stats, report, run.takes_turns)
    with run.interrupting(lambda: inner.stop(run.stopped or "")):
        run.check()
        contender(inner)


def list_best(
    scaled: ScaledProblem,
    bounds: Bounds,
    over: Sequence[int] | None,
    count: int,
    lists: list[list[Solution]],
    options: Options,
    run: Run,
) -> None:
    """Fill one of `lists` with the first `count` of `listing.ranked`, and close the bounds.

    Whatever is in a list at any time is a true beginning of the answer.
    """
    if options.engine not in ("cda", "classic"):
        optimize(scaled, bounds, options, run)
        if bounds.best is None:
            return
    finished = Bounds()

    def fill(solutions: Iterable[Solution]) -> None:
        lists.append(found := [])
        for solution in islice(solutions, count):
            found.append(solution)
        finished.raise_floor(math.inf)

    def on_clauses(run: Run) -> None:
        def new_bounds() -> Bounds:
            return Bounds(scaled.limit) if bounds.closed else bounds

        with closing(ranked(scaled, over, options, run, new_bounds)) as solutions:
            fill(solutions)

    def on_tables(run: Run) -> None:
        with suppress(DoesNotFit, OverflowError):
            built = tables_of(scaled, Bounds(scaled.limit), options, run)
            settings = Settings(run, options.disable, options.capacity)
            fill(scaled.checked(*entry) for entry in best_solutions(built, count, settings))

    # Branch and bound can tell only whole assignments apart.
    if (
        options.engine not in ("cda", "classic")
        and over is not None
        and len(set(over)) == len(scaled.problem.variables)
    ):
        both: list[Callable[[Run], None]] = [on_tables, on_clauses]
        race(
            both if options.engine == "auto" else [on_tables],
            finished,
            run,
            options.threads,
            _HEAD_START,
        )
    if not finished.closed:
        on_clauses(run)
