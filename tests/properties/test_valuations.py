"""Every valuation structure against brute force."""

import math
from decimal import Decimal, localcontext
from fractions import Fraction
from itertools import islice

import pytest
from hypothesis import given, settings
from support import example
from twin import Twin, labels, randoms

import ocsp
from ocsp.experiments.instances import max_csp

Leximin = example("leximin")["Leximin"]
MIXED = [Fraction(1, 3), Decimal("0.25"), 0.1, -2, 7]


def exact(cost):
    return Fraction(str(cost))


# Each with its costs, how to total them, and a key under which better totals come first.
STRUCTURES = {
    "decimals": (ocsp.Weighted(), MIXED[1:], lambda cs: sum(map(exact, cs)), exact),
    "fractions": (ocsp.Weighted(), MIXED, lambda cs: sum(map(exact, cs)), exact),
    "probabilistic": (
        ocsp.Probabilistic(),
        [0.9, 0.5, 0.31, 0.07, 2.3],
        lambda costs: math.prod(map(exact, costs)),
        lambda total: -exact(total),
    ),
    "fuzzy": (ocsp.Fuzzy(), [0.1, 0.5, 0.7, 1], lambda costs: max(costs, default=0), float),
    "lexicographic": (
        ocsp.Lexicographic(3),
        [(1, 0, 0), (0, 9, -4), (0, 0, 50), (0, -1, 3), (2, 1, 1)],
        lambda costs: tuple(map(sum, zip((0, 0, 0), *costs))),
        tuple,
    ),
    "leximin": (
        Leximin(),
        [(1,), (2,), (3,), (2, 2), (5, 1)],
        lambda costs: tuple(sorted((n for cost in costs for n in cost), reverse=True)),
        tuple,
    ),
}


@pytest.mark.parametrize("name", STRUCTURES)
@settings(max_examples=settings().max_examples // 2)
@given(randoms)
def test_optimum_and_order(name, rng):
    valuation, costs, total, key = STRUCTURES[name]
    members = {"choose_costs": lambda _: costs, "total": lambda _, paid: total(paid)}
    twin = type("Valued", (Twin,), members)(rng, valuation=valuation)
    if name != "probabilistic" and rng.random() < 0.3:
        twin.problem.upper_bound = total(rng.sample(costs, 2))
    expected = {row: key(cost) for row, cost in twin.solutions().items()}
    engine = rng.choice(["auto", "cda", "cda", "classic"])
    result = ocsp.solve(twin.problem, engine=engine)
    assert result.status == ("optimal" if expected else "infeasible")
    assert not expected or key(result.cost) == key(result.bound) == min(expected.values())
    found = list(islice(ocsp.solutions(twin.problem, engine=engine), 40))
    assert [key(s.cost) for s in found] == sorted(expected.values())[:40]
    assert all(expected.pop(labels(s)) == key(s.cost) for s in found)
    plateaus = {twin.plateau(labels(s)) for s in ocsp.plateaus(twin.problem, engine=engine)}
    assert plateaus == set(map(twin.plateau, twin.solutions()))


def test_maximising_counts_rewards_and_tables_up_and_costs_down():
    problem = ocsp.Problem(valuation=ocsp.Weighted(maximize=True))
    x = problem.integer("x", 0, 3)
    problem.reward(x, 2.5)
    problem.costs(x, [0, 1, -ocsp.INFINITY, 0.25])
    problem.soft(x < 3, 5)
    assert [(s[x], s.cost) for s in ocsp.solutions(problem)] == [(1, 3.5), (3, 2.75), (0, 0)]
    problem.upper_bound = 2.75
    assert len(list(ocsp.solutions(problem))) == 1


def test_decimals_ignore_the_thread_s_precision():
    problem = ocsp.Problem()
    problem.soft(False, Decimal("1e40"))
    problem.soft(False, 0.1)
    with localcontext(prec=3):
        assert ocsp.solve(problem).cost == Fraction(10**41 + 1, 10)


def test_probability_zero_forbids_and_tiny_products_are_not_zero():
    problem = ocsp.Problem(valuation=ocsp.Probabilistic())
    for x in problem.array("x", 5):
        problem.costs(x, [0, 1e-200])
    assert ocsp.solve(problem).cost == Decimal("1e-1000")
    with pytest.raises(ocsp.InputError, match="no strict bound"):
        problem.upper_bound = 0.5
    with pytest.raises(ocsp.InputError, match="Weighted or Lexicographic"):
        problem.penalty(x)


def revalued(valuation, cost):
    source = max_csp(40, 4, 300, 6)
    problem = ocsp.Problem(valuation=valuation)
    problem.store.reserve(source.store.sizes, source.variables.__getitem__)
    for number, constraint in enumerate(source.constraints):
        problem.soft(constraint.relation, cost(number))
    return problem


def test_a_maximum_needs_one_queue_entry_for_each_level():
    result = ocsp.solve(revalued(ocsp.Fuzzy(), lambda number: number % 100 / 100))
    assert result.status == "optimal"
    assert result.stats["expansions"] <= 100


def test_splitting_stops_honestly_at_the_memory_limit():
    result = ocsp.solve(revalued(Leximin(), lambda number: (1,)), memory_limit=0.05)
    assert (result.status, result.stopped) == ("feasible", "memory limit")
    assert () < result.bound < result.cost


@pytest.mark.parametrize(
    ("valuation", "cost", "message"),
    [
        (ocsp.Probabilistic(), -0.1, "negative"),
        (ocsp.Fuzzy(), -1, "better than 0"),
        (ocsp.Lexicographic(2), 1, "tuple of 2"),
        (Leximin(), [1], "not a cost"),
        (ocsp.Weighted(), -math.inf, "finite"),
    ],
)
def test_costs_outside_the_structure(valuation, cost, message):
    with pytest.raises(ocsp.InputError, match=message):
        ocsp.Problem(valuation=valuation).soft(True, cost)
