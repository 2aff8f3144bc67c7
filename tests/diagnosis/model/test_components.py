"""Modes, their priors, and gates."""

import math

import pytest

from ocsp.diagnosis import (
    Diagnoser,
    System,
)


def test_a_wide_parity_gate():
    inputs = [f"i{n}" for n in range(60)]
    system = System(inputs=inputs)
    system.gate("parity", "XNOR", inputs, "out")
    assert Diagnoser(system, [dict.fromkeys(inputs, 1) | {"out": 1}]).diagnose().healthy
    assert not Diagnoser(system, [dict.fromkeys(inputs, 1) | {"out": 0}]).diagnose().healthy


def test_costs_stand_in_for_probabilities():
    system = System(inputs=["a"])
    system.gate("first", "buf", "a", "b", cost=1)
    system.gate("second", "buf", "b", "c", cost=3)
    first, second = Diagnoser(system, [{"a": 0, "c": 1}]).diagnose().diagnoses
    assert (first.cost, second.cost) == (1, 3)
    assert first.probability / second.probability == pytest.approx(math.e**2)
