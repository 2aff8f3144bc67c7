"""The specialised route, the plain problem and brute force agree."""

import os
import random

import pandas as pd
import pytest
from systems import POLYCELL, Brute, Numeric, faults_of, nested

import ocsp
from ocsp.diagnosis import ComponentType, Diagnoser, Mode, Range, System, read_system

SEEDS = range(int(os.environ.get("OCSP_EXAMPLES", 80)) // 10)


@pytest.mark.parametrize("kind", [Brute, Numeric])
@pytest.mark.parametrize("seed", SEEDS)
def test_all_three_rank_the_same_mode_assignments(kind, seed, monkeypatch):
    monkeypatch.setattr("ocsp.diagnosis.model.ranges.FEW", 4)
    brute = kind(rng := random.Random(seed))
    system, paths = brute.system, {name: name for name in brute.modes}
    if seed % 2:
        system, paths = nested(rng, system)
        system._tolerances = brute.system._tolerances
    by = rng.choice(["probability", "cost", "cardinality"])
    value = {"probability": brute.prior, "cost": brute.cost, "cardinality": len}[by]
    expected = {
        frozenset((paths[name], mode) for name, mode in faults): value(faults)
        for faults in brute.diagnoses(False)
    }
    in_order = pytest.approx(sorted(expected.values(), reverse=by == "probability"))

    found = faults_of(Diagnoser(system, brute.stated).diagnoses(by=by, minimal=False))
    assert set(found) == set(expected)
    assert [expected[faults] for faults in found] == in_order

    problem = system.to_problem(brute.stated, by=by)
    solutions = list(ocsp.solutions(problem, over=problem.decisions, jobs=1))
    assert [float(each.cost) for each in solutions] == in_order
    assert {
        frozenset((name, each[name]) for name in system.components if each[name] != "ok")
        for each in solutions
    } == set(expected)


def test_variables_are_named_after_components_and_signals():
    problem = read_system(POLYCELL).to_problem(pd.DataFrame({"c": [1], "d": 1, "f": 0, "g": 1}))
    best = ocsp.solve(problem, jobs=1).best
    assert (best["O1"], best["A1"], best["x@0"]) == ("broken", "ok", 0)

    modes = [Mode("ok", behaviour="v == 24.1")]
    system = System()
    system.add(
        "v@0", ComponentType("t", inputs={}, outputs={"v": Range(0, 30, 0.1)}, modes=modes), (), "v"
    )
    assert list(ocsp.solve(system.to_problem(), jobs=1).best.values) == [0, 241]
    system.error_rate("v", 0.1)
    with pytest.raises(ocsp.InputError, match="no plain problem"):
        system.to_problem()
