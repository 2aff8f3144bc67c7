"""Asking questions: step by step, under limits, and wrongly."""

import inspect
import sys
import threading
import time
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from support import EXAMPLES, example
from systems import POLYCELL, Brute, faults_of
from twin import randoms

import ocsp
from ocsp.diagnosis import (
    ComponentType,
    Diagnoser,
    Mode,
    System,
    gate,
    plot,
    read_observations,
    read_system,
)
from ocsp.diagnosis.checker import DiagnosisChecker
from ocsp.diagnosis.search.probes import Forecast


@given(randoms)
def test_observing_step_by_step_and_what_if(rng):
    brute = Brute(rng)
    diagnoser = Diagnoser(brute.system)

    def assert_agrees(diagnoser, rows):
        assert set(faults_of(diagnoser.diagnoses())) == set(brute.diagnoses(True, rows))

    assert_agrees(diagnoser, [{}])
    for count, observation in enumerate(brute.observations):
        earlier, items = brute.observations[:count], list(observation.items())
        diagnoser.observe({signal: brute.stated[count][signal] for signal, _ in items[:2]})
        assert_agrees(diagnoser.what_if(dict(items[2:])), [*earlier, observation])
        assert_agrees(diagnoser, [*earlier, dict(items[:2])])
        diagnoser.measure(dict(items[2:]))
    assert diagnoser.observations == brute.observations


def test_polycell():
    diagnoser = example("diagnose_polycell")["diagnoser"]
    assert [list(d.faults) for d in diagnoser.diagnoses()] == [["O1"], ["A1"], ["O2", "A2"]]
    assert sorted(diagnoser.conflicts()) == [("O1", "A1", "A2"), ("O1", "O2", "A1")]
    report = diagnoser.diagnose(2)
    assert (report.complete, report.exhaustive) == (True, False)


def test_a_limit_is_neither_health_nor_the_end_of_a_list():
    diagnoser = Diagnoser(read_system(EXAMPLES / "polycell.toml"), [{"f": 0}], time_limit=0)
    report = diagnoser.diagnose()
    assert (report.status, report.complete, report.healthy) == ("unknown", False, False)
    for question in (lambda: next(diagnoser.diagnoses()), diagnoser.next_probe):
        with pytest.raises(ocsp.LimitReached):
            question()


def kind(*modes):
    return ComponentType("valve", inputs={"i": "ab"}, outputs={"o": "ab"}, modes=modes)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda s: kind(Mode("ok", probability=0.9), Mode("f", probability=0.2)), "add up to 1.1"),
        (lambda s: kind(Mode("ok"), Mode("f", probability=1)), "none for health"),
        (lambda s: kind(Mode("ok"), Mode("f", probability=-1)), "from 0 to 1"),
        (lambda s: kind(Mode("ok"), Mode("f")), "needs a probability or a cost"),
        (
            lambda s: kind(Mode("ok"), Mode("f", cost=1), Mode("g", probability=0.1)),
            "f has no prob",
        ),
        (lambda s: kind(Mode("ok", clauses=["i = c"])), "'c' is not a value of i"),
        (lambda s: kind(Mode("ok", clauses=["i < o"])), "cannot read"),
        (lambda s: kind(Mode("ok", table=[("a",)])), "a value for each"),
        (lambda s: gate("dff"), "unsupported gate 'dff'"),
        (lambda s: gate("not", 2), "cannot have 2 inputs"),
        (lambda s: s.gate("again", "not", "a", "x"), "doubly driven: by O1 and by again"),
        (lambda s: s.gate("again", "not", "x", "a"), "doubly driven: by the environment"),
        (lambda s: s.add("v", kind(Mode("ok")), "x", "w"), "has the values"),
        (lambda s: (s.gate("n", "not", "q", "r"), Diagnoser(s)), "'q' is undriven"),
        (lambda s: Diagnoser(s).observe(xx=1), "did you mean 'x'"),
        (lambda s: Diagnoser(s).observe(x=2), "2 is not a value of x"),
        (lambda s: Diagnoser(s, [{"x": 0}]).measure(x=1), "both 0 and 1"),
        (lambda s: Diagnoser(s, [{"c": 1, "x": 0}]).predict({}), "does not fit"),
        (lambda s: Diagnoser(s).diagnose(by="costs"), "did you mean 'cost'"),
    ],
)
def test_mistakes_are_named(mistake, message):
    with pytest.raises(ocsp.InputError, match=message):
        mistake(read_system(EXAMPLES / "polycell.toml"))


def chain(length):
    system = System(inputs=["s0"])
    for number in range(length):
        system.gate(f"g{number}", "buf", f"s{number}", f"s{number + 1}")
    return system


def slowed(monkeypatch, owner, name, seconds):
    original = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: (time.sleep(seconds), original(*given))[1])


def test_the_time_limit_covers_the_checker(monkeypatch):
    release = threading.Event()
    monkeypatch.setattr(DiagnosisChecker, "require", lambda *_: release.wait())
    report = Diagnoser(chain(2), [{"s0": 0, "s2": 1}], time_limit=0.05).diagnose()
    assert (report.status, report.stopped, report.diagnoses) == ("unknown", "time limit", ())
    release.set()


