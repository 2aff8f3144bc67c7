"""All states of a small system in each step, for the Viterbi algorithm.

Where faults come and go or readings err, a long log has many events, and conflicts prove each of
them slowly. If the system has few states, it is much quicker to list them.
"""

import math
from collections.abc import Hashable, Iterator
from functools import cache
from itertools import product
from operator import add
from typing import NamedTuple, TypeAlias

from ocsp.diagnosis.model.description import Faults, Observation
from ocsp.diagnosis.tracking.checker import TrajectoryChecker
from ocsp.diagnosis.tracking.histories import Course, Frame, History
from ocsp.diagnosis.tracking.scores import Order
from ocsp.diagnosis.tracking.template import Template
from ocsp.runtime.run import Run
from ocsp.sat.oracle import SAT_SOLVERS, Oracle

_MOST_ASSIGNMENTS = 256  # of modes
_MOST_NODES = 1024  # in one step
_MOST_EDGES = 2_000_000  # that differ
_MOST_OUTCOMES = 50_000

Items: TypeAlias = tuple[tuple[int, int], ...]
Ways: TypeAlias = frozenset[tuple[int, int, int]]


class Node(NamedTuple):
    """All that the next step depends on."""

    faults: Faults
    holding: frozenset[int]
    state: Items
    is_loose: bool = False


class Edge(NamedTuple):
    weight: int
    target: int
    ways: Ways
    """The moves out of a fault that it makes."""
    misread: frozenset[int]
    frame: Frame


class _Fan(NamedTuple):
    """The edges that leave a node under one row."""

    edges: list[Edge]
    weights: list[int]
    targets: list[int]


class _TooLarge(Exception):
    pass


class Trellis:
    def __init__(
        self, template: Template, checker: TrajectoryChecker, course: Course, order: Order, run: Run
    ) -> None:
        self.course, self.order, self.checker, self.run = course, order, checker, run
        self._template, self._chains = template, template.chains
        self._rows = [tuple(sorted(row.items())) for row in course.rows]
        self.nodes: list[Node] = []
        self._numbers: dict[Node, int] = {}
        self._fans: dict[Hashable, _Fan] = {}
        self._edges = self._outcomes = 0
        self.starts = [
            self._number(
                Node(each.faults, each.holding, tuple(each.state.items()), course.is_loose)
            )
            for each in course.origins
        ]
        self.rests: list[dict[int, float]] = []
        """Before each row and after the last: for each node, the least weight that is to come."""

    @staticmethod
    def of(
        template: Template, checker: TrajectoryChecker, course: Course, order: Order, run: Run
    ) -> "Trellis | None":
        """None unless the system is small, and events can be many."""
        chains, description = template.chains, template.chains.description
        is_eventful = description.is_stochastic or any(
            chain.may_recur(mode)
            for chain in chains.by_type.values()
            for mode in range(len(chain.forks))
        )
        is_small = math.prod(map(len, template.modes)) <= _MOST_ASSIGNMENTS
        if not (is_eventful and is_small) or description.is_analog:
            return None
        trellis = Trellis(template, checker, course, order, run)
        try:
            trellis._sweep(trellis._layers())
        except _TooLarge:
            return None
        run.stats["trellis_nodes"] += sum(map(len, trellis.rests))
        return trellis

    def edges(self, place: int, node: int) -> list[Edge]:
        return self._fans[node, self._rows[place]].edges

    def _number(self, node: Node) -> int:
        if node not in self._numbers:
            self._numbers[node] = len(self.nodes)
            self.nodes.append(node)
        return self._numbers[node]

    def _layers(self) -> list[set[int]]:
        """The nodes that can be reached."""
        cnf, layers = self._template.encoding.new_cnf(), [set(self.starts)]
        self._template.encoding.add_copy(cnf)
        with Oracle(cnf, self.run, SAT_SOLVERS[0]) as oracle:
            outcomes = cache(lambda *key: list(self._step(oracle, *key)))
            followers = cache(lambda node: list(self._followers(node)))
            for row in self._rows:
                self.run.check()
                for number in layers[-1]:
                    if (number, row) not in self._fans:
                        node = self.nodes[number]
                        edges = [
                            Edge(weight + edge.weight, edge.target, ways, edge.misread, edge.frame)
                            for weight, faults, ways in followers(node._replace(state=()))
                            for edge in outcomes(faults, node.state, row)
                        ]
                        fan = _Fan(edges, [e.weight for e in edges], [e.target for e in edges])
                        self._fans[number, row] = fan
                        self._edges += len(edges)
                layers.append({n for number in layers[-1] for n in self._fans[number, row].targets})
                if len(layers[-1]) > _MOST_NODES or self._edges > _MOST_EDGES:
                    raise _TooLarge
        return layers

    def _sweep(self, layers: list[set[int]]) -> None:
        rests: list[dict[int, float]] = [dict.fromkeys(layers[-1], 0)]
        for row, layer in zip(self._rows[::-1], layers[-2::-1]):
            self.run.check()
            rest, fans = rests[-1].__getitem__, ((n, self._fans[n, row]) for n in layer)
            rests.append(
                {
                    n: min(map(add, f.weights, map(rest, f.targets)), default=math.inf)
                    for n, f in fans
                }
            )
        self.rests = rests[::-1]

    def _followers(self, node: Node) -> Iterator[tuple[int, Faults, Ways]]:
        """The modes that may come next, each with the weight and the ways of getting there."""
        chains, modes, choices = self._chains, dict(node.faults), []
        for component in range(len(self._template.modes)):
            mode, starts = modes.get(component, 0), chains[component].starts
            if node.is_loose:
                moves = {mode: starts[0]} if mode else dict(enumerate(starts))
            else:
                moves = dict(chains.fork(component, mode, node.holding).moves)
            choices.append([(component, m, self.order.weight(s)) for m, s in moves.items()])
        for chosen in product(*choices):
            faults = tuple((component, mode) for component, mode, _ in chosen if mode)
            ways = frozenset((c, modes[c], m) for c, m, _ in chosen if modes.get(c, m) != m)
            yield sum(weight for _, _, weight in chosen), faults, ways

    def _step(self, oracle: Oracle, faults: Faults, state: Items, row: Items) -> Iterator[Edge]:
        """All outcomes of a step in these modes, with the weights of their readings and signs."""
        template, readings = self._template, dict(row)
        (certain, doubtful), encoding = self._chains.split(readings), template.encoding
        asked = [
            *encoding.readings(certain),
            *encoding.settings(dict(state)),
            *template.in_modes(faults),
        ]
        telling = [*template.sources.tolist(), *template.conditions, *encoding.readings(doubtful)]
        variables, is_open = sorted(set(map(abs, telling))), oracle.cnf.new()
        while oracle.check([is_open, *asked]):
            self._outcomes += 1
            if self._outcomes > _MOST_OUTCOMES:
                raise _TooLarge
            yield self._edge(template.frame(model := oracle.model()), readings)
            oracle.cnf.exclusions.add((-is_open, *(-v if model[v] else v for v in variables)))
        oracle.cnf.exclusions.add((-is_open,))

    def _edge(self, frame: Frame, row: Observation) -> Edge:
        step = self.checker.replay(History(faults=frame.faults), True, [row], [frame])
        target = self._number(Node(step.faults, step.holding, tuple(step.state.items())))
        misread = frozenset(signal for _, signal in step.misreadings)
        return Edge(self.order.weight(step.score), target, frozenset(), misread, frame)
