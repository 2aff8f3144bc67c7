"""The posterior of a whole system, as the product of those of its regions."""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import chain, islice

from ocsp.diagnosis.model.answers import Report
from ocsp.diagnosis.model.description import Faults, Observation, SystemDescription
from ocsp.diagnosis.model.diagnoses import Diagnosis, Legend
from ocsp.diagnosis.model.outline import amount
from ocsp.diagnosis.model.standing import Request
from ocsp.diagnosis.search.evidence import Evidence, Explanation
from ocsp.diagnosis.search.posterior.lattice import NEGLIGIBLE, Hypothesis, Lattice
from ocsp.diagnosis.search.posterior.regions import Region, exact_signals, partition
from ocsp.diagnosis.search.ranking import Ranking
from ocsp.model.errors import LimitReached
from ocsp.model.results import Status
from ocsp.runtime.run import WORK_LIMIT, Run

_SEEDS = 10
_STAND_INS = 200  # the likeliest, which a probe is to tell apart


class Weighing:
    """One search. Its `report` can be read at any time, from any thread.

    The `evidence` has only the readings that cannot be wrong, and the `observations` all.
    """

    def __init__(
        self,
        evidence: Evidence,
        observations: Sequence[Observation],
        request: Request,
        run: Run,
        check: Callable[[Explanation], object],
    ) -> None:
        self._evidence, self._observations = evidence, observations
        self._description, self._request = evidence.description, request
        self._run, self._check = run, check
        self._lattices: list[Lattice] | None = None
        self._listed: list[Diagnosis] = []
        self._is_searched = self._is_listed = False
        self.is_infeasible = False

    def diagnoses(self) -> Generator[Diagnosis, None, None]:
        """The best first. If some may be missing, it ends with LimitReached."""
        self._search()
        if posterior := self._posterior():
            yield from (replace(d, probability=None) for d in posterior.ranked(self._request.by))
        if not self._is_proven():
            raise LimitReached(WORK_LIMIT)

    def find(self) -> None:
        self._search()
        if posterior := self._posterior():
            for diagnosis in islice(posterior.ranked(self._request.by), self._request.top):
                self._run.check()
                self._listed.append(diagnosis)
        elif not self.is_infeasible:
            raise LimitReached(WORK_LIMIT)
        self._is_listed = True

    def report(self) -> Report:
        request, is_proven, is_listed = self._request, self._is_proven(), self._is_listed
        if not (posterior := self._posterior()):
            status = Status.INFEASIBLE if self.is_infeasible else Status.UNKNOWN
            return Report(status, (), self.is_infeasible, self.is_infeasible, False, "nothing")
        first = islice(posterior.ranked(request.by), min(request.top or _STAND_INS, _STAND_INS))
        listed = tuple(self._listed) or tuple(first)
        likeliest = tuple(islice(posterior.ranked("probability"), _STAND_INS))
        is_whole = is_proven and not any(lattice.is_pruned for lattice in self._lattices or ())
        scope = f"{request.kind} ({amount(posterior.count)}), by prior and likelihood"
        if is_whole:
            scope = f"all {scope}"
        elif is_proven:
            scope = (
                f"the leading {scope}; any other has under {NEGLIGIBLE:.2%} of the best's chance"
            )
        else:
            scope = f"some {scope}; likelier ones are not ruled out, so these are estimates"
        return Report(
            Status.OPTIMAL if is_proven else Status.FEASIBLE,
            listed,
            complete=is_listed and (is_proven or len(listed) == request.top),
            exhaustive=is_whole and len(listed) == posterior.count,
            healthy=self._is_searched and not likeliest[0].faults,
            normalised_over=scope,
            count=posterior.count,
            estimated=not is_proven,
            _is_whole=is_whole,
            _suspects=posterior.suspects(),
            _stand_ins=likeliest,
            _regions=posterior.regions() if self._description.hierarchy.kinds else (),
        )

    def _search(self) -> None:
        description, run, seeds = self._description, self._run, []
        ranking = Ranking.of(description, "probability")
        with closing(ranking.diagnoses(self._evidence, run, True)) as consistent:
            for explanation in islice(consistent, _SEEDS):
                self._check(explanation)
                seeds.append(explanation.faults)
        self.is_infeasible = not seeds
        if seeds:
            parts = partition(description, exact_signals(description, self._observations))
            regions = [Region(description, part, self._observations, run) for part in parts]
            self._lattices = [Lattice(region, self._request) for region in regions]
            for lattice, own in zip(self._lattices, map(set, parts)):
                lattice.start(sorted({tuple(f for f in seed if f[0] in own) for seed in seeds}))
            for lattice in self._lattices:  # from here on a limit leaves something to report
                lattice.search()
                assert lattice.hypotheses() or not lattice.is_proven, "the oracle found one"
        self._is_searched = True

    def _is_proven(self) -> bool:
        return self._is_searched and all(lattice.is_proven for lattice in self._lattices or ())

    def _posterior(self) -> "_Posterior | None":
        found = [lattice.hypotheses() for lattice in self._lattices or ()]
        is_known = self._lattices is not None and all(found)
        return _Posterior(self._description, found) if is_known else None


