"""Local search, for an early solution to prune with."""

import _ocsp_kernel as kernel
from ocsp.tables.settings import Settings
from ocsp.tables.views import Subnetwork, monitor


def anneal(component: Subnetwork, settings: Settings, work: int) -> None:
    if settings.uses("annealing") and not component.closed:
        seed = 1 + settings.run.stats["annealing"]
        with monitor(component, settings.run, "annealing") as link:
            kernel.anneal(component.network, work, seed, link)
