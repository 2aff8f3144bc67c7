"""`ocsp minizinc`, and `fzn-ocsp`, which MiniZinc calls."""

from typing import Annotated

import typer

from ocsp.cli.terminal import collect_seldom, note, reporting, show, stop_on_signals
from ocsp.minizinc import configuration
from ocsp.minizinc.protocol import Session
from ocsp.model.truncation import INTEGER_RANGE
from ocsp.solving.options import Options


def minizinc(
    install: Annotated[
        bool, typer.Option("--install", help="Register the solver for this user instead.")
    ] = False,
) -> None:
    """Print the folder for MZN_SOLVER_PATH, with which `minizinc --solver ocsp` works."""
    if install:
        show([f"registered in {configuration.install()}"])
        return
    show([str(configuration.FOLDER)])
    if not configuration.is_on_path():
        note(f"warning: {configuration.EXECUTABLE} is not on the PATH; --install does without that")


def flatzinc(
    file: Annotated[str, typer.Argument(metavar="FILE", help="FlatZinc, as text or JSON.")],
    all_solutions: Annotated[
        bool,
        typer.Option("-a", "--all-solutions", help="Show all solutions, or each better one."),
    ] = False,
    intermediate: Annotated[
        bool, typer.Option("-i", "--intermediate", help="Show each better solution as it comes.")
    ] = False,
    count: Annotated[
        int | None,
        typer.Option(
            "-n", "--num-solutions", min=0, help="Without an objective, show so many; 0 is all."
        ),
    ] = None,
    free: Annotated[
        bool, typer.Option("-f", "--free-search", help="Ignore search annotations, as always.")
    ] = False,
    threads: Annotated[
        int | None,
        typer.Option("-p", "--parallel", min=0, help="Threads, if not one for each processor."),
    ] = None,
    seed: Annotated[int, typer.Option("-r", "--random-seed", help="For random choices.")] = 0,
    statistics: Annotated[
        bool, typer.Option("-s", "--statistics", help="Show statistics at the end.")
    ] = False,
    milliseconds: Annotated[
        int, typer.Option("-t", "--time-limit", min=0, help="In milliseconds; 0 is none.")
    ] = 0,
) -> None:
    """Solve a FlatZinc model for MiniZinc. Ctrl-C and SIGTERM give the best answer so far."""
    with stop_on_signals() as stop:
        limit = milliseconds / 1000 or None
        options = Options(time_limit=limit, jobs=threads or None, seed=abs(seed), stop=stop)
        session = Session(options, lambda lines: print(*lines, sep="\n", flush=True))
        wanted = (None if all_solutions else 1) if count is None else count or None
        session.run(file, wanted, all_solutions or intermediate)
        if statistics:
            show(session.statistics())
        if session.stopped == INTEGER_RANGE:
            note("the search covered only a finite range of the unbounded integers")


def main() -> None:
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.command(no_args_is_help=True)(flatzinc)
    collect_seldom()
    with reporting():
        app(prog_name=configuration.EXECUTABLE)
