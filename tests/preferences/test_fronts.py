import random
import threading
import time
from decimal import Decimal
from itertools import islice
from operator import le

import numpy as np
import pytest
from support import pigeonhole
from twin import Twin, labels, random_condition, random_term

import ocsp
from ocsp.preferences.fronts import reduced, zones


def undominated(vectors):
    vectors = set(vectors)
    return sorted(v for v in vectors if not any(w != v and all(map(le, w, v)) for w in vectors))


def bag(weights, values):
    problem = ocsp.Problem()
    take = problem.array("take", len(weights))
    return problem, take @ np.array(weights), take @ np.array(values)


def test_a_front_has_the_points_that_no_weighted_sum_finds():
    problem, weight, value = bag([5, 4, 6, 3], [10, 40, 30, 50])
    points = [(s[weight], s[value]) for s in ocsp.front(problem, minimize=weight, maximize=value)]
    assert points == [(0, 0), (3, 50), (7, 90), (12, 100), (13, 120), (18, 130)]
    # It lies under the line between its neighbours.
    assert (100 - 90) * (13 - 7) < (120 - 90) * (12 - 7)


def test_the_problems_own_cost_is_the_last_criterion():
    problem, weight, value = bag([5, 4, 6, 3], [10, 40, 30, 50])
    problem.maximize(value)
    problem.upper_bound = 50
    found = [(s[weight * 0.5], s.cost) for s in ocsp.front(problem, minimize=weight * 0.5)]
    assert found == [(Decimal("3.5"), 90), (6, 100), (Decimal("6.5"), 120), (9, 130)]


def test_relations_as_criteria_give_the_minimal_sets():
    problem = ocsp.Problem()
    broken = problem.array("broken", 5)
    o1, o2, _, a1, a2 = broken
    problem.hard([o1 | o2 | a1, o1 | a1 | a2])
    found = [set(np.flatnonzero(s[broken])) for s in ocsp.front(problem, minimize=broken)]
    assert found == [{3}, {1, 4}, {0}]


def test_a_sum_and_a_maximum_side_by_side():
    problem = ocsp.Problem()
    x, y = problem.variable("x", [0, 3]), problem.variable("y", [3, 5])
    problem.hard(ocsp.allowed([x, y], [(0, 5), (3, 3)]))
    found = ocsp.front(problem, minimize=[x + y, ocsp.maximum(x, y)])
    assert [s[[x, y]] for s in found] == [[0, 5], [3, 3]]


@pytest.mark.parametrize("engine", ["auto", "cda"])
def test_against_brute_force(seeded, engine):
    for rng in seeded(16):
        twin = Twin(rng, hard=0.05, relation=random_condition)
        variables = list(twin.problem.variables)
        terms = [random_term(rng, variables, rng.randint(0, 2)) for _ in range(rng.randint(0, 5))]
        cut = rng.randint(0, len(terms))
        vectors = {
            row: (*(f(row) for _, f in terms[:cut]), *(-f(row) for _, f in terms[cut:]), cost)
            for row, cost in twin.solutions().items()
        }
        best, criteria = undominated(vectors.values()), [term for term, _ in terms]
        over = rng.choice([None, None, rng.sample(variables, rng.randint(0, len(variables)))])
        found = list(ocsp.front(twin.problem, criteria[:cut], criteria[cut:], over, engine=engine))

        def key(row, over=over, vectors=vectors):
            return vectors[row], [row[v.index] for v in over or []]

        keys = [key(labels(s)) for s in found]
        assert [vector for vector, _ in keys] == sorted(vector for vector, _ in keys)
        wanted = {repr(key(row)) for row, vector in vectors.items() if vector in best}
        assert sorted(map(repr, keys)) == sorted(wanted)


