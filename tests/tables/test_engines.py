"""The cost-table engines and their kernel, on networks too large for simplification to finish."""

import random
import threading
from itertools import combinations, pairwise, product

import numpy as np
import pytest
from hypothesis import given
from support import pigeonhole
from twin import randoms

import ocsp
from _ocsp_kernel import TECHNIQUES
from ocsp.experiments.instances import max_csp
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem
from ocsp.runtime.settings import Settings
from ocsp.tables import branch_and_bound, trees
from ocsp.tables.adaptive import Adaptive
from ocsp.tables.building import build
from ocsp.tables.views import NetworkView, monitor
from ocsp.tables.width import width

ENGINES = ["bb", "cte", "btd", "aobb"]
DEPTH_FIRST = ["rds", "cbj"]  # whose bounds are too light for the larger problems here


def random_network(rng):
    """A problem, and its optimum from the sum of all its tables as one array."""
    sizes = [rng.choice([2, 2, 3, 4]) for _ in range(rng.randint(4, 9))]
    sizes[0] = rng.choice([1, 3, 13])
    problem = ocsp.Problem()
    xs = [problem.variable(f"x{i}", range(size)) for i, size in enumerate(sizes)]
    total = np.zeros(sizes)
    costs = rng.choice([[0, 1], [0, 0, 1, 2, 5], range(-50, 1000), [0, 3, 10**6, 10**11]])
    hard, arities = rng.choice([0, 0.05, 0.25]), rng.choice([[2], [1, 2, 2, 3], [3, 4], [2, 5]])
    reach = rng.choice([4, 9])
    for _ in range(rng.randint(5, 25)):
        start = rng.randrange(len(sizes))
        near = sorted({(start + step) % len(sizes) for step in range(reach)})
        scope = rng.sample(near, min(rng.choice(arities), len(near)))
        rows = list(product(*(range(sizes[i]) for i in scope)))
        default, listed = rng.choice(costs), rng.sample(rows, rng.choice([1, len(rows)]))
        table = {row: np.inf if rng.random() < hard else rng.choice(costs) for row in listed}
        if len(scope) == 2 and rng.random() < hard:  # a function of the first variable
            default = np.inf
            table = {(a, rng.randrange(sizes[scope[1]])): a for a in range(sizes[scope[0]])}
        problem.costs([xs[i] for i in scope], table, default=default)
        cells = np.array([table.get(row, default) for row in rows], dtype=float)
        cells = cells.reshape([sizes[i] for i in scope]).transpose(np.argsort(scope))
        total += cells.reshape([size if i in scope else 1 for i, size in enumerate(sizes)])
    return problem, total


@pytest.mark.parametrize("engine", [*ENGINES, *DEPTH_FIRST, "auto"])
@given(randoms)
def test_against_brute_force(engine, rng):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("ocsp.model.tables._ALWAYS_DENSE", rng.choice([0, 256]))
        # With these, small problems reach what only large ones otherwise would.
        patch.setattr(branch_and_bound, "_FIRST_WORK", rng.choice([1, 10**6]))
        patch.setattr(branch_and_bound, "_FIRST_WORK_PER_CELL", 0)
        patch.setattr(branch_and_bound, "_WORTHWHILE", rng.choice([-100, 0.3]))
        patch.setattr(trees, "_LARGEST_SEPARATOR", rng.choice([1, 8, 10**6]))
        patch.setattr(trees, "_FIRST_AND_OR_WORK", rng.choice([1000, 10**9]))
        patch.setattr(trees, "_WORK_PER_MINI_BUCKET_CELL", rng.choice([10, 10**7, 10**9]))
        patch.setattr(trees, "LARGEST_CLUSTER", 1e30 if engine == "cte" else rng.choice([30, 1e30]))
        problem, total = random_network(rng)
        for share in (0.1, 0.6):
            disable = [name for name in TECHNIQUES if rng.random() < share]
            result = ocsp.solve(problem, engine=engine, disable=disable, explain=False)
            assert result.cost == (total.min() if total.min() < np.inf else None)
            assert result.status in ("optimal", "infeasible")
            assert engine == "auto" or "cda" not in result.engines.values()


