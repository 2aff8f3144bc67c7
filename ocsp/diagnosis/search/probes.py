"""What diagnoses predict, and which measurement best tells them apart."""

from collections.abc import Mapping, Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from ocsp.diagnosis.model.answers import Probe
from ocsp.diagnosis.model.description import Faults
from ocsp.diagnosis.search.evidence import ConsistencyTester, Evidence
from ocsp.model.errors import InputError
from ocsp.runtime.run import Run


class Predictions:
    """For each of some diagnoses, the values that each signal can take in one observation.

    One model of the clauses shows only that its values are possible. A diagnosis *predicts* a
    value once the oracle has refuted all the others.
    """

    def __init__(
        self, evidence: Evidence, run: Run, diagnoses: Sequence[Faults], observation: int
    ) -> None:
        self._description = evidence.description
        tester = ConsistencyTester(evidence, run)
        value_literals = tester.encoding.value_literals
        self._literals = np.fromiter(chain.from_iterable(value_literals), np.int64)
        self._cuts = np.cumsum([0, *map(len, value_literals)])
        readings = tester.encoding.readings(evidence.observations[observation])
        with tester.oracle:
            rows = [self._possible(tester, readings + tester.assumptions(f)) for f in diagnoses]
        self._possibles = np.array(rows).reshape(len(diagnoses), len(self._literals))

    def _possible(self, tester: ConsistencyTester, assumptions: list[int]) -> NDArray[np.bool_]:
        oracle, literals = tester.oracle, self._literals
        possible = np.zeros(len(literals), dtype=bool)
        if not oracle.check(assumptions):
            raise InputError("that diagnosis does not fit the observation")
        while True:
            possible |= oracle.model()[np.abs(literals)] == (literals > 0)
            something_new = oracle.cnf.new()
            oracle.cnf.definitions.add((-something_new, *literals[~possible].tolist()))
            oracle.prefer(literals[~possible].tolist())
            found = oracle.check([*assumptions, something_new])
            if not found:
                oracle.cnf.exclusions.add((-something_new,))
                return possible

    def implied(self, diagnosis: int) -> dict[int, int]:
        """The value of each signal that has only one."""
        places = np.flatnonzero(self._possibles[diagnosis])
        signals = np.searchsorted(self._cuts, places, side="right") - 1
        is_only = np.bincount(signals)[signals] == 1
        values = places - self._cuts[signals]
        return dict(zip(signals[is_only].tolist(), values[is_only].tolist()))

    def best_probe(self, chances: Sequence[float], prices: Mapping[str, float]) -> Probe | None:
        """The signal that tells most for its price, which is 1 unless given."""
        readings, gains = self._outcomes(chances)
        names = list(self._description.signals)
        worth = gains / np.array([prices.get(name, 1) for name in names])
        best = int(worth.argmax())
        if not worth[best]:
            return None
        its_readings = readings[self._cuts[best] : self._cuts[best + 1]].tolist()
        outcomes = dict(zip(self._description.domains[best], its_readings))
        return Probe(names[best], float(gains[best]), prices.get(names[best], 1), outcomes)

    def _outcomes(
        self, chances: Sequence[float]
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The chance of each value of each signal, and the bits that each is expected to tell.

        Under a diagnosis, the values that it allows are taken to be equally likely. The expected
        fall in entropy is then the entropy of the reading, less that which is mere chance.
        """
        starts, weights = self._cuts[:-1], np.array(chances)
        counts = np.add.reduceat(self._possibles.astype(np.int64), starts, axis=1)
        readings = weights @ (self._possibles / np.repeat(counts, np.diff(self._cuts), axis=1))
        surprise = -readings * np.log2(np.where(readings > 0, readings, 1))
        gains = np.add.reduceat(surprise, starts) - weights @ np.log2(counts)
        # Rounding must not make a signal look useful on which all the diagnoses agree.
        disputed = np.logical_or.reduceat(
            np.ptp(self._possibles.view(np.uint8), axis=0) > 0, starts
        )
        return readings, np.where(disputed, np.maximum(gains, 1e-300), 0)
