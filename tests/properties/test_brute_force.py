"""Every engine, encoding and technique against brute force."""

import math
from itertools import islice, product

import pytest
from hypothesis import given
from twin import Twin, labels, randoms

import ocsp
from ocsp.astar import search
from ocsp.encodings.choice import STYLES
from ocsp.experiments.instances import max_csp
from ocsp.model import tables
from ocsp.runtime.techniques import TECHNIQUES
from ocsp.sat.oracle import SAT_SOLVERS
from ocsp.solving.portfolio import ENGINES


def random_options(rng):
    return {
        "engine": rng.choice([*ENGINES, "cda"]),
        "encoding": rng.choice(STYLES),
        "sat_solver": rng.choice(SAT_SOLVERS),
        "disable": [name for name in TECHNIQUES if rng.random() < 0.3],
    }


def assert_optimal(twin, **options):
    expected = twin.solutions()
    result = ocsp.solve(twin.problem, **options)
    if expected:
        assert result.status == "optimal"
        assert result.cost == result.bound == min(expected.values())
        assert expected[labels(result.best)] == result.cost
    else:
        assert (result.status, result.cost, result.bound) == ("infeasible", None, None)


@given(randoms)
def test_optimum(rng):
    twin = Twin(rng)
    for _ in range(4):
        assert_optimal(twin, **random_options(rng))


@given(randoms)
def test_optimum_with_all_tables_sparse(rng):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tables, "MAX_DENSE_ARITY", 0)
        twin = Twin(rng)
    assert_optimal(twin, **random_options(rng))
    found = [twin.plateau(labels(s)) for s in ocsp.plateaus(twin.problem, **random_options(rng))]
    assert len(found) == len(set(map(twin.plateau, twin.solutions())))


@given(randoms)
def test_solutions_come_in_order_without_gaps_or_repeats(rng):
    twin = Twin(rng)
    expected = twin.solutions()
    found = list(islice(ocsp.solutions(twin.problem, **random_options(rng)), 60))
    assert [s.cost for s in found] == sorted(expected.values())[:60]
    assert all(expected[labels(s)] == s.cost for s in found)
    assert len({s.values for s in found}) == len(found)
    assert_optimal(twin)


@given(randoms)
def test_top_over_chosen_variables(rng):
    twin = Twin(rng)
    over = [v for v in twin.problem.variables if rng.random() < 0.5]
    best = {}
    for row, cost in twin.solutions().items():
        key = tuple(row[v.index] for v in over)
        best[key] = min(cost, best.get(key, math.inf))
    result = ocsp.solve(twin.problem, top=12, over=over, **random_options(rng))
    assert result.complete
    assert [s.cost for s in result.solutions] == sorted(best.values())[:12]
    assert all(best.pop(tuple(s[v] for v in over)) == s.cost for s in result.solutions)


@given(randoms)
def test_plateaus_partition_the_solutions(rng):
    twin = Twin(rng)
    expected = {twin.plateau(row): cost for row, cost in twin.solutions().items()}
    found = list(ocsp.plateaus(twin.problem, **random_options(rng)))
    assert [s.cost for s in found] == sorted(expected.values())
    assert {twin.plateau(labels(s)): s.cost for s in found} == expected


@given(randoms)
def test_translations_keep_every_solution_and_its_cost(rng):
    twin = Twin(rng)
    expected = twin.solutions()
    count = len(twin.problem.variables)
    for reduced in (True, False):
        translated = ocsp.translate(twin.problem, reduced=reduced)
        found = list(islice(ocsp.solutions(translated), 25))
        assert [s.cost for s in found] == sorted(expected.values())[:25]
        assert all(expected[labels(s)[:count]] == s.cost for s in found)
        assert len({s.values[:count] for s in found}) == len(found)


@given(randoms)
def test_a_conflict_is_minimal(rng):
    twin = Twin(rng, hard=0.7)
    twin.problem.upper_bound = None
    result = ocsp.solve(twin.problem, **random_options(rng))

    def can_hold(names):
        return any(all(twin.functions[n](row) != math.inf for n in names) for row in twin.rows())

    if twin.solutions():
        assert result.conflict is None
    else:
        assert result.conflict_minimal
        assert not can_hold(result.conflict)
        assert all(can_hold(set(result.conflict) - {name}) for name in result.conflict)


@given(randoms)
def test_weighted_clauses(rng):
    """Enough clauses for large conflicts, nested counters and splits."""
    count = 9
    problem = ocsp.Problem()
    xs = [problem.boolean(f"x{i}") for i in range(count)]
    weights = rng.choice([[1], [1, 2, 3], range(1, 60), [1, 4, 16, 64, 256]])
    clauses = []
    for _ in range(rng.randint(20, 50)):
        clause = [(i, rng.random() < 0.5) for i in rng.sample(range(count), rng.randint(1, 3))]
        clauses.append((clause, rng.choice(weights)))
        problem.soft(ocsp.any_of(xs[i] == sign for i, sign in clause), clauses[-1][1])
    expected = sorted(
        sum(weight for clause, weight in clauses if all(row[i] != sign for i, sign in clause))
        for row in product((False, True), repeat=count)
    )
    options = random_options(rng) | {"engine": "cda"}
    assert ocsp.solve(problem, **options).cost == expected[0]
    listed = ocsp.solve(problem, top=15, **options | {"disable": ()}).solutions
    assert [solution.cost for solution in listed] == expected[:15]


def test_no_bound_on_the_way_excludes_the_optimum(monkeypatch):
    floors = []
    raise_floor = search.Bounds.raise_floor

    def record(bounds, weight, *by):
        floors.append(min(weight, bounds.ceiling))
        raise_floor(bounds, weight, *by)

    problem = max_csp(7, 3, 21, 6)
    optimum = min(ocsp.check(problem, row).cost for row in product(range(3), repeat=7))
    monkeypatch.setattr(search.Bounds, "raise_floor", record)
    ocsp.solve(problem, engine="cda")
    assert len(set(floors)) > 2
    assert max(floors) == optimum
