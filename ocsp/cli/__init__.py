"""The `ocsp` command. It parses arguments and renders results, and decides nothing."""

from typing import Annotated

import typer

from ocsp import __version__
from ocsp.cli import diagnose, files, front, minizinc, reproduce, solve, testability
from ocsp.cli.terminal import collect_seldom, reporting

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(solve.solve)
app.command(short_help="List the trade-offs between criteria: the Pareto front.")(front.front)
app.command(short_help="Find the faults that explain what was observed.")(diagnose.diagnose)
app.command(short_help="Find the input that tells diagnoses apart.")(testability.next_input)
app.command(short_help="Run a system with faults injected.")(testability.simulate)
app.command("testability", short_help="Find which faults the sensors tell apart.")(
    testability.analyse
)
app.command()(files.check)
app.command()(files.info)
app.command(short_help="Write a problem for another solver.")(files.convert)
app.command(short_help="Make ocsp known to MiniZinc.")(minizinc.minizinc)
app.command(short_help="Run the experiments of the paper.")(reproduce.reproduce)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"ocsp {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """An optimizer for soft constraints and model-based diagnosis."""


def main() -> None:
    collect_seldom()
    with reporting():
        app(prog_name="ocsp")
