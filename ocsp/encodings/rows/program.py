"""Integer programs as plain data."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Final, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ocsp.model.tables import Ints

Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
Integers: TypeAlias = NDArray[Any]
"""Of 64 bits where that is known to be enough, and otherwise Python's own."""

ONE: Final = 0
"""The column that is fixed at 1, so that constants need no special cases."""

TRUE: Final = 0
FALSE: Final = 1
"""The literal 2j stands for column j, and 2j + 1 for one minus it."""


@dataclass(frozen=True)
class Rows:
    """Row i says that its entries add up to at least `sides[i]`, or to exactly that.

    Entries are sorted by row and column. All numbers are exact as floats too.
    """

    rows: Ints
    columns: Ints
    coefficients: Ints
    sides: Ints
    is_equation: Flags

    @classmethod
    def over_literals(
        cls, rows: Ints, literals: Ints, coefficients: Ints, sides: Ints, is_equation: Flags
    ) -> "Rows":
        """From entries in any order, which may repeat."""
        columns, is_negated = literals >> 1, literals & 1 == 1
        sides = sides.astype(np.int64)
        np.subtract.at(sides, rows[is_negated], coefficients[is_negated])
        coefficients = np.where(is_negated, -coefficients, coefficients)
        is_constant = columns == ONE
        np.subtract.at(sides, rows[is_constant], coefficients[is_constant])
        cells = (rows.astype(np.int64) << 32 | columns)[~is_constant]
        cells, places = np.unique(cells, return_inverse=True)
        sums = np.zeros(len(cells), dtype=np.int64)
        np.add.at(sums, places, coefficients[~is_constant])
        cells = cells[sums != 0]
        return cls(cells >> 32, cells & 0xFFFFFFFF, sums[sums != 0], sides, is_equation)

    @classmethod
    def counting(cls, literals: Ints, lengths: Ints, least: Ints) -> "Rows":
        """Each says that at least so many of its literals are true."""
        rows = np.repeat(np.arange(len(lengths)), lengths)
        return cls.over_literals(
            rows, literals, np.ones_like(rows), least, np.zeros(len(lengths), dtype=bool)
        )

    def __len__(self) -> int:
        return len(self.sides)

    @cached_property
    def starts(self) -> Ints:
        """Where each row's entries begin and, last, how many there are."""
        return np.searchsorted(self.rows, np.arange(len(self) + 1))

    def __add__(self, other: "Rows") -> "Rows":
        return Rows(
            np.concatenate((self.rows, other.rows + len(self))),
            np.concatenate((self.columns, other.columns)),
            np.concatenate((self.coefficients, other.coefficients)),
            np.concatenate((self.sides, other.sides)),
            np.concatenate((self.is_equation, other.is_equation)),
        )

    def only(self, is_kept: Flags) -> "Rows":
        entries = is_kept[self.rows]
        return Rows(
            (np.cumsum(is_kept) - 1)[self.rows[entries]],
            self.columns[entries],
            self.coefficients[entries],
            self.sides[is_kept],
            self.is_equation[is_kept],
        )

    def totals(self, entries: NDArray[Any]) -> Floats:
        """For each row, the sum of a number for each of its entries."""
        return np.bincount(self.rows, entries, len(self)).astype(np.float64, copy=False)

    def hold_at(self, point: NDArray[Any]) -> bool:
        """Whether an integer point satisfies them, but for rounding in very large sums."""
        slack = self.totals(self.coefficients * point[self.columns].astype(float)) - self.sides
        return bool((slack >= 0).all() and not slack[self.is_equation].any())


class Box(NamedTuple):
    """Limits on each column."""

    lower: Ints
    upper: Ints


class Spelling(NamedTuple):
    """A variable's value is the sum of `places` times `columns`, over the entries it owns."""

    owners: Ints
    columns: Ints
    places: Ints
    is_indicator: Flags
    """Whether the column says that the value is the place, or else is the value itself."""


class Quantity(NamedTuple):
    """A column times a factor, plus an offset. A constant has the factor 0."""

    column: int
    factor: int
    offset: int

    def at(self, point: NDArray[Any]) -> Any:
        return self.factor * point.item(self.column) + self.offset


class Task(NamedTuple):
    start: Quantity
    duration: Quantity
    demand: Quantity


class Resource(NamedTuple):
    """The tasks that run at any one time demand no more than the capacity."""

    tasks: Sequence[Task]
    capacity: Quantity
    is_implied: bool
    """Whether the rows say so already."""


class Tour(NamedTuple):
    """If the literal `condition` is true, the true arcs form no two cycles, apart from loops.

    The rows say that each node is then left once and entered once.
    """

    arcs: Ints
    """A literal for each tail and head."""
    condition: int


@dataclass(frozen=True)
class Program:
    """Minimise `costs` over the integer points of `box` that satisfy `rows`, and the `resources`
    and `tours` beside them.

    A point weighs `constant + unit * objective`, which is no less than the solution that it
    spells. Every solution has a point of its own that weighs the same as it does.
    """

    rows: Rows
    box: Box
    costs: Integers
    unit: int
    constant: int
    spelling: Spelling
    variables: int
    witnesses: Callable[[], dict[str, int]]
    """For soft constraints by name, the literal that is true in a solution's point if they hold."""
    resources: Sequence[Resource] = ()
    tours: Sequence[Tour] = ()

    def with_rows(self, rows: Rows) -> "Program":
        return replace(self, rows=rows)

    def within(self, box: Box) -> "Program":
        """The program on a smaller box, with the origin moved to its lower corner.

        Fixed columns lose their entries and costs. Only they and the rows are kept up.
        """
        old, is_free = self.rows, box.lower < box.upper
        sides = old.sides.astype(object)
        moved = np.flatnonzero(box.lower[old.columns])
        shifts = old.coefficients[moved].astype(object) * box.lower[old.columns[moved]]
        np.subtract.at(sides, old.rows[moved], shifts)
        kept = is_free[old.columns]
        rows = Rows(
            old.rows[kept], old.columns[kept], old.coefficients[kept], sides, old.is_equation
        )
        return replace(
            self,
            rows=rows,
            box=Box(np.zeros_like(box.lower), box.upper - box.lower),
            costs=np.where(is_free, self.costs, 0),
            constant=self.weight(self.objective(box.lower)),
        )

    def objective(self, point: Ints) -> int:
        used = np.flatnonzero(point)
        return int(self.costs[used] @ point[used])

    def weight(self, objective: int) -> int:
        return self.constant + self.unit * objective

    def objective_under(self, weight: int) -> int:
        """The greatest objective that weighs less."""
        return (weight - 1 - self.constant) // self.unit

    def values(self, point: Ints) -> Ints:
        """The assignment that a point spells."""
        owners, columns, places, _ = self.spelling
        values = np.zeros(self.variables, dtype=np.int64)
        np.add.at(values, owners, places * point[columns])
        return values

    def spelt(self, values: Ints) -> tuple[Ints, Ints]:
        """The columns that an assignment determines by itself, and their values."""
        owners, columns, places, is_indicator = self.spelling
        return columns, np.where(is_indicator, values[owners] == places, values[owners])
