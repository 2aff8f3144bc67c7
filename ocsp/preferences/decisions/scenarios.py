"""What can happen in an exogenous game, whatever we do: the tree of the others' turns."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from ocsp.preferences.allowance import Allowance
from ocsp.preferences.decisions.diagram import Diagram
from ocsp.preferences.decisions.game import Game
from ocsp.preferences.decisions.stages import Kind


class Outcome(NamedTuple):
    values: list[int]
    probability: Fraction
    """Given the past. It has a meaning if the variables have chances."""
    state: int


class Scenarios:
    def __init__(self, game: Game, allowance: Allowance) -> None:
        self._game, self._allowance = game, allowance
        self.order = [variable for variable in game.order if variable not in game.ours]
        self._diagram = Diagram(self.order, game.among(game.factors, ours=False), [], [], allowance)

    def count(self, budget: float) -> int | None:
        """How many there are, or None if that takes more work to tell. Ask before `outcomes`."""
        diagram, game = self._diagram, self._game
        if not diagram.grow(len(self.order), budget):
            return None
        kinds = [kind for kind in game.kinds if kind is not Kind.BEST]
        diagram.evaluate(kinds, game.drawn)
        counts = [1]
        for layer in reversed(diagram.layers):
            counts = [sum(counts[edge.state] for edge in edges) for edges in layer]
        return counts[0]

    def outcomes(self, start: int, end: int, state: int) -> Iterator[Outcome]:
        """Of the variables between these places of the `order`, from a state at the first."""
        masses = self._diagram.masses
        paths = [Outcome([], Fraction(1, masses[start][state]), state)]
        while paths:
            self._allowance.check()
            values, probability, state = paths.pop()
            if (depth := start + len(values)) == end:
                yield Outcome(values, probability * masses[end][state], state)
                continue
            for edge in reversed(self._diagram.layers[depth][state]):
                paths.append(Outcome([*values, edge.value], probability * edge.factor, edge.state))
