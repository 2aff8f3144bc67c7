"""`ocsp front`."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Annotated

import typer

from ocsp.cli import render
from ocsp.cli.arguments import Hard, InputFormat, Json, Limit, NoEvidence, TimeLimit, loader, names
from ocsp.cli.terminal import StatusLine, plain, show, stop_on_signals
from ocsp.figures import picture_format
from ocsp.model.documents import to_json
from ocsp.model.errors import InputError, shown
from ocsp.model.results import Solution
from ocsp.preferences.allowance import Allowance
from ocsp.preferences.fronts.comparing import Front, compare
from ocsp.preferences.fronts.drawing import draw

_WIDEST = 72  # characters of an assignment


def front(
    files: Annotated[
        list[str],
        typer.Argument(metavar="FILE...", help="Problems on the same variables, or one to group."),
    ],
    group: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=CONSTRAINTS",
            help="A criterion: names, FIRST..LAST or patterns such as price*, between commas.",
        ),
    ] = None,
    over: Annotated[
        list[str] | None,
        typer.Option(metavar="NAMES", help="List all ties that differ in these variables."),
    ] = None,
    plot: Annotated[
        str | None, typer.Option(metavar="FILE", help="Draw the front, as .png, .svg or .pdf.")
    ] = None,
    time_limit: TimeLimit = None,
    json: Json = False,
    input_format: InputFormat = None,
    hard: Hard = False,
    no_evidence: NoEvidence = False,
    limit: Limit = None,
    exact: Annotated[
        bool, typer.Option("--exact", help="Accept no proof that rests on floating point.")
    ] = False,
    jobs: Annotated[int | None, typer.Option(metavar="N", help="As for solve.")] = None,
) -> None:
    """List the solutions that nothing beats in every criterion: the Pareto front.

    Each file's cost is a criterion, or each group's. Ctrl-C gives the points so far.
    """
    if plot:
        picture_format(plot)
    loaders = [(file, loader(file, input_format, hard, None, no_evidence, limit)) for file in files]
    apart = names(over) if over else None
    with stop_on_signals() as stop, StatusLine() as line:
        allowance = Allowance(
            {"time_limit": time_limit, "stop": stop, "exact": exact, "jobs": jobs}
        )
        found = compare(
            loaders,
            _groups(group or []),
            apart,
            allowance,
            lambda so_far: line.update(_count(so_far)),
        )
    if json:
        print(to_json(found.document()), flush=True)
    else:
        show(_lines(found, apart or []))
    if plot:
        draw(found, plot)


def _groups(options: Sequence[str]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for option in options:
        name, _, members = option.partition("=")
        if not name.strip() or not names([members]):
            raise InputError(f"--group takes NAME=CONSTRAINTS, not {shown(option)}")
        groups.setdefault(name.strip(), []).extend(names([members]))
    return groups


def _count(front: Front) -> str:
    return f"{len(front.points)} solution{'s' * (len(front.points) != 1)}"


def _lines(front: Front, over: Sequence[str]) -> Iterator[str]:
    if front.complete:
        state = f"complete, {_count(front)}" if front.points else "empty: there is no solution"
    else:
        state = f"incomplete (stopped: {front.stopped}), {_count(front)} so far"
    yield from render.field("front", state)
    rows = [[*map(plain, costs), _assignment(solution, over)] for costs, solution in front.points]
    if rows:
        header = [plain(each.name) + " (max)" * each.is_maximized for each in front.criteria]
        rows.insert(0, [*header, "assignment"])
    widths = [max(map(len, column)) for column in zip(*rows)]
    for *costs, assignment in rows:
        yield "  ".join([*map(str.rjust, costs, widths), assignment])
    if any(row[-1].endswith(" ...") for row in rows):
        yield "(--json has the whole assignments)"
    yield from render.field("time", f"{front.seconds:.3f} s")


def _assignment(solution: Solution, over: Sequence[str]) -> str:
    pairs = (f"{name}={solution[name]}" for name in over or solution.assignment)
    text = plain(" ".join(islice(pairs, _WIDEST)))
    return text if len(text) <= _WIDEST else f"{text[:_WIDEST].rsplit(' ', 1)[0]} ..."
