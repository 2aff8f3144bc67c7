"""As a CPMpy solver, it agrees with CPMpy's own evaluation and with its OR-Tools back end."""

import random
import subprocess
import sys
import threading

import pytest
from hypothesis import settings

import ocsp

cp = pytest.importorskip("cpmpy")

from cpmpy.exceptions import NotSupportedError  # noqa: E402
from cpmpy.solvers.solver_interface import ExitStatus  # noqa: E402
from cpmpy.tools.explain import marco, mss_opt, mus, quickxplain, smus  # noqa: E402
from cpmpy_models import RandomModel  # noqa: E402

from ocsp.cpmpy import CPM_ocsp, register  # noqa: E402

MODELS = settings().max_examples // 4


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setattr(cp.SolverLookup, "base_solvers", vars(cp.SolverLookup)["base_solvers"])
    register()


def optimum(solver, **options):
    return solver.objective_value() if solver.solve(**options) else None


@pytest.mark.parametrize("seed", range(MODELS))
def test_a_series_of_calls_agrees_with_or_tools(seed):
    model = RandomModel(rng := random.Random(seed))
    ours, constraints = cp.SolverLookup.get("ocsp"), []
    for _ in range(2):
        constraints.append(model.literal().implies(model.constraint()))
        objective, assumed = model.term(2), [model.literal(), model.literal()]
        sense = rng.choice(["minimize", "maximize"])
        ours += constraints[-1]
        getattr(ours, sense)(objective)
        theirs = cp.SolverLookup.get(
            "ortools", cp.Model(constraints, assumed, **{sense: objective})
        )
        assert optimum(ours, assumptions=assumed) == optimum(theirs, num_workers=1)


@pytest.mark.parametrize("seed", range(MODELS))
def test_all_solutions_are_those_of_brute_force(seed):
    model = RandomModel(random.Random(f"all {seed}"))
    constraint, found = model.constraint(), []
    solver = CPM_ocsp(cp.Model(constraint, [each >= each.lb for each in model.variables]))
    solver.solveAll(lambda: found.append(tuple(each.value() for each in model.variables)))
    assert sorted(found) == sorted(model.brute_force([constraint]))


def test_division_rounds_toward_zero_and_is_false_where_undefined():
    x, y, is_true = cp.intvar(-7, -7), cp.intvar(-2, 2), cp.boolvar()
    solver, rows = CPM_ocsp(cp.Model(is_true == (cp.Division(x, y) + cp.Modulo(x, y) >= 2))), {}
    solver.solveAll(lambda: rows.update({y.value(): is_true.value()}))
    assert rows == {-2: True, -1: True, 0: False, 1: False, 2: False}


def test_statuses_and_values():
    x = cp.intvar(0, 3, shape=2)
    solver = CPM_ocsp(cp.Model(x[0] < x[1]))
    assert solver.status().exitstatus is ExitStatus.NOT_RUN
    assert solver.solve()
    assert (solver.status().exitstatus, solver.objective_value()) == (ExitStatus.FEASIBLE, None)
    solver.maximize(cp.sum(x))
    shown = []
    assert solver.solve(display=lambda: shown.append(x.value().tolist()))
    assert (solver.status().exitstatus, solver.objective_value()) == (ExitStatus.OPTIMAL, 5)
    assert shown[-1] == x.value().tolist() == [2, 3]
    solver += x[1] == 0
    assert not solver.solve()
    assert (solver.status().exitstatus, x[0].value()) == (ExitStatus.UNSATISFIABLE, None)
    assert solver.get_core() == []


@pytest.fixture
def pigeons():
    x = cp.boolvar(shape=(15, 14))
    return cp.Model([cp.sum(row) >= 1 for row in x], [cp.sum(column) <= 1 for column in x.T])


