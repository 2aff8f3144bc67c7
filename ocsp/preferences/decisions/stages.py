"""Who sets which variables, and in what order."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple, TypeAlias

from ocsp.model.errors import InputError, shown
from ocsp.model.expressions import Variable, scope_of
from ocsp.model.graph import walk
from ocsp.model.problem import Problem
from ocsp.model.relations import names_or_variables
from ocsp.model.statements import Chance, Possibility
from ocsp.solving.listing import distinguishing

Named: TypeAlias = Variable | str | Iterable[Variable | str]


class Kind(StrEnum):
    BEST = "best"
    WORST = "worst"
    EXPECTED = "expected"


@dataclass(frozen=True, eq=False)
class Stage:
    """A step of `decide`, made by `best`, `worst` or `expected`."""

    kind: Kind
    variables: tuple[Variable | str, ...] | None
    """None stands for all that no other stage has."""


def best(*variables: Named) -> Stage:
    """The stage of `decide` in which we choose, knowing all earlier stages.

    Args:
        variables: Variables, names or collections of them. With no argument, all the others.
    """
    return _stage(Kind.BEST, variables)


def worst(*variables: Named) -> Stage:
    """The stage of `decide` in which an adversary chooses, among what can occur.

    Args:
        variables: As for `best`.
    """
    return _stage(Kind.WORST, variables)


def expected(*variables: Named) -> Stage:
    """The stage of `decide` in which variables are drawn by their chances.

    Args:
        variables: As for `best`.
    """
    return _stage(Kind.EXPECTED, variables)


def _stage(kind: Kind, variables: Sequence[Named]) -> Stage:
    return Stage(kind, tuple(names_or_variables(variables)) if variables else None)


class Turn(NamedTuple):
    """A stage that is not empty, and differs in kind from its neighbours."""

    kind: Kind
    variables: list[Variable]


def turns_of(problem: Problem, stages: Sequence[Stage]) -> list[Turn]:
    """Every variable is in one of them, and none is seen before a choice that it depends on."""
    causes = causes_of(problem)
    turns: list[Turn] = []
    for stage, variables in zip(stages, _members(problem, stages)):
        if turns and turns[-1].kind is stage.kind:
            turns[-1].variables.extend(variables)
        elif variables:
            turns.append(Turn(stage.kind, variables))
    for turn in turns:
        if turn.kind is not Kind.EXPECTED:  # one who sets causes and effects does so in that order
            turn.variables.sort(key=causes.__contains__)
    _require_causal(turns, causes)
    return turns


def causes_of(problem: Problem) -> dict[Variable, tuple[Variable, ...]]:
    """For each variable that has a chance."""
    chances = (each for each in problem.store.statements if isinstance(each, Chance))
    return {effect: chance.causes for chance in chances for effect in chance.effects}


def _members(problem: Problem, stages: Sequence[Stage]) -> list[list[Variable]]:
    for stage in stages:
        if not isinstance(stage, Stage):
            raise InputError(f"a stage is ocsp.best, worst or expected(...), not {shown(stage)}")
    members = [distinguishing(problem, stage.variables or ()) for stage in stages]
    rest = dict.fromkeys(range(len(problem.variables)), True)
    for index in (index for indices in members for index in indices):
        if not rest.pop(index, False):
            raise InputError(f"{problem.variables[index].name} is in the stages twice")
    open_places = [place for place, stage in enumerate(stages) if stage.variables is None]
    if len(open_places) > 1:
        raise InputError("only one stage can take all the other variables")
    if open_places:
        members[open_places[0]] = list(rest)
    elif rest:
        raise InputError(
            f"no stage has {shown([problem.variables[index] for index in rest])}; "
            "one with no arguments takes all the others"
        )
    return [[problem.variables[index] for index in indices] for indices in members]


def require_chances(problem: Problem, turns: Sequence[Turn]) -> None:
    """Only what is possible can settle a variable without one; the search sees whether it does."""
    drawn, stated = causes_of(problem), problem.store.statements
    narrowed = set(scope_of(each.relation for each in stated if isinstance(each, Possibility)))
    for variable in (v for turn in turns if turn.kind is Kind.EXPECTED for v in turn.variables):
        if variable not in drawn and variable not in narrowed and len(variable.domain) > 1:
            raise InputError(
                f"{variable.name} is in an expected stage, but has no probabilities; "
                "state them with `chance`"
            )


def _require_causal(turns: Sequence[Turn], causes: dict[Variable, tuple[Variable, ...]]) -> None:
    seen: set[Variable] = set()
    chosen_later = {v for turn in turns if turn.kind is not Kind.EXPECTED for v in turn.variables}
    chosen_later.difference_update(causes)
    for variable in (variable for turn in turns for variable in turn.variables):
        chosen_later.discard(variable)
        ancestors = walk([variable], lambda each: causes.get(each, ()), skipping=seen)
        if cause := [each for each in ancestors if each in chosen_later]:
            raise InputError(
                f"{variable.name} depends on the choice of {cause[0].name}, "
                "so it cannot be in an earlier stage"
            )
        seen.update(ancestors)
