"""Written files have the same optimum, for ocsp and for other solvers."""

import json
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF
from support import EXAMPLES, example
from twin import ArithmeticTwin, Twin, randoms

import ocsp
from ocsp.encodings.choice import STYLES
from ocsp.formats.conversion import tabular, zero_one
from ocsp.formats.conversion.mapping import read_map

READ_BY_TOULBAR2 = ["wcsp", "cfn", "wcnf"]
FORMATS = [*READ_BY_TOULBAR2, "opb", "wbo"]


@pytest.mark.parametrize("format", FORMATS)
@settings(max_examples=settings().max_examples // 2)
@given(randoms)
def test_round_trips(tmp_path_factory, format, rng):
    twin = rng.choice([Twin, ArithmeticTwin])(rng)
    path = tmp_path_factory.getbasetemp() / f"trip.{format}"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tabular, "_TABULATED", rng.choice([1, 1000]))
        patch.setattr(zero_one, "_MOST_ENTRIES", rng.choice([10**6, 10**6, 0]))
        ocsp.write(twin.problem, path, map=path.with_suffix(".json"), encoding=rng.choice(STYLES))
    optimum = min(twin.solutions().values(), default=None)
    result, mapping = ocsp.solve(path, explain=False), read_map(path.with_suffix(".json"))
    assert (result.cost is None) == (optimum is None)
    if optimum is not None:
        assert result.cost + mapping.offset == optimum
        assert ocsp.check(twin.problem, mapping.original(result.values)).cost == optimum
    if format == "wcnf" and optimum is not None and len(set(twin.costs)) == 1:
        with RC2(WCNF(from_file=str(path))) as peer:
            assert peer.compute() is not None
            assert peer.cost + mapping.offset == optimum


def knapsack():
    problem = ocsp.Problem()
    taken = problem.array("taken", 30)
    problem.hard(sum(x * (7 + n % 5) for n, x in enumerate(taken)) <= 50)
    for n, x in enumerate(taken):
        problem.reward(x, 0.5 + n % 7)
    problem.costs(taken[:4], lambda *bits: 1.25 + sum(bits))
    return problem


PROBLEMS = {
    "polycell": lambda: example("polycell")["problem"],
    "zebra": lambda: example("zebra")["problem"],
    "schedule": lambda: example("schedule")["problem"],
    "knapsack": knapsack,
}
TOULBAR2 = "import pytoulbar2, sys; n = pytoulbar2.CFN(); n.Read(sys.argv[1]); print(n.Solve()[:2])"


@pytest.mark.parametrize("format", READ_BY_TOULBAR2)
@pytest.mark.parametrize("name", ["polycell", "zebra", "knapsack"])
def test_toulbar2_reads_them(tmp_path, format, name):
    pytest.importorskip("pytoulbar2", reason="the peer is not installed")
    problem, path = PROBLEMS[name](), tmp_path / f"a.{format}"
    ocsp.write(problem, path, map=tmp_path / "map")
    output = subprocess.check_output([sys.executable, "-c", TOULBAR2, path], text=True, timeout=60)
    values, cost = json.loads(f"[{output.splitlines()[-1][1:-1]}]")
    mapping, optimum = read_map(tmp_path / "map"), ocsp.solve(problem).cost
    assert (Fraction(cost) + mapping.offset) * mapping.unit == optimum
    assert ocsp.check(problem, mapping.original(values)).cost == optimum


@pytest.mark.parametrize("format", FORMATS)
def test_wide_integers(tmp_path, format):
    ocsp.write(PROBLEMS["schedule"](), tmp_path / f"a.{format}.gz", map=tmp_path / "map")
    assert ocsp.solve(tmp_path / f"a.{format}.gz").cost + read_map(tmp_path / "map").offset == 180


def test_cfn_keeps_names_decimals_and_direction_and_is_json(tmp_path):
    problem = ocsp.Problem("my {model}", valuation=ocsp.Weighted(maximize=True))
    drink = problem.variable("drink", ["thé", "iced tea", "iced_tea", 7])
    odd = problem.boolean('1"}, #x\n')
    problem.costs([drink, odd], {("iced tea", True): Decimal("2.50")}, default=-1, name="taste")
    ocsp.write(problem, tmp_path / "a.cfn")
    assert list(json.loads((tmp_path / "a.cfn").read_bytes())["functions"]) == ["taste"]
    back = ocsp.read(tmp_path / "a.cfn")
    written = json.loads((tmp_path / "a.cfn").read_bytes())["variables"]["drink"]
    assert written == ["thé", "iced_tea", "iced_tea_2", "_7"]
    assert back["drink"].domain == drink.domain
    assert ocsp.solve(back).violated == {"taste": 2.5}


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "a.wcsp").write_text("old")
    monkeypatch.setattr("os.fsync", fail)
    with pytest.raises(ocsp.InputError, match="No space left"):
        ocsp.write(PROBLEMS["polycell"](), path, map=tmp_path / "map")
    assert [p.read_text() for p in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"problem": "a.wcsp"}, "expected an ocsp.Problem, not 'a.wcsp'"),
        ({"path": object()}, "as a path, not <object object>"),
        ({"path": "a\0.cfn"}, "as a path"),
        ({"path": "a"}, "no suffix tells the format"),
        ({"path": "a.uai.gz"}, "cannot write the format '.uai'"),
        ({"path": "missing/a.cfn"}, "cannot write missing"),
        ({"format": 1}, "cannot write the format 1"),
        ({"encoding": ["log"]}, "unknown encoding"),
        ({"map": True}, "the map must be given as a path"),
    ],
)
def test_wrong_arguments(tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(ocsp.InputError, match=cause):
        ocsp.write(**{"problem": ocsp.Problem(), "path": "a.cfn"} | arguments)
    assert not list(tmp_path.iterdir())


def test_only_sums_can_be_written(tmp_path):
    with pytest.raises(ocsp.InputError, match="add costs up"):
        ocsp.write(ocsp.Problem(valuation=ocsp.Fuzzy()), tmp_path / "a.cfn")


def test_convert_solve_and_check_through_the_map(cli, write):
    source = EXAMPLES / "polycell.wcsp"
    cli("convert", source, "a.wcnf", "--encoding", "log")
    answer = write("answer", cli("solve", "a.wcnf", "--format", "maxsat", status=30).stdout)
    verdict = json.loads(cli("check", source, answer, "--map", "a.wcnf.map.json", "--json").stdout)
    assert (verdict["valid"], verdict["violated"]) == (True, {"f0": 1})
    assert "is the input" in cli("convert", "a.wcnf", "./a.wcnf", status=2).stderr
