"""Fronts of problems as files have them: each file, or each group of constraints, a criterion."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import partial, reduce
from typing import Any, NamedTuple, TypeAlias

from ocsp.model.checker import Checker
from ocsp.model.errors import InputError, LimitReached, shown, unknown_name
from ocsp.model.expressions import Linear, Values, Variable
from ocsp.model.graph import walk
from ocsp.model.problem import Problem
from ocsp.model.results import Solution
from ocsp.model.store import fresh_name
from ocsp.model.valuations import INFINITY, Cost, Weighted
from ocsp.preferences.allowance import Allowance
from ocsp.preferences.costs import relations_of, weighed, weight_of
from ocsp.preferences.fronts.listing import undominated
from ocsp.preferences.substitution import Substitution
from ocsp.runtime.run import Run

Loader: TypeAlias = Callable[[Run], Problem]

OTHER = "other"
"""The name of the criterion that the costs in no group make."""


class Criterion(NamedTuple):
    name: str
    is_maximized: bool
    weight: Linear
    cost: Callable[[Values], Cost]
    """As the checker finds it, on the problem that was read."""


@dataclass
class Front:
    criteria: list[Criterion] = field(default_factory=list)
    points: list[tuple[list[Cost], Solution]] = field(default_factory=list)
    """Each is known to be on the front, even if that is not complete."""
    complete: bool = False
    stopped: str | None = None
    seconds: float = 0.0

    def document(self) -> dict[str, Any]:
        directions = ("minimize", "maximize")
        return {
            "criteria": [
                {"name": each.name, "direction": directions[each.is_maximized]}
                for each in self.criteria
            ],
            "points": [
                {"costs": costs, "values": solution.values, "assignment": solution.assignment}
                for costs, solution in self.points
            ],
            "complete": self.complete,
            "stopped": self.stopped,
            "seconds": round(self.seconds, 6),
        }


def compare(
    loaders: Sequence[tuple[str, Loader]],
    groups: Mapping[str, Sequence[str]],
    over: Sequence[str] | None,
    allowance: Allowance,
    watch: Callable[[Front], object],
) -> Front:
    """The front of several named files, or of one file's groups. A limit ends it, and says so."""
    if (len(loaders) > 1) == bool(groups):
        raise InputError(
            "the criteria are either several files, or groups of one file's constraints"
        )
    front, start, run = Front(), time.perf_counter(), Run()
    try:
        files = [(name, allowance.supervise(run, partial(load, run))) for name, load in loaders]
        if groups:
            hard, front.criteria = _of_groups(files[0][1], groups, allowance)
        else:
            hard, front.criteria = _of_files(files, allowance)
        weights = [each.weight for each in front.criteria]
        for solution in undominated(hard, weights, (), over, allowance):
            front.points.append(([each.cost(solution.values) for each in front.criteria], solution))
            watch(front)
        front.complete = True
    except LimitReached as limit:
        front.stopped = limit.reason
    front.seconds = time.perf_counter() - start
    return front


def _of_files(
    files: Sequence[tuple[str, Problem]], allowance: Allowance
) -> tuple[Problem, list[Criterion]]:
    """All that any of them forbids is forbidden."""
    first, largest = max(files, key=lambda file: len(file[1].variables))
    (hard, _), own_weight = weighed(largest, allowance)
    criteria = []
    for name, problem in files:
        counterparts = _counterparts(name, problem, first, largest)
        weight = own_weight.amount
        if problem is not largest:
            (forbidding, _), (weight, _) = weighed(problem, allowance)
            relations, substitution = list(relations_of(forbidding)), Substitution(hard)
            for pair in zip(problem.variables, counterparts):
                substitution.rename(*pair)
            substitution.apply(allowance.checked(walk([*relations, weight])))
            substitution.require(relations)
            weight = substitution[weight]
        cost = partial(_cost, Checker(problem), [each.index for each in counterparts])
        criteria.append(Criterion(name, _is_maximized(problem), weight, cost))
    return hard, criteria


def _counterparts(name: str, problem: Problem, first: str, largest: Problem) -> list[Variable]:
    """By name. A file of clauses may lack the last variables, since it need not declare any."""
    named, own = largest.store.named_variables(), problem.store.named_variables()
    if list(own) != list(named)[: len(own)] and (odd := own.keys() ^ named.keys()):
        raise InputError(f"{name} and {first} differ in their variables, such as {min(odd)}")
    for variable in own.values():
        one, other = variable.domain, named[variable.name].domain
        if one != other and (len(one) != len(other) or tuple(one) != tuple(other)):
            raise InputError(
                f"the domain of {variable.name} is {shown(one)} in {name}, "
                f"but {shown(other)} in {first}"
            )
    return [named[each] for each in own]


def _cost(checker: Checker, indices: Sequence[int], values: Values) -> Cost:
    if (cost := checker([values[index] for index in indices]).cost) is INFINITY:
        raise AssertionError("internal error: a point of the front is not a solution")
    return cost


def _of_groups(
    problem: Problem, groups: Mapping[str, Sequence[str]], allowance: Allowance
) -> tuple[Problem, list[Criterion]]:
    (hard, soft), _ = weighed(problem, allowance)
    names, priced = [each.name for each in problem.constraints], {each.name for each in soft}
    members = {}
    for group, patterns in groups.items():
        members[group] = priced.intersection(n for each in patterns for n in _matches(each, names))
        if not members[group]:
            raise InputError(f"no constraint of the group {shown(group)} has a cost")
    if rest := priced.difference(*members.values()):
        members[fresh_name(OTHER, members.__contains__)] = rest
    checker, valuation = Checker(problem), problem.valuation

    def cost(own: set[str], values: Values) -> Cost:
        paid = (cost for name, cost in checker(values).violated.items() if name in own)
        return reduce(valuation.combine, paid, valuation.bottom)

    criteria = []
    for group, own in members.items():
        weight, _ = weight_of(problem, [each for each in soft if each.name in own], allowance)
        criteria.append(Criterion(group, _is_maximized(problem), weight, partial(cost, own)))
    return hard, criteria


def _matches(pattern: str, names: list[str]) -> list[str]:
    """A name, the stretch FIRST..LAST, or a name with the wildcards of a shell."""
    if pattern in names:
        return [pattern]
    first, dots, last = pattern.partition("..")
    if dots and first in names and last in names:
        start, end = sorted([names.index(first), names.index(last)])
        return names[start : end + 1]
    if found := [name for name in names if fnmatchcase(name, pattern)]:
        return found
    raise InputError(unknown_name("constraint", last if dots and first in names else first, names))


def _is_maximized(problem: Problem) -> bool:
    return problem.valuation == Weighted(maximize=True)
