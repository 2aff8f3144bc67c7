"""What a problem forbids, apart from what it charges."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cache

import numpy as np

from ocsp.model.constraints import (
    Bulk,
    Clauses,
    Constraint,
    CostTable,
    CostTables,
    Part,
    Penalty,
    Single,
    basic_parts,
)
from ocsp.model.expressions import Relation, all_of
from ocsp.model.problem import Problem
from ocsp.model.relations import Tuples
from ocsp.model.tables import Table, mapped, palette
from ocsp.model.valuations import INFINITY, Cost, Weighted


def requirement(part: Single | Bulk, price: Callable[[str], Cost]) -> Single | Bulk | None:
    """What charges each constraint's `price`, by name, where that forbids, and else 0.

    None, if the part forbids nothing.
    """
    if isinstance(part, Clauses):
        return _hard_clauses(part, price)
    if isinstance(part, CostTables):
        block, priced = CostTables(part.variables), cache(_priced)
        forbids = {table: INFINITY in table.levels for table in dict.fromkeys(part.tables)}
        for name, scope, table in zip(part.names, part.scopes, part.tables):
            if forbids[table]:
                block.append(name, scope, priced(table, price(name)))
        return block or None
    if not (relations := list(_required(part))):
        return None
    cost = price(part.name)
    if isinstance(part, CostTable):
        return CostTable(part.name, part.variables, _priced(part.table, cost))
    if isinstance(part, Constraint) and cost is INFINITY:
        return part
    return Constraint(part.name, all_of(relations), cost)


def forbidding(problem: Problem) -> list[str]:
    """The names of the constraints that forbid something."""
    names: list[str] = []

    def note(name: str) -> Cost:
        names.append(name)
        return INFINITY

    for part in problem.store.unpacked():
        requirement(part, note)
    return names


def relaxed(problem: Problem, prices: Mapping[str, Cost]) -> Problem:
    """The problem of which constraints to drop. One that has no price costs 1."""
    parts = (requirement(p, lambda name: prices.get(name, 1)) for p in problem.store.unpacked())
    return weighted(problem, [part for part in parts if part is not None])


def weighted(problem: Problem, parts: list[Part], maximize: bool = False) -> Problem:
    """A weighted problem with the same variables and these parts, and with no upper bound."""
    other = Problem(problem.name, valuation=Weighted(maximize))
    other.store, other.evidence = problem.store.copy(parts), problem.evidence
    other.store.decisions.clear()
    return other


def _required(single: Single) -> Iterator[Relation]:
    for part in basic_parts([single]):
        if isinstance(part, Constraint) and part.cost is INFINITY:
            yield part.relation
        elif isinstance(part, Penalty) and part.forbids:
            yield part.required
        elif isinstance(part, CostTable) and INFINITY in part.levels:
            yield Tuples(part.variables, mapped(part.table, lambda cost: cost is not INFINITY))


def _priced(table: Table, price: Cost) -> Table:
    return mapped(table, lambda cost: price if cost is INFINITY else 0)


def _hard_clauses(block: Clauses, price: Callable[[str], Cost]) -> Clauses | None:
    is_hard = np.array([cost is INFINITY for cost in block.costs], dtype=bool)[block.codes]
    if not len(hard := np.flatnonzero(is_hard)):
        return None
    lengths = np.diff(block.offsets)
    costs, codes = palette(map(price, block.names(hard)))
    return replace(
        block,
        literals=block.literals[np.repeat(is_hard, lengths)],
        offsets=np.append(0, np.cumsum(lengths[hard])),
        costs=costs,
        codes=codes,
        numbers=hard + 1 if block.numbers is None else block.numbers[hard],
    )
