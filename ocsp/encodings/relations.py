"""Clauses for relations. Each is enforced unless a given literal is true."""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from ocsp.encodings.arithmetic import Arithmetic
from ocsp.encodings.automata import require_accepted
from ocsp.encodings.circuits import require_circuit
from ocsp.encodings.cnf import FALSE, TRUE
from ocsp.encodings.codes import Log
from ocsp.encodings.numbers import Numbers, Terms
from ocsp.encodings.tables import TableEncoder
from ocsp.model.circuits import Circuit
from ocsp.model.errors import InputError
from ocsp.model.expressions import (
    AllOf,
    AnyOf,
    Iff,
    Label,
    Linear,
    Member,
    Not,
    NotPositive,
    Relation,
    Same,
    Variable,
)
from ocsp.model.patterns import AllDifferent, Regular
from ocsp.model.relations import Predicate, Tuples, shape_of
from ocsp.model.sums import Sums
from ocsp.model.tables import Table, dense_table

_LABEL_BY_LABEL = 200
_MAX_PREDICATE_TUPLES = 10_000_000
_FLAT = (Member, Same, NotPositive)


class RelationEncoder:
    """A relation within another gets a literal at once and its clauses later, off a stack.

    So nothing recurses, and what is shared is encoded once.
    """

    def __init__(self, tables: TableEncoder, sums: Sums | None = None) -> None:
        self.tables = tables
        self.cnf, self.codebook, self.run = tables.cnf, tables.codebook, tables.run
        self.numbers = Numbers(self.cnf, self.run)
        self._arithmetic = Arithmetic(self.numbers, tables, self._reified, sums or Sums())
        self._literals: dict[Relation, int] = {}
        self._pending: list[tuple[Relation, int]] = []
        self._required: dict[Relation, set[int]] = {}  # with the literals that lift them
        self._defined: set[Relation] = set()  # those whose literal is also necessary

    def require(self, relation: Relation, unless: int = FALSE) -> None:
        """Add clauses that can be satisfied exactly if the relation holds or `unless` is true."""
        self._pending.append((relation, unless))
        self._finish()

    def terms(self, linear: Linear) -> Terms:
        """Numbers that add up to the sum."""
        terms = self._arithmetic.terms(linear)
        self._finish()
        return terms

    def equivalent(self, relation: Relation) -> int | None:
        """A literal of a variable's code that is true exactly if the relation holds, if any."""
        if isinstance(relation, Member) and len(relation.values) == 1:
            literal = self.codebook[relation.variable.index].equals(*relation.values)
            return literal if relation.inside else -literal
        return None

    def _finish(self) -> None:
        while self._pending:
            self.run.check()
            relation, unless = self._pending.pop()
            if unless not in (guards := self._required.setdefault(relation, set())):
                guards.add(unless)
                self._encode(relation, unless)

    def _encode(self, relation: Relation, unless: int) -> None:
        match relation:
            case AllOf():
                for part in reversed(relation.parts):
                    if unless != FALSE and isinstance(part, AllOf):  # others may share it
                        self.cnf.constraints.add((self._sufficient(part), unless))
                    else:
                        self._pending.append((part, unless))
            case Member(inside=False):
                code = self.codebook[relation.variable.index]
                self.cnf.constraints.extend(
                    [(*code.differs(v), unless) for v in sorted(relation.values)]
                )
            case AnyOf() | Member():
                parts = relation.parts if isinstance(relation, AnyOf) else [relation]
                self.cnf.constraints.add(
                    (*(n for part in parts for n in self._disjuncts(part)), unless)
                )
            case Iff():
                one, other = self._reified(relation.one), self._reified(relation.other)
                other = other if relation.alike else -other
                self.cnf.constraints.extend([(-one, other, unless), (one, -other, unless)])
            case Tuples():
                ranks = [int(not holds) for holds in relation.table.levels]
                scopes = np.array([[variable.index for variable in relation.scope]], dtype=np.int64)
                self.tables.imply(relation.table, ranks, scopes, np.array([[unless]]))
            case Predicate():
                self._encode(Tuples(relation.scope, self._tabulate(relation)), unless)
            case NotPositive():
                self.numbers.require_not_positive(self._arithmetic.terms(relation.excess), unless)
            case Same():
                self._require_same(relation, unless)
            case AllDifferent():
                self._require_all_different(relation, unless)
            case Regular():
                require_accepted(relation, unless, self.cnf, self.codebook, self.run)
            case Circuit():
                require_circuit(relation, unless, self.numbers, self.codebook)
            case _:
                simpler = relation.decomposed()
                assert simpler is not None, "every basic relation is above"
                self._pending.append((simpler, unless))

    def _sufficient(self, relation: Relation) -> int:
        """A literal that can be true exactly if the relation holds."""
        if relation not in self._literals:
            literal = self.equivalent(relation)
            if literal is None:
                literal = self.cnf.new()
                self._pending.append((relation, -literal))
            self._literals[relation] = literal
        return self._literals[relation]

    def _reified(self, relation: Relation) -> int:
        """A literal that is true exactly if the relation holds."""
        literal = self._sufficient(relation)
        if relation not in self._defined and self.equivalent(relation) is None:
            self._defined.add(relation)
            self._pending.append((relation.negated(), literal))
        return literal

    def _is_wide(self, *variables: Variable) -> bool:
        """Whether these are integers that are better compared as numbers than label by label."""
        codes = [self.codebook[variable.index].inner for variable in variables]
        wide = any(code.size > _LABEL_BY_LABEL and isinstance(code, Log) for code in codes)
        return wide and all(variable.is_integer for variable in variables)

    def _require_same(self, relation: Same, unless: int) -> None:
        one, other = relation.one, relation.other
        if self._is_wide(one, other):
            self._pending.append((one - other == 0 if relation.equal else one - other != 0, unless))
            return
        for a, b in [(one, other), (other, one)][: 1 + relation.equal]:
            ours, theirs = self.codebook[a.index], self.codebook[b.index]
            for value in ours.values:
                self.run.check()
                match = b.find(a.domain[value])
                if relation.equal:
                    follows = FALSE if match is None else theirs.equals(match)
                    self.cnf.constraints.add((*ours.differs(value), follows, unless))
                elif match is not None:
                    self.cnf.constraints.add((*ours.differs(value), *theirs.differs(match), unless))

    def _require_all_different(self, relation: AllDifferent, unless: int) -> None:
        if self._is_wide(*relation.terms):
            self._pending.append((relation.decomposed(), unless))
            return
        takers: dict[Label, list[int]] = {}
        for variable, labels in zip(relation.terms, relation.images):
            self.run.check()
            code = self.codebook[variable.index]
            for value in code.values:
                takers.setdefault(labels[value], []).append(code.equals(value))
        # Counting is what resolution cannot do, so its two simplest consequences are stated.
        spare = len(takers) - len(relation.terms) if relation.excepted.isdisjoint(takers) else 1
        if spare < 0:
            self.cnf.constraints.add((unless,))
        for label, literals in takers.items():
            if label not in relation.excepted:
                self.cnf.constraints.at_most_one(literals, (unless,))
            if spare == 0:
                self.cnf.derived.add((*literals, unless))

    def _disjuncts(self, relation: Relation) -> Iterator[int]:
        match relation:
            case Not(relation=AllOf(parts=parts)) if all(isinstance(p, _FLAT) for p in parts):
                for part in parts:  # as in `(a & b).implies(c)`, which is one clause
                    yield from self._disjuncts(part.negated())
            case AllOf(parts=()):
                yield TRUE
            case Member(inside=True):
                code = self.codebook[relation.variable.index]
                yield from map(code.equals, sorted(relation.values))
            case Member() if len(relation.values) == 1:
                yield from self.codebook[relation.variable.index].differs(*relation.values)
            case _:
                yield self._sufficient(relation)

    def _tabulate(self, relation: Predicate) -> Table:
        shape = shape_of(relation.scope)
        if math.prod(shape) > _MAX_PREDICATE_TUPLES:
            raise InputError(
                f"a predicate on {list(relation.scope)} would be called {math.prod(shape)} times, "
                f"more than {_MAX_PREDICATE_TUPLES}; split it, or list its tuples"
            )

        def truths() -> Iterator[bool]:
            for labels in product(*(variable.domain for variable in relation.scope)):
                self.run.check()
                yield bool(relation.function(*labels)) == relation.wanted

        return dense_table(shape, truths())
