"""Numbers that are equal behave alike. The random problems of `twin` draw them all too."""

import json
import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from twin import WHOLE

import ocsp
from ocsp.model.documents import result_document, to_json
from ocsp.model.numbers import as_float, as_integer, as_number, as_truth

ENGINES = ["auto", "cda", "classic", "bb", "cte", "btd", "aobb"]
kinds = pytest.mark.parametrize("kind", [*WHOLE, np.longdouble, np.float16])


@kinds
def test_whole_numbers_are_integers(kind):
    assert type(as_integer(kind(7))) is int
    assert as_integer(kind(7)) == as_number(kind(7)) == as_float(kind(7)) == 7
    assert [as_truth(kind(n)) for n in range(3)] == [False, True, None]


@pytest.mark.parametrize(
    "value", ["1", None, [1], 1j, math.nan, Decimal("NaN"), np.timedelta64(1, "s"), np.array([1])]
)
def test_what_is_no_number(value):
    assert as_integer(value) is as_number(value) is as_float(value) is None


def test_a_float_is_the_decimal_it_prints_as_unless_it_is_whole():
    assert as_number(0.1) == as_number(np.float32(0.1)) == Decimal("0.1")
    assert as_number(2.0**70) == 2**70


@kinds
@pytest.mark.parametrize("engine", ENGINES)
def test_equal_labels_are_one(kind, engine):
    problem = ocsp.Problem()
    x = problem.integer("x", kind(0), kind(3))
    y = problem.variable("y", [Decimal("2.5"), kind(1)])
    z = problem.variable("z", [Fraction(5, 2), 1.0, "none"])
    problem.hard([x == y, y == z])
    assert ocsp.solve(problem, engine=engine).assignment == {"x": 1, "y": 1, "z": 1}
    problem.hard(ocsp.all_different(x, z))
    assert ocsp.solve(problem, engine=engine).status == "infeasible"


@kinds
def test_whole_labels_have_distances(kind):
    problem = ocsp.Problem()
    x = problem.variable("x", map(kind, [2, 5, 9]))
    y = problem.variable("y", map(kind, [12, 15]))
    problem.soft(x == y, kind(2), graded=True)
    result = ocsp.solve(problem)
    assert (result.cost, result[y - x]) == (6, 3)


@kinds
@pytest.mark.parametrize("engine", ENGINES)
def test_maximising_with_costs_that_equal_earlier_integers(kind, engine):
    problem = ocsp.Problem(valuation=ocsp.Weighted(maximize=True))
    x, y = problem.array("x", kind(2))
    problem.costs(x, [0, 1])
    problem.costs([x, y], [[kind(1), kind(0)], [kind(0), kind(1)]])
    assert ocsp.solve(problem, engine=engine).cost == 2


@kinds
def test_counts_and_amounts(kind):
    problem = ocsp.Problem(valuation=ocsp.Lexicographic(kind(2)))
    x = problem.integer("x", 0, 5)
    problem.penalty(x, (kind(1), kind(0)))
    problem.soft(x > 0, np.array([2, 1]))
    options = {"jobs": kind(1), "time_limit": kind(60), "memory_limit": kind(100)}
    result = ocsp.solve(problem, top=kind(2), **options)
    assert [solution.cost for solution in result.solutions] == [(1, 0), (2, 0)]
    assert ocsp.check(problem, [kind(3)]).cost == (3, 0)


@pytest.mark.parametrize("infinity", [math.inf, np.float32("inf"), Decimal("Infinity")])
def test_every_infinity_forbids(infinity):
    problem = ocsp.Problem(upper_bound=infinity)
    problem.costs(problem.boolean("x"), [infinity, 10**400])
    assert [solution.cost for solution in ocsp.solutions(problem)] == [10**400]


def test_an_array_of_costs_is_as_its_elements_are():
    problem = ocsp.Problem()
    problem.costs(problem.boolean("x"), np.array([0.1, 0.7], dtype=np.float32))
    assert ocsp.solve(problem).cost == Decimal("0.1")


def test_degrees_of_different_types_compare():
    problem = ocsp.Problem(valuation=ocsp.Fuzzy())
    problem.costs(problem.boolean("x"), [np.float32(0.5), Decimal("0.25")])
    problem.costs(problem.boolean("y"), [Fraction(1, 3), np.int64(1)])
    assert ocsp.solve(problem).cost == Fraction(1, 3)


def test_numpy_labels_are_numbers_in_json():
    problem = ocsp.Problem()
    problem.variable("x", [(np.int64(3), np.True_)])
    document = json.loads(to_json(result_document(ocsp.solve(problem))))
    assert document["assignment"] == {"x": [3, True]}


@pytest.mark.parametrize("factor", [2**62, 2**64, -(2**130) - 3])
def test_the_translation_of_a_penalty_may_be_wider_than_a_domain(factor):
    problem = ocsp.Problem()
    problem.penalty(factor * problem.boolean("x") + problem.boolean("y") - 7)
    costs = [solution.cost for solution in ocsp.solutions(ocsp.translate(problem))]
    assert costs == sorted([-7, -6, factor - 7, factor - 6])
