"""The weighted states of a forward pass, as columns."""

from collections.abc import Mapping, Sequence, Sized
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ocsp.model.tables import Ints

Floats: TypeAlias = NDArray[np.float64]

_MOST_CELLS = 1 << 24
_DENSE = 1 << 12  # codes, up to which a table is quicker than sorting


class TooManyStates(Exception):
    pass


class States:
    """Each belongs to a *lane*: a candidate in one of so many observations.

    Attributes:
        values: Those of the hidden signals that are still needed.
        lapses: A bit for each fault so far whose chance is estimated: whether it misbehaves.
        logs: The logarithm of each state's weight.
    """

    def __init__(self, lanes: Ints, observations: int) -> None:
        self._merged = len(lanes)
        self.lanes, self.lapses, self.logs = lanes, np.zeros_like(lanes), np.zeros(len(lanes))
        self.candidates, self.rows = np.divmod(lanes, observations)
        self.values: dict[int, Ints] = {}

    def spread(self, counts: Ints) -> tuple[Ints, Ints]:
        """For so many successors of each state: whose each is, and its place among them."""
        if int(counts.sum()) * (len(self.values) + 8) > _MOST_CELLS:
            raise TooManyStates
        sources = np.repeat(np.arange(len(counts)), counts)
        return sources, np.arange(len(sources)) - (np.cumsum(counts) - counts)[sources]

    def advance(
        self, sources: Ints, logs: Floats, values: Mapping[int, Ints], lapses: Ints | None = None
    ) -> None:
        """Go on to the successors that can occur."""
        possible = np.flatnonzero(logs > -np.inf)
        self._select(sources[possible])
        self.logs += logs[possible]
        self.values |= {signal: column[possible] for signal, column in values.items()}
        if lapses is not None:
            self.lapses = lapses[possible]

    def merge(self, domains: Sequence[Sized]) -> None:
        """Add up equal states, if their number has grown enough to pay for that."""
        if len(self.lanes) <= 1.5 * self._merged:
            return
        columns = [self.lanes, self.lapses, *self.values.values()]
        sizes = [int(column.max()) + 1 for column in columns[:2]]
        sizes += [len(domains[signal]) for signal in self.values]
        firsts, kinds = classes(columns, sizes, len(self.lanes))
        logs = np.full(len(firsts), -np.inf)
        np.logaddexp.at(logs, kinds, self.logs)
        self._select(firsts)
        self.logs, self._merged = logs, len(logs)

    def _select(self, chosen: Ints) -> None:
        if len(chosen) == len(self.lanes) and (chosen == np.arange(len(chosen))).all():
            return
        self.lanes, self.lapses = self.lanes[chosen], self.lapses[chosen]
        self.candidates, self.rows = self.candidates[chosen], self.rows[chosen]
        self.logs = self.logs[chosen]
        self.values = {signal: column[chosen] for signal, column in self.values.items()}


def classes(columns: Sequence[NDArray[Any]], sizes: Sequence[int], rows: int) -> tuple[Ints, Ints]:
    """One row of each kind, and the kind of each row. A column's entries are below its size."""
    codes, bound = np.zeros(rows, dtype=np.int64), 1
    for column, size in zip(columns, sizes):
        if bound * size >= 1 << 62:
            codes, bound = np.unique(codes, return_inverse=True)[1], rows
        codes, bound = codes * size + column, bound * size
    if bound > _DENSE:
        _, firsts, kinds = np.unique(codes, return_index=True, return_inverse=True)
        return firsts, kinds
    examples = np.full(bound, -1)
    examples[codes] = np.arange(rows)
    return examples[examples >= 0], (np.cumsum(examples >= 0) - 1)[codes]
