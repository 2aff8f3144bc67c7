"""`front`: its arguments, the choice of a method, and the check of each answer."""

from collections.abc import Generator, Iterable, Iterator, Sequence
from typing import TypeAlias, Unpack

from ocsp.model.arrays import flatten
from ocsp.model.checker import Checker
from ocsp.model.expressions import Linear, Numeric, Variable, as_ratio, total
from ocsp.model.plain import for_checking, is_partial, preferences_of, require_certain
from ocsp.model.problem import Problem, require_problem
from ocsp.model.results import Solution
from ocsp.model.valuations import INFINITY
from ocsp.preferences.allowance import Allowance
from ocsp.preferences.costs import has_weights, separated, weighed
from ocsp.preferences.fronts.criteria import Criteria, Point
from ocsp.preferences.fronts.nets import Net
from ocsp.preferences.fronts.partial import by_improvement
from ocsp.preferences.fronts.sieve import by_clauses, by_flips
from ocsp.preferences.fronts.ties import with_ties
from ocsp.preferences.fronts.zones import by_zones
from ocsp.solving.listing import distinguishing
from ocsp.solving.options import Keywords

Several: TypeAlias = Numeric | Iterable[Numeric]

_MOST_FOR_ZONES = 4  # criteria


def front(
    problem: Problem,
    minimize: Several = (),
    maximize: Several = (),
    over: Iterable[Variable | str] | None = None,
    **options: Unpack[Keywords],
) -> Generator[Solution, None, None]:
    """The solutions that nothing beats, each found when it is asked for: the Pareto front.

    One beats another if it is better in some criterion and worse in none. The problem's own cost,
    which may be partially ordered, is a last criterion. So are its preferences, as a CP-net.

    Args:
        problem: The problem, as it is at the call: later changes do not count.
        minimize: An expression, or several.
        maximize: Likewise.
        over: Variables or their names. For each point of the front, list all the assignments to
            them that reach it, and not just one solution.
        **options: Those of `solve`. The time limit counts the time spent inside the generator.

    Yields:
        Solutions, until there are no more. They come in lexicographic order of the criteria,
        unless the valuation is the user's own.

    Raises:
        InputError: An argument is not valid.
        LimitReached: On iteration, a limit or the `stop` event cut the front short.
    """
    allowance = Allowance(options)
    return allowance.iterate(undominated(problem, minimize, maximize, over, allowance))


def undominated(
    problem: Problem,
    minimize: Several,
    maximize: Several,
    over: Iterable[Variable | str] | None,
    allowance: Allowance,
) -> Generator[Solution, None, None]:
    """The arguments are checked at once, and the rest is done on demand."""
    require_certain(problem := require_problem(problem).copy())
    amounts = [*_amounts(minimize, 1), *_amounts(maximize, -1)]
    problem.store.require_own(amounts)
    apart = None if over is None else distinguishing(problem, over)
    checked = for_checking(problem)
    net = Net(preferences) if (preferences := preferences_of(problem)) else None

    def solutions() -> Generator[Solution, None, None]:
        checker = Checker(checked)
        for point in _points(problem, amounts, net, apart, allowance):
            if (solution := checker(point.values)).cost is INFINITY:
                raise AssertionError("internal error: a point of the front is not a solution")
            yield solution

    return solutions()


def _amounts(given: Several, sign: int) -> list[Linear]:
    """A positive factor changes no order, so denominators are dropped."""
    return [total(as_ratio(each)[0]) * sign for each in flatten([given])]


def _points(
    problem: Problem,
    amounts: list[Linear],
    net: Net | None,
    over: Sequence[int] | None,
    allowance: Allowance,
) -> Iterator[Point]:
    if is_partial(problem.valuation) or not has_weights(problem.valuation):
        return by_improvement(problem, Criteria(amounts), over, allowance)
    if net:
        hard, criteria = separated(problem, allowance).hard, Criteria(amounts)
        points = by_flips(hard, criteria, net, allowance)
    else:
        (hard, soft), weight = weighed(problem, allowance)
        criteria = Criteria([*amounts, weight.amount] if soft or not amounts else amounts)
        method = by_zones if len(criteria) <= _MOST_FOR_ZONES else by_clauses
        points = method(hard, criteria, allowance)
    if over is None:
        return points
    return with_ties(points, hard, criteria, net.variables if net else [], over, allowance)
