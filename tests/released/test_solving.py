"""Programs that were written against `ocsp` and `ocsp.cpmpy` at c825bf2 give its answers.

Where several answers would be right, only what they share is asserted.
"""

import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import ocsp


@pytest.fixture
def trip():
    problem = ocsp.Problem()
    day, car = problem.variable("day", ["Sat", "Sun"]), problem.boolean("car")
    guests = problem.integer("guests", 0, 6)
    problem.hard((day == "Sun").implies(car), name="bus")
    problem.hard(car.implies(guests <= 3), name="seats")
    problem.soft(~car, 5, name="fuel")
    return problem, day, car, guests


@pytest.mark.parametrize(
    ("state", "value"),
    [
        (lambda x, y: -x // y, -4),
        (lambda x, y: -x % y, 1),
        (lambda x, y: x * y + y**2, 18),
        (lambda x, y: 0.1 * x, Decimal("0.7")),
        (lambda x, y: x / 3, Fraction(7, 3)),
        (lambda x, y: ocsp.if_then_else(x < y, x, y), 2),
        (lambda x, y: ocsp.lookup(y, [10, 20, 30]), 20),  # an entry for each label
        (lambda x, y: ocsp.lookup(y, [10, 20, 30, 40]), 30),  # a list from 0
        (lambda x, y: ocsp.lookup([x, y], {(7, 2): 4}, default=9), 4),
        (lambda x, y: ocsp.ordered([x, y, 5]) @ [1, 10, 100], 752),
        (lambda x, y: ocsp.choquet({"a": x, "b": y}, {"a": 0.5, "b": 0.5}, {("a", "b"): 0.4}), 3.5),
        (lambda x, y: ocsp.lex_order([[y, x], [x, y]], strict=True), 1),
        (lambda x, y: ocsp.global_cardinality([x, y], {7: 1, 2: (2, 3)}), 0),
    ],
)
def test_expression(state, value):
    problem = ocsp.Problem()
    x, y = problem.integer("x", 0, 9), problem.integer("y", 1, 3)
    problem.minimize(amount := ocsp.total(state(x, y)))
    result = ocsp.solve(problem, assume={x: 7, "y": 2})
    assert (result.cost, result[amount]) == (value, value)


def test_arrays_and_frames():
    problem = ocsp.Problem()
    take = problem.array("take", 3, range(3))
    problem.hard([take @ [5, 4.2, 2.9] <= 10, np.sum(take > 0) <= 2])
    problem.maximize(take @ np.array([10, 40, 50]))
    problem.costs(take[1], pd.Series({2: 0, 1: 3, 0: 0}))
    result = ocsp.solve(problem)
    assert (result.cost, result[take].tolist()) == (137, [0, 1, 2])


def test_schedule():
    problem = ocsp.Problem()
    start, paint = problem.array("start", 3, range(9)), problem.boolean("paint")
    tasks = [ocsp.Task(start[0], 3), ocsp.Task(start[1], 2), ocsp.Task(start[2], 4, paint)]
    problem.hard([ocsp.no_overlap(tasks[:2]), ocsp.cumulative(tasks, [3, 2, 2], 4)])
    problem.minimize(ocsp.maximum(task.end for task in tasks))
    assert [ocsp.solve(problem, assume={paint: each}).cost for each in (True, False)] == [7, 5]


def test_route():
    km = [[0, 2, 9], [7, 0, 6], [1, 6, 0]]
    problem = ocsp.Problem()
    after = problem.array("after", 3, range(3))
    problem.hard(ocsp.circuit(after))
    problem.minimize(ocsp.total(ocsp.lookup(after[city], km[city]) for city in range(3)))
    assert [(s.cost, s[after].tolist()) for s in ocsp.solutions(problem)] == [
        (9, [1, 2, 0]),
        (22, [2, 0, 1]),
    ]


def test_cores_conflicts_and_relaxation(trip):
    problem, day, _, guests = trip
    wishes = [day == "Sun", guests >= 5, guests != 6]
    result = ocsp.solve(problem, assume=wishes, explain="full")
    assert {id(wish) for wish in result.core} == {id(wish) for wish in wishes[:2]}
    assert (set(result.conflict), result.core_minimal) == ({"bus", "seats"}, True)
    assert list(result.correction) in (["bus"], ["seats"])
    assert ocsp.relax(problem, {"bus": 80, "seats": 30}, assume=wishes).violated == {"seats": 30}


def test_diverse_answers(trip):
    problem, day, car, _ = trip
    problem.soft(day == "Sat", 1)
    result = ocsp.solve(problem, top=3, over=[day, car], distance=2)
    assert [(s.cost, s[day], s[car]) for s in result.solutions] == [
        (0, "Sat", False),
        (6, "Sun", True),
    ]
    assert (result.complete, result.proven) == (True, 2)


def test_solver_follows_its_problem(trip):
    problem, day, car, guests = trip
    before = problem.copy()
    with ocsp.Solver(problem, jobs=1) as solver:
        assert solver.solve(maximize=guests, assume=car).cost == 3
        problem.soft(day == "Sun", 7)
        assert [solver.solve().cost, solver.solve(assume=guests >= 5).cost] == [5, 7]
        assert solver.solve(minimize=guests - 1).cost == -1
    assert ocsp.solve(before).cost == 0
    assert set(ocsp.constraint_graph(problem)["car"]) == {"day", "guests"}


def test_front():
    problem = ocsp.Problem()
    take = problem.array("take", 3)
    weight, value = take @ [5, 4, 3], take @ [10, 40, 50]
    points = ocsp.front(problem, minimize=weight, maximize=value)
    assert [(s[weight], s[value]) for s in points] == [(0, 0), (3, 50), (7, 90), (12, 100)]


def test_partial_order():
    class Favours(ocsp.Valuation):
        bottom = frozenset()

        def combine(self, a, b):
            return a | b

        def at_most(self, a, b):
            return a <= b

    problem = ocsp.Problem(valuation=Favours())
    problem.costs(problem.integer("x", 0, 2), [frozenset(each) for each in ("a", "ab", "bc")])
    assert {s.cost for s in ocsp.front(problem)} == {frozenset("a"), frozenset("bc")}


def test_conditional_preferences():
    problem = ocsp.Problem()
    main, wine = problem.variable("main", ["fish", "meat"]), problem.variable("wine", ["r", "w"])
    problem.prefer(main, ["fish", "meat"])
    problem.prefer(wine, {"fish": ["w", "r"], "meat": ["r", "w"]}, given=main)
    problem.hard((main == "meat") | (wine == "r"))
    assert [s.cost for s in ocsp.solutions(problem)] == [(0, 1), (1, 0), (1, 1)]
    assert [s.assignment for s in ocsp.front(problem)] == [{"main": "fish", "wine": "r"}]


def test_decisions():
    problem = ocsp.Problem()
    order, rush = problem.integer("order", 0, 3), problem.integer("rush", 0, 3)
    problem.chance(demand := problem.variable("demand", [1, 2, 3]), [0.3, 0.5, 0.2])
    problem.hard(order + rush >= demand)
    problem.minimize(20 * order + 50 * rush)
    policy = ocsp.decide(problem, ocsp.best(order), ocsp.expected(demand), ocsp.best(rush))
    assert (policy.status, policy.value, policy.bound, policy[order]) == ("optimal", 50, 50, 2)
    assert policy.choices({demand: 3}) == {"order": 2, "rush": 1}
    assert ({"demand": 3}, {"rush": 1}) in list(policy.rules())
    assert ocsp.decide(problem, ocsp.best(order, rush), ocsp.worst(demand)).value == 60


def test_cover():
    problem = ocsp.Problem()
    vans, load = problem.integer("vans", 1, 6), problem.integer("load", 1, 6)
    problem.possible(load <= 4)
    problem.hard([vans >= load, vans <= load + 1])
    problem.minimize(vans)
    found = ocsp.cover(problem, load)
    assert (found.status, found.cost, found.plan_for({load: 3})) == ("optimal", 12, {"vans": 4})
    assert sorted(plan["vans"] for plan in found.plans) == [2, 4]
    assert sorted(each["load"] for each in ocsp.cover(problem, load, size=1).uncovered) == [3, 4]


def test_cpmpy(monkeypatch):
    cp = pytest.importorskip("cpmpy")
    from ocsp.cpmpy import CPM_ocsp, register

    monkeypatch.setattr(cp.SolverLookup, "base_solvers", vars(cp.SolverLookup)["base_solvers"])
    register()
    x, wish = cp.intvar(1, 3, shape=3), cp.boolvar(shape=2)
    model = cp.Model(cp.AllDifferent(x), wish[0].implies(x[0] == x[1]))
    assert model.solveAll(solver="ocsp") == 6
    model.maximize(x[0] + 2 * x[1])
    assert model.solve(solver="ocsp:lcg")
    assert (model.objective_value(), x.value().tolist()) == (8, [2, 3, 1])
    solver = CPM_ocsp(model)
    assert not solver.solve(assumptions=list(wish))
    assert [each.name for each in solver.get_core()] == [wish[0].name]
    solver += x[1] < 3
    solver.solution_hint(x, [1, 2, 3])
    assert solver.solve()
    assert (solver.objective_value(), solver.status().exitstatus.name) == (7, "OPTIMAL")
    assert isinstance(solver.native_model, ocsp.Problem)


def test_a_problem_that_was_pickled_without_a_readers_notes_opens(monkeypatch):
    """Version 0.1.0 stored the first four fields of a store."""
    problem = ocsp.Problem()
    problem.minimize(problem.integer("x", 3, 9))
    state = problem.store.__getstate__()[:4]
    monkeypatch.setattr(type(problem.store), "__getstate__", lambda _: state)
    assert ocsp.solve(pickle.loads(pickle.dumps(problem))).cost == 3