@pytest.mark.parametrize("shape", [(30, 4, 50, 10), (14, 3, 60, 5), (8, 12, 20, 110)])
@pytest.mark.parametrize("seed", range(3))
def test_engines_agree_on_larger_problems(shape, seed):
    problem = max_csp(*shape, seed)
    costs = {ocsp.solve(problem, engine=engine).cost for engine in [*ENGINES, "auto"]}
    costs |= {ocsp.solve(problem, engine="bb", disable=name).cost for name in TECHNIQUES}
    assert len(costs) == 1


@pytest.mark.parametrize("engine", ENGINES)
def test_clauses_of_any_length_and_components(write, engine):
    rng = random.Random(0)
    lines = ["3 0", "5 1 -1 0", "2 2 2 0"]
    for first in (1, 21, 41):
        for _ in range(150):
            variables = rng.sample(range(first, first + 14), rng.randint(1, 7))
            lines.append(
                " ".join(
                    map(str, [rng.randint(1, 9), *(rng.choice((v, -v)) for v in variables), 0])
                )
            )
    problem = ocsp.read(write("a.wcnf", "\n".join(lines)))
    result = ocsp.solve(problem, engine=engine)
    assert result.cost == ocsp.solve(problem, engine="cda").cost
    assert result.stats["components"] == 3


@pytest.mark.parametrize("engine", ENGINES)
def test_costs_beyond_64_bits_go_to_cda(engine):
    problem = ocsp.Problem()
    for x in problem.array("x", 4):
        problem.costs(x, [2**62, 2**63 + 1])
    result = ocsp.solve(problem, engine=engine)
    assert (result.cost, result.engines["bound"]) == (2**64, "cda")
    problem.upper_bound = 2**64 + 5  # now nothing that matters is large
    result = ocsp.solve(problem, engine=engine)
    assert (result.cost, result.engines["bound"]) == (2**64, "simplification")


def test_cte_refuses_what_it_cannot_store():
    with pytest.raises(
        ocsp.InputError, match=r"would need .* MB at width \d+, over the memory limit"
    ):
        ocsp.solve(max_csp(25, 4, 150, 8), engine="cte")


@pytest.mark.parametrize("engine", ["bb", "btd", "aobb", *DEPTH_FIRST, "bac", "auto"])
def test_a_stopped_engine_has_an_answer_and_a_bound(engine):
    stop = threading.Event()

    def watch(progress):
        if progress.cost and progress.bound is not None:
            stop.set()

    result = ocsp.solve(max_csp(60, 6, 700, 24), engine=engine, stop=stop, progress=watch)
    assert (result.status, result.stopped) == ("feasible", "interrupt")
    assert result.bound < result.cost


def test_one_job_alternates_and_repeats_exactly():
    problem = max_csp(26, 5, 150, 12)
    first, second = (ocsp.solve(problem, jobs=1) for _ in range(2))
    assert first.stats["nodes"] > 0
    assert first.stats["sat_calls"] > 0
    assert (first.values, first.stats, first.engines) == (
        second.values,
        second.stats,
        second.engines,
    )
    assert ocsp.solve(problem, jobs=2).cost == first.cost


def test_width():
    problem = ocsp.Problem()
    ring = problem.array("x", 9)
    for a, b in pairwise(ring):
        problem.hard(a | b)
    assert width(problem) == 1
    problem.hard(ring[0] | ring[-1])
    assert width(problem) == 2
    problem.hard(ocsp.any_of(ring[:6]))
    assert width(problem) == 5


@pytest.mark.parametrize("engine", ["bb", "auto"])
@given(randoms)
def test_the_best_few(engine, rng):
    problem, total = random_network(rng)
    count = rng.choice([1, 3, 40])
    result = ocsp.solve(problem, engine=engine, top=count, jobs=rng.choice([1, 2]), explain=False)
    assert [s.cost for s in result.solutions] == np.sort(total[total < np.inf])[:count].tolist()
    assert len({s.values for s in result.solutions}) == len(result.solutions)
    assert result.complete


