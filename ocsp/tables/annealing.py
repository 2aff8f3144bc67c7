"""Local search, for an early solution to prune with."""

import _ocsp_kernel as kernel
from ocsp.tables.settings import Settings
from ocsp.tables.views import Part, monitor


def anneal(part: Part, settings: Settings, work: int) -> None:
    if settings.uses("annealing") and not part.closed:
        seed = 1 + settings.run.stats["annealing"]
        with monitor(part, settings.run, "annealing") as link:
            kernel.anneal(part.network, work, seed, link)
