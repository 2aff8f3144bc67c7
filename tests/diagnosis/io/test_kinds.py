"""A file of the wrong kind is named as such."""

import gzip

import pytest
from systems import POLYCELL

import ocsp
from ocsp.diagnosis import read_observations, read_system

VERILOG = "// top\n/* two\nlines */ module top (a, y);\ninput a;\nendmodule\n"


def observations(path):
    return read_observations(path, read_system(POLYCELL))


@pytest.mark.parametrize("reader", [read_system, observations])
@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("top.vhd", "entity top is", "VHDL"),
        ("log.csv", '[\n {"c": 1, "d": 0}\n]', "JSON"),
        ("log.json", '[["c", "d", "f"],\n[1, 1, 0]]', "JSON"),
        ("log.csv", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0\0", "Excel"),
        ("log.xls", b"\1\2\0\0", "Excel"),
        ("a.wcsp", "a 1 2 0 9\n2\n", "ocsp solve"),
        ("a.cnf", "c a comment\np cnf 1 1\n1 0\n", "ocsp solve"),
    ],
)
def test_other_formats(write, reader, name, content, kind):
    with pytest.raises(ocsp.FormatError, match=f"this is .*{kind}.* are read from"):
        reader(write(name, content))


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("top.v", "wire a;", "Verilog"),
        ("top.txt", VERILOG, "Verilog"),
        ("TOP.V.gz", gzip.compress(VERILOG.encode(), mtime=0), "Verilog"),
        ("top", "# by abc\n.model top\n.inputs c d\n1 1\n", "BLIF"),
        ("top.xml", "<system/>", "XML"),
    ],
)
def test_a_netlist_is_no_log(write, name, content, kind):
    with pytest.raises(ocsp.FormatError, match=f"this is .*{kind}.* are read from"):
        observations(write(name, content))


def test_swapped_arguments():
    with pytest.raises(ocsp.FormatError, match="this is a table of observations"):
        read_system(POLYCELL.with_suffix(".csv"))
    for suffix, kind in ((".toml", "TOML model"), (".bench", "netlist")):
        with pytest.raises(ocsp.FormatError, match=f"this is a {kind}"):
            observations(POLYCELL.with_suffix(suffix))


def test_a_misleading_suffix_does_no_harm(write):
    assert observations(write("instrument.xls", "c\td\n1\t0\n")) == [{"c": 1, "d": 0}]