@given(randoms)
def test_packing(rng):
    count, density = rng.choice([(3, 0.9), (15, 0.3), (25, 0.4)] * 4 + [(70, 0.6)])
    problem = ocsp.Problem()
    taken = [problem.boolean(f"x{i}") == (rng.random() < 0.5) for i in range(count)]
    for item in taken:
        problem.soft(item, rng.choice([-2, 0, 1, 1, 5, 9, 30]))
    for one, other in combinations(taken, 2):
        if rng.random() < density:
            problem.hard(~one | ~other)
    Adaptive(ScaledProblem(problem), Settings()).search(bounds := Bounds(), Run())
    assert bounds.ceiling == ocsp.check(problem, bounds.best.tolist()).cost
    assert bounds.ceiling == ocsp.solve(problem, engine="bb").cost
    assert count < 10 or bounds.credit["bound"] == "packing"


@given(randoms)
def test_interchangeable_variables(rng):
    kinds = [rng.randrange(3) for _ in range(8)]
    tables = np.array(rng.choices(range(9), k=81)).reshape(3, 3, 3, 3)
    tables = tables + tables.transpose(1, 0, 3, 2)
    problem = ocsp.Problem()
    xs = problem.array("x", len(kinds), range(3))
    for i, j in combinations(range(len(kinds)), 2):
        flaw = np.eye(3, k=1, dtype=int) * (rng.random() < 0.03)
        problem.costs([xs[i], xs[j]], tables[kinds[i], kinds[j]] + 20 * flaw)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(branch_and_bound, "_FIRST_WORK", 0)
        patch.setattr(branch_and_bound, "_FIRST_WORK_PER_CELL", 1)
        result = ocsp.solve(
            problem, engine="bb", disable=["annealing", "virtual_arc_consistency", "dead_ends"]
        )
    assert result.cost == ocsp.solve(problem, engine="cte").cost


def test_twins_are_found():
    problem = ocsp.Problem()
    for x, y in combinations(problem.array("x", 14, range(5)), 2):
        problem.soft(x != y, 1)
    result = ocsp.solve(problem, engine="bb", disable="virtual_arc_consistency")
    assert (result.cost, result.stats["symmetry"]) == (13, 91)


@pytest.mark.parametrize("seed", range(4))
def test_threads_share_one_frontier(seed):
    problem = max_csp(22, 5, 140, 15, seed)
    costs = {
        ocsp.solve(problem, engine="bb", jobs=jobs, disable="annealing").cost for jobs in (1, 4)
    }
    assert len(costs) == 1


@pytest.mark.parametrize("pigeons", [14, 15])
def test_counting_sees_too_many_pigeons(pigeons):
    problem = ocsp.Problem()
    for x, y in combinations(problem.array("x", pigeons, range(14)), 2):
        problem.hard(x != y)
    status = ocsp.solve(problem, explain=False, disable="symmetry").status
    assert status == ("optimal" if pigeons == 14 else "infeasible")


def test_counting_proves_that_one_clause_must_give(write):
    assert ocsp.solve(write("a.cnf", pigeonhole(14))).cost == 1


@given(randoms)
def test_counting_never_refutes_what_has_a_solution(rng):
    count, size = rng.randint(3, 6), rng.randint(3, 5)
    problem = ocsp.Problem()
    xs = problem.array("x", count, range(size))
    for x, y in combinations(xs, 2):
        tuples = [
            (a, b) for a, b in product(range(size), repeat=2) if rng.random() < [0.1, 0.97][a == b]
        ]
        problem.hard(ocsp.forbidden([x, y], tuples))
    problem.hard(ocsp.forbidden(xs, [rng.choices(range(size), k=count)]))
    built = build(ScaledProblem(problem), np.inf, Settings(is_alone=True), Run())
    with monitor(NetworkView(Bounds(), 0, built.ceiling), Run(), "counting") as link:
        is_refuted = built.network.is_refuted_by_counting(link)
    assert not is_refuted or ocsp.solve(problem, engine="cda", explain=False).status == "infeasible"
