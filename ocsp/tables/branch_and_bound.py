"""`bb`: best-first branch and bound under EDAC, after virtual arc consistency where that pays."""

import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

import _ocsp_kernel as kernel
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.engine import Node, View
from ocsp.runtime.run import Run
from ocsp.runtime.settings import Settings
from ocsp.tables.annealing import anneal
from ocsp.tables.views import NetworkView, Subnetwork, monitor, switches

_FIRST_WORK = 3_000_000
_FIRST_WORK_PER_CELL = 20
_LONGEST_TURN = 500_000_000
_ANNEALING_SHARE = 8  # one part in so many
# Shifted costs are kept if they close this share of the gap that search has left. Else the
# fractions spread over the tables slow propagation down for nothing.
_WORTHWHILE = 0.1
_FINEST_GRAIN = 1 << 12
_STALLED = 0.02  # of the gap, in four sweeps


class HybridSearch:
    """Hybrid best-first search (Allouche and others, 2015) of one network.

    It has one frontier, and a searcher for each thread that works on it.
    """

    def __init__(self, network: kernel.Network, grain: int, settings: Settings) -> None:
        self.network, self.grain, self._settings = network, grain, settings
        self.frontier = kernel.Frontier(settings.capacity / 2)
        self._searchers: dict[int, kernel.BranchAndBound] = {}

    def work(
        self,
        view: View,
        run: Run,
        work: int,
        guide: Sequence[int] | None = None,
        listen: Callable[[int, list[int]], int] | None = None,
    ) -> int:
        """Returns the work done, which is less if the frontier has nothing to give."""
        searcher = self._searchers.get(threading.get_ident())
        if searcher is None:
            techniques = switches(self._settings)
            searcher = kernel.BranchAndBound(self.network, self.grain, self.frontier, techniques)
            self._searchers[threading.get_ident()] = searcher
        if (guide := view.best if isinstance(view, Subnetwork) else guide) is not None:
            searcher.guide(guide)
        before = searcher.nodes
        try:
            with monitor(view, run, "bb") as link:
                searcher.run(link, work, listen)
        finally:
            run.stats["nodes"] += searcher.nodes - before
        return link.work


@dataclass
class TableExplorer:
    """The same search on a worker. What is left is its frontier, so no work is done twice."""

    network: kernel.Network
    grain: int
    settings: Settings
    _kept: dict[int, tuple[HybridSearch, int]] = field(default_factory=dict)  # by thread
    name = "bb"
    shortest_task = 20_000_000

    def explore(
        self,
        nodes: Sequence[Node],
        guide: Sequence[int] | None,
        bounds: Bounds,
        run: Run,
        work: int,
    ) -> list[Node]:
        # A failure drops the search, whose state may then be anything.
        search, ceiling = self._kept.pop(threading.get_ident(), (None, -1))
        if not search or bounds.ceiling > ceiling:  # it pruned by a solution that was lost
            search = HybridSearch(self.network, self.grain, self.settings)
        grain = self.grain
        search.frontier.assign([(bound * grain - grain + 1, path) for bound, path in nodes])
        search.work(NetworkView(bounds, 0, bounds.ceiling), run, work, guide)
        self._kept[threading.get_ident()] = search, bounds.ceiling
        left = [] if bounds.closed else search.frontier.drain()
        return [(-(-bound // grain), path) for bound, path in left]


def branch_and_bound(component: Subnetwork, settings: Settings, run: Run) -> Iterator[int]:
    """Works in turns of growing length, and yields the work of each."""
    for search, work, is_final in _turns(component, settings, run):
        if is_final:
            component.assistance = partial(search.work, component)
        yield work


def prepare(component: Subnetwork, settings: Settings, run: Run) -> tuple[kernel.Network, int]:
    """The network that the search settles on, and the factor in its costs."""
    settled = (search for search, _, is_final in _turns(component, settings, run) if is_final)
    search = next(settled, None)
    return (search.network, search.grain) if search else (component.network, 1)


def _turns(
    component: Subnetwork, settings: Settings, run: Run
) -> Iterator[tuple[HybridSearch, int, bool]]:
    """Cheap means come first. Each turn gives the search, its work, and whether it will stay."""
    network = component.network
    search = HybridSearch(network, 1, settings)
    work = _FIRST_WORK + _FIRST_WORK_PER_CELL * network.cells
    yield search, search.work(component, run, work), False
    anneal(component, settings, run, work // 2)
    if settings.uses("symmetry") and not component.closed:
        with monitor(component, run, "bb") as link:
            pairs, ordered = network.without_symmetries(link)
        search = HybridSearch(ordered, 1, settings) if pairs else search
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
        anneal(component, settings, run, work // _ANNEALING_SHARE)


def _shifted(
    vac: kernel.VirtualArcConsistency, component: Subnetwork, settings: Settings
) -> HybridSearch | None:
    """A new search on the shifted costs, if their bound is much better than the floor."""
    floor, ceiling = component.floor, component.ceiling
    if component.closed or vac.bound - floor < _WORTHWHILE * (ceiling - floor):
        return None
    grain = max(1, min(_FINEST_GRAIN, kernel.LARGEST // 64 // ceiling))
    return HybridSearch(vac.shifted(grain), grain, settings)
