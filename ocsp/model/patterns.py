"""Global constraints on sequences of variables: all different, and accepted by an automaton."""

import math
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import combinations
from typing import Any

from ocsp.model.arrays import flatten, is_collection
from ocsp.model.containers import as_records, as_selection
from ocsp.model.errors import InputError, shown
from ocsp.model.expressions import (
    Expression,
    Known,
    Label,
    Linear,
    Numeric,
    Relation,
    Values,
    Variable,
    all_of,
    any_of,
    maximum,
    numerators,
    total,
)
from ocsp.model.frames import is_frame, is_series
from ocsp.model.numbers import as_integer, as_label, as_number
from ocsp.model.printing import Words, joined
from ocsp.model.sums import Interval

_FEW_TERMS = 8  # whose pairs are few too
_VALUES_PER_TERM = 2


@dataclass(eq=False, repr=False)
class _Distinct(Relation):
    """No two of the terms are equal, unless at a label that is `excepted`."""

    terms: tuple[Any, ...]
    excepted: frozenset[Label] = frozenset()

    @property
    def children(self) -> tuple[Expression, ...]:
        return self.terms

    def compute(self, known: Known, values: Values) -> bool:
        return self._differ(map(known.__getitem__, self.terms))

    def _differ(self, labels: Iterable[Label]) -> bool:
        counted = [label for label in labels if label not in self.excepted]
        return len(set(counted)) == len(counted)

    def words(self) -> Words:
        excepted = f", excepted={shown(set(self.excepted))}" if self.excepted else ""
        return ["all_different(", *joined(", ", self.terms), excepted, ")"]


@dataclass(eq=False, repr=False)
class AllDifferent(_Distinct):
    """Of variables, whose labels may be anything."""

    terms: tuple[Variable, ...]

    @property
    def images(self) -> Iterable[Sequence[Label]]:
        """For each variable, what it stands for at each of its values. Those are to differ."""
        return [variable.domain for variable in self.terms]

    def decomposed(self) -> Relation:
        return all_of(
            (one != other) | one.isin(n for n in self.excepted if one.find(n) is not None)
            if self.excepted
            else one != other
            for one, other in combinations(self.terms, 2)
        )

    def degree(self, violations: Sequence[Any]) -> Expression:
        """The number of variables that would have to change."""
        takers = takers_of(self.terms)
        shared = (group for label, group in takers.items() if label not in self.excepted)
        return total(maximum(0, total(group) - 1) for group in shared if len(group) > 1)


@dataclass(eq=False, repr=False)
class DistinctShifts(AllDifferent):
    """Of a * x + b for each variable x and its shift (a, b). Only `DistinctSums` makes one."""

    shifts: tuple[tuple[int, ...], ...] = ()

    @property
    def images(self) -> Iterator[Sequence[Label]]:
        for variable, (factor, constant) in zip(self.terms, self.shifts):
            yield [factor * label + constant for label in variable.integers]

    def compute(self, known: Known, values: Values) -> bool:
        return self._differ(a * known[x] + b for x, (a, b) in zip(self.terms, self.shifts))

    def decomposed(self) -> Relation:
        takers: dict[Label, list[Relation]] = {}
        for variable, images in zip(self.terms, self.images):
            for label, image in zip(variable.domain, images):
                takers.setdefault(image, []).append(variable.isin([label]))
        shared = (group for image, group in takers.items() if image not in self.excepted)
        return all_of(total(group) <= 1 for group in shared if len(group) > 1)


