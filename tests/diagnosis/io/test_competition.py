"""The Diagnostic Competition's catalogs and scenarios."""

import re

import pytest

import ocsp
from ocsp.diagnosis import Diagnoser, read_observations, read_system

TYPES = {"a": "port", "b": "port", "y": "port", "z": "probe", "g": "nand2", "h": "inverter"}
PINS = {"g.i1": "a", "g.i2": "b", "g.o": "z", "h.i1": "z", "h.o": "y"}
CATALOG = "\n".join(
    [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<systemCatalog xmlns="urn:org:dx-competition:system"><systems><system><components>',
        *(
            f"<component><name>{name}</name><componentType>{type}</componentType></component>"
            for name, type in (TYPES | dict.fromkeys(PINS, "wire")).items()
        ),
        "</components><connections>",
        *(f"<connection><c1>{pin}</c1><c2>{to}</c2></connection>" for pin, to in PINS.items()),
        "</connections></system></systems></systemCatalog>",
    ]
)
SCENARIO = """sensors @0 { a = true, b = true, y = true };
faultInjection @5000 isInjection = true, fault = { g = faulty }, parameters = {};
sensors @6000 { a = true, b = true,
                y = false };
ambiguityGroup @7000 size = 2, minCardinality = 1, diagnoses = { { g }, { h } };
normalizationFactor = 0.5;
"""


@pytest.fixture
def system(write):
    return read_system(write("and.xml", CATALOG))


@pytest.mark.parametrize("suffixes", [(".xml", ".scn"), ("", ".txt")])
def test_a_scenario_is_diagnosed(write, suffixes):
    system = read_system(write(f"and{suffixes[0]}", "\n" + CATALOG))
    rows = read_observations(write(f"case{suffixes[1]}", SCENARIO), system)
    assert rows == [{"a": 1, "b": 1, "y": 0}]
    assert Diagnoser(system, rows).diagnose().suspects == {"g": 0.5, "h": 0.5}


def test_without_an_injection_all_readings_count(write, system):
    rows = read_observations(write("a.scn", re.sub("faultInj.*", "", SCENARIO)), system)
    assert [row["y"] for row in rows] == [1, 0]


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("nand2", "nand3", 7, "g is of type nand3, but has 2 inputs"),
        ("nand2", "Relay", 7, "'Relay' is no gate"),
        ("<c2>b<", "<c2>bb<", 16, "unknown component 'bb'"),
        ("<c1>g.i2", "<c1>g.i1", 16, "g.i1 is connected twice"),
        ("<c1>g.i2", "<c1>a", 16, "joins a gate's pin"),
        ("<c2>y<", "<c2>z<", 8, "doubly driven"),
        ("<name>a</name>", "", 3, "needs one <name>"),
        ("</connections>", "", 20, "not valid XML: mismatched tag"),
        ("systemCatalog", "graphml", 2, "XML of <graphml>"),
        ("?>", '?><!DOCTYPE s [<!ENTITY e "text">]>', 1, "entities are not read"),
        ("<systems>", "<a>" * 100, 2, "nested more than 32 deep"),
    ],
)
def test_errors_in_a_catalog(write, old, new, line, cause):
    with pytest.raises(ocsp.FormatError, match=cause) as caught:
        read_system(write("a.xml", CATALOG.replace(old, new)))
    assert caught.value.line == line


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("y = false", "y = 7", 3, "'7' is not a value of y"),
        ("y = false", "y", 3, "name = value"),
        ("y = false", "yy = false", 3, "refuses .* 'yy'"),
        ("{};", "{}", 2, "expected one message"),
        ("sensors @6", "sensor @6", 3, "unknown message 'sensor'"),
        (SCENARIO, "", None, "no `sensors` message"),
    ],
)
def test_errors_in_a_scenario(write, system, old, new, line, cause):
    with pytest.raises(ocsp.FormatError, match=cause) as caught:
        read_observations(write("a.scn", SCENARIO.replace(old, new)), system, strict=True)
    assert caught.value.line == line


def test_a_published_ambiguity_group(data):
    system = read_system(data / "dxc26/74182.xml.xz")
    path = data / "dxc26/74182/74182.000.scn"
    groups = re.findall(r"\{ (gate[^{}=]*) \}", path.read_text())
    report = Diagnoser(system, read_observations(path, system)).diagnose(None, fewest=True)
    assert {frozenset(d.faults) for d in report.diagnoses} == {
        frozenset(group.split(", ")) for group in groups
    }
