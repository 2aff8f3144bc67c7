"""The table side of `auto`, which chooses a method by what it measures as it goes."""

from collections.abc import Iterator
from contextlib import suppress

import _ocsp_kernel as kernel
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import Size
from ocsp.tables import trees
from ocsp.tables.branch_and_bound import branch_and_bound
from ocsp.tables.building import ScaledNetwork
from ocsp.tables.depth_first import promising_dolls
from ocsp.tables.engines import TableEngine
from ocsp.tables.views import Subnetwork, monitor

_CHEAP = 5_000_000  # work that elimination may take without a search having tried first
_EASY = 15_000_000  # work within which branch and bound is left alone
_WORK_PER_CELL = 2
_WIDEST_WORTH_A_LOOK = 2.0**45
_NARROW = 0.25  # the width, as a share of the variables
_MOST_PACKING_ITEMS = 4000
# The share of all pairs of items that exclude each other. Among fewer rivals, elimination and
# soft arc consistency do better.
_LEAST_PACKING_DENSITY = 0.04


class Adaptive(TableEngine):
    """It `splits` for as long as branch and bound is what raises its bound."""

    name = "tables"
    setup = Size(entries=600, costs=0)

    def _search(self, built: ScaledNetwork, bounds: Bounds, run: Run) -> None:
        is_suited = self.settings.uses("packing") and _suits_packing(built.network)
        if is_suited and (packing := kernel.Packing.of(built.network)):
            with monitor(built.view(bounds), run, "packing") as link:
                packing.solve(link)
        else:
            self.splits = True
            super()._search(built, bounds, run)

    def turns(self, component: Subnetwork, run: Run) -> Iterator[int]:
        """Branch and bound, until it has done so much that elimination would have been as quick.

        Each time that its work has doubled, the other means get a smaller try.
        """
        settings = self.settings
        tree = trees.decompose(component, run, _WIDEST_WORTH_A_LOOK, 0)
        turns = branch_and_bound(component, settings, run)
        dolls, spent_on_dolls = promising_dolls(component, settings, run), 0
        spent, last_review, counted_under = _CHEAP, 0, kernel.TOP
        while not self._is_time_to_eliminate(component, tree, spent):
            floor = component.floor
            if spent <= max(_CHEAP, 2 * last_review):
                spent += next(turns, 0)
                self.splits |= component.floor > floor
                yield spent
                continue
            last_review = spent
            while spent_on_dolls < spent and (work := next(dolls, 0)):
                spent_on_dolls += work
                yield spent
            if settings.uses("counting") and component.ceiling < counted_under:
                counted_under = component.ceiling
                _count(component, run)
                yield spent
            tree = trees.improve(component, tree, run, _WIDEST_WORTH_A_LOOK, spent // 16)
            is_narrow = not tree.core and tree.width < _NARROW * len(component.variables)
            if (
                is_narrow
                and spent > _EASY
                and not self._is_time_to_eliminate(component, tree, spent)
            ):
                with suppress(MemoryError, OverflowError):  # too wide or too deep after all
                    trees.and_or_turn(component, tree, settings, run, spent // 2)
                self.splits &= component.floor == floor
                yield spent
        trees.eliminate(component, tree, run)

    def _is_time_to_eliminate(
        self, component: Subnetwork, tree: kernel.Decomposition, spent: int
    ) -> bool:
        return (
            tree.work * _WORK_PER_CELL <= spent
            and 2e6 * trees.megabytes(component, tree) <= self.settings.capacity
        )


def _count(component: Subnetwork, run: Run) -> None:
    """Close the component if counting shows that nothing is under its ceiling."""
    with monitor(component, run, "counting") as link:
        if component.network.is_refuted_by_counting(link):
            component.raise_floor(link.ceiling, "counting")


def _suits_packing(network: kernel.Network) -> bool:
    """Whether it is small and dense enough, should it be a packing problem."""
    items = len(network.sizes)
    is_dense = network.function_count >= _LEAST_PACKING_DENSITY * items * items / 2
    return is_dense and items <= _MOST_PACKING_ITEMS
