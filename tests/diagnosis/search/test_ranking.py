"""The order of diagnoses, against brute force and published answers."""

from itertools import product

import pytest
from hypothesis import given
from support import known
from systems import Brute, faults_of
from twin import randoms

from ocsp.diagnosis import (
    Diagnoser,
    System,
    read_observations,
    read_system,
)


@given(randoms)
def test_order_and_probabilities(rng):
    brute = Brute(rng)
    diagnoser = Diagnoser(brute.system, brute.stated)
    keys = {"probability": lambda f: -brute.prior(f), "cost": brute.cost, "cardinality": len}
    for (by, key), minimal in product(keys.items(), (True, False)):
        expected = brute.diagnoses(minimal)
        report = diagnoser.diagnose(None, by=by, minimal=minimal)
        found = faults_of(report.diagnoses)
        assert (len(found), set(found), report.exhaustive) == (len(expected), set(expected), True)
        assert list(map(key, found)) == pytest.approx(sorted(map(key, expected)))
        total = sum(map(brute.prior, expected))
        for faults, diagnosis in zip(found, report.diagnoses):
            assert diagnosis.prior == pytest.approx(brute.prior(faults))
            assert diagnosis.probability == pytest.approx(brute.prior(faults) / total)
            assert diagnosis.cost == brute.cost(faults)
        for name, chance in report.suspects.items():
            assert chance == pytest.approx(
                sum(brute.prior(f) for f in expected if name in dict(f)) / total
            )
        assert report.healthy == (frozenset() in expected)


@given(randoms)
def test_fewest_faults(rng):
    brute = Brute(rng)
    everything = brute.diagnoses(minimal=False)
    expected = [f for f in everything if len(f) == min(map(len, everything))]
    found = faults_of(Diagnoser(brute.system, brute.stated).diagnose(None, fewest=True).diagnoses)
    assert set(found) == set(expected)
    assert list(map(brute.prior, found)) == pytest.approx(sorted(map(brute.prior, expected))[::-1])


def test_a_feedback_loop():
    latch = System(inputs=["set", "reset"])
    latch.gate("top", "nor", ["reset", "inverse"], "q")
    latch.gate("bottom", "nor", ["set", "q"], "inverse")
    report = Diagnoser(latch, [{"set": 1, "reset": 0, "q": 0}]).diagnose()
    assert report.suspects == {"top": 0.5, "bottom": 0.5}


@pytest.mark.filterwarnings("ignore::ocsp.FormatWarning")
@pytest.mark.parametrize("row", known("diagnoses.tsv", lambda row: True))
def test_published_answers(data, row):
    path = data / row["file"]
    system = read_system(path.with_suffix(".bench"))
    rows = read_observations(path, system)
    if path.parent.name == "dxc":
        found = [len(next(Diagnoser(system, [r]).diagnoses()).faults) for r in rows]
    else:
        found = [len(Diagnoser(system, rows).diagnose(None).diagnoses)]
    assert found == list(map(int, row["answer"].split()))
