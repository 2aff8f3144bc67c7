"""The check that every trajectory passes, which is also where it gets its score.

It knows the model as stated, and nothing of clauses or search. It takes a witness, the modes and
values of each step, and replays it: readings, behaviours, delays and transitions.
"""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeVar

from ocsp.diagnosis.checker import Behaviours
from ocsp.diagnosis.model.description import Faults, Observation
from ocsp.diagnosis.tracking.chains import Chains
from ocsp.diagnosis.tracking.histories import Frame, History, Move
from ocsp.diagnosis.tracking.scores import Score

T = TypeVar("T")

_MOST_REMEMBERED = 50_000  # numbers in all verdicts together; logs and trajectories repeat steps


class TrajectoryChecker:
    def __init__(self, chains: Chains) -> None:
        self._chains, self._description = chains, chains.description
        self._behaviours = Behaviours(self._description)
        self._targets, self._sources = list(chains.delays), list(chains.delays.values())
        self._verdicts: dict[Hashable, Any] = {}
        self._capacity = _MOST_REMEMBERED // (len(self._description.signals) + 1)

    def replay(
        self, origin: History, is_loose: bool, rows: Sequence[Observation], frames: Sequence[Frame]
    ) -> History:
        """The origin, continued by the frames. Raises AssertionError unless they fit the rows."""
        chains, faults, holding, score = self._chains, origin.faults, origin.holding, origin.score
        moves, misreadings, state = list(origin.moves), list(origin.misreadings), origin.state
        for step, (row, frame) in enumerate(zip(rows, frames, strict=True), origin.steps):
            certain, doubtful = chains.split(row)
            _require(self._description.agrees(frame.values, certain), "the readings", step)
            _require(frame.values[list(state)].tolist() == list(state.values()), "the state", step)
            if is_loose and step == origin.steps:
                _require(set(faults) <= set(frame.faults), "the earlier faults", step)
                score += chains.start(frame.faults) - chains.start(faults)
            else:
                score += self._recalled(self._transition, faults, holding, frame.faults, step=step)
            if frame.faults != faults:
                moves += _moves(step, faults, frame.faults)
            faults, values = frame.faults, frame.values
            holding, likelihood = self._recalled(self._behaviour, faults, values, step=step)
            score += likelihood
            for signal, value in doubtful.items():
                is_right = self._description.agrees(values, {signal: value})
                score += chains.reading(signal, is_right)
                misreadings += [(step, signal)] * (not is_right)
            state = dict(zip(self._targets, values[self._sources].tolist()))
        steps, moved = origin.steps + len(rows), {m.component for m in moves[len(origin.moves) :]}
        spans = {c: span for c, span in origin.spans.items() if c not in moved}
        return History(steps, faults, score, (*moves,), (*misreadings,), state, holding, spans)

    def _recalled(self, judge: Callable[..., T | None], *facts: Any, step: int) -> T:
        key = tuple(each.tobytes() if hasattr(each, "tobytes") else each for each in facts)
        verdict: T | None = self._verdicts.get(key)
        if verdict is None:
            verdict = judge(*facts)
            if len(self._verdicts) > self._capacity:
                self._verdicts = {}
            self._verdicts[key] = verdict
        _require(verdict is not None, "the model", step)
        assert verdict is not None
        return verdict

    def _transition(self, faults: Faults, holding: frozenset[int], after: Faults) -> Score | None:
        early, late, total = dict(faults), dict(after), Score()
        for component in {*self._chains.lively, *early, *late}:
            fork = self._chains.fork(component, early.get(component, 0), holding)
            if (score := fork.moves.get(late.get(component, 0))) is None:
                return None
            total += score
        return total

    def _behaviour(self, faults: Faults, values: Any) -> tuple[frozenset[int], Score] | None:
        """The conditions that hold, and how likely the intermittent faults are to act so."""
        chains, ports = self._chains, self._description.ports
        if not self._behaviours.allow(values, faults):
            return None
        holding = frozenset(
            index
            for index, (component, condition) in enumerate(chains.conditions)
            if condition.holds(values[ports[component]].tolist())
        )
        scores = (
            sign.score
            for component, mode in faults
            for sign in chains[component].signs
            if sign.mode == mode and chains.is_met(component, sign.case, holding)
        )
        return holding, sum(scores, Score())


def _moves(step: int, faults: Faults, after: Faults) -> list[Move]:
    early, late = dict(faults), dict(after)
    moves = (Move(step, c, early.get(c, 0), late.get(c, 0)) for c in sorted(early | late))
    return [move for move in moves if move.source != move.target]


def _require(is_so: bool, what: str, step: int) -> None:
    if not is_so:
        raise AssertionError(f"internal error: a trajectory goes against {what} in step {step}")
