"""The checker passes exactly the diagnoses, whatever the search claims."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from support import EXAMPLES
from systems import Brute
from twin import randoms

from ocsp.diagnosis import Diagnoser, System, read_observations, read_system
from ocsp.diagnosis.checker import DiagnosisChecker
from ocsp.diagnosis.compile import encoding
from ocsp.diagnosis.model.gates import Gate
from ocsp.diagnosis.search.evidence import ConsistencyTester


def passes(checker, faults, witnesses):
    try:
        checker.require(faults, witnesses)
    except AssertionError:
        return False
    return True


@given(randoms)
def test_only_diagnoses_pass_and_only_with_true_witnesses(rng):
    brute = Brute(rng)
    evidence = Diagnoser(brute.system, brute.stated)._evidence
    checker = DiagnosisChecker(evidence.description, evidence.observations)
    types = {name: component.type for name, component in brute.system.components.items()}
    assignments = list(product(*(range(len(kind.modes)) for kind in types.values())))
    for modes in rng.sample(assignments, min(8, len(assignments))):
        faults = tuple((component, mode) for component, mode in enumerate(modes) if mode)
        named = frozenset((c, types[c].modes[mode]) for c, mode in zip(types, modes) if mode)
        fitting = [brute.fitting(named, row) for row in brute.observations]
        # Where there is no witness, offer one that fails only the components or only the readings.
        guess = {signal: rng.choice(labels) for signal, labels in brute.domains.items()}
        states = [
            rng.choice(fits or [guess | row, *brute.states[named][:1]])
            for fits, row in zip(fitting, brute.observations)
        ]
        values = [
            [brute.domains[s].index(state[s]) for s in brute.system.signals] for state in states
        ]
        assert passes(checker, faults, np.array(values).__getitem__) == all(fitting)


def test_simulation_needs_no_witness_where_the_inputs_are_read():
    system = System(inputs=["a", "b"])
    system.gate("last", "xor", ["x", "y"], "z")
    system.gate("left", "not", "a", "x")
    system.gate("right", "nand", ["a", "b"], "y", stuck_at=0.1)
    rows = [{"a": 1, "b": 1, "x": 1, "y": 1, "z": 0}, {"a": 0, "b": 1, "x": 0, "z": 1}]
    evidence = Diagnoser(system, rows)._evidence
    checker = DiagnosisChecker(evidence.description, evidence.observations)
    verdicts = [passes(checker, ((1, 1), (2, mode)), lambda _: None) for mode in (1, 2, 3)]
    assert verdicts == [False, True, True]  # stuck at 0, stuck at 1, broken


def ask_eagerly(diagnoser):
    diagnoser.diagnose(None)


def ask_lazily(diagnoser):
    list(diagnoser.diagnoses(minimal=False))


@pytest.mark.parametrize("ask", [ask_eagerly, ask_lazily])
@pytest.mark.parametrize("name", ["polycell", "feed"])
@pytest.mark.parametrize(
    ("owner", "part", "broken", "copies"),
    [
        (encoding, "_instantiate", lambda *_: None, 1),
        (encoding.SystemEncoding, "readings", lambda *_: [], 1),
        (ConsistencyTester, "refuter", lambda *_: None, 2),
    ],
    ids=["no behaviour", "no readings", "no refutation"],
)
def test_a_planted_fault_is_an_internal_error(monkeypatch, ask, name, owner, part, broken, copies):
    system = read_system(EXAMPLES / f"{name}.toml")
    rows = read_observations(EXAMPLES / f"{name}.csv", system)
    monkeypatch.setattr(owner, part, broken)
    with pytest.raises(AssertionError, match="internal error: a diagnosis does not explain"):
        ask(Diagnoser(system, rows * copies))


def test_the_checker_does_not_rely_on_the_clauses_of_a_gate(monkeypatch):
    monkeypatch.setattr(Gate, "_behaviour", lambda self, mode, ports: ports[0] == ports[-1])
    system = System(inputs=["a"])
    system.gate("g", "not", "a", "b")
    with pytest.raises(AssertionError, match="internal error"):
        Diagnoser(system, [{"a": 1, "b": 1}]).diagnose()


def test_a_verdict_on_a_wide_gate_is_not_taken_for_the_next():
    inputs = [f"i{number}" for number in range(70)]
    system = System(inputs=inputs)
    system.gate("g", "xor", inputs, "out")
    checker = DiagnosisChecker(Diagnoser(system)._description, [{}])
    rows = [[1] * 70 + [0], [1] * 71, [0] * 71, [2] * 70 + [0]]
    verdicts = [passes(checker, (), np.array([row]).__getitem__) for row in rows]
    assert verdicts == [True, False, True, False]
