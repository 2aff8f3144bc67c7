"""Each technique is switched and counted under its one name."""

import pickle
import random
from itertools import combinations, pairwise

import pytest

import _ocsp_kernel as kernel
import ocsp
from ocsp.experiments.instances import max_csp
from ocsp.runtime.techniques import TECHNIQUES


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
    rng, problem = random.Random(0), ocsp.Problem()
    items = problem.array("x", 12)
    problem.hard(items @ [rng.randint(5, 30) for _ in items] >= 100)
    problem.penalty(items @ [rng.randint(5, 30) for _ in items])
    return problem


def weighted_cover():
    rng, problem = random.Random(0), ocsp.Problem()
    items = problem.array("x", 120)
    for _ in range(200):
        problem.hard(ocsp.any_of(items[rng.sample(range(120), 3)]))
    problem.penalty(items @ [rng.randint(1, 99) for _ in items])
    return problem


CASES = [
    ("lazy_clause_generation", "lcg", chain),
    ("neighbourhood_search", "auto", dense),
    ("tightening", "cda", chain),
    ("at_most_one", "cda", rivals),
    ("candidates", "cda", one_of_many),
    ("exhaustion", "cda", tight),
    ("hardening", "cda", weighted),
    ("minimization", "cda", small),
    ("splitting", "cda", weighted),
    ("stratification", "cda", weighted),
    ("linear", "linear", knapsack),
    ("branch_and_cut", "linear", rivals),
    ("cliques", "linear", rivals),
    ("conflict_rows", "auto", weighted_cover),
    ("fixing", "linear", knapsack),
    ("annealing", "bb", dense),
    ("best_first", "bb", dense),
    ("counting", "auto", pigeons),
    ("dead_ends", "bb", dense),
    ("domain_splitting", "bb", large_domains),
    ("domain_splitting", "btd", large_domains),
    ("elimination", "bb", dense),
    ("last_conflict", "bb", dense),
    ("last_conflict", "btd", large_domains),
    ("local_search", "auto", dense),
    ("packing", "auto", rivals),
    ("substitution", "bb", copies),
    ("symmetry", "bb", pigeons),
    ("virtual_arc_consistency", "bb", dense),
    ("weighted_degree", "bb", dense),
    ("weighted_degree", "btd", large_domains),
]

FORESTALLED_BY = {"candidates": ["at_most_one"], "exhaustion": ["minimization"]}


def test_every_technique_has_a_case():
    assert {name for name, _, _ in CASES} == set(TECHNIQUES) >= set(kernel.TECHNIQUES)


@pytest.mark.parametrize(("name", "engine", "make"), CASES)
def test_a_technique_fires_unless_disabled(name, engine, make):
    problem, top = make(), 10 if name == "splitting" else None
    others = FORESTALLED_BY.get(name, [])
    used, unused = (
        ocsp.solve(problem, engine=engine, disable=disable, top=top, jobs=1, explain=False)
        for disable in (others, [name, *others])
    )
    assert used.stats[name] > 0
    assert unused.stats.get(name, 0) == 0
    assert (used.status, used.cost) == (unused.status, unused.cost)


def test_an_unknown_name_is_an_error():
    with pytest.raises(ValueError, match="no technique 'dead_end'"):
        kernel.Techniques(disabled=["dead_end"])


@pytest.mark.parametrize("disabled", [[], ["best_first", "weighted_degree"]])
def test_switches_survive_pickling(disabled):
    assert pickle.loads(pickle.dumps(kernel.Techniques(disabled))).disabled == disabled
