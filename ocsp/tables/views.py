"""A network's view of the bounds: in its own costs and variables, and for one component alone."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import numpy as np

import _ocsp_kernel as kernel
from ocsp.model.tables import Ints
from ocsp.runtime.bounds import Bounds, Weight
from ocsp.runtime.engine import View
from ocsp.runtime.run import Run
from ocsp.runtime.settings import Settings


@dataclass
class NetworkView:
    bounds: Bounds
    offset: int
    limit: Weight
    variables: int | None = None
    """How many of the lifted values the bounds take, if not all."""
    lift: Callable[[Sequence[int]], Ints] = np.array

    @property
    def ceiling(self) -> int:
        ceiling = self.bounds.ceiling
        own: int = ceiling - self.offset if ceiling < self.offset + self.limit else self.limit
        return own

    def offer(self, cost: int, values: Sequence[int], by: str) -> None:
        if cost < self.ceiling:
            self.bounds.offer(self.offset + cost, self.lift(values)[: self.variables], by)

    def raise_floor(self, cost: int, by: str) -> None:
        self.bounds.raise_floor(self.offset + cost if cost < self.limit else np.inf, by)


class Subnetworks:
    """The independent parts of a network. Their floors add up, and so do their solutions."""

    def __init__(self, network: kernel.Network, view: View) -> None:
        self.view = view
        self._values = np.zeros(len(network.sizes), dtype=np.int64)
        self._lock = threading.RLock()
        self._floor = self._cost = network.constant  # sums over the components
        self.components = [
            Subnetwork(self, variables, component) for variables, component in network.split()
        ]
        self._unsolved = len(self.components)

    def _offer(self, component: "Subnetwork", cost: int, values: Sequence[int], by: str) -> None:
        with self._lock:
            if component.best is not None and cost >= component.cost:
                return
            self._unsolved -= component.best is None
            self._cost += cost - component.cost
            component.best, component.cost = values, cost
            self._values[component.variables] = values
            if not self._unsolved:
                self.view.offer(self._cost, self._values.tolist(), by)

    def _raise_floor(self, component: "Subnetwork", cost: int, by: str) -> None:
        with self._lock:
            gain = max(0, min(cost, component.ceiling) - component.floor)
            component.floor += gain
            self._floor += gain
            self.view.raise_floor(self._floor, by)


class Subnetwork:
    """One component, and the view for the engine that works on it."""

    def __init__(self, whole: Subnetworks, variables: list[int], network: kernel.Network) -> None:
        self._whole, self.variables, self.network = whole, variables, network
        self.floor = self.cost = 0
        self.tries = 0
        """How many other decompositions have been tried."""
        self.best: Sequence[int] | None = None
        self.assistance: Callable[[Run, int], int] | None = None
        """See `Engine.assistance`."""

    @property
    def ceiling(self) -> int:
        """It must improve on its own best, and leave room for the floors of the others."""
        with self._whole._lock:
            room = self._whole.view.ceiling - (self._whole._floor - self.floor)
            return room if self.best is None else min(room, self.cost)

    @property
    def closed(self) -> bool:
        return self.floor >= self.ceiling

    def offer(self, cost: int, values: Sequence[int], by: str) -> None:
        self._whole._offer(self, cost, values, by)

    def raise_floor(self, cost: int, by: str) -> None:
        self._whole._raise_floor(self, cost, by)


def switches(settings: Settings) -> kernel.Techniques:
    """As the kernel takes them. It does not know the techniques of other engines."""
    return kernel.Techniques([name for name in kernel.TECHNIQUES if not settings.uses(name)])


@contextmanager
def monitor(view: View, run: Run, by: str, budget: int | None = None) -> Iterator[kernel.Monitor]:
    """Connects kernel calls to a view and a run. Going over `budget` just ends the block.

    However the block ends, the counters of the techniques that fired are added to `run.stats`.
    """

    def exchange(work: int, floor: int, cost: int, values: list[int]) -> int:
        if cost < kernel.TOP:
            view.offer(cost, values, by)
        view.raise_floor(floor, by)
        run.spend(work)
        return max(view.ceiling, 0)

    link = kernel.Monitor(max(view.ceiling, 0), exchange)
    if budget is not None:
        link.budget = budget
    try:
        with run.interrupting(link.halt), suppress(kernel.Halted, kernel.OverBudget):
            run.check()
            yield link
    finally:
        run.stats.update(link.counters)
    link.report()
