"""Local search offers only solutions, at their exact weights, and finds the best of small ones."""

import math
import random
from contextlib import suppress
from itertools import combinations, permutations

import numpy as np
import pytest
from twin import ArithmeticTwin, GlobalTwin, Twin

import ocsp
from ocsp.local.search import LocalSearch
from ocsp.model.errors import LimitReached
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.engine import Declined
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem
from ocsp.runtime.settings import Settings

MILLISECOND = 1_000_000  # of work


class CheckedBounds(Bounds):
    """Checks every offer, and closes once the goal is reached."""

    def __init__(self, scaled, goal=None):
        super().__init__(scaled.limit)
        self.scaled, self.offers = scaled, []
        if goal is not None:
            self.raise_floor(scaled.scale.weight(goal))

    def offer(self, weight, solution, by):
        self.offers.append(self.scaled.checked(solution, weight, weight).solution)
        super().offer(weight, solution, by)


def offers(problem, goal=None, work=500 * MILLISECOND, **settings):
    scaled, run = ScaledProblem(problem), Run()
    bounds, run.budget = CheckedBounds(scaled, goal), work
    with suppress(LimitReached):
        LocalSearch(scaled, Settings(**settings)).search(bounds, run)
    return bounds.offers


def reaches(problem, goal, **options):
    return [solution.cost for solution in offers(problem, goal, **options)][-1:] == [goal]


@pytest.mark.parametrize("make", [Twin, ArithmeticTwin, GlobalTwin])
def test_it_agrees_with_brute_force(make):
    for seed in range(150):
        twin = make(random.Random(seed))
        costs = twin.solutions().values()
        try:
            if costs:
                assert reaches(twin.problem, min(costs)), seed
            else:
                assert not offers(twin.problem, work=2 * MILLISECOND), seed
        except Declined:
            assert max(twin.costs) > 2**62, seed


@pytest.mark.parametrize("hard", [0, 0.3])
def test_clauses_from_a_file(hard, tmp_path):
    """Among them are empty ones, tautologies and repeated literals."""
    for seed in range(20):
        rng, lines = random.Random(seed), []
        for _ in range(50):
            weight = "h" if rng.random() < hard else rng.randint(1, 30)
            length = rng.randint(3 if weight == "h" else 0, 4)
            literals = [rng.choice([-1, 1]) * rng.randint(1, 12) for _ in range(length)]
            lines.append(" ".join(map(str, [weight, *literals, 0])))
        (path := tmp_path / f"{seed}.wcnf").write_text("\n".join(lines))
        problem = ocsp.read(path)
        assert reaches(problem, ocsp.solve(problem, engine="cda").cost), seed
        problem.penalty(ocsp.maximum(problem.variables[:3]))  # which takes the graph
        assert reaches(problem, ocsp.solve(problem, engine="cda").cost), seed


def job_shop(size, horizon, unit=1):
    rng, problem, ends = random.Random(size), ocsp.Problem(), []
    machines = [[] for _ in range(size)]
    for job in range(size):
        end = 0
        for machine in rng.sample(range(size), size):
            start = problem.integer(f"s{job}_{machine}", 0, horizon * unit)
            problem.hard(start >= end)
            end = start + rng.randint(1, 9) * unit
            machines[machine].append((start, end))
        ends.append(end)
    for tasks in machines:
        for (start, end), (other_start, other_end) in combinations(tasks, 2):
            problem.hard((end <= other_start) | (other_end <= start))
    problem.penalty(ocsp.maximum(ends))
    return problem


@pytest.mark.parametrize("unit", [1, 10**12])
def test_a_schedule_is_tight_whatever_the_range_of_its_times(unit):
    optimum = ocsp.solve(job_shop(5, 60), engine="cda").cost
    assert reaches(job_shop(5, 200, unit), optimum * unit)


def test_integers_jump_to_where_equations_hold():
    problem = ocsp.Problem()
    x, y, z = (problem.integer(name, -(10**15), 10**15) for name in "xyz")
    problem.hard([x == y + 123_456_789_012, z == y - 7, ocsp.all_different(x, y, z)])
    problem.penalty(abs(z - 10**14))
    assert reaches(problem, 0)


