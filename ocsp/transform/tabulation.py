"""Constraints as cost tables, for engines and formats that know nothing else.

What is given here must have been decomposed into the basic kinds.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np

from ocsp.model.constraints import Constraint, CostTable, Part, Penalty, Single
from ocsp.model.expressions import (
    AllOf,
    AnyOf,
    Expression,
    Linear,
    Member,
    Not,
    NotPositive,
    Product,
    Relation,
    Variable,
    total,
)
from ocsp.model.graph import walk
from ocsp.model.problem import Problem, restated
from ocsp.model.relations import Tuples, shape_of
from ocsp.model.selection import Lookup
from ocsp.model.tables import MAX_DENSE_ARITY, DenseTable, listed_table, mapped, tidy
from ocsp.model.valuations import INFINITY, Valuation
from ocsp.runtime.engine import Declined
from ocsp.runtime.run import Run
from ocsp.transform.grids import Grid

_NONLINEAR = (Lookup, Product, AllOf)
_LEFT_WHOLE = 256  # tuples
_MOST_PAIRED = 100
_CELLS_AT_ONCE = 1 << 22
_WORK_PER_STEP = 10_000


def tabulate(
    constraint: Single, valuation: Valuation, most: int, check: Callable[[], None] = lambda: None
) -> CostTable | None:
    """The same costs as a table, unless that takes trying more than `most` tuples.

    `check` is called now and then, and may raise to end the work.
    """
    if isinstance(constraint, CostTable):
        return constraint
    name, bottom = constraint.name, valuation.bottom
    if isinstance(constraint, Constraint):
        relation, cost = _pushed_down(constraint.relation), constraint.cost
        if isinstance(relation, Tuples):
            return CostTable(
                name, relation.scope, mapped(relation.table, lambda ok: bottom if ok else cost)
            )
        if isinstance(relation, AnyOf) and (row := _only_violation(relation)):
            rows = np.array([list(row.values())])
            return CostTable(
                name, tuple(row), listed_table(shape_of(row), rows, np.array([1]), (bottom, cost))
            )
    scope = _distinct(constraint.scope)
    shape = shape_of(scope)
    if len(shape) > MAX_DENSE_ARITY or math.prod(shape) > most:
        return None
    columns = _columns(Grid(constraint.children, check), scope)
    if isinstance(constraint, Constraint):
        levels, codes = [constraint.cost, bottom], columns[0]
    else:
        assert isinstance(constraint, Penalty), "other kinds were decomposed"
        amounts, codes = np.unique(columns[0], return_inverse=True)
        times = constraint.valuation.times
        levels = [*(times(constraint.cost, amount) for amount in amounts.tolist()), INFINITY]
        codes[columns[1] == 0] = len(amounts)
    return CostTable(
        name, scope, tidy(DenseTable(tuple(levels), codes.astype(np.int32).reshape(shape)))
    )


def tabulate_all(problem: Problem, most: int, run: Run) -> Problem:
    """With conjunctions split. Raises Declined if that takes trying over `most` tuples in all."""
    parts: list[Part] = []
    # The pieces may be millions, so each is made only once the work before it is reported.
    for part in (piece for whole in problem.store.unpacked() for piece in _pieces(whole)):
        if isinstance(part, Single) and not isinstance(part, CostTable):
            table = tabulate(part, problem.valuation, most, partial(run.spend, _WORK_PER_STEP))
            if table is None:
                raise Declined(f"{part.name} is too large for a table")
            most -= table.table.codes.size
            part = table
        parts.append(part)
        run.spend(_WORK_PER_STEP)
    return restated(problem, parts)


def _distinct(scope: tuple[Variable, ...]) -> tuple[Variable, ...]:
    """A reader may stand in for a variable with another of the same index."""
    return tuple({variable.index: variable for variable in scope}.values())


def _columns(grid: Grid, scope: tuple[Variable, ...]) -> list[np.ndarray]:
    """The values of the grid's roots on all tuples, the last variable changing fastest."""
    shape = shape_of(scope)
    count, step = math.prod(shape), max(1, _CELLS_AT_ONCE // len(grid))
    chunks = []
    for start in range(0, count, step):
        cells = np.arange(start, min(start + step, count))
        values = np.unravel_index(cells, shape) if shape else ()
        chunks.append(grid({v.index: own for v, own in zip(scope, values)}, len(cells)))
    return [np.concatenate(column) for column in zip(*chunks)]


def _pushed_down(relation: Relation) -> Relation:
    return relation.decomposed() if isinstance(relation, Not) else relation


def _only_violation(clause: AnyOf) -> dict[Variable, int] | None:
    """The one tuple that violates a clause, if there is just one."""
    row: dict[Variable, int] = {}
    for part in clause.leaves():
        if not isinstance(part, Member) or len(part.values) != 1:
            return None
        (value,) = part.values
        if part.inside and len(part.variable.domain) != 2:
            return None
        violating = 1 - value if part.inside else value
        if row.setdefault(part.variable, violating) != violating:
            return None
    return row


def split_penalties(problem: Problem) -> Problem:
    """Charge the terms of a sum one by one, if it is not linear. Lookups become cost tables.

    A long linear sum is left whole: the problems that have one are better off as rows.
    """
    parts = problem.store.parts
    # In one walk, since to multiply out each of many running totals would take quadratic time.
    nonlinear: set[Expression] = set()
    amounts: list[Expression] = [part.amount for part in parts if isinstance(part, Penalty)]
    for node in walk(amounts, _terms):
        if isinstance(node, _NONLINEAR) or not nonlinear.isdisjoint(_terms(node)):
            nonlinear.add(node)
    pieces: list[Part] = []
    for part in parts:
        if isinstance(part, Penalty) and part.amount in nonlinear:
            pieces += _addends(part)
        else:
            pieces.append(part)
    return restated(problem, pieces)


def _terms(node: Expression) -> Sequence[Expression]:
    return node.terms if isinstance(node, Linear) else ()


def _addends(penalty: Penalty) -> Iterator[Part]:
    factors, constant = penalty.amount.flat
    name, times = penalty.name, partial(penalty.valuation.times, penalty.cost)
    yield replace(penalty, amount=total(constant))
    for term, factor in factors.items():
        if isinstance(term, Lookup):
            costs = mapped(term.table, partial(penalty.valuation.times, times(factor)))
            yield CostTable(name, term.variables, costs)
        else:
            yield Penalty(name, total(term), times(factor), penalty.valuation)


def split_conjunctions(problem: Problem) -> Problem:
    """Take hard conjunctions apart, since their parts may be small where they are not."""
    return restated(problem, (piece for part in problem.store.parts for piece in _pieces(part)))


def _pieces(constraint: Part) -> Iterator[Part]:
    if not isinstance(constraint, Constraint) or constraint.cost is not INFINITY:
        yield constraint
        return
    pending, met = [constraint.relation], set()
    while pending:
        if (relation := pending.pop()) not in met:
            met.add(relation)
            parts = _conjuncts(_pushed_down(relation), is_whole=relation is constraint.relation)
            pending += reversed(parts)
            if not parts:
                yield Constraint(constraint.name, relation, INFINITY)


def _conjuncts(relation: Relation, is_whole: bool) -> list[Relation]:
    """Nothing, if it is to stay in one piece."""
    if isinstance(relation, AllOf):
        # Only the top and the bottom of a chain are measured, or that would take quadratic time.
        is_link = not is_whole and any(isinstance(part, AllOf) for part in relation.parts)
        is_large = is_link or math.prod(shape_of(relation.scope)) > _LEFT_WHOLE
        return list(relation.parts) if is_large else []
    if isinstance(relation, NotPositive) and len(relation.scope) > 2:  # at most one, as pairs
        factors, constant = relation.excess.flat
        is_count = all(isinstance(term, Member) and f == 1 for term, f in factors.items())
        if is_count and constant == -1 and len(factors) <= _MOST_PAIRED:
            return [~one | ~other for one, other in combinations(factors, 2)]
    return []
