"""Running a cost-table engine: simplify, split into components, and give each its turns."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import TypeAlias

import _ocsp_kernel as kernel
from ocsp.runtime.bounds import Bounds
from ocsp.tables import trees
from ocsp.tables.branch_and_bound import branch_and_bound
from ocsp.tables.building import DoesNotFit, ScaledNetwork
from ocsp.tables.settings import Settings
from ocsp.tables.views import NetworkView, Subnetwork, Subnetworks, monitor

Engine: TypeAlias = Callable[[Subnetwork, Settings], Iterator[int]]
"""Works on a component, and yields between turns, until it is closed."""

_DEGREE = 3
_CELLS = 20_000  # of the table that eliminating a variable leaves
_CHEAP = 5_000_000  # work that elimination may take without a search having tried first
_EASY = 15_000_000  # work within which branch and bound is left alone
_WORK_PER_CELL = 2
_WIDEST_WORTH_A_LOOK = 2.0**45
_NARROW = 0.25  # the width, as a share of the variables
_MOST_PACKING_ITEMS = 4000
# The share of all pairs of items that exclude each other. Among fewer rivals, elimination and
# soft arc consistency do better.
_LEAST_PACKING_DENSITY = 0.04


def adaptive(component: Subnetwork, settings: Settings) -> Iterator[int]:
    """Branch and bound, until it has done so much that elimination would have been as quick.

    Each time that its work has doubled, the other means get a smaller try.
    """
    tree = trees.decompose(component, settings, _WIDEST_WORTH_A_LOOK, 0)
    turns = branch_and_bound(component, settings)
    spent, last_review, counted_under = _CHEAP, 0, kernel.TOP
    while not _is_time_to_eliminate(component, tree, spent, settings):
        if spent <= max(_CHEAP, 2 * last_review):
            yield (spent := spent + next(turns, 0))
            continue
        last_review = spent
        if settings.uses("counting") and component.ceiling < counted_under:
            counted_under = component.ceiling
            _count(component, settings)
            yield spent
        tree = trees.improve(component, tree, settings, _WIDEST_WORTH_A_LOOK, spent // 16)
        is_narrow = not tree.core and tree.width < _NARROW * len(component.variables)
        if (
            is_narrow
            and spent > _EASY
            and not _is_time_to_eliminate(component, tree, spent, settings)
        ):
            with suppress(MemoryError, OverflowError):  # too wide or too deep after all
                trees.and_or_turn(component, tree, settings, spent // 2)
            yield spent
    trees.eliminate(component, tree, settings)


def _count(component: Subnetwork, settings: Settings) -> None:
    """Close the component if counting shows that nothing is under its ceiling."""
    with monitor(component, settings.run, "counting") as link:
        if component.network.is_refuted_by_counting(link):
            component.raise_floor(link.ceiling, "counting")


def _is_time_to_eliminate(
    component: Subnetwork, tree: kernel.Decomposition, spent: int, settings: Settings
) -> bool:
    return (
        tree.work * _WORK_PER_CELL <= spent
        and 2e6 * trees.megabytes(component, tree) <= settings.capacity
    )


ENGINES: dict[str, Engine] = {
    "bb": branch_and_bound,
    "cte": trees.cluster_tree_elimination,
    "btd": trees.backtrack_on_tree,
    "aobb": trees.and_or_search,
}


def simplify(
    built: ScaledNetwork, bounds: Bounds, settings: Settings
) -> tuple[kernel.Network, NetworkView]:
    """A smaller network with the same optimum, and its view of the bounds."""
    view = built.view(bounds)
    with monitor(view, settings.run, "simplification") as link:
        simplified = kernel.simplify(built.network, settings.techniques, _DEGREE, _CELLS, link)
    network, view = simplified.network, replace(view, lift=simplified.lift)
    if not network.sizes:
        view.offer(network.constant, [], "simplification")
    view.raise_floor(network.constant, "simplification")
    return network, view


def _suits_packing(network: kernel.Network) -> bool:
    """Whether it is small and dense enough, should it be a packing problem."""
    items = len(network.sizes)
    is_dense = network.function_count >= _LEAST_PACKING_DENSITY * items * items / 2
    return is_dense and items <= _MOST_PACKING_ITEMS


def search(built: ScaledNetwork, bounds: Bounds, engine: Engine, settings: Settings) -> None:
    """Search until the bounds are closed, giving each component its turns."""
    if (
        engine is adaptive
        and settings.uses("packing")
        and _suits_packing(built.network)
        and (packing := kernel.Packing.of(built.network))
    ):
        with monitor(built.view(bounds), settings.run, "packing") as link:
            packing.solve(link)
        return
    try:
        components = Subnetworks(*simplify(built, bounds, settings)).components
        components.sort(key=lambda component: len(component.variables))
        settings.run.stats["components"] = len(components)
        pending = deque((component, engine(component, settings)) for component in components)
        while not bounds.closed:
            component, turns = pending.popleft()
            if not component.closed and next(turns, None) is not None:
                pending.append((component, turns))
    except OverflowError as error:
        raise DoesNotFit(str(error)) from None
