"""Numeric signals, through every question that can be asked."""

import json
import math
import os
import pickle
import random
from decimal import Decimal

import numpy as np
import pytest
from support import EXAMPLES
from systems import Numeric, faults_of

import ocsp
from ocsp.diagnosis import (
    ComponentType,
    Diagnoser,
    Mode,
    Range,
    System,
    detectability,
    next_input,
    place_sensors,
    plot,
    read_observations,
    read_system,
    simulate,
)
from ocsp.diagnosis.cases import Question
from ocsp.diagnosis.checker import DiagnosisChecker
from ocsp.diagnosis.compile.encoding import SystemEncoding
from ocsp.diagnosis.model.description import SystemDescription
from ocsp.runtime.run import Run

SEEDS = range(100, 100 + int(os.environ.get("OCSP_EXAMPLES", 80)) // 8)


@pytest.fixture(params=SEEDS)
def brute(request, monkeypatch):
    monkeypatch.setattr("ocsp.diagnosis.model.ranges.FEW", 4)
    if request.param % 3 == 0:  # the tree of kernels gives up at some point
        monkeypatch.setattr("ocsp.diagnosis.search.kernels._MOST_NODES", request.param % 7)
    return Numeric(random.Random(request.param))


def test_diagnoses_conflicts_and_predictions_agree_with_brute_force(brute):
    diagnoser, minimal = Diagnoser(brute.system, brute.stated), brute.diagnoses(True)
    report = diagnoser.diagnose(2)
    priors = sorted(map(brute.prior, minimal), reverse=True)
    counted = [f for f in minimal if brute.prior(f) > priors[:2][-1] * (1 - 1e-9)]
    assert [each.prior for each in report.diagnoses] == pytest.approx(priors[:2])
    assert report.count == len(counted)
    assert set(faults_of(diagnoser.diagnose(None).diagnoses)) == set(minimal)
    fewest = {faults for faults in minimal if len(faults) == min(map(len, minimal))}
    assert set(faults_of(diagnoser.diagnose(None, fewest=True).diagnoses)) == fewest
    for conflict in map(set, diagnoser.conflicts()):
        assert all(conflict & dict(faults).keys() for faults in minimal)
    for faults in minimal[:2]:
        states, predicted = brute.fitting(faults, brute.observations[-1]), {}
        for signal, labels in brute.domains.items():
            low, high = (end(state[signal] for state in states) for end in (min, max))
            is_analog = len(labels) > 4 or brute.slack[signal]
            if low == high:
                predicted[signal] = float(low)
            elif is_analog and (low, high) != (labels[0], labels[-1]):
                predicted[signal] = Range(low, high, labels[1] - labels[0])
        assert diagnoser.predict(dict(faults)) == predicted


def circuit(resolution=0.1):
    """A battery that feeds a resistor, whose resistance is a signal too."""
    volts, amperes, ohms = Range(0, 30, resolution), Range(0, 20, resolution), Range(2, 12)
    battery = [
        Mode("ok", behaviour=lambda v: abs(v - 24) <= 0.5),
        Mode("low", probability=0.02, behaviour="18 <= v <= 20"),
    ]
    load = [
        Mode("ok", behaviour=lambda v, r, i: abs(i * r - v) <= 0.6),
        Mode("leaky", probability=0.02, behaviour="i * r < v - 3 and i > 0"),
    ]
    system, ports = System(inputs=["r"]), {"v": volts, "r": ohms}
    system.add("B", ComponentType("b", inputs={}, outputs={"v": volts}, modes=battery), (), "v")
    system.add(
        "R", ComponentType("r", inputs=ports, outputs={"i": amperes}, modes=load), ["v", "r"], "i"
    )
    system.tolerance("i", 0.1)
    system.tolerance("v", 0.2)
    return system


def test_a_reading_means_a_window_around_it():
    system = pickle.loads(pickle.dumps(circuit()))
    fitting = [23.26, "24,7", "24,125", np.float32(24.7), Decimal("24.74"), " 2.4e1 "]
    for readings, is_healthy in ((fitting, True), ([23.24, "24.76", -0.2, 30.2], False)):
        for reading in readings:
            assert Diagnoser(system, [{"v": reading}]).diagnose().healthy == is_healthy, reading
    assert Diagnoser(system, [{"v": 24.03, "i": "NA", "r": math.nan}]).observations == [{"v": 24}]
    for reading, cause in ((30.3, r"outside the range of v, 0.0\.\.30.0"), ("24 V", "not a value")):
        with pytest.raises(ocsp.InputError, match=cause):
            Diagnoser(system, [{"v": reading}])


def test_a_comma_that_may_separate_thousands_is_not_guessed():
    system, ports = System(inputs=["rpm"]), {"rpm": Range(0, 5000, 0.5)}
    system.add("c", ComponentType("t", inputs=ports, outputs={}, modes=[Mode("ok")]), "rpm")
    assert Diagnoser(system, [{"rpm": "0,500"}]).observations == [{"rpm": 0.5}]
    with pytest.raises(ocsp.InputError, match="'1,500' is not a value of rpm"):
        Diagnoser(system, [{"rpm": "1,500"}])


def test_a_clash_names_whole_readings():
    report = Diagnoser(circuit(), [{"r": 4, "i": 6.0}, {"r": 4, "v": 10.02}]).diagnose()
    assert report.clash == ((1, "v", 10.0),)


def test_the_probe_weighs_spans_and_tolerance():
    diagnoser = Diagnoser(circuit(), [{"r": 4, "i": 4.8}])
    assert diagnoser.diagnose().suspects == {"B": 0.5, "R": 0.5}
    probe = diagnoser.next_probe()
    assert (probe.signal, probe.gain) == ("v", pytest.approx(1))
    assert probe.outcomes == pytest.approx({"18.0..20.2": 0.5, "23.3..24.7": 0.5})
    assert diagnoser.next_probe(costs={"v": math.inf}) is None
    assert diagnoser.what_if(v=19.12).diagnose().suspects == {"B": 1}
    document = Question(1, values=True, probe=True).ask(diagnoser, 0).document()
    assert json.loads(json.dumps(document))["diagnoses"][0]["values"]["i"] == [4.7, 4.9]


def test_a_picture_shows_the_span_that_health_expects(tmp_path):
    diagnoser = Diagnoser(circuit(), [{"v": 19}])
    plot(diagnoser, diagnoser.diagnose(), tmp_path / "circuit.svg", probe=False)
    assert "expected 23.5..24.5" in (tmp_path / "circuit.svg").read_text()


def test_the_checker_knows_the_tolerance():
    description = SystemDescription.of(circuit())
    assert list(description.signals) == ["r", "v", "i"]
    witness = np.array([2, 240, 60])
    DiagnosisChecker(description, [{1: 242}]).require((), lambda _: witness)
    with pytest.raises(AssertionError, match="does not explain"):
        DiagnosisChecker(description, [{1: 243}]).require((), lambda _: witness)


def test_clauses_grow_with_the_digits_and_not_with_the_values():
    def clauses(resolution):
        return len(SystemEncoding(SystemDescription.of(circuit(resolution)), Run())._body[1])

    assert clauses(0.0001) < 3 * clauses(0.1)
    assert Diagnoser(circuit(0.0001), [{"r": 4, "i": 4.8, "v": 24}]).diagnose().suspects == {"R": 1}


def test_long_python_ranges_calculate_and_meet_tables():
    modes = [Mode("ok", behaviour="out == a + b"), Mode("broken", probability=0.01)]
    adder = ComponentType(
        "adder", inputs=dict.fromkeys("ab", range(100)), outputs={"out": range(100)}, modes=modes
    )
    parity = [Mode("ok", predicate=lambda n, odd: n % 2 == odd)]
    system = System(inputs=["s0", "x"])
    system.add(
        "odd",
        ComponentType("p", inputs={"n": list(range(100))}, outputs={"odd": (0, 1)}, modes=parity),
        "s5",
        "odd",
    )
    for n in range(10):
        system.add(f"add{n}", adder, [f"s{n}", "x"], f"s{n + 1}")
    report = Diagnoser(system, [{"s0": 0, "x": 7, "s10": 71, "odd": 0}]).diagnose(1)
    assert report.suspects == pytest.approx({f"add{n}": 0.2 for n in range(5)})


def test_predicates_and_tables_see_decimal_labels():
    modes = [
        Mode("ok", predicate=lambda x, y: y == round(x + 0.1, 1)),
        Mode("stuck", probability=0.1, table=[("*", 0.7)]),
        Mode("short", probability=0.1, clauses=["y = x"]),
    ]
    system, numbers = System(inputs=["x"]), Range(0.5, 4.5, 0.1)
    system.add(
        "c",
        ComponentType("t", inputs={"x": numbers}, outputs={"y": numbers}, modes=modes),
        "x",
        "y",
    )
    system = pickle.loads(pickle.dumps(system))
    for y, faults in ((2.3, "no fault"), (0.7, "c stuck"), (2.2, "c short")):
        assert list(map(str, Diagnoser(system, [{"x": 2.2, "y": y}]).diagnoses())) == [faults]


def test_simulated_readings_are_noisy_and_fit_their_faults():
    log = simulate(system := circuit(), {"r": 4}, {"R": "leaky"}, random=12)
    assert all(row["i"] * 4 < row["v"] - 2.3 for row in log)
    assert len({row["v"] for row in log}) > 3
    assert Diagnoser(system, log).diagnose().suspects == {"R": 1}


def test_what_goes_value_by_value_is_refused():
    system = circuit()
    for ask in (detectability, place_sensors, lambda s: next_input(Diagnoser(s))):
        with pytest.raises(ocsp.InputError, match="but v has a tolerance"):
            ask(system)
    system.error_rate("r", 0.01)
    with pytest.raises(ocsp.InputError, match="error rates go with numeric signals only if"):
        Diagnoser(system)


def kind(behaviour, **more):
    ports = {"inputs": {"v": Range(0, 30, 0.1)}, "outputs": {"i": Range(0, 99, 0.1)}}
    return ComponentType("load", modes=[Mode("ok", behaviour=behaviour, **more)], **ports)


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda: Range(5, 1), "from low to high"),
        (lambda: Range(0, 1, 0), "must be positive"),
        (lambda: Range(0, 1, 0.3), "1 is no multiple"),
        (lambda: Range(0, math.inf), "finite number"),
        (lambda: Range(0, 1, 1e-15), "more than 1e12"),
        (lambda: kind("i == v / 12"), r"load: mode ok: .* abs\(i - ...\) <= 0.05"),
        (lambda: kind(lambda v, i: (v > 1).implies(i * 12 == v)), "between the multiples"),
        (lambda: kind(lambda v: v > 1), r"function of \(v, i\)"),
        (lambda: kind(lambda v, i: i == (v if v > 1 else 0)), "no truth value"),
        (lambda: kind(lambda v, i: ocsp.Problem().boolean("x")), "x is none"),
        (lambda: kind(5), "a behaviour is a text"),
        (lambda: kind(None, predicate=lambda v, i: True), "state it as `behaviour`"),
        (lambda: circuit().tolerance("v", -1), "0 or more"),
        (lambda: System(inputs="a").tolerance("a", 1), "no port gives it"),
        (lambda: circuit(0.01).add("x", kind(None), "v", "w"), r"Range\(0.0, 30.0, 0.01\), but"),
    ],
)
def test_mistakes_are_named(mistake, cause):
    with pytest.raises(ocsp.InputError, match=cause):
        mistake()


def test_the_power_system():
    system = read_system(EXAMPLES / "power.toml")
    log = read_observations(EXAMPLES / "power.csv", system)
    assert len(system.components) == 70
    assert Diagnoser(system, log).diagnose(1).diagnoses[0].faults == {"bank_a.dc.pump": "burnt_out"}
