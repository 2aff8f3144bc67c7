"""Each technique is switched and counted under its one name."""

import pickle
import random
from fractions import Fraction
from itertools import combinations, pairwise

import pytest

import _ocsp_kernel as kernel
import ocsp
from ocsp.experiments.instances import max_csp
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem
from ocsp.runtime.settings import Settings
from ocsp.runtime.techniques import TECHNIQUES
from ocsp.solving.portfolio import Portfolio


def dense():
    return max_csp(22, 5, 140, 15)


def large_domains():
    return max_csp(10, 12, 40, 110)


def pigeons():
    problem = ocsp.Problem()
    for x, y in combinations(problem.array("x", 9, range(8)), 2):
        problem.hard(x != y)
    return problem


def rivals():
    rng, problem = random.Random(0), ocsp.Problem()
    items = problem.array("x", 60)
    for item in items:
        problem.costs(item, [rng.randint(1, 9), 0])
    for one, other in combinations(items, 2):
        if rng.random() < 0.5:
            problem.costs([one, other], [[0, 0], [0, ocsp.INFINITY]])
    return problem


def copies():
    """Each variable has a twin that equals it, and too many neighbours to be eliminated."""
    problem = ocsp.Problem()
    xs = problem.array("x", 8, range(3))
    for x, y in combinations(xs, 2):
        problem.soft(x != y, 1)
    for x, y in list(pairwise(xs))[::2]:
        problem.hard(x == y)
    return problem


def small():
    return max_csp(12, 3, 45, 5)


def tight():
    return max_csp(8, 4, 28, 13)


def weighted():
    rng, problem = random.Random(0), ocsp.Problem()
    for x, y in combinations(problem.array("x", 9), 2):
        problem.soft(x != y, rng.randint(1, 60))
    return problem


def one_of_many():
    problem = ocsp.Problem()
    xs = problem.array("x", 30)
    problem.hard(ocsp.any_of(xs))
    problem.hard(ocsp.any_of(pair := problem.array("y", 2)))
    problem.penalty(xs.sum() + pair.sum())
    return problem


def chain():
    problem = ocsp.Problem()
    starts = problem.array("start", 4, range(100))
    problem.hard(starts[:-1] + 7 <= starts[1:])
    problem.penalty(starts[-1])
    return problem


