"""The columns that stand for a problem's variables."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ocsp.encodings.rows.builder import Builder, Form, combined, form_of
from ocsp.encodings.rows.program import ONE, TRUE, Spelling
from ocsp.model.expressions import Variable
from ocsp.model.tables import Ints


class Variables:
    """A variable has an *indicator* for each value, or one column for its value, or both.

    Either is made when it is first asked for. With two values, one column serves as both.
    """

    def __init__(self, builder: Builder, sizes: Sequence[int]) -> None:
        self._builder = builder
        self._sizes = np.array(sizes, dtype=np.int64)
        self._binary = np.flatnonzero(self._sizes == 2)
        self._first = np.where(self._sizes == 1, TRUE, -1)  # the literal of value 0, once made
        self._first[self._binary] = builder.binaries(len(self._binary)) + 1
        self._step = np.where(self._sizes == 2, -1, 2)  # from it to that of the next value
        self._numbers: dict[int, int] = {}
        self._indicators: dict[int, list[Form]] = {}

    def literals(self, indices: Ints, values: Ints) -> Ints:
        """The indicators that these variables have these values."""
        self._spell_out(indices[self._first[indices] < 0])
        literals: Ints = self._first[indices] + self._step[indices] * values
        return literals

    def indicators(self, variable: Variable) -> list[Form]:
        index = variable.index
        if index not in self._indicators:
            if self._first[index] < 0:
                self._spell_out(np.array([index]))
            first, step = self._first.item(index), self._step.item(index)
            literals = range(first, first + step * len(variable.domain), step)
            self._indicators[index] = list(map(form_of, literals))
        return self._indicators[index]

    def value(self, variable: Variable) -> Form:
        """The index of its label."""
        index, size = variable.index, len(variable.domain)
        if size <= 2:
            return {self._first.item(index) >> 1: size - 1}
        if index not in self._numbers:
            self._numbers[index] = self._builder.column(size - 1)
        return {self._numbers[index]: 1}

    def label(self, variable: Variable) -> Form:
        labels = variable.integers
        step = labels[1] - labels[0] if len(labels) > 1 else 0
        if isinstance(labels, range) or all(b - a == step for a, b in pairwise(labels)):
            return combined((step, self.value(variable)), (labels[0], {ONE: 1}))
        least = min(labels)
        excesses = (label - least for label in labels)
        return combined(*zip(excesses, self.indicators(variable)), (least, {ONE: 1}))

    def finish(self) -> Spelling:
        """Tie the two views of a variable together, and say how to read values off columns."""
        plain = dict(zip(self._binary.tolist(), (self._first[self._binary] >> 1).tolist()))
        for index, column in self._numbers.items():
            if (first := self._first.item(index)) < 0:
                plain[index] = column
            else:
                values = range(1, self._sizes.item(index))
                self._builder.require_zero({column: -1} | {first // 2 + n: n for n in values})
        owners, values_ = self._all_values(np.flatnonzero((self._sizes > 2) & (self._first >= 0)))
        return Spelling(
            np.concatenate((np.fromiter(plain, np.int64), owners)),
            np.concatenate(
                (np.fromiter(plain.values(), np.int64), self.literals(owners, values_) >> 1)
            ),
            np.concatenate((np.ones(len(plain), dtype=np.int64), values_)),
            np.arange(len(plain) + len(owners)) >= len(plain),
        )

    def _spell_out(self, indices: Ints) -> None:
        if not len(indices):
            return
        indices = np.unique(indices)
        sizes = self._sizes[indices]
        literals = self._builder.binaries(sum(sizes.tolist()))
        self._first[indices] = literals[np.cumsum(sizes) - sizes]
        rows = np.repeat(np.arange(len(indices)), sizes)
        self._builder.add_block(rows, literals, 1, np.ones_like(sizes), equal=True)

    def _all_values(self, indices: Ints) -> tuple[Ints, Ints]:
        """Each of these variables with each of its values."""
        sizes = self._sizes[indices]
        owners = np.repeat(indices, sizes)
        return owners, np.arange(len(owners)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
