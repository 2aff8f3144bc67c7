"""FlatZinc's integer and Boolean built-ins, in ocsp's terms.

Each takes translated arguments: an integer is an `int` or an expression, and a Boolean is a `bool`
or a relation. Its signature has a letter for each argument, which `predicates.py` explains.
"""

import operator
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ocsp.formats.flatzinc.items import IntSet
from ocsp.model.adapters import among, equal
from ocsp.model.errors import InputError
from ocsp.model.expressions import (
    AllOf,
    AnyOf,
    Condition,
    Linear,
    NotPositive,
    Relation,
    Variable,
    all_of,
    any_of,
    as_relation,
    maximum,
    minimum,
)
from ocsp.model.partial import element, power, quotient, remainder

Value = tuple[Any, Sequence[Condition]]
"""The value of a function, and the conditions under which it is defined."""

_FEW = 1000  # members of a set, which are then listed one by one


class Builtin(NamedTuple):
    signature: str
    holds: Callable[..., Condition]
    value: Callable[..., Value] | None = None
    """For a function: its result, given the other arguments."""
    result: int = -1
    """The place of the result among the arguments: the last, or 0 for the first."""


def partial_function(signature: str, value: Callable[..., Value], result: int = -1) -> Builtin:
    def holds(*arguments: Any) -> Condition:
        inputs = list(arguments)
        wanted = inputs.pop(result)
        own, defined = value(*inputs)
        return all_of(defined, equal(own, wanted)) if defined else equal(own, wanted)

    return Builtin(signature, holds, value, result)


def function(signature: str, value: Callable[..., Any], result: int = -1) -> Builtin:
    return partial_function(signature, lambda *inputs: (value(*inputs), ()), result)


def negated(condition: Condition) -> Condition:
    return condition.negated() if isinstance(condition, Relation) else not condition


def iff(one: Condition, other: Condition) -> Condition:
    if isinstance(other, Relation):
        one, other = other, one
    if isinstance(other, Relation):
        return as_relation(one).iff(other)
    return one if other else negated(one)


def clause(positive: Sequence[Condition], negative: Sequence[Condition] = ()) -> Condition:
    literals = [*positive, *map(negated, negative)]
    open_ = tuple([each for each in literals if isinstance(each, Relation)])
    if len(open_) < len(literals) and any(each is True for each in literals):
        return True
    return open_[0] if len(open_) == 1 else AnyOf(open_)


def inside(term: Any, members: IntSet) -> Condition:
    if isinstance(term, int):
        return any(term in each for each in members)
    if isinstance(term, Variable) and len(term.domain) <= _FEW:
        return term.isin(n for n in term.integers if any(n in each for each in members))
    if len(members) > 1 and sum(each.stop - each.start for each in members) <= _FEW:
        return among(term, [number for each in members for number in each])
    return any_of((term >= each.start) & (term < each.stop) for each in members)


def _sum(factors: Sequence[int], terms: Sequence[Any], constant: int = 0) -> Linear:
    if len(factors) != len(terms):
        raise InputError(f"there are {len(factors)} coefficients for {len(terms)} variables")
    if int not in map(type, terms):
        return Linear(tuple(factors), tuple(terms), constant)
    kept = [(factor, term) for factor, term in zip(factors, terms) if type(term) is not int]
    constant += sum(factor * term for factor, term in zip(factors, terms) if type(term) is int)
    return Linear(tuple(factor for factor, _ in kept), tuple(term for _, term in kept), constant)


def _sum_at_most(factors: Sequence[int], terms: Sequence[Any], bound: int) -> Relation:
    return NotPositive(_sum(factors, terms, -bound))


def _sum_equals(factors: Sequence[int], terms: Sequence[Any], wanted: int) -> Condition:
    """The compiler writes x = y as a sum too, and that is better known to engines as it was."""
    excess = _sum(factors, terms, -wanted)
    if not excess.constant and excess.factors in ((1, -1), (-1, 1)):
        return equal(*excess.terms)
    opposite = Linear(tuple(map(operator.neg, excess.factors)), excess.terms, -excess.constant)
    return AllOf((NotPositive(excess), NotPositive(opposite)))


def _odd(conditions: Sequence[Condition]) -> Condition:
    is_odd: Condition = False
    for condition in conditions:
        is_odd = negated(iff(is_odd, condition))
    return is_odd


def _element(index: Any, entries: Sequence[Any]) -> Value:
    return element(entries, index - 1) if entries else (False, [False])


BUILTINS: dict[str, Builtin] = {
    "int_eq": function("vv", lambda term: term),
    "int_ne": Builtin("vv", lambda one, other: negated(equal(one, other))),
    "int_le": Builtin("ii", operator.le),
    "int_lt": Builtin("ii", operator.lt),
    "int_lin_eq": Builtin("CIc", _sum_equals),
    "int_lin_ne": Builtin("CIc", lambda *sum_: negated(_sum_equals(*sum_))),
    "int_lin_le": Builtin("CIc", _sum_at_most),
    "int_plus": function("iii", operator.add),
    "int_times": function("iii", operator.mul),
    "int_div": partial_function("vvi", quotient),
    "int_mod": partial_function("vvi", remainder),
    "int_pow": partial_function("vvi", power),
    "int_abs": function("ii", abs),
    "int_max": function("iii", maximum),
    "int_min": function("iii", minimum),
    "array_int_maximum": function("iI", maximum, result=0),
    "array_int_minimum": function("iI", minimum, result=0),
    "array_var_int_element": partial_function("vIi", _element),
    "set_in": Builtin("vs", inside),
    "bool2int": function("bi", lambda condition: condition),
    "bool_eq": Builtin("bb", iff, lambda condition: (condition, ())),
    "bool_not": Builtin("bb", lambda *both: _odd(both), lambda one: (negated(one), ())),
    "bool_le": Builtin("bb", lambda one, other: clause([other], [one])),
    "bool_lt": Builtin("bb", lambda one, other: all_of(negated(one), other)),
    "bool_and": Builtin("bb", all_of),
    "bool_or": Builtin("bb", lambda *both: clause(both)),
    "bool_clause": Builtin("BB", clause),
    "bool_lin_eq": function("CIi", _sum),
    "array_bool_and": Builtin("B", all_of),
    "array_bool_or": Builtin("B", clause),
    "array_bool_xor": Builtin("B", _odd),
    "array_var_bool_element": partial_function("vBb", _element),
}

SYNONYMS = {
    "int_pow_fixed": "int_pow",
    "array_int_element": "array_var_int_element",
    "array_var_int_element_nonshifted": "array_var_int_element",
    "array_bool_element": "array_var_bool_element",
    "array_var_bool_element_nonshifted": "array_var_bool_element",
    "bool_xor": "bool_not",
    "bool_ne": "bool_not",
    "bool_lin_le": "int_lin_le",
}
"""Built-ins that differ from another only in what they demand of their arguments."""
