"""A solver that is asked again and again agrees with brute force, whatever it has kept."""

import math
import random
import threading
from itertools import combinations

import pytest
from hypothesis import settings
from twin import ArithmeticTwin, Twin, labels, random_condition, random_term, whole

import ocsp
from ocsp.runtime.run import Run
from ocsp.solving.solver import Solver

SERIES = settings().max_examples // 4


class Ranked(Twin):
    """Its costs are those of another valuation."""

    def __init__(self, rng):
        self.valuation = rng.choice([ocsp.Lexicographic(2), ocsp.Fuzzy()])
        super().__init__(rng, valuation=self.valuation)

    def choose_costs(self):
        return [1, 2, 5] if self.valuation == ocsp.Fuzzy() else [(0, 1), (1, 0), (0, 7), (1, -2)]

    def total(self, costs):
        if self.valuation == ocsp.Fuzzy():
            return max(costs, default=0)
        return tuple(map(sum, zip((0, 0), *costs)))


class Series:
    """A problem that grows, and questions about it that often resemble earlier ones."""

    def __init__(self, seed, **options):
        self.rng = rng = random.Random(seed)
        self.twin = rng.choice([Twin, ArithmeticTwin, ArithmeticTwin, Ranked])(rng)
        self.problem = self.twin.problem
        self.solver = Solver(self.problem, **options)
        self.conditions, self.terms = [], []

    def grow(self, name):
        rng, draw = self.rng, self.rng.random()
        if draw < 0.15 and len(self.problem.variables) < 6:
            self.problem.integer(name, 0, rng.randint(0, 2))
        elif draw < 0.25 and not isinstance(self.twin, Ranked):
            self.problem.upper_bound = rng.choice([None, rng.randint(-5, 30)])
        elif draw < 0.6:
            self.twin.add(name, hard=0.15)

    def ask(self, **options):
        rng, variables = self.rng, list(self.problem.variables)
        x, label = (x := rng.choice(variables)), rng.choice(whole(x))
        value = (x == label, lambda row: row[x.index] == label)
        self.conditions.append(rng.choice([value, random_condition(rng, variables, 1)]))
        assumed = dict(rng.choices(self.conditions[-5:], k=rng.randint(0, 3)))
        costs, goal = self.twin.solutions(), {}
        if rng.random() < 0.3:
            self.terms.append(random_term(rng, variables, 2))
            (term, value_of), sense = rng.choice(self.terms), rng.choice(["minimize", "maximize"])
            goal = {sense: term}
            rows = (row for row in self.twin.rows() if math.inf not in self.twin.plateau(row))
            costs = {row: value_of(row) for row in rows}

        def left(relations):
            return {r: c for r, c in costs.items() if all(assumed[a](r) for a in relations)}

        result = self.solver.solve(assume=list(assumed), **goal, **options)
        if result.stopped:
            return
        best = max if "maximize" in goal else min
        assert result.cost == best(left(assumed).values(), default=None)
        assert result.status == ("optimal" if result.best else "infeasible")
        if result.best:
            assert left(assumed)[labels(result.best)] == result.cost
        elif assumed:
            assert result.core_minimal
            assert not left(result.core)
            smaller = combinations(result.core, len(result.core) - 1) if result.core else ()
            assert all(map(left, smaller))


@pytest.mark.parametrize("seed", range(SERIES))
def test_every_answer_is_that_of_brute_force(seed):
    series = Series(seed, explain="core", engine="cda" if seed % 2 else "auto")
    for step in range(12):
        series.grow(f"new{step}")
        series.ask()


@pytest.mark.parametrize("seed", range(SERIES // 4))
def test_with_all_engines_at_once(seed, short_turns):
    series = Series(-seed - 1, explain="core", jobs=1)
    for step in range(8):
        series.grow(f"new{step}")
        series.ask(exact=step % 3 == 0)


@pytest.mark.parametrize("seed", range(SERIES // 2))
def test_a_call_that_is_stopped_anywhere_spoils_nothing(seed, monkeypatch):
    series, check, left = Series(f"stop {seed}", explain="core", engine="cda"), Run.check, [0]

    def counting(run):
        left[0] -= 1
        if not left[0] and threading.current_thread() is not threading.main_thread():
            raise ocsp.LimitReached("interrupt")
        check(run)

    monkeypatch.setattr(Run, "check", counting)
    for step in range(12):
        series.grow(f"new{step}")
        left[0] = series.rng.choice([0, series.rng.randint(1, 10), series.rng.randint(1, 60)])
        series.ask()


@pytest.fixture
def cover():
    """A vertex cover that takes some conflicts to prove."""
    rng, problem = random.Random(1), ocsp.Problem()
    x = problem.array("x", 30)
    for a, b in rng.sample(list(combinations(x, 2)), 70):
        problem.hard(a | b)
    for each in x:
        problem.soft(~each, rng.randint(1, 3))
    return problem, x


def test_the_same_question_takes_no_search(cover):
    solver = Solver(cover[0])
    first, again = solver.solve(), solver.solve()
    assert (again.status, again.cost) == ("optimal", first.cost)
    assert (again.engines, again.stats) == ({"solution": "memory", "bound": "memory"}, {})


def test_conflicts_outlast_new_constraints_and_costs(cover):
    problem, x = cover
    solver = Solver(problem, engine="cda", disable=["at_most_one"])
    spared = next(each for each in x if not solver.solve()[each])
    problem.hard(spared)
    problem.soft(problem.boolean("new") & ~x[0], 2)
    kept, fresh = solver.solve(), ocsp.solve(problem, engine="cda", disable=["at_most_one"])
    assert kept.cost == fresh.cost
    assert kept.stats["conflicts_recalled"] > 3 * kept.stats.get("conflicts", 0)


def test_an_exact_call_trusts_no_earlier_bound(cover):
    solver = Solver(cover[0], engine="linear")
    solver.solve()
    assert solver.solve(exact=True).engines["bound"] != "memory"


def test_a_problem_may_turn_to_maximizing():
    problem = ocsp.Problem()
    x = problem.integer("x", 0, 5)
    problem.penalty(x)
    solver = Solver(problem)
    assert solver.solve().cost == 0
    problem.maximize(3 * x)
    assert solver.solve().cost == 10
    assert solver.solve(minimize=0.5 * x + 1, assume=x >= 1).cost == 1.5


def test_mistakes_leave_it_usable(cover):
    problem, x = cover
    solver = Solver(problem)
    for mistake, cause in [
        ({"minimize": x[0], "maximize": x[1]}, "not both"),
        ({"minimize": ocsp.Problem().boolean("y")}, "another problem"),
        ({"assume": {"x[0]": 3}}, "not a value"),
        ({"top": 3}, "unknown option"),
    ]:
        with pytest.raises(ocsp.InputError, match=cause):
            solver.solve(**mistake)
    assert solver.solve().cost == ocsp.solve(problem).cost
