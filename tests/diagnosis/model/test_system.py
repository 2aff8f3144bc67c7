"""Building, copying and pickling systems."""

import copy
import pickle

import pytest
from support import EXAMPLES

from ocsp.diagnosis import ComponentType, Diagnoser, Mode, System, read_observations, read_system

COPIERS = [copy.copy, copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))]


@pytest.mark.parametrize("copier", COPIERS)
@pytest.mark.parametrize("name", ["polycell", "feed"])
def test_everything_can_be_copied_after_use(copier, name):
    system = read_system(EXAMPLES / f"{name}.toml")
    rows = read_observations(EXAMPLES / f"{name}.csv", system)
    diagnoser = Diagnoser(system, rows)
    report, probe = diagnoser.diagnose(), diagnoser.next_probe()
    assert (copier(report), copier(probe)) == (report, probe)
    for again in (Diagnoser(copier(system), rows), copier(diagnoser)):
        assert again.diagnose(3).suspects == pytest.approx(diagnoser.diagnose(3).suspects)


@pytest.mark.parametrize("copier", COPIERS)
def test_a_copy_shares_nothing_that_changes(copier):
    system = read_system(EXAMPLES / "polycell.toml")
    diagnoser = Diagnoser(system, [{"c": 1, "d": 1, "f": 0, "g": 1}])
    other = copier(system)
    other.gate("N", "not", "f", "h")
    other.probe_cost("x", float("inf"))
    assert Diagnoser(other, [{"f": 0, "h": 0}]).diagnose().suspects == {"N": 1}
    assert ("N" in system.components, "h" in system.signals) == (False, False)
    assert diagnoser.next_probe().signal == "x"


@pytest.mark.parametrize("copier", COPIERS)
def test_a_lambda_does_not_keep_a_system_from_travelling(copier):
    modes = [Mode("ok", predicate=lambda i, o: o == 2 * i), Mode("off", cost=1)]
    double = ComponentType("double", inputs={"i": range(3)}, outputs={"o": range(5)}, modes=modes)
    system = System(inputs=["a"])
    system.add("d", double, "a", "b")
    assert Diagnoser(copier(copier(system)), [{"a": 2}]).predict({}) == {"a": 2, "b": 4}
