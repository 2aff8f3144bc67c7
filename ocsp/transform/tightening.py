"""Narrowing wide integer domains by bounds propagation, before they are encoded.

The rows are the hard inequalities, those that define maxima, and "better than the incumbent".
Terms other than variables, such as maxima and relations, have bounds of their own.
"""

import math
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from ocsp.model.constraints import Bulk, Constraint, Penalty
from ocsp.model.expressions import (
    AllOf,
    Expression,
    Linear,
    Maximum,
    Member,
    NotPositive,
    Relation,
    Variable,
    total,
)
from ocsp.model.graph import walk
from ocsp.model.problem import Problem
from ocsp.model.sums import Flat, Sums, bounds_of
from ocsp.model.valuations import INFINITY, Scale
from ocsp.runtime.bounds import Weight
from ocsp.runtime.run import Run

WIDE = 24  # values; a narrower variable is cheap in any encoding

_VISITS_PER_ROW = 50  # a cycle of strict inequalities might otherwise creep for ever
_WORK_PER_TERM = 700


class Tightened(NamedTuple):
    windows: dict[int, range]
    """For each wide variable over a range, the values that are left to it, by its index."""
    is_refuted: bool = False

    @property
    def size(self) -> int:
        return sum(map(len, self.windows.values()))


class Tightener:
    """For a problem of the basic kinds whose weights are integers."""

    def __init__(self, problem: Problem, scale: Scale, run: Run) -> None:
        self._run = run
        objective = _objective(problem, scale)
        hard = list(_hard_relations(problem))
        excesses = [r.excess for r in hard if isinstance(r, NotPositive)]
        excesses += [each for r in hard if isinstance(r, Member) for each in _limits(r)]
        roots = [*excesses, objective]
        self._bounds = bounds_of(roots)
        sums = Sums(roots, lambda node: node.bounded_by)
        self._rows = [sums[excess] for excess in excesses]
        for term in list(self._bounds):
            if isinstance(term, Maximum):
                self._rows += [_less(sums[part], term) for part in term.parts]
        self._objective = sums[objective]
        self._users: dict[Expression, list[int]] = {}
        for index, row in enumerate([*self._rows, self._objective]):
            for term in row.factors:
                self._users.setdefault(term, []).append(index)
        self._variables = [
            term
            for term in self._bounds
            if isinstance(term, Variable) and isinstance(term.domain, range) and term.domain[WIDE:]
        ]
        self._pending = deque(range(len(self._rows)))

    def under(self, ceiling: Weight) -> Tightened:
        """What solutions lighter than `ceiling` leave. It must not be higher than last time."""
        rows = list(self._rows)
        if ceiling < math.inf:
            factors, constant = self._objective
            self._pending.append(len(rows))
            rows.append(Flat(factors, constant - ceiling + 1))
        if not self._propagate(rows):
            return Tightened({}, is_refuted=True)
        windows: dict[int, range] = {}
        for variable in self._variables:  # a reader may stand in for one with several
            own, other = self._window(variable), windows.get(variable.index)
            if other is not None:
                own = range(max(own.start, other.start), min(own.stop, other.stop))
            windows[variable.index] = own
        return Tightened(windows, is_refuted=not all(windows.values()))

    def _propagate(self, rows: list[Flat]) -> bool:
        bounds, pending = self._bounds, self._pending
        queued = set(pending)
        for _ in range(_VISITS_PER_ROW * len(rows)):
            if not pending:
                break
            queued.discard(index := pending.popleft())
            factors, constant = rows[index]
            self._run.spend(_WORK_PER_TERM * len(factors))
            slack = -constant - sum(f * bounds[term][f < 0] for term, f in factors.items())
            if slack < 0:
                return False
            for term, factor in factors.items():
                low, high = bounds[term]
                if abs(factor) * (high - low) > slack:
                    reach = slack // abs(factor)
                    bounds[term] = (low, low + reach) if factor > 0 else (high - reach, high)
                    woken = [i for i in self._users[term] if i not in queued and i < len(rows)]
                    queued.update(woken)
                    pending += woken
        return True

    def _window(self, variable: Variable) -> range:
        domain = variable.domain
        assert isinstance(domain, range), "only those are narrowed"
        ends = self._bounds[variable]
        first, last = (end - domain.start for end in (ends if domain.step > 0 else ends[::-1]))
        return range(-(-first // domain.step), last // domain.step + 1)


def has_wide_variables(problem: Problem) -> bool:
    """Whether tightening can help at all. It takes no look at the constraints."""
    is_wide = max(problem.store.sizes, default=0) > WIDE
    return is_wide and any(isinstance(part, Constraint | Penalty) for part in problem.store.parts)


def _hard_relations(problem: Problem) -> Iterator[Relation]:
    roots = []
    for part in problem.store.parts:
        if isinstance(part, Constraint) and part.cost is INFINITY:
            roots.append(part.relation)
        elif isinstance(part, Penalty):
            roots.append(part.required)
    return iter(walk(roots, lambda relation: relation.parts if isinstance(relation, AllOf) else ()))


def _limits(member: Member) -> list[Linear]:
    variable = member.variable
    if not (member.inside and member.values and variable.is_integer):
        return []
    labels = [variable.integers[value] for value in member.values]
    return [variable - max(labels), min(labels) - variable]


def _less(form: Flat, term: Expression) -> Flat:
    return Flat({**form.factors, term: form.factors.get(term, 0) - 1}, form.constant)


def _objective(problem: Problem, scale: Scale) -> Linear:
    """No more than a solution's weight: the penalties, and the least that the rest can weigh."""
    terms: list[Linear | int] = []
    for part in problem.store.unpacked():
        if isinstance(part, Penalty):
            terms.append(scale.weight(part.cost) * part.amount)
        else:
            weights = [scale.weight(level) for level in part.levels if level is not INFINITY]
            count = len(part) if isinstance(part, Bulk) else 1
            terms.append(count * min([0, *weights]))
    return total(terms)
