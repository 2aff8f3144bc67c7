"""The front of a few criteria, as the lexicographic optima of boxes.

What the points so far do not beat is a union of *zones*: upper limits on all criteria but the
first (Klamroth, Lacour and Vanderpooten, 2015). With two criteria there is one zone at a time, and
this is the epsilon-constraint method.
"""

from collections import deque
from collections.abc import Iterator

from ocsp.model.problem import Problem
from ocsp.preferences.allowance import Allowance
from ocsp.preferences.fronts.criteria import Criteria, Point, Vector, is_within
from ocsp.preferences.fronts.reduced import ReducedCostSearch
from ocsp.runtime.engine import Declined
from ocsp.solving.solver import Solver

_REMEMBERED = 256  # solutions


def by_zones(hard: Problem, criteria: Criteria, allowance: Allowance) -> Iterator[Point]:
    """In lexicographic order."""
    with Solver(hard) as solver:
        optima = _Optima(hard, criteria, solver, allowance)
        zones = {criteria.highest: optima.least(criteria.highest)}
        while point := min(filter(None, zones.values()), default=None):
            yield point
            hit = [zone for zone in zones if is_within(point.vector, zone)]
            for zone in hit:
                del zones[zone]
            pieces = {
                _with(zone, k, point.vector[k] - 1)
                for zone in hit
                for k in range(1, len(criteria))
                if point.vector[k] > criteria.lowest[k]
            }
            for piece in sorted(pieces, reverse=True):  # one that holds another comes before it
                allowance.check()
                if not any(is_within(piece, zone) for zone in zones):
                    zones[piece] = optima.least(piece)


def _with(limits: Vector, place: int, limit: int) -> Vector:
    return *limits[:place], limit, *limits[place + 1 :]


class _Optima:
    """Each question goes to the search on reduced costs while that copes, or else to the solver."""

    def __init__(self, hard: Problem, criteria: Criteria, solver: Solver, allowance: Allowance):
        self._criteria, self._solver, self._allowance = criteria, solver, allowance
        self._linear = ReducedCostSearch(hard, criteria, allowance)
        self._seen: deque[Point] = deque(maxlen=_REMEMBERED)

    def least(self, limits: Vector) -> Point | None:
        best = self._any(limits)
        if best is None and limits != self._criteria.highest:
            return None
        for place in range(len(limits)):
            if (best := self._minimum(place, limits, best)) is None:
                return None
            limits = _with(limits, place, best.vector[place])
        return best

    def _any(self, limits: Vector) -> Point | None:
        """Whether a limit can be met is best settled by minimizing its criterion."""
        highest = self._criteria.highest
        if known := min((p for p in self._seen if is_within(p.vector, limits)), default=None):
            return known
        if not (limited := [k for k, most in enumerate(limits) if most < highest[k]]):
            return None
        place = limited[-1]
        if len(limited) > 1 and self._any(_with(limits, place, highest[place])) is None:
            return None
        return self._minimum(place, limits, None)

    def _minimum(self, place: int, limits: Vector, known: Point | None) -> Point | None:
        """Of one criterion within the limits, which the known point meets."""
        criteria = self._criteria
        if known and known.vector[place] == criteria.lowest[place]:
            return known
        better = _with(limits, place, known.vector[place] - 1) if known else limits
        try:
            values = self._linear.minimum(place, better)
        except Declined:
            options = self._allowance.keywords
            options["hint"] = known and known.values
            result = self._solver.solve(
                minimize=criteria.amounts[place], assume=list(criteria.within(limits)), **options
            )
            values = best.values if (best := self._allowance.proven(result)) else None
        if values is None:
            return known
        self._seen.append(point := criteria.point(values))
        assert is_within(point.vector, limits), "internal error: an answer is beyond its limits"
        return point
