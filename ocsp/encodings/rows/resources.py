"""Cumulative resources in a program: as they are, and as the rows that follow from them."""

from collections.abc import Sequence

import numpy as np

from ocsp.encodings.rows.builder import ALWAYS, Builder, Form, combined
from ocsp.encodings.rows.program import ONE, TRUE, Quantity, Resource, Task
from ocsp.model.tables import Ints

# Unless the rows have to be exact. Among more, a search is slow to find any good order.
_MOST_PAIRS = 10_000
_PAIRS_PER_TASK = 20


class ResourceEncoder:
    """Two tasks that are too large to run at once get a column that says which goes first."""

    def __init__(self, builder: Builder, needs_all_pairs: bool) -> None:
        self._builder, self._needs_all_pairs = builder, needs_all_pairs
        self._resources: list[Resource] = []
        self._quantities: dict[tuple[tuple[int, int], ...], Quantity] = {}
        # A task as pairs see it: its start, its duration, and the literal that it is present.
        self._rivals: dict[tuple[Quantity, Quantity, int], int] = {}
        self._pairs: list[Ints] = []
        self._count = 0  # of pairs

    def add(self, tasks: Sequence[Sequence[Form]], capacity: Form, is_unary: bool) -> bool:
        """Whether the rows will say it all. If it `is_unary`, it is for one task at a time."""
        builder = self._builder
        builder.require(capacity)
        own = [Task(*map(self._quantity, task)) for task in tasks]
        lasting = [task for task in own if self._extent(task.duration)[0] > 0]
        limit = self._quantity(capacity)
        self._limit_energy(lasting, limit)
        is_paired = self._pair_rivals(lasting, self._extent(limit)[1])
        are_binary = all(self._presence(task)[1] == self._extent(task.demand)[1] for task in own)
        is_implied = is_unary and is_paired and are_binary and len(lasting) == len(own)
        self._resources.append(Resource(own, limit, is_implied))
        return is_implied

    def finish(self) -> list[Resource]:
        if not self._has_room:
            return [resource._replace(is_implied=False) for resource in self._resources]
        if self._count:
            self._order(np.unique(np.sort(np.concatenate(self._pairs)), axis=0))
        return self._resources

    @property
    def _has_room(self) -> bool:
        return self._needs_all_pairs or self._count <= _MOST_PAIRS

    def _quantity(self, form: Form) -> Quantity:
        builder, constant = self._builder, form.get(ONE, 0)
        if (key := tuple(form.items())) not in self._quantities:
            entries = [(column, c) for column, c in form.items() if c and column != ONE]
            if len(entries) > 1:
                low, high = builder.extent(form)
                entries, constant = [(builder.column(high - low), 1)], low
                builder.require_zero(combined((1, form), (-1, dict(entries)), (-low, ALWAYS)))
            self._quantities[key] = quantity = Quantity(*(entries or [(ONE, 0)])[0], constant)
            builder.require_small(self._extent(quantity))
        return self._quantities[key]

    def _extent(self, quantity: Quantity) -> tuple[int, int]:
        return self._builder.extent(_form(quantity))

    def _presence(self, task: Task) -> tuple[int, int]:
        """A literal, and the least that the task demands if that is true."""
        low, high = self._extent(task.demand)
        if low or high != abs(task.demand.factor) or not high:
            return TRUE, low
        return 2 * task.demand.column + (task.demand.factor < 0), high

    def _limit_energy(self, tasks: Sequence[Task], capacity: Quantity) -> None:
        """All the work fits between the first start and the last end."""
        if not tasks:
            return
        starts, lengths = ([self._extent(task[k]) for task in tasks] for k in (0, 1))
        span = max(s[1] + d[0] for s, d in zip(starts, lengths)) - min(s[0] for s in starts)
        energies = ((-length, _form(task.demand)) for task, (length, _) in zip(tasks, lengths))
        self._builder.require(combined((span, _form(capacity)), *energies))

    def _pair_rivals(self, tasks: Sequence[Task], capacity: int) -> bool:
        """Whether there was room for them. They are counted before they are listed."""
        if len(tasks) < 2:
            return True
        literals, demands = np.array(list(map(self._presence, tasks))).T
        larger = len(tasks) - np.searchsorted(np.sort(demands), capacity - demands, side="right")
        count = int(larger.sum() - (2 * demands > capacity).sum()) // 2
        if count > _PAIRS_PER_TASK * len(tasks) and not self._needs_all_pairs:
            return False
        self._count += count
        if count and self._has_room:
            self._builder.require_room(self._count)
            keys = ((t.start, t.duration, n) for t, n in zip(tasks, literals.tolist()))
            numbers = np.array([self._rivals.setdefault(key, len(self._rivals)) for key in keys])
            pairs = np.argwhere(np.triu(np.add.outer(demands, demands) > capacity, 1))
            self._pairs.append(numbers[pairs])
        return self._has_room

    def _order(self, pairs: Ints) -> None:
        builder = self._builder
        starts, lengths, present = (np.array(each) for each in zip(*self._rivals))
        ends = [
            self._extent(start)[1] + self._extent(length)[1] for start, length, _ in self._rivals
        ]
        firsts = [self._extent(start)[0] for start, _, _ in self._rivals]
        overlaps = np.array(ends)[pairs] - np.array(firsts)[pairs[:, ::-1]]  # the big Ms
        pairs, overlaps = pairs[can_meet := (overlaps > 0).all(axis=1)], overlaps[can_meet]

        goes_first = builder.binaries(len(pairs))[:, np.newaxis] ^ np.array([0, 1])
        is_optional = (present[pairs] != TRUE).any(axis=1)
        goes_first[is_optional, 1] = builder.binaries(int(is_optional.sum()))
        builder.add_clauses(np.hstack((goes_first, present[pairs] ^ 1))[is_optional])

        one, other, overlaps = pairs.ravel(), pairs[:, ::-1].ravel(), overlaps.ravel()
        terms = starts[other], starts[one] * [1, -1, -1], lengths[one] * [1, -1, -1]
        builder.add_block(
            np.tile(np.arange(len(one)), 4),
            np.concatenate((*(2 * term[:, 0] for term in terms), goes_first.ravel() ^ 1)),
            np.concatenate((*(term[:, 1] for term in terms), overlaps)),
            -np.sum([term[:, 2] for term in terms], axis=0),
        )


def _form(quantity: Quantity) -> Form:
    return combined((quantity.factor, {quantity.column: 1}), (quantity.offset, ALWAYS))
