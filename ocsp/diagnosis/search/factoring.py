"""All lightest diagnoses of a circuit at once, without a question to the oracle for each.

They agree on most signals, and the oracle finds which in a few calls. What is left of the circuit
is mostly narrow enough for bucket elimination, however many diagnoses it holds. Where it is not,
the diagnoses are split by a signal's value, so that each half agrees on more.
"""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial

import numpy as np

from ocsp.diagnosis.compile.dominance import Dominance
from ocsp.diagnosis.compile.residual import factor
from ocsp.diagnosis.model.description import Faults, Observation
from ocsp.diagnosis.model.factored import Factored
from ocsp.diagnosis.model.logic import Logic
from ocsp.diagnosis.search.evidence import Evidence, Explanation, candidate_generator
from ocsp.diagnosis.search.optima import narrow
from ocsp.diagnosis.search.ranking import Ranking, exclusion
from ocsp.diagnosis.search.survey import Survey
from ocsp.model.tables import Ints
from ocsp.runtime.run import Run

_MOST_SPLITS = 64


class Factoring:
    """For the lightest minimal diagnoses after the `lighter` ones, which are all that are lighter.

    Every fault must weigh something. `note` is shown some members on the way.
    """

    def __init__(
        self,
        evidence: Evidence,
        logic: Logic,
        symptom: Observation,
        ranking: Ranking,
        lighter: Sequence[Faults],
        run: Run,
        note: Callable[[Explanation], object],
    ) -> None:
        self._observations, self._evidence = (
            evidence.observations,
            Evidence(evidence.description, [symptom]),
        )
        self._logic, self._symptom, self._ranking, self._lighter = logic, symptom, ranking, lighter
        self._run, self._note = run, note
        self._dominance = Dominance.of(evidence.description, symptom)
        self._weight = self._splits = 0

    def ties(self) -> Factored | None:
        """None if there are none, or if they are too entangled."""
        suspects = set(self._dominance.parents)
        # A dominator stands for its cone only among the very best: later it may itself be excluded.
        if not self._lighter:
            with self._survey(suspects - set(self._ranking.dispensable(self._evidence))) as survey:
                if not survey or not (agreed := survey.agreement([])):
                    return None
            known, suspects = agreed
            for gate in self._dominance.cones(suspects):
                known.pop(self._logic.ports[gate][-1], None)
                suspects.add(gate)
            if members := self._factor(known, suspects):
                return members
        with self._survey(suspects) as survey:
            halves = self._split(survey, []) if survey else None
        return Factored.union(halves) if halves else None

    @contextmanager
    def _survey(self, free: Collection[int]) -> Iterator[Survey | None]:
        """Of the lightest diagnoses that blame only these gates, if there are any."""
        held = {gate for gate in range(len(self._logic.ports)) if gate not in free}
        with candidate_generator(self._evidence, self._run) as generator:
            encoding, cnf = generator.encoding, generator.oracle.cnf
            cnf.exclusions.extend([(encoding.healthy[gate],) for gate in held])
            cnf.exclusions.extend([exclusion(generator, faults, True) for faults in self._lighter])
            if optimum := narrow(generator, self._ranking.objective(generator, held)):
                self._weight = self._ranking.weight(optimum[0].faults)
                self._tell(optimum[0].faults, partial(encoding.values, optimum[1]))
            signals = [self._logic.ports[gate][-1] for gate in self._dominance.parents]
            yield optimum and Survey(generator, self._logic, signals, sorted(free), self._tell)

    def _split(self, survey: Survey, fixed: list[tuple[int, int]]) -> list[Factored] | None:
        """Sets that partition the members in which these signals have these values."""
        if not (agreed := survey.agreement(fixed)):
            return []
        known, suspects = agreed
        if members := self._factor(known, suspects):
            return [members]
        uses = Counter(s for ports in self._logic.ports for s in ports if s not in known)
        self._splits += 1
        if not uses or self._splits > _MOST_SPLITS:
            return None
        self._run.stats["splits"] += 1
        ((signal, _),) = uses.most_common(1)
        low = self._split(survey, [*fixed, (signal, 0)])
        high = None if low is None else self._split(survey, [*fixed, (signal, 1)])
        return None if low is None or high is None else low + high

    def _factor(self, known: Mapping[int, int], suspects: Collection[int]) -> Factored | None:
        weights = {gate: self._ranking.weights[gate] for gate in suspects}
        unit = math.gcd(*(weight for modes in weights.values() for weight in modes)) or 1
        scaled = {gate: [weight // unit for weight in modes] for gate, modes in weights.items()}
        gates, least = self._dominance.parents, self._weight // unit
        return factor(self._logic, gates, known, scaled, self._lighter, least, self._run)

    def _tell(self, faults: Faults, values: Callable[[], Ints]) -> None:
        self._note(Explanation(faults, partial(self._witness, values)))

    def _witness(self, values: Callable[[], Ints], index: int) -> Ints | None:
        """In the other observations the faults pass for health."""
        if self._observations[index] == self._symptom:
            return values()
        healthy = self._logic.simulate(self._observations[index], [()])
        return None if healthy is None else np.array(healthy)
