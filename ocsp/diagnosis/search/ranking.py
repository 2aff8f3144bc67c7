"""Diagnoses in order, best first, by conflict-directed A* over the components' modes."""

import heapq
import math
from collections.abc import Callable, Generator, Iterator, Sequence
from functools import cached_property, partial
from itertools import pairwise

from ocsp.astar.search import ConflictDirectedSearch
from ocsp.diagnosis.compile.dominance import Dominance
from ocsp.diagnosis.model.components import ComponentType
from ocsp.diagnosis.model.description import Faults, SystemDescription
from ocsp.diagnosis.search.evidence import (
    CandidateGenerator,
    ConsistencyTester,
    Evidence,
    Explanation,
    candidate_generator,
)
from ocsp.diagnosis.search.kernels import KernelSearch
from ocsp.encodings.cnf import FALSE
from ocsp.encodings.objective import Weights
from ocsp.model.valuations import Scale
from ocsp.runtime.bounds import Bounds, Weight
from ocsp.runtime.run import Run
from ocsp.runtime.settings import Settings

_PER_NAT = 10**12  # weights per unit of log-odds: the precision of the order by probability


class Ranking:
    """One order on the mode assignments of a system, by integer weights. Health weighs 0."""

    def __init__(self, weights: Sequence[Sequence[int]]) -> None:
        self.weights = weights
        self.is_positive = all(weight > 0 for modes in weights for weight in modes[1:])
        self.is_uniform = len({weight for modes in weights for weight in modes[1:]}) <= 1

    @staticmethod
    def of(description: SystemDescription, by: str) -> "Ranking":
        return description.derived(by, lambda: Ranking(_weights(description, by)))

    @cached_property
    def after_cardinality(self) -> "Ranking":
        """Fewer faults first, and this order among as many."""
        if self.is_uniform and self.is_positive:
            return self
        fault = 1 + (2 * len(self.weights) + 1) * max(
            max(map(abs, modes)) for modes in [[0], *self.weights]
        )
        return Ranking([[0, *(fault + w for w in modes[1:])] for modes in self.weights])

    def weight(self, faults: Faults) -> int:
        return sum(self.weights[component][mode] for component, mode in faults)

    def diagnoses(
        self,
        evidence: Evidence,
        run: Run,
        minimal: bool,
        fewest: bool = False,
        first: Sequence[Faults] = (),
        top: int | None = None,
    ) -> Generator[Explanation, None, None]:
        """The minimal diagnoses, or all consistent mode assignments.

        With `fewest`, which needs an order `after_cardinality`, those with fewest faults. The list
        goes on from the `first`. After `top` in all, it need only hold those that tie.
        """
        given = list(first)

        def ceiling() -> Weight:
            if top and len(given) >= top:
                return self.weight(given[top - 1]) + 1
            return self._first_with_more_faults(given[0]) if fewest and given else math.inf

        search = partial(self._search, evidence, run, minimal, given)
        if evidence.description.is_analog and self.is_positive:
            tester = ConsistencyTester(evidence, run)
            with tester.oracle:
                kernels = KernelSearch(tester, self.weights)
                yield from kernels.diagnoses(given, minimal, ceiling)
            if kernels.is_finished:
                return
        if not given and (held := self.dispensable(evidence)):
            # The best of a smaller problem are among the best of all. Often no more is asked.
            yield from search(held, lambda: self.weight(given[0]) + 1 if given else math.inf)
            if not given:
                return
        yield from search([], ceiling)

    def _first_with_more_faults(self, faults: Faults) -> Weight:
        lightest = min((w for modes in self.weights for w in modes[1:]), default=1)
        return (len(faults) + 1) * lightest

    def dispensable(self, evidence: Evidence) -> list[int]:
        """Components that one best diagnosis can do without."""
        if not self.is_positive:
            return []
        description, observed = evidence.description, frozenset[int]().union(*evidence.observations)
        dominance = Dominance.of(description, observed)
        return description.derived((dominance, self), lambda: dominance.dispensable(self.weights))

    def _search(
        self,
        evidence: Evidence,
        run: Run,
        minimal: bool,
        given: list[Faults],
        held: Sequence[int],
        ceiling: Callable[[], Weight],
    ) -> Iterator[Explanation]:
        """Extend `given` by diagnoses that have the `held` components healthy.

        They weigh less than the `ceiling`, which may fall as they are given.
        """
        with candidate_generator(evidence, run) as generator:
            cnf, encoding = generator.oracle.cnf, generator.encoding
            cnf.exclusions.extend([(encoding.healthy[component],) for component in held])
            for faults in given:
                cnf.exclusions.add(exclusion(generator, faults, minimal))
            search = ConflictDirectedSearch(
                generator.oracle,
                self.objective(generator, set(held)),
                Settings(disabled=frozenset(["at_most_one"])).keeping_all_solutions(),
            )
            # Minimal diagnoses found ahead of their turn, beneath a lighter one that is not.
            early: list[tuple[int, Explanation]] = []
            while True:
                search.best(bounds := Bounds(ceiling()))
                if bounds.best is None:
                    break
                if found := generator.accepted(bounds.best):
                    if minimal and not self.is_positive:
                        found = shrink(generator, found)
                    cnf.exclusions.add(exclusion(generator, found.faults, minimal))
                    heapq.heappush(early, (self.weight(found.faults), found))
                    while early and early[0][0] <= bounds.ceiling:
                        _, found = heapq.heappop(early)
                        given.append(found.faults)
                        yield found
            yield from (found for _, found in sorted(early))

    def objective(self, generator: CandidateGenerator, held: set[int]) -> Weights:
        """For each component a ladder: some fault, some fault at least this heavy, and so on."""
        objective, cnf = Weights(Scale(int, int)), generator.oracle.cnf
        for component, literals in enumerate(generator.encoding.mode_literals):
            weights = self.weights[component]
            if component in held:
                continue
            if len(literals) == 2:
                objective.add(literals[1], weights[1])
                continue
            levels = sorted(set(weights))
            objective.constant += levels[0]
            for below, level in pairwise(levels):
                lighter = [n for n, weight in zip(literals, weights) if weight < level]
                step = -lighter[0]
                if len(lighter) > 1:
                    step = cnf.new()
                    cnf.definitions.add((*lighter, step))
                    cnf.definitions.extend([(-literal, -step) for literal in lighter])
                objective.add(step, level - below)
        return objective