def test_a_limit_is_no_refutation(pigeons):
    solver = cp.SolverLookup.get("ocsp:cda", pigeons)
    assert not solver.solve(time_limit=0.05)
    assert solver.status().exitstatus is ExitStatus.UNKNOWN
    with pytest.raises(ocsp.InputError, match="only after"):
        solver.get_core()
    assert solver.solveAll(time_limit=0.05) == 0
    assert solver.status().exitstatus is ExitStatus.UNKNOWN
    (stop := threading.Event()).set()
    assert not solver.solve(stop=stop)


def test_ctrl_c_is_no_refutation(pigeons, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("ocsp.runtime.supervisor.Supervisor._enforce", interrupt)
    with pytest.raises(KeyboardInterrupt):
        pigeons.solve(solver="ocsp")


def test_listing_says_whether_it_is_complete():
    x = cp.intvar(0, 2, shape=3)
    solver = CPM_ocsp(cp.Model(cp.AllDifferent(x)))
    assert (solver.solveAll(solution_limit=4), solver.status().exitstatus) == (
        4,
        ExitStatus.FEASIBLE,
    )
    assert (solver.solveAll(), solver.status().exitstatus) == (6, ExitStatus.OPTIMAL)
    solver.maximize(x[0])
    assert (solver.solveAll(), x[0].value()) == (2, 2)


def test_a_hint_is_followed():
    x, b = cp.intvar(0, 9, shape=3), cp.boolvar()
    solver = CPM_ocsp(cp.Model(cp.AllDifferent(x), b | (x[0] > 0)))
    solver.solution_hint([*x, ~b], [7, 3, 5, False])
    assert solver.solve()
    assert (x.value().tolist(), b.value()) == ([7, 3, 5], True)
    solver.solution_hint(x, [1, 1, 77])
    assert solver.solve()


def test_a_mapping_stands_for_its_keys():
    a, b = cp.boolvar(shape=2)
    solver, why = CPM_ocsp(cp.Model(~a | ~b)), {a: "asked for", b: "promised"}
    assert not solver.solve(assumptions=why)
    assert solver.solveAll(assumptions=why) == 0
    solver.solution_hint(why, [False, True])
    assert solver.solve()
    assert (a.value(), b.value()) == (False, True)


def test_an_objective_may_have_decimals():
    x = cp.intvar(0, 3, shape=2)
    solver = CPM_ocsp(cp.Model(cp.sum(x) <= 4))
    solver.maximize(objective := cp.FloatSum([0.25, 0.5], x))
    assert solver.solve()
    assert (objective.value(), solver.objective_value()) == (1.75, None)


def test_cpmpys_tools_run_on_it():
    x, y = cp.intvar(0, 9, shape=2)
    soft = [x > 5, y > 2, x + y < 8, y != 4, x < 3]
    clashes = [{repr(soft[i]) for i in each} for each in ([0, 4], [0, 1, 2])]

    def names(constraints):
        return set(map(repr, constraints))

    assert names(mus(soft, solver="ocsp")) in clashes
    assert names(quickxplain(soft, solver="ocsp")) == clashes[1]
    assert names(smus(soft, solver="ocsp", hs_solver="ocsp")) == clashes[0]
    assert names(mss_opt(soft, solver="ocsp")) == names(soft[1:])
    listed = marco(soft, solver="ocsp", map_solver="ocsp", return_mcs=False)
    assert sorted((names(found) for _, found in listed), key=len) == clashes


def test_what_it_cannot_solve_is_refused():
    with pytest.raises(NotSupportedError, match="no decomposition"):
        CPM_ocsp(cp.Model(cp.DirectConstraint("AddAllDifferent", cp.intvar(0, 2, shape=2))))


def test_it_is_registered_once_and_is_not_the_default():
    register()
    assert [name for name, _ in cp.SolverLookup.base_solvers()].index("ocsp") > 0
    assert [name for name, _ in cp.SolverLookup.base_solvers()].count("ocsp") == 1


def test_the_package_imports_without_cpmpy():
    code = "import sys; sys.modules['cpmpy'] = None; import ocsp; print('fine'); import ocsp.cpmpy"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120)
    assert done.stdout == "fine\n"
    assert "install ocsp with its extra" in done.stderr