def test_queens_are_placed_and_that_is_known_to_be_best():
    problem = ocsp.Problem()
    queens = problem.array("queen", 40, range(40))
    problem.hard([ocsp.all_different(queens + slope * np.arange(40)) for slope in (-1, 0, 1)])
    problem.soft(queens[0] != 0, -5)
    problem.penalty(queens[1] - 4, -2)
    bounds, run = CheckedBounds(scaled := ScaledProblem(problem)), Run()
    run.budget = 5000 * MILLISECOND
    LocalSearch(scaled, Settings()).search(bounds, run)
    assert bounds.closed
    assert bounds.offers[-1].cost == -5 - 2 * 35


def test_a_permutation_is_kept_while_sums_are_mended():
    problem = ocsp.Problem()
    square = problem.array("cell", (7, 7), range(1, 50))
    lines = [square.sum(axis=0), square.sum(axis=1), square.trace(), square[::-1].trace()]
    problem.hard([ocsp.all_different(square), *(line == 175 for line in lines)])
    assert reaches(problem, 0)


def tour(size):
    rng, problem = random.Random(0), ocsp.Problem()
    cities = [(rng.randrange(100), rng.randrange(100)) for _ in range(size)]
    lengths = [[round(math.dist(one, other)) for other in cities] for one in cities]
    stops = problem.array("stop", size, range(size))
    problem.hard(ocsp.all_different(stops))
    for place in range(size):
        problem.costs([stops[place - 1], stops[place]], lengths)
    return problem, lengths


def test_it_finds_the_shortest_tour():
    problem, lengths = tour(8)
    orders = ((0, *rest) for rest in permutations(range(1, 8)))
    assert reaches(problem, min(sum(lengths[o[k - 1]][o[k]] for k in range(8)) for o in orders))


def test_a_run_depends_on_its_seed_alone():
    problem, _ = tour(30)
    first, again, other = (
        [solution.assignment for solution in offers(problem, work=20 * MILLISECOND, seed=seed)]
        for seed in (1, 1, 2)
    )
    assert first == again != other


def needle(in_clauses):
    """One assignment costs 0, and nothing leads to it. All others cost 1 or more."""
    rng, problem = random.Random(0), ocsp.Problem()
    bits = problem.array("x", 60)
    secret = [rng.randint(0, 1) for _ in bits]
    if in_clauses:
        for bit, value in zip(bits, secret):
            problem.hard(ocsp.any_of(bit == value, bits[0] != secret[0]))
        problem.soft(bits[0] == secret[0], 1)
    else:
        problem.soft(ocsp.allowed(bits, [secret]), 1)
    return problem, secret


@pytest.mark.parametrize("in_clauses", [False, True])
def test_it_starts_from_the_hint(in_clauses):
    problem, secret = needle(in_clauses)
    problem.array("free", 40)
    (found,) = offers(problem, 0, hint=dict(enumerate(secret + [1] * 39)))
    assert [*found.assignment.values()][:-1] == secret + [1] * 39


def test_it_goes_on_from_the_solution_of_another_engine():
    problem, secret = needle(in_clauses=False)
    problem.penalty(problem.variable("extra", [0, 1]))
    problem.soft(ocsp.allowed(problem.variables[:60], [secret]), 5)
    assert not reaches(problem, 0, work=20 * MILLISECOND)
    scaled, run = ScaledProblem(problem), Run()
    bounds, run.budget = Bounds(), 100 * MILLISECOND
    bounds.raise_floor(0)
    bounds.offer(1, [*secret, 1])
    LocalSearch(scaled, Settings()).search(bounds, run)
    assert (bounds.ceiling, bounds.credit["solution"]) == (0, "local_search")


@pytest.mark.parametrize(
    "state",
    [
        lambda problem, xs: problem.hard(2**40 * xs[0] + xs[1] <= 5),
        lambda problem, xs: problem.hard(2**70 * xs[0] <= 5),
        lambda problem, xs: problem.penalty(xs[0], 2**40),
        lambda problem, xs: problem.hard(ocsp.predicate(xs, lambda a, b: a < b)),
    ],
)
def test_it_declines_what_is_too_large(state):
    problem = ocsp.Problem()
    state(problem, problem.array("x", 2, range(2**30)))
    with pytest.raises(Declined, match="too large"):
        offers(problem)


def test_a_deep_expression_needs_no_recursion():
    problem = ocsp.Problem()
    level = problem.integer("x", 0, 9)
    for _ in range(3000):
        level = ocsp.maximum(level - 1, 0) + 1
    problem.hard(level >= 7)
    problem.penalty(level)
    assert reaches(problem, 7)
