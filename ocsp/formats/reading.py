"""`read`: telling a file's format, and calling its reader."""

import os
import re
from collections.abc import Mapping
from typing import Any

from ocsp.formats import foreign
from ocsp.formats.limits import Limits
from ocsp.formats.observing import add_observations
from ocsp.formats.registry import FORMATS, format_named
from ocsp.formats.source import Path, Source, load, require_path
from ocsp.model.containers import as_mapping, is_keyed
from ocsp.model.errors import FormatError, InputError, shown, unknown_name
from ocsp.model.numbers import as_truth
from ocsp.model.problem import Problem
from ocsp.runtime.run import Run


def read(
    path: Path,
    *,
    format: str | None = None,
    hard: bool = False,
    evidence: Path | bool = True,
    limits: Limits | None = None,
    observe: Mapping[str, Any] | None = None,
) -> Problem:
    """Read a problem from a file.

    A slip that leaves the file's meaning clear is a `FormatWarning`.

    Args:
        path: The file, which may be compressed, or "-" for standard input.
        format: The name of its format, such as "wcnf". By default the suffix tells, or else
            the content.
        hard: Read a .cnf file as plain SAT. By default each of its clauses costs 1.
        evidence: For a network, an evidence file; or True for the one beside it, if there
            is one; or False for none.
        limits: What the file may ask for, if not the defaults of `Limits`.
        observe: Values at which to fix variables, by name: evidence, in any format.

    Returns:
        The problem, with its variables in the file's order and its costs in the file's units.

    Raises:
        FormatError: The file is missing, malformed, over a limit or of another format.
        InputError: An argument is wrong.
    """
    return read_within(
        Run(), path, format=format, hard=hard, evidence=evidence, limits=limits, observe=observe
    )


def read_within(
    run: Run,
    path: Path,
    *,
    format: str | None = None,
    hard: bool = False,
    evidence: Path | bool = True,
    limits: Limits | None = None,
    observe: Mapping[str, Any] | None = None,
) -> Problem:
    """`read`, as a part of a run that may be stopped."""
    if format is not None and not format_named(format):
        raise InputError(unknown_name("format", format, FORMATS))
    if as_truth(hard) is None:
        raise InputError(f"hard must be True or False, not {shown(hard)}")
    if limits is not None and not isinstance(limits, Limits):
        raise InputError(f"limits must be an ocsp.Limits, not {shown(limits)}")
    if observe is not None and not is_keyed(observe):
        raise InputError(f"observe takes a mapping from names to values, not {shown(observe)}")
    observed = {} if observe is None else as_mapping("observe", observe)
    beside = False if evidence is None else as_truth(evidence)
    given = require_path("the evidence", evidence) if beside is None else None

    source = load(path, limits, run)
    name = format_named(format or source.path.suffix) or _detect(source)
    add_evidence = FORMATS[name].add_evidence
    if given and not add_evidence:
        source.fail(None, "evidence goes with Bayesian and Markov networks only")
    problem = _read_as(name, source, bool(hard))
    if add_evidence and (found := _evidence_beside(source) if beside else given):
        add_evidence(problem, load(found, limits, run))
    if observed:
        add_observations(problem, observed)
    return problem


def _read_as(name: str, source: Source, hard: bool) -> Problem:
    """If the file is not what its name says, that is the cause to give, and not some token."""
    reader = FORMATS[name].read_hard if hard else FORMATS[name].read
    if reader is None:
        source.fail(None, "only unweighted DIMACS files can be read as all hard")
    try:
        return reader(source)
    except FormatError as error:
        if source.is_blank:
            raise FormatError(source.name, None, "the input is empty") from None
        likely = _by_content(source)
        mistakable = [FORMATS[each].resembles for each in (name, likely) if each]
        if (other := foreign.by_content(source.data, foreign.TEXT)) and other not in mistakable:
            raise _refusal(source, other) from None
        if likely in (None, name, *FORMATS[name].also_reads):
            raise
        cause = f"{error.cause}; if this is a .{likely} file, give --input-format {likely}"
        raise FormatError(error.file, error.line, cause) from None


def _evidence_beside(source: Source) -> str | None:
    names = (f"{stem}{end}" for stem in (source.name, source.path) for end in (".evid", ".EVID"))
    return next(filter(os.path.isfile, names), None)


def _by_content(source: Source) -> str | None:
    return next((n for n, row in FORMATS.items() if re.match(row.signature, source.data)), None)


def _detect(source: Source) -> str:
    """The format of a file whose suffix is none of ours."""
    if source.is_blank:
        source.fail(None, "the input is empty")
    claimed = foreign.by_suffix(source.path.suffix, foreign.TEXT)
    if claimed in (None, foreign.XML) and (name := _by_content(source)):
        return name
    found = foreign.by_content(source.data, foreign.TEXT)
    # The suffix is the surer sign, except that many formats are XML.
    other = found if found and source.path.suffix.lower() == ".xml" else claimed or found
    if other:
        raise _refusal(source, other)
    advice = f"give --input-format {'|'.join(FORMATS)} if it is one of these"
    raise FormatError(source.name, None, f"cannot tell the format; {advice}")


def _refusal(source: Source, other: foreign.ForeignFormat) -> FormatError:
    advice = other.advice or f"ocsp does not read that, only .{', .'.join(FORMATS)}"
    return FormatError(source.name, None, f"this is {other.description}; {advice}")
