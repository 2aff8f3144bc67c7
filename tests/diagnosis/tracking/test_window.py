"""Streams: a window against the whole log."""

import copy
import pickle

import pytest
from machines import Machine, history_of

from ocsp.diagnosis import ComponentType, Mode, System, Tracker, Transition

BIT = [0, 1]


def latch(**odds):
    """It shows what it was last told to hold. Jammed, it holds on to what it has."""
    shows = ["out = held"]
    return ComponentType(
        "latch",
        inputs={"command": ["idle", "set", "clear"]},
        outputs={"out": BIT},
        state={"held": BIT},
        initial={"held": 0},
        modes=[Mode("ok", clauses=shows), Mode("jammed", probability=0.01, clauses=shows)],
        transitions=[
            Transition(0, 1, when="command = set"),
            Transition(1, 0, when="command = clear"),
            *([Transition("ok", "jammed", **odds)] if odds else []),
        ],
    )


def latches(**odds):
    system = System(inputs=["a", "b"])
    system.add("A", latch(**odds), "a", "x")
    system.add("B", latch(**odds), "b", "y")
    return system


IDLE = {"a": "idle", "b": "idle"}


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.usefixtures("route")
def test_what_is_not_called_approximate_is_exact_and_all_else_can_happen(seed):
    machine = Machine(seed)
    tracker, log = Tracker(machine.system, window=2), machine.log(7)
    for steps, row in enumerate(log, 1):
        tracker.step(row)
        report, best = tracker.diagnose(3), machine.best(log[:steps], keeps_history=False)
        assert report.steps == steps
        assert steps > 2 or not report.approximate
        if not best:
            break
        assert report.diagnoses
        assert report.status == ("feasible" if report.approximate else "optimal")
        if not report.approximate:
            likeliest = max(best.values())[0]
            assert report.diagnoses[0].prior == pytest.approx(likeliest, rel=1e-9, abs=0)
        assert row.keys() - {"y"} <= tracker.predict().keys()
        for each in report.diagnoses:
            assert machine.allows(log[:steps], history_of(each, steps), since=max(0, steps - 2))


def test_health_stays_exact_and_a_fault_keeps_its_onset():
    tracker = Tracker(latches(probability=0.001), window=3)
    for _ in range(20):
        tracker.step(IDLE, x=0, y=0)
        report = tracker.diagnose()
        assert (report.healthy, report.approximate, report.exhaustive) == (True, False, True)
    tracker.step(a="set", b="idle", x=0, y=0)
    tracker.step(a="clear", b="idle", x=1, y=0)
    tracker.step(a="set", b="idle", x=0, y=0)
    for _ in range(20):
        tracker.step(IDLE, x=0, y=0)
        report = tracker.diagnose()
        assert [(d.faults, d.onsets) for d in report.diagnoses] == [({"A": "jammed"}, {"A": 22})]
    assert (report.approximate, report.status, report.setbacks) == (True, "feasible", 0)
    assert "approximate" in str(report)


@pytest.mark.parametrize("is_asked", [True, False])
def test_it_goes_back_when_all_that_it_kept_is_refuted(is_asked):
    """B is known to be jammed. A missed its command too, but that shows only long after."""
    tracker = Tracker(latches(), window=3)
    log = [{"a": "set", "b": "set"}, *[IDLE | {"y": 0}] * 15, IDLE | {"x": 0}]
    for row in [*log, {"a": "set", "b": "idle"}, IDLE | {"x": 0}]:
        tracker.step(row)
        if is_asked:
            tracker.diagnose()
    report = tracker.diagnose()
    assert report.diagnoses[0].faults == {"A": "jammed", "B": "jammed"}
    assert (report.diagnoses[0].onsets["B"], report.setbacks, report.approximate) == (0, 1, True)


def test_after_a_step_that_nothing_explains_it_goes_on_with_the_faults_it_had():
    tracker = Tracker(latches(), window=4)
    for row in [{"a": "idle", "b": "set"}, IDLE | {"x": 0, "y": 0}]:
        tracker.step(row)
    assert tracker.diagnose().suspects == {"B": 1}
    tracker.step(IDLE, x=1)
    report = tracker.diagnose()
    assert report.status == "infeasible"
    assert report.clash[-1] == (2, "x", 1)
    tracker.step(IDLE, x=1)
    report = tracker.diagnose()
    assert (report.suspects, report.approximate, report.steps) == ({"B": 1}, True, 4)


def test_memory_is_flat_however_much_happens():
    lamp = ComponentType(
        "lamp",
        inputs={},
        outputs={"light": BIT},
        modes=[Mode("ok", clauses="light = 1"), Mode("out", probability=0.1, clauses="light = 0")],
        transitions=[Transition(a, b, probability=0.6) for a, b in (("ok", "out"), ("out", "ok"))],
    )
    system, sizes = System(), []
    system.add("L", lamp, outputs="light")
    tracker = Tracker(system, window=10)
    for _ in range(3):
        tracker.step([{"light": step % 2} for step in range(230)])
        sizes.append(len(pickle.dumps(tracker)))
    assert sizes[2] <= sizes[1] + 50
    tracker.step(light=0)
    assert tracker.diagnose().diagnoses[0].onsets == {"L": 690}


def test_a_copy_goes_its_own_way():
    tracker = Tracker(latches(), [{"a": "set", "b": "idle"}, *[IDLE] * 2], window=2)
    tracker.diagnose()
    tracker.step(IDLE)
    tracker.diagnose()
    for other in (copy.copy(tracker), copy.deepcopy(tracker), pickle.loads(pickle.dumps(tracker))):
        other.step(b="set")
        other.step(y=0)
        assert other.diagnose().suspects == {"B": 1}
    assert (tracker.steps, tracker.diagnose().healthy) == (4, True)


def test_without_time_to_think_it_still_lets_rows_go():
    tracker = Tracker(latches(), window=2, time_limit=0)
    tracker.step([IDLE] * 50)
    assert len(tracker._window.course.rows) <= 4
    report = tracker.diagnose()
    assert (report.status, report.stopped, report.steps) == ("unknown", "time limit", 50)
