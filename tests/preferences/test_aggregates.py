from decimal import Decimal
from fractions import Fraction
from itertools import combinations, permutations, product

import numpy as np
import pytest
from twin import random_term

import ocsp

HALF = Fraction(1, 2)
SHARES = [0.25] * 4
INTERACTION = dict.fromkeys(combinations(range(4), 2), 0.175) | {(0, 1): -0.15, (2, 3): -0.15}


def value(expression):
    return float(ocsp.check(ocsp.Problem(), [])[expression])


def activities(utilities):
    return ocsp.choquet(utilities, SHARES, INTERACTION)


def overall(*utilities):
    return ocsp.choquet(
        dict(zip(["activities", "cost", "comfort"], utilities)),
        {"activities": 0.64, "cost": 0.2, "comfort": 0.16},
        {("activities", "cost"): 0.4, ("comfort", "activities"): 0.32},
    )


@pytest.mark.parametrize("count", range(8))
def test_ordered_sorts(count):
    problem = ocsp.Problem()
    sorted_bits = ocsp.ordered(problem.array("x", count))
    for bits in product((0, 1), repeat=count):  # a network that sorts all bits sorts anything
        assert ocsp.check(problem, bits)[sorted_bits].tolist() == sorted(bits)


@pytest.mark.parametrize("engine", ["cda", "lcg", "linear", "bb"])
def test_each_engine_orders_many_terms(seeded, engine):
    for rng in seeded(3):
        problem = ocsp.Problem()
        variables = list(problem.array("x", 3, range(-1, 3)))
        terms = [random_term(rng, variables, 1) for _ in range(rng.randint(4, 6))]
        weights = np.array([rng.randint(-3, 3) for _ in terms])
        problem.minimize(ocsp.ordered(term * 0.5 for term, _ in terms) @ weights)
        rows = product(range(-1, 3), repeat=3)
        least = min(sorted(f(row) for _, f in terms) @ weights for row in rows)
        assert ocsp.solve(problem, engine=engine).cost * 2 == int(least)


def sharing(rng, **settings):
    """Three people share five things. Also each way's utilities, from the worst off upward."""
    worth = np.array([[rng.randint(0, 9) for _ in range(5)] for _ in range(3)])
    problem = ocsp.Problem(**settings)
    owner = problem.array("owner", 5, range(3))
    ways = [
        sorted(int(worth[n] @ (np.array(way) == n)) for n in range(3))
        for way in product(range(3), repeat=5)
    ]
    return problem, ocsp.ordered((owner == n) @ worth[n] for n in range(3)), ways


def test_ordered_weights_and_leximin_against_brute_force(seeded):
    for rng in seeded(2):
        problem, utilities, ways = sharing(rng)
        weights = [Decimal(rng.randint(-2, 9)) / 10 for _ in range(3)]
        problem.maximize(utilities @ weights)
        assert ocsp.solve(problem).cost == max(np.array(ways) @ np.array(weights))
        problem, utilities, ways = sharing(rng)
        assert next(ocsp.front(problem, maximize=utilities.cumsum()))[utilities].tolist() == max(
            ways
        )
        problem, utilities, ways = sharing(rng, valuation=ocsp.Lexicographic(3))
        for utility, level in zip(utilities, np.eye(3, dtype=int)):
            problem.reward(utility, level)
        assert ocsp.solve(problem)[utilities].tolist() == max(ways)


@pytest.mark.parametrize(
    ("utilities", "integral"),
    [
        ([0.8] * 4, 0.8),
        ([0.25] * 4, 0.25),
        ([1, 0, 0, 0], 0.15),
        ([1, 0, 1, 1], 0.65),
        ([0.5, 0.5, 1, 1], 0.575),
    ],
)
def test_activities_complement_and_replace_each_other(utilities, integral):
    assert value(activities(utilities)) == integral


def test_integrals_nest():
    assert value(overall(activities([0.8] * 4), 0.62, 0.8)) == 0.728
    assert value(overall(0, 1, 1)) == 0


def test_sharing_six_outings():
    problem = ocsp.Problem()
    outings = problem.array("outings", 4, range(5))
    problem.hard(outings.sum() == 6)
    integral = activities(ocsp.lookup(n, [0, 0.2, 0.8, 0.9, 1]) for n in outings)
    best = list(ocsp.front(problem, maximize=integral, over=outings))
    assert {s[integral] for s in best} == {Decimal("0.52")}
    assert sorted(s.values for s in best) == sorted(set(permutations([0, 2, 2, 2])))


def test_the_integral_agrees_with_its_definition_by_a_capacity(seeded):
    for rng in seeded(10):
        matrix = np.zeros((4, 4), dtype=object)
        for i, j in combinations(range(4), 2):
            matrix[i, j] = matrix[j, i] = Fraction(rng.randint(-5, 5), 30)
        own = Fraction(1, 4) - matrix.sum(axis=0) * HALF
        utilities = np.array([Fraction(rng.randint(0, 10), 10) for _ in range(4)])
        integral, below = 0, 0
        for level in sorted(utilities):
            above = utilities >= level
            integral += (level - below) * (own[above].sum() + matrix[above][:, above].sum() * HALF)
            below = level
        assert value(ocsp.choquet(utilities, SHARES, matrix)) == float(integral)


def test_elicitation_names_the_comparisons_that_clash():
    problem = ocsp.Problem()
    share, both = problem.integer("share", 0, 100) / 100, problem.integer("both", 0, 100) / 100
    problem.hard([both <= 2 * share, both <= 2 * (1 - share)], name="monotonic")

    def integral(a, b):
        return (share - both / 2) * a + (1 - share - both / 2) * b + both * min(a, b)

    problem.hard(integral(0.4, 0.4) > integral(1, 0), name="balance")
    problem.hard(integral(1, 0) > integral(0, 1), name="the first matters more")
    assert ocsp.solve(problem)[both] > 0.2
    problem.hard(integral(0, 1) > integral(0.5, 0.5), name="extremes")
    assert set(ocsp.solve(problem).conflict) == {"the first matters more", "extremes"}


@pytest.mark.parametrize(
    ("importance", "interaction", "cause"),
    [
        ([0.1, 0.9], {(0, 1): 0.3}, "criterion 0 exceed"),
        ([0.5, 0.6], {}, "add up to 1.1"),
        ([1], {}, "must be given for"),
        ([0.5, 0.5], {(0, 0): 0.1}, "not a pair"),
        ([0.5, 0.5], [[0, 0.1], [0.2, 0]], "two different"),
        ([0.5, "x"], {}, "'x' is none"),
    ],
)
def test_mistakes(importance, interaction, cause):
    with pytest.raises(ocsp.InputError, match=cause):
        ocsp.choquet([0, 1], importance, interaction)
