"""How a finite-domain variable is spelt in Boolean variables."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ocsp.encodings.cnf import FALSE, TRUE, Cnf
from ocsp.model.tables import Ints
from ocsp.runtime.run import Run


class Code(ABC):
    """The value of a variable is the sum of the `places` of its true `literals`."""

    def __init__(self, cnf: Cnf, size: int, literals: Sequence[int]) -> None:
        self.cnf, self.size, self.literals = cnf, size, literals
        self.values = range(size)
        """Those that it can spell."""

    @property
    def inner(self) -> "Code":
        """The code that spells the `values` from 0 on."""
        return self

    @staticmethod
    @abstractmethod
    def places(size: int) -> Sequence[int]: ...

    @abstractmethod
    def restrict(self) -> None:
        """Add the clauses that leave exactly one spelling of each value."""

    @abstractmethod
    def differs(self, value: int) -> Sequence[int]:
        """Literals of which one is true exactly if the variable has another value."""

    @abstractmethod
    def truths(self, values: Ints, position: int) -> NDArray[np.bool_]:
        """At each of these values, the truth of one of the `literals`."""

    def equals(self, value: int) -> int:
        """A literal that is true exactly if the variable has this value."""
        reasons = self.differs(value)
        if len(reasons) <= 1:
            return -reasons[0] if reasons else TRUE
        if value not in self._equals:
            self.define(self.cnf.new(), value)
        return self._equals[value]

    def define(self, literal: int, value: int) -> None:
        """Make a new literal true exactly if the variable has this value."""
        reasons = self.differs(value)
        self.cnf.definitions.add((*reasons, literal))
        self.cnf.definitions.extend([(-literal, -reason) for reason in reasons])
        self._equals[value] = literal

    @cached_property
    def _equals(self) -> dict[int, int]:
        return {}


class Direct(Code):
    """One Boolean variable for each value."""

    @staticmethod
    def places(size: int) -> Sequence[int]:
        return range(size)

    def restrict(self) -> None:
        self.cnf.definitions.add(self.literals)
        self.cnf.definitions.at_most_one(self.literals)

    def differs(self, value: int) -> Sequence[int]:
        return (-self.literals[value],)

    def truths(self, values: Ints, position: int) -> NDArray[np.bool_]:
        return np.asarray(values == position)

    def equals(self, value: int) -> int:
        return self.literals[value]


class Log(Code):
    """The value in binary, lowest bit first. Variables with two values always have this code."""

    @staticmethod
    def places(size: int) -> Sequence[int]:
        return [1 << bit for bit in range((size - 1).bit_length())]

    def restrict(self) -> None:
        """Exclude unused codes: no bit may be the highest in which one exceeds the last value."""
        last = self.size - 1
        shared: list[int] = []
        for bit, literal in reversed(list(enumerate(self.literals))):
            if last >> bit & 1:
                shared.append(-literal)
            else:
                self.cnf.definitions.add((*shared, -literal))

    def differs(self, value: int) -> Sequence[int]:
        return [-bit if value >> place & 1 else bit for place, bit in enumerate(self.literals)]

    def truths(self, values: Ints, position: int) -> NDArray[np.bool_]:
        return np.asarray(values >> position & 1 == 1)


class Order(Code):
    """`literals[i]` says that the value is more than i."""

    @staticmethod
    def places(size: int) -> Sequence[int]:
        return [1] * (size - 1)

    def restrict(self) -> None:
        lower = np.array(self.literals[:-1], dtype=np.int64)
        self.cnf.definitions.add_rows(np.column_stack((lower, -lower - 1)))

    def differs(self, value: int) -> Sequence[int]:
        return [
            *(-n for n in self.literals[max(value - 1, 0) : value]),
            *self.literals[value : value + 1],
        ]

    def truths(self, values: Ints, position: int) -> NDArray[np.bool_]:
        return np.asarray(values > position)


class Window(Code):
    """A variable that is known to take one of the `values`, which `inner` spells from 0 on."""

    def __init__(self, size: int, values: range, inner: Code) -> None:
        super().__init__(inner.cnf, size, inner.literals)
        self.values, self._inner = values, inner

    @property
    def inner(self) -> Code:
        return self._inner

    @staticmethod
    def places(size: int) -> Sequence[int]:
        raise AssertionError("internal error: only the inner code has places")

    def restrict(self) -> None:
        self.inner.restrict()

    def differs(self, value: int) -> Sequence[int]:
        return self.inner.differs(value - self.values.start) if value in self.values else (TRUE,)

    def truths(self, values: Ints, position: int) -> NDArray[np.bool_]:
        return self.inner.truths(values - self.values.start, position)


class Codebook:
    """The codes of a problem's variables. Those of two-valued ones are made only if asked for."""

    def __init__(
        self,
        cnf: Cnf,
        sizes: Sequence[int],
        kinds: Mapping[int, type[Code]],
        run: Run,
        windows: Mapping[int, range] | None = None,
    ) -> None:
        """`kinds` has an entry for each variable that does not have exactly two values.

        Those with `windows` are confined to these values.
        """
        self._cnf, self._run = cnf, run
        nothing: Ints = np.zeros(0, dtype=np.int64)
        self._booleans = self._places = self._starts = self._direct = nothing
        self._cuts: Ints = np.zeros(1, dtype=np.int64)
        self.first = nothing
        """Each variable's first Boolean. For a two-valued one it means "value 1"."""
        self._codes: dict[int, Code] = {}
        self.extend(sizes, kinds, windows)

    def extend(
        self,
        sizes: Sequence[int],
        kinds: Mapping[int, type[Code]],
        windows: Mapping[int, range] | None = None,
    ) -> None:
        """Give codes to the variables that have none yet. The arguments speak of all."""
        known, cnf = len(self.first), self._cnf
        kinds = {index: kind for index, kind in kinds.items() if index >= known}
        windows = {i: window for i, window in (windows or {}).items() if len(window) < sizes[i]}
        whole, sizes = sizes, narrowed(sizes, windows)
        places = {index: kind.places(sizes[index]) for index, kind in kinds.items()}
        widths = np.ones(len(sizes) - known, dtype=np.int64)
        widths[[index - known for index in places]] = list(map(len, places.values()))
        first = cnf.top + 1 + np.cumsum(widths) - widths
        booleans = cnf.fresh_array(int(widths.sum()))
        self._booleans = np.append(self._booleans, booleans)
        self._cuts = np.append(self._cuts, self._cuts[-1] + np.cumsum(widths))
        self._places = np.append(self._places, np.ones_like(booleans))
        self.first = np.append(self.first, first)
        for index, kind in kinds.items():
            start, end = self._cuts[index : index + 2].tolist()
            self._places[start:end] = places[index]
            literals = range(self.first.item(index), self.first.item(index) + end - start)
            self._codes[index] = kind(cnf, sizes[index], literals)
            self._run.check()
            self._codes[index].restrict()
        self._starts = np.append(self._starts, np.zeros_like(first))
        for index, window in windows.items():
            self._codes[index] = Window(whole[index], window, self._codes[index])
            self._starts[index] = window.start
        self._direct = np.append(self._direct, first)
        self._direct[
            [index for index, kind in kinds.items() if kind is not Direct] + list(windows)
        ] = 0

    def direct(self, indices: Ints) -> Ints:
        """Like `first`, but a variable with another code than Direct gets that one beside it."""
        if not (found := self._direct[indices]).all():
            for index in np.unique(indices[found == 0]).tolist():
                code = self[index]
                literals = self._cnf.fresh(code.size)
                self._direct[index] = literals.start
                for value, literal in enumerate(literals):
                    self._run.check()
                    code.define(literal, value)
        return self._direct[indices]

    def __getitem__(self, index: int) -> Code:
        if index not in self._codes:
            self._codes[index] = Log(self._cnf, 2, (self.first.item(index),))
        return self._codes[index]

    def decode(self, model: NDArray[np.bool_]) -> Ints:
        """Every variable's value, given each Boolean variable's truth."""
        totals = np.concatenate(([0], np.cumsum(model[self._booleans] * self._places)))
        values: Ints = np.diff(totals[self._cuts]) + self._starts
        return values

    def exclusion(self, indices: Sequence[int], values: Sequence[int]) -> list[int]:
        """The clause that one of these variables has another value than in `values`."""
        return [FALSE, *(n for index in indices for n in self[index].differs(values[index]))]

    def spelling(self, values: Sequence[int]) -> list[int]:
        """Literals that give every variable its value."""
        return [-literal for literal in self.exclusion(range(len(values)), values)]


def narrowed(sizes: Sequence[int], windows: Mapping[int, range] | None) -> Sequence[int]:
    """How many values each variable has to be able to spell."""
    return [len(windows.get(i, range(size))) for i, size in enumerate(sizes)] if windows else sizes
