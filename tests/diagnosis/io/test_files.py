"""Netlists and model files."""

import pytest

import ocsp
from ocsp.diagnosis import (
    Diagnoser,
    read_observations,
    read_system,
)


def test_netlist_quirks_and_numeric_names(write):
    text = "# c\nINPUT(1)\t#... in\nOUTPUT(1)\nOUTPUT(3)\n3 = buff(2) # late\n2\t=\tnand(1, 1)\n"
    system = read_system(write("no-suffix", text))
    rows = read_observations(write("a.csv", "1,3\n1,1\n"), system)
    assert Diagnoser(system, rows).diagnose().suspects == {"2": 0.5, "3": 0.5}
    with pytest.raises(ocsp.FormatError, match="no column names a signal: found '7'"):
        read_observations(write("b.csv", "7,8\n1,1\n1,0\n"), system)


def test_an_output_that_nothing_sets_or_reads_is_a_warning(write):
    with pytest.warns(ocsp.FormatWarning, match="'z' is undriven"):
        system = read_system(write("a.bench", "INPUT(a)\nOUTPUT(z)\nb = NOT(a)\n"))
    assert Diagnoser(system, [{"z": 1}]).diagnose().healthy


GATE = 'inputs = ["a"]\n[components]\ng = { type = "not", inputs = ["a"], output = "b" }\n'


@pytest.mark.parametrize(
    ("name", "text", "line", "cause"),
    [
        ("a.bench", "INPUT(a)\nb = MAJ(a)\n", 2, "unsupported gate 'MAJ'"),
        ("a.bench", "INPUT(a)\n\nb = AND(a, c)\n", 3, "'c' is undriven"),
        ("a.bench", "INPUT(a)\nb = NOT(a)\nb = BUF(a)\n", 3, "doubly driven"),
        ("a.bench", "INPUT(a)\nb = NOT(a\n", 2, "expected INPUT"),
        ("a.toml", "inputs = [\n\n=", 3, "not valid TOML"),
        ("a.toml", "format = 2", None, "later version"),
        ("a.toml", GATE.replace("components", "component"), None, "did you mean 'components'"),
        ("a.toml", GATE.replace('"not"', '"nott"'), 3, "did you mean 'not'"),
        ("a.toml", GATE.replace('inputs = ["a"]\n', "\n"), 3, "'a' is undriven"),
        ("a.toml", GATE + "[probes]\nb = -1\n", 5, "must be positive"),
        (
            "a.toml",
            "\n[types.t.modes]\nok.probability = 0.5\nf.probability = 0.1",
            2,
            "add up to 0.6",
        ),
        ("a.toml", "[types.t.modes]\nok = {}\nf = { prob = 0.1 }", 3, "did you mean 'probability'"),
    ],
)
def test_model_errors(write, name, text, line, cause):
    with pytest.raises(ocsp.FormatError, match=cause) as caught:
        read_system(write(name, text))
    assert caught.value.line == line


def test_the_published_netlists_load(data):
    sizes = {p.stem: len(read_system(p).components) for p in data.glob("circuits/*.bench")}
    assert (sizes["c17"], sizes["c432"], sizes["c7552"]) == (6, 160, 3512)
