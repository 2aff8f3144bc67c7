"""Imports point one way, and never to a peer solver."""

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
