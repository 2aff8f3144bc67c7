"""Arguments that several commands take."""

from collections.abc import Callable
from dataclasses import fields
from functools import partial
from typing import Annotated

import typer

from ocsp.encodings.choice import STYLES
from ocsp.formats.limits import Limits
from ocsp.formats.observing import parse_observations
from ocsp.formats.reading import read_within
from ocsp.formats.registry import FORMATS
from ocsp.model.errors import InputError, shown, unknown_name
from ocsp.model.problem import Problem
from ocsp.runtime.run import Run

_LIMITS = [limit.name for limit in fields(Limits)]

File = Annotated[
    str, typer.Argument(metavar="FILE", help="A problem, plain or compressed; - is standard input.")
]
InputFormat = Annotated[
    str | None,
    typer.Option(metavar="|".join(FORMATS), help="The format, if suffix and content do not tell."),
]
Hard = Annotated[
    bool, typer.Option("--hard", help="Read a .cnf file as plain SAT, not with clauses of cost 1.")
]
Limit = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME=N", help=f"Change a limit on input: {', '.join(_LIMITS)}."),
]
Evidence = Annotated[
    str | None, typer.Option(metavar="FILE", help="For a network: evidence, if not FILE.evid.")
]
NoEvidence = Annotated[bool, typer.Option("--no-evidence", help="Ignore FILE.evid.")]
Observe = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME=VALUE", help="Fix a variable, as evidence. May be repeated."),
]
Encoding = Annotated[
    str, typer.Option(metavar="|".join(STYLES), help="How constraints become clauses.")
]
Workers = Annotated[
    int | None, typer.Option(metavar="N", help="Use this many local worker processes.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Use the Dask cluster there, which you trust.")
]
Output = Annotated[
    str | None,
    typer.Option(
        metavar="FILE", help="Add a JSON line for each case that is not yet in this file."
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON and nothing else.")]
TimeLimit = Annotated[
    float | None,
    typer.Option(metavar="SECONDS", help="Stop by then, reading included, with what is known."),
]


def limits(settings: list[str] | None) -> Limits:
    chosen = {}
    for setting in settings or []:
        name, _, number = setting.partition("=")
        if name not in _LIMITS:
            raise InputError(unknown_name("limit", name, _LIMITS))
        if not number.isdecimal():
            raise InputError(f"--limit takes NAME=N with a whole number, not {shown(setting)}")
        chosen[name] = int(number)
    return Limits(**chosen)


def loader(
    file: str,
    input_format: str | None,
    hard: bool,
    evidence: str | None,
    no_evidence: bool,
    limit: list[str] | None,
    observe: list[str] | None = None,
) -> Callable[[Run], Problem]:
    if evidence and no_evidence:
        raise InputError("give either --evidence or --no-evidence")
    chosen = evidence or not no_evidence
    observed: dict[str, str] = {}
    for text in observe or ():
        parse_observations(text, observed)
    return partial(
        read_within,
        path=file,
        format=input_format,
        hard=hard,
        evidence=chosen,
        limits=limits(limit),
        observe=observed,
    )


def names(options: list[str] | None) -> list[str]:
    """Names from an option that may be repeated and may hold several, between commas."""
    return [name.strip() for option in options or [] for name in option.split(",") if name.strip()]