class DistinctSums(_Distinct):
    """Of integer expressions."""

    terms: tuple[Linear, ...]

    def decomposed(self) -> Relation:
        """Value by value if that is no larger than pair by pair, since it is far tighter."""
        if len(self.terms) <= _FEW_TERMS or not all(map(self._has_few_values, self.terms)):
            return all_of(self._pairs)
        flats = [term.flat for term in self.terms]
        shifts = tuple((*flat.factors.values(), flat.constant) for flat in flats)
        variables = tuple(variable for flat in flats for variable in flat.factors)
        return DistinctShifts(variables, self.excepted, shifts)

    def _has_few_values(self, term: Linear) -> bool:
        match list(term.flat.factors):
            case [Variable() as variable]:
                return len(variable.domain) <= _VALUES_PER_TERM * len(self.terms)
        return False

    def degree(self, violations: Sequence[Any]) -> Expression:
        """The number of pairs that are equal."""
        return total(~pair for pair in self._pairs)

    @cached_property
    def _pairs(self) -> list[Relation]:
        spared = sorted(n for n in map(as_integer, self.excepted) if n is not None)
        # As a maximum of itself a sum is encoded once, and not anew in each of its pairs.
        held = [maximum(term) if len(term.flat.factors) > 1 else term for term in self.terms]
        return [
            any_of(one < other, one > other, (one == label for label in spared))
            for one, other in combinations(held, 2)
        ]


@dataclass(frozen=True, eq=False)
class Automaton:
    """It may be nondeterministic. A transition is (state, label, next state)."""

    starts: tuple[Hashable, ...]
    accepting: tuple[Hashable, ...]
    transitions: tuple[tuple[Hashable, Label, Hashable], ...]

    @cached_property
    def following(self) -> dict[tuple[Hashable, Label], list[Hashable]]:
        """The next states, by state and label."""
        following: dict[tuple[Hashable, Label], list[Hashable]] = {}
        for state, label, to in self.transitions:
            following.setdefault((state, label), []).append(to)
        return following

    def has_word(self, length: int | None) -> bool:
        """Whether it accepts any sequence of that length or, given None, any at all."""
        states = set(self.starts)
        for _ in range(len(self.transitions) if length is None else length):
            following = {to for state, _, to in self.transitions if state in states}
            states = states | following if length is None else following
        return not states.isdisjoint(self.accepting)

    def path_lengths(self) -> dict[tuple[Hashable, Hashable], int]:
        """The fewest transitions from each state to each other one that it reaches."""
        successors: dict[Hashable, list[Hashable]] = {}
        for state, _, to in self.transitions:
            successors.setdefault(state, []).append(to)
        lengths = {}
        for origin in successors:
            found = {origin: 0}
            for state in (frontier := [origin]):
                for to in successors.get(state, ()):
                    if to not in found:
                        lengths[origin, to] = found[to] = found[state] + 1
                        frontier.append(to)
        return lengths


@dataclass(eq=False, repr=False)
class Distance(Expression):
    """The fewest changes that make an automaton accept the variables' labels.

    A change replaces a label or, with `edits`, also inserts or deletes one. Some word must be
    within reach.
    """

    variables: tuple[Variable, ...]
    automaton: Automaton
    edits: bool = False
    bounded_by = ()

    @property
    def children(self) -> tuple[Variable, ...]:
        return self.variables

    def limits(self, bounds: Sequence[Interval]) -> Interval:
        return 0, len(self.variables) + self.edits * len(self.automaton.transitions)

    def compute(self, known: Known, values: Values) -> int:
        changes = self._with_insertions(dict.fromkeys(self.automaton.starts, 0))
        for taken in map(known.__getitem__, self.variables):
            after = {state: count + 1 for state, count in changes.items() if self.edits}
            for state, label, to in self.automaton.transitions:
                if state in changes:
                    count = changes[state] + (label is not taken and label != taken)
                    after[to] = min(count, after.get(to, count))
            changes = self._with_insertions(after)
        return min(changes[state] for state in self.automaton.accepting if state in changes)

    def _with_insertions(self, changes: dict[Hashable, int]) -> dict[Hashable, int]:
        improved = self.edits
        while improved:
            improved = False
            for state, _, to in self.automaton.transitions:
                if changes.get(state, math.inf) + 1 < changes.get(to, math.inf):
                    changes[to], improved = changes[state] + 1, True
        return changes


