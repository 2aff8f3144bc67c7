"""Expressions that are written as text.

Python's parser gives the structure, and nothing is ever run. It sees only operators and
placeholders for the names, numbers and labels, so that a port may be called `in` or `lambda`.
"""

import ast
import operator
import re
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from ocsp.diagnosis.model.labels import find_value
from ocsp.diagnosis.model.ports import Port
from ocsp.diagnosis.model.ranges import Range
from ocsp.model.errors import InputError, shown, unknown_name
from ocsp.model.expressions import (
    Expression,
    NotPositive,
    Operation,
    Relation,
    all_of,
    any_of,
    as_relation,
    maximum,
    minimum,
)
from ocsp.model.graph import walk
from ocsp.model.selection import if_then_else
from ocsp.model.sums import bounds_of

_TOKEN = re.compile(
    r"""(?P<label>"[^"]*"|'[^']*')|(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d\d?)?)"""
    r"|(?P<name>[^\W\d]\w*(?:\.\w+)*)|#[^\n]*|->|[<>=!]=|\*\*|//|\S"
)
_KEYWORDS = ("and", "or", "not", "if", "else")
_TRUTHS = {"true": True, "false": False}
# An implication is parsed as a tuple, since nothing else binds more loosely than `or`.
_SPELLINGS = {"->": ", then, ", "=": "==", "\N{MINUS SIGN}": "-", "≤": "<=", "≥": ">=", "≠": "!="}
_MOST_BITS = 256  # of a power
_MOST_NUMBER_BITS = 4096  # of any other number
_MOST_BIT_PRODUCTS = 100_000  # in all multipliers of a text; each takes a few gates
_MOST_EXTRA_COMPARISONS = 10_000  # beyond one for each character

_ARITHMETIC: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
}
_LOGIC: dict[type, Callable[[Any, Any], Any]] = {
    ast.BitAnd: operator.and_,
    ast.BitOr: operator.or_,
    ast.BitXor: operator.xor,
}
_COMPARISONS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Eq: operator.eq,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_FUNCTIONS = ("abs", "min", "max")


class Text(NamedTuple):
    """An expression, and the numbers that it may call by name."""

    text: str
    parameters: Mapping[str, Fraction]


class _Atom(NamedTuple):
    kind: str
    text: str


def relation_of(given: str | Text, ports: Mapping[str, Port]) -> Relation:
    """The condition that a text states on these ports."""
    text, parameters = given if isinstance(given, Text) else Text(given, {})
    try:
        return _Reader(text, ports, parameters).read()
    except InputError as error:
        cause = str(error)
    except SyntaxError as error:
        cause = error.msg if "never closed" in error.msg or "match" in error.msg else "bad syntax"
    except ZeroDivisionError:
        cause = "it divides by 0"
    except (RecursionError, MemoryError):
        cause = "it is nested too deeply, or too long"
    raise InputError(f"in {shown(' '.join(text.split()))}: {cause}")


