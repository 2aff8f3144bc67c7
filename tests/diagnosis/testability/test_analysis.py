"""Which faults are detected and told apart, against brute force."""

from random import Random

import pytest
from behaviours import any_twin, assert_agrees, inputs_and_others
from systems import POLYCELL

from ocsp.diagnosis import System, detectability, read_system


@pytest.mark.usefixtures("method")
def test_random_systems():
    for rng in map(Random, range(20)):
        twin = any_twin(rng)
        _, others = inputs_and_others(twin)
        sensors = [signal for signal in others if rng.random() < 0.4]
        assert_agrees(detectability(twin.system, sensors), twin)


def test_a_fault_that_one_input_in_a_trillion_shows():
    inputs = [f"i{number}" for number in range(40)]
    system = System(inputs=["x", *inputs])
    system.gate("rare", "buf", "x", "y")
    system.gate("inverse", "not", "x", "z")
    system.gate("redundant", "and", ["x", "z"], "never")
    system.gate("masked", "buf", "i0", "w")
    system.gate("shut", "and", ["w", "never"], "closed")
    system.gate("wide", "and", ["y", *inputs], "open")
    found = detectability(system)
    assert found.sensors == ("closed", "open")
    assert found.undetectable == (("masked", "broken"),)
    assert ("rare", "broken") in found.distinct


def test_a_netlist_is_read_at_its_outputs_even_if_they_feed_gates(write):
    path = write("a.bench", "INPUT(a)\nOUTPUT(x)\nx = NOT(a)\ny = NOT(x)\n")
    found = detectability(read_system(path))
    assert (found.sensors, found.undetectable) == (("x",), (("y", "broken"),))


def test_it_prints_as_a_table_with_names_escaped():
    system = System(inputs=["x"])
    system.gate("<b>", "not", "x", "y")
    system.gate("next", "not", "y", "z")
    found = detectability(system)
    assert repr(found) == "<Detectability of 2: 2 ambiguous>"
    assert "ambiguous  <b> broken, next broken" in str(found)
    assert "&lt;b&gt; broken" in found._repr_html_()


def test_a_limit_leaves_faults_undecided():
    found = detectability(read_system(POLYCELL), time_limit=0)
    assert (len(found.undecided), found.undetectable, found.stopped) == (5, (), "time limit")
