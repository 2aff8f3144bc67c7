"""Clauses are of the kind that their writers say."""

from itertools import product

from hypothesis import given, settings
from pysat.solvers import Solver
from twin import ArithmeticTwin, randoms

from ocsp.encodings.choice import STYLES
from ocsp.encodings.cnf import Cnf, Sink
from ocsp.encodings.encoder import Encoding
from ocsp.encodings.objective import Weights
from ocsp.model.scaling import scale_of
from ocsp.runtime.run import Run
from ocsp.transform.passes import for_clauses


@settings(max_examples=settings().max_examples // 3)
@given(randoms)
def test_definitions_exclude_nothing_and_derived_clauses_follow(rng):
    problem, cnf, others = ArithmeticTwin(rng).problem, Cnf(), {}
    for kind in ("constraints", "derived", "exclusions"):
        other = others[kind] = Cnf()
        setattr(cnf, kind, Sink(cnf, other._clauses, other._blocks))
    objective = Weights(scale_of(problem))
    codebook = Encoding(for_clauses(problem), cnf, objective, Run(), rng.choice(STYLES)).codebook
    rows = product(*map(range, problem.store.sizes))
    spellings = [codebook.spelling(row) for row in rows]

    def clauses(source):
        return [list(clause) for batch in source.drain() for clause in batch]

    with Solver(bootstrap_with=clauses(cnf)) as solver:
        assert all(map(solver.solve, spellings))
        solver.append_formula(clauses(others["constraints"]))
        allowed = list(map(solver.solve, spellings))
        solver.append_formula(clauses(others["derived"]))
        assert list(map(solver.solve, spellings)) == allowed
    assert clauses(others["exclusions"]) == [[1]]
