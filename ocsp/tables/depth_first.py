"""`rds` and `cbj`: depth-first searches with light bounds, which go on where they left off."""

from collections.abc import Iterator
from contextlib import suppress
from typing import TypeAlias

import numpy as np

import _ocsp_kernel as kernel
from ocsp.runtime.run import Run
from ocsp.runtime.settings import Settings
from ocsp.tables.annealing import anneal
from ocsp.tables.views import Subnetwork, monitor, switches

_FIRST_WORK = 1_000_000
_LONGEST_TURN = 500_000_000
_ANNEALING_SHARE = 8  # one part in so many
# The stated order often follows time or space, and then does better than its reach suggests. A
# computed one must cut that to this share.
_MUCH_NARROWER = 0.6
_CHAIN_LIKE = 0.2  # the mean reach, as a share of the variables
# For each variable. With fewer, elimination does better; with more, soft arc consistency.
_FEWEST_CELLS, _MOST_CELLS = 30, 500
_TRIAL = 4_000_000  # from a turn of so much work on, each must solve...
_LEAST_PROGRESS = 0.1  # ...this share of the dolls that are left

_Search: TypeAlias = kernel.RussianDolls | kernel.Backjumping


def russian_dolls(component: Subnetwork, settings: Settings, run: Run) -> Iterator[int]:
    """It has no solution of its own before the last doll, so until then they are annealing's."""
    network, order = component.network, _stated_order(component)
    with monitor(component, run, "rds") as link:
        banded = network.banded_order(link)
    if network.mean_reach(banded) < _MUCH_NARROWER * network.mean_reach(order):
        order = banded
    search = kernel.RussianDolls(network, order, switches(settings), settings.capacity)
    return _with_annealing(_turns(search, "rds", component, run), component, settings, run)


def promising_dolls(component: Subnetwork, settings: Settings, run: Run) -> Iterator[int]:
    """For `auto`: turns on a network that is stated as a chain, while the dolls come quickly."""
    network, order = component.network, _stated_order(component)
    left = count = len(order)
    if (
        not settings.uses("russian_dolls")
        or not _FEWEST_CELLS * count <= network.cells <= _MOST_CELLS * count
        or network.mean_reach(order) > _CHAIN_LIKE * count
    ):
        return
    with suppress(OverflowError):
        search = kernel.RussianDolls(network, order, switches(settings), settings.capacity / 4)
        for work in _turns(search, "rds", component, run):
            solved = len(search.optima) - (count - left)
            run.stats["russian_dolls"] += solved
            yield work
            if work >= _TRIAL and solved <= _LEAST_PROGRESS * left:
                return
            left -= solved


def backjumping(component: Subnetwork, settings: Settings, run: Run) -> Iterator[int]:
    search = kernel.Backjumping(component.network, switches(settings), settings.capacity)
    return _with_annealing(_turns(search, "cbj", component, run), component, settings, run)


def _stated_order(component: Subnetwork) -> list[int]:
    order: list[int] = np.argsort(component.variables).tolist()
    return order


def _turns(search: _Search, name: str, component: Subnetwork, run: Run) -> Iterator[int]:
    work = _FIRST_WORK
    while True:
        before = search.nodes
        try:
            with monitor(component, run, name) as link:
                search.advance(link, work)
        finally:
            run.stats["nodes"] += search.nodes - before
        yield work
        work = min(2 * work, _LONGEST_TURN)


def _with_annealing(
    turns: Iterator[int], component: Subnetwork, settings: Settings, run: Run
) -> Iterator[int]:
    for work in turns:
        anneal(component, settings, run, work // _ANNEALING_SHARE)
        yield work
