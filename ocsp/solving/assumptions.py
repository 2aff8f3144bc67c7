"""What is taken to hold for one question only."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

from ocsp.model.arrays import flatten
from ocsp.model.constraints import Constraint
from ocsp.model.expressions import Condition, Label, Member, Relation, Variable, as_relation
from ocsp.model.frames import is_series
from ocsp.model.problem import Problem
from ocsp.model.valuations import INFINITY

Assumed: TypeAlias = Condition | Iterable[Condition] | Mapping[Any, Label] | None


class Assumption(NamedTuple):
    given: Any
    """As the user wrote it: a relation, a Boolean variable, or an item of a mapping."""
    relation: Relation


def assumptions_of(problem: Problem, assume: Assumed) -> list[Assumption]:
    """Raises InputError unless they are about this problem."""
    assumptions = [] if assume is None else list(_read(problem, assume))
    problem.store.require_own(assumption.relation for assumption in assumptions)
    return assumptions


def assuming(problem: Problem, assumptions: Iterable[Assumption]) -> Problem:
    """The problem with a hard constraint for each. It stays as it is."""
    relations = [assumption.relation for assumption in assumptions]
    if relations:
        problem = problem.copy()
    for number, relation in enumerate(relations, 1):
        problem.store.add(Constraint(f"assumption {number}", relation, INFINITY))
    return problem


def _read(problem: Problem, assume: Any) -> Iterable[Assumption]:
    is_named = is_series(assume) and not all(isinstance(v, Relation | Variable) for v in assume)
    if not (is_named or isinstance(assume, Mapping)):
        yield from (Assumption(given, as_relation(given)) for given in flatten([assume]))
        return
    for key, label in assume.items():
        variable = key if isinstance(key, Variable) else problem[key]
        yield Assumption((key, label), Member(variable, frozenset([variable.value_of(label)])))
