"""Local search, for an early solution to prune with."""

import _ocsp_kernel as kernel
from ocsp.runtime.run import Run
from ocsp.runtime.settings import Settings
from ocsp.tables.views import Subnetwork, monitor


def anneal(component: Subnetwork, settings: Settings, run: Run, work: int) -> None:
    if settings.uses("annealing") and not component.closed:
        seed = 1 + run.stats["annealing"]
        with monitor(component, run, "annealing") as link:
            kernel.anneal(component.network, work, seed, link)
