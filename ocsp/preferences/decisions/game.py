"""A problem under uncertainty, as the few expressions that the methods work on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ocsp.model.errors import InputError
from ocsp.model.expressions import AllOf, Expression, Linear, Relation, Variable
from ocsp.model.graph import walk
from ocsp.model.plain import is_partial, occurrence, preferences_of
from ocsp.model.problem import Problem
from ocsp.model.selection import Lookup
from ocsp.model.statements import Chance, Possibility
from ocsp.model.valuations import Scale
from ocsp.preferences.allowance import Allowance
from ocsp.preferences.costs import has_weights, relations_of, weighed
from ocsp.preferences.decisions.stages import Kind, Turn


@dataclass(frozen=True)
class Game:
    turns: Sequence[Turn]
    hard: Sequence[Relation]
    weight: Linear
    """We want it low."""
    scale: Scale
    factors: Sequence[Expression]
    """Their product is an assignment's probability: tables of chances, and what is possible."""
    can_occur: Sequence[Relation]
    """Where that is not 0."""
    drawn: Mapping[Variable, Expression]
    """The variables that have a chance, with its factor."""

    @classmethod
    def of(cls, problem: Problem, turns: Sequence[Turn], allowance: Allowance) -> "Game":
        if preferences_of(problem):
            raise InputError("decisions under uncertainty go by costs, and take no preferences")
        if is_partial(problem.valuation) or not has_weights(problem.valuation):
            raise InputError("decisions under uncertainty need one of the built-in valuations")
        split, weight = weighed(problem, allowance)
        stated = problem.store.statements
        chances = {c: Lookup(c.children, c.table) for c in stated if isinstance(c, Chance)}
        drawn = {effect: factor for c, factor in chances.items() for effect in c.effects}
        possible = _conjuncts([p.relation for p in stated if isinstance(p, Possibility)])
        can_occur = _conjuncts([each.relation for each in occurrence(problem)])
        hard = _conjuncts(list(relations_of(split.hard)))
        return cls(turns, hard, *weight, [*chances.values(), *possible], can_occur, drawn)

    @cached_property
    def order(self) -> list[Variable]:
        return [variable for turn in self.turns for variable in turn.variables]

    @cached_property
    def kinds(self) -> list[Kind]:
        """For each variable in the `order`."""
        return [turn.kind for turn in self.turns for _ in turn.variables]

    @cached_property
    def ours(self) -> frozenset[Variable]:
        return frozenset(v for v, kind in zip(self.order, self.kinds) if kind is Kind.BEST)

    @cached_property
    def nodes(self) -> list[Expression]:
        """All of the hard relations and the weight, each after its children."""
        return walk([*self.hard, self.weight])

    @cached_property
    def is_exogenous(self) -> bool:
        """Whether our choices and the others' have no bearing on what can occur to each other."""
        is_mixed = (len({v in self.ours for v in each.scope}) > 1 for each in self.factors)
        return self.ours.isdisjoint(self.drawn) and not any(is_mixed)

    def among(self, expressions: Sequence[Expression], ours: bool) -> list[Expression]:
        """In an exogenous game: those on our variables, or the others."""
        return [each for each in expressions if ours == self.ours.issuperset(each.scope)]


def _conjuncts(relations: Sequence[Relation]) -> list[Relation]:
    parts = (each.leaves() if type(each) is AllOf else [each] for each in relations)
    return list(dict.fromkeys(part for each in parts for part in each))
