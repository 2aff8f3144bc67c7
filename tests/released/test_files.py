"""Every kind of file that c825bf2 read still opens, and means what it did."""

import bz2
import gzip
import lzma
import shutil
from itertools import product
from pathlib import Path

import pytest

import ocsp
from ocsp.diagnosis import Diagnoser, Tracker, read_observations, read_spectrum, read_system

NO = ocsp.INFINITY
ROAD = [0.644357, 1.897120, 2.590267, 3.688879, 2.302585, 2.079442]
COSTS = {
    "cardinality.wcnf": [2.5, 0, 1, NO],
    "clauses.cnf": [3, 2, 1, NO, 1, NO, NO, NO],
    "header.wcnf": [NO, 2, 5, 7],
    "hike.cfn": [NO, 455.5, 440, 345, 470, 285],
    "keywords.cfn": [7, 3, 6, 1, 11, 7, 2, 5, 15],
    "keywords.wcsp": [NO, 9, NO, 2, NO, 2, 7, 9],
    "products.opb": [NO, NO, NO, -2, 4, 5, 4, 0],
    "road.LG": ROAD,
    "road.bif": ROAD,
    "road.uai": [NO, NO, ROAD[2], NO, NO, ROAD[5]],  # with the evidence that lies beside it
    "road.xdsl": ROAD,
    "road.xmlbif": ROAD,
    "wishes.wbo": [NO, 3, 6, NO],
}
"""The cost of every assignment, the last variable changing fastest."""

pytestmark = pytest.mark.usefixtures("samples")


def costs(path, **options):
    problem = ocsp.read(path, **options)
    rows = product(*(range(len(variable.domain)) for variable in problem.variables))
    return [float(ocsp.check(problem, row).cost) for row in rows]


@pytest.mark.parametrize("file", COSTS)
def test_problem(file):
    assert costs(file) == pytest.approx(COSTS[file])
    assert float(ocsp.solve(file).cost) == pytest.approx(min(COSTS[file]))


@pytest.mark.parametrize(
    ("file", "name"),
    [
        *[("clauses.cnf", name) for name in ("a.cnf+", "a.cnfp", "a")],
        *[("cardinality.wcnf", name) for name in ("a.wcnf+", "a.wcnfp")],
        *[("products.opb", name) for name in ("a.pbo", "a.pb", "a.wbo", "a")],
        *[("road.xmlbif", name) for name in ("a.bifxml", "a.bif", "a")],
        *[(file, "a") for file in ("header.wcnf", "hike.cfn", "keywords.wcsp", "wishes.wbo")],
        *[(file, "a") for file in ("road.bif", "road.xdsl")],
    ],
)
def test_other_suffix_or_none(file, name):
    assert costs(shutil.copy(file, name)) == pytest.approx(COSTS[file])


@pytest.mark.parametrize(("suffix", "module"), [("gz", gzip), ("xz", lzma), ("bz2", bz2)])
def test_compressed(suffix, module):
    for name in ("hike.cfn", "alarm.bench"):
        Path(f"{name}.{suffix}").write_bytes(module.compress(Path(name).read_bytes()))
    assert costs(f"hike.cfn.{suffix}") == COSTS["hike.cfn"]
    assert set(read_system(f"alarm.bench.{suffix}").components) == {"entry", "bell"}


def test_evidence():
    Path("poor.json").write_text('{"grip": "poor"}')
    for given in ("poor.evid", "poor.json"):
        assert costs("road.bif", evidence=given) == pytest.approx(COSTS["road.uai"])
    assert costs("road.xdsl", observe={"grip": "poor"}) == pytest.approx(COSTS["road.uai"])
    assert costs("road.uai", evidence=False) == pytest.approx(ROAD)


def test_what_the_release_wrote():
    assert ocsp.solve("hike.opb").cost == 2545
    assert ocsp.solve("hike.cfn", hint="hike.json").cost == 285
    log = read_observations("simulated.csv", read_system("alarm.bench"))
    assert list(log) == [{"door": 1, "armed": 1, "smoke": 0, "entry": 0, "bell": 0}]


@pytest.mark.parametrize(
    ("file", "others", "gates"),
    [
        ("alarm.bench", [], ["entry", "bell"]),
        ("alarm.blif", ["a.eblif"], ["entry", "bell"]),
        ("alarm.v", ["a.sv", "a.vg", "a.gv"], ["entry_gate", "bell"]),
        ("alarm.xml", [], ["u1", "u2"]),
        ("cells.v", [], ["u1", "u2"]),
    ],
)
def test_netlist(file, others, gates):
    for name in [file, *(shutil.copy(file, other) for other in [*others, "a"])]:
        system = read_system(name)
        diagnoser = Diagnoser(system, [{"door": 1, "armed": 1, "smoke": 0, "bell": 0}])
        assert diagnoser.diagnose().suspects == pytest.approx(dict.fromkeys(gates, 0.5))
        assert diagnoser.what_if(entry=0).diagnose().suspects == {gates[0]: 1}


@pytest.mark.parametrize("file", ["hold.bench", "hold.blif", "hold.v"])
def test_netlist_with_a_flip_flop(file):
    tracker = Tracker(read_system(file), [{"set": 1}], start="declared")
    assert tracker.predict()["held"] == 0
    tracker.step(set=0, held=0)
    (only,) = tracker.diagnose().diagnoses
    assert (only.faults, only.onsets) == ({"next": "broken"}, {"next": 0})


@pytest.mark.filterwarnings("ignore:.*'time':ocsp.FormatWarning")
@pytest.mark.parametrize("file", ["alarm.csv", "alarm.xlsx", "alarm.scn"])
def test_observations(file):
    assert list(read_observations(file, read_system("alarm.bench"))) == [
        {"door": 1, "armed": 1, "smoke": 0, "bell": 0},
        {"door": 0, "armed": 1, "bell": 0},
    ]


@pytest.mark.parametrize("file", ["lights.csv", "lights.jsonl"])
def test_model_with_state_and_its_log(file):
    system = read_system("lights.toml")
    tracker = Tracker(system, read_observations(file, system, sequence=True))
    report = tracker.diagnose()
    assert report.suspects == pytest.approx({"main": 0.97654151, "lamp": 0.02345849})
    assert [each.spans for each in report.diagnoses] == [{"main": (2, 3)}, {"lamp": (2, 3)}]
    assert [each.cost for each in report.diagnoses] == [1, 3]
    assert tracker.recover({"lit": 1}).cost == 2
    assert Tracker(system, [{"lit": 0}]).predict()["was_lit"] == 0


def test_model_with_numbers_and_sub_systems():
    system = read_system("amplifier.toml")
    assert Diagnoser(system, [{"source": 1, "speaker": 35.5}]).diagnose().healthy
    diagnoser = Diagnoser(system, [{"source": 1, "speaker": 20}])
    report = diagnoser.diagnose()
    assert report.suspects == pytest.approx({"second.double": 0.5, "second.triple": 0.5})
    assert report.rolled_up("stage").suspects == pytest.approx({"second": 1})
    assert diagnoser.next_probe().signal == "second.inner"


@pytest.mark.parametrize(
    "files", [["runs.csv"], ["runs.xlsx"], ["runs.matrix"], ["matrix.txt", "runs.spectra"]]
)
def test_spectrum(files):
    shutil.copy("runs.matrix", "matrix.txt")
    suspects = read_spectrum(*files).diagnose().suspects
    assert suspects == pytest.approx(
        {"sort": 0.997481, "load": 0.002519, "save": 0.002519}, abs=1e-5
    )
