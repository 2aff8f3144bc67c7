"""Implied values and the next measurement against brute force."""

import math

import pytest
from hypothesis import given
from systems import Brute, retyped
from twin import randoms

from ocsp.diagnosis import (
    Diagnoser,
)


@given(randoms)
def test_predictions_and_the_choice_of_probe(rng):
    brute = Brute(rng)
    diagnoser = Diagnoser(brute.system, brute.stated)
    report = diagnoser.diagnose(
        retyped(rng, 6), minimal=retyped(rng, rng.random() < 0.5), ties=True
    )
    weighed = [*report.diagnoses, *(report.group or ()), *report._runners_up]
    counted = {frozenset(d.faults.items()): d for d in weighed}
    possible = []
    for faults, diagnosis in counted.items():
        states = brute.fitting(faults, brute.observations[-1])
        possible.append({signal: {state[signal] for state in states} for signal in brute.domains})
        implied = {s: next(iter(values)) for s, values in possible[-1].items() if len(values) == 1}
        assert diagnoser.predict(diagnosis) == implied

    def entropy(weights):
        return -sum(w / sum(weights) * math.log2(w / sum(weights)) for w in weights if w)

    def gain(signal):
        chances = [diagnosis.probability for diagnosis in counted.values()]
        after = 0
        for label in brute.domains[signal]:
            joint = [
                p * (label in can[signal]) / len(can[signal]) for p, can in zip(chances, possible)
            ]
            after += sum(joint) * entropy(joint)
        return entropy(chances) - after

    costs = {signal: rng.choice([1, 2, 5, math.inf]) for signal in brute.domains}
    best = max(gain(signal) / costs[signal] for signal in brute.domains)
    probe = diagnoser.next_probe(report, costs=brute.retype(**costs))
    if best < 1e-12:
        assert probe is None
    else:
        assert probe.gain == pytest.approx(gain(probe.signal))
        assert probe.gain / probe.cost == pytest.approx(best)