class _Reader:
    def __init__(
        self, text: str, ports: Mapping[str, Port], parameters: Mapping[str, Fraction]
    ) -> None:
        self._ports, self._parameters = ports, parameters
        self._atoms: dict[str, _Atom] = {}
        # A chain or `in` uses an operand several times, and nesting those would double the work.
        self._condition, self._term = cache(self._new_condition), cache(self._new_term)
        self._by_ports = cache(self._equal_ports)
        self._comparisons_left = _MOST_EXTRA_COMPARISONS + len(text)
        self._code = " ".join(map(self._coded, _TOKEN.finditer(text))).strip()

    def read(self) -> Relation:
        if not self._code:
            raise InputError("there is no expression")
        relation = self._condition(ast.parse(self._code, mode="eval").body)
        _require_encodable(relation)
        return relation

    def _coded(self, token: re.Match[str]) -> str:
        text, kind = token[0], token.lastgroup
        if kind and text not in _KEYWORDS and (text != "in" or "in" in self._ports):
            placeholder = f"_{len(self._atoms)}"
            self._atoms[placeholder] = _Atom(kind, text[1:-1] if kind == "label" else text)
            return placeholder
        if text in _SPELLINGS or text.startswith("#"):
            return _SPELLINGS.get(text, "")
        if not kind and text[0] not in "+-*/%<>=!&|^~()[]{},":
            raise InputError(f"{shown(text)} has no meaning here")
        return text

    def _new_condition(self, node: ast.expr) -> Relation:
        match node:
            case ast.Tuple(elts=[premise, ast.Name(id="then"), *rest]):
                if not rest:
                    raise InputError("`->` needs a condition on each side")
                follows = rest[0] if len(rest) == 1 else ast.Tuple(rest, ast.Load())
                return self._condition(premise).implies(self._condition(follows))
            case ast.BoolOp(op=op, values=values):
                join = all_of if isinstance(op, ast.And) else any_of
                return join([self._condition(value) for value in values])
            case ast.UnaryOp(op=ast.Not() | ast.Invert(), operand=operand):
                return ~self._condition(operand)
            case ast.BinOp(op=ast.BitXor(), right=right) if self._is_number(right):
                raise InputError("^ is exclusive or; write ** for a power")
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _LOGIC:
                return as_relation(_LOGIC[type(op)](self._condition(left), self._condition(right)))
            case ast.IfExp(test=test, body=body, orelse=orelse):
                return self._branches(test, self._condition(body), self._condition(orelse))
            case ast.Compare(left=left, ops=ops, comparators=rights):
                return all_of(list(map(self._comparison, [left, *rights], ops, rights)))
            case ast.Name():
                value = self._named(node)
                if isinstance(value, bool) or (
                    self._port(node) and len(value.scope[0].domain) == 2
                ):
                    return as_relation(value)
            case _:
                self._term(node)  # which may have more to say about it
        raise InputError("a number is no condition; compare it with something")

    def _branches(self, test: ast.expr, then: Relation, otherwise: Relation) -> Relation:
        holds = self._condition(test)
        return holds.implies(then) & (holds | otherwise)

    def _comparison(self, left: ast.expr, op: ast.cmpop, right: ast.expr) -> Relation:
        self._comparisons_left -= 1
        if self._comparisons_left < 0:
            raise InputError("its choices multiply out to too many comparisons")
        if isinstance(op, ast.NotEq | ast.NotIn):
            return ~self._comparison(
                left, ast.Eq() if isinstance(op, ast.NotEq) else ast.In(), right
            )
        if isinstance(op, ast.In):
            if not isinstance(right, ast.Tuple | ast.List | ast.Set):
                raise InputError("`in` takes a list, as in `x in (1, 2)`")
            return any_of([self._comparison(left, ast.Eq(), each) for each in right.elts])
        # Comparing each branch lets them be labels too.
        if isinstance(right, ast.IfExp):
            branches = (self._comparison(left, op, each) for each in (right.body, right.orelse))
            return self._branches(right.test, *branches)
        if isinstance(left, ast.IfExp):
            branches = (self._comparison(each, op, right) for each in (left.body, left.orelse))
            return self._branches(left.test, *branches)
        if isinstance(op, ast.Eq):
            for pair in ((left, right), (right, left)):
                if (relation := self._by_label(*pair)) is not None:
                    return relation
        one, other = self._term(left), self._term(right)
        if any(isinstance(side, Fraction) and side.denominator > 1 for side in (one, other)):
            one, other = one - other, 0  # a variable would take the number for a mistaken label
        return as_relation(_COMPARISONS[type(op)](one, other))

    def _by_label(self, subject: ast.expr, other: ast.expr) -> Relation | None:
        """An equation of a port with another or with a label, if it is one."""
        if not (port := self._port(subject)) or not (atom := self._atom(other)):
            return None
        if second := self._port(other):
            return self._by_ports(port.name, second.name)
        is_number = atom.kind == "number" or (atom.kind == "name" and atom.text in self._parameters)
        if is_number:
            return None if port.variable.is_integer else port.has(self._named(other))
        if atom.kind == "name" and port.variable.is_integer and atom.text.lower() not in _TRUTHS:
            return None
        return port.has(atom.text)

    def _equal_ports(self, name: str, other: str) -> Relation:
        port, second = self._ports[name], self._ports[other]
        if find_value(port.domain, other) is not None:
            raise InputError(f"{shown(other)} is both a port and a value of {name}")
        _require_common_label(port, second)
        return port.equals(second)

    def _new_term(self, node: ast.expr) -> Any:
        """An expression, or an exact number."""
        match node:
            case ast.Name():
                return self._named(node)
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as op, operand=operand):
                return self._term(operand) * (-1 if isinstance(op, ast.USub) else 1)
            case ast.BinOp(left=left, op=ast.Pow(), right=right):
                return _power(self._term(left), self._term(right))
            case ast.BinOp(op=op) if type(op) in _ARITHMETIC:
                return self._arithmetic(node)
            case ast.IfExp(test=test, body=body, orelse=orelse):
                return if_then_else(self._condition(test), self._term(body), self._term(orelse))
            case ast.Call(func=function, args=arguments, keywords=[]) if self._atom(function):
                return self._call(function, arguments)
            case ast.BinOp(op=op) if type(op) in _LOGIC:
                return self._condition(node)
            case ast.BoolOp() | ast.Compare() | ast.UnaryOp():
                return self._condition(node)
            case ast.Tuple(elts=[_, ast.Name(id="then"), *_]):
                return self._condition(node)
            case ast.Tuple() | ast.List() | ast.Set():
                raise InputError("a list can only follow `in`; join conditions with `and`")
        raise InputError(
            f"only arithmetic, comparisons, logic and {', '.join(_FUNCTIONS)} are read"
        )

    def _arithmetic(self, node: ast.expr) -> Any:
        """From left to right in a loop, since a long sum is a deep tree."""
        steps = []
        while isinstance(node, ast.BinOp) and type(node.op) in _ARITHMETIC:
            steps.append((node.op, node.right))
            node = node.left
        value = self._term(node)
        for op, right in reversed(steps):
            other = self._term(right)
            if isinstance(op, ast.Div) and isinstance(other, Expression):
                raise InputError("/ divides by a number; multiply both sides by the divisor")
            value = _ARITHMETIC[type(op)](value, other)
            if not isinstance(value, Expression):
                value = Fraction(value)
            _require_small(getattr(value, "denominator", 1))
            if isinstance(value, Fraction):
                _require_small(value.numerator)
        return value

    def _call(self, function: ast.expr, given: Sequence[ast.expr]) -> Any:
        name = (self._atom(function) or _Atom("", "")).text
        if name not in _FUNCTIONS:
            raise InputError(unknown_name("function", name, _FUNCTIONS))
        arguments = list(map(self._term, given))
        if not arguments or (name == "abs") != (len(arguments) == 1):
            raise InputError(f"{name} takes {'one number' if name == 'abs' else 'several numbers'}")
        if name == "abs":
            return abs(arguments[0])
        if any(isinstance(each, Expression) for each in arguments):
            return (minimum if name == "min" else maximum)(arguments)
        return (min if name == "min" else max)(arguments)

    def _named(self, node: ast.expr) -> Any:
        if not (atom := self._atom(node)):
            raise InputError("`->` needs parentheses within a list")
        kind, text = atom
        if kind == "number":
            if len(text) > _MOST_NUMBER_BITS // 4:
                raise InputError("a number has too many digits")
            return Fraction(text)
        if kind == "name":
            if text in self._ports:
                return self._ports[text].term
            if text in self._parameters:
                return self._parameters[text]
            if text.lower() in _TRUTHS:
                return _TRUTHS[text.lower()]
            labelled = (port for port in self._ports.values() if not port.variable.is_integer)
            if not any(text in port.domain for port in labelled):
                raise InputError(unknown_name("name", text, [*self._ports, *self._parameters]))
        raise InputError(f"the label {shown(text)} can only be compared with a port, by == or !=")

    def _atom(self, node: ast.expr) -> _Atom | None:
        return self._atoms.get(node.id) if isinstance(node, ast.Name) else None

    def _is_number(self, node: ast.expr) -> bool:
        atom = self._atom(node)
        return atom is not None and atom.kind == "number"

    def _port(self, node: ast.expr) -> Port | None:
        atom = self._atom(node)
        return self._ports.get(atom.text) if atom and atom.kind == "name" else None


