"""The *span* of an analog signal, from its least to its greatest possible value, and what it
would tell to measure one."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ocsp.diagnosis.compile.bits import at_least
from ocsp.diagnosis.compile.encoding import SystemEncoding
from ocsp.diagnosis.model.answers import Probe
from ocsp.diagnosis.model.description import Faults
from ocsp.diagnosis.model.ranges import Range
from ocsp.diagnosis.search.evidence import ConsistencyTester, Evidence
from ocsp.runtime.run import Run
from ocsp.sat.oracle import Oracle


@dataclass
class _End:
    """The greatest number that some bits can spell lies from `reached` to `limit`.

    A signal's least value is found as the greatest of its complement.
    """

    signal: int
    bits: Sequence[int]
    complement: int
    limit: int
    reached: int = 0


def spans(
    oracle: Oracle, encoding: SystemEncoding, signals: Mapping[int, Range]
) -> dict[int, range]:
    """In the oracle's models, of which there must be one. All ends are bisected together."""
    ends = []
    for signal, numbers in signals.items():
        bits = encoding.booleans(signal)
        ones = (1 << len(bits)) - 1
        ends += [
            _End(signal, [-b for b in bits], ones, ones),
            _End(signal, bits, 0, len(numbers) - 1),
        ]

    def note() -> None:
        values = encoding.values(oracle.model()).tolist()
        for end in ends:
            end.reached = max(end.reached, values[end.signal] ^ end.complement)

    is_consistent = oracle.check(())
    assert is_consistent, "the caller has seen a model"
    note()
    for end in ends:
        while end.reached < end.limit:
            target = (end.reached + end.limit + 1) // 2
            if oracle.check([literal := at_least(oracle.cnf, end.bits, target)]):
                note()
            else:
                end.limit = target - 1
            oracle.cnf.exclusions.add((-literal,))
    return {
        low.signal: range(low.reached ^ low.complement, high.reached + 1)
        for low, high in zip(ends[::2], ends[1::2])
    }


def spans_under(
    evidence: Evidence, faults: Faults, observation: int, signals: Mapping[int, Range], run: Run
) -> dict[int, range]:
    """In one observation, which the faults must explain."""
    if not signals:
        return {}
    tester = ConsistencyTester(evidence, run)
    with tester.oracle as oracle:
        given = tester.encoding.readings(evidence.observations[observation])
        oracle.cnf.constraints.extend([(n,) for n in given + tester.assumptions(faults)])
        return spans(oracle, tester.encoding, signals)


def analog_probes(
    evidence: Evidence,
    diagnoses: Sequence[Faults],
    chances: Sequence[float],
    prices: Mapping[str, float],
    run: Run,
) -> Iterator[Probe]:
    """For each analog signal that can still be measured, and on which the diagnoses differ.

    Under a diagnosis, the readings within the tolerance of its span are equally likely.
    """
    description, latest = evidence.description, evidence.observations[-1]
    names = list(description.signals)
    signals = {
        signal: numbers
        for signal, numbers in description.analog.items()
        if signal not in latest and prices.get(names[signal], 1) < np.inf
    }
    found = [spans_under(evidence, faults, -1, signals, run) for faults in diagnoses]
    for signal, numbers in signals.items():
        windows = [numbers._window(each[signal][0], each[signal][-1]) for each in found]
        if len(set(windows)) > 1:
            gain, outcomes = _forecast(windows, chances)
            labels = {_key(numbers._part(part)): chance for part, chance in outcomes.items()}
            yield Probe(names[signal], gain, prices.get(names[signal], 1), labels)


def _forecast(
    windows: Sequence[range], chances: Sequence[float]
) -> tuple[float, dict[range, float]]:
    """The gain in bits, and the chance of each stretch that no window begins or ends in."""
    starts, stops = np.array([(each.start, each.stop) for each in windows]).T[..., np.newaxis]
    cuts, weights = np.unique([starts, stops]), np.array(chances)
    given = ((starts <= cuts[:-1]) & (cuts[1:] <= stops)) * np.diff(cuts) / (stops - starts)
    overall = weights @ given
    is_possible = (given > 0) & (overall > 0)
    odds = np.divide(given, overall, out=np.ones_like(given), where=is_possible)
    gain = max(float(weights @ (given * np.log2(odds)).sum(axis=1)), 1e-300)
    stretches = map(range, cuts[:-1].tolist(), cuts[1:].tolist())
    return gain, {part: chance for part, chance in zip(stretches, overall.tolist()) if chance}


def _key(part: Range | float) -> str | float:
    return str(part) if isinstance(part, Range) else part