def knapsack():
    """Its relaxation has one optimum: the best 20 items and three quarters of the next.

    So the root has the same reduced costs and rounds to the same solution on any machine.
    """
    rng, problem = random.Random(0), ocsp.Problem()
    items = [(size + rng.randint(0, 400), size) for size in rng.sample(range(200, 999), 40)]
    costs, sizes = zip(*sorted(items, key=lambda item: Fraction(*item)))
    take = problem.array("take", len(items))
    problem.hard(take @ sizes >= sum(sizes[:20]) + 3 * sizes[20] // 4)
    problem.minimize(take @ costs)
    return problem


def weighted_cover():
    rng, problem = random.Random(0), ocsp.Problem()
    items = problem.array("x", 200)
    for _ in range(700):
        problem.hard(ocsp.any_of(items[rng.sample(range(200), 3)]))
    for item in items:
        problem.soft(~item, rng.randint(1, 99))
    return problem


def photographs():
    """Each is taken by one of three cameras or not at all, and clashes with some near it."""
    rng, problem = random.Random(0), ocsp.Problem()
    cameras = problem.array("camera", 60, range(4))
    for place, camera in enumerate(cameras):
        problem.costs(camera, [rng.randint(1, 3), 0, 0, 0])
        for later in cameras[place + 1 : place + 12]:
            if rng.random() < 0.6:
                problem.costs([camera, later], {(n, n): ocsp.INFINITY for n in (1, 2, 3)})
    return problem


def motif():
    rng, problem = random.Random(0), ocsp.Problem()
    places = problem.array("place", 4, range(600))
    for place in places[::3]:
        problem.costs(place, [rng.randrange(1000) for _ in range(600)])
    problem.penalty(abs(places[1:] - places[:-1] - 20).sum())
    return problem


CASES = [
    ("tightening", "cda", chain),
    ("at_most_one", "cda", rivals),
    ("candidates", "cda", one_of_many),
    ("exhaustion", "cda", tight),
    ("hardening", "cda", weighted),
    ("minimization", "cda", small),
    ("splitting", "cda", weighted),
    ("stratification", "cda", weighted),
    ("branch_and_cut", "linear", knapsack),
    ("cliques", "linear", rivals),
    ("core_problem", "linear", knapsack),
    ("fixing", "linear", knapsack),
    ("annealing", "bb", dense),
    ("arc_consistency", "cbj", small),
    ("backjumping", "cbj", small),
    ("best_first", "bb", dense),
    ("counting", "auto", pigeons),
    ("dead_ends", "bb", dense),
    ("domain_splitting", "bb", large_domains),
    ("domain_splitting", "btd", large_domains),
    ("elimination", "bb", dense),
    ("last_conflict", "bb", dense),
    ("last_conflict", "btd", large_domains),
    ("packing", "auto", rivals),
    ("russian_dolls", "auto", photographs),
    ("substitution", "bb", copies),
    ("symmetry", "bb", pigeons),
    ("virtual_arc_consistency", "bb", dense),
    ("weighted_degree", "bb", dense),
    ("weighted_degree", "btd", large_domains),
    ("bound_arc_consistency", "auto", motif),
    ("bound_projection", "bac", motif),
    ("negative_cycles", "bac", motif),
]

# No problem that is soon solved calls for these. The portfolio's tests check the optimum.
IN_COMPANY = [
    "conflict_rows",
    "lazy_clause_generation",
    "linear",
    "local_search",
    "neighbourhood_search",
]

# How soon the exact tree settles a program depends on how the simplex method breaks ties.
AFTER_THE_TREE = ["branch_and_cut", "core_problem"]

FORESTALLED_BY = {"candidates": ["at_most_one"], "exhaustion": ["minimization"]}


def test_every_technique_has_a_case():
    assert (
        {*(name for name, _, _ in CASES), *IN_COMPANY} == set(TECHNIQUES) >= set(kernel.TECHNIQUES)
    )


@pytest.mark.parametrize(("name", "engine", "make"), CASES)
def test_a_technique_fires_unless_disabled(name, engine, make, monkeypatch):
    if name in AFTER_THE_TREE:
        monkeypatch.setattr("ocsp.linear.search.Search._branch_while_it_pays", lambda *_: None)
    problem, top = make(), 10 if name == "splitting" else None
    others = FORESTALLED_BY.get(name, [])
    used, unused = (
        ocsp.solve(problem, engine=engine, disable=disable, top=top, jobs=1, explain=False)
        for disable in (others, [name, *others])
    )
    assert used.stats[name] > 0
    assert unused.stats.get(name, 0) == 0
    assert (used.status, used.cost) == (unused.status, unused.cost)


@pytest.mark.usefixtures("short_turns")
@pytest.mark.parametrize("disabled", [[], IN_COMPANY[:1], IN_COMPANY[1:3], IN_COMPANY[3:]])
def test_engines_join_a_hard_problem_unless_disabled(disabled):
    scaled, run = ScaledProblem(weighted_cover()), Run()
    portfolio = Portfolio(scaled, "auto", Settings(disabled=frozenset(disabled)))
    with run.limited(1_000_000_000) as limited:
        portfolio.optimize(Bounds(scaled.limit), limited)
    silent = {name for name in IN_COMPANY if not run.stats[name]}
    assert silent == {*disabled, *["conflict_rows"] * ("linear" in disabled)}


def test_an_unknown_name_is_an_error():
    with pytest.raises(ValueError, match="no technique 'dead_end'"):
        kernel.Techniques(disabled=["dead_end"])


@pytest.mark.parametrize("disabled", [[], ["best_first", "weighted_degree"]])
def test_switches_survive_pickling(disabled):
    assert pickle.loads(pickle.dumps(kernel.Techniques(disabled))).disabled == disabled
