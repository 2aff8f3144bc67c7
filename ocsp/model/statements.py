"""What a problem may state beside constraints: preferences, chances, and what can occur.

Engines and writers know none of them. `plain.py` stands between.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import Any, TypeAlias

import numpy as np

from ocsp.model.arrays import is_collection
from ocsp.model.containers import as_mapping, is_set, reusable
from ocsp.model.domains import as_table
from ocsp.model.errors import InputError, shown
from ocsp.model.expressions import Expression, Label, Relation, Variable
from ocsp.model.frames import is_frame, is_series
from ocsp.model.graph import Node, walk
from ocsp.model.numbers import as_number
from ocsp.model.relations import as_rows, as_scope, shape_of
from ocsp.model.tables import DenseTable, Ints, dense_table

Scope: TypeAlias = Variable | Iterable[Variable]

_ROUNDING = Fraction(1, 10**6)  # by which probabilities may miss 1, as thirds in floats do
_MOST_CELLS = 10_000_000


@dataclass(eq=False)
class Preference(Node):
    """`ranks` has an axis for each parent, and a last one for the variable. Rank 0 is best."""

    variable: Variable
    parents: tuple[Variable, ...]
    ranks: Ints

    @property
    def children(self) -> tuple[Variable, ...]:
        return *self.parents, self.variable


@dataclass(eq=False)
class Chance(Node):
    """`table` holds the probabilities of the effects given the causes, whose axes come first."""

    effects: tuple[Variable, ...]
    causes: tuple[Variable, ...]
    table: DenseTable

    @property
    def children(self) -> tuple[Variable, ...]:
        return *self.causes, *self.effects


@dataclass(eq=False)
class Possibility(Node):
    """What is outside the relation cannot occur."""

    relation: Relation

    @property
    def children(self) -> tuple[Expression, ...]:
        return (self.relation,)


Statement: TypeAlias = Preference | Chance | Possibility


def preference(
    earlier: Sequence[Statement], variable: Variable, ranking: Any, given: Scope
) -> Preference:
    """See `Problem.prefer`. Parents that change no ranking are dropped."""
    if not isinstance(variable, Variable):
        raise InputError(f"a preference ranks the labels of a variable, not of {shown(variable)}")
    parents = _small_scope([given, variable])[:-1]
    if any(isinstance(each, Preference) and each.variable is variable for each in earlier):
        raise InputError(f"{variable.name} has a preference already")
    rankings = _rankings(variable, ranking, parents, isinstance(given, Variable))
    ranks = np.array([_ranks(variable, each) for each in rankings], dtype=np.int64)
    ranks = ranks.reshape(shape_of([*parents, variable]))
    matters = [bool(np.diff(ranks, axis=axis).any()) for axis in range(len(parents))]
    kept = tuple(parent for parent, is_kept in zip(parents, matters) if is_kept)
    return Preference(variable, kept, ranks[tuple(slice(None) if m else 0 for m in matters)])


def _rankings(
    variable: Variable, ranking: Any, parents: tuple[Variable, ...], has_plain_keys: bool
) -> list[Any]:
    """One for each assignment to the parents, the last changing fastest."""
    cases = list(product(*(parent.domain for parent in parents)))
    if callable(ranking):
        return [ranking(*labels) for labels in cases]
    if parents and is_series(ranking) and all(isinstance(each, list) for each in ranking):
        ranking, has_plain_keys = as_mapping("the rankings", ranking), ranking.index.nlevels == 1
    if not parents or not isinstance(ranking, Mapping):
        return [reusable(ranking)] * len(cases)
    rows = as_rows(parents, [(key,) for key in ranking] if has_plain_keys else ranking)
    places = np.ravel_multi_index(tuple(rows.T), shape_of(parents)).tolist()
    listed = dict(zip(places, ranking.values()))
    for place, labels in enumerate(cases):
        if place not in listed:
            raise InputError(f"{variable.name} has no ranking{_if(parents, labels)}")
    return [listed[place] for place in range(len(cases))]


def _ranks(variable: Variable, ranking: Any) -> list[int]:
    has_no_order = is_set(ranking) or is_frame(ranking) or isinstance(ranking, Mapping)
    if not is_collection(ranking) or has_no_order:
        cause = f"a ranking lists the labels of {variable.name}, best first, not {shown(ranking)}"
        raise InputError(cause)
    ranks: dict[int, int] = {}
    ties = (entry if isinstance(entry, list | set) else [entry] for entry in ranking)
    for rank, tie in enumerate(filter(None, ties)):
        for label in tie:
            if (value := variable.value_of(label)) in ranks:
                raise InputError(f"a ranking of {variable.name} repeats {shown(label)}")
            ranks[value] = rank
    for value, label in enumerate(variable.domain):
        if value not in ranks:
            raise InputError(f"a ranking of {variable.name} lacks {shown(label)}")
    return [ranks[value] for value in range(len(ranks))]


def chance(earlier: Sequence[Statement], scope: Scope, table: Any, given: Scope) -> Chance:
    """See `Problem.chance`."""
    effects, causes = as_scope(scope), as_scope(given)
    variables = _small_scope([causes, effects])
    if not effects:
        raise InputError("a chance needs a variable")
    causes_of = {e: c.causes for c in earlier if isinstance(c, Chance) for e in c.effects}
    ancestors = set(walk(causes, lambda variable: causes_of.get(variable, ())))
    for effect in effects:
        if effect in causes_of:
            raise InputError(f"{effect.name} has a chance already")
        if effect in ancestors:
            raise InputError(f"{effect.name} would be among its own causes")
    has_plain_keys = isinstance(scope, Variable) and not causes
    stated = as_table(table, variables, has_plain_keys, None, 0, _probability)
    cells: list[Fraction] = []
    outcomes = list(np.ndindex(shape_of(effects)))
    for case in np.ndindex(shape_of(causes)):
        row = [stated.lookup(case + outcome) for outcome in outcomes]
        if abs((whole := sum(row)) - 1) > _ROUNDING:
            names, labels = ", ".join(e.name for e in effects), _labels(causes, case)
            advice = "; name its causes as given" * (len(effects) > 1 and whole > 1)
            raise InputError(
                f"the chances of {names} add up to {float(whole):.7g}{_if(causes, labels)}, "
                f"not to 1{advice}"
            )
        cells += row if whole == 1 else [each / whole for each in row]
    return Chance(effects, causes, dense_table(shape_of(variables), cells))


def _probability(given: object) -> Fraction:
    if (number := as_number(given)) is None or number < 0:
        raise InputError(f"a probability is a number from 0 to 1, not {shown(given)}")
    return Fraction(number)


def _small_scope(scope: Iterable[Any]) -> tuple[Variable, ...]:
    variables = as_scope(scope)
    if np.prod(shape_of(variables), dtype=object) > _MOST_CELLS:
        raise InputError(f"a table on {shown(list(variables))} would have too many entries")
    return variables


def _labels(variables: Sequence[Variable], values: Sequence[int]) -> list[Label]:
    return [variable.domain[value] for variable, value in zip(variables, values)]


def _if(variables: Sequence[Variable], labels: Sequence[Label]) -> str:
    case = " and ".join(f"{v.name} is {shown(label)}" for v, label in zip(variables, labels))
    return f" if {case}" if case else ""
