"""A problem as weighted clauses."""

import warnings

from ocsp.encodings.cnf import FALSE, Cnf
from ocsp.encodings.encoder import Encoding
from ocsp.encodings.numbers import Numbers, Unary
from ocsp.encodings.objective import Weights
from ocsp.formats.conversion.mapping import Spelling
from ocsp.model.errors import FormatWarning
from ocsp.model.problem import Problem
from ocsp.model.valuations import Scale
from ocsp.runtime.run import Run
from ocsp.transform.passes import for_clauses

_BITS_IN_BOUND = 50_000  # set bits of all weights; each takes an adder of 14 clauses


def encode(problem: Problem, scale: Scale, style: str) -> tuple[Encoding, Weights]:
    objective = Weights(scale)
    return Encoding(for_clauses(problem), Cnf(), objective, Run(), style), objective


def spellings_of(encoding: Encoding, problem: Problem) -> list[Spelling]:
    """Boolean n is the written variable n - 1."""
    codes = map(encoding.codebook.__getitem__, range(len(problem.variables)))
    return [[(n - 1, place) for n, place in zip(c.literals, c.places(c.size))] for c in codes]


def require_below(cnf: Cnf, objective: Weights, limit: int) -> None:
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
