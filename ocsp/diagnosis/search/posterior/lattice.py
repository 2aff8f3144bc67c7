"""The diagnoses of one region by their posterior, a level of the lattice of faults at a time.

Adding a fault may raise the likelihood or lower it, so conflicts do not steer here. A set is passed
over, with all that contain it, if even the highest likelihood would leave it negligible or not
minimal. If a level is still too large, only the best sets are extended: it becomes a beam search.
"""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import combinations, islice
from typing import NamedTuple

from ocsp.diagnosis.model.description import Faults
from ocsp.diagnosis.model.standing import Request
from ocsp.diagnosis.search.posterior.quadrature import MOST_CHANCES, Fit, Quadrature
from ocsp.diagnosis.search.posterior.regions import Region

NEGLIGIBLE = 1e-4
"""Of the best posterior."""

_BETTER = 1e-6  # nats, by which a fault must raise the likelihood to be needed
_BATCH = 256  # sets
_MOST_LANES = 1 << 16  # sets times observations
_LEAST_BEAM = 2

# In the units of `Run.spend`.
_PER_LEVEL = 10**9
_PER_SET = 30_000


class Hypothesis(NamedTuple):
    """`score` is the logarithm of prior times likelihood, less that of the prior of health."""

    faults: Faults
    score: float
    chances: dict[int, float]


class Lattice:
    """Its `hypotheses` can be read at any time, from any thread.

    Attributes:
        is_proven: Whether all that is missing from it is negligible, once the search has ended.
        is_pruned: Whether anything that was asked for is missing because it is negligible.
    """

    def __init__(self, region: Region, request: Request) -> None:
        self._found: dict[Faults, Hypothesis] = {}
        self.is_proven, self.is_pruned = True, False
        self._region, self._request = region, request
        self._quadrature = Quadrature(region.counts, region.run)
        priors = {c: region.description.components[c].type._log_priors for c in region.components}
        self._odds = {
            (component, mode): logs[mode] - logs[0]
            for component, logs in sorted(priors.items())
            for mode in range(1, len(logs))
        }
        self._ceiling = region.ceiling()
        self._hope = self._ceiling + sum(max(logs) - logs[0] for logs in priors.values())
        self._may_prune = request.fewest or (bool(request.top) and request.by == "probability")
        self._best = -math.inf
        self._seeds: list[Faults] = []
        self._fits: dict[Faults, Fit] = {}
        self._reach: dict[Faults, float] = {}
        """The highest log-likelihood of a set or any of its subsets."""

    def start(self, seeds: Collection[Faults]) -> None:
        """The `seeds` are consistent and have no subset that is. A beam cannot miss them."""
        self._seeds = self._weigh(seeds)

    def hypotheses(self) -> list[Hypothesis]:
        """Those so far. The fewest faults are of the credible: wrong readings explain anything."""
        found = list(self._found.copy().values())
        if not (self._request.fewest and found):
            return found
        least = max(each.score for each in found) + math.log(NEGLIGIBLE)
        credible = [each for each in found if each.score >= least]
        fewest = min(len(each.faults) for each in credible)
        return [each for each in credible if len(each.faults) == fewest]

    def search(self) -> None:
        level = self._weigh([()])
        for size in range(1, len(self._region.components) + 1):
            level = self._next_level(level)
            if not self.is_proven:
                scores = [self._found[faults].score for faults in level if faults in self._found]
                if all(map(self._is_negligible, scores)):
                    level = []
                level += [seed for seed in self._seeds if len(seed) == size and seed not in level]

    def _next_level(self, level: Sequence[Faults]) -> list[Faults]:
        run, minimal = self._region.run, self._request.minimal
        parents = [f for f in level if not minimal or self._reach[f] + _BETTER / 2 < self._ceiling]
        parents.sort(key=lambda faults: (self._fits[faults].misses, -self._score(faults)))
        children, weighed = self._children(parents), list[Faults]()
        end, least = run.work + _PER_LEVEL, _LEAST_BEAM * len(self._odds)
        size = min(_BATCH, _MOST_LANES // len(self._region.counts) + 1)
        while batch := list(islice(children, size)):
            if run.work > end and len(weighed) >= least:
                self.is_proven = False
                break
            weighed += self._weigh(batch)
        return weighed

    def _children(self, parents: Sequence[Faults]) -> Iterator[Faults]:
        """While nothing has been lost, only those whose subsets are all among the parents."""
        is_whole, extensible, seen = self.is_proven, set(parents), set()
        for parent in parents:
            self._region.run.check()
            faulty, prior = dict(parent), self._prior(parent)
            for fault, odds in self._odds.items():
                if fault[0] in faulty or (child := tuple(sorted((*parent, fault)))) in seen:
                    continue
                seen.add(child)
                if self._may_prune and self._is_negligible(prior + odds + self._hope):
                    self.is_pruned = not self._request.fewest
                elif not is_whole or extensible.issuperset(_subsets(child)):
                    yield child

    def _weigh(self, candidates: Iterable[Faults]) -> list[Faults]:
        """Keep those that are diagnoses, and return all that could be weighed."""
        weighed = self._fitted(candidates)
        for faults in (each for each in weighed if each not in self._reach):
            fit, reaches = self._fits[faults], self._reach
            own = self._likelihood(faults)
            below = max((reaches.get(s, -math.inf) for s in _subsets(faults)), default=-math.inf)
            if self._request.minimal and own > below + _BETTER:  # the beam may have missed some
                below = max([below, *map(self._likelihood, self._fitted(_subsets(faults)))])
            reaches[faults] = max(own, below)
            if not fit.misses and (own > below + _BETTER or not self._request.minimal):
                chances = dict(zip(self._region.estimated(faults), fit.chances))
                self._found[faults] = Hypothesis(faults, self._score(faults), chances)
                self._best = max(self._best, self._score(faults))
        return weighed

    def _fitted(self, candidates: Iterable[Faults]) -> list[Faults]:
        region, wanted = self._region, list(candidates)
        able = [faults for faults in wanted if len(region.estimated(faults)) <= MOST_CHANCES]
        self.is_proven &= len(able) == len(wanted)
        if new := [faults for faults in able if faults not in self._fits]:
            region.run.spend(_PER_SET * len(new))
            region.run.stats["likelihoods"] += len(new)
            self._fits.update(zip(new, map(self._quadrature.fit, region.coefficients(new))))
        return able

    def _likelihood(self, faults: Faults) -> float:
        fit = self._fits[faults]
        return -math.inf if fit.misses else fit.log_likelihood

    def _prior(self, faults: Faults) -> float:
        return sum(map(self._odds.__getitem__, faults))

    def _score(self, faults: Faults) -> float:
        return self._prior(faults) + self._fits[faults].log_likelihood

    def _is_negligible(self, score: float) -> bool:
        return score < self._best + math.log(NEGLIGIBLE)


def _subsets(faults: Faults) -> Iterable[Faults]:
    """Those with one fault less."""
    return combinations(faults, len(faults) - 1) if faults else ()
