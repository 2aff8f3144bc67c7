"""The leading diagnoses and all that tie with the last: factored, listed or else sampled."""

import math
from collections import defaultdict
from collections.abc import Callable
from contextlib import closing, nullcontext
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

from ocsp.diagnosis.model.answers import Report
from ocsp.diagnosis.model.description import Faults, Observation, distinct
from ocsp.diagnosis.model.factored import Factored
from ocsp.diagnosis.model.group import Check
from ocsp.diagnosis.model.logic import Logic
from ocsp.diagnosis.model.standing import Request, Standing
from ocsp.diagnosis.model.tally import report_on
from ocsp.diagnosis.search.evidence import Evidence, Explanation
from ocsp.diagnosis.search.factoring import Factoring
from ocsp.diagnosis.search.ranking import Ranking
from ocsp.diagnosis.search.sampling import Draw, draws
from ocsp.diagnosis.search.swaps import swapped_ties
from ocsp.model.tables import Ints
from ocsp.runtime.run import WORK_LIMIT, Run

# What is done once so many ties have been listed beyond those asked for.
_FACTOR_AFTER = 20
_SAMPLE_AFTER = 400
_GIVE_UP_AFTER = 4000

_BUDGET = 10 * 10**9  # where ties are asked for: to factor them, and again to list them
_RESERVE = 0.7  # of a budget, which is kept for samples
_LEAST_RESERVE = 20  # times the work for one diagnosis, below which samples would be too few
_PER_DIAGNOSIS = 150_000  # to decode and check one
_PER_COMPONENT = 400  # the same
_DRAWS = 300
_FEW_DRAWS = 30  # which tell less than the neighbours of one diagnosis
_CROWD = 8  # ties, from which on it pays to sample when time is short
_SPOT_CHECKS = 16
_TINY = 6  # components, whose ties are listed sooner than factored


@dataclass(frozen=True)
class Checks:
    """What the diagnoses must pass: one by one, and as members of a factored group."""

    single: Callable[[Explanation], object]
    factored: Callable[[Logic, Observation], Check]


