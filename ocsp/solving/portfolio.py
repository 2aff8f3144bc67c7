"""Which engines do the work, by what can be measured of a problem and of the run so far."""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing, suppress
from functools import partial
from itertools import islice

from ocsp.model.constraints import CostTable, CostTables
from ocsp.model.results import Solution
from ocsp.runtime.bounds import Board
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import Gauge
from ocsp.runtime.scheduler import Contender, race
from ocsp.solving.formula import route
from ocsp.solving.listing import ranked
from ocsp.solving.options import Options
from ocsp.tables import engines
from ocsp.tables.building import Built, DoesNotFit, build
from ocsp.tables.ranking import best_solutions
from ocsp.tables.settings import Crew, Settings

_HEAD_START = 12_000_000  # most easy problems are done by then, with no second engine to set up
_LONG_RUN = 300_000_000  # from here on, the engine that leads the bound gets more of the time
_LEADER_SHARE = 3  # to 1


def optimize(gauge: Gauge, board: Board, options: Options, run: Run) -> None:
    """Search until the board is closed. What the table engines cannot take goes to clauses."""
    crew = Crew()

    def on_clauses(run: Run) -> None:
        with route(gauge, options, run) as way:
            way.engine(once=True).best(board)

    def on_tables(run: Run) -> None:
        engine = engines.ENGINES.get(options.engine, engines.adaptive)
        with suppress(DoesNotFit), crew:
            settings = Settings(run, options.disable, options.capacity, crew)
            engines.search(tables_of(gauge, board, options, run), board, engine, settings)

    helpers = [crew.stand_by] * (options.threads - 1 - (options.engine == "auto"))
    if options.engine == "auto":
        clauses = partial(_yielding, on_clauses, board, crew if options.threads > 1 else None)
        is_tabular = all(
            isinstance(part, CostTable | CostTables) for part in gauge.problem.store.parts
        )
        order: list[Contender] = [on_tables, clauses] if is_tabular else [clauses, on_tables]
        race(order + helpers, board, run, options.threads, _HEAD_START)
    elif options.engine in engines.ENGINES:
        race([on_tables, *helpers], board, run, options.threads, _HEAD_START)
    if not board.closed:
        on_clauses(run)


def tables_of(gauge: Gauge, board: Board, options: Options, run: Run) -> Built:
    is_alone = options.engine != "auto"
    return build(gauge.problem, gauge.scale, board.ceiling, options.capacity, run, is_alone)


def _yielding(contender: Contender, board: Board, crew: Crew | None, run: Run) -> None:
    """Run the engine on clauses, but for only a share of its time while it is behind.

    On a thread of its own, it spends the rest helping branch and bound.
    """
    done = owed = 0

    def report(work: int) -> None:
        nonlocal done, owed
        done += work
        if done > _LONG_RUN and board.credit.get("bound", "cda") not in ("cda", "simplification"):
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
    gauge: Gauge,
    board: Board,
    over: Sequence[int] | None,
    count: int,
    lists: list[list[Solution]],
    options: Options,
    run: Run,
) -> None:
    """Fill one of `lists` with the first `count` of `listing.ranked`, and close the board.

    Whatever is in a list at any time is a true beginning of the answer.
    """
    if options.engine not in ("cda", "classic"):
        optimize(gauge, board, options, run)
        if board.best is None:
            return
    finished = Board()

    def fill(solutions: Iterable[Solution]) -> None:
        lists.append(found := [])
        for solution in islice(solutions, count):
            found.append(solution)
        finished.raise_floor(math.inf)

    def on_clauses(run: Run) -> None:
        def new_board() -> Board:
            return Board(gauge.limit) if board.closed else board

        with closing(ranked(gauge, over, options, run, new_board)) as solutions:
            fill(solutions)

    def on_tables(run: Run) -> None:
        with suppress(DoesNotFit, OverflowError):
            built = tables_of(gauge, Board(gauge.limit), options, run)
            settings = Settings(run, options.disable, options.capacity)
            fill(gauge.checked(*entry) for entry in best_solutions(built, count, settings))

    # Branch and bound can tell only whole assignments apart.
    if (
        options.engine not in ("cda", "classic")
        and over is not None
        and len(set(over)) == len(gauge.problem.variables)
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
