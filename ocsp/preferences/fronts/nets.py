"""Preferences read as a CP-net: one outcome beats another if worsening flips lead there.

A flip changes one variable to a label that ranks lower, given its parents' labels. So it makes
the ranks lexicographically worse, if parents come first (Boutilier and others, 2004).
"""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from typing import TypeAlias

import numpy as np

from ocsp.model.errors import InputError
from ocsp.model.expressions import Linear, Relation, all_of, total
from ocsp.model.relations import Tuples
from ocsp.model.selection import lookup
from ocsp.model.statements import Preference
from ocsp.model.tables import DenseTable, tidy

Outcome: TypeAlias = tuple[int, ...]
"""A value for each variable of the net."""


class Net:
    """A parent that has no preference is never flipped, nor a label for one that it ties with."""

    def __init__(self, preferences: Sequence[Preference]) -> None:
        stated = {each.variable.index: each for each in preferences}
        variables = {v.index: v for each in preferences for v in each.children}
        graph = {index: [v.index for v in each.parents] for index, each in stated.items()}
        try:
            order = list(TopologicalSorter(graph).static_order())
        except CycleError as error:
            cycle = " -> ".join(variables[index].name for index in error.args[1])
            raise InputError(
                f"the preferences depend on each other in a cycle ({cycle}), so they need not be "
                "an order; for the outcomes that no one change improves, require every rank to be 0"
            ) from None
        self.variables = [variables[index] for index in order]
        self.preferences = [
            stated.get(v.index) or Preference(v, (), np.zeros(len(v.domain), dtype=np.int64))
            for v in self.variables
        ]
        place = {index: n for n, index in enumerate(order)}
        self.parents = [[place[v.index] for v in each.parents] for each in self.preferences]
        """By their places in `variables`, where they come before their children."""

    def ranks(self) -> list[Linear]:
        return [
            total(lookup(each.children, each.ranks, by="position")) for each in self.preferences
        ]

    def outcome(self, values: Sequence[int]) -> Outcome:
        return tuple(values[variable.index] for variable in self.variables)

    def ranking(self, place: int, outcome: Outcome) -> list[int]:
        case = tuple(outcome[parent] for parent in self.parents[place])
        ranks: list[int] = self.preferences[place].ranks[case].tolist()
        return ranks

    def plainly_below(self, outcome: Outcome) -> Relation:
        """The outcome, and those that two sweeps of flips reach from it.

        The first goes from children to parents, so each flip sees its parents' old values. The
        second goes back, so each sees their new ones.
        """
        relations = []
        for place, each in enumerate(self.preferences):
            before = np.array(self.ranking(place, outcome))
            is_reached = before > before[outcome[place]]
            is_reached[outcome[place]] = True
            best = each.ranks[..., is_reached].min(axis=-1, keepdims=True)
            if not (is_below := is_reached | (each.ranks > best)).all():
                table = DenseTable((False, True), is_below.astype(np.int32))
                relations.append(Tuples(each.children, tidy(table)))
        return all_of(relations)
