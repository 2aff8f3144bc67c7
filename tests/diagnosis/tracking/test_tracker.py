"""The tracker's questions, with numbers and sub-systems, and its limits."""

import threading
from itertools import islice

import pytest
from machines import Machine
from support import EXAMPLES

import ocsp
from ocsp.diagnosis import (
    ComponentType,
    Diagnoser,
    Mode,
    Range,
    System,
    Tracker,
    Transition,
    read_system,
)
from ocsp.diagnosis.tracking.template import Template

BIT = [0, 1]


def valve(*transitions):
    modes = [Mode("ok", clauses="out = on"), Mode("stuck", probability=0.01, clauses="out = 0")]
    ports = {"inputs": {"on": BIT}, "outputs": {"out": BIT}}
    system = System(inputs=["on"])
    system.add(
        "V", ComponentType("valve", **ports, modes=modes, transitions=transitions), "on", "out"
    )
    return system


WORKS_THEN_STICKS = [{"on": 1, "out": 1}, {"on": 0}, {"on": 0}, *[{"on": 1, "out": 0}] * 3]


def test_a_fault_without_a_rate_counts_once_and_begins_as_late_as_it_can():
    assert Diagnoser(valve(), WORKS_THEN_STICKS).diagnose().status == "infeasible"
    (only,) = Tracker(valve(), WORKS_THEN_STICKS).diagnose().diagnoses
    assert (only.faults, only.onsets, only.spans) == ({"V": "stuck"}, {"V": 3}, {"V": (1, 3)})
    assert (only.prior, only.cost) == (pytest.approx(0.01), 1)
    assert str(only) == "V stuck since step 3 (of 1 to 3)"


def test_with_a_rate_each_healthy_step_has_its_chance():
    tracker = Tracker(valve(Transition("ok", "stuck", probability=0.1)), WORKS_THEN_STICKS)
    found = [(each.onsets["V"], each.prior) for each in tracker.trajectories()]
    assert found == [(t, pytest.approx(0.99 * 0.9 ** (t - 1) * 0.1)) for t in (1, 2, 3)]


def test_one_step_is_an_observation():
    system = read_system(EXAMPLES / "feed.toml")
    row = {"main_command": "open", "left_command": "open", "reading2": "low"}
    static, tracked = (kind(system, [row]).diagnose(None) for kind in (Diagnoser, Tracker))
    assert tracked.suspects == pytest.approx(static.suspects)
    assert [d.prior for d in tracked.diagnoses] == pytest.approx(
        [d.prior for d in static.diagnoses]
    )


@pytest.mark.parametrize("seed", [0, 3, 4, 6, 9])
def test_the_plain_problem_has_the_same_trajectories(seed):
    machine = Machine(seed, may_misread=False, may_lapse=False)
    tracker = Tracker(machine.system, machine.log(3))
    chances = {}
    for plateau in islice(ocsp.plateaus(tracker.to_problem()), 8):
        modes = tuple(
            plateau.assignment[f"{name} mode@{step}"] for name in "PQ" for step in range(3)
        )
        chances.setdefault(modes, float(plateau.cost))
    expected = [each.prior for each in islice(tracker.trajectories(), len(chances))]
    assert list(chances.values()) == pytest.approx(expected, rel=1e-6, abs=0)
    cheapest = next(tracker.trajectories(by="cost")).cost
    assert ocsp.solve(tracker.to_problem(by="cost"), jobs=1).cost == cheapest


def bank():
    """Two cells in series, each with a fuse that blows above 8 A, in a sub-system."""
    amps, volts = Range(0, 12, 0.1), Range(0, 30, 0.01)
    cell = ComponentType(
        "cell",
        inputs={"i": amps},
        outputs={"v": volts},
        state={"charge": Range(0, 200, 0.1)},
        initial={"charge": 100},
        modes=[
            Mode("ok", behaviour=["next_charge == charge - i", "v == charge / 10"]),
            Mode(
                "leaking",
                probability=0.01,
                behaviour=["next_charge == charge - i - 5", "v == charge / 10"],
            ),
            Mode("blown", probability=1e-6, behaviour="v == 0"),
        ],
        transitions=[Transition("ok", "blown", when="i > 8", probability=0.9)],
    )
    adder = ComponentType(
        "series",
        inputs={"a": volts, "b": volts},
        outputs={"v": volts},
        modes=[Mode("ok", behaviour="v == a + b")],
    )
    pack = System("pack", inputs=["i"], outputs=["v"])
    pack.add("upper", cell, "i", "a")
    pack.add("lower", cell, "i", "b")
    pack.add("link", adder, ["a", "b"], "v")
    system = System(inputs=["load"])
    system.add("bank", pack, "load", "bus")
    system.tolerance("bus", 0.1)
    return system


def test_numbers_and_sub_systems():
    system = bank()
    volts = [20.03, 19.55, 19.26, 18.34, 17.38]  # from step 2 on, a cell leaks
    tracker = Tracker(system, [{"load": 2.0, "bus": reading} for reading in volts])
    report = tracker.diagnose(2)
    assert report.suspects == pytest.approx({"bank.upper": 0.5, "bank.lower": 0.5})
    assert [list(each.spans.values()) for each in report.diagnoses] == [[(2, 2)]] * 2
    assert tracker.predict({"bank.lower": "leaking"})["bank.lower.charge"] == 82
    (unit,) = report.rolled_up("pack").diagnoses
    assert (unit.faults, unit.onsets, unit.probability) == ({"bank": "faulty"}, {"bank": 2}, 1)


