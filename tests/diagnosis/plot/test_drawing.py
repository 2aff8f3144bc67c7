"""Pictures of systems."""

import pytest

import ocsp
from ocsp.diagnosis import (
    Diagnoser,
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
