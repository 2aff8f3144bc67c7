"""The next input, against every input."""

import math
from collections import Counter
from contextlib import closing
from itertools import product
from random import Random

import pytest
from behaviours import Gates, inputs_and_others
from systems import POLYCELL, Brute, faults_of

from ocsp import InputError, LimitReached
from ocsp.diagnosis import Diagnoser, System, next_input, read_system, simulate
from ocsp.diagnosis.model.description import SystemDescription
from ocsp.diagnosis.model.naming import Naming
from ocsp.diagnosis.testability.comparers import comparer_for
from ocsp.runtime.run import Run


def information(twin, report, inputs, sensors):
    """That which the reading and the diagnosis have in common, in bits."""
    joint, outcomes = [], Counter()
    for faults, diagnosis in zip(faults_of(report.diagnoses), report.diagnoses):
        states = twin.fitting(faults, inputs)
        readings = {tuple(state[signal] for signal in sensors) for state in states} or {None}
        joint += [(diagnosis.probability, 1 / len(readings), each) for each in readings]
    for chance, share, reading in joint:
        outcomes[reading] += chance * share
    return sum(p * share * math.log2(share / outcomes[reading]) for p, share, reading in joint)


def test_random_systems():
    useful = 0
    for rng in map(Random, range(70)):
        twin = Brute(rng)
        diagnoser = Diagnoser(twin.system, twin.observations)
        report = diagnoser.diagnose(None, minimal=rng.random() < 0.5)
        sensors = rng.choices(list(twin.domains)[2:], k=rng.randint(1, 3))
        fixed = {"i0": 1} if rng.random() < 0.3 else {}
        vectors = [{"i0": a, "i1": b} | fixed for a, b in product((0, 1), repeat=2)]
        most = max(information(twin, report, vector, sensors) for vector in vectors)
        stimulus = next_input(diagnoser, report, sensors=sensors, fixed=fixed)
        assert (stimulus is None) == (most < 1e-12)
        if stimulus:
            useful += 1
            assert stimulus.inputs in vectors
            assert (stimulus.gain, stimulus.optimal) == (pytest.approx(most), True)
            assert information(twin, report, stimulus.inputs, sensors) == pytest.approx(most)
    assert useful > 10


@pytest.mark.usefixtures("method")
def test_the_proof_that_two_diagnoses_can_be_told_apart():
    for rng in map(Random, range(20)):
        twin = Gates(rng)
        (inputs, others), description = inputs_and_others(twin), SystemDescription.of(twin.system)
        sensors, number = rng.sample(others, rng.randint(1, 2)), description.signals
        singles = [fault for faults in twin.states for fault in faults]
        pair = [dict(rng.sample(singles, rng.randint(1, 2))) for _ in range(2)]

        with closing(comparer_for(description, Run())) as comparer:
            faults = map(Naming(description).faults, pair)
            found = comparer.telling_apart(*faults, [number[s] for s in sensors], {0: 1})
        assert found is None or found[0] == 1
        for bits in product([1], *[(0, 1)] * len(inputs[1:])):
            runs = (twin.runs(dict(zip(inputs, bits)), faults) for faults in pair)
            first, second = ({tuple(map(run.get, sensors)) for run in each} for each in runs)
            if found is None:
                assert first == second
            elif found.items() <= dict(enumerate(bits)).items():
                assert first != second


def needle():
    """A fault shows at `out`. Only with all 40 inputs on does `rare` tell where it is."""
    inputs = [f"i{number}" for number in range(40)]
    system = System(inputs=["x", *inputs])
    system.gate("first", "buf", "x", "y")
    system.gate("second", "buf", "y", "out")
    system.gate("wide", "and", ["y", *inputs], "rare")
    return Diagnoser(system, [dict.fromkeys(inputs, 0) | {"x": 1, "out": 0, "rare": 0}])


def test_an_input_that_no_sampling_finds():
    stimulus = next_input(needle())
    assert all(stimulus.inputs[f"i{number}"] for number in range(40))
    assert (stimulus.gain, stimulus.optimal) == (pytest.approx(0.5), False)


def test_it_is_proven_that_no_input_helps():
    assert next_input(needle(), fixed={"i7": 0}) is None


def test_a_diagnosis_of_negligible_probability_can_still_be_told_apart():
    system = System(inputs=["x", "enable"])
    system.gate("likely", "buf", "x", "y")
    system.gate("unlikely", "and", ["y", "enable"], "out", probability=1e-30)
    diagnoser = Diagnoser(system, [{"x": 1, "enable": 1, "out": 0}])
    assert next_input(diagnoser).inputs["enable"] == 0


def test_following_the_advice_finds_the_fault():
    system, fault = read_system(POLYCELL), {"A1": "broken"}
    diagnoser = Diagnoser(system, [{"c": 1, "d": 1, "f": 0, "g": 1}])
    stimulus = next_input(diagnoser)
    diagnoser.observe(simulate(system, stimulus.inputs, fault, sensors=stimulus.sensors)[0])
    assert diagnoser.diagnose().diagnoses[0].faults == fault


def test_intermittent_faults_and_noise_are_weighed():
    system = System(inputs=["x", "y"])
    system.gate("often", "buf", "x", "a", intermittent=0.9)
    system.gate("seldom", "buf", "y", "b", intermittent=0.1, probability=0.05)
    system.gate("either", "or", ["a", "b"], "out", probability=0)
    system.error_rate("out", 1e-9)
    diagnoser = Diagnoser(system, [{"x": 0, "y": 0, "out": 1}])
    report = diagnoser.diagnose()

    def entropy(p):
        return -p * math.log2(p) - (1 - p) * math.log2(1 - p) if 0 < p < 1 else 0

    def gain(x, y):
        lows = [
            abs(1 - x - 0.9 * ("often" in d.faults)) * abs(1 - y - 0.1 * ("seldom" in d.faults))
            for d in report.diagnoses
        ]
        weighed = [(d.probability, low) for d, low in zip(report.diagnoses, lows)]
        return entropy(sum(p * low for p, low in weighed)) - sum(p * entropy(v) for p, v in weighed)

    stimulus = next_input(diagnoser, report)
    assert (stimulus.inputs, stimulus.optimal) == ({"x": 1, "y": 0}, True)
    assert stimulus.gain == pytest.approx(max(gain(x, y) for x in (0, 1) for y in (0, 1)), abs=1e-6)


def test_a_limit_is_not_taken_for_proof():
    with pytest.raises(LimitReached):
        next_input(Diagnoser(read_system(POLYCELL), [{"c": 1, "d": 1, "f": 0}], time_limit=0))


def test_bad_arguments():
    with pytest.raises(InputError, match="no sensor"):
        next_input(needle(), sensors=[])
    with pytest.raises(InputError, match="y is no input"):
        next_input(needle(), fixed={"y": 0})
