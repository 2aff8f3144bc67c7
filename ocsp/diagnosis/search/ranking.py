"""Diagnoses in order, best first, by conflict-directed A* over the components' modes."""

import heapq
import math
from collections.abc import Callable, Generator, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import pairwise

from ocsp.astar.search import TECHNIQUES, Search
from ocsp.control import Board, Run, Weight
from ocsp.diagnosis.compile.dominance import Dominance
from ocsp.diagnosis.model.components import ComponentType
from ocsp.diagnosis.model.wiring import Faults, Wiring
from ocsp.diagnosis.search.evidence import Evidence, Inquiry, inquiry
from ocsp.encodings.cnf import FALSE
from ocsp.encodings.objective import Weights
from ocsp.model.valuations import Scale
from ocsp.solving.options import Options

ORDERS = ("probability", "cost", "cardinality")

_PER_NAT = 10**12  # weights per unit of log-odds: the precision of the order by probability


class Ranking:
    """One order on the mode assignments of a system, by integer weights. Health weighs 0."""

    def __init__(self, weights: Sequence[Sequence[int]]) -> None:
        self._weights = weights
        self._positive = all(weight > 0 for modes in weights for weight in modes[1:])

    @staticmethod
    def of(wiring: Wiring, by: str) -> "Ranking":
        return wiring.derived(by, lambda: Ranking(_weights(wiring, by)))

    def after_cardinality(self) -> "Ranking":
        """Fewer faults first, and this order among as many."""
        fault = 1 + (2 * len(self._weights) + 1) * max(
            max(map(abs, modes)) for modes in [[0], *self._weights]
        )
        return Ranking([[0, *(fault + w for w in modes[1:])] for modes in self._weights])

    def weight(self, faults: Faults) -> int:
        return sum(self._weights[component][mode] for component, mode in faults)

    def diagnoses(
        self, evidence: Evidence, run: Run, minimal: bool, fewest: bool = False
    ) -> Generator[Faults, None, None]:
        """The minimal diagnoses, or all consistent mode assignments.

        With `fewest`, which needs an order `after_cardinality`, those with fewest faults.
        """
        given: list[Faults] = []
        search = partial(self._search, evidence, run, minimal, given)
        if held := self._dispensable(evidence):
            # The best of a smaller problem are among the best of all. Often no more is asked.
            yield from search(held, lambda best: self.weight(best) + 1)
            if not given:
                return
        yield from search([], self._first_with_more_faults if fewest else lambda _: math.inf)

    def _first_with_more_faults(self, faults: Faults) -> Weight:
        lightest = min((w for modes in self._weights for w in modes[1:]), default=1)
        return (len(faults) + 1) * lightest

    def _dispensable(self, evidence: Evidence) -> list[int]:
        if not self._positive:
            return []
        wiring, observed = evidence.wiring, frozenset[int]().union(*evidence.observations)
        dominance = wiring.derived(observed, lambda: Dominance(wiring, observed))
        return wiring.derived((observed, self), lambda: dominance.dispensable(self._weights))

    def _search(
        self,
        evidence: Evidence,
        run: Run,
        minimal: bool,
        given: list[Faults],
        held: Sequence[int],
        ceiling: Callable[[Faults], Weight],
    ) -> Iterator[Faults]:
        """Extend `given` by diagnoses that have the `held` components healthy.

        They weigh less than the `ceiling` for the first one given.
        """
        with inquiry(evidence, run) as asked:
            cnf, clauses = asked.oracle.cnf, asked.clauses
            cnf.clauses += [(clauses.healthy[component],) for component in held]
            for faults in given:
                cnf.add(_exclusion(asked, faults, minimal))
            search = Search(
                asked.oracle,
                self._objective(asked, set(held)),
                set(TECHNIQUES) - {"hardening", "at_most_one"},
                Options().capacity,
                clauses.modes.decode,
            )
            # Minimal diagnoses found ahead of their turn, beneath a lighter one that is not.
            early: list[tuple[int, Faults]] = []
            while True:
                search.best(board := Board(ceiling(given[0]) if given else math.inf))
                if board.best is None:
                    break
                faults, weight = clauses.faults(board.best), int(board.ceiling)
                if asked.accepts(faults):
                    if minimal and not self._positive:
                        faults = _shrink(asked, faults)
                    cnf.add(_exclusion(asked, faults, minimal))
                    heapq.heappush(early, (self.weight(faults), faults))
                    while early and early[0][0] <= weight:
                        given.append(heapq.heappop(early)[1])
                        yield given[-1]
            yield from (faults for _, faults in sorted(early))

    def _objective(self, asked: Inquiry, held: set[int]) -> Weights:
        """For each component a ladder: some fault, some fault at least this heavy, and so on."""
        objective, cnf = Weights(Scale(int, int)), asked.oracle.cnf
        for component, literals in enumerate(asked.clauses.mode_literals):
            weights = self._weights[component]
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
                    cnf.add((*lighter, step))
                    cnf.clauses += [(-literal, -step) for literal in lighter]
                objective.add(step, level - below)
        return objective


def _weights(wiring: Wiring, by: str) -> list[list[int]]:
    types = {component.type for component in wiring.components}
    unit = math.lcm(*(_exact(cost).denominator for type in types for cost in type._costs))

    def weigh(type: ComponentType) -> list[int]:
        if by == "cost":
            return [int(_exact(cost) * unit) for cost in type._costs]
        if by == "cardinality":
            return [0] + [1] * (len(type.modes) - 1)
        return [round((type._log_priors[0] - log) * _PER_NAT) for log in type._log_priors]

    by_type = {type: weigh(type) for type in types}
    return [by_type[component.type] for component in wiring.components]


def _exact(cost: float) -> Fraction:
    return Fraction(str(cost))  # 0.1 as it was typed


def _exclusion(asked: Inquiry, faults: Faults, minimal: bool) -> list[int]:
    """The clause against a diagnosis and, if `minimal`, against all that add faults to it."""
    literals = asked.clauses.mode_literals
    clause = [FALSE, *(-literals[component][mode] for component, mode in faults)]
    return clause if minimal else clause + [-literal for literal in _healthy(asked, faults)]


def _healthy(asked: Inquiry, faults: Faults) -> list[int]:
    faulty = dict(faults)
    return [n for component, n in enumerate(asked.clauses.healthy) if component not in faulty]


def _shrink(asked: Inquiry, faults: Faults) -> Faults:
    """A minimal diagnosis among the subsets of one. Any number of faults may have to go at once."""
    cnf, literals = asked.oracle.cnf, asked.clauses.mode_literals
    while True:
        fewer = cnf.new()
        cnf.add((-fewer, *(literals[component][0] for component, _ in faults)))
        cnf.clauses += [(-fewer, literals[c][0], literals[c][mode]) for c, mode in faults]
        smaller = asked.diagnosis([fewer, *_healthy(asked, faults)])
        cnf.add((-fewer,))
        if smaller is None:
            return faults
        faults = smaller
