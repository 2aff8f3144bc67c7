"""The benchmark of general models: its readers, its models for ocsp, and its checks."""

import importlib.util
import shutil
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pytest

BENCH = Path(__file__).parents[1] / "bench"
STARS = "*" * 20
POINTS = "EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 3 4\n4 0 4\n"
PROJECT = f"""{STARS}
1 1 2 2 3\n2 1 1 4\n3 1 1 4\n4 1 0\n{STARS}
1 1 0 0\n2 1 3 2\n3 1 4 2\n4 1 0 0\n{STARS}
R 1\n3\n{STARS}
"""
ROSTER = """SECTION_HORIZON\n7\nSECTION_SHIFTS\nD,480,
SECTION_STAFF\nA,D=7,1440,960,2,2,2,0\nSECTION_DAYS_OFF\nA,0
SECTION_SHIFT_ON_REQUESTS\nA,1,D,3\nSECTION_SHIFT_OFF_REQUESTS\nA,3,D,2
SECTION_COVER\n3,D,1,100,1\n2,D,0,100,1\n
"""
# For each family: a file, its optimum, and an answer that breaks one rule.
CLASSICS = {
    "binpacking": ("tiny\n1.0 3 2\n0.6\n0.5\n0.4\n", 2, [[0, 0, 1], [1, 1]]),
    "colouring": ("p edge 3 3\ne 1 2\ne 2 3\ne 3 1\n", 3, [[0, 1, 1], 2]),
    "cvrp": (
        f"NAME: T-n4-k2\nCAPACITY: 5\n{POINTS}DEMAND_SECTION\n1 0\n2 2\n3 2\n4 2\nDEPOT_SECTION\n1",
        18,
        [[0, 1], [1, 2], [2, 3], [3, 0]],
    ),
    "fjsp": ("2 2\n1 2 0 3 1 4\n1 1 0 2\n", 4, [[[0, 0]], [[0, 1]]]),
    "gap": ("2 2\n1 1\n5 7\n2 2\n2 2\n3 3\n", 6, [0, 0]),
    "jobshop": ("# tiny\n2 2\n0 3 1 2\n0 1 1 4\n", 7, [[[0, 0], [3, 1]], [[2, 0], [5, 1]]]),
    "mknap": ("3 1 0\n6 5 4\n3 2 2\n4\n", 9, [1, 1, 0]),
    "nurse": (ROSTER, 5, [[0, 1, 0, 1, 0, 0, 0]]),
    "psplib": (PROJECT, 7, [0, 0, 2, 6]),
    "qaplib": ("3\n0 1 0\n1 0 0\n0 0 0\n0 5 2\n5 0 3\n2 3 0\n", 4, [0, 0, 1]),
    "setcover": ("2 3\n2 2 3\n2 1 3\n2 2 3\n", 3, [1, 0, 0]),
    "tsplib": (POINTS, 14, [[0, 1], [1, 0], [2, 3], [3, 2]]),
    "tsptw": ("3\n0 1 5\n5 0 1\n1 5 0\n0 99\n8 20\n0 6\n", 15, [[0, 1], [1, 2], [2, 0]]),
    "vrptw": (
        "2 10\n0 0 0 0 0 99 0\n1 1 1 1 0 2 5\n2 2 0 1 0 4 5\n",
        68,
        [[0, 1], [1, 2], [2, 0]],
    ),
    "warehouse": ("2 2\n9 1.5\n9 4\n1 1\n1 5\n3 1\n", 15, [[0, 1], [1, 0]]),
}


@pytest.fixture
def bench(monkeypatch):
    monkeypatch.syspath_prepend(BENCH)
    return importlib.import_module


@pytest.mark.parametrize("family", CLASSICS)
def test_a_classical_model_and_its_checker_agree(bench, tmp_path, family):
    text, optimum, broken = CLASSICS[family]
    (tmp_path / family).mkdir()
    (path := tmp_path / family / "tiny").write_text(text)
    trial, classic = bench("model_trial"), bench("classics").read(path)
    outcome = trial.hand_in(trial.prepare_ours("auto", path, 60)())
    assert outcome["proven"]
    assert abs(outcome["cost"]) == classic.objective(outcome["answer"]) == optimum
    with pytest.raises(bench("verdicts").Violation):
        classic.objective(broken)


