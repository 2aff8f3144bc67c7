"""The last turn of a game, when all earlier variables are known. It is a call of the solver."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from ocsp.model.expressions import Expression, NotPositive, Relation, all_of, total
from ocsp.model.graph import walk
from ocsp.model.problem import Problem
from ocsp.preferences.allowance import Allowance
from ocsp.preferences.decisions.game import Game
from ocsp.preferences.decisions.stages import Kind
from ocsp.preferences.substitution import Substitution


class Reply(NamedTuple):
    weight: Any
    """Of the whole play. Infinity is unacceptable."""
    values: Sequence[int]


def reply(game: Game, history: Sequence[int], allowance: Allowance) -> Reply | None:
    """Ours or the adversary's. None, if nothing is possible."""
    kind, variables = game.turns[-1]
    substitution = Substitution(possible := Problem())
    for variable, value in zip(game.order, history):
        substitution.fix(variable, value)
    for variable in variables:
        substitution.copy(variable)
    substitution.apply(walk([*game.hard, *game.can_occur, game.weight]))
    substitution.require(game.can_occur)
    hard, weight = [substitution[each] for each in game.hard], substitution[game.weight]

    def least(amount: Expression, *required: Relation) -> Reply | None:
        problem = possible.copy()
        problem.hard(required)
        problem.minimize(amount)
        if (best := allowance.optimum(problem)) is None:
            return None
        is_acceptable = all(best[hard])
        return Reply(best[weight] if is_acceptable else math.inf, best.values[: len(variables)])

    if kind is Kind.BEST:
        return least(weight, *hard) or least(total())
    # The gravest breach tells most about what a plan must withstand.
    breach = total(r.violation() if type(r) is NotPositive else ~r for r in hard)
    return (least(-breach, ~all_of(hard)) if hard else None) or least(-weight)
