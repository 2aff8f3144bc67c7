"""Programs that were written against `ocsp.diagnosis` at c825bf2 give its answers.

Where several answers would be right, only what they share is asserted.
"""

import pickle

import pandas as pd
import pytest

import ocsp
from ocsp import diagnosis
from ocsp.diagnosis import ComponentType, Diagnoser, Mode, Range, System, Tracker, Transition


@pytest.fixture
def chain():
    """Two inverters in a row, of which only the last is seen."""
    system = System("chain", inputs=["a"], outputs=["c"])
    system.gate("first", "not", ["a"], "b")
    system.gate("second", "not", ["b"], "c")
    return system


def test_ties_are_a_group(chain):
    diagnoser = Diagnoser(chain, pd.DataFrame({"a": [0, 1], "c": [1, None]}))
    report = pickle.loads(pickle.dumps(diagnoser.diagnose(None, fewest=True)))
    assert (report.count, report.estimated, report.group.size) == (2, False, 2)
    assert report.group.shares == pytest.approx({"first": 0.5, "second": 0.5})
    assert sorted(name for each in report.group for name in each.faults) == ["first", "second"]
    assert [each in report.group for each in report.group.sample(3, seed=1)] == [True] * 3
    assert {"first": "broken", "second": "broken"} not in report.group
    assert diagnoser.diagnose(1).suspects == pytest.approx(report.group.shares)


def test_the_plain_problem(chain):
    best = ocsp.solve(chain.to_problem([{"a": 0, "b": 0, "c": 1}], by="cardinality")).best
    assert (best.cost, best["first"], best["second"], best["b@0"]) == (1, "broken", "ok", 0)


def test_sub_systems(chain):
    system = System(inputs=["x"])
    system.add("left", chain, ["x"], ["y"])
    system.add("right", chain, {"a": "y"}, {"c": "z"})
    report = Diagnoser(system, [{"x": 0, "left.b": 1, "z": 1}]).diagnose()
    assert set(report.suspects) == {"left.second", "right.first", "right.second"}
    units = report.rolled_up(1)
    assert [each.faults for each in units.diagnoses] == [{"right": "faulty"}, {"left": "faulty"}]
    assert units.suspects == pytest.approx({"right": 2 / 3, "left": 1 / 3})


def test_likelihoods():
    system = System(inputs=["a"])
    system.gate("gate", "buf", ["a"], "b", probability=0.1, intermittent=0.25)
    system.error_rate("b", 0.01)
    best, healthy = Diagnoser(system, [{"a": 0, "b": b} for b in (0, 1)]).diagnose().diagnoses
    assert (best.intermittent, healthy.faults) == ({"gate": 0.25}, {})
    faulty = 0.1 * 0.255 * 0.745
    assert best.probability == pytest.approx(faulty / (faulty + 0.9 * 0.01 * 0.99))


def test_numbers():
    modes = [
        Mode("ok", behaviour=lambda v: abs(v - 24) <= 0.5),
        Mode("low", probability=0.02, behaviour="18 <= v <= 20"),
    ]
    system = System()
    battery = ComponentType("battery", inputs={}, outputs={"v": Range(0, 30, 0.1)}, modes=modes)
    system.add("B", battery, outputs="v")
    system.tolerance("v", 0.2)
    diagnoser = Diagnoser(system, [{"v": 20.1}])
    (only,) = diagnoser.diagnoses()
    span = diagnoser.predict(only)["v"]
    assert (only.faults, span.low, span.high, span.resolution) == ({"B": "low"}, 19.9, 20, 0.1)


