"""Statements as constraints. One grammar serves both formats, as .wbo only adds to .opb."""

import re
from collections.abc import Sequence
from decimal import Decimal
from functools import partial
from typing import NamedTuple

import numpy as np

from ocsp.formats.dimacs import add_numbered_bits
from ocsp.formats.opb.scanning import RELATIONS, Kind, Scan
from ocsp.formats.source import Source, decode
from ocsp.formats.tokens import ODD
from ocsp.model.constraints import Clauses, Constraint, Penalty
from ocsp.model.errors import shown
from ocsp.model.expressions import (
    AllOf,
    Expression,
    Linear,
    Member,
    NotPositive,
    Relation,
    Variable,
)
from ocsp.model.problem import Problem
from ocsp.model.tables import Ints, palette
from ocsp.model.valuations import INFINITY, Cost, Weighted

_OPENING = rb"(?>\s*+\*[^\n]*+)*+\s*+"
_TERM = rb"[-+]?\d+[ \t*]+~?x\d"
WBO_SIGNATURE = _OPENING + rb"(?:soft\s*:|\[\d+\]\s*%b)" % _TERM
SIGNATURE = rb"\s*\*\s*#variable=|" + _OPENING + rb"(?:(?:min|max):\s*)?" + _TERM

_HEADER = re.compile(rb"\s*\*\s*#variable=\s*(\d{1,30})\s+#constraint=\s*(\d{1,30})\b")
_NUMBERED = re.compile(rb"~?x[1-9]\d*")
_AT_LEAST, _ABOVE, _AT_MOST, _BELOW, _EQUAL, _UNEQUAL = range(len(RELATIONS))

_TERM_STARTS = (Kind.NUMBER, Kind.LITERAL)
_FOLLOWERS = {
    Kind.END: ("a constraint", (*_TERM_STARTS, Kind.RELATION, Kind.WEIGHT, Kind.HEAD)),
    Kind.HEAD: ("a number or ;", (*_TERM_STARTS, Kind.END)),
    Kind.WEIGHT: ("a constraint after its weight", (*_TERM_STARTS, Kind.RELATION)),
    Kind.NUMBER: ("a variable after its coefficient", (Kind.LITERAL, Kind.END)),
    Kind.LITERAL: ("a term, a comparison or ;", (*_TERM_STARTS, Kind.RELATION, Kind.END)),
    Kind.RELATION: ("a number after the comparison", (Kind.NUMBER,)),
}


class _Terms(NamedTuple):
    """Term i is `factors[i]` times the product of `lengths[i]` literals from token `firsts[i]`."""

    factors: Ints
    firsts: Ints
    lengths: Ints

    def only(self, is_kept: np.ndarray) -> "_Terms":
        return _Terms(*(column[is_kept] for column in self))


