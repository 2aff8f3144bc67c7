"""A solver that is asked again and again agrees with brute force, whatever it has kept."""

import math
import random
import threading
from functools import partial
from itertools import combinations

import numpy as np
import pytest
from hypothesis import settings
from twin import ArithmeticTwin, Twin, labels, random_condition, random_term, whole

import ocsp
from ocsp import Solver
from ocsp.astar.resuming import Resuming, Shelf
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.question import Question
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem
from ocsp.runtime.settings import Settings
from ocsp.runtime.supervisor import Supervisor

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


@pytest.mark.parametrize("seed", range(SERIES // 4))
def test_conflicts_on_totalizers_are_recalled_only_where_they_hold(seed, short_turns, monkeypatch):
    """Weighted clauses, enough for conflicts upon conflicts, with brute force on arrays."""
    monkeypatch.setattr("ocsp.astar.search._SHORT", seed % 2 * 10**9)
    rng, problem = random.Random(seed), ocsp.Problem()
    x, rows = problem.array("x", 12), np.indices([2] * 12).reshape(12, -1)
    costs, weights = np.zeros(2**12), rng.choice([[1], [1, 2, 3], [1, 7, 30, 90]])
    sat_solver = rng.choice(["glucose3", "cadical195", "minisat22"])
    solver = Solver(problem, engine=rng.choice(["cda", "auto"]), sat_solver=sat_solver, jobs=1)

    def clause(length):
        literals = [(place, rng.randint(0, 1)) for place in rng.sample(range(12), length)]
        holds = np.any([rows[place] == truth for place, truth in literals], axis=0)
        return ocsp.any_of(x[place] == truth for place, truth in literals), holds

    conditions = [clause(rng.randint(1, 2)) for _ in range(6)]
    for step in range(10):
        for _ in range(rng.randint(0, 2) if step else 70):
            relation, holds = clause(rng.choice([2, 2, 3]))
            problem.soft(relation, cost := math.inf if rng.random() < 0.08 else rng.choice(weights))
            costs[~holds] += cost
        assumed = rng.sample(conditions, rng.randint(0, 3))
        left = costs[np.all([costs < math.inf, *(holds for _, holds in assumed)], axis=0)]
        result = solver.solve(assume=[relation for relation, _ in assumed], explain=False)
        assert result.cost == min(left, default=None)


def test_narrower_domains_take_over_from_the_kept_formula(monkeypatch):
    monkeypatch.setattr("ocsp.astar.resuming._UNTIGHTENED", 100_000)
    problem = ocsp.Problem()
    x, y = problem.integer("x", 0, 900), problem.integer("y", 0, 900)
    problem.hard([x + y <= 100, 3 * x - y >= 40])
    solver = Solver(problem, engine="cda")
    for least in (20, 60):
        result = solver.solve(assume=y >= least, minimize=x)
        assert result.cost == math.ceil((40 + least) / 3)
        assert result.stats["tightening"]


def test_a_formula_is_given_up_when_the_problem_has_outgrown_it():
    problem = ocsp.Problem()
    x = problem.array("x", 3)
    problem.hard(ocsp.any_of(x))
    solver = Solver(problem, engine="cda")
    for bit in x:
        problem.soft(~bit, 1)
    solver.solve()
    assert solver.solve(assume=x[:2]).stats["conflicts_recalled"]
    for bit in problem.array("more", 100):
        problem.soft(bit & x[2], 1)
    result = solver.solve(assume=~x[2])
    assert (result.cost, result.stats.get("conflicts_recalled")) == (101, None)


def test_what_a_relaxation_fixes_ends_with_the_question():
    problem = ocsp.Problem()
    x, y = problem.array("x", 2)
    problem.hard(x | y)
    problem.soft(~x, 1)
    problem.soft(~y, 5)
    question, shelf = Question(ScaledProblem(problem), problem.store.parts), Shelf()
    first, second, stats = Bounds(), Bounds(), []
    first.exchange.fixings.append((x.index, 1))
    for bounds in (first, second):
        engine = Resuming(question, Settings(disabled=frozenset(["at_most_one"])), shelf)
        Supervisor(run := Run()).call(partial(engine.search, bounds, run))
        stats.append(run.stats["fixings_taken"])
    assert (stats, second.ceiling) == ([1, 0], 1)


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
