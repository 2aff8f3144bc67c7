"""Relations on any integer terms, as CPMpy and FlatZinc allow them.

Our own global constraints are stricter: they want distinct variables, and values that those have.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ocsp.model.counting import global_cardinality
from ocsp.model.expressions import (
    Condition,
    Expression,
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
from ocsp.model.relations import Tuples, shape_of
from ocsp.model.store import fresh_name
from ocsp.model.tables import listed_table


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
            if isinstance(term, Expression):
                problem.hard(variable == term, name=f"definition of {name}")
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


def cardinality(
    terms: Sequence[Any], labels: Sequence[int], lows: Sequence[Any], highs: Sequence[Any]
) -> Relation:
    """A label may be listed twice, and a count may be one that nothing can meet."""
    first: dict[int, Any] = {}
    rest = []
    for label, low, high in zip(labels, lows, highs):
        if label in first or bounds(high)[1] < 0:
            count = total(term == label for term in terms)
            rest += [count >= low, count <= high]
        else:
            first[label] = low, high
    return all_of(global_cardinality(terms, first), rest)


def table(problem: Problem, terms: Sequence[Any], rows: Any) -> Relation:
    """`rows` is a matrix. Those that the terms cannot take are dropped."""
    scope = tuple(variables_for(problem, terms))
    values = np.empty(rows.shape, dtype=np.int64)
    for column, variable in enumerate(scope):
        labels, places = np.unique(rows[:, column], return_inverse=True)
        found = map(variable.find, labels.tolist())
        values[:, column] = np.array([-1 if value is None else value for value in found])[places]
    values = values[(values >= 0).all(axis=1)]
    codes = np.ones(len(values), dtype=np.int32)
    return Tuples(scope, listed_table(shape_of(scope), values, codes, (False, True)))


def not_negative(term: Any) -> tuple[Any, list[Any]]:
    return (term, []) if bounds(term)[0] >= 0 else (maximum(term, 0), [term >= 0])