class Leading:
    """One search. Its `standing` can be read at any time, from any thread."""

    def __init__(
        self,
        evidence: Evidence,
        request: Request,
        run: Run,
        checks: Checks,
        is_late: Callable[[], bool],
    ) -> None:
        self._evidence, self._request, self._run = evidence, request, run
        self._checks, self._is_late = checks, is_late
        self._found: list[Faults] = []
        self._ahead = 0
        self._draws: list[Draw] = []
        self._settled: Standing | None = None
        self._origin: tuple[Faults, Ints | None] | None = None
        """One of the latest ties, and its witness for the first observation."""
        self._swapped: dict[Faults, float] = {}
        self._budget = self._work_for_each = 0.0
        self._work_to_check = _PER_DIAGNOSIS + _PER_COMPONENT * len(evidence.description.components)
        self._is_spent = False
        """Whether factoring has used up the budget for ties."""

    @property
    def standing(self) -> Standing:
        if self._settled:
            return self._settled
        found, drawn = self._found.copy(), self._draws.copy()
        known = set(found)
        if self._swapped:
            return Standing(
                found, samples={f: n for f, n in self._swapped.items() if f not in known}
            )
        samples: dict[Faults, float] = defaultdict(float)
        for faults, count in (each for draw in drawn for each in draw if each[0] not in known):
            samples[faults] += count / len(drawn)
        totals = [sum(count for _, count in draw) for draw in drawn]
        worth = round((sum(totals) / (math.hypot(*totals) or 1)) ** 2)
        return Standing(found, samples=samples, draws=len(drawn), worth=worth)

    @property
    def is_infeasible(self) -> bool:
        return self._settled is not None and not self._found

    def report(self) -> Report:
        return report_on(self._evidence.description, self._request, self.standing)

    def find(self) -> None:
        request = self._request
        ranking = Ranking.of(self._evidence.description, request.by)
        self._ranking = ranking.after_cardinality if request.fewest else ranking
        run = self._run
        with run.limited(math.inf) if request.top else nullcontext(run) as self._run:
            is_tiny = len(self._evidence.description.components) <= _TINY
            if request.is_one_group or (request.top and not is_tiny):
                self._factor_best()
            if not self._settled and not self._has_given_up():
                self._list()
        if not self._settled and len(self._draws) < _FEW_DRAWS:
            run.check()
            self._swapped = self._neighbours()
        elif self._settled and not self._settled.is_exhaustive:
            self._weigh_runners_up(self._settled, run)

    def _weigh_runners_up(self, standing: Standing, run: Run) -> None:
        """Go on toward the usual length of a list, for as many whole groups as a budget allows."""
        request, ranking, ties = self._request, self._ranking, standing.ties
        counted = list(standing.found)
        if ties:
            if ties.size > max(1, request.weighed):
                return
            counted[standing.ahead :] = map(ties.member, range(ties.size))
        if request.minimal and counted == [()]:  # every other diagnosis contains health
            self._settled = replace(standing, is_exhaustive=True)
            return
        if not request.needs_runners_up(counted):
            return
        if ties and standing.check:
            standing.check.require(counted[standing.ahead :])
        listed = standing.found if standing.ahead else counted
        counted = list(dict.fromkeys([*listed, *counted]))
        plain, later = Standing(counted, standing.ahead, is_settled=True), list[Faults]()
        # The search starts afresh, so it is given its work once more.
        earned = request.budget(run.work / len(counted), bool(self._circuit) and not request.ties)
        with run.limited(run.work + earned) as inner:
            arguments = (request.minimal, request.fewest, counted, request.weighed)
            with closing(ranking.diagnoses(self._evidence, inner, *arguments)) as listing:
                for explanation in listing:
                    self._checks.single(explanation)
                    if later and ranking.weight(explanation.faults) > ranking.weight(later[-1]):
                        self._settled = replace(plain, runners_up=later.copy())
                    later.append(explanation.faults)
                    inner.spend(self._work_to_check)
            is_whole = len(counted) + len(later) < request.weighed
            self._settled = replace(
                plain,
                runners_up=later,
                is_whole=is_whole,
                is_exhaustive=not later and len(counted) == request.top,
            )

    def _has_given_up(self) -> bool:
        return self._is_spent and len(self._found) >= (self._request.top or math.inf)

    def _factor_best(self) -> None:
        request, ranking = self._request, self._ranking
        if not self._symptom():
            return
        if request.is_one_group and not ranking.is_uniform:
            # The group is by cardinality, in which the best by this order has no special place.
            with closing(ranking.diagnoses(self._evidence, self._run, True)) as listing:
                for explanation in islice(listing, 1):
                    self._take(explanation)
            ranking = Ranking.of(self._evidence.description, "cardinality")
        if not (standing := self._factored(ranking)):
            return
        assert standing.ties
        assert standing.check
        ties = standing.ties
        is_all = request.fewest and ranking.is_uniform
        if is_all or ties.size >= (request.top or 0):
            weights = {fault: self._ranking.weight((fault,)) for fault in ties.faults}
            self._settled = replace(
                standing,
                is_exhaustive=is_all and ties.size <= (request.top or ties.size),
                order=None if ranking is self._ranking else weights,
            )
            return
        noted = set(self._found)
        for start in range(0, ties.size, 1000):
            self._run.check()
            members = map(ties.member, range(start, min(start + 1000, ties.size)))
            standing.check.require(new := [each for each in members if each not in noted])
            self._found += new

    def _symptom(self) -> tuple[Logic, Observation] | None:
        """What factoring needs, if it applies."""
        logic = Logic.of(self._evidence.description) if self._ranking.is_positive else None
        symptom = logic.symptom(self._evidence.observations) if logic else None
        return None if logic is None or symptom is None else (logic, symptom)

    def _factored(self, ranking: Ranking) -> Standing | None:
        if not (case := self._symptom()):
            return None
        ahead = self._found[: self._ahead]
        request, ties = self._request, None

        def note(explanation: Explanation) -> None:
            if not self._found and not request.ties:  # the search ends here, and counting begins
                run.budget = run.work + request.budget(run.work, can_estimate=True)
            if ranking is self._ranking:
                self._note(explanation)

        with self._run.limited(_BUDGET if request.top else math.inf) as run:
            ties = Factoring(self._evidence, *case, ranking, ahead, run, note).ties()
        if not ties:
            self._is_spent = run.stopped == WORK_LIMIT and bool(self._found) and not request.ties
            return None
        check = self._checks.factored(*case)
        check.require(_spread(ties))
        return Standing(self._found, self._ahead, is_settled=True, ties=ties, check=check)

    def _note(self, explanation: Explanation) -> None:
        """Keep a few members of a group, to have something to show if time runs out."""
        if (
            len(self._found) < min(self._request.top or _CROWD, _CROWD)
            and explanation.faults not in self._found
        ):
            self._take(explanation)

    def _take(self, explanation: Explanation) -> None:
        request, run = self._request, self._run
        self._checks.single(explanation)
        if self._found and not self._ties(explanation.faults):
            self._ahead, self._draws, self._origin = len(self._found), [], None
        if not self._origin and request.top and self._circuit:
            self._origin = explanation.faults, explanation.witnesses(0)
        self._found.append(explanation.faults)
        if len(self._found) == request.top:
            self._work_for_each = run.work / request.top
            earned = request.budget(self._work_for_each, can_estimate=bool(self._circuit))
            self._budget = _BUDGET if request.ties else earned
            run.budget = run.work + self._budget
        elif len(self._found) > (request.top or math.inf):
            run.spend(self._work_to_check)

    def _ties(self, faults: Faults) -> bool:
        return self._ranking.weight(faults) == self._ranking.weight(self._found[-1])

    def _list(self) -> None:
        request, found = self._request, self._found
        top = request.top
        listing = self._ranking.diagnoses(
            self._evidence, self._run, request.minimal, request.fewest, found, top
        )
        with closing(listing):
            for explanation in listing:
                if top and len(found) >= top and not self._ties(explanation.faults):
                    break
                self._take(explanation)
                if self._has_given_up() or not self._should_go_on(len(found) - top if top else 0):
                    return
        ahead = 0 if request.is_one_group else self._ahead
        is_exhaustive = not top or len(found) < top
        self._settled = Standing(found, ahead, is_settled=True, is_exhaustive=is_exhaustive)

    def _should_go_on(self, surplus: int) -> bool:
        """Whether to list more. If the ties prove many, they are factored or sampled instead."""
        if surplus == _FACTOR_AFTER and self._ahead and self._request.minimal:
            self._settled = self._factored(self._ranking)
            if self._settled:
                return False
        is_crowded = len(self._found) - self._ahead >= _CROWD
        is_short = self._is_late() or (surplus > 0 and self._is_down_to_reserve())
        if not self._draws and (surplus == _SAMPLE_AFTER or (is_crowded and is_short)):
            self._sample()
            if surplus > 0 and surplus + sum(self.standing.samples.values()) > _GIVE_UP_AFTER:
                return False
        return surplus < _GIVE_UP_AFTER

    def _is_down_to_reserve(self) -> bool:
        """A small budget has none: it is better spent on a list that may yet end."""
        left, reserve = self._run.budget - self._run.work, _RESERVE * self._budget
        is_ample = (
            self._request.ties
            or reserve > _LEAST_RESERVE * self._work_for_each + _DRAWS * _PER_DIAGNOSIS
        )
        return is_ample and left < reserve

    @cached_property
    def _circuit(self) -> tuple[Logic, Observation] | None:
        """What an estimate by swaps needs, if it applies. Unlike factoring, it can lack inputs."""
        logic = Logic.of(self._evidence.description) if self._ranking.is_positive else None
        first, *others = distinct(self._evidence.observations)
        return (logic, first) if logic and not others else self._symptom()

    def _neighbours(self) -> dict[Faults, float]:
        """Stand-ins for the ties that were not counted."""
        if not (self._origin and self._circuit):
            return {}
        (faults, witness), (logic, symptom) = self._origin, self._circuit
        assert witness is not None
        ties = swapped_ties(
            logic, logic.completed(symptom, witness.tolist()), self._ranking, faults
        )
        lighter = list(map(set, self._found[: self._ahead])) if self._request.minimal else []
        return {f: n for f, n in ties.items() if not any(each.issubset(f) for each in lighter)}

    def _sample(self) -> None:
        arguments = (self._found, self._request.minimal, self._run, self._checks.single)
        with closing(draws(self._evidence, self._ranking, *arguments)) as walks:
            for draw in islice(walks, _DRAWS):
                self._draws.append(draw)


def _spread(ties: Factored) -> list[Faults]:
    indices = {step * (ties.size - 1) // _SPOT_CHECKS for step in range(_SPOT_CHECKS + 1)}
    return list(map(ties.member, indices))
