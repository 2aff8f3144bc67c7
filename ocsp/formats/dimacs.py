"""DIMACS .cnf, and .wcnf in the dialects from before and after 2022, also as CNF+ and WCNF+."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import chain

import numpy as np

from ocsp.encodings.cnf import FALSE, TRUE
from ocsp.formats import cardinality
from ocsp.formats.conversion.clausal import encode, require_below, spellings_of
from ocsp.formats.conversion.mapping import ConversionMap
from ocsp.formats.source import Source, decode
from ocsp.formats.tokens import MARK, ODD, Tokens, distinct_integers
from ocsp.model.constraints import Clauses, Constraint
from ocsp.model.errors import shown
from ocsp.model.expressions import Variable
from ocsp.model.problem import Problem
from ocsp.model.tables import Ints, palette
from ocsp.model.valuations import INFINITY, Cost, Scale

_NUMBER = rb"[-+]?(?:\d{1,4000}(?:\.\d{0,300})?|\.\d{1,300})(?:[eE][-+]?\d{1,3})?"
_OPENING = rb"(?>\s*+c(?!\S)[^\n]*+)*+\s*+"
CNF_SIGNATURE = _OPENING + rb"p\s+cnf\b"
# Without a header: one whole constraint on a line. A .wcsp header never ends in 0 if it has a
# solution, as that would be its upper bound.
WCNF_SIGNATURE = _OPENING + (
    rb"(?:p\s+wcnf\b|(?:h|%b)(?:[ \t]+[-\d*w]+)*[ \t]+(?:0[ \t]*(?:\n|\Z|c\s)|[<>]=))" % _NUMBER
)

_PREAMBLE = re.compile(rb"(?>\s*+[cC][^\n]*+)*+\s*+")
_HEADER = re.compile(
    rb"p\s+(?:(cnf)|wcnf)\+?\s+(\d{1,30})\s+(\d{1,30})(?(1)|(?:\s+(%b))?)\s*" % _NUMBER
)
_WEIGHT = re.compile(_NUMBER.decode() + r"|[0-9]{1,10000}", re.ASCII)
_TRAILER = re.compile(rb"^[ \t]*%", re.MULTILINE)
_COMMENT = re.compile(rb"c(?<!\Sc)[^\n]*")
_ANY_COMMENT = re.compile(rb"(?<!\S)[cC][^\n]*")
_ENTRIES_PER_VARIABLE = 10


@dataclass
class _Header:
    line: int
    weighted: bool
    variables: int
    clauses: int
    top: int | Decimal | None


def read_cnf(source: Source) -> Problem:
    """Every clause costs 1. Cardinality constraints are hard, as they are for PySAT."""
    return _read(source, *_split_at_header(source), hard=False)


def read_sat(source: Source) -> Problem:
    """Every clause must hold."""
    return _read(source, *_split_at_header(source), hard=True)


def read_wcnf(source: Source) -> Problem:
    """The header, or the lack of one, tells the dialect."""
    return _read(source, *_split(source), hard=False)


def _split_at_header(source: Source) -> tuple[_Header, bytes]:
    header, body = _split(source)
    if header is None:
        source.fail(source.line_at(_start(source)), "expected the header 'p cnf VARIABLES CLAUSES'")
    return header, body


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
        top = _number(match[4].decode()) if match[4] else None
        header = _Header(line, not match[1], int(match[2]), int(match[3]), top)
        body = newline + rest
    # SATLIB ends its files so. Without a header no count would warn of clauses that are lost.
    trailer = _TRAILER.search(body) if b"%" in body else None
    if trailer and (header or not body[trailer.end() :].strip(b"0 \t\n")):
        body = body[: trailer.start()]

    def blank(comment: re.Match[bytes]) -> bytes:
        """A comment has a line to itself or follows a constraint; elsewhere it is a stray word."""
        before = body[body.rfind(b"\n", 0, comment.start()) + 1 : comment.start()]
        return b"" if before.split()[-1:] in ([], [b"0"]) or b"=" in before else comment[0]

    comments = _ANY_COMMENT if b"C" in body else _COMMENT
    return header, b"\n" * (line - 1) + comments.sub(blank, body)


def _read(source: Source, header: _Header | None, body: bytes, hard: bool) -> Problem:
    weighted = header is None or header.weighted
    if hard and weighted:
        source.fail(None, "only unweighted DIMACS files can be read as all hard")
    if header and (cause := source.excess("variables", header.variables, "the variable count")):
        source.fail(header.line, cause)
    cardinalities, body = cardinality.split_off(source, body, weighted)
    tokens = Tokens(source, body, mark=b"h" if weighted else None)
    ends = _clause_ends(tokens, weighted)
    starts = np.concatenate(([0], ends + 1))[:-1]
    is_literal = np.ones(len(tokens), dtype=bool)
    is_literal[ends] = False
    if weighted:
        is_literal[starts] = False
    literals = tokens.array[is_literal]
    count = _variable_count(tokens, literals, is_literal)
    count = max([count, *(each.largest_variable for each in cardinalities)])
    if len(tokens) and (not len(ends) or ends[-1] != len(tokens) - 1):
        tokens.fail(len(tokens) - 1, "the last clause does not end in 0: is the file cut short?")

    weights: list[Cost] = [INFINITY if hard else 1]
    codes: Ints = np.zeros(len(ends), dtype=np.int64)
    if weighted:
        weights, codes = _clause_weights(tokens, starts)
    others = [_cardinality_weight(source, each) for each in cardinalities]
    if header:
        _warn_of_counts(source, header, count, len(ends) + len(cardinalities))
        _warn_of_low_top(source, header, weights + others)
        count = max(count, header.variables)
    top = header.top if header else None

    def cost(weight: Cost) -> Cost:
        return INFINITY if top is not None and weight is not INFINITY and weight >= top else weight

    problem = Problem(source.path.stem)
    add_numbered_bits(source, problem, count)
    offsets = np.concatenate(([0], np.cumsum(ends - starts - weighted)))
    costs = tuple(map(cost, weights))
    _add_clauses(
        source,
        problem,
        Clauses(problem.variables, literals.astype(np.int32), offsets, costs, codes),
    )
    for number, (each, weight) in enumerate(zip(cardinalities, others), 1):
        source.run.check()
        problem.store.add(
            Constraint(f"card{number}", each.relation(problem.variables), cost(weight))
        )
    return problem


def _add_clauses(source: Source, problem: Problem, clauses: Clauses) -> None:
    """Engines take a block's costs for losses, so a clause of negative weight stands alone."""
    is_gain = np.array([cost < 0 for cost in clauses.costs])[clauses.codes]
    if not is_gain.any():
        problem.store.add(clauses)
        return
    kept, lengths = np.flatnonzero(~is_gain), np.diff(clauses.offsets)
    losses = replace(
        clauses,
        literals=clauses.literals[np.repeat(~is_gain, lengths)],
        offsets=np.concatenate(([0], np.cumsum(lengths[kept]))),
        costs=tuple(max(cost, 0) for cost in clauses.costs),
        codes=clauses.codes[kept],
        numbers=kept + 1,
    )
    problem.store.add(losses)
    for index in np.flatnonzero(is_gain).tolist():
        source.run.check()
        problem.store.add(clauses.constraint(index))


