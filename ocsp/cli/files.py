"""The commands that solve nothing."""

from typing import Annotated

import typer

from ocsp.cli import render
from ocsp.cli.arguments import (
    Encoding,
    Evidence,
    File,
    Hard,
    InputFormat,
    Json,
    Limit,
    NoEvidence,
    Observe,
    loader,
)
from ocsp.cli.terminal import show
from ocsp.formats.checking import check_file
from ocsp.formats.destination import require_other
from ocsp.formats.registry import WRITERS
from ocsp.formats.writing import write
from ocsp.model.documents import to_json
from ocsp.model.networks import probability_of
from ocsp.model.summary import summarize
from ocsp.runtime.run import Run
from ocsp.tables.width import width


def check(
    file: File,
    solution: Annotated[
        str,
        typer.Argument(
            metavar="SOLUTION", help="JSON, competition lines, a UAI result file, or value indices."
        ),
    ],
    map: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="The solution is of the file converted with this map."),
    ] = None,
    json: Json = False,
    input_format: InputFormat = None,
    hard: Hard = False,
    evidence: Evidence = None,
    no_evidence: NoEvidence = False,
    observe: Observe = None,
    limit: Limit = None,
) -> None:
    """Cost a solution. Exit with 1 if it is none, or if it claims another cost."""
    verdict = check_file(
        loader(file, input_format, hard, evidence, no_evidence, limit, observe)(Run()),
        solution,
        map,
    )
    if json:
        cost, violated = verdict.solution.cost, verdict.solution.violated
        document = {"valid": verdict.valid, "cost": cost, "claimed": verdict.claimed}
        if probability := probability_of(cost, verdict.solution.problem.valuation):
            document["probability"] = probability
        print(to_json(document | {"violated": violated}))
    else:
        show(render.verdict(verdict))
    raise typer.Exit(0 if verdict.valid else 1)


def info(
    file: File,
    json: Json = False,
    input_format: InputFormat = None,
    hard: Hard = False,
    evidence: Evidence = None,
    no_evidence: NoEvidence = False,
    observe: Observe = None,
    limit: Limit = None,
) -> None:
    """Describe a problem without solving it."""
    problem = loader(file, input_format, hard, evidence, no_evidence, limit, observe)(Run())
    summary = summarize(problem) | {"width": width(problem)}
    if json:
        print(to_json(summary))
    else:
        show(render.summary(summary))


def convert(
    file: File,
    output: Annotated[
        str, typer.Argument(metavar="OUTPUT", help=f"The file to write: .{', .'.join(WRITERS)}.")
    ],
    output_format: Annotated[
        str | None, typer.Option(metavar="|".join(WRITERS), help="The format, if not the suffix's.")
    ] = None,
    map: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Where to put the map, if not OUTPUT.map.json."),
    ] = None,
    encoding: Encoding = "auto",
    input_format: InputFormat = None,
    hard: Hard = False,
    evidence: Evidence = None,
    no_evidence: NoEvidence = False,
    observe: Observe = None,
    limit: Limit = None,
) -> None:
    """Write a problem for another solver, with a map back to its variables and costs."""
    map = map or f"{output}.map.json"
    require_other(file, output, map)
    problem = loader(file, input_format, hard, evidence, no_evidence, limit, observe)(Run())
    if problem.evidence:
        require_other(problem.evidence, output, map)
    write(problem, output, format=output_format, encoding=encoding, map=map)
    show(render.field("evidence", problem.evidence) if problem.evidence else [])
    show(render.listed("written", [output, map], 2))