def test_tracking_and_recovery():
    valve = ComponentType(
        "valve",
        inputs={"command": ["idle", "open", "reset"]},
        outputs={"flow": ["no", "yes"]},
        state={"position": ["closed", "open"]},
        initial={"position": "closed"},
        modes=[
            Mode("ok", clauses=["position = open -> flow = yes", "position = closed -> flow = no"]),
            Mode("hung", probability=0.001, clauses=["flow = no"]),
        ],
        transitions=[
            Transition("closed", "open", when="command = open"),
            Transition("ok", "hung", probability=0.01),
            Transition("hung", "ok", when="command = reset"),
        ],
    )
    system = System(inputs=["order"])
    system.add("V", valve, "order", "out")
    system.delay("out", "before", initial="no")
    system.command("order", 3)
    tracker = Tracker(system, [{"order": "open"}])
    tracker.step(order="idle", out="yes")
    assert (tracker.predict()["V.position"], tracker.predict()["before"]) == ("open", "no")
    tracker.step([{"order": "idle"}, {"order": "idle", "out": "no"}])
    report = tracker.diagnose()
    assert (report.steps, report.approximate, report.setbacks) == (4, False, 0)
    (best,) = report.diagnoses
    assert (best.faults, best.onsets, best.spans) == ({"V": "hung"}, {"V": 2}, {"V": (2, 3)})
    (change,) = best.changes
    assert (change.step, change.component, change.source, change.target) == (2, "V", "ok", "hung")
    priors = [0.999 * 0.99 * 0.01, 0.999 * 0.99**2 * 0.01]
    assert [each.prior for each in tracker.trajectories()] == pytest.approx(priors)
    assert float(ocsp.solve(tracker.to_problem()).cost) == pytest.approx(priors[0])
    plan = tracker.recover({"out": "yes"}, horizon=2)
    assert (plan.status, plan.cost, plan.changes[0]) == ("optimal", 3, {"order": "reset"})


def test_a_window(chain):
    tracker = Tracker(chain, window=2)
    for b in [1] * 5 + [0]:
        tracker.step(a=0, b=b, c=1 - b)
    assert (tracker.steps, tracker.diagnose().diagnoses[0].faults) == (6, {"first": "broken"})


def test_spectrum():
    coverage, failed = [[1, 1, 0], [0, 1, 1], [1, 0, 0], [1, 0, 1], [0, 0, 0]], [1, 1, 1, 0, 1]
    report = diagnosis.Spectrum(coverage, failed, components=[*"abc"], tests=[*"vwxyz"]).diagnose()
    assert (report.status, report.complete, report.exhaustive) == ("optimal", True, True)
    assert (report.healthy, report.stopped, report.unexplained) == (False, None, ("z",))
    assert [set(each.faults) for each in report.diagnoses] == [{"a", "b"}, {"a", "c"}]
    assert report.suspects == pytest.approx({"a": 1, "b": 0.871, "c": 0.129}, abs=1e-3)
    group = report.groups[0]
    assert dict(zip(group.choices, group.goodness)) == pytest.approx(
        {("a",): 0.5, ("b",): 0}, abs=1e-3
    )
    assert (group.size, group.prior) == (1, pytest.approx(0.01**2 * 0.99))
    assert group.probability == pytest.approx(0.871, abs=1e-3)


def test_testability(chain):
    log = diagnosis.simulate(chain, {"a": 0}, {"first": "broken"})
    assert log == [{"a": 0, "b": 0, "c": 1}]
    found = diagnosis.detectability(chain)
    assert (found.sensors, found.distinct, found.undetectable) == (("c",), (), ())
    assert (found.undecided, found.stopped) == ((), None)
    (alike,) = found.ambiguous
    assert {(f.component, f.mode) for f in alike} == {("first", "broken"), ("second", "broken")}
    plan = diagnosis.place_sensors(chain, costs={"b": 4})
    assert (plan.status, plan.added, plan.cost, plan.bound) == ("optimal", ("b",), 4, 4)
    assert (len(plan.before.ambiguous), plan.after.ambiguous, plan.stopped) == (1, (), None)


def test_next_input():
    system = System(inputs=["a", "b"])
    system.gate("first", "buf", ["a"], "x")
    system.gate("second", "and", ["x", "b"], "y")
    found = diagnosis.next_input(Diagnoser(system, [{"a": 1, "b": 1, "y": 0}]), fixed={"a": 1})
    assert (found.inputs, found.sensors) == ({"a": 1, "b": 0}, ("y",))
    assert (found.gain, found.optimal, found.estimated) == (pytest.approx(0.31127812), True, False)


def test_graphs(chain):
    edges = diagnosis.component_graph(chain).edges(data="signal")
    assert list(edges) == [("first", "second", "b")]
    services = diagnosis.from_dependencies({"shop": ["login", "db"], "mail": ["login"]})
    report = Diagnoser(services, [{"shop": 0, "mail": 1}]).diagnose()
    assert report.suspects == pytest.approx({"shop": 0.5, "db": 0.5})