def _require_common_label(one: Port, other: Port) -> None:
    """Otherwise they would never be equal, and a healthy component would always be blamed."""
    if one.variable.is_integer and other.variable.is_integer:
        return
    shorter, longer = sorted((one.domain, other.domain), key=len)
    known = longer if isinstance(longer, Range | range) else set(longer)
    if not any(label in known for label in shorter):
        raise InputError(f"{one.name} and {other.name} have no value in common")


def _require_small(number: int) -> None:
    if number.bit_length() > _MOST_NUMBER_BITS:
        raise InputError(f"a number in it needs more than {_MOST_NUMBER_BITS} bits")


def _require_encodable(relation: Relation) -> None:
    """A product or a quotient becomes a circuit with a cell for each pair of its operands' bits."""
    nodes = walk([relation])
    operations = [node for node in nodes if isinstance(node, Operation)]
    sums = [
        child
        for node in nodes
        if isinstance(node, Operation | NotPositive)
        for child in node.children
    ]
    sizes = {node: max(-low, high) for node, (low, high) in bounds_of(sums).items()}
    _require_small(max(sizes.values(), default=0))
    cells = sum(
        sizes[each.left].bit_length() * sizes[each.right].bit_length() for each in operations
    )
    if cells > _MOST_BIT_PRODUCTS:
        raise InputError(
            f"its products are too large: they multiply {cells:,} pairs of bits, "
            f"and the limit is {_MOST_BIT_PRODUCTS:,}"
        )


def _power(base: Any, exponent: Any) -> Any:
    if isinstance(exponent, Expression) or exponent.denominator != 1 or exponent < 0:
        raise InputError("an exponent is an integer from 0 upward")
    if isinstance(base, Expression):
        sizes = [*base.bounds, getattr(base, "denominator", 1)]
    else:
        sizes = [base.numerator, base.denominator]
    if max(map(abs, sizes)).bit_length() * exponent > _MOST_BITS:
        raise InputError("a power is too large")
    return base ** int(exponent)
