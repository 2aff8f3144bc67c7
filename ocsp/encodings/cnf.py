"""The clauses of an encoding, which are written only through sinks that say what they are."""

import math
import weakref
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Final

import numpy as np

from ocsp.model.tables import Ints

TRUE: Final = 1
FALSE: Final = -1
"""Variable 1 is fixed, so that constants need no special cases."""

_BATCH = 20_000
_PAIRWISE = 6


class Cnf:
    """Clauses over the variables 1 to `top`, as in DIMACS.

    A solver treats all clauses alike. But whether one may be dropped, shared with another search
    or relied on for a second answer depends on its kind, so its writer must say.
    """

    def __init__(self) -> None:
        self.top = TRUE
        self._clauses: list[Sequence[int]] = [(TRUE,)]
        self._blocks: list[tuple[Ints, Ints]] = []
        # Without a cycle, large blocks are freed at once.
        sink = Sink(weakref.proxy(self), self._clauses, self._blocks)
        self.definitions = sink
        """They give new variables their meaning, and leave every assignment to the others."""
        self.constraints = sink
        """They state the problem."""
        self.derived = sink
        """They follow from the clauses so far, and only speed a solver up."""
        self.exclusions = sink
        """They remove solutions that are of no more interest: listed, dearer, or elsewhere."""

    def __bool__(self) -> bool:
        """Whether there is anything to `drain`."""
        return bool(self._clauses or self._blocks)

    @property
    def waiting(self) -> int:
        """How many clauses that were added one by one are yet to be drained."""
        return len(self._clauses)

    def new(self) -> int:
        self.top += 1
        return self.top

    def fresh(self, count: int) -> range:
        self.top += count
        return range(self.top - count + 1, self.top + 1)

    def fresh_array(self, *shape: int) -> Ints:
        variables = self.fresh(math.prod(shape))
        return np.arange(variables.start, variables.stop).reshape(shape)

    def drain_flat(self) -> tuple[Ints, Ints]:
        """Like `drain`, but as the arguments of one `add_block`."""
        lengths = np.fromiter(map(len, self._clauses), np.int64, len(self._clauses))
        blocks = [(np.fromiter(chain(*self._clauses), np.int32), np.cumsum(lengths)), *self._blocks]
        self._clauses.clear()
        self._blocks.clear()
        starts = np.cumsum([0, *(len(literals) for literals, _ in blocks)])
        ends = [ends + start for (_, ends), start in zip(blocks, starts)]
        return np.concatenate([literals for literals, _ in blocks]), np.concatenate(ends)

    def drain(self) -> Iterator[Iterable[Sequence[int]]]:
        """Hand over the clauses added since the last call, and forget them.

        They come in batches. A block's clauses are cut as they are taken:
        so many lists at once would keep the garbage collector busy.
        """
        for start in range(0, len(self._clauses), _BATCH):
            yield self._clauses[start : start + _BATCH]
        self._clauses.clear()
        self._blocks.reverse()
        while self._blocks:
            literals, ends = self._blocks.pop()
            first = 0
            for start in range(0, len(ends), _BATCH):
                cuts = [0, *(ends[start : start + _BATCH] - first).tolist()]
                flat = literals[first : first + cuts[-1]].tolist()
                first += cuts[-1]
                yield map(flat.__getitem__, map(slice, cuts, cuts[1:]))


class Sink:
    """Takes clauses of one kind. Nothing can be read back or taken away through it."""

    def __init__(
        self, cnf: Cnf, clauses: list[Sequence[int]], blocks: list[tuple[Ints, Ints]]
    ) -> None:
        self._cnf, self._blocks = cnf, blocks
        self.add, self.extend = clauses.append, clauses.extend

    def add_block(self, literals: Ints, ends: Ints) -> None:
        """Add the clauses that result from cutting `literals` at `ends`."""
        self._blocks.append((literals.astype(np.int32, copy=False), ends))

    def add_repeated(self, rows: Ints, ends: Ints) -> None:
        """Add the clauses that result from cutting each row at `ends`."""
        starts = np.arange(len(rows))[:, np.newaxis] * rows.shape[1]
        self.add_block(rows.ravel(), (starts + ends).ravel())

    def add_rows(self, rows: Ints) -> None:
        """Add each row as a clause."""
        self.add_repeated(rows, np.array([rows.shape[1]]))

    def at_most_one(self, literals: Sequence[int], unless: Sequence[int] = ()) -> None:
        """Pairwise in small groups, and each group's flag joins those of the next level."""
        if len(literals) <= _PAIRWISE:
            for index, first in enumerate(literals):
                self.extend([(-first, -other, *unless) for other in literals[index + 1 :]])
            return
        flags = []
        for start in range(0, len(literals), 4):
            group = literals[start : start + 4]
            self.at_most_one(group, unless)
            flags.append(self._cnf.new())
            self.extend([(-literal, flags[-1]) for literal in group])
        self.at_most_one(flags, unless)
