"""All the assignments to some variables that reach each point of a front."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from ocsp.model.expressions import Relation, Variable, any_of, total
from ocsp.model.problem import Problem
from ocsp.preferences.allowance import Allowance
from ocsp.preferences.fronts.criteria import Criteria, Point
from ocsp.preferences.fronts.reduced import ReducedCostSearch, Unlike
from ocsp.runtime.engine import Declined
from ocsp.solving.solver import Solver


def with_ties(
    points: Iterable[Point],
    hard: Problem,
    criteria: Criteria,
    ranked: Sequence[Variable],
    over: Sequence[int],
    allowance: Allowance,
) -> Iterator[Point]:
    """Nothing beats a point, so whatever is as good, and agrees on the `ranked`, is equal.

    Asking for the least of one criterion lets bounds prove that there is no other.
    """
    first = criteria.amounts[0] if len(criteria) else total()
    variables = [hard.variables[index] for index in over]
    linear = ReducedCostSearch(hard, criteria, allowance)
    with Solver(hard) as solver:

        def another(point: Point, known: Unlike, assumed: list[Relation]) -> Sequence[int] | None:
            if not ranked:
                with suppress(Declined):
                    return linear.minimum(0, point.vector, known)
            result = solver.solve(minimize=first, assume=assumed, **allowance.keywords)
            return best.values if (best := allowance.proven(result)) else None

        for point in points:
            assumed = [*criteria.within(point.vector), *_agreeing(ranked, point.values)]
            values: Sequence[int] | None = point.values
            known: list[Sequence[int]] = []
            while values is not None:
                yield (tie := criteria.point(values))
                assert tie.vector == point.vector, "internal error: a tie beats its point"
                known.append(values)
                assumed.append(any_of(~same for same in _agreeing(variables, values)))
                values = another(point, Unlike(over, known), assumed)


def _agreeing(variables: Iterable[Variable], values: Sequence[int]) -> Iterator[Relation]:
    return (v.isin([v.domain[values[v.index]]]) for v in variables)
