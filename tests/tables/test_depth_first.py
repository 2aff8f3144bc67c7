"""Russian doll search and backjumping. Brute force checks them with the other table engines."""

import random
from itertools import combinations

import numpy as np
import pytest

import _ocsp_kernel as kernel
import ocsp
from ocsp.experiments.instances import max_csp
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem
from ocsp.runtime.settings import Settings
from ocsp.tables.building import build

SEARCH_ALONE = ["annealing", "elimination", "substitution"]


def built(problem):
    """The network, the weight of its cost 0, and a monitor for it."""
    made = build(ScaledProblem(problem), np.inf, Settings(is_alone=True), Run())
    return made.network, made.offset, kernel.Monitor(made.ceiling, lambda *_: kernel.TOP)


def auction(bids):
    problem = ocsp.Problem()
    accepted = problem.array("bid", len(bids))
    for bid, (_, price) in zip(accepted, bids):
        problem.soft(bid, price)
    for (one, (ours, _)), (other, (theirs, _)) in combinations(zip(accepted, bids), 2):
        if ours & theirs:
            problem.hard(~one | ~other)
    return problem


def test_the_auction_of_nebel_and_woelfl():
    bids = [({1, 2, 3, 4}, 8), ({2, 3, 6}, 6), ({1, 4, 5}, 5), ({2, 8}, 2), ({5, 6}, 2)]
    network, _, monitor = built(problem := auction(bids))
    search = kernel.RussianDolls(network, range(5), kernel.Techniques(), 1e6)
    search.advance(monitor, 10**6)
    first_choice = np.cumsum([price for _, price in bids[::-1]])
    worth = first_choice - search.optima  # a doll costs the prices that it forgoes
    assert worth.tolist() == [2, 4, 7, 11, 11]
    # With bid 1 accepted, and then with bid 2 rejected too.
    assert (8 + first_choice[[3, 2]]).tolist() == [23, 17]
    assert (8 + worth[[3, 2]]).tolist() == [19, 15]
    result = ocsp.solve(problem, engine="rds", disable=SEARCH_ALONE)
    assert (result.values, result.cost) == ((0, 1, 1, 0, 0), 23 - 11)


def test_an_optimum_that_is_no_gain():
    problem = ocsp.Problem(valuation=ocsp.Weighted(maximize=True))
    for x, y in combinations(problem.array("x", 6, range(3)), 2):
        problem.costs([x, y], -1 - np.eye(3, dtype=int))
    result = ocsp.solve(problem, engine="rds", disable=SEARCH_ALONE)
    assert (result.cost, result.engines["bound"]) == (-18, "rds")


def chain(order, reach=4):
    """Each link has a random table with each of the next few. `order` gives their variables."""
    rng, problem = np.random.default_rng(0), ocsp.Problem()
    links = problem.array("x", len(order), range(3))[order]
    for place, link in enumerate(links):
        for later in links[place + 1 : place + 1 + reach]:
            problem.costs([link, later], rng.integers(0, 2, (3, 3)) * rng.integers(0, 2, (3, 3)))
    return problem


def test_a_shuffled_chain_is_put_in_order():
    shuffled = chain(random.Random(0).sample(range(120), 120))
    network, _, monitor = built(shuffled)
    assert network.mean_reach(network.banded_order(monitor)) < 5 < network.mean_reach(range(120))
    result = ocsp.solve(shuffled, engine="rds")
    assert result.cost == ocsp.solve(chain(list(range(120))), engine="cte").cost


def test_dolls_keep_to_their_memory():
    """A listed tuple unfolds into a charge for each value of each of its variables."""
    rng, problem = random.Random(0), ocsp.Problem()
    xs = problem.array("x", 8, range(60))
    problem.soft(ocsp.allowed(xs, [rng.choices(range(60), k=8) for _ in range(200)]), 1)
    network, _, _ = built(problem)
    with pytest.raises(OverflowError, match="too large"):
        kernel.RussianDolls(network, range(8), kernel.Techniques(), 1e5)


def explained(sizes, conflicts, assigned):
    """Each conflict is two variables and the second's values that clash with the first's 0."""
    problem = ocsp.Problem()
    xs = {n: problem.variable(f"X{n}", range(size)) for n, size in enumerate(sizes, 1)}
    for one, other, values in conflicts:
        problem.costs([xs[one], xs[other]], {(0, value): 1 for value in values})
    network, _, monitor = built(problem)
    search = kernel.Backjumping(network, kernel.Techniques(["arc_consistency"]), 1e6)
    bound, culprits = search.explain([0] * assigned, monitor)
    return bound, {f"X{index + 1}" for index in culprits}


def test_the_earlier_variables_of_all_conflicts_are_to_blame():
    """Figure 4 of Zivan and Meisels: the jump is to X2, though X5 clashes only with X1."""
    conflicts = [(1, 3, [0, 1]), (1, 5, [0, 1]), (2, 4, [0, 1])]
    assert explained([2] * 5, conflicts, assigned=5) == (3, {"X1", "X2"})


def test_the_front_of_every_list_is_to_blame():
    """Figure 6: the lists are [X1], [X2, X3] and [X1]."""
    conflicts = [(1, 4, [0, 2]), (2, 4, [1]), (3, 4, [1])]
    assert explained([2, 2, 2, 3], conflicts, assigned=3) == (1, {"X1", "X2"})


@pytest.mark.parametrize("consistency", [[], ["arc_consistency"]])
def test_no_jump_passes_an_optimum(consistency):
    """Sparse networks have long jumps, and would lose optima if conflict sets were forgotten."""
    jumps = 0
    for seed in range(60):
        rng = random.Random(seed)
        problem = max_csp(12, 3, rng.randint(14, 30), rng.randint(4, 7), seed)
        network, offset, monitor = built(problem)
        kernel.Backjumping(network, kernel.Techniques(consistency), 1e6).advance(monitor, 10**10)
        assert offset + monitor.ceiling == ocsp.solve(problem, engine="cte").cost
        jumps += monitor.counters.get("backjumping", 0)
    assert jumps > 500


def test_conflict_sets_of_several_words():
    problem = chain(list(range(150)), reach=1)
    network, offset, monitor = built(problem)
    kernel.Backjumping(network, kernel.Techniques(), 1e8).advance(monitor, 10**9)
    assert offset + monitor.ceiling == ocsp.solve(problem, engine="cte").cost
