"""Inside diagnosis too, imports point one way, and the checker stands apart from the search."""

import pytest
from support import ROOT, imports

PACKAGE = ROOT / "ocsp" / "diagnosis"
MAY_IMPORT = {
    "model": {"problems"},  # within System.to_problem, and nowhere else
    "simulation": {"model"},
    "checker": {"model", "simulation"},
    "io": {"model"},
    "limits": set(),
    "problems": {"model", "io"},
    "spectra": {"model", "io", "limits"},
    "compile": {"model"},
    "search": {"model", "compile"},
    "diagnoser": {"model", "checker", "io", "limits", "search"},
    "cases": {"model", "io", "diagnoser"},
    "testability": {"model", "io", "limits", "compile", "search", "diagnoser"},
    "tracking": {"model", "checker", "io", "limits", "compile", "diagnoser", "cases"},
    "plot": {"model", "diagnoser"},
}


def imported(part):
    """The names that a part takes from ocsp, split at their dots."""
    paths = [*PACKAGE.glob(f"{part}.py"), *PACKAGE.glob(f"{part}/*.py")]
    return [name.split(".") for path in paths for name in imports(path) if name.startswith("ocsp")]


@pytest.mark.parametrize("part", MAY_IMPORT)
def test_a_part_imports_only_what_it_may(part):
    assert {name[2] for name in imported(part) if name[1] == "diagnosis"} <= {
        part,
        *MAY_IMPORT[part],
    }


@pytest.mark.parametrize("part", ["model", "simulation", "checker"])
def test_the_checker_rests_on_models_alone(part):
    assert {name[1] for name in imported(part)} <= {"model", "diagnosis"}


def test_only_to_problem_looks_up_from_the_model():
    paths = PACKAGE.glob("model/*.py")
    users = [p.name for p in paths if any("diagnosis.problems" in name for name in imports(p))]
    assert users == ["system.py"]


def test_every_module_is_a_part():
    assert {path.stem for path in PACKAGE.glob("[a-z]*")} == set(MAY_IMPORT)
