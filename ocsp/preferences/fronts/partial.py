"""The front of costs that can only be combined and compared, perhaps only in part.

No key need be monotonic, so nothing lists such costs best first. Instead a solution is improved
until the oracle finds none better. Each candidate that is not better leaves a conflict: the fewest
and least of its payments that already make it so.
"""

from collections.abc import Callable, Generator, Hashable, Iterable, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any, NamedTuple

from ocsp.astar.formula import Formula, formulate
from ocsp.encodings.cnf import FALSE
from ocsp.model.checker import Checker
from ocsp.model.constraints import Constraint, Penalty
from ocsp.model.errors import InputError
from ocsp.model.expressions import Relation
from ocsp.model.problem import Problem, restated
from ocsp.model.valuations import INFINITY, Cost
from ocsp.preferences.allowance import Allowance
from ocsp.preferences.costs import Separated, separated, where
from ocsp.preferences.fronts.criteria import Criteria, Point, is_within
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem
from ocsp.transform.passes import for_clauses


class _Candidate(NamedTuple):
    point: Point
    cost: Cost
    payments: list[tuple[int, Cost]]
    """By the place of the soft constraint."""


def by_improvement(
    problem: Problem, criteria: Criteria, over: Sequence[int] | None, allowance: Allowance
) -> Generator[Point, None, None]:
    """With `over`, all the ties of each point."""
    hard, soft = split = separated(problem, allowance)
    if any(isinstance(each, Penalty) for each in soft):
        raise InputError("partially ordered costs take no costs per unit")
    run = Run()

    def points() -> Generator[Point, None, None]:
        with formulate(ScaledProblem(hard), allowance.options.settings, run) as formula:
            search = _Search(problem, split, criteria, formula)
            while best := search.undominated():
                yield best.point
                if over is not None:
                    yield from search.ties(best, over)

    found = points()
    while point := allowance.supervise(run, lambda: next(found, None)):
        yield point


class _Search:
    def __init__(
        self, given: Problem, split: Separated, criteria: Criteria, formula: Formula
    ) -> None:
        (self._hard, self._soft), self._criteria, self._formula = split, criteria, formula
        self._valuation, self._upper_bound = given.valuation, given.upper_bound
        soft: list[Any] = self._soft  # the basic kinds are dataclasses
        numbered = restated(given, (replace(each, name=str(n)) for n, each in enumerate(soft)))
        numbered.upper_bound = None
        self._checker, self._cnf = Checker(numbered), formula.encoding.cnf
        self._literals: dict[Hashable, int] = {}
        self._is_new = self._cnf.new()
        """Guards the clauses against what a known solution beats or equals."""
        self._found: list[_Candidate] = []

    def undominated(self) -> _Candidate | None:
        """One that those returned so far neither beat nor equal."""
        best, limits, is_better = None, list[int](), self._cnf.new()
        while candidate := self._candidate([self._is_new, is_better, *limits]):
            if best and self._exceeds(candidate, best, is_better):
                continue
            rivals = (each for each in [best, *self._found] if each)
            if rival := next((each for each in rivals if self._covers(each, candidate)), None):
                self._exclude(candidate, rival)
                continue
            # What is no better than the old best is no better than the new.
            best, limits = candidate, self._implying(self._criteria.within(candidate.point.vector))
        self._add([-is_better])
        self._found += [best] if best else []
        return best

    def ties(self, best: _Candidate, over: Sequence[int]) -> Generator[Point, None, None]:
        """Nothing beats it, so whatever is as good is equal."""
        is_tie, codebook = self._cnf.new(), self._formula.encoding.codebook
        fixed = [is_tie, *self._implying(self._criteria.within(best.point.vector))]
        self._add([-is_tie, *codebook.exclusion(over, best.point.values)])
        while candidate := self._candidate(fixed):
            if not self._exceeds(candidate, best, is_tie):
                yield candidate.point
                self._add([-is_tie, *codebook.exclusion(over, candidate.point.values)])
        self._add([-is_tie])

    def _candidate(self, assumptions: list[int]) -> _Candidate | None:
        oracle, at_most, limit = self._formula.oracle, self._valuation.at_most, self._upper_bound

        def is_too_much(cost: Cost) -> bool:
            return limit is not None and (at_most(limit, cost) or not at_most(cost, limit))

        while oracle.check(assumptions):
            values = self._formula.encoding.codebook.decode(oracle.model()).tolist()
            solution = self._checker(values)
            payments = [(int(name), cost) for name, cost in solution.violated.items()]
            candidate = _Candidate(self._criteria.point(values), solution.cost, payments)
            if not is_too_much(solution.cost):
                return candidate
            self._add(self._escapes(candidate, is_too_much))
        return None

    def _covers(self, one: _Candidate, other: _Candidate) -> bool:
        is_as_good = is_within(one.point.vector, other.point.vector)
        return is_as_good and self._valuation.at_most(one.cost, other.cost)

    def _exclude(self, candidate: _Candidate, rival: _Candidate) -> None:
        at_most, gains = self._valuation.at_most, self._criteria.gains(rival.point.vector)
        escapes = self._escapes(candidate, lambda cost: at_most(rival.cost, cost))
        self._add([-self._is_new, *self._implying(gains), *escapes])

    def _exceeds(self, candidate: _Candidate, best: _Candidate, guard: int) -> bool:
        """If its cost is not as good, it is ruled out for as long as the guard is assumed."""

        def is_too_much(cost: Cost) -> bool:
            return not self._valuation.at_most(cost, best.cost)

        if exceeds := is_too_much(candidate.cost):
            self._add([-guard, *self._escapes(candidate, is_too_much)])
        return exceeds

    def _escapes(self, candidate: _Candidate, is_bad: Callable[[Cost], bool]) -> list[int]:
        """A clause against a conflict. Whatever is worse than a bad cost must be bad too."""
        combine, at_most = self._valuation.combine, self._valuation.at_most
        kept, clause = self._valuation.bottom, []
        costs = [cost for _, cost in candidate.payments]
        later = list(accumulate(reversed(costs), combine, initial=kept))[-2::-1]
        for (place, paid), rest in zip(candidate.payments, later):
            if is_bad(others := combine(kept, rest)):
                continue
            for level in self._soft[place].levels:
                if (
                    level is not INFINITY
                    and at_most(level, paid)
                    and is_bad(combine(others, level))
                ):
                    paid = level
            kept = combine(kept, paid)
            clause.append(self._spared(place, paid))
        return clause

    def _spared(self, place: int, level: Cost) -> int:
        """A literal that has a constraint charge something that is not this much or worse."""
        if (place, level) not in self._literals:
            single, at_most = self._soft[place], self._valuation.at_most
            if isinstance(single, Constraint):
                relation = single.relation
            else:
                relation = where(single, lambda c: c is not INFINITY and not at_most(level, c))
            (self._literals[place, level],) = self._implying([relation])
        return self._literals[place, level]

    def _implying(self, relations: Iterable[Relation]) -> list[int]:
        """For each, a literal that enforces it."""
        encoding, literals = self._formula.encoding, []
        for relation in relations:
            if relation not in self._literals:
                guarded = restated(self._hard, [Constraint("", relation, INFINITY)])
                encoding.extend(for_clauses(guarded, reduced=False), self._formula.objective)
                self._literals[relation], _ = encoding.guards.popitem()
            literals.append(self._literals[relation])
        return literals

    def _add(self, clause: list[int]) -> None:
        self._cnf.exclusions.add([FALSE, *clause])
