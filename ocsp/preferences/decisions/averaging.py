"""Taking a last turn of chance out of a game, if nothing earlier bears on it.

The expectation of a sum is the sum of expectations. So each term needs the outcomes of its own few
variables alone, where the scenarios would multiply those of all.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ocsp.model.errors import TooLarge
from ocsp.model.expressions import Expression, Relation, as_ratio, total
from ocsp.model.graph import walk
from ocsp.model.problem import Problem
from ocsp.preferences.allowance import Allowance
from ocsp.preferences.decisions.game import Game
from ocsp.preferences.decisions.scenarios import Scenarios
from ocsp.preferences.decisions.stages import Kind, Turn
from ocsp.preferences.substitution import Substitution

_MOST_NODES = 500_000


def averaged(game: Game, allowance: Allowance) -> Game | None:
    """A game with the same policies at the same values, or None if this finds none."""
    *turns, (kind, variables) = game.turns
    last = set(variables)
    if not turns or kind is not Kind.EXPECTED or not last <= game.drawn.keys():
        return None
    own = {game.drawn[variable] for variable in last}
    touching = {each for each in game.factors if not last.isdisjoint(each.scope)}
    if touching != own or not all(last.issuperset(each.scope) for each in own):
        return None
    outcomes, (factors, constant) = _Outcomes(game, allowance), game.weight.flat
    try:
        hard = [image for relation in game.hard for image, _ in outcomes.of(relation)]
        terms = [image * (f * p) for term, f in factors.items() for image, p in outcomes.of(term)]
    except TooLarge:
        return None
    if outcomes.substitution.target.variables:  # a node has needed a variable for a constant
        return None
    weight, denominator = as_ratio(total(terms, constant))
    assert game.scale.unit, "only weighted costs have an expectation"
    return Game(
        turns,
        hard,
        total(weight),
        replace(game.scale, unit=game.scale.unit / denominator),
        [each for each in game.factors if each not in own],
        [each for each in game.can_occur if last.isdisjoint(each.scope)],
        {variable: chance for variable, chance in game.drawn.items() if variable not in last},
    )


class _Outcomes:
    def __init__(self, game: Game, allowance: Allowance) -> None:
        self._game, self._allowance, self._room = game, allowance, _MOST_NODES
        self._last = {variable: n for n, variable in enumerate(game.turns[-1].variables)}
        self.substitution = Substitution(Problem())
        for variable in game.order:
            self.substitution.rename(variable, variable)

    def of(self, root: Expression) -> Iterator[tuple[Any, Fraction]]:
        """What it becomes in each outcome of its variables and their causes, and how likely."""
        game, substitution = self._game, self.substitution
        if not (own := [variable for variable in root.scope if variable in self._last]):
            yield root, Fraction(1)
            return
        order = sorted(walk(own, lambda v: game.drawn[v].scope), key=self._last.__getitem__)
        chances = list(dict.fromkeys(game.drawn[variable] for variable in order))
        part = replace(game, turns=[Turn(Kind.EXPECTED, order)], factors=chances)
        tree, nodes = Scenarios(part, self._allowance), walk([root])
        self._room -= (tree.count(self._room) or _MOST_NODES + 1) * len(nodes)
        if self._room < 0:
            raise TooLarge("a term has too many outcomes")
        for values, probability, _ in tree.outcomes(0, len(order), 0):
            for variable, value in zip(order, values):
                substitution.fix(variable, value)
            substitution.apply(nodes)
            is_relation = isinstance(root, Relation)
            yield substitution[root] if is_relation else substitution.term(root), probability
