"""`ocsp solve`."""

import sys
from collections.abc import Callable
from dataclasses import replace
from enum import StrEnum
from functools import partial
from typing import Annotated, Any

import typer

from ocsp.cli import competitions, render
from ocsp.cli.arguments import (
    Encoding,
    Evidence,
    Hard,
    InputFormat,
    Json,
    Limit,
    NoEvidence,
    Observe,
    Output,
    Scheduler,
    TimeLimit,
    Workers,
    loader,
    names,
)
from ocsp.cli.terminal import StatusLine, plain, show, stop_on_signals
from ocsp.model.documents import result_document, to_json
from ocsp.model.errors import InputError
from ocsp.model.problem import Problem
from ocsp.model.results import Result
from ocsp.runtime.run import Run
from ocsp.runtime.techniques import TECHNIQUES
from ocsp.sat.oracle import SAT_SOLVERS
from ocsp.solving.job import Job
from ocsp.solving.options import Options
from ocsp.solving.portfolio import ENGINES

Loader = Callable[[Run], Problem]


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"
    MAXSAT = "maxsat"
    PB = "pb"


def solve(
    files: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE...", help="Problems, plain or compressed; - is standard input."
        ),
    ],
    time_limit: TimeLimit = None,
    top: Annotated[
        int | None, typer.Option(metavar="K", help="List the K best distinct assignments.")
    ] = None,
    over: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAMES", help="With --top: tell assignments apart by these variables."
        ),
    ] = None,
    distance: Annotated[
        int | None,
        typer.Option(metavar="D", help="With --top: any two differ in D or more variables."),
    ] = None,
    plateaus: Annotated[
        int | None,
        typer.Option(metavar="K", help="List a solution of each of the K best plateaus."),
    ] = None,
    json: Json = False,
    format: Annotated[Format, typer.Option(help="How to print the result.")] = Format.TEXT,
    input_format: InputFormat = None,
    hard: Hard = False,
    evidence: Evidence = None,
    no_evidence: NoEvidence = False,
    observe: Observe = None,
    limit: Limit = None,
    hint: Annotated[
        str | None,
        typer.Option(metavar="SOLUTION", help="Start from this full or partial solution."),
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="For random choices.")] = Options.seed,
    exact: Annotated[
        bool, typer.Option("--exact", help="Accept no proof that rests on floating point.")
    ] = Options.exact,
    engine: Annotated[
        str, typer.Option(metavar="|".join(ENGINES), help="The search algorithm.")
    ] = Options.engine,
    encoding: Encoding = Options.encoding,
    sat_solver: Annotated[
        str, typer.Option(metavar="NAME", help=f"One of {', '.join(SAT_SOLVERS)}.")
    ] = Options.sat_solver,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", help="Threads to use, if not one for each processor.")
    ] = None,
    memory_limit: Annotated[
        float, typer.Option(metavar="MB", help="For each engine's queue, records or tables.")
    ] = Options.memory_limit,
    disable: Annotated[
        list[str] | None,
        typer.Option(metavar="NAMES", help=f"Do without some of: {', '.join(TECHNIQUES)}."),
    ] = None,
    explain: Annotated[
        bool, typer.Option(help="If there is no solution, find the constraints that clash.")
    ] = True,
    explain_fully: Annotated[
        bool, typer.Option("--explain-fully", help="Go on until the conflict is minimal.")
    ] = False,
    trace: Annotated[
        bool, typer.Option("--trace", help="Show each step of the classic engine, and choose it.")
    ] = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    output: Output = None,
) -> None:
    """Find a best solution and prove it. Ctrl-C gives the best answer and bound so far.

    Several files are a batch, with a line of JSON for each.
    """
    format = Format.JSON if json else format
    steps = sys.stdout if format is Format.TEXT else sys.stderr
    loaders = [
        loader(file, input_format, hard, evidence, no_evidence, limit, observe) for file in files
    ]
    listing: dict[str, Any] = {
        "top": top,
        "plateaus": plateaus,
        "distance": distance,
        "over": names(over) if over else None,
    }
    with stop_on_signals() as stop:
        options = Options(
            engine="classic" if trace and engine == "auto" else engine,
            encoding=encoding,
            sat_solver=sat_solver,
            time_limit=time_limit,
            jobs=jobs,
            memory_limit=memory_limit,
            disable=names(disable),
            explain="full" if explain_fully else explain,
            trace=(lambda step: print(plain(step), file=steps)) if trace else None,
            stop=stop,
            exact=exact,
            seed=seed,
            hint=hint,
        )
        if len(files) > 1 or output:
            if trace or format in (Format.MAXSAT, Format.PB):
                raise InputError("--trace and --format maxsat or pb are for a single file")
            _batch(dict(zip(files, loaders)), options, listing, workers, scheduler, output)
            return
        if format is Format.PB:
            printer = competitions.PseudoBoolean(loaders[0])
            options = replace(options, progress=printer.progress)
            result = _single(printer.load, options, listing, workers, scheduler)
            raise typer.Exit(printer.finish(result))
        result = _single(loaders[0], options, listing, workers, scheduler)
        if format is Format.JSON:
            print(to_json(result_document(result)), flush=True)
        elif format is Format.TEXT:
            show(render.result(result, names(over), by_plateau=bool(plateaus)))
        else:
            show(competitions.maxsat(result))
            raise typer.Exit(competitions.exit_code(result.status))


def _single(
    load: Loader,
    options: Options,
    listing: dict[str, Any],
    workers: int | None,
    scheduler: str | None,
) -> Result:
    with StatusLine() as line:
        if line.live and not options.trace and not options.progress:
            options = replace(options, progress=lambda state: line.update(render.progress(state)))
        if workers is None and scheduler is None:
            return Job(load, options, **listing).result()
        if any(listing.values()):
            raise InputError("workers find one optimum; lists are made without them")
        from ocsp.cluster.distributing import solve_loaded
        from ocsp.cluster.placement import Placement

        return solve_loaded(load, options, Placement(scheduler, workers))


def _batch(
    loaders: dict[str, Loader],
    options: Options,
    listing: dict[str, Any],
    workers: int | None,
    scheduler: str | None,
    output: str | None,
) -> None:
    from ocsp.cli.batch import stream
    from ocsp.cluster.batches import solve_cases
    from ocsp.cluster.placement import Placement

    placement = Placement(scheduler, workers, options.stop, may_move=True)
    cases = [({"file": file}, load) for file, load in loaders.items()]
    run = partial(solve_cases, options=options, placement=placement, **listing)
    stream(cases, run, result_document, None, output)
