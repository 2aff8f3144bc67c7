"""CPMpy's Boolean operators and global constraints in ocsp's terms, by their names there.

Each takes translated arguments, and gives a relation that may also be negated or reified.
"""

import operator
from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any

from ocsp.model.adapters import among, cardinality, equal, not_negative, table, variables_for
from ocsp.model.circuits import circuit
from ocsp.model.expressions import (
    Condition,
    Relation,
    all_of,
    any_of,
    as_relation,
)
from ocsp.model.ordering import lex_order
from ocsp.model.partial import clamped, within
from ocsp.model.patterns import all_different, regular
from ocsp.model.problem import Problem
from ocsp.model.scheduling import Task, cumulative, no_overlap


def _regular(
    problem: Problem, terms: Sequence[Any], transitions: Any, start: Any, accepting: Any
) -> Relation:
    steps = {(state, label): to for state, label, to in transitions}
    return regular(variables_for(problem, terms), steps, start=start, accepting=accepting)


def _circuit(problem: Problem, *successors: Any) -> Relation:
    last = len(successors) - 1
    nodes = variables_for(problem, (clamped(each, 0, last) for each in successors))
    return all_of(circuit(nodes), *(within(each, 0, last) for each in successors))


def _tasks(
    starts: Sequence[Any], durations: Sequence[Any], ends: Any, present: Sequence[Any] | None
) -> tuple[list[Task], list[Relation]]:
    """The tasks, and what CPMpy requires of those that are present. `ends` has one list or none."""
    tasks: list[Task] = []
    required: list[Relation] = []
    for number, (start, duration) in enumerate(zip(starts, durations)):
        is_present = as_relation(True if present is None else present[number])
        length, conditions = not_negative(duration)
        conditions += [start + duration == each[number] for each in ends]
        tasks.append(Task(start, length, is_present))
        required += conditions if present is None else map(is_present.implies, conditions)
    return tasks, required


def _no_overlap(starts: Any, durations: Any, *ends: Any, present: Any = None) -> Relation:
    tasks, required = _tasks(starts, durations, ends, present)
    return all_of(required, no_overlap(tasks))


def _cumulative(starts: Any, durations: Any, *rest: Any, present: Any = None) -> Relation:
    *ends, given, capacity = rest
    tasks, required = _tasks(starts, durations, ends, present)
    demands = []
    for task, (demand, conditions) in zip(tasks, map(not_negative, given)):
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
    "==": equal,
    "!=": lambda one, other: ~as_relation(equal(one, other)),
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "indomain": among,
    "gcc": lambda terms, labels, counts: cardinality(terms, labels, counts, counts),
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
    "table": table,
    "negative_table": lambda *given: ~table(*given),
    "regular": _regular,
    "circuit": _circuit,
}
"""These take the problem first, to which they may add variables."""


def closed(terms: Sequence[Any], labels: Sequence[int]) -> Relation:
    """What a closed global cardinality requires besides."""
    return all_of(among(term, labels) for term in terms)
