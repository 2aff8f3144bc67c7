"""Arithmetic, global constraints and graded costs."""

import operator
import random
from itertools import combinations, islice, product

import numpy as np
import pytest
from hypothesis import given
from twin import ArithmeticTwin, labels, randoms

import ocsp
from ocsp.encodings import nonlinear, numbers
from ocsp.encodings.choice import STYLES
from ocsp.encodings.cnf import Cnf
from ocsp.encodings.encoder import Encoding
from ocsp.encodings.objective import Weights
from ocsp.model.scaling import scale_of
from ocsp.runtime.run import Run


@pytest.mark.parametrize("unary", [True, False])
@given(randoms)
def test_against_brute_force(unary, rng):
    twin = ArithmeticTwin(rng)
    expected = twin.solutions()
    options = {"encoding": rng.choice(STYLES), "engine": "cda"}
    with pytest.MonkeyPatch.context() as patch:
        if not unary:
            patch.setattr(numbers, "_PAIRS", -(10**9))
            patch.setattr(nonlinear, "_PAIRS", 0)
            patch.setattr(nonlinear, "_VALUES", 0)
        result = ocsp.solve(twin.problem, **options)
        found = list(islice(ocsp.solutions(twin.problem, **options), 30))
        plateaus = list(islice(ocsp.plateaus(twin.problem, **options), 30))
    assert result.cost == min(expected.values(), default=None)
    assert ocsp.solve(ocsp.translate(twin.problem, reduced=unary)).cost == result.cost
    assert [s.cost for s in found] == sorted(expected.values())[:30]
    assert all(expected[labels(s)] == s.cost for s in found)
    costs = {twin.plateau(row): cost for row, cost in expected.items()}
    assert [s.cost for s in plateaus] == sorted(costs.values())[:30]


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("compare", [operator.le, operator.gt, operator.eq, operator.ne])
def test_comparisons_on_all_values(style, compare):
    problem = ocsp.Problem()
    x, y = problem.variable("x", range(9, -7, -3)), problem.variable("y", [5, -2, 0, 11])
    problem.hard(compare(2 * x - 1, abs(y - 4) + 4))
    expected = {
        (a, b) for a, b in product(x.domain, y.domain) if compare(2 * a - 1, abs(b - 4) + 4)
    }
    assert set(map(labels, ocsp.solutions(problem, encoding=style))) == expected


def test_degrees_of_violation():
    problem = ocsp.Problem()
    x, y, z = (problem.integer(name, 0, 9) for name in "xyz")
    rising = ocsp.regular([x, y, z], {(n, n): n + 1 for n in range(3)}, start=0, accepting=[3])
    degrees = [
        (x + 4 <= y, 4),
        (x == 2, 5),
        (x == 12, 5),
        (x == z - 1, 1),
        ((x + 5 <= y) | (y + 3 <= x), 3),
        ((x <= 5) & (y <= 6), 3),
        (ocsp.all_different(x, y, z), 2),
        (rising, 3),
        (x != y, 1),
        (x >= 0, 0),
    ]
    for number, (relation, _) in enumerate(degrees):
        problem.soft(relation, 10, graded=True, name=str(number))
    violated = ocsp.check(problem, [7, 7, 7]).violated
    assert violated == {str(n): 10 * degree for n, (_, degree) in enumerate(degrees) if degree}


def test_arrays():
    problem = ocsp.Problem()
    square = problem.array("cell", (3, 3), range(1, 10))
    problem.hard(ocsp.all_different(square))
    problem.hard([square.sum(axis=0) == 15, square.sum(axis=1) == 15])
    problem.hard([np.trace(square) == 15, np.fliplr(square).diagonal().sum() == 15])
    problem.hard(square[0, 0] < square[[0, 2], 2])
    problem.penalty(square[0] @ np.array([0, 1, 0]))
    result = ocsp.solve(problem)
    assert result[square].tolist() == [[4, 3, 8], [9, 5, 1], [2, 7, 6]]
    assert result["cell[1,1]"] == 5


