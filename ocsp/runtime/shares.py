"""How much of the effort each engine deserves, by what it has lately achieved.

An engine earns its share in either of two ways: by better solutions, or by a bound that is closing
in on the ceiling. The bound is its own, also where another engine's is higher, since the engine
that is ahead may be the one that has stalled. Until then it goes by its place in the order.
"""

import math
from collections.abc import Mapping

from ocsp.runtime.bounds import Weight
from ocsp.runtime.engine import Engine, Record

_TRIAL = 300_000_000  # the work that a prover gets before it is judged
_PATIENCE = 60_000_000  # the work after which a finder that has found nothing begins to fade
_LEAST_FOR_A_PROVER = 0.3  # of its prior, since some proofs come all at once
_LEAST_FOR_A_FINDER = 0.05
_FOR_WANT_OF_A_PROOF = 0.25  # more for a finder, where no bound is closing in
_FOR_SOLUTIONS = 0.6  # they end no search by themselves
_PROMISING = 0.12  # of the gap. If no prover closes so much, they leave more to the finders.
_HOPE = 0.02  # of the widest gap: the progress that a stalled prover is credited with


def shares_of(records: Mapping[Engine, Record], ceiling: Weight) -> dict[Engine, float]:
    """Each from 0 to 1. The engines come in the order of their promise."""
    priors = {engine: 1 / (1 + place) for place, engine in enumerate(records)}
    if len(records) == 1 or ceiling == math.inf:
        return {engine: engine.share(record) * priors[engine] for engine, record in records.items()}
    paces = _paces({e: record for e, record in records.items() if e.proves}, ceiling)
    least = _LEAST_FOR_A_FINDER + _FOR_WANT_OF_A_PROOF * (1 - max(paces.values(), default=1))

    def earned(engine: Engine, record: Record) -> float:
        trust = max(min(_TRIAL / (record.work + 1), 1) ** 2, _LEAST_FOR_A_PROVER)
        assured = priors[engine] * trust if engine.proves else least
        return max(assured, paces.get(engine, 0), _for_solutions(record, priors[engine]))

    return {e: e.share(record) * earned(e, record) for e, record in records.items()}


def _for_solutions(record: Record, prior: float) -> float:
    """An engine may go without success for as long as its last success took to come."""
    patience, idle = _PATIENCE + record.solved_at, record.work - record.solved_at
    most = _FOR_SOLUTIONS if record.solved_at else min(prior, _FOR_SOLUTIONS)
    return most * min(patience / (idle + 1), 1) ** 2


def _paces(records: Mapping[Engine, Record], ceiling: int) -> dict[Engine, float]:
    """The part of its gap that each closed in the latter half of its work, beside the best's."""
    gaps = {e: max(ceiling - r.floors[-1][1], 1) for e, r in records.items() if r.floors}
    widest = max(gaps.values(), default=1)
    paces = {e: records[e].recent_gain / gap + _HOPE * (widest / gap) for e, gap in gaps.items()}
    best = max([_PROMISING, *paces.values()])
    return {engine: pace / best for engine, pace in paces.items()}
