"""What is taken to hold for one question only."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple, TypeAlias

from ocsp.model.arrays import flatten, is_collection
from ocsp.model.constraints import Constraint
from ocsp.model.containers import is_keyed
from ocsp.model.errors import InputError
from ocsp.model.expressions import (
    Condition,
    Expression,
    Label,
    Member,
    Relation,
    Variable,
    as_relation,
)
from ocsp.model.frames import is_frame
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
    if not is_collection(assume):
        yield Assumption(assume, as_relation(assume))
    elif is_keyed(assume) and not _holds_conditions(assume):
        yield from (_of_item(problem, key, label) for key, label in assume.items())
    elif is_frame(assume) and not _holds_conditions(assume):
        raise InputError("to assume the labels in a DataFrame, give one row, such as table.iloc[0]")
    else:
        for each in flatten([assume]) if is_keyed(assume) or hasattr(assume, "ndim") else assume:
            yield from [_of_item(problem, *each)] if _is_item(each) else _read(problem, each)


def _holds_conditions(given: Any) -> bool:
    """Whether a mapping or table has conditions for values, as opposed to labels."""
    if isinstance(given, Mapping):
        if any(isinstance(key, Variable) for key in given):
            return False
        return all(isinstance(each, Expression) for each in given.values())
    return all(isinstance(each, Expression) for each in given.to_numpy().flat)


def _is_item(given: Any) -> bool:
    """Whether it is a variable with a label, as in the `core` of a mapping."""
    if type(given) is not tuple or len(given) != 2 or not isinstance(given[0], Variable | str):
        return False
    if not isinstance(label := given[1], Hashable) or isinstance(label, Iterator):
        return False
    return not any(isinstance(each, Expression) for each in flatten([label]))


def _of_item(problem: Problem, key: Variable | str, label: Label) -> Assumption:
    variable = key if isinstance(key, Variable) else problem[key]
    return Assumption((key, label), Member(variable, frozenset([variable.value_of(label)])))