@pytest.mark.parametrize(("load", "chance"), [(8, 0.001), (8.5, 0.999 * 0.9)])
def test_the_plain_problem_with_numbers(load, chance):
    amps = Range(0, 20, 0.5)
    fuse = ComponentType(
        "fuse",
        inputs={"i": amps},
        outputs={"o": amps},
        modes=[
            Mode("ok", behaviour="o == i"),
            Mode("cut", probability=0.001, behaviour="o == 0"),
            Mode("blown", probability=1e-12, behaviour="o == 0"),
        ],
        transitions=[Transition("ok", "blown", when="i > 8", probability=0.9)],
    )
    box, system = System("box", inputs=["i"]), System(inputs=["i"])
    box.add("F", fuse, "i", "o")
    system.add("box", box, "i", "o")
    system.delay("o", "shown", initial=0)
    tracker = Tracker(system, [{"i": load}, {"i": 1, "shown": load}, {"shown": 0}])
    best = ocsp.solve(tracker.to_problem(), jobs=1, engine="cda")
    assert float(best.cost) == pytest.approx(chance)
    assert tracker.diagnose(1).diagnoses[0].prior == pytest.approx(chance)


def test_a_numeric_condition_through_a_window():
    tracker = Tracker(bank(), window=1)
    for load, bus in [(1, 20), (1, 19.8), (8.1, 19.6), (0, 0), (0, 0), (0, 0)]:
        tracker.step(load=load, bus=bus)
        best = tracker.diagnose(1).diagnoses[0]
    assert best.onsets == {"bank.upper": 3, "bank.lower": 3}


def test_a_model_may_be_told_to_start_as_declared(write):
    def is_healthy(initial):
        model = f'inputs = ["a"]\n[delays]\nq = {{ from = "a"{initial} }}\n'
        model += '[components]\ng = { type = "buf", inputs = ["q"], output = "y" }'
        system = read_system(write("m.toml", model))
        return Tracker(system, [{"a": 0, "y": 1}], start="declared").diagnose().healthy

    assert (is_healthy(", initial = 0"), is_healthy(", initial = 1")) == (False, True)
    with pytest.raises(ocsp.InputError, match="declares no initial values"):
        is_healthy("")


def test_the_start(write):
    system = read_system(write("a.bench", "INPUT(a)\nq = DFF1(a)\nr = DFF(q)\ny = AND(q, r)"))

    def is_healthy(row=(), **options):
        return Tracker(system, [{"y": 0, **dict(row)}], **options).diagnose().healthy

    assert is_healthy()
    assert not is_healthy(start=1)
    assert not is_healthy({"q": 1, "r": 1})
    assert not is_healthy({"r": 1}, start="declared")
    assert is_healthy({"q": 0}, start={"q": 1, "r": 1})
    with pytest.raises(ocsp.InputError, match="can start as 2"):
        is_healthy(start=2)
    with pytest.raises(ocsp.InputError, match="state 'y'"):
        is_healthy(start={"y": 1})


def test_with_a_sensor_that_errs_the_far_fetched_is_listed_only_on_demand():
    system = valve()
    system.error_rate("out", 0.001)
    tracker = Tracker(system, [{"on": 1, "out": 0}] * 3)
    brief, full = tracker.diagnose(), tracker.diagnose(None)
    assert ([str(each) for each in brief.diagnoses], brief.exhaustive) == (
        ["V stuck since step 0"],
        False,
    )
    assert (str(full.diagnoses[1]), full.exhaustive) == ("no fault, 3 wrong readings", True)


def test_what_nothing_explains_has_a_clash():
    report = Tracker(valve(), [*WORKS_THEN_STICKS, {"on": 1, "out": 1}]).diagnose()
    assert report.status == "infeasible"
    step = report.clash[0].observation
    assert set(report.clash) == {(step, "on", 1), (step, "out", 0), (6, "out", 1)}


def test_a_limit_is_no_answer_and_loses_no_step():
    stop = threading.Event()
    tracker = Tracker(valve(), stop=stop, window=1)
    stop.set()
    tracker.step(WORKS_THEN_STICKS)
    report = tracker.diagnose()
    assert (report.status, report.stopped, report.complete) == ("unknown", "interrupt", False)
    with pytest.raises(ocsp.LimitReached):
        tracker.predict()
    stop.clear()
    assert tracker.diagnose().diagnoses[0].onsets == {"V": 3}


def test_refusals():
    tracker = Tracker(valve())
    with pytest.raises(ocsp.InputError, match="no step yet"):
        tracker.diagnose()
    with pytest.raises(ocsp.InputError, match="signal 'of'"):
        tracker.step([{"on": 1}, {"of": 1}])
    assert tracker.steps == 0
    tracker.step(on=1, out=1)
    with pytest.raises(ocsp.InputError, match="does not explain"):
        tracker.predict({"V": "stuck"})


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda frame: frame._replace(values=1 - frame.values), "the readings in step 0"),
        (lambda frame: frame._replace(faults=()), "the model in step 3"),
    ],
)
def test_the_checker_stands_between_the_search_and_the_user(monkeypatch, change, cause):
    frame = Template.frame
    monkeypatch.setattr(Template, "frame", lambda *arguments: change(frame(*arguments)))
    with pytest.raises(AssertionError, match=cause):
        Tracker(valve(), WORKS_THEN_STICKS).diagnose()