def add_numbered_bits(source: Source, problem: Problem, count: int) -> None:
    """A header or one large index declares them all, and a solution has a value for each."""
    if cause := source.imply(_ENTRIES_PER_VARIABLE * count, f"its {count} variables"):
        source.fail(None, cause)
    problem.store.reserve([2] * count, _numbered_bit)


def _numbered_bit(index: int) -> Variable:
    """A 0/1 variable of a file that counts them from 1."""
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


def _number(text: str) -> int | Decimal:
    number = Decimal(text)
    return int(number) if number == int(number) else number


def _clause_weights(tokens: Tokens, starts: Ints) -> tuple[list[Cost], Ints]:
    """The weights, with INFINITY for `h`, and each clause's index among them."""
    firsts = tokens.array[starts]
    is_integer, is_odd = firsts > MARK, firsts == ODD
    integers, integer_codes = distinct_integers(firsts[is_integer])
    places = starts[is_odd].tolist()
    words, word_codes = palette(map(tokens.text, places))
    for code, word in enumerate(words):
        if not _WEIGHT.fullmatch(word):
            place = places[int(np.argmax(word_codes == code))]
            tokens.fail(place, f"expected a clause's weight, found {tokens.shown(place)}")
    codes = np.zeros(len(starts), dtype=np.int64)
    codes[is_integer] = 1 + integer_codes
    codes[is_odd] = 1 + len(integers) + word_codes
    return [INFINITY, *integers, *map(_number, words)], codes


def _cardinality_weight(source: Source, constraint: cardinality.Cardinality) -> Cost:
    if constraint.weight is None or constraint.weight == "h":
        return INFINITY
    if not _WEIGHT.fullmatch(constraint.weight):
        source.fail(constraint.line, f"expected a weight, found {shown(constraint.weight)}")
    return _number(constraint.weight)


def _warn_of_low_top(source: Source, header: _Header, weights: list[Cost]) -> None:
    """A top that is not the largest weight is often a slip, and makes soft clauses hard."""
    if header.top is None:
        return
    stated = [weight for weight in weights if weight is not INFINITY]
    if stated and max(stated) > header.top:
        cause = f"top is {header.top}, below the weight {max(stated)}; weights from top up are hard"
        outcome = ", which leaves nothing soft" if min(stated) >= header.top else ""
        source.warn(header.line, cause + outcome)


def _warn_of_counts(source: Source, header: _Header, variables: int, clauses: int) -> None:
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
    spellings = spellings_of(encoding, problem)
    return lines, ConversionMap(spellings, [2] * cnf.top, min(objective.constant, 0), scale.unit)


def _hard_lines(clauses: Iterable[Sequence[int]], top: int) -> Iterator[str]:
    """Without constants, which would hide structure from other solvers, and never empty."""
    for clause in clauses:
        if TRUE not in clause:
            literals = [literal for literal in dict.fromkeys(clause) if literal != FALSE]
            yield f"{top} {' '.join(map(str, literals or [FALSE]))} 0\n"
