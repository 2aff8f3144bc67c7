"""The ranking of a spectrum, against brute force and a plain maximisation of the likelihood."""

import json
import math
import threading
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import ocsp
from ocsp.cli.spectra import diagnose_spectrum
from ocsp.diagnosis import Spectrum, read_spectrum
from ocsp.diagnosis.spectra import candidates, spectrum


def likelihood(coverage, failed):
    """Maximised one goodness at a time, on ever finer grids."""
    goodness = np.full(coverage.shape[1], 0.5)
    for width in np.geomspace(1, 1e-5, 14):
        for place in range(len(goodness)):
            tried = np.tile(goodness, (41, 1))
            tried[:, place] = np.clip(goodness[place] + np.linspace(-width, width, 41), 0, 1)
            passing = np.where(coverage, tried[:, np.newaxis], 1).prod(axis=2)
            chances = np.where(failed, 1 - passing, passing).prod(axis=1)
            goodness = tried[chances.argmax()]
    return chances.max()


def drawn(seed, tests, components):
    rng = np.random.default_rng(seed)
    coverage = rng.random((tests, components)) < 0.4
    coverage[:, -1] = coverage[:, 0]
    return coverage, (rng.random(tests) < 0.45) & coverage.any(axis=1)


@pytest.mark.parametrize("seed", range(12))
def test_against_brute_force(seed):
    coverage, failed = drawn(seed, 10, 7)
    odds = {}
    for faults in (set(c) for size in range(8) for c in combinations(range(7), size)):
        columns = coverage[:, sorted(faults)]
        if columns[failed].any(axis=1).all() and not any(other < faults for other in odds):
            odds[frozenset(faults)] = likelihood(columns, failed) / 9 ** len(faults)
    report = Spectrum(coverage, failed, components=range(7)).diagnose(None, probability=0.1)
    found = {frozenset(map(int, d.faults)): d.probability for d in report.diagnoses}
    total = sum(odds.values())
    assert found == pytest.approx({key: odd / total for key, odd in odds.items()}, rel=1e-4)
    assert (report.status, report.exhaustive) == ("optimal", True)
    for name, share in report.suspects.items():
        assert share == pytest.approx(sum(p for faults, p in found.items() if int(name) in faults))


@pytest.mark.parametrize("seed", range(6))
def test_pruning_keeps_the_best_and_their_ties(monkeypatch, seed):
    monkeypatch.setattr(candidates, "_WEIGHED", 3)
    given = Spectrum(*drawn(seed, 20, 14))
    leading, every = given.diagnose(4), given.diagnose(None)
    assert not leading.exhaustive
    assert [d.faults for d in leading.diagnoses] == [d.faults for d in every.diagnoses[:4]]
    last = every.diagnoses[3].probability
    tied = sum(d.probability > last * (1 - 1e-10) for d in every.diagnoses)
    assert sum(group.size for group in leading.groups) >= tied


def test_a_limit_is_reported(monkeypatch):
    given = Spectrum(*drawn(0, 60, 60))
    monkeypatch.setattr(spectrum, "_BUDGET", 10**7)
    report = given.diagnose()
    assert (report.status, report.stopped, report.complete) == ("feasible", "work limit", False)
    assert "there may be likelier" in report.normalised_over
    (stop := threading.Event()).set()
    assert given.diagnose(stop=stop).status == "unknown"


def test_nothing_to_explain_or_nothing_to_explain_it_with():
    assert Spectrum([[1], [0]], [False, False]).diagnose().healthy
    assert Spectrum([[1], [0]], [False, True]).diagnose().status == "infeasible"
    report = Spectrum([[1], [0]], [True, True]).diagnose()
    assert (report.suspects, report.unexplained) == ({"c1": 1}, ("t2",))


@pytest.mark.filterwarnings("ignore:every column counts as a component")
def test_pandas_is_matched_by_label():
    coverage = pd.DataFrame({"a": [3, 0], "b": [False, True]}, index=["x", "y"])
    assert Spectrum(coverage, pd.Series({"y": True, "x": False})).diagnose().suspects == {"b": 1}


@pytest.mark.parametrize(
    ("coverage", "failed", "cause"),
    [
        ([[1, 0], [1]], [0, 1], "table of counts"),
        ([[math.nan]], [1], "without gaps"),
        ([[1]], ["pass"], "True and False"),
        ([[1]], [1, 0], "1 tests, but 2 verdicts"),
    ],
)
def test_bad_arguments(coverage, failed, cause):
    with pytest.raises(ocsp.InputError, match=cause):
        Spectrum(coverage, failed)


def test_the_command(write, capsys):
    path = str(write("a.csv", "a,b,c,verdict\n1,1,0,fail\n1,1,1,fail\n0,0,1,pass\n"))
    diagnose_spectrum(path, None, 1, None, None, json=True, probe=False)
    document = json.loads(capsys.readouterr().out)
    assert document["suspects"] == {"a": 0.5, "b": 0.5}
    assert [d["faults"] for d in document["diagnoses"]] == [{"a": "broken"}]
    diagnose_spectrum(path, None, 1, None, 5, json=False)
    assert "a or b (fails 100% of its runs)" in capsys.readouterr().out
    with pytest.raises(ocsp.InputError, match="takes no --stuck-at"):
        diagnose_spectrum(path, None, 1, None, None, json=False, stuck_at=0.1)


def test_published_spectra(data):
    reports = [read_spectrum(path).diagnose() for path in sorted(data.glob("spectra/*.matrix*"))]
    assert {report.status for report in reports} == {"optimal"}
    assert next(iter(reports[0].suspects)).endswith("ProcessCommonJSModules#121")


def test_a_report_prints_as_a_table_with_names_escaped():
    report = Spectrum([[1, 0], [0, 1]], [True, False], components=["<init>", "run"]).diagnose()
    assert "1  100.0%       <init> broken" in str(report)
    assert "&lt;init&gt;" in report._repr_html_()


def test_a_share_of_only_the_leading_diagnoses_does_not_look_certain():
    # That the five others are faulty instead of c1 is too unlikely to be weighed.
    coverage = [[1, *(int(test == other) for other in range(5))] for test in range(5)]
    report = Spectrum(coverage, [True] * 5).diagnose(1)
    assert "c1 <=100%" in repr(report)
