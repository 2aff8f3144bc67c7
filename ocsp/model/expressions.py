"""Variables, and the integer expressions and relations that Python's operators build from them.

Users speak of a value by its *label*. Inside, a value is the index of its label in the domain,
and an assignment is the sequence of all variables' values.

Decimal factors are multiplied out as soon as they are met: only the root of an expression is ever
`Fractional`, and a relation holds integers alone.

Building a node takes no look below its children, and a node's methods say only what it adds to
them. The walks over the whole graph are in `evaluate`, `scope_of`, `violation` and `sums`.
"""

from __future__ import annotations

import math
import sys
from abc import abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from operator import floordiv, is_, mod, mul
from typing import Any, ClassVar, NoReturn, TypeAlias

import numpy as np

from ocsp.model.arrays import Symbolic, flatten, is_collection
from ocsp.model.containers import as_selection
from ocsp.model.errors import InputError, Unsupported, shown
from ocsp.model.graph import Node, walk
from ocsp.model.intervals import product_limits, quotient_limits, remainder_limits
from ocsp.model.numbers import as_integer, as_label, as_number, as_truth, exact_ratio
from ocsp.model.printing import (
    Bare,
    Words,
    comparison,
    joined,
    operand,
    printed,
    receiver,
    signed_sum,
)
from ocsp.model.sheets import Sheet, as_html
from ocsp.model.sums import Interval, Sum, bounds_of

Label: TypeAlias = Any
Values: TypeAlias = Sequence[int]
Known: TypeAlias = Mapping["Expression", Any]
"""The values of expressions in one assignment. That of a variable is its label."""

_MERGED = 64  # parts; a longer junction is nested, or a chain of `|` would take quadratic time


