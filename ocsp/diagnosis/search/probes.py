"""What diagnoses predict, and which measurement best tells them apart."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ocsp.diagnosis.model.answers import Probe, Report
from ocsp.diagnosis.model.description import Faults, Observation, SystemDescription
from ocsp.diagnosis.model.logic import Logic
from ocsp.diagnosis.model.naming import Naming
from ocsp.diagnosis.search.evidence import ConsistencyTester, Evidence
from ocsp.diagnosis.search.spans import analog_probes, spans_under
from ocsp.encodings.cnf import TRUE
from ocsp.model.errors import InputError
from ocsp.runtime.run import Run

MISFIT = "that diagnosis does not fit the observation"
_MOST_SIMULATED = 5000  # diagnoses
_MOST_ASKED = 10**6  # diagnoses times signals, where the oracle must predict


class Predictions:
    """For each of some diagnoses, the values that each signal can take in one observation.

    One model of the clauses shows only that its values are possible. A diagnosis *predicts* a
    value once the oracle has refuted all the others. An analog signal counts as having one.
    """

    def __init__(
        self, evidence: Evidence, run: Run, diagnoses: Sequence[Faults], observation: int
    ) -> None:
        tester = ConsistencyTester(evidence, run)
        value_literals = [each or (TRUE,) for each in tester.encoding.value_literals]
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
            raise InputError(MISFIT)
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

    def forecast(self, chances: Sequence[float]) -> "Forecast":
        """Under a diagnosis, the values that it allows are taken to be equally likely."""
        starts, weights = self._cuts[:-1], np.array(chances)
        counts = np.add.reduceat(self._possibles.astype(np.int64), starts, axis=1)
        readings = weights @ (self._possibles / np.repeat(counts, np.diff(self._cuts), axis=1))
        differ = np.ptp(self._possibles.view(np.uint8), axis=0) > 0
        return Forecast(readings, weights @ np.log2(counts), np.logical_or.reduceat(differ, starts))


class Forecast(NamedTuple):
    """What measuring each signal would give.

    Attributes:
        readings: The chance of each value of each signal, in one row.
        noise: For each signal, the bits of its reading that are mere chance.
        is_disputed: For each signal, whether the diagnoses differ on it.
    """

    readings: NDArray[np.float64]
    noise: NDArray[np.float64]
    is_disputed: NDArray[np.bool_]

    def best_probe(
        self, description: SystemDescription, prices: Mapping[str, float]
    ) -> Probe | None:
        """The signal that tells most for its price, which is 1 unless given.

        The expected fall in entropy is the entropy of the reading, less its noise.
        """
        names, readings = list(description.signals), self.readings
        sizes = (
            1 if s in description.analog else len(d) for s, d in enumerate(description.domains)
        )
        cuts = np.cumsum([0, *sizes])
        surprise = -readings * np.log2(np.where(readings > 0, readings, 1))
        gains = np.add.reduceat(surprise, cuts[:-1]) - self.noise
        # Rounding must not make a signal look useful on which all the diagnoses agree.
        gains = np.where(self.is_disputed, np.maximum(gains, 1e-300), 0)
        worth = gains / np.array([prices.get(name, 1) for name in names])
        best = int(worth.argmax())
        if not worth[best]:
            return None
        its_readings = readings[cuts[best] : cuts[best + 1]].tolist()
        outcomes = dict(zip(description.domains[best], its_readings))
        return Probe(names[best], float(gains[best]), prices.get(names[best], 1), outcomes)


def _simulated(
    logic: Logic, symptom: Observation, diagnoses: Sequence[Faults], chances: Sequence[float]
) -> Forecast:
    """For minimal diagnoses of a symptom, each of which decides all signals."""
    values, count = logic.simulate(symptom, diagnoses), len(diagnoses)
    if values is None:
        raise InputError(MISFIT)
    weights, ones = np.array(chances), (1 << count) - 1

    @cache
    def readings(lanes: int) -> list[float]:
        packed = np.frombuffer(lanes.to_bytes(count // 8 + 1, "little"), np.uint8)
        bits = np.unpackbits(packed, count=count, bitorder="little")
        return [weights @ (1 - bits), weights @ bits]

    is_disputed = np.array([0 < lanes < ones for lanes in values])
    return Forecast(np.ravel(list(map(readings, values))), np.zeros(len(values)), is_disputed)


def implied(evidence: Evidence, faults: Faults, observation: int, run: Run) -> dict[int, range]:
    """The one value of a signal or, if it is analog, any span that is less than its whole range."""
    analog = evidence.description.analog
    values = Predictions(evidence, run, [faults], observation).implied(0)
    found = {s: range(value, value + 1) for s, value in values.items() if s not in analog}
    confined = spans_under(evidence, faults, observation, analog, run)
    return found | {s: span for s, span in confined.items() if len(span) < len(analog[s])}


def best_probe(
    evidence: Evidence, report: Report, prices: Mapping[str, float], run: Run
) -> Probe | None:
    """For the latest observation, over all the diagnoses that the report counts."""
    description, latest = evidence.description, evidence.observations[-1]
    group = (report._detail or report).group
    check = group._check if group else None
    logic = Logic.of(description) if check and check.symptom == latest else None
    most = _MOST_SIMULATED if logic else max(100, _MOST_ASKED // (len(description.signals) + 1))
    weighted, is_sample = report._representatives(most)
    if len(weighted) < 2:
        return None
    diagnoses = list(map(Naming(description).faults, weighted))
    chances = [diagnosis.probability or 0 for diagnosis in weighted]
    if logic:
        forecast = _simulated(logic, latest, diagnoses, chances)
    else:
        forecast = Predictions(evidence, run, diagnoses, -1).forecast(chances)
    probes = [forecast.best_probe(description, prices)]
    probes += analog_probes(evidence, diagnoses, chances, prices, run)
    probe = max(filter(None, probes), key=lambda each: each.gain / each.cost, default=None)
    return probe and replace(probe, estimated=is_sample)
