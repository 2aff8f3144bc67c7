"""Priors and costs, and the modes that never occur."""

from decimal import Decimal
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import ocsp
from ocsp.diagnosis import ComponentType, Diagnoser, Mode, System, read_system

OK = Mode("ok", clauses=["o = i"])
ZEROS = [0, 0.0, -0.0, np.float32(0), np.int8(0), Decimal("0.00"), Fraction(0)]


def wire(*modes):
    system = System(inputs=["a"])
    kind = ComponentType("wire", inputs={"i": (0, 1)}, outputs={"o": (0, 1)}, modes=modes)
    system.add("w", kind, "a", "b")
    return system


@pytest.mark.parametrize("zero", ZEROS, ids=repr)
@pytest.mark.parametrize("cost", [None, 1])
@pytest.mark.parametrize("odds", [{"cost": 3}, {"probability": 0.1}])
def test_a_mode_of_probability_zero_changes_nothing(zero, cost, odds):
    low = Mode("low", clauses=["o = 0"], **odds)
    plain, padded = wire(OK, low), wire(OK, Mode("never", probability=zero, cost=cost), low)
    orders = ["probability", "cost", "cardinality"]
    for by, minimal, a in product(orders, (True, False), (0, 1)):
        one, other = (Diagnoser(system, [{"a": a, "b": 1 - a}]) for system in (plain, padded))
        found = other.diagnose(None, by=by, minimal=minimal).diagnoses
        assert found == one.diagnose(None, by=by, minimal=minimal).diagnoses
        assert [diagnosis.faults for diagnosis in found] == [{"w": "low"}] * a
        assert list(other.conflicts()) == [("w",) * a]


def test_files_and_their_options_have_no_impossible_modes(write):
    model = """inputs = ["a"]
        components.w = { type = "t", inputs = "a", output = "b" }
        [types.t]
        inputs.i = "boolean"
        outputs.o = "boolean"
        modes.ok.clauses = ["o = i"]
        modes.never = { probability = 0.0, cost = 1 }
        modes.rare.cost = 2"""
    netlist = write("a.bench", "INPUT(a)\nb = BUF(a)\n")
    for system, faults in [
        (read_system(write("a.toml", model)), [{"w": "rare"}]),
        (read_system(netlist, probability=0, stuck_at=0.1), [{"b": "stuck_at_1"}]),
        (read_system(netlist, stuck_at=0), [{"b": "broken"}]),
        (read_system(netlist, probability=0), []),
    ]:
        found = Diagnoser(system, [{"a": 0, "b": 1}]).diagnoses(by="cost", minimal=False)
        assert [diagnosis.faults for diagnosis in found] == faults


@pytest.mark.parametrize(
    ("healthy", "faults"),
    [
        (0, [{"cost": 1}]),
        (0, [{"probability": 0.9999999}]),
        (None, [{"probability": 1 / 3}] * 3),
        (None, [{"probability": p} for p in (0.01, 0.29, 0.7)]),
        (None, [{"probability": p} for p in (Decimal("0.5"), Fraction(1, 2))]),
    ],
)
def test_health_must_be_possible(healthy, faults):
    modes = [Mode(f"f{number}", **odds) for number, odds in enumerate(faults)]
    with pytest.raises(ocsp.InputError, match="health"):
        wire(Mode("ok", probability=healthy), *modes)


def test_costs_of_any_kind_add_up_exactly():
    system = System(inputs=["a"])
    for name, cost in zip("xyz", (0.1, Decimal("0.2"), Fraction(7, 10))):
        system.gate(name, "buf", "a", name, cost=cost)
    (diagnosis,) = Diagnoser(system, [{"a": 0, "x": 1, "y": 1, "z": 1}]).diagnoses(by="cost")
    assert repr(diagnosis.cost) == "1"
