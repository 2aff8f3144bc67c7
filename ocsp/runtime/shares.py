"""How much of a core each engine deserves, by what it has lately achieved.

An engine earns its share in either of two ways: by better solutions, or by a bound that is closing
in on the ceiling. The bound is its own, also where another engine's is higher, since the engine
that is ahead may be the one that has stalled.
"""

import math
from collections.abc import Mapping

from ocsp.runtime.bounds import Weight
from ocsp.runtime.engine import Engine, Record

_TRIAL = 300_000_000  # the work that a prover gets before it is judged
_PATIENCE = 60_000_000  # the work after which a finder that has found nothing begins to fade
_LEAST_FOR_A_PROVER = 0.12  # some proofs come all at once
_LEAST_FOR_A_FINDER = 0.03
_HOPE = 0.02  # of the widest gap: the progress that a stalled prover is credited with


def shares_of(records: Mapping[Engine, Record], ceiling: Weight) -> dict[Engine, float]:
    """Each from 0 to 1."""
    if len(records) == 1 or ceiling == math.inf:
        return {engine: engine.share(record) for engine, record in records.items()}
    proving = _for_bounds({e: record for e, record in records.items() if e.proves}, ceiling)
    return {
        engine: engine.share(record) * max(proving.get(engine, 0), _for_solutions(record))
        for engine, record in records.items()
    }


def _for_solutions(record: Record) -> float:
    """An engine may go without success for as long as its last success took to come."""
    patience, idle = _PATIENCE + record.solved_at, record.work - record.solved_at
    return 1 if idle <= patience else max((patience / idle) ** 2, _LEAST_FOR_A_FINDER)


def _for_bounds(records: Mapping[Engine, Record], ceiling: int) -> dict[Engine, float]:
    """By the part of its gap that each closed in the latter half of its work."""
    gaps = {e: max(ceiling - r.floors[-1][1], 1) for e, r in records.items() if r.floors}
    widest = max(gaps.values(), default=1)
    paces = {e: records[e].recent_gain / gap + _HOPE * (widest / gap) for e, gap in gaps.items()}
    best = max(paces.values(), default=1)
    return {
        engine: max(
            paces.get(engine, 0) / best,
            min(_TRIAL / (record.work + 1), 1) ** 2,
            _LEAST_FOR_A_PROVER,
        )
        for engine, record in records.items()
    }
