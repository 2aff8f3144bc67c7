"""The sanitizer build asserts the kernel's invariants. These tests break one from outside."""

import numpy as np
import pytest

import _ocsp_kernel as kernel

pytestmark = pytest.mark.skipif(not kernel.ASSERTIONS, reason="this build has no assertions")


def pair(costs):
    network = kernel.Network([2, 2])
    network.add_dense(costs, np.arange(4, dtype=np.int32), [[0, 1]])
    return network


@pytest.fixture
def monitor():
    return kernel.Monitor(100, lambda *_: 100)


def test_a_negative_cost(monitor):
    with pytest.raises(RuntimeError, match=r"assertion failed: .*is_cost"):
        kernel.simplify(pair([0, 1, 2, -3]), kernel.Techniques(), 0, 0, monitor)


def test_a_decomposition_of_another_graph(monitor):
    without_edges = kernel.min_fill([2, 2], [], 100, 0, monitor)
    with pytest.raises(RuntimeError, match=r"assertion failed: share_a_cluster\(scope\)"):
        kernel.cte(pair([0, 1, 2, 3]), without_edges, monitor)
