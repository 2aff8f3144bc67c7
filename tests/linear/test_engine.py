"""The linear engine against brute force, and under limits."""

import random
import signal
import subprocess
import sys
import threading
from itertools import combinations, compress, product

import pytest
from hypothesis import given, settings
from support import ROOT, eventually, given_time
from twin import ArithmeticTwin, Twin, randoms

import ocsp
from ocsp.linear import cutting, highs, search
from ocsp.runtime.crew import WORKER


@pytest.mark.parametrize("kind", [Twin, ArithmeticTwin])
@settings(max_examples=settings().max_examples // 3)
@given(rng=randoms)
def test_it_agrees_with_brute_force(kind, rng):
    twin = kind(rng)
    result = ocsp.solve(twin.problem, engine="linear", jobs=1, explain=False, exact=True)
    assert result.cost == min(twin.solutions().values(), default=None)
    assert result.engines.get("bound") in ("lp", None)


@pytest.fixture
def no_tree_first(monkeypatch):
    """Otherwise the exact tree settles small programs before branch and cut begins."""
    monkeypatch.setattr(search.Search, "_branch_while_it_pays", lambda *_: None)


def covering(costs, rows):
    """The problem of reaching half of each row's sum, and its optimum."""
    problem = ocsp.Problem()
    items = problem.array("x", len(costs))
    for row in rows:
        problem.hard(ocsp.total(n * x for n, x in zip(row, items)) >= sum(row) // 2)
    problem.penalty(ocsp.total(cost * x for cost, x in zip(costs, items)))
    choices = product((0, 1), repeat=len(costs))
    valid = (c for c in choices if all(sum(compress(row, c)) >= sum(row) // 2 for row in rows))
    return problem, min(sum(compress(costs, choice)) for choice in valid)


def near(rng, size):
    return [size + rng.randint(-4, 4) for _ in range(9)]


def spread(rng, digits):
    return [10 ** rng.randint(0, digits) + rng.randint(0, 3) for _ in range(9)]


@pytest.mark.usefixtures("no_tree_first")
@pytest.mark.parametrize("engine", ["linear", "lcg", "auto"])
@pytest.mark.parametrize("seed", range(8))
def test_rounding_hides_no_unit(engine, seed):
    rng = random.Random(seed)
    for costs, rows in [
        (near(rng, 2**53), [near(rng, 10), near(rng, 10)]),
        (near(rng, 2**53 // 9), [near(rng, 2**40)]),
        (near(rng, 10), [near(rng, 10**9), near(rng, 2**53)]),
        (spread(rng, 15), [spread(rng, 12), spread(rng, 15)]),
        (near(rng, 10**7), [near(rng, 10**7), spread(rng, 7)]),
    ]:
        problem, optimum = covering(costs, rows)
        result = ocsp.solve(problem, engine=engine, jobs=1)
        assert (result.status, result.cost) == ("optimal", optimum)


@pytest.mark.usefixtures("no_tree_first")
def test_a_core_problem_proves_nothing_beyond_its_columns(monkeypatch):
    monkeypatch.setattr(search, "_CORE", 2)
    monkeypatch.setattr(cutting, "LARGEST_SPAN", 1000)
    cores = 0
    for seed in range(12):
        rng = random.Random(seed)
        costs = [rng.randint(20, 99) for _ in range(12)]
        problem, optimum = covering(costs, [[rng.randint(20, 99) for _ in costs]])
        result = ocsp.solve(problem, engine="linear", jobs=1)
        assert (result.status, result.cost) == ("optimal", optimum)
        cores += result.stats.get("core_problem", 0)
    assert cores >= 3


def odd_cycles(span):
    """A vertex cover of two triangles, whose costs add up to the span, and its optimum.

    The relaxation takes half of each vertex, and no tie can change that.
    """
    problem, costs = ocsp.Problem(), [span // 6] * 5 + [span - span // 6 * 5]
    items = problem.array("x", 6)
    for triangle in (items[:3], items[3:]):
        for one, other in combinations(triangle, 2):
            problem.hard(one + other >= 1)
    problem.minimize(items @ costs)
    return problem, span // 6 * 4


@pytest.mark.usefixtures("no_tree_first")
@pytest.mark.parametrize(
    ("excess", "exact", "prover"), [(-1, False, "mip"), (-1, True, "lp"), (1, False, "lp")]
)
def test_branch_and_cut_proves_only_within_the_span_and_unless_exact(excess, exact, prover):
    problem, optimum = odd_cycles(cutting.LARGEST_SPAN + excess)
    result = ocsp.solve(problem, engine="linear", exact=exact, disable=["cliques", "fixing"])
    assert (result.status, result.cost, result.engines["bound"]) == ("optimal", optimum, prover)
    assert result.stats["branch_and_cut"]


@pytest.mark.usefixtures("no_tree_first")
@pytest.mark.parametrize("verdict", ["kInfeasible", "kOptimal"])
def test_no_verdict_of_highs_counts_beyond_the_span(verdict, monkeypatch):
    def misjudge(self, solver, interrupt, work, listen=None, *rest, solve=highs.Highs.solve):
        if listen is None:  # a relaxation
            return solve(self, solver, interrupt, work)
        solver.changeObjectiveOffset(1000)
        solve(self, solver, interrupt, lambda _: 0)
        return getattr(self.api.HighsModelStatus, verdict)

    monkeypatch.setattr(highs.Highs, "solve", misjudge)
    monkeypatch.setattr(cutting.BranchAndCut, "_offer", lambda *_: None)
    problem, optimum = odd_cycles(cutting.LARGEST_SPAN + 1)
    result = ocsp.solve(problem, engine="linear", disable=["cliques", "fixing"], explain=False)
    assert (result.status, result.cost, result.stats["branch_and_cut"]) == ("optimal", optimum, 1)


@pytest.mark.usefixtures("no_tree_first")
def test_rows_of_nearly_equal_millions_keep_their_solution():
    """HiGHS 1.16 cuts off the optimum if its tolerance is tightened to suit the span."""
    problem = ocsp.Problem()
    a, b, c, d = (problem.integer(name, 0, most) for name, most in zip("abcd", (1, 1, 7, 7)))
    problem.hard(3749997 * a + 7499998 * b + 3749998 * c == 14999993)
    problem.hard(3750001 * c + 11250000 * d >= 37500000)
    problem.minimize(-11 * a + 5 * b - 10 * c + 6 * d)
    for one, other in combinations(problem.array("spare", 3), 2):  # so that the root stays open
        problem.hard(one + other >= 1)
        problem.penalty(one + other)
    result = ocsp.solve(problem, engine="linear", disable=["cliques"], explain=False)
    assert (result.status, result.cost) == ("optimal", -11 + 5 - 10 + 6 * 3 + 4)


def market_split():
    """Branching takes days over it (Cornuejols and Dawande, 1998)."""
    rng, problem = random.Random(0), ocsp.Problem()
    items = problem.array("x", 60)
    for _ in range(7):
        row = [rng.randrange(100) for _ in items]
        problem.penalty(abs(items @ row - sum(row) // 2))
    return problem


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_time_limit_ends_highs(jobs):
    result = given_time(
        lambda seconds: ocsp.solve(market_split(), engine="linear", jobs=jobs, time_limit=seconds),
        lambda result: result.best and result.stats.get("branch_and_cut"),
    )
    assert result.status == "feasible"
    assert result.bound < result.cost
    eventually(lambda: all(thread.name != WORKER for thread in threading.enumerate()))


INTERRUPTED = """
import ocsp
from linear.test_engine import market_split
from ocsp.linear.cutting import BranchAndCut

def report(self, bound, original=BranchAndCut._report):
    if self._view.bounds.best is not None:
        print(flush=True)
    original(self, bound)

BranchAndCut._report = report
print(ocsp.solve(market_split(), engine="linear").status)
"""


def test_ctrl_c_ends_highs():
    command = [sys.executable, "-c", INTERRUPTED]
    with subprocess.Popen(command, cwd=ROOT / "tests", stdout=subprocess.PIPE, text=True) as child:
        child.stdout.readline()
        child.send_signal(signal.SIGINT)
        assert child.communicate(timeout=60)[0].split() == ["feasible"]
