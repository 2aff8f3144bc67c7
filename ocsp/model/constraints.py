"""Named constraints with their costs: the terms whose combination is an assignment's cost."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from ocsp.model.expressions import (
    AllOf,
    AnyOf,
    Linear,
    Member,
    Relation,
    Values,
    Variable,
    all_of,
    scope_of,
)
from ocsp.model.tables import Ints, Table
from ocsp.model.valuations import INFINITY, Cost, Exact, Valuation


@dataclass(eq=False, slots=True)
class Constraint:
    """A relation, and the cost of violating it: INFINITY if the constraint is hard."""

    name: str
    relation: Relation
    cost: Cost

    @property
    def scope(self) -> tuple[Variable, ...]:
        return self.relation.scope

    @property
    def levels(self) -> tuple[Cost, ...]:
        return (self.cost,)

    def charges(self, values: Values) -> list[tuple[str, Cost]]:
        return [] if self.relation.holds(values) else [(self.name, self.cost)]


@dataclass(eq=False, slots=True)
class CostTable:
    """A cost for every tuple of the scope; INFINITY forbids a tuple."""

    name: str
    scope: tuple[Variable, ...]
    table: Table

    @property
    def levels(self) -> tuple[Cost, ...]:
        return self.table.levels

    def charges(self, values: Values) -> list[tuple[str, Cost]]:
        return [(self.name, self.table.lookup(tuple([values[v.index] for v in self.scope])))]


@dataclass(eq=False, slots=True)
class Penalty:
    """`cost` for each unit of `amount`. Outside the `required` relation it forbids."""

    name: str
    amount: Linear
    cost: Cost
    valuation: Exact
    required: Relation = field(default_factory=all_of)

    @property
    def scope(self) -> tuple[Variable, ...]:
        return scope_of((self.amount, self.required))

    @property
    def levels(self) -> tuple[Cost, ...]:
        return (self.cost,)

    @property
    def forbids(self) -> bool:
        return not isinstance(self.required, AllOf) or bool(self.required.parts)

    def charges(self, values: Values) -> list[tuple[str, Cost]]:
        if not self.required.holds(values):
            return [(self.name, INFINITY)]
        return [(self.name, self.valuation.times(self.cost, self.amount.value(values)))]


Single: TypeAlias = Constraint | CostTable | Penalty


class Block(ABC):
    """Many constraints stored as one, and made into objects only when someone looks."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def constraint(self, index: int) -> Single: ...

    def __iter__(self) -> Iterator[Single]:
        return map(self.constraint, range(len(self)))

    @property
    def levels(self) -> tuple[Cost, ...]:
        return tuple(level for constraint in self for level in constraint.levels)

    def charges(self, values: Values) -> list[tuple[str, Cost]]:
        return [charge for constraint in self for charge in constraint.charges(values)]


@dataclass(eq=False)
class Clauses(Block):
    """Clauses over two-valued variables, named c1, c2, ...

    Clause i is `literals[offsets[i]:offsets[i + 1]]` and costs `costs[codes[i]]`. The literal
    n says that variable n - 1 has value 1, and -n that it has value 0. No cost is a gain.
    """

    variables: Sequence[Variable]
    literals: Ints
    offsets: Ints
    costs: tuple[Cost, ...]
    codes: Ints
    numbers: Ints | None = None
    """The number in each clause's name, if they do not run from 1 without a gap."""

    def __len__(self) -> int:
        return len(self.codes)

    def constraint(self, index: int) -> Constraint:
        literals = self.literals[self.offsets[index] : self.offsets[index + 1]].tolist()
        members = (Member(self.variables[abs(n) - 1], frozenset([int(n > 0)])) for n in literals)
        (name,) = self.names(np.array([index]))
        return Constraint(name, AnyOf(tuple(members)), self.costs[self.codes[index]])

    @property
    def levels(self) -> tuple[Cost, ...]:
        return self.costs

    def names(self, indices: Ints) -> list[str]:
        numbers = indices + 1 if self.numbers is None else self.numbers[indices]
        return [f"c{number}" for number in numbers.tolist()]

    def soft(self, valuation: Valuation) -> Ints:
        """The indices of the clauses that are not hard."""
        is_soft = np.array([cost is not INFINITY for cost in self.costs], dtype=bool)
        return np.flatnonzero(is_soft[self.codes])

    def charges(self, values: Values) -> list[tuple[str, Cost]]:
        taken = np.array(values, dtype=np.int64)[np.abs(self.literals) - 1]
        true_so_far = np.concatenate(([0], np.cumsum(taken == (self.literals > 0))))
        violated = np.flatnonzero(np.diff(true_so_far[self.offsets]) == 0)
        costs = map(self.costs.__getitem__, self.codes[violated].tolist())
        return list(zip(self.names(violated), costs))


@dataclass(eq=False)
class CostTables(Block):
    """Cost tables, whose scopes are the indices of variables."""

    variables: Sequence[Variable]
    names: list[str] = field(default_factory=list)
    scopes: list[Sequence[int]] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)

    def append(self, name: str, scope: Sequence[int], table: Table) -> None:
        self.names.append(name)
        self.scopes.append(scope)
        self.tables.append(table)

    def __len__(self) -> int:
        return len(self.tables)

    def constraint(self, index: int) -> CostTable:
        scope = tuple(self.variables[variable] for variable in self.scopes[index])
        return CostTable(self.names[index], scope, self.tables[index])

    @property
    def levels(self) -> tuple[Cost, ...]:
        return tuple(level for table in dict.fromkeys(self.tables) for level in table.levels)

    def uses(self) -> dict[Table, list[int]]:
        """For each distinct table, the indices of the constraints that have it."""
        uses: dict[Table, list[int]] = {}
        for index, table in enumerate(self.tables):
            uses.setdefault(table, []).append(index)
        return uses

    def soft(self, valuation: Valuation) -> Ints:
        """The indices of the tables that are not hard."""
        is_soft = {t: not _only_forbids(t.levels, valuation) for t in dict.fromkeys(self.tables)}
        return np.flatnonzero(list(map(is_soft.__getitem__, self.tables)))

    def charges(self, values: Values) -> list[tuple[str, Cost]]:
        value_of = values.__getitem__
        costs = [
            t.lookup(tuple(map(value_of, scope))) for t, scope in zip(self.tables, self.scopes)
        ]
        return list(zip(self.names, costs))


Bulk: TypeAlias = Clauses | CostTables
"""The blocks that readers make, and that engines take whole."""

Part: TypeAlias = Single | Block
"""What a problem is stored as. `levels` holds the costs that a part charges multiples of, and
`charges` gives, by constraint name, those that it charges a full assignment."""


def is_hard(part: Single | Bulk, valuation: Valuation) -> bool:
    """Whether a part can only allow or forbid."""
    if isinstance(part, Constraint):
        return part.cost is INFINITY
    if isinstance(part, CostTable):
        return _only_forbids(part.levels, valuation)
    return not isinstance(part, Penalty) and not len(part.soft(valuation))


def _only_forbids(levels: tuple[Cost, ...], valuation: Valuation) -> bool:
    bottom = valuation.bottom
    return len(levels) <= 2 and all(level is INFINITY or level == bottom for level in levels)