@pytest.mark.parametrize(
    ("valuation", "costs"),
    [
        (ocsp.Fuzzy(), [0.9, 0.5, 0.25, 0.5]),
        (ocsp.Probabilistic(), [0.1, 0.5, 0.9, 0.8]),
        (ocsp.Lexicographic(2), [(2, 0), (1, 9), (1, 0), (1, 1)]),
    ],
)
def test_under_each_valuation(valuation, costs):
    problem = ocsp.Problem(valuation=valuation)
    problem.costs(x := problem.integer("x", 0, 3), costs)
    assert [s[x] for s in ocsp.front(problem, minimize=x)] == [0, 1, 2]


def knapsack(rng, items, criteria):
    rows = np.array([[rng.randint(1, 100) for _ in range(items)] for _ in range(criteria + 1)])
    problem = ocsp.Problem()
    take, room = problem.array("take", items), rows[0].sum() // 2
    problem.hard(take @ rows[0] <= room)
    sums = (np.arange(2**items)[:, None] >> np.arange(items) & 1) @ rows.T
    left, best = -sums[sums[:, 0] <= room, 1:], []
    left = left[np.lexsort(left.T[::-1])]
    while len(left):
        best.append((-left[0]).tolist())
        left = left[(left < left[0]).any(axis=1)]
    return problem, [take @ row for row in rows[1:]], best


@pytest.mark.parametrize("criteria", [2, 3, 4])
def test_reduced_costs_alone_find_the_front_of_a_knapsack(seeded, monkeypatch, criteria):
    monkeypatch.setattr(zones.Solver, "solve", None)
    for rng in seeded(1):
        problem, values, best = knapsack(rng, 16 - 2 * criteria, criteria)
        assert [s[values] for s in ocsp.front(problem, maximize=values)] == best


def test_the_solver_takes_over_where_reduced_costs_run_out_of_work(monkeypatch):
    monkeypatch.setattr(reduced, "_FREE_WORK", 0)
    problem, values, best = knapsack(random.Random(0), 9, 2)
    assert [s[values] for s in ocsp.front(problem, maximize=values)] == best


def test_it_is_lazy_and_of_the_problem_as_it_was():
    problem = ocsp.Problem()
    x = problem.integer("x", 0, 10**8)
    points = ocsp.front(problem, minimize=x, maximize=x)
    problem.hard(x > 5)
    assert [s[x] for s in islice(points, 3)] == [0, 1, 2]


def test_a_limit_is_not_the_end_of_the_front(write):
    problem = ocsp.read(write("hard.cnf", pigeonhole(14)), hard=True)
    with pytest.raises(ocsp.LimitReached, match="time limit"):
        next(ocsp.front(problem, minimize=problem.variables[:2], time_limit=0.1, engine="cda"))
    problem, weight, value = bag([5, 4, 6, 3], [10, 40, 30, 50])
    points = ocsp.front(problem, weight, value, stop=(stop := threading.Event()))
    next(points)
    stop.set()
    with pytest.raises(ocsp.LimitReached, match="interrupt"):
        next(points)


def test_the_clock_stands_still_between_answers(monkeypatch):
    problem, weight, value = bag([5, 4], [10, 40])
    real, idle = time.monotonic, [0]
    monkeypatch.setattr(time, "monotonic", lambda: real() + idle[0])
    points = ocsp.front(problem, weight, value, time_limit=100)
    for expected in (0, 4, 9):
        idle[0] += 1000
        assert next(points)[weight] == expected


def test_mistakes_are_reported_at_the_call():
    problem = ocsp.Problem()
    colour, foreign = problem.variable("colour", ["red"]), ocsp.Problem().boolean("y")
    for arguments, cause in [
        ({"minimize": colour}, "cannot be calculated with"),
        ({"minimize": "price"}, "expected an expression"),
        ({"maximize": foreign}, "another problem"),
        ({"over": ["color"]}, "did you mean 'colour'"),
        ({"timelimit": 1}, "unknown option"),
    ]:
        with pytest.raises(ocsp.InputError, match=cause):
            ocsp.front(problem, **arguments)
