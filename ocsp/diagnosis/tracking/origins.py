"""What is kept of rows that are let go: a few histories, each with the state that it settles."""

from collections.abc import Sequence
from dataclasses import replace

from ocsp.diagnosis.tracking.histories import Course, History
from ocsp.diagnosis.tracking.onsets import holding
from ocsp.diagnosis.tracking.search import Plant, Unrolled
from ocsp.runtime.run import Run

_MOST = 12


def origins_after(
    plant: Plant, course: Course, leading: Sequence[History], run: Run
) -> tuple[History, ...]:
    """The beginnings of the leading trajectories, which have the benefit of hindsight, and the
    earlier origins that still do if nothing has happened since. The first is the best's."""
    origins: dict[object, History] = {}
    beginnings = [history.before(course.steps) for history in leading[:_MOST]]
    with plant.unrolled(course, run) as unrolled:
        for beginning in [*beginnings, *course.origins]:
            if len(origins) < _MOST and (origin := _origin(unrolled, beginning)):
                key = (origin.faults, origin.holding, tuple(origin.state.items()))
                origins[key] = min(origins.get(key, origin), origin, key=_surprise)
    return tuple(origins.values())


def _origin(unrolled: Unrolled, beginning: History) -> History | None:
    """The trajectory with these modes, from its own origin, or else the likeliest that it fits."""
    unrolling, oracle = unrolled.unrolling, unrolled.oracle
    held, delays = holding(unrolling, beginning), unrolled.template.chains.delays
    own = beginning.before(unrolled.course.first)
    earlier = sorted(
        zip(unrolled.course.origins, unrolling.selectors),
        key=lambda pair: (pair[0].last_moves() != own.last_moves(), _surprise(pair[0])),
    )
    for origin, selector in earlier:
        if origin.faults == own.faults and oracle.check([selector, *held]):
            found = unrolled.history(oracle.model())
            values = unrolled.implied([selector, *held], delays.values())
            state = {
                target: values[source] for target, source in delays.items() if source in values
            }
            return replace(found, state=state, spans={**found.spans, **beginning.spans}).abridged()
    return None


def _surprise(history: History) -> int:
    return history.score.surprise
