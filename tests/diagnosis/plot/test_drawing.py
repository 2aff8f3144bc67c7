"""Pictures of systems."""

import re

import pytest
from systems import POLYCELL

import ocsp
from ocsp.diagnosis import (
    Diagnoser,
    Probe,
    plot,
    read_system,
)


def test_plots_keep_names_as_text_and_cut_large_systems_down(tmp_path, write):
    chain = "".join(f"$n_{n + 1}^$ = NOT($n_{n}^$)\n" for n in range(100))
    system = read_system(write("chain.bench", f"INPUT($n_0^$)\n{chain}"))
    diagnoser = Diagnoser(system, [{"$n_50^$": 0, "$n_51^$": 0}])
    plot(diagnoser, diagnoser.diagnose(), tmp_path / "chain.svg")
    picture = (tmp_path / "chain.svg").read_text()
    assert "chain: 3 of 100 components" in picture
    assert "$n_51^$ = 0" in picture
    with pytest.raises(ocsp.InputError, match="must end in"):
        plot(diagnoser, diagnoser.diagnose(), tmp_path / "chain.txt")


def test_misfits_and_the_probe_are_marked(tmp_path):
    rows = [{"c": 1, "d": 1, "f": 0, "g": 1}, {"c": 1, "d": 1, "g": 1}]
    diagnoser, path = Diagnoser(read_system(POLYCELL), rows), tmp_path / "polycell.svg"
    plot(diagnoser, report := diagnoser.diagnose(), path)
    texts = re.findall(r"<!-- (.*) -->", path.read_text())
    assert texts[texts.index("f = 0") + 1] == "expected 1"
    assert sum(text.startswith("expected") for text in texts) == 1
    assert {"polycell: observation 1 of 2", "measure next"} <= set(texts)
    plot(diagnoser, report, path, probe=Probe("z", 1, 1, {}))
    assert "z = ?" in path.read_text()
    plot(diagnoser, report, path, probe=False)
    assert "= ?" not in path.read_text()
