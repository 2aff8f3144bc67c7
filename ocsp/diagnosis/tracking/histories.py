"""Trajectories in indexed form, and the stretch of a log over which they are sought."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ocsp.diagnosis.model.description import Faults, Observation
from ocsp.diagnosis.tracking.scores import Score
from ocsp.model.tables import Ints

_REMEMBERED = 100  # changes, and misreadings, from before a window


class Move(NamedTuple):
    """A component takes another mode. One that starts faulty moves from health in step 0."""

    step: int
    component: int
    source: int
    target: int


class Frame(NamedTuple):
    """One step of a witness."""

    faults: Faults
    values: Ints


@dataclass(frozen=True)
class History:
    """A trajectory over the first `steps` steps, with all that the next step depends on."""

    steps: int = 0
    faults: Faults = ()
    score: Score = field(default_factory=Score)
    moves: tuple[Move, ...] = ()
    misreadings: tuple[tuple[int, int], ...] = ()
    """Each a step and a signal."""
    state: Observation = field(default_factory=dict)
    """The values, as far as they are settled, that delays hand to the next step."""
    holding: frozenset[int] = frozenset()
    """The conditions that hold in the last step."""
    spans: Mapping[int, tuple[int, int]] = field(default_factory=dict)
    """For faulty components: the first and the last step in which the fault may have begun."""

    def last_moves(self) -> dict[int, Move]:
        return {move.component: move for move in self.moves}

    def excuses(self, since: int) -> set[tuple[int, ...]]:
        """What it needs from that step on, beside faults that begin and last: ways out of a fault,
        as a component and two modes, and misreadings."""
        ways = {move[1:] for move in self.moves if move.source and move.step >= since}
        return {*ways, *(each for each in self.misreadings if each[0] >= since)}

    def covers(self, other: "History", since: int) -> bool:
        """Whether the other has all its present faults and excuses, and so is not minimal."""
        return {*self.faults} <= {*other.faults} and self.excuses(since) <= other.excuses(since)

    def before(self, step: int) -> "History":
        """Its events up to that step, and the faults that they leave. The score is as it was."""
        early = History(moves=tuple(move for move in self.moves if move.step < step))
        onsets = {c: move for c, move in early.last_moves().items() if move.target}
        lasting = dict(onsets.items() & self.last_moves().items())
        return History(
            step,
            tuple(sorted((component, move.target) for component, move in onsets.items())),
            self.score,
            early.moves,
            tuple(each for each in self.misreadings if each[0] < step),
            spans={
                component: span for component, span in self.spans.items() if component in lasting
            },
        )

    def abridged(self) -> "History":
        """Of bounded size: the latest events, and the onsets of present faults."""
        onsets = (move for move in self.last_moves().values() if move.target)
        moves = tuple(sorted({*onsets, *self.moves[-_REMEMBERED:]}))
        return replace(self, moves=moves, misreadings=self.misreadings[-_REMEMBERED:])


@dataclass(frozen=True)
class Course:
    """Consecutive rows, and the *origins*: histories of the steps before, one of which is true."""

    origins: tuple[History, ...]
    rows: tuple[Observation, ...] = ()
    is_loose: bool = True
    """Whether further faults may be there by the first row, at the odds of their priors. So it is
    at the beginning, where the only origin is empty."""

    @property
    def first(self) -> int:
        return self.origins[0].steps

    @property
    def steps(self) -> int:
        return self.first + len(self.rows)

    def loosened(self) -> "Course":
        """What was taken for the state, and for the health of the other components, is in doubt."""
        origins = {each.faults: replace(each, state={}) for each in reversed(self.origins)}
        return Course(tuple(origins.values())[::-1], self.rows)

    def released(self) -> "Course":
        """Nothing is taken over from the steps before."""
        return Course((History(self.first),), self.rows)
