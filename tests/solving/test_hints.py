"""A hint may help, and never changes the answer."""

import json

import pytest
from hypothesis import given, settings
from twin import ArithmeticTwin, randoms

import ocsp
from ocsp.solving.portfolio import ENGINES


@settings(max_examples=settings().max_examples // 3)
@given(randoms)
def test_any_hint_leaves_the_optimum_and_the_order(rng):
    twin = ArithmeticTwin(rng)
    hint = {v: rng.choice(v.domain) for v in twin.problem.variables if rng.random() < 0.8}
    options = {"engine": rng.choice(list(ENGINES)), "seed": rng.randrange(2**40), "hint": hint}
    expected = sorted(twin.solutions().values())
    assert ocsp.solve(twin.problem, **options).cost == min(expected, default=None)
    assert [s.cost for s in ocsp.solve(twin.problem, top=3, **options).solutions] == expected[:3]


@pytest.fixture
def problem():
    problem = ocsp.Problem()
    problem.penalty(abs(problem.integer("x", 0, 9) + problem.integer("y", 0, 9) - 7))
    return problem


@pytest.mark.parametrize("hint", [{"x": 3, "y": 4}, [3, 4]])
def test_an_optimal_hint_is_the_answer(problem, hint):
    result = ocsp.solve(problem, hint=hint)
    assert (result.values, result.engines["solution"]) == ((3, 4), "hint")


def test_an_earlier_result_may_be_out_of_date(problem):
    earlier = ocsp.solve(problem, hint=[3, 4])
    other = ocsp.Problem()
    other.penalty(other.integer("x", 5, 9))
    assert ocsp.solve(other, hint=earlier).cost == 5
    assert ocsp.solve(problem, hint=earlier).values == (3, 4)


def test_what_no_longer_fits_is_passed_over(problem, write):
    for hint, cause in [
        ({"x": 12, "y": 4}, "12 is not a value of x"),
        ([12, 4], "12 is not a value index of x"),
        (write("hint.json", '{"assignment": {"z": 1, "y": 4}}'), "unknown variable 'z'"),
    ]:
        with pytest.warns(UserWarning, match=cause):
            assert ocsp.solve(problem, hint=hint).cost == 0
    with pytest.warns(UserWarning, match="variable 'z'.*variable 'w'.*; and 1 more"):
        result = ocsp.solve(problem, hint={"x": 3, "z": 0, "w": 0, "u": 0, "v": 0, "y": 4})
    assert (result.values, result.engines["solution"]) == ((3, 4), "hint")


def test_mistakes(problem, write):
    with pytest.raises(ocsp.FormatError, match=r"hint\.json: 1 values given for 2"):
        ocsp.solve(problem, hint=write("hint.json", "[1]"))
    with pytest.raises(ocsp.InputError, match="the seed must be"):
        ocsp.solve(problem, seed=-1)


def test_the_flags(cli, write):
    files = write("a.cnf", "p cnf 3 1\n1 2 3 0\n"), "--hint", write("hint", "v 1 -2 3\n")
    result = json.loads(cli("solve", *files, "--seed", 7, "--exact", "--json").stdout)
    assert result["values"] == [1, 0, 1]
