"""A problem as linear constraints on 0/1 variables: what .opb and .wbo files hold."""

from dataclasses import dataclass, field
from itertools import chain, pairwise
from typing import NamedTuple

from ocsp.formats.conversion.clausal import encode, spellings_of
from ocsp.formats.conversion.mapping import Spelling
from ocsp.model.patterns import AllDifferent, Regular
from ocsp.model.problem import Problem
from ocsp.model.valuations import Scale
from ocsp.runtime.engine import Declined
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem
from ocsp.transform.decomposition import decompose

_MOST_ENTRIES = 20_000_000


class Row(NamedTuple):
    """Its terms add up to at least the side, or to exactly that."""

    terms: list[tuple[int, int]]
    """Pairs of a variable, from 0, and a factor. No variable repeats, and no factor is 0."""
    side: int
    is_equation: bool = False


@dataclass
class ZeroOne:
    """An assignment that satisfies the rows weighs `constant` and the `weights` of its ones."""

    count: int
    spellings: list[Spelling]
    weights: dict[int, int]
    constant: int
    rows: list[Row] = field(default_factory=list)

    def add(self, row: Row) -> None:
        """The formats have no row without terms, so one that fails says so of a variable."""
        if row.terms:
            self.rows.append(row)
        elif row.side > 0 or (row.is_equation and row.side):
            self.count = max(self.count, 1)
            self.rows.append(Row([(0, 1)], 2))


def zero_one(problem: Problem, scale: Scale, style: str) -> ZeroOne:
    """The linear view, which keeps sums whole, or else clauses, which take numbers of any size."""
    try:
        return _from_rows(problem)
    except Declined:
        return _from_clauses(problem, scale, style)


def _from_rows(problem: Problem) -> ZeroOne:
    from ocsp.encodings.rows.encoder import linearize

    # Engines enforce some global constraints beside the rows, but a file has only those.
    basic = decompose(problem, keep=(AllDifferent, Regular))
    program = linearize(ScaledProblem(basic), _MOST_ENTRIES, Run())
    bits: list[Spelling] = []  # of each column; the one that is fixed has no entries
    count = 0
    for low, high in zip(program.box.lower.tolist(), program.box.upper.tolist()):
        bits.append(list(enumerate(_places(high - low), count)))
        count += len(bits[-1])

    def spelt(columns: list[int], factors: list[int]) -> Spelling:
        return [(n, f * place) for c, f in zip(columns, factors) if f for n, place in bits[c]]

    spellings: list[Spelling] = [[] for _ in problem.store.sizes]
    for owner, column, place in zip(*(each.tolist() for each in program.spelling[:3])):
        spellings[owner] += spelt([column], [place])
    weights = spelt(list(range(len(bits))), [program.unit * c for c in program.costs.tolist()])
    written = ZeroOne(count, spellings, dict(weights), program.constant)
    rows = program.rows
    columns, factors = rows.columns.tolist(), rows.coefficients.tolist()
    spans = pairwise(rows.starts.tolist())
    for (start, end), side, equal in zip(spans, rows.sides.tolist(), rows.is_equation.tolist()):
        written.add(Row(spelt(columns[start:end], factors[start:end]), side, equal))
    return written


def _places(most: int) -> list[int]:
    """Powers of two and a remainder, whose subsets add up to the numbers from 0 to `most`."""
    powers = [1 << bit for bit in range(most.bit_length() - 1)]
    return [*powers, most - sum(powers)] if most else []


def _from_clauses(problem: Problem, scale: Scale, style: str) -> ZeroOne:
    encoding, objective = encode(problem, scale, style)
    weights: dict[int, int] = {}
    constant = objective.constant
    for literal, weight in objective.weights.items():
        index = abs(literal) - 1
        weights[index] = weights.get(index, 0) + (weight if literal > 0 else -weight)
        constant += weight * (literal < 0)
    weights = {index: weight for index, weight in weights.items() if weight}
    written = ZeroOne(encoding.cnf.top, spellings_of(encoding, problem), weights, constant)
    for clause in map(dict.fromkeys, chain.from_iterable(encoding.cnf.drain())):
        if not any(-literal in clause for literal in clause):
            terms = [(abs(literal) - 1, 1 if literal > 0 else -1) for literal in clause]
            written.add(Row(terms, 1 - sum(literal < 0 for literal in clause)))
    return written
