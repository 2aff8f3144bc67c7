"""`cover`: the fewest plans that between them serve every scenario (Yorke-Smith and Gervet)."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Unpack

from ocsp.model.checker import values_given
from ocsp.model.errors import InputError, LimitReached, TooLarge, shown
from ocsp.model.expressions import Label, Variable
from ocsp.model.numbers import exact_ratio, optional_count
from ocsp.model.problem import Problem, require_problem
from ocsp.model.results import Status
from ocsp.model.sheets import Page, Printable, Sheet
from ocsp.model.valuations import Cost, Weighted
from ocsp.preferences.allowance import Allowance
from ocsp.preferences.decisions.game import Game
from ocsp.preferences.decisions.plans import Planner, Scenario
from ocsp.preferences.decisions.policy import Labels, brief
from ocsp.preferences.decisions.scenarios import Scenarios
from ocsp.preferences.decisions.stages import Kind, Turn, causes_of
from ocsp.runtime.run import INTERRUPT
from ocsp.solving.listing import distinguishing
from ocsp.solving.options import Keywords

_MOST_SCENARIOS = 10_000
_WORK_FOR_SCENARIOS = 20_000_000


@dataclass(frozen=True, repr=False)
class Cover(Printable):
    """What `cover` returns."""

    status: Status
    """As for `solve`. If it is infeasible, no scenario has a solution."""
    stopped: str | None
    plans: tuple[Labels, ...]
    """Each has a label for every variable that is no parameter."""
    uncovered: tuple[Labels, ...] | None
    """The scenarios that none of them serves. None if the status is unknown."""
    cost: Cost
    """The sum, over the other scenarios, of the best plan's cost; with chances, times those.

    None if there are no plans.
    """
    _problem: Problem = field(compare=False)
    _parameters: Sequence[Variable] = field(compare=False)
    _served: Mapping[tuple[int, ...], int | None]

    def plan_for(self, scenario: Mapping[Any, Label]) -> Labels | None:
        """The best of the plans that serve a scenario, if any does.

        Args:
            scenario: A label for each parameter, by variable or name.

        Raises:
            InputError: It lacks a parameter or cannot occur, or the status is unknown.
        """
        if self.status is Status.UNKNOWN:
            raise InputError(f"there is no cover to look in: the status is {self.status}")
        given = values_given(self._problem, scenario)
        if missing := [v for v in self._parameters if v.index not in given]:
            raise InputError(f"the scenario has no label for {shown(missing)}")
        if (values := tuple(given[v.index] for v in self._parameters)) not in self._served:
            raise InputError(f"the scenario {shown(scenario)} cannot occur")
        return None if (place := self._served[values]) is None else self.plans[place]

    def __repr__(self) -> str:
        return f"<Cover {self._headline()}>"

    def _headline(self) -> str:
        stopped = f", stopped by {self.stopped}" if self.stopped else ""
        if not self.plans:
            return f"{self.status}{stopped}"
        plans = f"{len(self.plans)} plan{'s' * (len(self.plans) != 1)}"
        served = sum(place is not None for place in self._served.values())
        share = f"{served} of {len(self._served)} scenarios"
        return f"{self.status}, {plans} for {share}, cost {brief(self.cost)}{stopped}"

    def _page(self) -> Page:
        names = {None: "none"} | {n: plan.in_brief() for n, plan in enumerate(self.plans)}
        cases = ((Labels.of(zip(self._parameters, v)), n) for v, n in self._served.items())
        rows = ((scenario.in_brief(), names[place]) for scenario, place in cases)
        return [self._headline(), Sheet(("scenario", "plan"), rows, len(self._served))]


def cover(
    problem: Problem,
    parameters: Variable | str | Iterable[Variable | str],
    size: int | None = None,
    **options: Unpack[Keywords],
) -> Cover:
    """Find the fewest plans such that one of them is a solution in each scenario that has any.

    Of several such sets, it is that whose best plans for each scenario cost least in all.

    Args:
        problem: A weighted problem. `possible` and `chance` say which scenarios can occur.
        parameters: The variables that make a scenario. All others make a plan.
        size: Take up to so many plans instead, which serve the most scenarios or, if the
            parameters have chances, the likeliest.
        **options: Those of `solve`.

    Returns:
        The plans, which one to use when, and the scenarios that are left. After a limit or Ctrl-C
        they are the best so far, and it says so.

    Raises:
        InputError: An argument is not valid, or there are too many scenarios.
    """
    allowance, problem = Allowance(options), require_problem(problem).copy()
    size, turns = optional_count("the size", size), _turns(problem, parameters)
    (_, ours), (_, theirs) = turns
    planner, stopped = None, None
    try:
        game = Game.of(problem, turns, allowance)
        (planner := Planner(game, _scenarios(game, allowance), size, allowance)).search()
    except LimitReached as limit:
        stopped = limit.reason
    except KeyboardInterrupt:
        stopped = INTERRUPT
    if planner is None or (stopped and not planner.best):
        return Cover(Status.UNKNOWN, stopped, (), None, None, problem, theirs, {})
    served: dict[tuple[int, ...], int | None] = {}
    weight = Fraction(0)
    for scenario in planner.scenarios:
        offers = [
            (p.weights[scenario], n) for n, p in enumerate(planner.best) if scenario in p.weights
        ]
        least, served[scenario.values] = min(offers, default=(0, None))
        weight += least * scenario.share
    assert game.scale.unit, "weighted costs have one"
    proven = Status.OPTIMAL if planner.best else Status.INFEASIBLE
    return Cover(
        Status.FEASIBLE if stopped else proven,
        stopped,
        tuple(Labels.of(zip(ours, plan.values)) for plan in planner.best),
        tuple(Labels.of(zip(theirs, values)) for values, plan in served.items() if plan is None),
        exact_ratio(*(weight * game.scale.unit).as_integer_ratio()) if planner.best else None,
        problem,
        theirs,
        served,
    )


def _turns(problem: Problem, parameters: Any) -> list[Turn]:
    if not isinstance(problem.valuation, Weighted):
        raise InputError("a cover adds up the costs of scenarios, so they must be Weighted")
    theirs = dict.fromkeys(problem.variables[n] for n in distinguishing(problem, parameters))
    if not theirs:
        raise InputError("a cover needs at least one parameter")
    drawn = causes_of(problem)
    if drawn and drawn.keys() != theirs.keys():
        raise InputError("if anything has a chance, all the parameters must, and nothing else")
    ours = [variable for variable in problem.variables if variable not in theirs]
    return [Turn(Kind.BEST, ours), Turn(Kind.EXPECTED if drawn else Kind.WORST, list(theirs))]


def _scenarios(game: Game, allowance: Allowance) -> list[Scenario]:
    if not game.is_exogenous:
        raise InputError("which scenarios can occur must not depend on the plan; use hard for that")
    tree = Scenarios(game, allowance)
    if (count := tree.count(_WORK_FOR_SCENARIOS)) is None or count > _MOST_SCENARIOS:
        raise TooLarge(
            f"a cover takes up to {_MOST_SCENARIOS} scenarios; narrow them by `possible`"
        )
    return [
        Scenario(tuple(values), probability if game.drawn else Fraction(1))
        for values, probability, _ in tree.outcomes(0, len(tree.order), 0)
    ]
