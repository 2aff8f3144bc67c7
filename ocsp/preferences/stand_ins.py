"""Constraints from files, restated on the problem's own variables.

A reader states a global cost function on *stand-ins*: variables with the indices of the problem's,
whose labels are the positions of their values. The solver takes none in an objective or assumption.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ocsp.model.constraints import CostTable, Single
from ocsp.model.errors import InputError, shown
from ocsp.model.expressions import Expression, Member, Relation, Same, Variable, total
from ocsp.model.graph import rebuilt, walk
from ocsp.model.patterns import Distance
from ocsp.model.relations import Tuples
from ocsp.model.selection import Lookup
from ocsp.model.tables import DenseTable


class OwnVariables:
    def __init__(self, variables: Sequence[Variable]) -> None:
        self._variables = variables
        self._images: dict[Any, Any] = {}

    def restate(self, root: Single | Expression) -> Any:
        """The root itself, if it has no stand-in."""
        for node in walk([root], skipping=self._images):
            self._images[node] = self._image(node)
        return self._images[root]

    def _image(self, node: Any) -> Any:
        images = self._images
        if isinstance(node, Variable):
            return self._variables[node.index]
        if all(images[child] is child for child in node.children):
            return node
        is_by_position = isinstance(node, Member | Tuples | Lookup | CostTable)
        if is_by_position or not any(map(self._has_other_labels, node.children)):
            return rebuilt(node, images.__getitem__)
        if isinstance(node, Distance):
            return self._relabelled(node)
        if isinstance(node, Same):
            same = total(self._number(node.one)) == self._number(node.other)
            return same if node.equal else ~same
        if isinstance(node, Relation) and (simpler := node.decomposed()) is not None:
            return self.restate(simpler)
        return rebuilt(node, self._number)

    def _has_other_labels(self, node: Expression) -> bool:
        return isinstance(node, Variable) and node.domain != self._images[node].domain

    def _number(self, node: Any) -> Any:
        if not self._has_other_labels(node):
            return self._images[node]
        positions = np.arange(len(node.domain), dtype=np.int32)
        return Lookup((self._images[node],), DenseTable(tuple(node.domain), positions))

    def _relabelled(self, distance: Distance) -> Distance:
        """The automaton reads any label that has the position it asks for."""
        variables = tuple(self._images[variable] for variable in distance.variables)
        positions: dict[Any, int] = {}
        for variable in variables:
            for position, label in enumerate(variable.domain):
                if positions.setdefault(label, position) != position:
                    raise InputError(
                        f"the variables of an automaton list {shown(label)} in different places"
                    )
        transitions = tuple(
            (state, label, to)
            for state, read, to in distance.automaton.transitions
            for label in [each for each in positions if positions[each] == read] or [object()]
        )
        automaton = replace(distance.automaton, transitions=transitions)
        return Distance(variables, automaton, distance.edits)
