"""A problem as weighted clauses, and those as a .wcnf file."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from ocsp.control import Run
from ocsp.encodings.cnf import FALSE, TRUE, Cnf
from ocsp.encodings.encoder import Encoding
from ocsp.encodings.numbers import Numbers, Unary
from ocsp.encodings.objective import Weights
from ocsp.formats.conversion.mapping import Map
from ocsp.model.errors import FormatWarning
from ocsp.model.problem import Problem
from ocsp.model.valuations import Scale
from ocsp.translation import translate

_BITS_IN_BOUND = 50_000  # set bits of all weights; each takes an adder of 14 clauses


def encode(problem: Problem, scale: Scale, style: str) -> tuple[Encoding, Weights]:
    objective = Weights(scale)
    return Encoding(translate(problem), Cnf(), objective, Run(), style), objective


def wcnf(problem: Problem, scale: Scale, style: str) -> tuple[Iterator[str], Map]:
    """The dialect with a header, which all solvers read. Soft clauses are units."""
    encoding, objective = encode(problem, scale, style)
    cnf, weights = encoding.cnf, dict(objective.weights)
    if problem.upper_bound is not None:
        _require_below(cnf, objective, scale.weight(problem.upper_bound))
    if objective.constant > 0:
        weights[TRUE] = objective.constant
    top = sum(weights.values()) + 1
    hard = ["".join(_hard_lines(batch, top)) for batch in cnf.drain()]
    count = 1 + sum(text.count("\n") for text in hard) + len(weights)
    soft = (f"{weight} {-literal} 0\n" for literal, weight in weights.items())
    lines = chain([f"p wcnf {cnf.top} {count} {top}\n{top} {TRUE} 0\n"], hard, soft)

    codes = map(encoding.codebook.__getitem__, range(len(problem.variables)))
    spellings = [[(n - 1, place) for n, place in zip(c.literals, c.places(c.size))] for c in codes]
    return lines, Map(spellings, [2] * cnf.top, min(objective.constant, 0), scale.unit)


def _hard_lines(clauses: Iterable[Sequence[int]], top: int) -> Iterator[str]:
    """Without constants, which would hide structure from other solvers, and never empty."""
    for clause in clauses:
        if TRUE not in clause:
            literals = [literal for literal in dict.fromkeys(clause) if literal != FALSE]
            yield f"{top} {' '.join(map(str, literals or [FALSE]))} 0\n"


def _require_below(cnf: Cnf, objective: Weights, limit: int) -> None:
    """The format has no upper bound, so it takes clauses."""
    weights, room = objective.weights, limit - objective.constant
    if sum(weights.values()) < room:
        return
    if sum(weight.bit_count() for weight in weights.values()) > _BITS_IN_BOUND:
        cause = (
            "the upper bound takes too many clauses and is left out: compare the optimum with it"
        )
        warnings.warn(cause, FormatWarning, stacklevel=2)
        return
    terms = [(weight, Unary((0, 1), [literal])) for literal, weight in weights.items()]
    Numbers(cnf, Run()).require_not_positive([*terms, (1, Unary([1 - room]))], FALSE)
