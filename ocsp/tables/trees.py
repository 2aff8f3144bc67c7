"""The engines that work on a tree decomposition: `cte`, `btd` and `aobb`."""

import math
from collections.abc import Iterator
from itertools import count

import _ocsp_kernel as kernel
from ocsp.model.errors import TooLarge
from ocsp.runtime.run import Run
from ocsp.runtime.settings import Settings
from ocsp.tables.annealing import anneal
from ocsp.tables.views import Subnetwork, monitor, switches

LARGEST_CLUSTER = 2.0**100  # cells; the search for a decomposition ends where they get larger

_SEARCH_SHARE = 10  # looking for a better decomposition takes a tenth of what using it would
_LONGEST_SEARCH = 3_000_000_000
_LARGEST_SEPARATOR = 2.0**24  # tuples, for btd; records on larger ones are seldom met again
_WORK_PER_TRY = 500_000  # beside the kernel's: a call may have to wait for the GIL
_FIRST_AND_OR_WORK = 2_000_000
_WORK_PER_MINI_BUCKET_CELL = 10


def decompose(component: Subnetwork, run: Run, largest: float, work: int) -> kernel.Decomposition:
    """Min-fill, as far as clusters have at most `largest` cells; then improved for `work`."""
    with monitor(component, run, "decomposition") as link:
        tree = component.network.decompose(largest, 0, link)
    return improve(component, tree, run, largest, work) if work else tree


def improve(
    component: Subnetwork, best: kernel.Decomposition, run: Run, largest: float, work: int
) -> kernel.Decomposition:
    """Try other tie-breaks for about `work`, or less if the decomposition is cheap to use."""
    with monitor(component, run, "decomposition") as link:
        for tries in count():
            if link.work + _WORK_PER_TRY * tries > min(best.work / _SEARCH_SHARE, work):
                break
            component.tries += 1
            other = component.network.decompose(min(best.work, largest), component.tries, link)
            best = other if other.work < best.work else best
            if best.core:
                break
    return best


def megabytes(component: Subnetwork, tree: kernel.Decomposition) -> float:
    """What eliminating takes: every message is kept, to read the solution back."""
    return (
        tree.memory * kernel.cell_bytes(component.ceiling) + 24 * component.network.cells_if_dense
    ) / 1e6


def eliminate(component: Subnetwork, tree: kernel.Decomposition, run: Run) -> None:
    stats = run.stats
    stats["width"] = max(stats["width"], tree.width)
    with monitor(component, run, "cte") as link:
        kernel.cte(component.network, tree, link)


def cluster_tree_elimination(component: Subnetwork, settings: Settings, run: Run) -> Iterator[int]:
    tree = decompose(component, run, LARGEST_CLUSTER, _LONGEST_SEARCH)
    anneal(
        component, settings, run, int(min(tree.work / 50, 3e8))
    )  # a low ceiling makes cells narrow
    if not component.closed:
        if (needed := megabytes(component, tree)) * 1e6 > settings.capacity:
            amount = f"{needed:.3g} MB" if needed < math.inf else "more memory than any machine has"
            raise TooLarge(
                f"cte would need {amount} at width {tree.width}, over the memory limit of "
                f"{settings.capacity / 1e6:g} MB; raise the limit or choose another engine"
            )
        eliminate(component, tree, run)
    yield 0


def backtrack_on_tree(component: Subnetwork, settings: Settings, run: Run) -> Iterator[int]:
    tree = _prepare(component, settings, run)
    yield 0
    with monitor(component, run, "btd") as link:
        kernel.btd(
            component.network,
            tree,
            switches(settings),
            _LARGEST_SEPARATOR,
            settings.capacity,
            link,
        )


def and_or_search(component: Subnetwork, settings: Settings, run: Run) -> Iterator[int]:
    """Starts again with larger mini-buckets each time that the search has cost as much."""
    tree = _prepare(component, settings, run)
    work = _FIRST_AND_OR_WORK
    while True:
        yield work
        and_or_turn(component, tree, settings, run, work)
        work *= 4


def and_or_turn(
    component: Subnetwork, tree: kernel.Decomposition, settings: Settings, run: Run, work: int
) -> None:
    """About half the work goes into the bounds, for as long as there is memory for larger ones."""
    count = len(component.variables)
    cells = min(work / _WORK_PER_MINI_BUCKET_CELL / count, settings.capacity / 64 / count)
    with monitor(component, run, "aobb", min(work, 2**62)) as link:
        kernel.aobb(component.network, tree, cells, settings.capacity / 2, link)


def _prepare(component: Subnetwork, settings: Settings, run: Run) -> kernel.Decomposition:
    tree = decompose(component, run, LARGEST_CLUSTER, 30_000_000)
    stats = run.stats
    stats["width"] = max(stats["width"], tree.width)
    anneal(component, settings, run, int(min(tree.work / 10, 3e7)))
    return tree
