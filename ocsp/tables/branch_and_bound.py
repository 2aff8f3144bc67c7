"""`bb`: best-first branch and bound under EDAC, after virtual arc consistency where that pays."""

from collections.abc import Callable, Iterator
from functools import partial

import _ocsp_kernel as kernel
from ocsp.runtime.run import Run
from ocsp.tables.annealing import anneal
from ocsp.tables.settings import Settings
from ocsp.tables.views import Subnetwork, View, monitor

_FIRST_WORK = 3_000_000
_FIRST_WORK_PER_CELL = 20
_LONGEST_TURN = 500_000_000
_ANNEALING_SHARE = 8  # one part in so many
# Shifted costs are kept if they close this share of the gap that search has left. Else the
# fractions spread over the tables slow propagation down for nothing.
_WORTHWHILE = 0.1
_FINEST_GRAIN = 1 << 12
_STALLED = 0.02  # of the gap, in four sweeps


class BranchAndBound:
    """The frontier of one network, and a searcher for each thread that works on it."""

    def __init__(self, network: kernel.Network, grain: int, settings: Settings) -> None:
        self.network, self.grain, self._settings = network, grain, settings
        self._frontier = kernel.Frontier(settings.capacity / 2)
        self._searchers: dict[int, kernel.BranchAndBound] = {}

    def work(
        self, view: View, run: Run, work: int, listen: Callable[[int, list[int]], int] | None = None
    ) -> int:
        """Returns the work done, which is less if the frontier has nothing to give."""
        searcher = self._searchers.get(id(run))
        if searcher is None:
            techniques = self._settings.techniques
            searcher = kernel.BranchAndBound(self.network, self.grain, self._frontier, techniques)
            self._searchers[id(run)] = searcher
        if isinstance(view, Subnetwork) and view.best is not None:
            searcher.guide(view.best)
        before = searcher.nodes
        try:
            with monitor(view, run, "bb") as link:
                searcher.run(link, work, listen)
        finally:
            run.stats["nodes"] += searcher.nodes - before
        return link.work


def branch_and_bound(component: Subnetwork, settings: Settings) -> Iterator[int]:
    """Works in turns of growing length, and yields the work of each."""
    for search, work, is_final in _turns(component, settings):
        if is_final:
            settings.crew.job = partial(search.work, component)
        yield work


def prepare(component: Subnetwork, settings: Settings) -> tuple[kernel.Network, int]:
    """The network that the search settles on, and the factor in its costs."""
    settled = (search for search, _, is_final in _turns(component, settings) if is_final)
    search = next(settled, None)
    return (search.network, search.grain) if search else (component.network, 1)


def _turns(component: Subnetwork, settings: Settings) -> Iterator[tuple[BranchAndBound, int, bool]]:
    """Cheap means come first. Each turn gives the search, its work, and whether it will stay."""
    network, run = component.network, settings.run
    search = BranchAndBound(network, 1, settings)
    work = _FIRST_WORK + _FIRST_WORK_PER_CELL * network.cells
    yield search, search.work(component, run, work), False
    anneal(component, settings, work // 2)
    if settings.uses("symmetry") and not component.closed:
        with monitor(component, run, "bb") as link:
            pairs, ordered = network.without_symmetries(link)
        search = BranchAndBound(ordered, 1, settings) if pairs else search
    vac = (
        kernel.VirtualArcConsistency(network) if settings.uses("virtual_arc_consistency") else None
    )
    while not component.closed:
        work = min(2 * work, _LONGEST_TURN)
        if vac:
            with monitor(component, run, "bb") as link:
                is_rising = vac.ascend(link, 2 * work, _STALLED)
            if not is_rising:
                search, vac = _shifted(vac, component, settings) or search, None
        yield search, search.work(component, run, work // 2 if vac else work), not vac
        anneal(component, settings, work // _ANNEALING_SHARE)


def _shifted(
    vac: kernel.VirtualArcConsistency, component: Subnetwork, settings: Settings
) -> BranchAndBound | None:
    """A new search on the shifted costs, if their bound is much better than the floor."""
    floor, ceiling = component.floor, component.ceiling
    if component.closed or vac.bound - floor < _WORTHWHILE * (ceiling - floor):
        return None
    grain = max(1, min(_FINEST_GRAIN, kernel.LARGEST // 64 // ceiling))
    return BranchAndBound(vac.shifted(grain), grain, settings)
