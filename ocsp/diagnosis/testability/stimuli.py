"""Active testing: the input under which the sensors best tell the leading diagnoses apart."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ocsp.diagnosis.diagnoser import LEADING, Diagnoser
from ocsp.diagnosis.model.answers import Report
from ocsp.diagnosis.model.arguments import require_instance
from ocsp.diagnosis.model.description import Observation, SystemDescription
from ocsp.diagnosis.model.diagnoses import Diagnosis
from ocsp.diagnosis.testability.access import input_values, inputs_of, sensors_of
from ocsp.diagnosis.testability.circuits import CircuitComparer
from ocsp.diagnosis.testability.comparers import comparer_for
from ocsp.diagnosis.testability.gains import Gains
from ocsp.diagnosis.testability.relational import RelationalComparer
from ocsp.model.errors import InputError, LimitReached
from ocsp.model.expressions import Label
from ocsp.model.tables import Ints
from ocsp.runtime.run import WORK_LIMIT, Run

_MOST_TIED = 200  # diagnoses, beyond which a sample stands for them
_ROUNDS = 8
# Input vectors in a round. A circuit simulates them all at once.
_BATCH = 32
_CIRCUIT_BATCH = 256
_PROOF_BUDGET = 5 * 10**9
_MOST_EXPANDED = 4  # faults, for which a proof takes a copy of a circuit for each subset
_NOTHING = 1e-12  # bits


@dataclass(frozen=True)
class Stimulus:
    """An input worth applying.

    Attributes:
        inputs: A label for each input.
        sensors: The signals to read then.
        gain: The expected fall in the entropy of the leading diagnoses, in bits.
        optimal: Whether it is proven that no input gains more.
        estimated: Whether the diagnoses or their readings were too many to weigh them all.
    """

    inputs: Mapping[str, Label]
    sensors: tuple[str, ...]
    gain: float
    optimal: bool
    estimated: bool


def next_input(
    diagnoser: Diagnoser,
    leading: int | Report = LEADING,
    *,
    sensors: Iterable[str] | None = None,
    fixed: Mapping[str, Label] | None = None,
) -> Stimulus | None:
    """Choose the inputs to apply next, and to `observe` with what the sensors then read.

    Args:
        diagnoser: Its time limit holds.
        leading: A report whose diagnoses are to be told apart, or else how many of the likeliest
            minimal ones. All that tie with the last count too.
        sensors: The signals that will be read. By default those that have been so far, or else as
            for `detectability`.
        fixed: Inputs that cannot be chosen, with their labels.

    Returns:
        The stimulus, or None if it is proven that no input tells these diagnoses apart.

    Raises:
        InputError: If a name or label is unknown, a fixed signal is no input, no sensor is read,
            or a signal is finely resolved.
        LimitReached: At the time limit, when stopped, or if no useful input was found and the
            proof that there is none takes too long.
    """
    system = require_instance("the diagnoser", diagnoser, Diagnoser).system
    description = diagnoser._description
    description.require_discrete("the choice of an input takes")
    given = input_values(description, fixed or {})
    so_far = sensors_of(system, [name for row in diagnoser.observations for name in row])
    read = so_far if sensors is None and so_far else sensors_of(system, sensors)
    if not read:
        raise InputError("there is no sensor to read")
    report = leading if isinstance(leading, Report) else diagnoser.diagnose(leading, ties=True)
    if report.stopped and report is not leading:
        raise LimitReached(report.stopped)
    supervisor = diagnoser._supervisor()
    diagnoses, is_sample = diagnoser._with_ties(report, supervisor)._representatives(_MOST_TIED)
    if len(diagnoses) < 2:
        return None

    def work() -> Stimulus | None:
        with closing(comparer_for(description, supervisor.run)) as comparer:
            gains = Gains(description, comparer, _merged(diagnoses), read, supervisor.run)
            is_quick = isinstance(comparer, CircuitComparer) and not gains.by_likelihood
            search = _Search(description, gains, given, _CIRCUIT_BATCH if is_quick else _BATCH)
            search.run(diagnoser._stated, supervisor.run)
        if search.gain <= _NOTHING:
            if is_sample or not search.is_optimal:
                raise LimitReached(WORK_LIMIT)
            return None
        names, estimated = list(description.signals), is_sample or not gains.is_exact
        inputs = diagnoser._naming.labels(dict(zip(inputs_of(description), search.best.tolist())))
        optimal = search.is_optimal and not estimated
        return Stimulus(inputs, tuple(names[s] for s in read), search.gain, optimal, estimated)

    return supervisor.call(work)


def _merged(diagnoses: Iterable[Diagnosis]) -> list[Diagnosis]:
    """A sample may have one several times."""
    found: dict[frozenset[tuple[str, str]], Diagnosis] = {}
    for each in diagnoses:
        if earlier := found.get(key := frozenset(each.faults.items())):
            each = replace(each, probability=(each.probability or 0) + (earlier.probability or 0))
        found[key] = each
    return list(found.values())


class _Search:
    """Tries all input vectors if they are few, and else climbs from those that were observed."""

    def __init__(
        self, description: SystemDescription, gains: Gains, fixed: Observation, batch: int
    ) -> None:
        self._description, self._gains, self._fixed, self._batch = description, gains, fixed, batch
        self._inputs = inputs_of(description)
        self._sizes = [1 if s in fixed else len(description.domains[s]) for s in self._inputs]
        self._lowest = np.array([fixed.get(signal, 0) for signal in self._inputs], dtype=np.int64)
        self._random = np.random.default_rng(0)
        self.best: Ints = self._lowest
        self.gain, self.is_optimal = 0.0, False

    def run(self, observations: Sequence[Observation], run: Run) -> None:
        if math.prod(self._sizes) <= self._batch * _ROUNDS:
            every = list(product(*map(range, self._sizes)))
            self._try(self._lowest + np.array(every, dtype=np.int64).reshape(len(every), -1))
            self.is_optimal = self._gains.is_exact
        else:
            # The inputs that showed a fault are rare among random ones, and worth varying.
            starts = [self._varied(self._vector(row), 0.25, 8) for row in observations[-8:]]
            self._try(np.concatenate([self._drawn(self._batch), *starts]))
            self._climb()
        if self.gain <= _NOTHING:  # which may be for want of probability, not of a difference
            self._seek_any(run)

    def _climb(self) -> None:
        enough = self._gains.most * (1 - 1e-9)
        for _ in range(_ROUNDS - 1):
            if self.gain < enough:
                self._try(self._varied(self.best, 0.5, self._batch))
        self.is_optimal = self.gain >= enough

    def _seek_any(self, run: Run) -> None:
        """Find by SAT an input that tells two diagnoses apart, or prove that there is none."""
        (first, *others), sensors = self._gains.faults, self._gains.sensors
        is_few = max(map(len, self._gains.faults)) <= _MOST_EXPANDED
        make = comparer_for if is_few else RelationalComparer
        with run.limited(_PROOF_BUDGET) as inner, closing(make(self._description, inner)) as prover:
            found = (prover.telling_apart(first, f, sensors, self._fixed) for f in others)
            inputs = next((each for each in found if each is not None), None)
        if inner.stopped:
            raise LimitReached(inner.stopped)
        if inputs is None:  # but the same readings may still differ in their chances
            self.is_optimal |= not self._description.is_stochastic
            return
        self.best = self._vector(inputs)
        self._try(self.best[np.newaxis])
        if self._inputs:
            self._climb()
        self.gain = max(self.gain, 2 * _NOTHING)  # even if a sample of readings missed it

    def _try(self, vectors: Ints) -> None:
        for vector, gain in zip(vectors, self._gains(vectors)):
            if gain > self.gain + _NOTHING:
                self.best, self.gain = vector, float(gain)

    def _drawn(self, count: int) -> Ints:
        return self._lowest + self._random.integers(self._sizes, size=(count, len(self._sizes)))

    def _vector(self, values: Observation) -> Ints:
        known, drawn = {**values, **self._fixed}, self._drawn(1)[0]
        return np.array([known.get(s, other) for s, other in zip(self._inputs, drawn)], np.int64)

    def _varied(self, vector: Ints, most: float, count: int) -> Ints:
        """The vector itself, and others with ever more of its inputs drawn again."""
        rates = np.append(0, np.geomspace(min(most, 1 / len(vector)), most, count - 1))
        is_drawn = self._random.random((count, len(vector))) < rates[:, np.newaxis]
        return np.where(is_drawn, self._drawn(count), vector)
