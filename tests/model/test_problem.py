"""Building problems, and what is said when it is done wrongly."""

import numpy as np
import pytest

import ocsp


@pytest.fixture
def problem():
    problem = ocsp.Problem()
    problem.variable("colour", ["red", "green", "blue"])
    problem.boolean("lit")
    return problem


def test_the_forms_of_a_cost_table_agree(problem):
    colour, lit = problem.variables
    rows = [[4, 5], [0, ocsp.INFINITY], [2, 1]]
    problem.costs([colour, lit], rows, name="lists")
    problem.costs([colour, lit], np.array(rows, dtype=object), name="array")
    problem.costs([colour, lit], lambda c, on: rows[colour.domain.index(c)][on], name="function")
    problem.costs([colour, lit], {("blue", True): 1}, default=9, name="mapping")
    problem.costs(colour, {"blue": 1}, name="unary")
    solution = ocsp.check(problem, {"colour": "blue", "lit": True})
    assert solution.violated == dict.fromkeys(["lists", "array", "function", "mapping", "unary"], 1)
    assert ocsp.check(problem, [1, 1]).cost == ocsp.INFINITY


def test_a_group_has_one_cost(problem):
    colour, lit = problem.variables
    problem.soft([colour == "red", lit], 5, name="group")
    assert ocsp.check(problem, {"colour": "blue", "lit": False}).violated == {"group": 5}


def test_costs_are_exact_beyond_floats(problem):
    lit = problem["lit"]
    problem.soft(lit, 10**400)
    problem.soft(~lit, 10**400 + 1)
    result = ocsp.solve(problem)
    assert (result.cost, result.bound, result[lit]) == (10**400, 10**400, False)


def test_the_upper_bound_is_strict_and_is_named_in_the_conflict(problem):
    colour, lit = problem.variables
    problem.soft(lit, 3)
    problem.hard(colour != "red", name="irrelevant")
    problem.hard(~lit, name="dark")
    problem.upper_bound = 4
    assert ocsp.solve(problem).cost == 3
    problem.upper_bound = 3
    result = ocsp.solve(problem)
    assert (result.status, result.conflict) == ("infeasible", ("dark", "upper bound"))
    assert ocsp.solve(problem, explain=False).conflict is None


def test_an_ocsp_has_a_plateau_for_each_assignment_to_its_decisions():
    direct = ocsp.OCSP()
    mode = direct.decision("mode", {"ok": 0, "stuck": 2, "leaking": 2})
    direct.boolean("free")
    assert [p.cost for p in ocsp.plateaus(direct)] == [0, 2, 2]
    with pytest.raises(ocsp.InputError, match="exactly one variable"):
        direct.soft((mode == "ok") | direct["free"], 1)


def test_a_generator_keeps_to_the_problem_as_it_was(problem):
    found = ocsp.solutions(problem)
    next(found)
    problem.hard(problem.boolean("later"))
    assert len(list(found)) == 5


def test_a_predicate_s_own_error_reaches_the_caller(problem):
    problem.hard(ocsp.predicate([problem["lit"]], lambda lit: 1 / lit))
    with pytest.raises(ZeroDivisionError):
        ocsp.solve(problem)


def test_an_engine_s_false_claim_is_caught(problem, monkeypatch):
    problem.hard(problem["lit"])
    monkeypatch.setattr("ocsp.encodings.codes.Codebook.decode", lambda *_: np.array([0, 0]))
    with pytest.raises(AssertionError, match="not a solution"):
        ocsp.solve(problem, engine="cda")


def test_expressions_have_no_truth_value(problem):
    with pytest.raises(TypeError, match="implies"):
        assert problem["colour"] == "red"


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda p: p.variable("lit", [1]), "already a variable"),
        (lambda p: p.variable("x", []), "empty"),
        (lambda p: p.variable("x", "aa"), "repeats"),
        (lambda p: p.variable("x", 3), "collection"),
        (lambda p: p["color"], "did you mean 'colour'"),
        (lambda p: p["colour"] == "pink", "'pink' is not a value of colour"),
        (lambda p: p.hard(p["colour"]), "not Boolean"),
        (lambda p: p.hard(ocsp.Problem().boolean("x")), "another problem"),
        (lambda p: [p.hard(True, name="n") for _ in "12"], "already a constraint"),
        (lambda p: p.soft(p["lit"], "3"), "a cost must be"),
        (lambda p: p.soft(p["lit"], float("nan")), "a cost must be"),
        (lambda p: p.costs([p["lit"], p["lit"]], {}), "twice"),
        (lambda p: p.costs([p["lit"]], [1, 2, 3]), "needs 2 entries"),
        (lambda p: ocsp.allowed(p.variables, [("red",)]), "a value for each"),
        (lambda p: ocsp.check(p, {"lit": True}), "no value for colour"),
        (lambda p: ocsp.check(p, [3, 0]), "not a value index of colour"),
        (lambda p: ocsp.solve(p, engine="clasic"), "did you mean 'classic'"),
        (lambda p: ocsp.solve(p, sat_solver="lingeling"), "unknown SAT solver"),
        (lambda p: ocsp.solve(p, timelimit=1), "did you mean 'time_limit'"),
        (lambda p: ocsp.solve(p, time_limit=float("nan")), "time limit"),
        (lambda p: ocsp.solve(p, top=0), "positive"),
        (lambda p: ocsp.solve(p, top=1, plateaus=1), "not both"),
        (lambda p: ocsp.solve(p, over=["lit"]), "give top"),
    ],
)
def test_mistakes_are_named(problem, mistake, message):
    with pytest.raises(ocsp.InputError, match=message):
        mistake(problem)


def test_a_valuation_is_not_taken_for_the_name():
    with pytest.raises(ocsp.InputError, match=r"write valuation=Probabilistic\(\)"):
        ocsp.Problem(ocsp.Probabilistic())


def test_an_answer_is_checked_on_a_changed_problem():
    problem = ocsp.Problem()
    problem.minimize(size := problem.integer("size", 2, 9))
    result = ocsp.solve(problem)
    problem.soft(size > 2, 10)
    assert ocsp.check(problem, result).cost == ocsp.check(problem, result.best).cost == 12
    with pytest.raises(ocsp.InputError, match="no solution to check"):
        ocsp.check(problem, ocsp.solve(problem, assume=size > 9))
