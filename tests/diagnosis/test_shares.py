"""No limit on a list makes a share look like certainty."""

import json

import pytest

from ocsp.diagnosis import Diagnoser, System, Tracker
from ocsp.diagnosis.model.answers import Probe, percent
from ocsp.diagnosis.model.standing import Request

ROW = {"a": 0, "y": 1}
MODEL = """inputs = ["a"]
[components]
A = { type = "buf", inputs = ["a"], output = "x", probability = 0.003 }
B = { type = "buf", inputs = ["x"], output = "y", probability = 0.002 }
"""
both = pytest.mark.parametrize("kind", [Diagnoser, Tracker])


def buffers(*priors, spares=0):
    system = System(inputs=["a"])
    signals = ["a", *(f"x{n}" for n in range(len(priors) - 1)), "y"]
    for number, prior in enumerate(priors):
        system.gate(f"g{number}", "buf", signals[number], signals[number + 1], probability=prior)
    for number in range(spares):
        system.gate(f"spare{number}", "not", "a", f"s{number}")
    return system


@both
@pytest.mark.parametrize("spares", [0, 8])  # with which ties are factored
def test_the_best_alone_has_its_share_of_all(kind, spares):
    asked = kind(buffers(0.003, 0.002, spares=spares), [ROW])
    report = asked.diagnose(1)
    (best,) = report.diagnoses
    assert best.probability == pytest.approx(0.6, abs=0.001)
    assert report.suspects == pytest.approx(asked.diagnose(None).suspects)
    assert (report.count, report.runners_up, report.exhaustive) == (1, 1, False)
    assert report.normalised_over == "all minimal diagnoses (2)"


@both
def test_a_component_in_all_that_are_listed_is_not_certain(kind):
    system = buffers(0.03, 0.02)
    system.gate("p", "buf", "a", "u", probability=0.03)
    system.gate("q", "buf", "u", "v", probability=0.01)
    asked = kind(system, [ROW | {"v": 1}])
    assert all("p" in each.faults for each in asked.diagnose(2).diagnoses)
    assert asked.diagnose(2).suspects["p"] == pytest.approx(0.754, abs=0.001)


@both
def test_without_runners_up_the_text_says_that_it_is_a_bound(kind, monkeypatch):
    monkeypatch.setattr(Request, "needs_runners_up", lambda *_: False)
    report = kind(buffers(0.003, 0.002), [ROW]).diagnose(1)
    assert not report.exhaustive
    for text in (str(report), repr(report), report._repr_html_()):
        assert "100.0%" not in text
        assert "=100%" in text


@both
@pytest.mark.parametrize("row", [ROW, {"a": 0, "y": 0}])
def test_the_only_diagnosis_is_certain(kind, row):
    report = kind(buffers(0.003), [row]).diagnose(1)
    assert (report.exhaustive, report.runners_up) == (True, 0)
    assert "100.0%" in str(report)


def test_runners_up_count_in_units_and_probes():
    system = System(inputs=["a"])
    system.add("first", buffers(0.003), ["a"], ["x"])
    system.add("second", buffers(0.002), ["x"], ["y"])
    diagnoser = Diagnoser(system, [ROW])
    report = diagnoser.diagnose(1)
    assert report.rolled_up().suspects == pytest.approx({"first": 0.6, "second": 0.4}, abs=0.001)
    assert diagnoser.next_probe(report).signal == "x"


def test_rounding_makes_nothing_certain():
    assert [percent(p) for p in (0.9994, 0.9996, 1)] == ["99.9%", ">99.9%", "100.0%"]
    assert "(0: >99%, 1: <1%)" in str(Probe("x", 0.01, 1, {0: 0.999, 1: 0.001}))


def test_a_stream_with_a_list_of_one(cli, write):
    options = ["--sequence", "--window", 2, "--top", 1, "--json"]
    done = cli("diagnose", write("m.toml", MODEL), *options, stdin=b'{"a": 0, "y": 1}\n' * 7)
    answers = list(map(json.loads, done.stdout.splitlines()))
    chances = [answer["diagnoses"][0]["probability"] for answer in answers]
    assert chances == pytest.approx([0.6] * 7, abs=0.001)
    assert {answer["runners_up"] for answer in answers} == {1}


@pytest.mark.parametrize(("length", "others"), [(3, "; 2 more"), (13, "; at least 9 more")])
def test_a_line_of_a_stream_says_whether_it_counts_all_others(cli, write, length, others):
    gates = (
        f'g{n} = {{ type = "buf", inputs = ["x{n}"], output = "x{n + 1}", probability = {p} }}'
        for n, p in enumerate(0.001 * weight for weight in range(1, length + 1))
    )
    model = write("m.toml", "\n".join(['inputs = ["x0"]', "[components]", *gates]))
    row = json.dumps({"x0": 0, f"x{length}": 1}).encode()
    assert others in cli("diagnose", model, "-", "--sequence", "--top", 1, stdin=row).stdout
