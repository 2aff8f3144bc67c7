"""Methods that take a few lines of the interface, and no code of their own."""

import numpy as np
import pytest

import ocsp


def flats():
    problem = ocsp.Problem()
    x, y = problem.variable("x", "ab"), problem.variable("y", "ab")
    gains = [ocsp.lookup(x, [1, 6]), ocsp.lookup(y, [6, 10])]
    return problem, gains, ocsp.lookup([x, y], [[2, 10], [3, 9]])


@pytest.mark.parametrize(
    ("combine", "worth"),
    [
        (ocsp.total, [("ba", 9), ("bb", 7), ("aa", 5), ("ab", 1)]),
        (ocsp.maximum, [("aa", 4), ("ba", 3), ("bb", 1), ("ab", 0)]),
    ],
)
def test_gains_make_up_for_losses(combine, worth):
    problem, gains, loss = flats()
    problem.maximize(combine(gains) - loss)
    assert [(s["x"] + s["y"], s.cost) for s in ocsp.solutions(problem)] == worth


def test_any_monotonic_compensation_has_its_best_on_the_front():
    problem, gains, loss = flats()
    gain = ocsp.total(gains)
    points = list(ocsp.front(problem, minimize=loss, maximize=gain))
    assert [(s[loss], s[gain]) for s in points] == [(2, 7), (3, 12), (9, 16)]
    assert max(points, key=lambda s: s[gain] / s[loss]).assignment == {"x": "b", "y": "a"}


def test_compensation_is_not_associative():
    def times(a, b):
        return ocsp.maximum(0, a, b) + ocsp.minimum(0, a) + ocsp.minimum(0, b)

    nothing = ocsp.check(ocsp.Problem(), [])
    assert nothing[[times(1, times(1, -1)), times(times(1, 1), -1)]] == [1, 0]


DISTANCES = {
    "123": 0,
    "124": 1,
    "223": 1,
    "133": 1,
    "224": 2,
    "134": 3,
    "233": 3,
    "234": 4,
    "444": 5,
}


def relaxation():
    def table(rows):
        return np.array([list(map(int, row)) for row in rows.split()])

    problem = ocsp.Problem()
    x, y, z = (problem.integer(name, 0, 3) for name in "xyz")
    variant = problem.variable("variant", DISTANCES)
    problem.costs(variant, DISTANCES)
    middle = table("0003 0012 0122 3222")
    least = ocsp.minimum(
        ocsp.lookup([x, y], table("1234 2230 3300 4000")),
        ocsp.lookup([variant, y, z], lambda new, y, z: int(f"0{new}"[middle[y, z]])),
        ocsp.lookup([x, z], table("0030 0200 3000 0000")),
    )
    return problem, least


def test_the_least_relaxation_that_meets_a_target():
    problem, least = relaxation()
    found = ocsp.front(problem, maximize=least, over=problem.variables)
    assert sorted((s[least], s.cost, *s.assignment.values()) for s in found) == [
        (2, 0, 0, 2, 2, "123"),
        (2, 0, 0, 3, 2, "123"),
        (3, 1, 0, 2, 2, "133"),
        (3, 1, 0, 3, 2, "133"),
    ]
    problem.hard(least >= 3)
    assert ocsp.solve(problem)["variant"] == "133"
    problem.hard(least >= 4)
    assert ocsp.solve(problem).status == "infeasible"
