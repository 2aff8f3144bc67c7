"""Bin packing."""

import math
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

import ocsp
from classics.model import Answer, Classic, CpModel, choice, flags, position, require, table


@dataclass
class BinPacking(Classic):
    """Minimizes the number of bins. An answer has each item's bin, and which bins are paid for.

    To break symmetry, bins are opened in order, and item i goes into one of bins 0 to i.
    """

    sizes: list[int]
    """In descending order."""
    capacity: int

    @cached_property
    def bins(self) -> int:
        """As many as first-fit decreasing takes."""
        rooms: list[int] = []
        for size in self.sizes:
            if max(rooms, default=0) < size:
                rooms.append(self.capacity)
            rooms[next(b for b, room in enumerate(rooms) if room >= size)] -= size
        return len(rooms)

    def for_ocsp(self, problem: ocsp.Problem) -> Answer:
        items, opened = range(len(self.sizes)), problem.array("opened", self.bins)
        bins = [problem.variable(f"bin[{i}]", range(self.bins)[: i + 1]) for i in items]
        for b in range(self.bins):
            load = ocsp.total(self.sizes[i] * (bins[i] == b) for i in items[b:])
            problem.hard(load <= self.capacity * opened[b])
        for earlier, later in pairwise(opened):
            problem.hard(later.implies(earlier))
        problem.minimize(ocsp.total(opened))
        return [bins, list(opened)]

    def for_cpsat(self, model: CpModel) -> Answer:
        items, opened = range(len(self.sizes)), flags(model, self.bins)
        inside = [choice(model, min(self.bins, i + 1)) for i in items]
        for b in range(self.bins):
            load = sum(self.sizes[i] * inside[i][b] for i in items[b:])
            model.add(load <= self.capacity * opened[b])
        for earlier, later in pairwise(opened):
            model.add_implication(later, earlier)
        model.minimize(sum(opened))
        return [list(map(position, inside)), opened]

    def objective(self, answer: Answer) -> int:
        (bins, opened), loads = answer, Counter()
        for size, b in zip(self.sizes, bins, strict=True):
            require(b >= 0 and opened[b], "an item is in a bin that is not paid for")
            loads[b] += size
        require(max(loads.values()) <= self.capacity, "a bin is overfull")
        return sum(opened)


def read_bin_packing(text: str) -> BinPacking:
    """One instance from the OR-Library, whose sizes may have decimals."""
    capacity, *sizes = (row[0] for row in table(text, Fraction))
    scale = math.lcm(*(number.denominator for number in (capacity, *sizes)))
    return BinPacking(sorted((int(scale * s) for s in sizes), reverse=True), int(scale * capacity))
