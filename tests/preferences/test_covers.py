from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest
from twin import Twin, random_condition, whole

import ocsp
from ocsp.preferences.decisions import catalogue


@pytest.fixture(params=["catalogue", "copies"])
def method(request, monkeypatch):
    """Small problems would always be catalogued."""
    if request.param == "copies":
        monkeypatch.setattr(catalogue, "_MOST_PLANS", 0)


def uncertain():
    problem = ocsp.Problem()
    x, y, p = problem.integer("x", 1, 5), problem.integer("y", 1, 5), problem.integer("p", 2, 4)
    problem.hard([x > p, abs(x - y) == 2, y - p != 1])
    problem.minimize(y)
    return problem


def pairs(plans):
    return {(plan["x"], plan["y"]) for plan in plans}


def test_the_full_closure_has_no_robust_solution():
    problem = uncertain()
    assert pairs(ocsp.solutions(problem, over=["x", "y"])) == {(3, 1), (3, 5), (4, 2), (5, 3)}
    assert ocsp.decide(problem, ocsp.best("x", "y"), ocsp.worst("p")).status == "infeasible"
    problem.possible(problem["p"] < 4)
    assert ocsp.decide(problem, ocsp.best(), ocsp.worst("p")).choices() == {"x": 4, "y": 2}


@pytest.mark.usefixtures("method")
def test_covers_of_each_size():
    one, fewest, three = (ocsp.cover(uncertain(), "p", size) for size in (1, None, 3))
    assert (pairs(one.plans), one.uncovered, one.plan_for({"p": 4})) == (
        {(4, 2)},
        ({"p": 4},),
        None,
    )
    assert pairs(fewest.plans) in ({(3, 1), (5, 3)}, {(4, 2), (5, 3)})
    assert repr(fewest) == "<Cover optimal, 2 plans for 3 of 3 scenarios, cost 7>"
    assert (pairs(three.plans), three.cost) == ({(3, 1), (4, 2), (5, 3)}, 6)
    assert three.plan_for({"p": 3}) == {"x": 4, "y": 2}
    assert "p=3       x=4, y=2" in str(three)
    assert pairs(ocsp.cover(uncertain(), "p", size=9).plans) == pairs(three.plans)


def test_a_smallest_cover_may_hold_a_plan_that_is_redundant_elsewhere():
    problem = uncertain()
    problem.hard(problem["y"] > 2)
    found = ocsp.cover(problem, "p")
    assert (pairs(found.plans), found.cost) == ({(3, 5), (5, 3)}, 11)


def test_covers_compared_by_several_criteria():
    problem = ocsp.Problem()
    taken, costs = problem.array("taken", 3), np.array([1, 2, 3])  # (3,1), (4,2) and (5,3)
    problem.hard([taken[0] | taken[1], taken[2]])
    offers = [ocsp.if_then_else(t, cost, 9) for t, cost in zip(taken, costs)]
    size, best = taken.sum(), ocsp.minimum(offers[:2]) + ocsp.minimum(offers[1:]) + offers[2]
    assert [s[[size, best]] for s in ocsp.front(problem, [size, best])] == [[2, 7], [3, 6]]
    criteria = [size, ocsp.minimum(offers), taken @ costs]
    assert [s[criteria] for s in ocsp.front(problem, criteria)] == [[2, 1, 4]]


@pytest.mark.parametrize(
    ("weights", "regret", "plan"),
    [
        ([0, 0, 1], False, "a"),
        ([0.8, 0, 0.2], False, "c"),
        ([-1, 0, 1], False, "d"),
        ([0, 0, 1], True, "b"),
    ],
    ids=["minimax", "Hurwicz", "spread", "regret"],
)
def test_classical_criteria_are_ordered_weights(weights, regret, plan):
    costs = np.array([[6, 5, 6], [3, 4, 7], [0, 9, 9], [8, 8, 8]])
    costs = costs - regret * costs.min(axis=0)
    problem = ocsp.Problem()
    x = problem.variable("x", "abcd")
    problem.minimize(ocsp.ordered(ocsp.lookup(x, column) for column in costs.T) @ weights)
    assert ocsp.solve(problem)[x] == plan


def test_mistakes_and_limits():
    problem = uncertain()
    stopped = ocsp.cover(problem, "p", time_limit=0)
    assert repr(stopped) == "<Cover unknown, stopped by time limit>"
    assert (stopped.cost, stopped.uncovered) == (None, None)
    with pytest.raises(ocsp.InputError, match="the status is unknown"):
        stopped.plan_for({"p": 2})
    (hopeless := problem.copy()).hard(problem["x"] < 3)
    none = ocsp.cover(hopeless, "p")
    assert (none.status, none.cost, len(none.uncovered)) == ("infeasible", None, 3)
    with pytest.raises(ocsp.InputError, match="no label for"):
        ocsp.cover(problem, "p").plan_for({})
    with pytest.raises(ocsp.InputError, match="up to 10000 scenarios"):
        ocsp.cover(problem, problem.array("many", 20))
    problem.possible(problem["p"] < problem["x"])
    with pytest.raises(ocsp.InputError, match="must not depend on the plan"):
        ocsp.cover(problem, "p")


@pytest.mark.usefixtures("method")
def test_a_stop_leaves_the_plans_so_far(monkeypatch):
    solve, calls = ocsp.Solver.solve, iter([True])

    def only_once(solver, **options):
        if not next(calls, False):
            raise KeyboardInterrupt
        return solve(solver, **options)

    monkeypatch.setattr(ocsp.Solver, "solve", only_once)
    found = ocsp.cover(uncertain(), "p")
    assert (found.status, found.stopped) == ("feasible", "interrupt")
    assert found.plan_for({"p": 2}) in found.plans


@pytest.mark.usefixtures("method")
def test_against_brute_force(seeded):
    for rng in seeded(16):
        twin = Twin(rng, hard=0.1, relation=random_condition)
        problem = twin.problem
        cut = rng.randint(1, min(2, len(problem.variables)))
        parameters, ours = problem.variables[:cut], problem.variables[cut:]
        shares = dict.fromkeys(product(*map(whole, parameters)), 1)
        if rng.random() < 0.3:
            odds = {scenario: rng.randint(n == 0, 3) for n, scenario in enumerate(shares)}
            shares = {s: Fraction(n, sum(odds.values())) for s, n in odds.items() if n}
            problem.chance(parameters, shares)
        costs, size = twin.solutions(), rng.choice([None, None, 1, 2])

        def score(plans, costs=costs, shares=shares, size=size):
            offers = {s: [costs[s + p] for p in plans if s + p in costs] for s in shares}
            missed = sum(shares[s] for s in shares if not offers[s])
            cost = sum(shares[s] * min(offers[s], default=0) for s in shares)
            return (missed, cost, len(plans)) if size else (missed, len(plans), cost)

        found = ocsp.cover(problem, parameters, size)
        own = score([tuple(int(plan[v]) for v in ours) for plan in found.plans])
        plans = list(product(*map(whole, ours)))
        assert found.cost == (own[1 if size else 2] if found.plans else None)
        assert size or own[0] == score(plans)[0]
        counts = range(min(size or len(found.plans), 2 if len(plans) > 12 else 12) + 1)
        assert own <= min(score(some) for n in counts for some in combinations(plans, n))
        assert len(found.plans) <= (size or len(shares))