def _weights(description: SystemDescription, by: str) -> list[list[int]]:
    types = {component.type for component in description.components}
    unit = math.lcm(*(cost.denominator for type in types for cost in type._costs))

    def weigh(type: ComponentType) -> list[int]:
        if by == "cost":
            return [int(cost * unit) for cost in type._costs]
        if by == "cardinality":
            return [0] + [1] * (len(type.modes) - 1)
        return [round((type._log_priors[0] - log) * _PER_NAT) for log in type._log_priors]

    by_type = {type: weigh(type) for type in types}
    return [by_type[component.type] for component in description.components]


def exclusion(generator: CandidateGenerator, faults: Faults, minimal: bool) -> list[int]:
    """The clause against a diagnosis and, if `minimal`, against all that add faults to it."""
    literals = generator.encoding.mode_literals
    clause = [FALSE, *(-literals[component][mode] for component, mode in faults)]
    return clause if minimal else clause + [-literal for literal in _healthy(generator, faults)]


def _healthy(generator: CandidateGenerator, faults: Faults) -> list[int]:
    faulty = dict(faults)
    return [n for component, n in enumerate(generator.encoding.healthy) if component not in faulty]


def shrink(generator: CandidateGenerator, found: Explanation) -> Explanation:
    """A minimal diagnosis among the subsets of one. Any number of faults may have to go at once."""
    cnf, literals = generator.oracle.cnf, generator.encoding.mode_literals
    while True:
        faults, fewer = found.faults, cnf.new()
        cnf.definitions.add((-fewer, *(literals[component][0] for component, _ in faults)))
        cnf.definitions.extend([(-fewer, literals[c][0], literals[c][mode]) for c, mode in faults])
        smaller = generator.diagnosis([fewer, *_healthy(generator, faults)])
        cnf.exclusions.add((-fewer,))
        if smaller is None:
            return found
        found = smaller
