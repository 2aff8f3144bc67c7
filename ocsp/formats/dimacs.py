"""DIMACS .cnf, and .wcnf in the dialects from before and after 2022."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from ocsp.encodings.cnf import FALSE, TRUE
from ocsp.formats.conversion.clausal import encode, require_below
from ocsp.formats.conversion.mapping import ConversionMap
from ocsp.formats.source import Source, decode
from ocsp.formats.tokens import MARK, Tokens, integer_palette
from ocsp.model.constraints import Clauses
from ocsp.model.expressions import Variable
from ocsp.model.problem import Problem
from ocsp.model.tables import Ints
from ocsp.model.valuations import INFINITY, Cost, Scale

_OPENING = rb"(?:\s*+c(?!\S)[^\n]*+)*+\s*+"
CNF_SIGNATURE = _OPENING + rb"p\s+cnf\b"
# Without a header: one whole clause on a line. A .wcsp header never ends in 0 if it has a
# solution, as that would be its upper bound.
WCNF_SIGNATURE = _OPENING + rb"(?:p\s+wcnf\b|(?:h|\d+)(?:[ \t]+-?\d+)*[ \t]+0[ \t]*(?:\n|\Z))"

_PREAMBLE = re.compile(rb"(?:\s*+[cC][^\n]*+)*+\s*+")
_HEADER = re.compile(rb"p\s+(?:(cnf)|wcnf)\s+(\d{1,30})\s+(\d{1,30})(?(1)|(?:\s+(\d{1,4000}))?)\s*")
_TRAILER = re.compile(rb"^[ \t]*%", re.MULTILINE)
_COMMENT = re.compile(rb"c(?<!\Sc)[^\n]*")
_ANY_COMMENT = re.compile(rb"(?<!\S)[cC][^\n]*")


@dataclass
class _Header:
    line: int
    weighted: bool
    variables: int
    clauses: int
    top: int | None


def read_cnf(source: Source, hard: bool = False) -> Problem:
    """Every clause costs 1 or, if `hard`, must hold."""
    header, body = _split(source)
    if header is None:
        source.fail(source.line_at(_start(source)), "expected the header 'p cnf VARIABLES CLAUSES'")
    return _read(source, header, body, hard)


def read_wcnf(source: Source) -> Problem:
    """The header, or the lack of one, tells the dialect."""
    return _read(source, *_split(source), hard=False)


def _start(source: Source) -> int:
    """Where the opening comments end."""
    preamble = _PREAMBLE.match(source.data)
    return preamble.end() if preamble else 0


def _split(source: Source) -> tuple[_Header | None, bytes]:
    """The header, and the clauses on their own lines with everything else blanked."""
    start = _start(source)
    line = source.line_at(start)
    body = source.data[start:]
    header = None
    if body[:1] in (b"p", b"P"):
        first, newline, rest = body.partition(b"\n")
        match = _HEADER.fullmatch(decode(first).replace("\xa0", " ").lower().encode())
        if not match:
            source.fail(
                line, "the header must be 'p cnf VARIABLES CLAUSES' or the same with wcnf and TOP"
            )
        top = int(match[4]) if match[4] else None
        header = _Header(line, not match[1], int(match[2]), int(match[3]), top)
        body = newline + rest
    if b"%" in body and (trailer := _TRAILER.search(body)):
        body = body[: trailer.start()]

    def blank(comment: re.Match[bytes]) -> bytes:
        """A comment has a line to itself or follows a clause; elsewhere it is a stray word."""
        before = body[body.rfind(b"\n", 0, comment.start()) + 1 : comment.start()]
        return b"" if before.split()[-1:] in ([], [b"0"]) else comment[0]

    comments = _ANY_COMMENT if b"C" in body else _COMMENT
    return header, b"\n" * (line - 1) + comments.sub(blank, body)


def _read(source: Source, header: _Header | None, body: bytes, hard: bool) -> Problem:
    weighted = header is None or header.weighted
    if hard and weighted:
        source.fail(None, "only unweighted DIMACS files can be read as all hard")
    if header and (cause := source.excess("variables", header.variables, "the variable count")):
        source.fail(header.line, cause)
    tokens = Tokens(source, body, mark=b"h" if weighted else None)
    ends = _clause_ends(tokens, weighted)
    starts = np.concatenate(([0], ends + 1))[:-1]
    is_literal = np.ones(len(tokens), dtype=bool)
    is_literal[ends] = False
    if weighted:
        is_literal[starts] = False
    literals = tokens.array[is_literal]
    count = _variable_count(tokens, literals, is_literal)
    if len(tokens) and (not len(ends) or ends[-1] != len(tokens) - 1):
        tokens.fail(len(tokens) - 1, "the last clause does not end in 0: is the file cut short?")

    costs: tuple[Cost, ...] = (INFINITY if hard else 1,)
    codes: Ints = np.zeros(len(ends), dtype=np.int64)
    if weighted:
        costs, codes = _weights(tokens, starts, header.top if header else None)
    if header:
        _compare(source, header, count, len(ends))
        count = max(count, header.variables)

    problem = Problem(source.path.stem)
    problem._reserve([2] * count, _variable)
    offsets = np.concatenate(([0], np.cumsum(ends - starts - weighted)))
    problem._add(Clauses(problem.variables, literals.astype(np.int32), offsets, costs, codes))
    return problem


def _variable(index: int) -> Variable:
    return Variable(index, f"x{index + 1}", range(2))


def _clause_ends(tokens: Tokens, weighted: bool) -> Ints:
    zeros = np.flatnonzero(tokens.array == 0)
    if not weighted or not len(zeros):
        return zeros
    # A zero that follows the end of a clause is a weight, so along a run of zeros the two
    # alternate. The file starts as if a clause had just ended.
    zeros = np.concatenate(([-1], zeros))
    starts_run = np.diff(zeros, prepend=-3) > 1
    run_start = np.maximum.accumulate(np.where(starts_run, zeros, -1))
    ends: Ints = zeros[(zeros - run_start) & 1 == 0][1:]
    return ends


def _variable_count(tokens: Tokens, literals: Ints, is_literal: np.ndarray) -> int:
    """The largest variable among the literals, once all are known to be sound."""
    if not len(literals):
        return 0
    largest = max(int(literals.max()), -int(literals.min()))
    limit = tokens.source.limits.variables
    if largest > limit:
        place = int(np.flatnonzero(is_literal)[np.argmax(np.abs(literals) > limit)])
        variable = abs(tokens.exact(place, "a literal or the 0 that ends a clause"))
        cause = tokens.source.excess("variables", variable, f"variable {tokens.shown(place)}")
        tokens.fail(place, cause or f"{tokens.shown(place)} is too long for a literal")
    return largest


def _weights(tokens: Tokens, starts: Ints, top: int | None) -> tuple[tuple[Cost, ...], Ints]:
    numbered = tokens.array[starts] != MARK
    weights, weight_codes = integer_palette(tokens, starts[numbered], "a clause's weight")
    codes = np.zeros(len(starts), dtype=np.int64)
    codes[numbered] = weight_codes + 1
    costs = (INFINITY if top is not None and weight >= top else weight for weight in weights)
    return (INFINITY, *costs), codes


def _compare(source: Source, header: _Header, variables: int, clauses: int) -> None:
    if variables > header.variables:
        source.warn(
            header.line, f"the header says {header.variables} variables, but {variables} is used"
        )
    if clauses != header.clauses:
        source.warn(
            header.line, f"the header says {header.clauses} clauses, but there are {clauses}"
        )


def write_wcnf(problem: Problem, scale: Scale, style: str) -> tuple[Iterator[str], ConversionMap]:
    """The dialect with a header, which all solvers read. Soft clauses are units."""
    encoding, objective = encode(problem, scale, style)
    cnf, weights = encoding.cnf, dict(objective.weights)
    if problem.upper_bound is not None:
        require_below(cnf, objective, scale.weight(problem.upper_bound))
    if objective.constant > 0:
        weights[TRUE] = objective.constant
    top = sum(weights.values()) + 1
    hard = ["".join(_hard_lines(batch, top)) for batch in cnf.drain()]
    count = 1 + sum(text.count("\n") for text in hard) + len(weights)
    soft = (f"{weight} {-literal} 0\n" for literal, weight in weights.items())
    lines = chain([f"p wcnf {cnf.top} {count} {top}\n{top} {TRUE} 0\n"], hard, soft)

    codes = map(encoding.codebook.__getitem__, range(len(problem.variables)))
    spellings = [[(n - 1, place) for n, place in zip(c.literals, c.places(c.size))] for c in codes]
    return lines, ConversionMap(spellings, [2] * cnf.top, min(objective.constant, 0), scale.unit)


def _hard_lines(clauses: Iterable[Sequence[int]], top: int) -> Iterator[str]:
    """Without constants, which would hide structure from other solvers, and never empty."""
    for clause in clauses:
        if TRUE not in clause:
            literals = [literal for literal in dict.fromkeys(clause) if literal != FALSE]
            yield f"{top} {' '.join(map(str, literals or [FALSE]))} 0\n"
