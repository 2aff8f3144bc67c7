"""Removing the variables and values of a network that an optimum does not depend on."""

from dataclasses import replace

import _ocsp_kernel as kernel
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.run import Run
from ocsp.runtime.settings import Settings
from ocsp.tables.building import ScaledNetwork
from ocsp.tables.views import NetworkView, monitor, switches

_DEGREE = 3
_CELLS = 20_000  # of the table that eliminating a variable leaves


def simplify(
    built: ScaledNetwork, bounds: Bounds, settings: Settings, run: Run
) -> tuple[kernel.Network, NetworkView]:
    """A smaller network with the same optimum, and its view of the bounds."""
    view = built.view(bounds.observed(None))  # what this proves says nothing of the search
    with monitor(view, run, "simplification") as link:
        simplified = kernel.simplify(built.network, switches(settings), _DEGREE, _CELLS, link)
    network, view = simplified.network, replace(view, lift=simplified.lift)
    if not network.sizes:
        view.offer(network.constant, [], "simplification")
    view.raise_floor(network.constant, "simplification")
    return network, replace(view, bounds=bounds)