def size(problem):
    encoding = Encoding(ocsp.translate(problem), Cnf(), Weights(scale_of(problem)), Run())
    return len(encoding.cnf.drain_flat()[1])


def tasks(horizon):
    problem = ocsp.Problem()
    starts = problem.array("start", 20, range(horizon + 1))
    for a, b in combinations(starts, 2):
        problem.soft((a + horizon // 25 <= b) | (b + horizon // 25 <= a), 3, graded=True)
    for number, start in enumerate(starts):
        problem.soft(start == number * horizon // 30, 1, graded=True)
    return problem


def test_size_is_at_most_linear_in_the_range():
    small, large, huge = size(tasks(1000)), size(tasks(10_000)), size(tasks(10**9))
    assert large < min(10 * small, 2_000_000)
    assert huge < 5 * large


def test_global_constraints_are_not_listed():
    problem = ocsp.Problem()
    xs = problem.array("x", 60, range(60))
    problem.hard(ocsp.all_different(xs))
    problem.hard(sum(xs < 30) <= 30)
    problem.hard(xs @ np.arange(1000, 1060) <= 10**7)
    parity = {(state, n): (state + n) % 2 for state in (0, 1) for n in range(60)}
    problem.hard(ocsp.regular(xs, parity, start=0, accepting=[0]))
    assert size(problem) < 150_000
    assert ocsp.solve(problem).status == "optimal"


def test_long_sums_and_deep_equivalences_stay_cheap():
    problem = ocsp.Problem()
    xs = problem.array("x", 5000)
    problem.hard(sum(xs) == 2)
    parity = xs[0]
    for x in xs[1:12]:
        parity ^= x
    problem.hard(parity)
    assert sum(ocsp.solve(problem).values[:12]) == 1


def test_mistakes():
    problem = ocsp.Problem()
    x, colour = problem.integer("x", 0, 5), problem.variable("colour", ["red"])
    with pytest.raises(TypeError, match="no truth value"):
        assert 1 <= x <= 3
    for mistake, message in [
        (lambda: x <= "2", "expected an expression or a number"),
        (lambda: colour + 1, "not integers"),
        (lambda: problem.hard(x + 1), "expected a relation"),
    ]:
        with pytest.raises(ocsp.InputError, match=message):
            mistake()


@pytest.mark.parametrize("engine", ["cda", "linear", "lcg"])
def test_differences_all_differ(engine):
    problem = ocsp.Problem()
    marks = problem.array("mark", 4, range(12))
    problem.hard(
        [marks[:-1] < marks[1:], ocsp.all_different(b - a for a, b in combinations(marks, 2))]
    )
    problem.minimize(marks[-1])
    assert ocsp.solve(problem, engine=engine).cost == 6


@pytest.mark.parametrize("engine", ["cda", "bb", "linear", "lcg"])
@pytest.mark.parametrize("seed", range(4))
def test_many_shifted_variables_all_differ(seed, engine):
    rng, problem = random.Random(seed), ocsp.Problem()
    xs = problem.array("x", 9, [-1, 0, 2])
    shapes = [(rng.choice([-2, 0, 1, 1, 3]), rng.randint(-4, 4)) for _ in xs]
    terms = [factor * x + constant for x, (factor, constant) in zip(xs, shapes)]
    problem.hard(ocsp.all_different(terms, excepted=[0]))
    problem.penalty(xs @ (prices := [rng.randint(-9, 9) for _ in xs]))
    points = np.array([-1, 0, 2])[np.indices([3] * 9).reshape(9, -1).T]
    values = np.sort(points * [f for f, _ in shapes] + [c for _, c in shapes])
    valid = points[((np.diff(values) != 0) | (values[:, 1:] == 0)).all(axis=1)]
    result = ocsp.solve(problem, engine=engine, explain=False)
    assert result.cost == min(valid @ prices, default=None)
