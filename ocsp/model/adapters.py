"""Relations on any integer terms, as CPMpy and FlatZinc allow them.

Our own global constraints are stricter: they want distinct variables, and values that those have.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ocsp.model.counting import global_cardinality
from ocsp.model.expressions import (
    Condition,
    Relation,
    Variable,
    all_of,
    any_of,
    as_relation,
    maximum,
    total,
)
from ocsp.model.partial import bounds
from ocsp.model.problem import Problem
from ocsp.model.relations import allowed
from ocsp.model.store import fresh_name


def new_name(problem: Problem, name: str) -> str:
    return fresh_name(name, problem.store.named_variables().__contains__)


def variables_for(problem: Problem, terms: Iterable[Any]) -> list[Variable]:
    """Distinct variables that equal the terms. They are new where the terms are not such."""
    variables: dict[Variable, None] = {}
    for term in terms:
        variable = term
        if not isinstance(term, Variable) or term in variables:
            name = new_name(problem, f"term {len(problem.variables)}")
            variable = problem.integer(name, *bounds(term))
            problem.hard(variable == term)
        variables[variable] = None
    return list(variables)


def equal(one: Any, other: Any) -> Condition:
    is_logic = isinstance(one, Relation) or isinstance(other, Relation)
    if is_logic and all(map(_is_condition, (one, other))):
        return as_relation(one).iff(other)
    is_equal: Condition = one == other
    return is_equal


def _is_condition(term: Any) -> bool:
    if isinstance(term, Variable):
        return len(term.domain) == 2 and term.bounds == (0, 1)
    return isinstance(term, Relation) or (isinstance(term, int) and term in (0, 1))


def among(term: Any, numbers: Iterable[int]) -> Relation:
    if isinstance(term, Variable):
        return term.isin([number for number in numbers if term.find(number) is not None])
    return any_of(term == int(number) for number in numbers)


def cardinality(terms: Sequence[Any], labels: Sequence[int], counts: Sequence[Any]) -> Relation:
    """A label may be listed twice, and a count may be one that nothing can meet."""
    first: dict[int, Any] = {}
    rest = []
    for label, count in zip(labels, counts):
        if label in first or bounds(count)[1] < 0:
            rest.append(total(term == label for term in terms) == count)
        else:
            first[label] = count
    return all_of(global_cardinality(terms, first), rest)


def table(problem: Problem, terms: Sequence[Any], rows: Any) -> Relation:
    scope = variables_for(problem, terms)
    lows, highs = np.array([variable.bounds for variable in scope]).reshape(-1, 2).T
    return allowed(scope, rows[((lows <= rows) & (rows <= highs)).all(axis=1)].tolist())


def not_negative(term: Any) -> tuple[Any, list[Any]]:
    return (term, []) if bounds(term)[0] >= 0 else (maximum(term, 0), [term >= 0])
