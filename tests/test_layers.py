"""Imports point one way, and never to a peer solver. Other rules for all of the source."""

import re

import pytest
from support import ROOT, imports

LAYERS = [
    "model",
    "runtime",
    "transform",
    "encodings",
    "formats",
    "figures",
    "sat",
    "astar",
    "tables",
    "intervals",
    "linear",
    "local",
    "solving",
    "cpmpy",
    "minizinc",
    "preferences",
    "diagnosis",
    "experiments",
    "cluster",
    "cli",
]
PEERS = ("pytoulbar2", "hermax", "ortools", "pysat.examples")
PACKAGE = ROOT / "ocsp"


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_from_below(layer):
    allowed = {*LAYERS[: LAYERS.index(layer) + 1], "__version__"}
    for path in [*PACKAGE.glob(f"{layer}.py"), *PACKAGE.glob(f"{layer}/**/*.py")]:
        for name in imports(path):
            top, *below = name.split(".")
            assert top != "ocsp" or below[0] in allowed, f"{path} imports {name}"
            assert top != "pysat" or layer == "sat", f"{path} imports {name}"
            assert not name.startswith(PEERS), f"{path} imports {name}"


def test_every_module_has_a_layer():
    assert {path.stem for path in PACKAGE.glob("[a-z]*") if path.name != "py.typed"} == set(LAYERS)


def test_a_group_that_repeats_possessively_is_atomic():
    """Before Python 3.11.5, a failed turn of any other group is not taken back in full."""
    for path in PACKAGE.glob("**/*.py"):
        for line in path.read_text().splitlines():
            bare = re.sub(r"\\.|\[(?:\\.|[^\]])*\]", "x", line)
            while group := re.search(r"\((\?>)?[^()]*\)([*+?]\+)?", bare):
                assert group[1] or not group[2], f"{path}: {line}"
                bare = bare.replace(group[0], "x")
