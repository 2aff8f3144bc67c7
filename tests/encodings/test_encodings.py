"""Each encoding on all assignments of small inputs."""

import random
from itertools import product

import numpy as np
import pytest
from pysat.solvers import Solver

import ocsp
from ocsp.encodings.choice import STYLES
from ocsp.encodings.cnf import Cnf
from ocsp.encodings.codes import Codebook, Direct, Log, Order
from ocsp.encodings.encoder import Encoding
from ocsp.encodings.objective import Weights
from ocsp.model.scaling import scale_of
from ocsp.runtime.run import Run


def solver_for(cnf):
    return Solver(bootstrap_with=[clause for batch in cnf.drain() for clause in batch])


def encode(problem, style="auto", exact=False):
    objective = Weights(scale_of(problem))
    return Encoding(ocsp.translate(problem), Cnf(), objective, Run(), style, exact)


@pytest.mark.parametrize("kind", [Direct, Log, Order])
@pytest.mark.parametrize("size", [1, 3, 4, 5, 6, 7, 8, 9, 11])
def test_each_value_has_exactly_one_spelling(kind, size):
    cnf = Cnf()
    book = Codebook(cnf, [size], {0: kind}, Run())
    code = book[0]
    equals = [code.equals(value) for value in range(size)]
    values = []
    with solver_for(cnf) as solver:
        for signs in product((1, -1), repeat=len(code.literals)):
            if solver.solve([sign * n for sign, n in zip(signs, code.literals)]):
                model = solver.get_model()
                (value,) = book.decode(np.array([0, *model]) > 0)
                assert [v for v in range(size) if equals[v] in model] == [value]
                values.append(value)
    assert sorted(values) == list(range(size))


@pytest.mark.parametrize("count", [2, 6, 7, 10])
def test_at_most_one(count):
    cnf = Cnf()
    literals = cnf.fresh(count)
    cnf.constraints.at_most_one(literals)
    with solver_for(cnf) as solver:
        for signs in product((1, -1), repeat=count):
            allowed = solver.solve([sign * n for sign, n in zip(signs, literals)])
            assert allowed == (signs.count(1) <= 1)


@pytest.mark.parametrize("style", STYLES)
def test_every_relation_on_two_small_variables(style):
    cells = list(product(range(2), range(3)))
    for members in product((False, True), repeat=len(cells)):
        problem = ocsp.Problem()
        scope = [problem.variable("a", range(2)), problem.variable("b", range(3))]
        problem.hard(ocsp.allowed(scope, [cell for cell, kept in zip(cells, members) if kept]))
        encoding = encode(problem, style)
        spellings = [encoding.codebook.spelling(cell) for cell in cells]
        with solver_for(encoding.cnf) as solver:
            assert tuple(map(solver.solve, spellings)) == members


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize(
    ("shape", "density"),
    [((5,), 1), ((70,), 1), ((9, 9), 1), ((9, 10), 0.2), ((3, 2, 4), 0.7), ((7, 7, 7), 0.03)],
)
def test_a_tuple_forces_the_steps_up_to_its_cost(style, exact, shape, density):
    rng = random.Random(1)
    problem = ocsp.Problem()
    scope = [problem.variable(f"x{i}", range(size)) for i, size in enumerate(shape)]
    cells = list(product(*map(range, shape)))
    table = {c: rng.choice([1, 4, 9, ocsp.INFINITY]) for c in cells if rng.random() < density}
    problem.costs(scope, table, default=4)
    encoding = encode(problem, style, exact)
    weights = encoding.objective.weights
    spellings = [encoding.codebook.spelling(cell) for cell in cells]
    with solver_for(encoding.cnf) as solver:
        for cell, spelling in zip(cells, spellings):
            cost = table.get(cell, 4)
            assert solver.solve(spelling) == (cost != ocsp.INFINITY)
            if cost != ocsp.INFINITY:
                forced = [step for step in weights if not solver.solve([*spelling, -step])]
                assert encoding.objective.constant + sum(map(weights.get, forced)) == cost
                if exact:
                    assert [step for step in weights if solver.solve([*spelling, step])] == forced


def test_support_encoding_propagates_to_arc_consistency():
    problem = ocsp.Problem()
    x, y = problem.variable("x", range(4)), problem.variable("y", range(4))
    problem.hard(ocsp.predicate([x, y], lambda x, y: abs(x - y) == 1))
    encoding = encode(problem, "support")
    xs, ys = encoding.codebook[0].literals, encoding.codebook[1].literals
    with solver_for(encoding.cnf) as solver:
        assert -xs[1] in solver.propagate([-ys[0], -ys[2]])[1]


@pytest.mark.parametrize("style", STYLES)
def test_sparse_tables_and_long_clauses_stay_small(style):
    problem = ocsp.Problem()
    xs = [problem.variable(f"x{i}", range(10)) for i in range(80)]
    problem.costs(xs, {(1,) * 80: 2, (2,) * 80: 3, (3,) * 80: 9}, default=5)
    problem.soft(ocsp.any_of(x == 2 for x in xs), 7)
    assert len(encode(problem, style, exact=True).cnf.drain_flat()[1]) < 6000
    assert ocsp.solve(problem, encoding=style).cost == 3
