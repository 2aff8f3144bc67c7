"""Runs with injected faults against plain Python twins."""

from random import Random

import pandas as pd
import pytest
from behaviours import Gates
from support import EXAMPLES
from systems import POLYCELL, Brute

from ocsp import InputError
from ocsp.diagnosis import Diagnoser, System, read_system, simulate
from ocsp.diagnosis.testability.injection import parse_faults
from ocsp.diagnosis.testability.lanes import Wiring


@pytest.mark.parametrize("by_sat", [False, True])
def test_circuits_with_several_faults(by_sat, monkeypatch):
    if by_sat:
        monkeypatch.setattr(Wiring, "of", lambda description: None)
    for rng in map(Random, range(15)):
        twin = Gates(rng)
        modes = rng.choices(["broken", "stuck_at_0", "stuck_at_1"], k=rng.randint(0, 3))
        faults = dict(zip(rng.sample(list(twin.gates), 3), modes))
        runs = simulate(twin.system, faults=faults, random=5)
        assert len(runs) == 5
        assert runs == [twin.run(run, faults) for run in runs]


def test_any_system_takes_a_state_that_it_may_and_misbehaves_if_it_can():
    for rng in map(Random, range(50)):
        twin = Brute(rng)
        name = rng.choice(list(twin.modes))
        mode, inputs = rng.choice(list(twin.modes[name])), {"i0": 1, "i1": rng.randrange(2)}
        states = twin.fitting(frozenset({(name, mode)} - {(name, "ok")}), inputs)
        if not states:
            with pytest.raises(InputError, match="allows no behaviour"):
                simulate(twin.system, inputs, {name: mode})
            continue
        is_healthy = twin.modes[name]["ok"][2]
        wrong = [each for each in states if not is_healthy([each[s] for s in twin.ports[name]])]
        assert simulate(twin.system, inputs, {name: mode})[0] in (wrong or states)


def test_what_is_simulated_is_diagnosed():
    feed = read_system(EXAMPLES / "feed.toml")
    runs = simulate(feed, faults={"left": "leaking"}, sensors=["reading1", "reading2"], random=30)
    assert Diagnoser(feed, runs).diagnose(1).diagnoses[0].faults == {"left": "leaking"}


def test_the_seed_decides_what_is_drawn():
    latch = System(inputs=["set", "reset"])
    latch.gate("top", "nor", ["reset", "bar"], "q")
    latch.gate("bottom", "nor", ["set", "q"], "bar")
    first, again, other = (
        [run["q"] for run in simulate(latch, {"set": 0, "reset": 0}, random=30, seed=seed)]
        for seed in (1, 1, 2)
    )
    assert first == again != other
    assert set(first) == {0, 1}


@pytest.mark.parametrize("by_sat", [False, True])
def test_intermittent_faults_and_sensors_err_at_their_rates(by_sat, monkeypatch):
    if by_sat:
        monkeypatch.setattr(Wiring, "of", lambda description: None)
    system = System(inputs=["x"])
    system.gate("loose", "buf", "x", "a", intermittent=0.2)
    system.gate("vague", "buf", "x", "b", intermittent=True)
    system.gate("sound", "buf", "x", "c")
    system.error_rate("c", 0.1)
    runs = simulate(system, {"x": 0}, {"loose": "broken", "vague": "broken"}, random=300)
    assert list(pd.DataFrame(runs).mean()) == pytest.approx([0, 0.2, 0.5, 0.1], abs=0.06)


def test_a_log_is_replayed():
    log = pd.DataFrame({"a": 0, "b": 0, "c": 1, "d": [0, 1], "e": 0, "f": [1, 0]})
    assert [run["f"] for run in simulate(read_system(POLYCELL), log, sensors="f")] == [0, 1]


def test_typed_faults():
    feed = read_system(EXAMPLES / "feed.toml")
    assert parse_faults(["O1", " A1 = ok"], read_system(POLYCELL)) == {"O1": "broken", "A1": "ok"}
    with pytest.raises(InputError, match="tank=MODE: leaking, empty"):
        parse_faults(["tank"], feed)
    with pytest.raises(InputError, match="both"):
        parse_faults(["tank=empty", "tank=leaking"], feed)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"inputs": {"a": 1}, "random": None}, "no value for b, c, d, e"),
        ({"inputs": {"x": 1}}, "x is no input"),
        ({"faults": {"O9": "broken"}}, "O9"),
        ({"faults": {"O1": "melted"}}, "melted"),
        ({"faults": ["O1"]}, "the faults"),
        ({"sensors": ["w"]}, "'w'"),
        ({"random": 0}, "random"),
        ({"seed": "x"}, "seed"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(InputError, match=cause):
        simulate(read_system(POLYCELL), **{"random": 1} | arguments)
