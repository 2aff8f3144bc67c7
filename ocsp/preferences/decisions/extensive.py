"""The deterministic equivalent: one problem, with a copy of our variables for each history."""

from collections.abc import Iterator, Sequence
from typing import Any

from ocsp.model.expressions import Expression, Linear, Variable, maximum, total
from ocsp.model.graph import walk
from ocsp.model.problem import Problem
from ocsp.model.results import Solution
from ocsp.preferences.decisions.game import Game
from ocsp.preferences.decisions.scenarios import Scenarios
from ocsp.preferences.decisions.stages import Kind
from ocsp.preferences.substitution import Substitution


class ExtensiveForm:
    """Of an exogenous game. Each expression is restated at the turn of its last variable."""

    def __init__(self, game: Game, scenarios: Scenarios) -> None:
        self._turns, self._scenarios = game.turns, scenarios
        self.problem = Problem()
        self._substitution = Substitution(self.problem)
        factors, constant = game.weight.flat
        required = [*game.hard, *game.among(game.can_occur, ours=True)]
        at: dict[Expression, int] = {v: n for n, t in enumerate(game.turns) for v in t.variables}
        self._nodes: list[list[Expression]] = [[] for _ in game.turns]
        for node in walk([*required, *factors]):
            at.setdefault(node, max((at[child] for child in node.children), default=0))
            self._nodes[at[node]].append(node)
        places = range(len(game.turns))
        self._required = [[each for each in required if at[each] == n] for n in places]
        self._terms = [[pair for pair in factors.items() if at[pair[0]] == n] for n in places]
        self._plays: list[list[Any]] = []  # values, and variables of the new problem
        self.charges: list[Linear] = []
        """What is paid in each turn of each history."""
        self.weight = self._from(0, [], 0, 0) + constant

    def _from(self, place: int, play: list[Any], depth: int, state: int) -> Linear:
        """The weight of the turns from this place on, at a state of the scenarios."""
        if place == len(self._turns):
            self._plays.append(play)
            return total()
        (kind, variables), substitution = self._turns[place], self._substitution
        if kind is Kind.BEST:
            copies = list(map(substitution.copy, variables))
            return self._charge(place) + self._from(place + 1, play + copies, depth, state)
        weights, end = [], depth + len(variables)
        for values, probability, after in self._scenarios.outcomes(depth, end, state):
            for variable, value in zip(variables, values):
                substitution.fix(variable, value)
            weight = self._charge(place) + self._from(place + 1, play + values, end, after)
            weights.append(weight * probability if kind is Kind.EXPECTED else weight)
        return total(weights if kind is Kind.EXPECTED else maximum(weights))

    def _charge(self, place: int) -> Linear:
        substitution = self._substitution
        substitution.apply(self._nodes[place])
        substitution.require(self._required[place])
        self.charges.append(total(substitution.term(t) * f for t, f in self._terms[place]))
        return self.charges[-1]

    def plays(self, solution: Solution) -> Iterator[Sequence[int]]:
        """The values of all variables, in each scenario."""
        for play in self._plays:
            yield [solution.values[v.index] if isinstance(v, Variable) else v for v in play]

    def opening(self) -> list[Variable]:
        """Our variables that precede all observations."""
        kind, variables = self._turns[0]
        return self._plays[0][: len(variables)] if kind is Kind.BEST else []
