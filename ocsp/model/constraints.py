"""Named constraints with their costs: the terms whose combination is an assignment's cost."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np

from ocsp.model.expressions import (
    AllOf,
    AnyOf,
    Expression,
    Known,
    Linear,
    Member,
    Relation,
    Values,
    Variable,
    all_of,
    scope_of,
)
from ocsp.model.graph import Node
from ocsp.model.tables import Ints, Table, mapped
from ocsp.model.valuations import INFINITY, Cost, Exact, Valuation


class Single(Node):
    """One named cost function. Engines and writers know the three kinds in this module.

    Any other kind states its `children`, its `charge` and how it is `decomposed`.
    """

    __slots__ = ()
    name: str

    @abstractmethod
    def charge(self, known: Known, values: Values) -> Cost:
        """What an assignment pays, if anything, given the values of the children.

        This is the definition that the checker uses, and nothing else may.
        """

    def decomposed(self) -> Iterable["Single"] | None:
        """Simpler cost functions that together charge the same. None if it is basic."""
        return None

    @property
    def scope(self) -> tuple[Variable, ...]:
        """The variables it depends on."""
        return scope_of(self.children)

    @property
    def levels(self) -> tuple[Cost, ...]:
        """The costs that it charges multiples of."""
        return tuple(level for simpler in self.decomposed() or () for level in simpler.levels)


@dataclass(eq=False, slots=True)
class Constraint(Single):
    """A relation, and the cost of violating it: INFINITY if the constraint is hard."""

    name: str
    relation: Relation
    cost: Cost

    @property
    def children(self) -> tuple[Expression, ...]:
        return (self.relation,)

    @property
    def levels(self) -> tuple[Cost, ...]:
        return (self.cost,)

    def charge(self, known: Known, values: Values) -> Cost:
        return None if known[self.relation] else self.cost


@dataclass(eq=False, slots=True)
class CostTable(Single):
    """A cost for every tuple of the scope; INFINITY forbids a tuple."""

    name: str
    variables: tuple[Variable, ...]
    table: Table

    @property
    def children(self) -> tuple[Variable, ...]:
        return self.variables

    scope = children

    @property
    def levels(self) -> tuple[Cost, ...]:
        return self.table.levels

    def charge(self, known: Known, values: Values) -> Cost:
        return self.table.lookup(tuple([values[v.index] for v in self.variables]))


@dataclass(eq=False, slots=True)
class Penalty(Single):
    """`cost` for each unit of `amount`. Outside the `required` relation it forbids."""

    name: str
    amount: Linear
    cost: Cost
    valuation: Exact
    required: Relation = field(default_factory=all_of)

    @property
    def children(self) -> tuple[Expression, ...]:
        return self.amount, self.required

    @property
    def levels(self) -> tuple[Cost, ...]:
        return (self.cost,)

    @property
    def forbids(self) -> bool:
        return not isinstance(self.required, AllOf) or bool(self.required.parts)

    def charge(self, known: Known, values: Values) -> Cost:
        if not known[self.required]:
            return INFINITY
        return self.valuation.times(self.cost, known[self.amount])


class Block:
    """Many constraints stored as one, and made into objects only when someone looks."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def constraint(self, index: int) -> Single: ...

    def __iter__(self) -> Iterator[Single]:
        return map(self.constraint, range(len(self)))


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
"""The blocks that readers make, and that engines take whole. Their `levels` and `charges` are
the `levels` and the named `charge` of all their constraints."""

Part: TypeAlias = Single | Block
"""What a problem is stored as."""


def is_hard(part: Single | Bulk, valuation: Valuation) -> bool:
    """Whether a part can only allow or forbid."""
    if isinstance(part, Constraint):
        return part.cost is INFINITY
    if isinstance(part, CostTable):
        return _only_forbids(part.levels, valuation)
    if isinstance(part, Bulk):
        return not len(part.soft(valuation))
    simpler = part.decomposed()
    return simpler is not None and all(is_hard(each, valuation) for each in simpler)


def _only_forbids(levels: tuple[Cost, ...], valuation: Valuation) -> bool:
    bottom = valuation.bottom
    return len(levels) <= 2 and all(level is INFINITY or level == bottom for level in levels)


def negated(parts: Iterable[Single | Bulk], valuation: Exact) -> Iterator[Single | Bulk]:
    """The same parts for a valuation that counts in the other direction."""

    def opposite(cost: Cost) -> Cost:
        return cost if cost is INFINITY else valuation.times(cost, -1)

    for part in basic_parts(parts):
        match part:
            case Constraint():
                yield replace(part, cost=opposite(part.cost))
            case Penalty():
                yield replace(part, cost=opposite(part.cost), valuation=valuation)
            case CostTable():
                yield replace(part, table=mapped(part.table, opposite))
            case Clauses():
                yield replace(part, costs=tuple(map(opposite, part.costs)))
            case CostTables():
                tables = {table: mapped(table, opposite) for table in dict.fromkeys(part.tables)}
                yield replace(part, tables=list(map(tables.__getitem__, part.tables)))


def basic_parts(parts: Iterable[Single | Bulk]) -> Iterator[Single | Bulk]:
    for part in parts:
        simpler = part.decomposed() if isinstance(part, Single) else None
        yield from [part] if simpler is None else basic_parts(simpler)