@dataclass(eq=False, repr=False)
class Regular(Relation):
    """The automaton accepts the variables' labels."""

    variables: tuple[Variable, ...]
    automaton: Automaton

    @property
    def children(self) -> tuple[Variable, ...]:
        return self.variables

    def compute(self, known: Known, values: Values) -> bool:
        states, following = set(self.automaton.starts), self.automaton.following
        for label in map(known.__getitem__, self.variables):
            states = {to for state in states for to in following.get((state, label), ())}
        return not states.isdisjoint(self.automaton.accepting)

    def decomposed(self) -> Relation:
        return self._distance <= 0

    def degree(self, violations: Sequence[Any]) -> Expression:
        """The number of variables that would have to change."""
        return self._distance

    def words(self) -> Words:
        return ["regular(", *joined(", ", self.variables), ")"]

    @cached_property
    def _distance(self) -> Expression:
        possible = self.automaton.has_word(len(self.variables))
        return Distance(self.variables, self.automaton) if possible else total(1)


def takers_of(variables: Iterable[Variable]) -> dict[Label, list[Relation]]:
    """For each label, the relations that say that one of the variables takes it."""
    takers: dict[Label, list[Relation]] = {}
    for variable in variables:
        for label in variable.domain:
            takers.setdefault(label, []).append(variable.isin([label]))
    return takers


def all_different(*terms: Numeric | Iterable[Numeric], excepted: Iterable[Label] = ()) -> Relation:
    """The relation that no two of the terms are equal.

    Args:
        terms: Variables with any labels, or else expressions; or collections of them.
        excepted: Labels that may repeat.

    Raises:
        InputError: Expressions are mixed with variables whose labels are not integers.
    """
    items = tuple(flatten(terms))
    # A string may be one label or several letters, which only the domains can tell.
    domains = (v.domain for v in items if isinstance(v, Variable) and not v.is_integer)
    known = set().union(*domains) if isinstance(excepted, str) else ()
    spared = frozenset(_labels("excepted", excepted, known))
    if all(isinstance(item, Variable) for item in items):
        return AllDifferent(items, spared)
    whole, denominator = numerators(items)
    numbers = (number for number in map(as_number, spared) if number is not None)
    scaled = frozenset(Fraction(number) * denominator for number in numbers)
    return DistinctSums(tuple(map(total, whole)), spared if denominator == 1 else scaled)


def regular(
    variables: Iterable[Variable],
    transitions: Mapping[tuple[Any, Label], Any] | Iterable[tuple[Any, Label, Any]],
    *,
    start: Hashable,
    accepting: Iterable[Hashable],
) -> Relation:
    """The relation that an automaton, which may be nondeterministic, accepts a sequence.

    Args:
        variables: Their labels, in order, are what it reads.
        transitions: A mapping from (state, label) to the next state, or such triples.
        start: The first state.
        accepting: The states in which it may end.

    Raises:
        InputError: An argument is not of that form.
    """
    sequence = tuple(flatten([variables], "the variables"))
    if not all(isinstance(variable, Variable) for variable in sequence):
        raise InputError("a regular constraint applies to a sequence of variables")
    starts, triples = _labels("start", [start]), _labels("transitions", _triples(transitions))
    states = {*starts, *(to for _, _, to in triples)}
    return Regular(sequence, Automaton(starts, _labels("accepting", accepting, states), triples))


def _triples(transitions: Any) -> list[tuple[Hashable, Label, Hashable]]:
    if is_frame(transitions):
        raise InputError(
            "the transitions cannot be a DataFrame; write table.itertuples(index=False) if its "
            "rows are (state, label, next state), or table.stack() if it has a row for each state"
        )
    if is_series(transitions) and transitions.index.nlevels == 2:
        transitions = [(*key, to) for key, to in transitions.items()]
    try:
        if isinstance(transitions, Mapping):
            transitions = [(state, label, to) for (state, label), to in transitions.items()]
        rows = as_records("the transitions", transitions, ("state", "label", "next state"))
        return [(state, label, to) for state, label, to in rows]
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError("a transition is (state, label, next state)") from None


def _labels(
    argument: str, given: Iterable[Label], known: Collection[Label] = ()
) -> tuple[Label, ...]:
    if not isinstance(given, str) and not is_collection(given):
        raise InputError(f"{argument} takes a collection, not {shown(given)}")
    labels = tuple(map(as_label, as_selection(argument, given, known)))
    try:
        hash(labels)
    except TypeError:
        raise InputError(f"in {argument}, labels and states must be hashable") from None
    return labels
