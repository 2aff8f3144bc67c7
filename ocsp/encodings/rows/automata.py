"""Automata as rows: a word is a unit of flow through the automaton, unrolled."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from ocsp.encodings.rows.builder import ALWAYS, Builder, Form, combined, complement, summed
from ocsp.encodings.rows.program import ONE, TRUE
from ocsp.encodings.rows.variables import Variables
from ocsp.model.expressions import Variable
from ocsp.model.graph import walk
from ocsp.model.patterns import Automaton, Distance, Regular

_Node: TypeAlias = tuple[int, Hashable]
"""How many variables have been read, and the state."""

_SOURCE: _Node = (-1, None)
_SINK: _Node = (-2, None)
_WORK_PER_ARC = 3000


class _Arc(NamedTuple):
    tail: _Node
    head: _Node
    value: int | None = None
    """What the variable at its tail must be for it to be taken."""
    changes: int = 0


class AutomatonEncoder:
    def __init__(self, builder: Builder, variables: Variables) -> None:
        self._builder, self._variables = builder, variables

    def require(self, regular: Regular, condition: int) -> None:
        """If the literal is true, the automaton accepts."""
        arcs = self._unrolled(regular.variables, regular.automaton)
        self._flow(arcs, regular.variables, condition, exactly=condition == TRUE)

    def at_least(self, distance: Distance, bound: Form) -> None:
        """The bound is at least the distance: it covers the changes along some path."""
        arcs = self._unrolled(distance.variables, distance.automaton, True, distance.edits)
        flows = self._flow(arcs, distance.variables, TRUE, exactly=False)
        changes = {flow >> 1: 1 for flow, arc in zip(flows, arcs) if arc.changes}
        self._builder.require(combined((1, bound), (-1, changes)))

    def at_most(self, distance: Distance, bound: Form) -> None:
        """The bound is at most the distance: potentials rise along no arc by more than it costs."""
        arcs = self._unrolled(distance.variables, distance.automaton, True, distance.edits)
        _, farthest = distance.limits(())
        potentials: dict[_Node, Form] = defaultdict(lambda: self._builder.integer(0, farthest))
        potentials.update({_SOURCE: {ONE: 0}, _SINK: bound})
        for tail, head, value, changes in arcs:
            cost = {ONE: changes}
            if value is not None:
                cost = complement(self._variables.indicators(distance.variables[tail[0]])[value])
            self._builder.require(
                combined((1, potentials[tail]), (1, cost), (-1, potentials[head]))
            )

    def _unrolled(
        self,
        variables: Sequence[Variable],
        automaton: Automaton,
        replaces: bool = False,
        edits: bool = False,
    ) -> list[_Arc]:
        """The arcs that lie on a path from the source to the sink."""
        size = len(variables) * len(automaton.transitions)
        self._builder.require_room(size)
        self._builder.run.spend(_WORK_PER_ARC * size)
        leaving: dict[Hashable, list[tuple[Hashable, Hashable]]] = defaultdict(list)
        for state, label, to in automaton.transitions:
            leaving[state].append((label, to))

        def arcs_from(node: _Node) -> Iterator[_Arc]:
            read, state = node
            if read < 0:
                yield from (_Arc(node, (0, s)) for s in automaton.starts if node == _SOURCE)
                return
            is_last = read == len(variables)
            if is_last and state in automaton.accepting:
                yield _Arc(node, _SINK)
            if edits and not is_last:
                yield _Arc(node, (read + 1, state), changes=1)
            for label, to in leaving[state]:
                if edits:
                    yield _Arc(node, (read, to), changes=1)
                if replaces and not is_last:
                    yield _Arc(node, (read + 1, to), changes=1)
                if not is_last and (value := variables[read].find(label)) is not None:
                    yield _Arc(node, (read + 1, to), value)

        entering: dict[_Node, list[_Arc]] = defaultdict(list)

        def heads(node: _Node) -> list[_Node]:
            arcs = dict.fromkeys(arcs_from(node))
            for arc in arcs:
                entering[arc.head].append(arc)
            return [arc.head for arc in arcs]

        walk([_SOURCE], heads)
        alive = walk([_SINK], lambda node: [arc.tail for arc in entering[node]])
        return [arc for node in alive for arc in entering[node]]

    def _flow(
        self, arcs: Sequence[_Arc], variables: Sequence[Variable], amount: int, exactly: bool
    ) -> list[int]:
        """The literals of the arcs. `exactly` says that each variable is read by one."""
        builder, flows = self._builder, self._builder.binaries(len(arcs))
        places = {_SOURCE: 0, _SINK: 1}
        ends = [places.setdefault(end, len(places)) for arc in arcs for end in arc[:2]]
        builder.add_block(
            np.array([*ends, 1, 0]),
            np.concatenate((np.repeat(flows, 2), [amount, amount])),
            np.tile([-1, 1], len(arcs) + 1),
            np.zeros(len(places), dtype=np.int64),
            equal=True,
        )
        readers: dict[tuple[int, int | None], Form] = defaultdict(dict)
        for arc, flow in zip(arcs, flows.tolist()):
            readers[arc.tail[0], arc.value][flow >> 1] = -1
        for position, variable in enumerate(variables):
            for value, indicator in enumerate(self._variables.indicators(variable)):
                unread = summed((indicator, readers[position, value]))
                builder.require_zero(unread) if exactly else builder.require(unread, ALWAYS)
        return list(flows.tolist())
