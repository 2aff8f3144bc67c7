"""Choosing the reader for a file."""

import os
import re

from ocsp.control import Run
from ocsp.formats.limits import Limits
from ocsp.formats.registry import FORMATS, format_named
from ocsp.formats.source import Path, Source, load
from ocsp.model.errors import FormatError, InputError, unknown_name
from ocsp.model.problem import Problem


def read(
    path: Path,
    *,
    format: str | None = None,
    hard: bool = False,
    evidence: Path | bool = True,
    limits: Limits | None = None,
) -> Problem:
    """Read a problem from a file, which may be compressed, or from standard input ("-").

    The format is the one given, else that of the suffix, else what the content shows. With
    `hard`, a .cnf file is plain SAT; without, each of its clauses costs 1. The `evidence` of a
    UAI network is a file, or True for the one beside it if there is one, or False.
    """
    return read_within(Run(), path, format=format, hard=hard, evidence=evidence, limits=limits)


def read_within(
    run: Run,
    path: Path,
    *,
    format: str | None = None,
    hard: bool = False,
    evidence: Path | bool = True,
    limits: Limits | None = None,
) -> Problem:
    """`read`, as a part of a run that may be stopped."""
    if format is not None and not format_named(format):
        raise InputError(unknown_name("format", format, FORMATS))
    source = load(path, limits, run)
    chosen = FORMATS[format_named(format or source.path.suffix) or _detect(source)]
    reader = chosen.read_hard if hard else chosen.read
    if reader is None:
        source.fail(None, "only unweighted DIMACS files can be read as all hard")
    if not isinstance(evidence, bool) and not chosen.add_evidence:
        source.fail(None, "evidence goes with Bayesian and Markov networks only")
    problem = reader(source)
    if chosen.add_evidence and (
        found := _evidence_beside(source) if evidence is True else evidence
    ):
        chosen.add_evidence(problem, load(found, limits, run))
    return problem


def _evidence_beside(source: Source) -> str | None:
    names = (f"{stem}{end}" for stem in (source.name, source.path) for end in (".evid", ".EVID"))
    return next(filter(os.path.isfile, names), None)


def _detect(source: Source) -> str:
    for name, format in FORMATS.items():
        if re.match(format.signature, source.data):
            return name
    advice = f"cannot tell the format; give --input-format {'|'.join(FORMATS)}"
    raise FormatError(source.name, None, advice if source.data.strip() else "the input is empty")
