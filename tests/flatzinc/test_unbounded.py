"""Integers without bounds: what follows for them, and what may not be claimed without that."""

import random
from itertools import islice

import pytest
from flatzinc_twins import BUILTINS, holds

import ocsp
from ocsp.formats.flatzinc.reading import parse
from ocsp.formats.flatzinc.unbounded import bound_integers
from ocsp.formats.source import Source
from ocsp.runtime.run import Run


@pytest.fixture
def read(write):
    def read(constraints, goal="satisfy", names="xy"):
        lines = [f"var int: {name} :: output_var" for name in names]
        lines += [f"constraint {each}" for each in constraints.split(";")]
        return ocsp.read(write("m.fzn", ";".join([*lines, f"solve {goal};"])))

    return read


@pytest.mark.parametrize(
    ("constraints", "count"),
    [
        ("int_le(0, x); int_lt(0, y); int_lin_eq([2, 3], [x, y], 12)", 2),
        ("int_times(x, y, 6)", 8),
        ("int_times(x, x, y); int_le(y, 9)", 7),
        ("int_abs(x, y); int_lt(y, 3)", 5),
        ("int_div(x, 3, y); set_in(y, {0, 1})", 8),
        ("array_int_element(x, [7, 10000000000], y)", 2),
        ("int_max(x, y, 1); int_min(x, y, 0)", 2),
        ("ocsp_table([x, y], [1, 2, -5, 6])", 2),
        ("ocsp_circuit([x, y], 0)", 1),
        ("int_le(5, x); int_le(x, 4)", 0),
    ],
)
def test_bounds_that_follow_lose_no_solution(constraints, count, read):
    assert len(list(ocsp.solutions(read(constraints)))) == count


@pytest.mark.parametrize("name", [n for n, (s, _) in BUILTINS.items() if set(s) <= set("icIC")])
def test_no_rule_excludes_a_solution(name):
    """Each variable is given bounds on one side, both or none, around a true solution."""
    rng, (signature, definition) = random.Random(name), BUILTINS[name]

    def drawn(letter):
        return [drawn("i"), drawn("i")] if letter.isupper() else rng.randint(-4, 4)

    def written(letter, value):
        if letter.isupper():
            return f"[{','.join(written(letter.lower(), each) for each in value)}]"
        values.extend([value] * (letter == "i"))
        return f"x{len(values) - 1}" if letter == "i" else str(value)

    draws = (list(map(drawn, signature)) for _ in range(10**5))
    for arguments in islice((each for each in draws if holds(definition, *each)), 40):
        values = []
        text = f"constraint {name}({','.join(map(written, signature, arguments))});"
        for place, value in enumerate(values):
            low, high = value - rng.randrange(3), value + rng.randrange(3)
            text += f"constraint int_le({low}, x{place});" * rng.randrange(2)
            text += f"constraint int_le(x{place}, {high});" * rng.randrange(2)
        text = "".join(f"var int: x{n};" for n in range(len(values))) + text + "solve satisfy;"
        bound_integers(model := parse(Source("m", text.encode())), (), Run())
        assert all(value in v.domain[0] for value, v in zip(values, model.variables)), text


@pytest.mark.parametrize(("goal", "sign"), [("minimize", 1), ("maximize", -1)])
def test_an_optimum_is_proven_if_all_better_solutions_are_bounded(goal, sign, read):
    rows = f"int_lin_le([{-sign}], [x], -3); int_lin_le([{2 * sign}, {-sign}], [x, y], 0)"
    result = ocsp.solve(read(rows, f"{goal} y"))
    assert (result.status, result.cost, result.stopped) == ("optimal", 6 * sign, None)


def test_an_objective_without_end_is_never_optimal(read):
    with pytest.warns(ocsp.FormatWarning, match="no bounds follow for x, y"):
        problem = read("int_le(x, y)", "minimize x")
    bounds = []
    result = ocsp.solve(problem, progress=lambda state: bounds.append(state.bound))
    assert (result.status, result.bound, result.stopped) == ("feasible", None, "integer range")
    assert set(bounds) == {None}
    with pytest.raises(ocsp.LimitReached, match="integer range"):
        next(ocsp.solutions(problem))


def test_finding_nothing_in_the_range_is_not_infeasibility(read):
    """No bound follows from a reified constraint, so y is cut off below its least value."""
    rows = "int_le(1000000, x); int_lin_eq_reif([1000000, -1], [x, y], 0, true)"
    result = ocsp.solve(read(rows))
    assert (result.status, result.stopped, result.conflict) == ("unknown", "integer range", None)


def test_the_end_of_the_range_is_not_the_end_of_a_list(read):
    problem = read("int_le(0, x); int_lin_eq([1000000000, -1], [x, y], 0)")
    result = ocsp.solve(problem, top=50)
    assert (result.status, result.complete, result.stopped) == ("optimal", False, "integer range")
    assert ocsp.solve(problem, top=2).complete
    with pytest.raises(ocsp.LimitReached, match="integer range"):
        list(ocsp.solutions(problem))


def test_a_cost_that_is_added_later_may_prefer_what_was_cut_off(read):
    problem = read("int_le(0, x)", names="x")
    problem.hard(problem["x"] >= 7)
    assert ocsp.solve(problem).status == "optimal"
    problem.maximize(problem["x"])
    assert ocsp.solve(problem).status == "feasible"


def test_a_conflict_includes_the_constraints_that_gave_the_domains(read):
    problem = read("int_le(0, x); int_le(x, 1); int_ne(x, 0); int_ne(x, 1)", names="x")
    result = ocsp.solve(problem)
    assert (sorted(result.conflict), result.correction) == (["c1", "c2", "c3", "c4"], None)
    assert {"c1", "c2"} <= set(ocsp.solve(read("int_le(5, x); int_le(x, 4)", names="x")).conflict)


def test_dropping_constraints_within_derived_domains_is_not_optimal(read):
    rows = "int_le(0, x); int_le(x, 1)" + "; int_ne(x, 0); int_ne(x, 1)" * 2
    result = ocsp.relax(read(rows, names="x"))
    assert (result.status, result.stopped) == ("feasible", "integer range")


def test_a_variable_that_was_cut_off_starts_near_zero_and_is_not_written(read, tmp_path):
    problem = read("int_le(3, x); int_le(y, x)")
    assert ocsp.solve(problem).assignment == {"x": 3, "y": 0}
    with pytest.raises(ocsp.InputError, match="cannot hold unbounded integers"):
        ocsp.write(problem, tmp_path / "m.opb")


def test_another_objective_or_a_relaxation_may_prefer_what_was_cut_off(read):
    problem = read("int_le(0, x)", "minimize x", names="x")
    assert ocsp.Solver(problem).solve().status == "optimal"
    assert ocsp.Solver(problem).solve(maximize=problem["x"]).status == "feasible"
    beyond = read("int_lin_eq_reif([1000000, -1], [1000000, x], 0, true)", names="x")
    assert ocsp.relax(beyond).status == "feasible"