class Expression(Node, Symbolic):
    """Something with a numeric value in each assignment. A relation counts as 1 if it holds."""

    __slots__ = ()

    @abstractmethod
    def compute(self, known: Known, values: Values) -> Any:
        """Its value, given those of its children. This is the definition that the checker uses."""

    def decomposed(self) -> Expression | None:
        """The same in simpler kinds, for whatever does not know this one. None if it is basic."""
        return None

    @property
    def expansion(self) -> int:
        """About how many relations it decomposes into, if that is far more than its children."""
        return 0

    @cached_property
    def bounded_by(self) -> Sequence[Expression]:
        """The expressions whose bounds `limits` needs."""
        simpler = self.decomposed()
        return self.children if simpler is None else [simpler]

    def limits(self, bounds: Sequence[Interval]) -> Interval:
        """Limits on its value, given those of what it is `bounded_by`."""
        return bounds[0]

    def words(self) -> Words:
        """How it is written: text and children."""
        return [f"{type(self).__name__}(", *joined(", ", self.children), ")"]

    @property
    def scope(self) -> tuple[Variable, ...]:
        """The variables it depends on."""
        return scope_of([self])

    @property
    def bounds(self) -> Interval:
        """Whole limits that the value lies within."""
        return bounds_of([self])[self]

    def value(self, values: Values) -> int:
        """Its value, given the index of each variable's label."""
        return int(evaluate(walk([self]), values, {})[self])

    def __repr__(self) -> str:
        return printed(self)

    def _repr_html_(self) -> str:
        scope = self.scope
        domains = ((variable.name, shown(variable.domain)) for variable in scope)
        return as_html([repr(self), Sheet(("variable", "domain"), domains, len(scope))])

    def __add__(self, other: Numeric) -> Linear:
        return _combine(1, self, 1, other) if _is_scalar(other) else NotImplemented

    __radd__ = __add__

    def __sub__(self, other: Numeric) -> Linear:
        return _combine(1, self, -1, other) if _is_scalar(other) else NotImplemented

    def __rsub__(self, other: Numeric) -> Linear:
        return _combine(-1, self, 1, other) if _is_scalar(other) else NotImplemented

    def __mul__(self, other: Numeric) -> Linear:
        return _product(self, other) if _is_scalar(other) else NotImplemented

    __rmul__ = __mul__

    def __truediv__(self, other: Numeric) -> Linear:
        if not _is_scalar(other):
            return NotImplemented
        divisor, denominator = as_ratio(other)
        if not isinstance(divisor, int):
            self.__rtruediv__(other)
        return self * Fraction(denominator, _nonzero(divisor))

    def __rtruediv__(self, other: object) -> NoReturn:
        raise Unsupported("/ divides by a number; to divide by an expression, round down with //")

    def __floordiv__(self, other: Numeric) -> Expression:
        return _divide(Quotient, self, other) if _is_scalar(other) else NotImplemented

    def __rfloordiv__(self, other: Numeric) -> Expression:
        return _divide(Quotient, other, self) if _is_scalar(other) else NotImplemented

    def __mod__(self, other: Numeric) -> Expression:
        return _divide(Remainder, self, other) if _is_scalar(other) else NotImplemented

    def __rmod__(self, other: Numeric) -> Expression:
        return _divide(Remainder, other, self) if _is_scalar(other) else NotImplemented

    def __pow__(self, exponent: int) -> Linear:
        if not _is_scalar(exponent):
            return NotImplemented
        if (count := as_integer(exponent)) is None or count < 0:
            self.__rpow__(exponent)
        if count < 2:
            return total(self if count else 1)
        root = self ** (count // 2)
        return root * root * self if count % 2 else root * root

    def __rpow__(self, other: object) -> NoReturn:
        raise Unsupported("an exponent is an integer from 0 upward; ocsp.lookup gives other powers")

    def __neg__(self) -> Linear:
        return self * -1

    def __pos__(self) -> Linear:
        return self * 1

    def __abs__(self) -> Expression:
        return maximum(0, self, -self)  # the 0 keeps its lower bound from being negative

    def __le__(self, other: Numeric) -> Relation:
        return _compare(self, other, np.less_equal, 1, 0)

    def __ge__(self, other: Numeric) -> Relation:
        return _compare(self, other, np.greater_equal, -1, 0)

    def __lt__(self, other: Numeric) -> Relation:
        return _compare(self, other, np.less, 1, 1)

    def __gt__(self, other: Numeric) -> Relation:
        return _compare(self, other, np.greater, -1, 1)

    def __eq__(self, other: Any) -> Relation:  # type: ignore[override]
        return self._equals(other) if _is_scalar(other) else _each(np.equal, self, other)

    def _equals(self, other: Any) -> Relation:
        return AllOf((self <= other, self >= other))

    def __ne__(self, other: Any) -> Relation:  # type: ignore[override]
        differ: Relation = ~(self == other)
        return differ

    __hash__ = object.__hash__

    def __and__(self, other: Condition) -> Relation:
        return all_of(self, other) if _is_scalar(other) else NotImplemented

    def __or__(self, other: Condition) -> Relation:
        return any_of(self, other) if _is_scalar(other) else NotImplemented

    def __xor__(self, other: Condition) -> Relation:
        return ~self.iff(other) if _is_scalar(other) else NotImplemented

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__

    def __invert__(self) -> Relation:
        return as_relation(self).negated()

    def implies(self, other: Condition) -> Relation:
        """Holds unless this holds and `other` does not."""
        return any_of(~self, as_relation(other))

    def iff(self, other: Condition) -> Relation:
        """Holds if both hold or neither does."""
        return Iff(as_relation(self), as_relation(other))

    def __bool__(self) -> NoReturn:
        # In == and !=, pandas takes a TypeError to mean "not equal", and the rule would be lost.
        caller = sys._getframe().f_back
        if caller and caller.f_globals.get("__name__", "").startswith("pandas."):
            raise InputError(
                "pandas asks for the truth of an ocsp expression, which has none before it is "
                "solved: write column.map(lambda x: x != label) for column != label, "
                "(x <= y for x, y in zip(column, other)) for column <= other, "
                "and ocsp.any_of, all_of, maximum and minimum for any, all, max and min"
            )
        raise Unsupported(
            "an ocsp expression has no truth value before it is solved: write & | ~ for and, or, "
            "not; a.implies(b) for if; (a < b) & (b < c) for a < b < c; x.isin(labels) for in; "
            "and ocsp.any_of, all_of, maximum and minimum for any, all, max and min"
        )

    def __index__(self) -> NoReturn:
        raise Unsupported(
            "an ocsp expression has no value before it is solved: write ocsp.lookup(x, table) "
            "for table[x]"
        )

    @staticmethod
    def _aggregate(builtin: Callable[..., Any], items: Sequence[Any]) -> Expression:
        ours: dict[object, Callable[..., Expression]]
        ours = {max: maximum, min: minimum, any: any_of, all: all_of}
        return ours[builtin](items)


Term: TypeAlias = Expression | int
Numeric: TypeAlias = Term | float | Decimal | Fraction
Condition: TypeAlias = Expression | bool
"""A relation, or a variable over False and True."""


class Variable(Expression):
    """A named variable over a finite domain of labels. Made by a `Problem`."""

    __slots__ = ("_integers", "_values", "domain", "index", "name")
    children = bounded_by = ()

    def __init__(self, index: int, name: str, domain: Sequence[Label]) -> None:
        self.index = index
        self.name = name
        self.domain = domain
        self._values: dict[Hashable, int] | None = None
        self._integers: Sequence[int] | None = domain if isinstance(domain, range) else None

    def __reduce__(self) -> tuple[Any, ...]:
        return Variable, (self.index, self.name, self.domain)

    @property
    def scope(self) -> tuple[Variable, ...]:
        return (self,)

    @property
    def integers(self) -> Sequence[int]:
        """The labels as Python's integers, or nothing unless they all equal one."""
        if self._integers is None:
            whole = [n for n in map(as_integer, self.domain) if n is not None]
            self._integers = whole if len(whole) == len(self.domain) else ()
        return self._integers

    @property
    def is_integer(self) -> bool:
        """Whether it can be calculated with."""
        return bool(self.integers)

    @property
    def is_boolean(self) -> bool:
        """Whether it can stand for a condition."""
        return len(self.domain) == 2 and sorted(self.integers) == [0, 1]

    def compute(self, known: Known, values: Values) -> Label:
        return (self.integers or self.domain)[values[self.index]]

    def limits(self, bounds: Sequence[Interval]) -> Interval:
        as_ratio(self)
        labels = self.integers
        ends = (labels[0], labels[-1]) if isinstance(labels, range) else labels
        return min(ends), max(ends)

    def words(self) -> Words:
        return [self.name]

    def find(self, label: Label) -> int | None:
        """The index of a label in the domain, if it is there."""
        if isinstance(self.domain, range):
            whole = as_integer(label)
            is_there = whole is not None and whole in self.domain
            return self.domain.index(whole or 0) if is_there else None
        if self._values is None:
            self._values = {as_label(own): value for value, own in enumerate(self.domain)}
        try:
            return self._values.get(as_label(label))
        except TypeError:  # it is not hashable
            return None

    def value_of(self, label: Label) -> int:
        """The index of a label in the domain, or InputError."""
        value = self.find(label)
        if value is None:
            some = ", ".join(map(shown, self.domain[:8])) + (", ..." * (len(self.domain) > 8))
            raise InputError(f"{shown(label)} is not a value of {self.name} ({some})")
        return value

    def isin(self, labels: Iterable[Label]) -> Relation:
        """Holds if the variable takes one of the labels."""
        if not isinstance(labels, str) and not is_collection(labels):
            raise InputError(f"isin takes a collection of labels, not {shown(labels)}")
        if type(labels) not in (list, set, frozenset):
            known = () if isinstance(self.domain, range) else self.domain
            labels = as_selection("the labels of isin", labels, known)
        return Member(self, frozenset(map(self.value_of, labels)))

    def _equals(self, other: Any) -> Relation:
        if isinstance(other, Expression):
            return Same(self, other) if isinstance(other, Variable) else super()._equals(other)
        if (value := self.find(other)) is not None:
            return Member(self, frozenset([value]))
        # An unknown label is a mistake, but 0 is simply not among 1 to 9.
        is_outside = self.is_integer and as_integer(other) is not None
        return super()._equals(other) if is_outside else self.isin([other])


def numbered(sizes: Sequence[int], index: int) -> Variable:
    """A variable of a file that names neither variables nor values."""
    return Variable(index, f"x{index}", range(sizes[index]))


@dataclass(eq=False, repr=False)
class Linear(Sum, Expression):
    """A weighted sum, whose terms may be sums themselves. See `flat`."""

    factors: tuple[int, ...]
    terms: tuple[Expression, ...]
    constant: int = 0

    @property
    def children(self) -> tuple[Expression, ...]:
        return self.terms

    def compute(self, known: Known, values: Values) -> int:
        total: int = sum(map(mul, self.factors, map(known.__getitem__, self.terms)), self.constant)
        return total

    def words(self) -> Words:
        return signed_sum(self.factors, self.terms, self.constant)


@dataclass(eq=False, repr=False)
class Fractional(Linear):
    """A weighted sum over a denominator. It is never the child of another node."""

    denominator: int = 1

    @cached_property
    def numerator(self) -> Linear:
        return Linear(self.factors, self.terms, self.constant)

    @property
    def bounds(self) -> Interval:
        low, high = self.numerator.bounds
        return low // self.denominator, -(-high // self.denominator)

    def value(self, values: Values) -> Any:
        return evaluate(walk([self]), values, {})[self]

    def compute(self, known: Known, values: Values) -> Any:
        return exact_ratio(super().compute(known, values), self.denominator)

    def words(self) -> Words:
        return ["(", self.numerator, f" / {shown(self.denominator)}", ")"]


@dataclass(eq=False, repr=False)
class Operation(Expression):
    """One of Python's operators that is not linear."""

    left: Linear
    right: Linear
    sign: ClassVar[str]
    function: ClassVar[Callable[[Any, Any], Any]]
    extent: ClassVar[Callable[[Interval, Interval], Interval]]

    @property
    def children(self) -> tuple[Linear, ...]:
        return self.left, self.right

    def compute(self, known: Known, values: Values) -> Any:
        return type(self).function(known[self.left], known[self.right])

    def limits(self, bounds: Sequence[Interval]) -> Interval:
        low, high = type(self).extent(*bounds)
        return (max(low, 0) if self.is_square else low), high

    @property
    def is_square(self) -> bool:
        return type(self) is Product and self.left is self.right

    def words(self) -> Words:
        return ["(", *operand(self.left), f" {self.sign} ", *operand(self.right), ")"]


class Product(Operation):
    sign, function, extent = "*", mul, product_limits


class Quotient(Operation):
    """Rounded down. The divisor is never 0."""

    sign, function, extent = "//", floordiv, quotient_limits


class Remainder(Operation):
    """It has the sign of the divisor, which is never 0."""

    sign, function, extent = "%", mod, remainder_limits


@dataclass(eq=False, repr=False)
class Maximum(Expression):
    parts: tuple[Linear, ...]

    @property
    def children(self) -> tuple[Linear, ...]:
        return self.parts

    def compute(self, known: Known, values: Values) -> Any:
        return max(map(known.__getitem__, self.parts))

    def limits(self, bounds: Sequence[Interval]) -> Interval:
        lows, highs = zip(*bounds)
        return max(lows), max(highs)

    def words(self) -> Words:
        return ["maximum(", *joined(", ", map(Bare, self.parts)), ")"]


class Relation(Expression):
    """A set of assignments: a constraint, before it is made hard or given a cost."""

    bounded_by = ()
    _violation: Expression | None = None

    def holds(self, values: Values) -> bool:
        """Whether an assignment, given as the index of each variable's label, is in it."""
        return bool(self.value(values))

    def decomposed(self) -> Relation | None:
        return None

    def limits(self, bounds: Sequence[Interval]) -> Interval:
        return 0, 1

    def negated(self) -> Relation:
        """The complement."""
        return self._negation

    @cached_property
    def _negation(self) -> Relation:
        """Made once, so that what is shared in the graph is shared in its negation."""
        return Not(self)

    def violation(self) -> Expression:
        """By how much it is violated: 0 if it holds, and else 1 unless it has degrees."""
        for relation in walk([self], lambda r: r.graded_by if r._violation is None else ()):
            if relation._violation is None:
                relation._violation = relation.degree([r._violation for r in relation.graded_by])
        assert self._violation is not None, "the walk ends with its root"
        return self._violation

    @property
    def graded_by(self) -> Sequence[Relation]:
        """The relations whose violations `degree` needs."""
        return ()

    def degree(self, violations: Sequence[Any]) -> Expression:
        """Its violation, given those of the relations that it is `graded_by`."""
        return total(violations) if violations else self.negated()


@dataclass(eq=False, repr=False)
class Member(Relation):
    """The variable's value is among `values` or, if not `inside`, is none of them."""

    variable: Variable
    values: frozenset[int]
    inside: bool = True

    @property
    def children(self) -> tuple[Variable, ...]:
        return (self.variable,)

    scope = children

    def compute(self, known: Known, values: Values) -> bool:
        return (values[self.variable.index] in self.values) == self.inside

    def negated(self) -> Relation:
        return Member(self.variable, self.values, not self.inside)

    def degree(self, violations: Sequence[Any]) -> Expression:
        labels = self.variable.integers
        if not (self.inside and self.values and labels):
            return self.negated()
        return minimum(abs(self.variable - labels[value]) for value in sorted(self.values))

    def words(self) -> Words:
        labels = [self.variable.domain[value] for value in sorted(self.values)]
        if len(labels) == 1 and isinstance(labels[0], bool) and len(self.variable.domain) == 2:
            return ["" if labels[0] == self.inside else "~", self.variable]
        if len(labels) == 1:
            return ["(", self.variable, " == " if self.inside else " != ", shown(*labels), ")"]
        return ["" if self.inside else "~", self.variable, f".isin({shown(labels)})"]


@dataclass(eq=False, repr=False)
class Same(Relation):
    """Two variables have the same label or, if not `equal`, different ones."""

    one: Variable
    other: Variable
    equal: bool = True

    @property
    def children(self) -> tuple[Variable, ...]:
        return self.one, self.other

    def compute(self, known: Known, values: Values) -> bool:
        return (known[self.one] in (known[self.other],)) == self.equal

    def negated(self) -> Relation:
        return Same(self.one, self.other, not self.equal)

    def degree(self, violations: Sequence[Any]) -> Expression:
        has_degrees = self.equal and self.one.is_integer and self.other.is_integer
        return abs(self.one - self.other) if has_degrees else self.negated()

    def words(self) -> Words:
        return ["(", self.one, " == " if self.equal else " != ", self.other, ")"]


@dataclass(eq=False, repr=False)
class NotPositive(Relation):
    """The form of all inequalities."""

    excess: Linear
    denominator: int = 1
    """What both sides were multiplied by, to make them whole."""

    @property
    def children(self) -> tuple[Linear, ...]:
        return (self.excess,)

    def compute(self, known: Known, values: Values) -> bool:
        return bool(known[self.excess] <= 0)

    @cached_property
    def _negation(self) -> Relation:
        negation = NotPositive(1 - self.excess, self.denominator)
        negation._negation = self
        return negation

    def degree(self, violations: Sequence[Any]) -> Expression:
        return over(maximum(0, self.excess), self.denominator)

    def words(self) -> Words:
        return self.compared("<=")

    def compared(self, sign: str) -> Words:
        return comparison(self.excess.factors, self.excess.terms, self.excess.constant, sign)

    def mirrors(self, other: Relation) -> bool:
        """Whether they are the two halves of an equation."""
        if not isinstance(other, NotPositive):
            return False
        own, its = self.excess, other.excess
        is_opposite = [*own.factors, own.constant] == [-n for n in (*its.factors, its.constant)]
        return is_opposite and all(map(is_, own.terms, its.terms))


@dataclass(eq=False, repr=False)
class Junction(Relation):
    parts: tuple[Relation, ...]

    @property
    def children(self) -> tuple[Relation, ...]:
        return self.parts

    graded_by = children

    def leaves(self) -> Iterator[Relation]:
        """Its parts, with those of its own kind replaced by theirs."""
        kind = type(self)
        nodes: list[Relation] = walk(self.parts, lambda r: r.children if type(r) is kind else ())
        return (node for node in nodes if type(node) is not kind)


class AllOf(Junction):
    def compute(self, known: Known, values: Values) -> bool:
        return all(map(known.__getitem__, self.parts))

    def degree(self, violations: Sequence[Any]) -> Expression:
        return total(violations)

    def equation(self, sign: str) -> Words | None:
        """Its words with that sign, if it was written with `==`."""
        if len(self.parts) == 2 and isinstance(half := self.parts[0], NotPositive):
            return half.compared(sign) if half.mirrors(self.parts[1]) else None
        return None

    def words(self) -> Words:
        if words := self.equation("=="):
            return words
        return ["(", *joined(" & ", self.parts), ")"] if self.parts else ["True"]


class AnyOf(Junction):
    def compute(self, known: Known, values: Values) -> bool:
        return any(map(known.__getitem__, self.parts))

    def degree(self, violations: Sequence[Any]) -> Expression:
        return minimum(violations) if violations else total(1)

    def words(self) -> Words:
        return ["(", *joined(" | ", self.parts), ")"] if self.parts else ["False"]


@dataclass(eq=False, repr=False)
class Not(Relation):
    """The negation of a relation that has no complement of its own kind."""

    relation: Relation

    @property
    def children(self) -> tuple[Relation, ...]:
        return (self.relation,)

    def compute(self, known: Known, values: Values) -> bool:
        return not known[self.relation]

    def negated(self) -> Relation:
        return self.relation

    def decomposed(self) -> Relation:
        return self._pushed_down

    @cached_property
    def _pushed_down(self) -> Relation:
        if isinstance(self.relation, Junction):  # by De Morgan's laws
            kind = AnyOf if isinstance(self.relation, AllOf) else AllOf
            return kind(tuple(part.negated() for part in self.relation.parts))
        simpler = self.relation.decomposed()
        assert simpler is not None, "a basic relation negates itself"
        return simpler.negated()

    @property
    def graded_by(self) -> Sequence[Relation]:
        return [self._pushed_down] if isinstance(self.relation, Junction) else ()

    def words(self) -> Words:
        words = self.relation.equation("!=") if isinstance(self.relation, AllOf) else None
        return words or ["~", self.relation]


@dataclass(eq=False, repr=False)
class Iff(Relation):
    """Both relations hold or neither does or, if not `alike`, exactly one does."""

    one: Relation
    other: Relation
    alike: bool = True

    @property
    def children(self) -> tuple[Relation, ...]:
        return self.one, self.other

    def compute(self, known: Known, values: Values) -> bool:
        return (bool(known[self.one]) == bool(known[self.other])) == self.alike

    @cached_property
    def _negation(self) -> Relation:
        negation = Iff(self.one, self.other, not self.alike)
        negation._negation = self
        return negation

    def decomposed(self) -> Relation:
        other = self.other if self.alike else ~self.other
        return AllOf((self.one.implies(other), other.implies(self.one)))

    @cached_property
    def graded_by(self) -> Sequence[Relation]:
        return [self.decomposed()]

    def words(self) -> Words:
        if self.alike:
            return [*receiver(self.one), ".iff(", Bare(self.other), ")"]
        return ["(", self.one, " ^ ", self.other, ")"]


def evaluate(
    order: Iterable[Expression], values: Values, known: dict[Expression, Any]
) -> dict[Expression, Any]:
    """Add to `known` the values of these nodes, of which each comes after its children."""
    for node in order:
        known[node] = node.compute(known, values)
    return known


def scope_of(expressions: Iterable[Expression]) -> tuple[Variable, ...]:
    return tuple(node for node in walk(expressions) if type(node) is Variable)


def as_ratio(term: object) -> tuple[Term, int]:
    """What can be calculated with, as a whole numerator and its denominator."""
    if isinstance(term, Expression):
        if type(term) is Fractional:
            return term.numerator, term.denominator
        if isinstance(term, Variable) and not term.integers:
            raise InputError(f"{term.name} cannot be calculated with: its labels are not integers")
        return term, 1
    if (number := as_number(term)) is None:
        raise InputError(f"expected an expression or a number, not {shown(term)}")
    return number.as_integer_ratio()


def as_whole(term: object, what: str) -> Linear:
    numerator, denominator = as_ratio(term)
    if denominator != 1:
        raise InputError(f"{what} must be whole, and {shown(term)} need not be")
    return total(numerator)


def numerators(terms: Iterable[object]) -> tuple[list[Term], int]:
    """The terms times their least common denominator, and that."""
    ratios = list(map(as_ratio, terms))
    common = math.lcm(*(denominator for _, denominator in ratios))
    return [term if own == common else term * (common // own) for term, own in ratios], common


def over(numerator: Expression, denominator: int) -> Expression:
    return numerator if denominator == 1 else _sum_over(total(numerator), denominator)


def as_relation(condition: object) -> Relation:
    """Read a Boolean variable as "it is true", and True and False as themselves."""
    if isinstance(condition, Relation):
        return condition
    if isinstance(condition, Variable):
        if not condition.is_boolean:
            raise InputError(f"{condition.name} is not Boolean: compare it with a value")
        return Member(condition, frozenset([condition.integers.index(1)]))
    if (truth := as_truth(condition)) is None:
        raise InputError(f"expected a relation or a Boolean variable, not {shown(condition)}")
    return AllOf(()) if truth else AnyOf(())


def all_of(*conditions: Condition | Iterable[Condition]) -> Relation:
    """The relation that all the conditions hold. As a soft constraint, it has one cost.

    Args:
        conditions: Relations, Boolean variables and truth values, or collections of them.

    Raises:
        InputError: One of them is none of these.
    """
    return _junction(AllOf, conditions)


def any_of(*conditions: Condition | Iterable[Condition]) -> Relation:
    """The relation that at least one of the conditions holds: a clause.

    Args:
        conditions: Relations, Boolean variables and truth values, or collections of them.

    Raises:
        InputError: One of them is none of these.
    """
    return _junction(AnyOf, conditions)


def total(*terms: Numeric | Iterable[Numeric]) -> Linear:
    """The sum of the terms. Of relations, the number that hold.

    Args:
        terms: Expressions, variables with integer labels and numbers, or collections of them.

    Raises:
        InputError: One of them is none of these.
    """
    checked, denominator = numerators(flatten(terms))
    if denominator != 1:
        return _sum_over(total(checked), denominator)
    if len(checked) == 1 and isinstance(checked[0], Linear):
        return checked[0]
    symbolic = tuple(term for term in checked if not isinstance(term, int))
    constant = sum(term for term in checked if isinstance(term, int))
    return Linear((1,) * len(symbolic), symbolic, constant)


def maximum(*terms: Numeric | Iterable[Numeric]) -> Expression:
    """The greatest of the terms.

    Args:
        terms: As for `total`.

    Raises:
        InputError: There is no term, or one that `total` would not take.
    """
    parts, denominator = numerators(flatten(terms))
    if not parts:
        raise InputError("a maximum or minimum needs at least one term")
    return over(Maximum(tuple(map(total, parts))), denominator)


def minimum(*terms: Numeric | Iterable[Numeric]) -> Expression:
    """The least of the terms.

    Args:
        terms: As for `total`.

    Raises:
        InputError: There is no term, or one that `total` would not take.
    """
    return -maximum(-total(term) for term in flatten(terms))


def _sum_over(numerator: Linear, denominator: int) -> Linear:
    common = math.gcd(denominator, numerator.constant, *numerator.factors)
    factors = tuple(factor // common for factor in numerator.factors)
    parts = factors, numerator.terms, numerator.constant // common
    return Linear(*parts) if common == denominator else Fractional(*parts, denominator // common)


def _combine(factor: int, term: Expression, sign: int, other: object, shift: int = 0) -> Linear:
    """`shift` is in steps of one over the result's denominator."""
    (left, own), (right, its) = as_ratio(term), as_ratio(other)
    assert isinstance(left, Expression), "it was given as one"
    denominator = math.lcm(own, its)
    factor, sign = factor * (denominator // own), sign * (denominator // its)
    if isinstance(right, int):
        linear = Linear((factor,), (left,), sign * right + shift)
    else:
        linear = Linear((factor, sign), (left, right), shift)
    return linear if denominator == 1 else _sum_over(linear, denominator)


def _product(one: Expression, other: object) -> Linear:
    (left, own), (right, its) = as_ratio(one), as_ratio(other)
    assert isinstance(left, Expression), "it was given as one"
    if isinstance(right, int):
        linear = Linear((right,), (left,))
    elif isinstance(right, Linear) and not right.terms:
        linear = Linear((right.constant,), (left,))
    elif isinstance(left, Linear) and not left.terms:
        linear = Linear((left.constant,), (right,))
    else:  # a square has one child twice, by which it is known
        factor = total(left)
        linear = total(Product(factor, factor if right is left else total(right)))
    return linear if own * its == 1 else _sum_over(linear, own * its)


def _divide(kind: type[Operation], dividend: object, divisor: object) -> Expression:
    (left, right), denominator = numerators([dividend, divisor])
    if isinstance(right, int):
        _nonzero(right)
    elif _may_be_zero(total(right)):
        raise InputError(
            f"the divisor {shown(divisor)} may be 0; leave 0 out of its domain, "
            "or divide by ocsp.maximum(divisor, 1)"
        )
    return over(kind(total(left), total(right)), denominator if kind is Remainder else 1)


def _nonzero(divisor: int) -> int:
    if not divisor:
        raise InputError("an expression is divided by 0")
    return divisor


def _may_be_zero(linear: Linear) -> bool:
    """As far as its limits tell or, if it has just one variable, that one's labels."""
    factors, constant = linear.flat
    match list(factors.items()):
        case [(Variable() as variable, factor)] if factor:
            return variable.find(Fraction(-constant, factor)) is not None
    low, high = linear.bounds
    return low <= 0 <= high


def _compare(one: Expression, other: object, ufunc: np.ufunc, sign: int, margin: int) -> Relation:
    if not _is_scalar(other):
        return _each(ufunc, one, other)
    excess = _combine(sign, one, -sign, other, margin)
    if type(excess) is Fractional:
        return NotPositive(excess.numerator, excess.denominator)
    return NotPositive(excess)


def _each(ufunc: np.ufunc, one: Any, array: Any) -> Relation:
    """An array of relations, which passes for one wherever several are taken."""
    relations: Relation = ufunc(one, np.asarray(array))
    return relations


def _junction(kind: type[Junction], conditions: Iterable[object]) -> Relation:
    parts: list[Relation] = []
    for relation in map(as_relation, flatten(conditions)):
        is_merged = type(relation) is kind and len(relation.children) <= _MERGED
        parts += relation.children if is_merged else [relation]
    return parts[0] if len(parts) == 1 else kind(tuple(parts))


def _is_scalar(other: object) -> bool:
    """An array applies the operator to each of its elements itself."""
    return not getattr(other, "ndim", 0)
