"""Plans against all command sequences, each tried in all executions."""

import threading
from itertools import product

import pytest
from machines import Machine, history_of
from support import EXAMPLES

import ocsp
from ocsp.diagnosis import (
    ComponentType,
    Mode,
    Range,
    System,
    Tracker,
    read_observations,
    read_system,
)


def usual(part, mode, a):
    with_rates = {mode} | {target for _, target, _, _ in part.ways}
    return max(with_rates, key=lambda target: part.chance(mode, target, a))


@pytest.mark.parametrize("seed", range(16))
def test_a_plan_is_the_cheapest_that_is_sure(seed):
    machine = Machine(seed, may_misread=False)
    row = {"u": seed % 2, "y": seed // 2 % 2, "P.s": 0, "x": seed // 4 % 2}
    tracker = Tracker(machine.system, [row])
    for diagnosis in tracker.diagnose(2, minimal=False).diagnoses:
        (modes,), states = history_of(diagnosis, 1), product((0, 1), repeat=3)
        now = {
            (modes, way[1], way[2]) for state in states for way in machine.step(modes, state, row)
        }

        def is_sure(commands, executions=now):
            for u in commands:
                ways = [
                    (later, way)
                    for modes, state, inputs in executions
                    for later in [tuple(map(usual, machine.parts, modes, inputs))]
                    for way in machine.step(later, state, {"u": u})
                ]
                executions = {(modes, way[1], way[2]) for modes, way in ways}
            return all(way[4]["y"] == 1 for _, way in ways)

        costs = {0: 2, 1: 3}
        sure = [c for length in (1, 2, 3) for c in product((0, 1), repeat=length) if is_sure(c)]
        plan = tracker.recover({"y": 1}, diagnosis, commands={"u": costs}, horizon=3)
        assert plan.status == ("optimal" if sure else "infeasible")
        assert plan.cost == min((sum(map(costs.get, each)) for each in sure), default=None)
        assert not sure or tuple(step["u"] for step in plan.steps) in sure


@pytest.fixture(scope="module")
def craft():
    system = read_system(EXAMPLES / "propulsion.toml")
    return Tracker(system, read_observations(EXAMPLES / "propulsion.csv", system))


def test_a_plan_goes_round_the_fault_and_can_be_carried_out(craft):
    plan = craft.recover({"backup_thrust": "yes", "main_thrust": "no"}, horizon=3)
    sent = [f"{s}={label}" for step in plan.steps for s, label in step.items() if label != "idle"]
    assert (plan.status, plan.cost, len(plan.steps), len(sent)) == ("optimal", 10, 2, 4)
    assert "ox_b=open" in sent
    tracker = Tracker(craft.system, read_observations(EXAMPLES / "propulsion.csv", craft.system))
    tracker.step(plan.steps)
    assert tracker.predict().items() >= {("backup_thrust", "yes"), ("main_thrust", "no")}


def test_a_hung_valve_is_reset_first():
    system = read_system(EXAMPLES / "propulsion.toml")
    idle = dict.fromkeys(system._timing.commands, "idle")
    tracker = Tracker(system, [idle | {"fuel_a": "open"}, idle | {"fuel_line": "no"}])
    assert tracker.diagnose(1).diagnoses[0].faults == {"fuel.a": "hung"}
    plan = tracker.recover({"fuel_line": "yes"}, commands="fuel_a", horizon=4)
    assert [step["fuel_a"] for step in plan.steps] == ["reset", "open", "idle"]
    assert (
        tracker.recover({"fuel_line": "yes"}, commands="fuel_a", horizon=2).status == "infeasible"
    )


def test_a_broken_part_is_not_relied_on():
    system = System(inputs=["left", "right", "power"])
    system.gate("L", "and", ["left", "power"], "l")
    system.gate("R", "and", ["right", "power"], "r")
    system.gate("O", "or", ["l", "r"], "out", probability=0)
    tracker = Tracker(system, [{"left": 1, "right": 0, "power": 1, "out": 0}])
    plan = tracker.recover({"out": 1})
    assert (plan.cost, plan.changes) == (1, ({"right": 1},))
    assert tracker.recover({"out": 1}, commands=["left", "power"]).status == "infeasible"


def test_a_goal_may_be_a_range_of_numbers():
    tank = ComponentType(
        "tank",
        inputs={"pump": Range(0, 3)},
        outputs={},
        state={"level": Range(0, 100, 0.5)},
        modes=[Mode("ok", behaviour="next_level == level + 2.5 * pump")],
    )
    system = System(inputs=["pump"])
    system.add("T", tank, "pump")
    tracker = Tracker(system, [{"pump": 0, "T.level": 10}])
    plan = tracker.recover({"T.level": Range(21, 24.5, 0.5)}, commands={"pump": {1: 1, 2: 3, 3: 6}})
    assert [step["pump"] for step in plan.steps] == [1, 1, 1, 1, 1, 0]


def test_a_limit_is_no_proof(craft):
    stop = threading.Event()
    tracker = Tracker(craft.system, [{}], stop=stop)
    stop.set()
    for diagnosis in (None, {}):
        plan = tracker.recover({"thrust": "yes"}, diagnosis)
        assert (plan.status, plan.stopped, plan.cost) == ("unknown", "interrupt", None)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"goal": {}}, "must name a signal"),
        ({"goal": {"trust": "yes"}}, "thrust"),
        ({"goal": {"thrust": "maybe"}}, "not a value of thrust"),
        ({"commands": ["fuel_line"]}, "no input"),
        ({"commands": {"ox_a": -1}}, "from 0"),
        ({"horizon": 0}, "the horizon"),
    ],
)
def test_refusals(craft, arguments, cause):
    with pytest.raises(ocsp.InputError, match=cause):
        craft.recover(**{"goal": {"thrust": "yes"}} | arguments)