@pytest.mark.skipif(sys.platform != "linux", reason="the benchmarks run on Linux")
def test_cpsat_agrees_with_the_checkers_and_its_crash_is_recorded(bench, tmp_path):
    if not importlib.util.find_spec("ortools"):
        pytest.skip("needs OR-Tools")
    files = {f"{family}/tiny": CLASSICS[family][:2] for family in ("fjsp", "mknap", "vrptw")}
    files["mknap/vast"] = f"2 1 0\n1 1\n{2**62} {2**62}\n1\n", 0
    for name, (text, _) in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    rows = "".join(f"{name}\t0\tno\n" for name in files)
    (tmp_path / "optima.tsv").write_text(f"name\tbest\tproven\n{rows}")
    command = [sys.executable, BENCH / "models.py", "--classics", ".", "--solvers", "cpsat"]
    subprocess.run([*command, "--time-limit", "60", "--output", "out"], cwd=tmp_path, check=True)
    *solved, crashed = (runs["cpsat"] for runs in bench("records").load(tmp_path / "out").values())
    assert [(each["proven"], each["cost"]) for each in solved] == [(True, n) for n in (4, -9, 68)]
    assert crashed["error"].startswith("CP-SAT refuses the model")


@pytest.mark.parametrize(
    ("claims", "is_refuted"),
    [
        ({"cost": -9, "proven": True}, False),
        ({"cost": -8, "proven": False, "bound": -10}, False),
        ({"cost": -8, "proven": True}, True),
        ({"cost": None, "proven": True}, True),
        ({"cost": -7, "proven": False, "bound": -8}, True),
        ({"cost": -10, "proven": False}, True),
    ],
)
def test_claims_are_held_against_a_published_maximum(bench, tmp_path, claims, is_refuted):
    (tmp_path / "mknap").mkdir()
    (tmp_path / "mknap" / "tiny").write_text(CLASSICS["mknap"][0])
    (tmp_path / "optima.tsv").write_text("name\tbest\tproven\nmknap/tiny\t9\tyes\n")
    (case,) = bench("model_sets").classic_cases(tmp_path)
    runs = {"auto": claims | case.published()}
    assert bench("verdicts").conclude({case.name: runs}) == is_refuted


def test_a_published_objective_with_decimals_stands_for_all_that_round_to_it(bench, tmp_path):
    (tmp_path / "warehouse").mkdir()
    (path := tmp_path / "warehouse" / "tiny").write_text("1 1\n1 0\n1\n0.123\n")
    case = bench("model_sets").ClassicCase("warehouse", "tiny", Decimal("0.12"), True, path)
    assert case.published() == {"known_bound": 115, "known": 125}


@pytest.mark.skipif(not shutil.which("minizinc"), reason="needs MiniZinc")
def test_minizinc_checks_a_solution_on_the_model(bench, tmp_path):
    (model := tmp_path / "m.mzn").write_text(
        'include "all_different.mzn"; int: n; array[0..n] of var 1..4: x; var bool: b;'
        "enum E = {P, Q}; var E: e; var int: total; total = sum(x) + 3 * b + e;"
        "constraint all_different(x) /\\ (b <-> x[0] = 4); solve maximize total;"
    )
    (data := tmp_path / "d.dzn").write_text("n = 2;")
    case = bench("model_sets").ChallengeCase("m", "d", Decimal(14), True, model, data, tmp_path)
    trial = bench("model_trial")
    outcome = trial.hand_in(trial.prepare_ours("auto", case.file_for("auto"), 60)())
    assert outcome["cost"] == case.published()["known"] == -14
    assert case.objective("auto", outcome["answer"]) == 14
    with pytest.raises(bench("verdicts").Violation, match="UNSATISFIABLE"):
        case.objective("auto", outcome["answer"].replace("b = true", "b = false"))