class _Posterior:
    """A diagnosis takes one hypothesis from each region."""

    def __init__(self, description: SystemDescription, regions: list[list[Hypothesis]]) -> None:
        self._description = description
        self._regions = [_normalised(region) for region in regions]
        self._legend = Legend(description, (f for each in chain(*regions) for f in each.faults))
        self.count = math.prod(map(len, regions))

    def suspects(self) -> dict[str, float]:
        shares: dict[str, float] = defaultdict(float)
        for hypothesis in chain(*self._regions):
            for fault in hypothesis.faults:
                shares[self._legend.entries[fault].component] += math.exp(hypothesis.score)
        return {name: min(shares[name], 1) for name in sorted(shares, key=lambda n: -shares[n])}

    def regions(self) -> list[list[Diagnosis]]:
        """The hypotheses by name, with priors that multiply: the first region holds health's."""
        legend = self._legend

        def named(each: Hypothesis) -> Diagnosis:
            odds, probability = float(legend.mass(each.faults)), math.exp(each.score)
            return replace(legend.diagnosis(each.faults), prior=odds, probability=probability)

        health = replace(legend.diagnosis(()), probability=1)
        return [[health], *(list(map(named, region)) for region in self._regions)]

    def ranked(self, by: str) -> Iterator[Diagnosis]:
        """A choice is reached once: by moving on in the last region that moved, or a later."""
        ranking = None if by == "probability" else Ranking.of(self._description, by)

        def key(hypothesis: Hypothesis) -> tuple[int, float]:
            return ranking.weight(hypothesis.faults) if ranking else 0, -hypothesis.score

        regions = [sorted(region, key=key) for region in self._regions]
        keys = [list(map(key, region)) for region in regions]
        movable = [index for index, region in enumerate(regions) if len(region) > 1]
        queue: list[tuple[int, float, tuple[tuple[int, int], ...]]] = [(0, 0, ())]
        while queue:
            weight, surprise, moves = heapq.heappop(queue)
            places = dict(moves)
            yield self._named([region[places.get(n, 0)] for n, region in enumerate(regions)])
            for index in movable:
                place = places.get(index, 0) + 1
                if index >= max(places, default=0) and place < len(regions[index]):
                    before, after = keys[index][place - 1 : place + 1]
                    more = weight + after[0] - before[0], surprise + after[1] - before[1]
                    heapq.heappush(queue, (*more, tuple((places | {index: place}).items())))

    def _named(self, chosen: Sequence[Hypothesis]) -> Diagnosis:
        faults: Faults = tuple(sorted(fault for each in chosen for fault in each.faults))
        estimates = {c: chance for each in chosen for c, chance in each.chances.items()}
        chances = {}
        for index, mode in faults:
            component = self._description.components[index]
            if lapse := component.type._lapses.get(mode):
                chances[component.name] = lapse.chance or estimates[index]
        probability = math.exp(math.fsum(each.score for each in chosen))
        return replace(
            self._legend.diagnosis(faults), probability=probability, intermittent=chances
        )


def _normalised(region: Sequence[Hypothesis]) -> list[Hypothesis]:
    best = max(each.score for each in region)
    total = math.log(math.fsum(math.exp(each.score - best) for each in region))
    return [each._replace(score=each.score - best - total) for each in region]
