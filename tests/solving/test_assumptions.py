"""What is assumed holds for one call, and an infeasible answer says what to give up."""

import math
import random

import pandas as pd
import pytest
from hypothesis import settings
from support import EXAMPLES, pigeonhole
from twin import Twin, random_relation

import ocsp
from ocsp import relax
from ocsp.solving import explanation


@pytest.fixture
def trip():
    problem = ocsp.Problem()
    day, car = problem.variable("day", ["Sat", "Sun"]), problem.boolean("car")
    guests = problem.integer("guests", 0, 6)
    problem.hard((day == "Sun").implies(car), name="no bus on Sunday")
    problem.hard(car.implies(guests <= 3), name="seats")
    problem.soft(~car, 5, name="fuel")
    return problem, day, car, guests


def test_every_way_to_assume(trip):
    problem, day, car, guests = trip
    for assume in [
        day == "Sun",
        car,
        [[guests >= 1], (each for each in [car])],
        {"day": "Sun"},
        {car: 1, guests: 2.0},
        pd.Series({"day": "Sun"}),
    ]:
        assert ocsp.solve(problem, assume=assume).cost == 5
    assert ocsp.solve(problem, assume=[]).cost == ocsp.solve(problem).cost == 0
    assert len(problem.constraints) == 3


def test_lists_and_files_take_assumptions(trip):
    problem, day, _, guests = trip
    assert [s[guests] for s in ocsp.solutions(problem, assume=[day == "Sun", guests > 2])] == [3]
    assert [s.cost for s in ocsp.plateaus(problem, assume={day: "Sun"})] == [5]
    assert len(ocsp.solve(problem, assume={day: "Sun"}, top=9).solutions) == 4
    assert ocsp.solve(EXAMPLES / "polycell.wcsp", assume={"x7": 1}).cost == 2


def test_an_infeasible_answer_names_what_is_to_blame(trip):
    problem, day, _, guests = trip
    problem.boolean("cake")
    result = ocsp.solve(problem, assume={"cake": True, day: "Sun", "guests": 5})
    assert (result.core, result.core_minimal) == (((day, "Sun"), ("guests", 5)), True)
    assert (result.conflict, len(result.correction)) == (("no bus on Sunday", "seats"), 1)
    assert "guests = 5" in str(result)
    brief = ocsp.solve(problem, assume=[guests > 4, guests < 2], explain="core")
    assert (len(brief.core), brief.conflict, brief.correction) == (2, None, None)


def test_the_upper_bound_may_be_to_blame(trip):
    problem, day, _, guests = trip
    problem.upper_bound = 5
    result = ocsp.solve(problem, assume={guests: 1, day: "Sun"})
    assert dict(result.core) == {day: "Sun"}
    assert (result.conflict, result.correction[0]) == (
        ("no bus on Sunday", "upper bound"),
        "upper bound",
    )


def test_a_core_that_clauses_cannot_prove_is_minimal_too():
    problem = ocsp.Problem()
    x = problem.array("x", (15, 14))
    problem.hard(x.sum(axis=0) <= 1)
    housed = list(x.sum(axis=1) >= 1)
    result = ocsp.solve(problem, assume=[x[0, 0] | x[1, 1], *housed], explain="core", jobs=1)
    assert (result.status, result.core_minimal) == ("infeasible", True)
    assert list(map(id, result.core)) == list(map(id, housed))


def test_a_conflict_that_clauses_cannot_prove_is_minimal_too(monkeypatch):
    monkeypatch.setattr("ocsp.astar.engines._LARGEST_EXPANSION", 0)
    problem = ocsp.Problem()
    tasks = [ocsp.Task(start, 3) for start in problem.array("start", 5, range(30))]
    problem.hard(tasks[0].end <= tasks[1].start, name="order")
    problem.hard(ocsp.no_overlap(tasks), name="one machine")
    problem.hard(ocsp.cumulative(tasks, 1, 2), name="two workers")
    result = ocsp.solve(problem, assume=ocsp.all_of(task.end <= 14 for task in tasks), jobs=1)
    assert (result.conflict, result.conflict_minimal) == (("one machine",), True)
    assert result.correction == ("one machine",)


def test_a_core_that_was_cut_short_says_so(write, monkeypatch):
    monkeypatch.setattr(explanation, "_FREE_WORK", 0)
    monkeypatch.setattr(explanation, "_TIMES_THE_PROOF", 0)
    problem = ocsp.read(write("pigeons.cnf", pigeonhole(3)), hard=True)
    result = ocsp.solve(problem, assume={"x1": 1})
    assert (result.core, result.core_minimal, result.correction) == ((("x1", 1),), False, None)
    assert ocsp.solve(problem, assume={"x1": 1}, explain="full").core == ()


@pytest.mark.parametrize("seed", range(settings().max_examples // 3))
def test_what_to_drop_is_the_cheapest(seed):
    rng = random.Random(seed)
    twin = Twin(rng, hard=0.6)
    twin.problem.upper_bound = None
    assumed, holds = random_relation(rng, list(twin.problem.variables), 1)
    broken = [
        {name for name, function in twin.functions.items() if function(row) == math.inf}
        for row in filter(holds, twin.rows())
    ]
    prices = {name: rng.choice([1, 2, 2.5, math.inf]) for name in sorted(set().union(*broken))}
    cheapest = min((sum(map(prices.get, names)) for names in broken), default=math.inf)
    result = relax(twin.problem, prices, assume=assumed)
    assert result.cost == (None if cheapest == math.inf else cheapest)
    assert not result.best or set(result.violated) in broken
    if broken and all(broken):
        result = ocsp.solve(twin.problem, assume=assumed)
        assert set(result.correction) in broken
        assert len(result.correction) == min(map(len, broken))


def test_the_constraints_of_files_can_be_dropped(write):
    clauses = write("a.wcnf", "3 1 0\nh 1 0\nh -1 2 0\n1 2 0\nh -2 0\n")
    assert relax(clauses, {"c2": 5, "c5": 4}).violated == {"c3": 1}
    problem = ocsp.read(EXAMPLES / "polycell.wcsp")
    assert relax(problem, assume={"x2": 0}).violated == {"f5": 1}


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda p: ocsp.solve(p, assume="car"), "expected a relation"),
        (lambda p: ocsp.solve(p, assume={"cart": True}), "did you mean 'car'"),
        (lambda p: ocsp.solve(p, assume={"day": "Mon"}), "not a value of day"),
        (lambda p: ocsp.solve(p, assume=ocsp.Problem().boolean("car")), "another problem"),
        (lambda p: relax(p, {"fuel": 2}), "unknown hard constraint 'fuel'"),
        (lambda p: relax(p, {"seats": 0}), "must be positive"),
        (lambda p: relax(p, ["seats"]), "a mapping"),
    ],
)
def test_mistakes_are_named(trip, call, cause):
    with pytest.raises(ocsp.InputError, match=cause):
        call(trip[0])
