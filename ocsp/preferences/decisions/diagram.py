"""Search in the order of the stages, in which histories with the same context are one state.

This is the elimination of Pralet, Verfaillie and Schiex (2005), over the states that can be
reached. A pass forward builds them in layers, and a pass backward values them.
"""

import math
from collections.abc import Container, Iterator, Sequence
from fractions import Fraction
from operator import mul
from typing import Any, NamedTuple, TypeAlias

from ocsp.model.errors import InputError, LimitReached
from ocsp.model.expressions import Expression, Relation, Variable, total
from ocsp.preferences.allowance import Allowance
from ocsp.preferences.decisions.context import Context, Contexts
from ocsp.preferences.decisions.game import Game
from ocsp.preferences.decisions.stages import Kind
from ocsp.runtime.run import MEMORY_LIMIT

Mass: TypeAlias = int | Fraction
State: TypeAlias = tuple[Context, Context | None]
"""For the factors, and for the costs unless a hard constraint is broken already."""

_BYTES_PER_EDGE = 150
_BYTES_PER_STATE = 200
_BYTES_PER_ENTRY = 10
_EDGES_PER_CHECK = 256


class Edge(NamedTuple):
    value: int
    factor: Mass
    weight: int
    state: int
    """Its place in the next layer."""


class Worth(NamedTuple):
    """Of what follows a state."""

    mass: Mass
    """Its probability, in the factors that are not yet known. With 0, it cannot occur."""
    weight: Any
    """Given that it occurs. Infinity is unacceptable."""


IMPOSSIBLE, UNACCEPTABLE, NOTHING = Worth(0, math.inf), Worth(1, math.inf), Worth(1, 0)


class Diagram:
    def __init__(
        self,
        order: Sequence[Variable],
        factors: Sequence[Expression],
        hard: Sequence[Relation],
        terms: Sequence[Expression],
        allowance: Allowance,
    ) -> None:
        self._order, self._allowance = order, allowance
        self._world = Contexts(order, factors, allowance.check)
        self._costs = Contexts(order, [*hard, *terms], allowance.check)
        self._factors = self._world.by_depth(factors)
        self._hard, self._terms = self._costs.by_depth(hard), self._costs.by_depth(terms)
        self._room = allowance.options.settings.capacity
        self.layers: list[list[list[Edge]]] = []
        """At each depth, the edges from each state."""
        self.frontier: list[State] = [((), ())]
        """The states after the last layer."""
        self.masses: list[list[Mass]] = []
        """After `evaluate`, that of each state at each depth."""
        self.work = 0

    @classmethod
    def of(cls, game: Game, allowance: Allowance) -> "Diagram":
        """Each term is paid as soon as it is known, and so need not be remembered."""
        factors, constant = game.weight.flat
        terms = [total(constant), *(term * factor for term, factor in factors.items())]
        return cls(game.order, game.factors, game.hard, terms, allowance)

    def grow(self, depth: int, budget: float = math.inf) -> bool:
        """Add layers up to that depth. Returns False if that would take the `work` too far."""
        while (at := len(self.layers)) < depth:
            edges = len(self.frontier) * len(self._order[at].domain)
            work = edges * (self._world.work(at) + self._costs.work(at))
            if self.work + work > budget:
                return False
            self.work += work
            places: dict[State, int] = {}
            self.layers.append([list(self._edges(at, state, places)) for state in self.frontier])
            self.frontier = list(places)
        return True

    def _edges(self, depth: int, state: State, places: dict[State, int]) -> Iterator[Edge]:
        factors, hard, terms = self._factors[depth], self._hard[depth], self._terms[depth]
        in_world = self._world.stepper(depth, state[0])
        in_costs = None if state[1] is None else self._costs.stepper(depth, state[1])
        for value in range(len(self._order[depth].domain)):
            if not value % _EDGES_PER_CHECK:
                self._check()
            known, world = in_world(value)
            if not (factor := math.prod([known[each] for each in factors])):
                continue
            weight, context = 0, None
            if in_costs:
                known, after = in_costs(value)
                if all(known[each] for each in hard):
                    weight, context = sum([known[each] for each in terms]), after
            if (world, context) not in places:
                places[world, context] = len(places)
                self._room -= _BYTES_PER_STATE + _BYTES_PER_ENTRY * len(world + (context or ()))
            self._room -= _BYTES_PER_EDGE
            yield Edge(value, factor, weight, places[world, context])

    def _check(self) -> None:
        self._allowance.check()
        if self._room < 0:
            raise LimitReached(MEMORY_LIMIT)

    def cut(self, depth: int) -> list[tuple[list[int], int]]:
        """End it there. Returns for each last state values that lead to it, and what they paid."""
        del self.layers[depth:]
        found: list[tuple[list[int], int]] = [([], 0)]
        for layer in self.layers:
            last = {edge.state: (at, edge) for at, edges in enumerate(layer) for edge in edges}
            ways = (last[state] for state in range(len(last)))
            found = [([*found[at][0], e.value], found[at][1] + e.weight) for at, e in ways]
        return found

    def evaluate(
        self, kinds: Sequence[Kind], drawn: Container[Variable], worths: list[Worth] | None = None
    ) -> Any:
        """The weight of best play, given the worth of the frontier unless that is the end.

        Only the edges that best play can take are kept.
        """
        if worths is None:
            worths = [UNACCEPTABLE if costs is None else NOTHING for _, costs in self.frontier]
        for depth in reversed(range(len(self.layers))):
            self.masses.insert(0, [worth.mass for worth in worths])
            variable, after = self._order[depth], worths
            worths = []
            for edges in self.layers[depth]:
                self._allowance.check()
                worths.append(_worth(edges, after, kinds[depth], variable, variable in drawn))
        self.masses.insert(0, [worths[0].mass])
        if not worths[0].mass:
            raise InputError(NOTHING_OCCURS)
        if worths[0].mass != 1:
            raise unnormalised(f"they add up to {float(worths[0].mass):.7g}")
        return worths[0].weight


NOTHING_OCCURS = "nothing is possible: the chances and possibilities contradict each other"


def unnormalised(symptom: str) -> InputError:
    return InputError(
        f"the probabilities do not add up to 1 ({symptom}): an expected stage has a variable "
        "with no chance that the earlier ones leave open, or `possible` rules out what has a chance"
    )


def _worth(
    edges: list[Edge], after: Sequence[Worth], kind: Kind, variable: Variable, is_drawn: bool
) -> Worth:
    edges[:] = [edge for edge in edges if after[edge.state].mass]
    if not edges:
        return IMPOSSIBLE
    masses = [edge.factor * after[edge.state].mass for edge in edges]
    weights = [_plus(edge.weight, after[edge.state].weight) for edge in edges]
    if kind is Kind.EXPECTED:
        mass = sum(masses)
        if math.inf in weights:
            return Worth(mass, math.inf)
        return Worth(_whole(mass), _whole(Fraction(sum(map(mul, masses, weights)), mass)))
    if not is_drawn and masses.count(masses[0]) < len(masses):
        raise unnormalised(f"their sum depends on {variable.name}")
    weight = min(weights) if kind is Kind.BEST else max(weights)
    if kind is Kind.BEST:
        edges[:] = [edges[weights.index(weight)]]
    return Worth(_whole(sum(masses)) if is_drawn else masses[0], weight)


def _plus(weight: int, rest: Any) -> Any:
    """A large integer cannot be added to a float."""
    return rest if not weight or type(rest) is float else rest + weight


def _whole(number: Mass) -> Mass:
    """Integers are much faster than fractions."""
    return number.numerator if number.denominator == 1 else number
