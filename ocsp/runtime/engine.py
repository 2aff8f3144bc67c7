"""What every engine is, whether a local thread drives it or a worker."""

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from operator import itemgetter, mul
from typing import Any, ClassVar, NamedTuple, Protocol, TypeAlias

from ocsp.model.results import Solution
from ocsp.runtime.bounds import Bounds, Weight
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem, Size
from ocsp.runtime.settings import Settings


class Declined(Exception):
    """An engine has found that it cannot take the problem after all. The message says why."""


@contextmanager
def within_64_bits() -> Iterator[None]:
    """Decline a problem whose numbers overflow while it is handed to the kernel."""
    try:
        yield
    except OverflowError:
        raise Declined("its numbers are too large for 64 bits") from None


@dataclass
class Record:
    """What an engine has done so far, as the scheduler has seen it."""

    work: int = 0
    solved_at: int = 0
    """Its work when it last found a better solution."""
    floors: list[tuple[int, Weight]] = field(default_factory=list)
    """Its own lower bound as it rose, with the work by then."""

    def note_floor(self, floor: Weight) -> None:
        if self.floors and floor <= self.floors[-1][1]:
            return
        if self.floors[1:] and self.floors[-1][0] == self.work:
            self.floors.pop()
        self.floors.append((self.work, floor))

    @property
    def recent_gain(self) -> Weight:
        """By how much its bound rose in the latter half of its work."""
        halfway = max(bisect_right(self.floors, self.work // 2, key=itemgetter(0)) - 1, 0)
        return self.floors[-1][1] - self.floors[halfway][1]


class Engine(ABC):
    """One method on one problem. It reports its work to a `Run`, which may pause or stop it."""

    name: ClassVar[str]
    technique: ClassVar[str | None] = None
    """The technique that it is, if it can be disabled."""
    proves: ClassVar[bool] = True
    """Whether it closes the bounds, given the time."""
    improves_only: ClassVar[bool] = False
    """Whether it needs a solution to start from."""
    lists: ClassVar[bool] = False
    """Whether it has `ranked`."""
    setup: ClassVar[Size] = Size(0, 0)
    """About the work of setting it up, for each unit of a problem's size."""
    splits: bool = False
    """Whether it has `split`, and that suits the method by which it is working now."""

    def __init__(self, scaled: ScaledProblem, settings: Settings) -> None:
        self.scaled, self.settings = scaled, settings

    @classmethod
    def takes(cls, scaled: ScaledProblem) -> bool:
        """As far as a glance tells. Any method may still raise `Declined`."""
        return True

    @abstractmethod
    def search(self, bounds: Bounds, run: Run) -> None:
        """Improve the bounds until they are closed, or until it has no more to give."""

    @property
    def setup_work(self) -> int:
        return sum(map(mul, self.setup, self.scaled.size))

    @property
    def is_ready(self) -> bool:
        """Whether it can start now, without waiting for another engine."""
        return True

    def share(self, record: Record) -> float:
        """A factor from 0 to 1 on the share that it has earned, for what it alone can tell."""
        return 1

    @property
    def assistance(self) -> Callable[[Run, int], int] | None:
        """How another thread can join in now: it does about so much work, and says how much."""
        return None

    def ranked(
        self, over: Sequence[int] | None, new_bounds: Callable[[], Bounds], run: Run
    ) -> Generator[Solution, None, None]:
        """The best solution for each assignment to `over`, or for each plateau, best first.

        It does not know how many are wanted, so wanting more never delays the first. It may
        keep what it knows of the next answer in `new_bounds()`.
        """
        raise Declined(f"{self.name} does not list")

    def split(self, bounds: Bounds, run: Run) -> Iterator["Subproblem"]:
        """Parts for workers to search. When all of them are closed, so are the bounds."""
        raise Declined(f"{self.name} does not split")


class View(Protocol):
    """Bounds in the costs and variables of a subproblem."""

    @property
    def ceiling(self) -> int: ...

    def offer(self, cost: int, values: Any, by: str, /) -> object: ...

    def raise_floor(self, cost: int, by: str, /) -> None: ...


Node: TypeAlias = tuple[int, bytes]
"""A subspace: a bound on its cost, and the decisions that make it, of which the whole has none."""


class Explorer(Protocol):
    """The part of an engine that is sent to each worker, once, and keeps what it learns there."""

    name: str
    shortest_task: int
    """The work that repays its setting out."""

    def explore(
        self,
        nodes: Sequence[Node],
        guide: Sequence[int] | None,
        bounds: Bounds,
        run: Run,
        work: int,
    ) -> list[Node]:
        """Search for about so much work, and return the subspaces that are left."""


class Subproblem(NamedTuple):
    explorer: Explorer
    view: View
    floor: Weight
    best: Sequence[int] | None
