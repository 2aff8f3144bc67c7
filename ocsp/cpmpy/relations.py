"""CPMpy's Boolean operators and global constraints in ocsp's terms, by their names there.

Each takes translated arguments, and gives a relation that may also be negated or reified.
"""

import operator
from collections.abc import Callable, Iterable, Sequence
from functools import partial, reduce
from typing import Any

import numpy as np

from ocsp.cpmpy.functions import bounds, clamped, within
from ocsp.model.circuits import circuit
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
from ocsp.model.ordering import lex_order
from ocsp.model.patterns import all_different, regular
from ocsp.model.problem import Problem
from ocsp.model.relations import allowed
from ocsp.model.scheduling import Task, cumulative, no_overlap
from ocsp.model.store import fresh_name


def new_name(problem: Problem, name: str) -> str:
    return fresh_name(name, problem.store.named_variables().__contains__)


def _variables(problem: Problem, terms: Iterable[Any]) -> list[Variable]:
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


def _equal(one: Any, other: Any) -> Condition:
    is_logic = isinstance(one, Relation) or isinstance(other, Relation)
    if is_logic and all(map(_is_condition, (one, other))):
        return as_relation(one).iff(other)
    equal: Condition = one == other
    return equal


def _is_condition(term: Any) -> bool:
    if isinstance(term, Variable):
        return len(term.domain) == 2 and term.bounds == (0, 1)
    return isinstance(term, Relation) or (isinstance(term, int) and term in (0, 1))


def _among(term: Any, numbers: Iterable[int]) -> Relation:
    if isinstance(term, Variable):
        return term.isin([number for number in numbers if term.find(number) is not None])
    return any_of(term == int(number) for number in numbers)


def _cardinality(terms: Sequence[Any], labels: Sequence[int], counts: Sequence[Any]) -> Relation:
    """A label may be listed twice, and a count may be one that nothing can meet."""
    first: dict[int, Any] = {}
    rest = []
    for label, count in zip(labels, counts):
        if label in first or bounds(count)[1] < 0:
            rest.append(total(term == label for term in terms) == count)
        else:
            first[label] = count
    return all_of(global_cardinality(terms, first), rest)


def _table(problem: Problem, terms: Sequence[Any], rows: Any) -> Relation:
    scope = _variables(problem, terms)
    lows, highs = np.array([variable.bounds for variable in scope]).reshape(-1, 2).T
    return allowed(scope, rows[((lows <= rows) & (rows <= highs)).all(axis=1)].tolist())


def _regular(
    problem: Problem, terms: Sequence[Any], transitions: Any, start: Any, accepting: Any
) -> Relation:
    steps = {(state, label): to for state, label, to in transitions}
    return regular(_variables(problem, terms), steps, start=start, accepting=accepting)


def _circuit(problem: Problem, *successors: Any) -> Relation:
    last = len(successors) - 1
    nodes = _variables(problem, (clamped(each, 0, last) for each in successors))
    return all_of(circuit(nodes), *(within(each, 0, last) for each in successors))


def _tasks(
    starts: Sequence[Any], durations: Sequence[Any], ends: Any, present: Sequence[Any] | None
) -> tuple[list[Task], list[Relation]]:
    """The tasks, and what CPMpy requires of those that are present. `ends` has one list or none."""
    tasks: list[Task] = []
    required: list[Relation] = []
    for number, (start, duration) in enumerate(zip(starts, durations)):
        is_present = as_relation(True if present is None else present[number])
        length, conditions = _not_negative(duration)
        conditions += [start + duration == each[number] for each in ends]
        tasks.append(Task(start, length, is_present))
        required += conditions if present is None else map(is_present.implies, conditions)
    return tasks, required


def _not_negative(term: Any) -> tuple[Any, list[Any]]:
    return (term, []) if bounds(term)[0] >= 0 else (maximum(term, 0), [term >= 0])


def _no_overlap(starts: Any, durations: Any, *ends: Any, present: Any = None) -> Relation:
    tasks, required = _tasks(starts, durations, ends, present)
    return all_of(required, no_overlap(tasks))


def _cumulative(starts: Any, durations: Any, *rest: Any, present: Any = None) -> Relation:
    *ends, given, capacity = rest
    tasks, required = _tasks(starts, durations, ends, present)
    demands = []
    for task, (demand, conditions) in zip(tasks, map(_not_negative, given)):
        demands.append(demand)
        required += map(task.present.implies, conditions)
    return all_of(required, cumulative(tasks, demands, capacity))


def _different_except(terms: Sequence[Any], excepted: Any) -> Relation:
    return all_different(terms, excepted=excepted)


RELATIONS: dict[str, Callable[..., Condition]] = {
    "boolval": as_relation,
    "and": all_of,
    "or": any_of,
    "alldifferent": all_different,
    "alldifferent_except_n": _different_except,
    "alldifferent_except_0": _different_except,
    "not": lambda one: ~as_relation(one),
    "->": lambda one, other: as_relation(one).implies(other),
    "xor": lambda *parts: reduce(operator.xor, map(as_relation, parts)),
    "ite": lambda test, then, otherwise: any_of(~as_relation(test), then) & any_of(test, otherwise),
    "==": _equal,
    "!=": lambda one, other: ~as_relation(_equal(one, other)),
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "indomain": _among,
    "gcc": _cardinality,
    "lex_less": partial(lex_order, strict=True),
    "lex_lesseq": lex_order,
    "lex_chain_less": lambda *rows: lex_order(rows, strict=True),
    "lex_chain_lesseq": lambda *rows: lex_order(rows),
    "no_overlap": _no_overlap,
    "no_overlap_optional": lambda *given: _no_overlap(*given[:-1], present=given[-1]),
    "cumulative": _cumulative,
    "cumulative_optional": lambda *given: _cumulative(*given[:-1], present=given[-1]),
}

ON_VARIABLES: dict[str, Callable[..., Relation]] = {
    "table": _table,
    "negative_table": lambda *given: ~_table(*given),
    "regular": _regular,
    "circuit": _circuit,
}
"""These take the problem first, to which they may add variables."""


def closed(terms: Sequence[Any], labels: Sequence[int]) -> Relation:
    """What a closed global cardinality requires besides."""
    return all_of(_among(term, labels) for term in terms)
