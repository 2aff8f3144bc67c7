"""Products, divisions, selections and decimal factors. `twin.py` draws them for every engine."""

import operator
import pickle
from decimal import Decimal
from fractions import Fraction
from itertools import permutations, product

import numpy as np
import pandas as pd
import pytest
from twin import labels

import ocsp

ENGINES = ["cda", "lcg", "linear"]


@pytest.mark.parametrize("style", ["auto", "log"])
@pytest.mark.parametrize("apply", [operator.mul, operator.floordiv, operator.mod])
def test_operators_mean_what_they_do_in_python(apply, style):
    problem = ocsp.Problem()
    x, y = problem.integer("x", -5, 6), problem.variable("y", range(-5, 6, 2))
    problem.hard(problem.integer("z", -40, 40) == apply(x, y))
    expected = {(a, b, apply(a, b)) for a, b in product(x.domain, y.domain)}
    assert set(map(labels, ocsp.solutions(problem, encoding=style))) == expected


@pytest.mark.parametrize("engine", ENGINES)
def test_wide_operands_are_not_listed(engine):
    problem = ocsp.Problem()
    x, y = problem.integer("x", 2, 2000), problem.integer("y", 2, 2000)
    problem.hard([x * y == 101 * 113, x <= y, (1000 * y) // x % 100 == 18])
    assert ocsp.solve(problem, engine=engine).assignment == {"x": 101, "y": 113}


def test_decimals_are_exact():
    problem = ocsp.Problem()
    tenths = problem.integer("tenths", 0, 1000)
    volts = 0.1 * tenths
    problem.hard(abs(volts - 24) <= 0.3)
    problem.soft(volts >= Decimal("24.75"), 2, graded=True, name="low")
    problem.minimize(volts / 3)
    result = ocsp.solve(problem)
    assert result[volts] == Decimal("24.3")
    assert result.violated["low"] == Decimal("0.9")
    assert result.cost == 9
    assert result[[volts / 7, volts // 0.5, volts % 0.5, volts**2]] == [
        Fraction(243, 70),
        48,
        Decimal("0.3"),
        Decimal("590.49"),
    ]
    assert pickle.loads(pickle.dumps(volts)).value([7]) == Decimal("0.7")
    assert not result[ocsp.all_different(volts, tenths / 10)]
    assert result[ocsp.all_different(volts, tenths / 10, excepted=[24.3])]


def test_tables_in_every_form():
    problem = ocsp.Problem()
    city, day = problem.variable("city", ["Oslo", "Rome"]), problem.variable("day", [3, 1])
    stock, is_open = problem.array("stock", 4, range(9)), problem.array("open", 4)
    at = ocsp.check(problem, [1, 0, 5, 6, 7, 8, 0, 0, 0, 1])
    frame = pd.DataFrame({1: [1, 2], 3: [3, 4]}, index=["Rome", "Oslo"])
    for term, value in [
        (ocsp.lookup(city, [10, 20.5]), 20.5),
        (ocsp.lookup(day, [10, 20]), 10),  # in the domain's order
        (ocsp.lookup(day, np.array([10, 20, 30, 40])), 40),  # as a list
        (ocsp.lookup([city, day], frame), 3),
        (ocsp.lookup(city, {"Rome": 7, "Bonn": 8}, default=0), 7),
        (ocsp.lookup(city, {"Rome": stock[1], "Oslo": 0}), 6),
        (ocsp.lookup(city, len), 4),
        (ocsp.lookup(day - 1, stock), 7),
        (ocsp.lookup([1, (day + stock[0]) % 2], stock.reshape(2, 2)), 7),
    ]:
        assert at[term] == value
    assert at[ocsp.lookup(day, is_open) & ocsp.lookup(city, [False, True])] is True
    assert at[ocsp.if_then_else(day > 2, is_open[0], True)] is False


@pytest.mark.parametrize("engine", ENGINES)
def test_one_permutation_inverts_another(engine):
    problem = ocsp.Problem()
    forth, back = (problem.array(name, 4, range(4)) for name in ("forth", "back"))
    problem.hard(ocsp.lookup(x, back) == place for place, x in enumerate(forth))
    problem.hard(ocsp.lookup(back[3], forth + 1) != 1)
    problem.soft(ocsp.lookup(forth[0], 2 * forth) == 9, 10, graded=True, name="far")
    problem.minimize(forth @ [1, 2, 3, 4])
    rows = permutations(range(4))
    best = min(np.dot(row, [1, 2, 3, 4]) + 10 * (9 - 2 * row[row[0]]) for row in rows)
    assert ocsp.solve(problem, engine=engine).cost == best


def test_maximize_reports_what_is_earned_less_what_is_paid():
    def statements(problem):
        x = problem["x"]
        yield lambda: problem.maximize(10 * x)
        yield lambda: problem.costs(x, [0, 1, 5, 30])
        yield lambda: problem.soft(x < 2, 3)
        yield lambda: problem.minimize(x / 2)

    for order in (slice(None), slice(None, None, -1)):
        problem = ocsp.Problem(upper_bound=-5)
        problem.integer("x", 0, 3)
        for state in list(statements(problem))[order]:
            state()
        assert [s.cost for s in ocsp.solutions(problem)] == [11, 8.5]


def test_maximize_on_a_file(tmp_path):
    (tmp_path / "a.wcnf").write_text("h 1 2 0\n3 -1 0\n5 -2 0\n")
    problem = ocsp.read(tmp_path / "a.wcnf")
    problem.maximize(7 * problem.variables[1])
    assert [s.cost for s in ocsp.solutions(problem)] == [2, -1, -3]


def test_they_print_as_written():
    problem = ocsp.Problem()
    x, y = problem.integer("x", 0, 3), problem.integer("y", 1, 4)
    assert repr(x * y + 1) == "(x * y) + 1"
    assert repr(x // (2 * y)) == "x // (2*y)"
    assert repr((x + 1) / 4) == "(x + 1) / 4"
    assert repr(ocsp.if_then_else(x > y, x, 2)) == "if_then_else(y < x, x, 2)"


def test_mistakes():
    problem = ocsp.Problem(valuation=ocsp.Lexicographic(2))
    x, colour = problem.integer("x", 0, 5), problem.variable("colour", ["red", "blue"])
    for mistake, message in [
        (lambda: 7 // x, "divisor x may be 0"),
        (lambda: x % 0, "divided by 0"),
        (lambda: x / 0.0, "divided by 0"),
        (lambda: x / (x + 1), "round down"),
        (lambda: x**0.5, "exponent"),
        (lambda: [1, 2][x], "ocsp.lookup"),
        (lambda: ocsp.lookup(x, [1, 2]), "x may be 0 to 5, but the table's entries are 0 to 1"),
        (lambda: ocsp.lookup(x - 1, range(9)), "may be -1 to 4"),
        (lambda: ocsp.lookup(x / 2, range(9)), "must be whole"),
        (lambda: ocsp.lookup(colour, [1]), "needs 2 entries"),
        (lambda: ocsp.lookup(colour, {"red": 1}), "no entry for"),
        (lambda: ocsp.lookup(colour, [[1], [2]]), "more axes"),
        (lambda: ocsp.lookup(colour, ["a", "b"]), "expected an expression or a number"),
        (lambda: problem.penalty(x / 2, (1, 0)), "steps of 1/2"),
    ]:
        with pytest.raises(ocsp.InputError, match=message):
            mistake()