def test_the_steps_of_choosing_a_probe_share_one_limit(monkeypatch):
    slowed(monkeypatch, DiagnosisChecker, "require", 0.2)
    slowed(monkeypatch, Forecast, "best_probe", 0.4)
    with pytest.raises(ocsp.LimitReached):
        Diagnoser(chain(2), [{"s0": 0, "s2": 1}], time_limit=0.6).next_probe()


def test_asking_for_more_does_not_hold_back_what_is_found(monkeypatch):
    """Here the time runs out at the 30th check, however fast the machine is."""
    calls, original = [], DiagnosisChecker.require

    def require(*given):
        calls.append(original(*given))
        if len(calls) == 30:
            raise ocsp.LimitReached("time limit")

    monkeypatch.setattr(DiagnosisChecker, "require", require)
    for top in (30, 10**30, None):
        calls.clear()
        report = Diagnoser(chain(40)).diagnose(top, minimal=False)
        assert (len(report.diagnoses), report.complete) == (29, False)


def test_depth_takes_no_recursion(tmp_path):
    depth = 3 * sys.getrecursionlimit()
    rows = [{"s0": value, f"s{depth - 2}": value, f"s{depth}": 1} for value in (0, 1)]
    diagnoser = Diagnoser(chain(depth), rows)
    report = diagnoser.diagnose()
    assert set(report.suspects) == {f"g{depth - 2}", f"g{depth - 1}"}
    assert len(diagnoser.predict(report.diagnoses[0])) == depth + 1
    assert len(next(diagnoser.conflicts())) == 2


@pytest.mark.parametrize("number", [float, np.int8, np.float32, Decimal, Fraction])
def test_numbers_of_any_kind_as_options(number):
    diagnoser = Diagnoser(chain(5), [{"s0": 0, "s5": 1}], time_limit=number(60), strict=number(1))
    report = diagnoser.diagnose(number(3), minimal=number(1), fewest=np.False_)
    assert len(report.diagnoses) == 3
    assert diagnoser.predict({"g4": "broken"}, number(0))["s4"] == 0
    costs = dict.fromkeys(["s1", "s2", "s3", "s4"], number(2))
    assert repr(diagnoser.next_probe(number(5), costs=costs).cost) == "2.0"
    assert gate("and", number(3)).inputs == ("in1", "in2", "in3")


def valid_calls(folder):
    system = read_system(POLYCELL)
    diagnoser = Diagnoser(system, [{"c": 1, "d": 1, "f": 0}])
    ports = {"inputs": {"i": "ab"}, "outputs": {"o": "ab"}}

    def mode(name, probability=None, cost=1, predicate=None, table=None, clauses=None):
        kind(Mode("ok"), Mode(name, **{k: v for k, v in locals().items() if k != "name"}))

    return [
        (System, {}),
        (system.input, {"signal": "new"}),
        (system.add, {"name": "n", "type": gate("not", 1), "inputs": "a", "outputs": "new"}),
        (system.gate, {"name": "n", "kind": "not", "inputs": "a", "output": "new"}),
        (system.probe_cost, {"signal": "a", "cost": 1}),
        (ComponentType, {"name": "t", "modes": [Mode("ok")], **ports}),
        (mode, {"name": "fault"}),
        (gate, {"kind": "and"}),
        (Diagnoser, {"system": system}),
        *((method, {}) for method in (diagnoser.observe, diagnoser.measure, diagnoser.what_if)),
        *(
            (method, {})
            for method in (diagnoser.diagnose, diagnoser.diagnoses, diagnoser.next_probe)
        ),
        (diagnoser.predict, {"diagnosis": {"O1": "broken"}}),
        (read_system, {"path": POLYCELL.with_suffix(".bench")}),
        (read_observations, {"path": POLYCELL.with_suffix(".csv"), "system": system}),
        (plot, {"diagnoser": diagnoser, "report": diagnoser.diagnose(), "path": folder / "a.svg"}),
    ]


@pytest.mark.parametrize(
    "wrong",
    [object(), [object()], {object(): object()}, -2.5, np.ones((2, 5)), lambda: 0, b"x", 1j],
    ids=["object", "list", "dict", "float", "array", "function", "bytes", "complex"],
)
def test_every_argument_refuses_what_is_of_the_wrong_kind(tmp_path, wrong):
    for function, valid in valid_calls(tmp_path):
        for name, parameter in inspect.signature(function).parameters.items():
            is_positional = parameter.kind == parameter.POSITIONAL_ONLY
            given = ([wrong], valid) if is_positional else ([], valid | {name: wrong})
            with pytest.raises(ocsp.InputError) as refusal:
                function(*given[0], **given[1])
            assert "0x" not in str(refusal.value)


def test_a_system_without_components_is_healthy():
    assert Diagnoser(System()).diagnose().healthy
    assert Diagnoser(System(inputs=["a"]), [{"a": 0}, {"a": 1}]).diagnose().healthy
