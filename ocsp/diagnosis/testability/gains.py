"""What reading the sensors under an input is expected to tell of some diagnoses, in bits."""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import product

import numpy as np

from ocsp.diagnosis.model.description import SystemDescription
from ocsp.diagnosis.model.diagnoses import Diagnosis
from ocsp.diagnosis.model.naming import Naming
from ocsp.diagnosis.search.posterior.forecast import log_likelihoods
from ocsp.diagnosis.search.posterior.regions import Region
from ocsp.diagnosis.search.posterior.states import Floats
from ocsp.diagnosis.testability.access import inputs_of
from ocsp.diagnosis.testability.comparers import Comparer
from ocsp.model.tables import Ints
from ocsp.runtime.run import Run

_MOST_WEIGHED = 5000  # diagnoses times readings


class Gains:
    """That the model forbids an input under a diagnosis is an outcome like any reading.

    Attributes:
        most: The entropy of the diagnoses, which no gain exceeds.
        is_exact: Whether all gains so far were.
    """

    def __init__(
        self,
        description: SystemDescription,
        comparer: Comparer,
        diagnoses: Sequence[Diagnosis],
        sensors: Sequence[int],
        run: Run,
    ) -> None:
        self._description, self._comparer, self._run = description, comparer, run
        self._diagnoses, self.sensors = diagnoses, sensors
        self.faults = list(map(Naming(description).faults, diagnoses))
        self._chances = [diagnosis.probability or 0 for diagnosis in diagnoses]
        self.most = float(_entropy(np.array(self._chances)))
        self._sizes = [len(description.domains[signal]) for signal in sensors]
        is_few = math.prod(self._sizes) * len(diagnoses) <= _MOST_WEIGHED
        self.by_likelihood = description.is_stochastic and is_few
        self.is_exact = is_few or not description.is_stochastic

    def __call__(self, vectors: Ints) -> Sequence[float]:
        if self.by_likelihood:
            return self._weighed(vectors)
        found, is_exact = self._comparer.readings(self.faults, vectors, self.sensors)
        self.is_exact &= is_exact
        return list(map(self._even, zip(*found)))

    def _even(self, readings: Sequence[set[Hashable]]) -> float:
        """As for a probe, the readings that a diagnosis allows are taken to be equally likely."""
        outcomes: dict[Hashable, float] = defaultdict(float)
        noise = 0.0
        for chance, found in zip(self._chances, readings):
            allowed = found or {None}
            noise += chance * math.log2(len(allowed))
            for reading in allowed:
                outcomes[reading] += chance / len(allowed)
        return -math.fsum(p * math.log2(p) for p in outcomes.values() if p) - noise

    def _weighed(self, vectors: Ints) -> list[float]:
        description, chances = self._description, np.array(self._chances)
        signals = [*inputs_of(description), *self.sensors]
        readings = list(product(*map(range, self._sizes)))
        rows = [dict(zip(signals, (*v, *each))) for v in vectors.tolist() for each in readings]
        region = Region(description, description.order, rows, self._run)
        logs = log_likelihoods(region, self.faults, self._diagnoses)
        odds = np.exp(logs).reshape(len(chances), len(vectors), len(readings))
        odds = np.dstack([odds, ~odds.any(axis=2)])
        odds /= odds.sum(axis=2, keepdims=True)
        return list(_entropy(np.tensordot(chances, odds, 1)) - chances @ _entropy(odds))


def _entropy(chances: Floats) -> Floats:
    """Along the last axis."""
    bits: Floats = -(chances * np.log2(np.where(chances > 0, chances, 1))).sum(axis=-1)
    return bits