def read_opb(source: Source) -> Problem:
    """Constraints are named c1, c2, ... in the file's order, and the objective "objective"."""
    return _Reader(source).read()


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source, self.scan = source, Scan(source)
        self.kinds = self.scan.kinds
        self.before = np.concatenate((np.array([Kind.END], np.int8), self.kinds))[:-1]
        """The kind of the token before each."""
        self.header = _HEADER.match(source.data)
        self.problem = Problem(source.path.stem)
        self.products: dict[frozenset[int], Relation] = {}

    def read(self) -> Problem:
        self._check_grammar()
        ends = np.flatnonzero(self.kinds == Kind.END)
        starts = np.concatenate(([0], ends + 1))[:-1]
        is_head = self.kinds[starts] == Kind.HEAD
        for end in ends[~is_head & (self.before[ends - 1] != Kind.RELATION)][:1]:
            self.scan.fail(end, "this constraint ends without a comparison such as >= 1")
        self.literals = self._add_variables()
        """For each word that is a literal: n if it says that variable n - 1 is 1, and else -n."""
        self.in_head = np.repeat(is_head, ends + 1 - starts)
        heads = list(zip(starts[is_head].tolist(), ends[is_head].tolist()))
        for start, _ in heads[1:2]:
            self.scan.fail(start, "a file has only one of min:, max: and soft:")
        head = self.scan.word(heads[0][0]).lower() if heads else None
        starts, ends = starts[~is_head], ends[~is_head]
        soft = starts[self.kinds[starts] == Kind.WEIGHT]
        if head == b"soft:":
            self._set_top(*heads[0], has_costs=bool(len(soft)))
        elif head:
            for start in soft[:1]:
                self.scan.fail(start, f"weights go with soft:, and this file has {head.decode()}")
            self._add_objective(*heads[0], maximize=head == b"max:")
        self._add_constraints(starts, ends)
        if self.header and (stated := int(self.header[2])) != len(ends):
            self.source.warn(1, f"the header says {stated} constraints, but there are {len(ends)}")
        return self.problem

    def _check_grammar(self) -> None:
        kinds, before = self.kinds, self.before
        if not len(kinds) and not self.header:
            self.source.fail(None, "the file holds only comments")
        may_follow = np.zeros((len(Kind), len(Kind)), dtype=bool)
        for kind, (_, followers) in _FOLLOWERS.items():
            may_follow[kind, followers] = True
        is_wrong = ~may_follow[before, kinds]
        is_after_side = np.concatenate(([False], before == Kind.RELATION))[:-1]
        is_wrong |= is_after_side & (kinds != Kind.END)
        for place in np.flatnonzero(is_wrong)[:1]:
            if is_after_side[place]:
                self.scan.fail(place - 1, "expected ; after the number that ends a constraint")
            self.scan.refuse(place, _FOLLOWERS[before[place]][0])
        if len(kinds) and kinds[-1] != Kind.END:
            cause = "the last statement does not end in ;: is the file cut short?"
            self.scan.fail(len(kinds) - 1, cause)

    def _add_variables(self) -> Ints:
        """x1 to xn if all names are of that form, and otherwise the names as they first appear."""
        scan, store = self.scan, self.problem.store
        is_literal = scan.word_kinds == Kind.LITERAL
        literals = np.where(is_literal, scan.integers, 0)
        stated = int(self.header[1]) if self.header else 0
        if all(_NUMBERED.fullmatch(scan.words[n]) for n in np.flatnonzero(literals == ODD)):
            count = int(abs(literals).max(initial=0))
            if count > self.source.limits.variables:
                word = int(abs(literals).argmax())
                cause = self.source.excess("variables", count, shown(decode(scan.words[word])))
                scan.fail(int(np.argmax(scan.tokens == word)), str(cause))
            if cause := self.source.excess("variables", stated, "the variable count"):
                self.source.fail(1, cause)
            add_numbered_bits(self.source, self.problem, max(count, stated))
        else:
            words = [scan.words[n] for n in np.flatnonzero(is_literal).tolist()]
            names, codes = palette(decode(word).lstrip("~") for word in words)
            literals[is_literal] = (codes + 1) * [-1 if word[:1] == b"~" else 1 for word in words]
            if cause := self.source.excess("variables", count := len(names), "the variable count"):
                self.source.fail(None, cause)
            store.reserve([2] * count, partial(_named, names))
        if self.header and count > stated:
            self.source.warn(1, f"the header says {stated} variables, but there are {count}")
        return literals

    def _set_top(self, start: int, end: int, has_costs: bool) -> None:
        if end > start + 1:
            if end > start + 2 or self.kinds[start + 1] != Kind.NUMBER:
                self.scan.refuse(min(start + 2, end - 1), "soft: with at most a number, and ;")
            self.problem.upper_bound = self.scan.decimal(start + 1)
        if not has_costs:  # it is still no decision problem
            self.problem.store.add(Penalty("objective", Linear((), ()), 1, Weighted()))

    def _add_objective(self, start: int, end: int, maximize: bool) -> None:
        if self.before[end - 1] == Kind.RELATION:
            self.scan.fail(start, "the objective holds a comparison: is its ; missing?")
        constant = [end - 1] if self.before[end] == Kind.NUMBER else []
        terms, constants, digits = self._terms(self.in_head, np.array(constant, dtype=np.int64))
        factors, operands, negated = self._plain(terms)
        amount = Linear(tuple(factors), tuple(operands), int(sum(constants)) + int(negated.sum()))
        self.problem.valuation = valuation = Weighted(maximize)
        unit = Decimal(f"1e-{digits}") if digits else 1
        self.problem.store.add(Penalty("objective", amount, unit, valuation))

    def _terms(self, is_wanted: np.ndarray, constants: Ints) -> tuple[_Terms, Ints, int]:
        """Those among the wanted tokens, and some other numbers, made whole by so many digits."""
        is_literal = np.concatenate(([False], is_wanted & (self.kinds == Kind.LITERAL), [False]))
        firsts, lasts = np.flatnonzero(np.diff(is_literal)).reshape(-1, 2).T
        is_stated = self.before[firsts] == Kind.NUMBER
        numbers, digits = self.scan.numbers(np.concatenate((constants, firsts[is_stated] - 1)))
        factors = np.full(len(firsts), 10**digits, dtype=object if digits > 9 else numbers.dtype)
        factors[is_stated] = numbers[len(constants) :]
        return _Terms(factors, firsts, lasts - firsts), numbers[: len(constants)], digits

    def _add_constraints(self, starts: Ints, ends: Ints) -> None:
        """Clauses are stored as one block, as engines take that whole."""
        terms, sides, _ = self._terms(~self.in_head, ends - 1)
        terms = terms.only(terms.factors != 0)
        rows = np.searchsorted(ends, terms.firsts)
        words, codes = np.unique(self.scan.tokens[ends - 2], return_inverse=True)
        relations = np.array([RELATIONS.index(self.scan.words[n]) for n in words], int)[codes]
        # From here on, every inequality says that its terms add up to at least its side.
        signs = np.where(np.isin(relations, (_AT_MOST, _BELOW)), -1, 1)
        terms = terms._replace(factors=terms.factors * signs[rows])
        sides = sides * signs + np.isin(relations, (_ABOVE, _BELOW))

        # It is a clause if the least sum falls short, and any one term makes up for that.
        shortfalls = sides - _totals(rows, np.minimum(terms.factors, 0), len(ends))
        is_clause = (relations < _EQUAL) & (shortfalls > 0)
        is_clause[rows[(abs(terms.factors) < shortfalls[rows]) | (terms.lengths > 1)]] = False
        costs, cost_codes = self._costs(starts)
        in_clause, lengths = is_clause[rows], np.bincount(rows, minlength=len(ends))
        if is_clause.any():
            literals = self.literals[self.scan.tokens[terms.firsts[in_clause]]]
            literals = np.where(terms.factors[in_clause] > 0, literals, -literals).astype(np.int32)
            offsets = np.concatenate(([0], np.cumsum(lengths[is_clause])))
            used, codes = np.unique(cost_codes[is_clause], return_inverse=True)
            levels, numbers = tuple(costs[code] for code in used), np.flatnonzero(is_clause) + 1
            block = Clauses(self.problem.variables, literals, offsets, levels, codes, numbers)
            self.problem.store.add(block)

        factors, operands, negated = self._plain(terms.only(~in_clause))
        sides = sides - _totals(rows[~in_clause], negated, len(ends))
        columns = (np.arange(len(ends)), lengths, sides, relations, cost_codes)
        end = 0
        for row, length, side, relation, code in zip(*(c[~is_clause].tolist() for c in columns)):
            self.source.run.check()
            start, end = end, end + length
            holds = _comparison(factors[start:end], tuple(operands[start:end]), relation, side)
            self.problem.store.add(Constraint(f"c{row + 1}", holds, costs[code]))

    def _costs(self, starts: Ints) -> tuple[list[Cost], Ints]:
        """The distinct costs, and each constraint's index among them."""
        is_soft = self.kinds[starts] == Kind.WEIGHT
        _, firsts, words = np.unique(self.scan.tokens[starts[is_soft]], True, True)
        top = self.problem.upper_bound
        weights: list[Cost] = [INFINITY]
        for place in starts[is_soft][firsts].tolist():
            self.source.run.check()
            if (weight := self.scan.decimal(place)) < 0:
                self.scan.refuse(place, "a weight that is not negative")
            weights.append(INFINITY if top is not None and weight >= top else weight)
        costs, codes = palette(weights)
        chosen = np.zeros(len(starts), dtype=np.int64)
        chosen[is_soft] = codes[words + 1]
        return list(costs), chosen

    def _plain(self, terms: _Terms) -> tuple[list[int], list[Expression], Ints]:
        """Each term as a factor, an operand and a constant, since ~x is 1 - x."""
        literals = self.literals[self.scan.tokens[terms.firsts]]
        is_negated = (literals < 0) & (terms.lengths == 1)
        operands = self._variables(abs(literals) - 1)
        for index in np.flatnonzero(terms.lengths > 1).tolist():
            self.source.run.check()
            words = self.scan.tokens[terms.firsts[index] :][: terms.lengths[index]]
            operands[index] = self._product(frozenset(self.literals[words].tolist()))
        factors = np.where(is_negated, -terms.factors, terms.factors)
        return factors.tolist(), operands, np.where(is_negated, terms.factors, 0)

    def _variables(self, indices: Ints) -> list[Expression]:
        """Each is looked up once, and those that occur only in clauses are never made."""
        distinct = np.flatnonzero(counts := np.bincount(indices))
        variables = np.empty(len(counts), dtype=object)
        for index in distinct.tolist():
            self.source.run.check()
            variables[index] = self.problem.variables[index]
        return list(variables[indices])

    def _product(self, literals: frozenset[int]) -> Relation:
        """Made once, so that engines give it one variable however often it occurs."""
        if literals not in self.products:
            variables = self.problem.variables
            parts = (Member(variables[abs(n) - 1], frozenset([int(n > 0)])) for n in literals)
            self.products[literals] = AllOf(tuple(parts))
        return self.products[literals]


def _totals(rows: Ints, numbers: Ints, count: int) -> Ints:
    totals = np.zeros(count, dtype=numbers.dtype)
    np.add.at(totals, rows, numbers)
    return totals


def _comparison(
    factors: list[int], operands: tuple[Expression, ...], relation: int, side: int
) -> Relation:
    at_least = NotPositive(Linear(tuple([-factor for factor in factors]), operands, side))
    if relation < _EQUAL:
        return at_least
    equation = AllOf((NotPositive(Linear(tuple(factors), operands, -side)), at_least))
    return equation if relation == _EQUAL else ~equation


def _named(names: Sequence[str], index: int) -> Variable:
    return Variable(index, names[index], range(2))
