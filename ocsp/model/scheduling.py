"""Tasks, and the resources that they compete for.

A task runs from its start up to, but not including, its end. So one of no duration never runs.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, combinations, pairwise
from operator import invert
from typing import Any

from ocsp.model.arrays import flatten, is_collection
from ocsp.model.containers import as_mapping, goes_by_label, is_keyed
from ocsp.model.errors import InputError, shown
from ocsp.model.expressions import (
    AllOf,
    Condition,
    Expression,
    Known,
    Linear,
    Numeric,
    Relation,
    Term,
    Values,
    all_of,
    any_of,
    as_relation,
    as_whole,
    maximum,
    minimum,
    numerators,
    over,
    total,
)
from ocsp.model.frames import is_series
from ocsp.model.printing import Bare, Words, joined
from ocsp.model.sums import Interval, bounds_of

_MOST_PAIRED = 200  # tasks; the pairs of more would take long to make in one go


class Task:
    """Something that runs for a while, for `no_overlap` and `cumulative`.

    Args:
        start: An integer expression or number.
        duration: Likewise. It runs until just before its `end`, the sum of both. If it may be
            negative, `no_overlap` and `cumulative` require that it is not while the task is
            present.
        present: A condition. Unless that holds the task does not run, wherever its start is.

    Raises:
        InputError: One of them is not of that kind, or the duration is a negative number.
    """

    def __init__(self, start: Term, duration: Term, present: Condition = True) -> None:
        self.start = as_whole(start, "a task's start")
        self.duration = as_whole(duration, "a task's duration")
        self.present = as_relation(present)
        self.end = self.start + self.duration
        if not self.duration.terms and self.duration.constant < 0:
            raise InputError(f"a task's duration must not be negative, as {shown(duration)} is")

    def __repr__(self) -> str:
        present = "" if _is_certain(self.present) else f", present={self.present!r}"
        return f"Task({self.start!r}, {self.duration!r}{present})"


@dataclass(eq=False, repr=False)
class Usage(Expression):
    """What tasks ask of one resource. No demand is negative, and that of an absent task is 0."""

    starts: tuple[Linear, ...]
    durations: tuple[Linear, ...]
    demands: tuple[Linear, ...]

    @property
    def children(self) -> tuple[Linear, ...]:
        return self.starts + self.durations + self.demands

    @property
    def expansion(self) -> int:
        return len(self.starts) ** 2

    def tasks(self) -> Iterator[tuple[Linear, Linear, Linear]]:
        return zip(self.starts, self.durations, self.demands)

    def _profile(self, known: Known) -> Iterator[tuple[int, int]]:
        """The length and the load of each stretch of time between two changes."""
        changes: Counter[int] = Counter()
        for start, duration, demand in self.tasks():
            changes[known[start]] += known[demand]
            changes[known[start] + max(known[duration], 0)] -= known[demand]
        times = sorted(changes)
        return zip((b - a for a, b in pairwise(times)), accumulate(changes[t] for t in times))

    def _peak(self, known: Known) -> int:
        return max((load for _, load in self._profile(known)), default=0)

    def _loads(self) -> list["Load"]:
        """As each task starts, since only then does the load rise."""
        return [Load(self.starts, self.durations, self.demands, start) for start in self.starts]


class Peak(Usage):
    """The greatest sum of the demands of tasks that run at once."""

    @property
    def bounded_by(self) -> Sequence[Expression]:
        return self.demands

    def compute(self, known: Known, values: Values) -> int:
        return self._peak(known)

    def limits(self, bounds: Sequence[Interval]) -> Interval:
        return 0, sum(high for _, high in bounds)

    def decomposed(self) -> Expression:
        return maximum(0, self._loads())


@dataclass(eq=False, repr=False)
class Load(Usage):
    """The sum of the demands of the tasks that run at one time."""

    time: Linear

    @property
    def children(self) -> tuple[Linear, ...]:
        return *super().children, self.time

    @property
    def expansion(self) -> int:
        return 0

    def compute(self, known: Known, values: Values) -> Any:
        now = known[self.time]
        return sum(known[use] for s, d, use in self.tasks() if 0 <= now - known[s] < known[d])

    def decomposed(self) -> Expression:
        return total(use * self._is_running(start, length) for start, length, use in self.tasks())

    def _is_running(self, start: Linear, duration: Linear) -> Relation:
        if start is self.time:
            return duration > 0
        return (start <= self.time) & (self.time < start + duration)


class Overlap(Usage):
    """For how long two tasks run at once, added up over all pairs. Demands are 0 or 1."""

    @property
    def bounded_by(self) -> Sequence[Expression]:
        return self.durations

    def compute(self, known: Known, values: Values) -> int:
        return sum(length * math.comb(load, 2) for length, load in self._profile(known))

    def limits(self, bounds: Sequence[Interval]) -> Interval:
        longest = sorted((max(high, 0) for _, high in bounds), reverse=True)
        return 0, sum(before * length for before, length in enumerate(longest))

    def decomposed(self) -> Expression:
        """Task by task, so that no one step takes long."""
        fields = self.starts, self.durations, self.demands
        return total(Shared(*(each[k:] for each in fields)) for k in range(len(self.starts) - 1))


class Shared(Usage):
    """The part of an `Overlap` that falls to the pairs with the first task."""

    @property
    def bounded_by(self) -> Sequence[Expression]:
        return self.durations[:1]

    @property
    def expansion(self) -> int:
        return 0

    def compute(self, known: Known, values: Values) -> int:
        (start, end), *others = (
            (known[s], known[s] + known[d] * known[use]) for s, d, use in self.tasks()
        )
        return sum(max(min(end, its_end) - max(start, its), 0) for its, its_end in others)

    def limits(self, bounds: Sequence[Interval]) -> Interval:
        return 0, max(bounds[0][1], 0) * (len(self.starts) - 1)

    def decomposed(self) -> Expression:
        (start, end, use), *others = ((s, s + d, use) for s, d, use in self.tasks())
        return total(
            use * its_use * maximum(0, minimum(end, its_end) - maximum(start, its_start))
            for its_start, its_end, its_use in others
        )


@dataclass(eq=False, repr=False)
class Cumulative(Usage, Relation):
    """The peak is at most the capacity."""

    capacity: Linear
    denominator: int = 1
    """What the demands and the capacity were multiplied by, to make them whole."""

    @property
    def children(self) -> tuple[Linear, ...]:
        return *super().children, self.capacity

    def compute(self, known: Known, values: Values) -> bool:
        return bool(self._peak(known) <= known[self.capacity])

    def decomposed(self) -> Relation:
        return all_of(self.capacity >= 0, (load <= self.capacity for load in self._loads()))

    def degree(self, violations: Sequence[Any]) -> Expression:
        """The capacity that would have to be added."""
        peak = Peak(self.starts, self.durations, self.demands)
        return over(maximum(0, peak - self.capacity), self.denominator)

    def words(self) -> Words:
        return ["cumulative([", *joined(", ", map(Bare, self.starts)), "], ...)"]


class NoOverlap(Cumulative):
    """The capacity is 1, and so is each demand, unless its one term says that it is present."""

    def decomposed(self) -> Relation:
        if len(self.starts) > _MOST_PAIRED:
            return super().decomposed()
        bounds = bounds_of(self.durations)
        tasks = [
            (
                start,
                start + length,
                [*map(invert, use.terms), *[length <= 0] * (bounds[length][0] < 1)],
            )
            for start, length, use in self.tasks()
        ]
        return all_of(
            any_of(is_idle, its_idle, end <= its_start, its_end <= start)
            for (start, end, is_idle), (its_start, its_end, its_idle) in combinations(tasks, 2)
        )

    def degree(self, violations: Sequence[Any]) -> Expression:
        return Overlap(self.starts, self.durations, self.demands)

    def words(self) -> Words:
        return ["no_overlap([", *joined(", ", map(Bare, self.starts)), "], ...)"]


def no_overlap(tasks: Iterable[Task]) -> Relation:
    """The relation that no two of the tasks run at once.

    Graded, it charges for the time that two tasks share, added up over all pairs.

    Raises:
        InputError: One of them is no `Task`.
    """
    listed = _as_tasks(tasks)
    return _with_durations(NoOverlap(*_columns(listed, [1] * len(listed)), total(1)), listed)


def cumulative(
    tasks: Iterable[Task], demands: Numeric | Iterable[Numeric], capacity: Numeric
) -> Relation:
    """The relation that the tasks which run at any one time demand no more than the capacity.

    Graded, it charges for the capacity that would have to be added.

    Args:
        tasks: Each is a `Task`.
        demands: A number or expression for each task, or one for all. None may be negative.
            If the tasks are a mapping or a Series, one of those here is matched by key.
        capacity: A number or expression.

    Raises:
        InputError: An argument is not of that form.
    """
    if is_collection(demands):
        listed = _as_tasks(tasks, "the tasks")
        given = list(flatten([_aligned(demands, tasks)], "the demands"))
    else:
        listed = _as_tasks(tasks)
        given = [demands] * len(listed)
    if len(given) != len(listed):
        raise InputError(f"{len(given)} demands given for {len(listed)} tasks")
    (limit, *whole), denominator = numerators([capacity, *given])
    bounds = bounds_of([demand for demand in whole if not isinstance(demand, int)])
    used = []
    for task, demand, own in zip(listed, whole, given):
        low, high = (demand, demand) if isinstance(demand, int) else bounds[demand]
        if low < 0:
            raise InputError(f"a demand must not be negative, as {shown(own)} may be")
        used += [(task, demand)] * (high > 0)
    columns = _columns([task for task, _ in used], [demand for _, demand in used])
    return _with_durations(Cumulative(*columns, total(limit), denominator), listed)


def _with_durations(resource: Relation, tasks: Sequence[Task]) -> Relation:
    """A task must not escape its resource by ending before it starts."""
    bounds = bounds_of([task.duration for task in tasks])
    required = (
        t.duration >= 0 if _is_certain(t.present) else t.present.implies(t.duration >= 0)
        for t in tasks
        if bounds[t.duration][0] < 0
    )
    return all_of(resource, required)


def _aligned(demands: Any, tasks: Any) -> Any:
    """The demands in the order of the tasks, if both have keys."""
    if not is_keyed(tasks):
        if isinstance(demands, Mapping):
            raise InputError("demands are a mapping only if the tasks are one, with the same keys")
        return demands
    keys = list(tasks.keys())
    if not is_keyed(demands) or keys == list(demands.keys()):
        return demands
    if is_series(demands) and not goes_by_label("the demands", demands, keys):
        return demands
    by_key = as_mapping("the demands", demands)
    if missing := [key for key in keys if key not in by_key]:
        raise InputError(f"there is no demand for the task {shown(missing[0])}")
    return [by_key[key] for key in keys]


def _as_tasks(tasks: object, ordered: str | None = None) -> list[Task]:
    listed = list(flatten([tasks], ordered))
    for task in listed:
        if not isinstance(task, Task):
            raise InputError(f"expected an ocsp.Task(start, duration), not {shown(task)}")
    return listed


def _columns(
    tasks: Sequence[Task], demands: Sequence[Term]
) -> tuple[tuple[Linear, ...], tuple[Linear, ...], tuple[Linear, ...]]:
    """The fields of a `Usage`."""
    uses = (d if _is_certain(t.present) else t.present * d for t, d in zip(tasks, demands))
    return tuple(t.start for t in tasks), tuple(t.duration for t in tasks), tuple(map(total, uses))


def _is_certain(relation: Relation) -> bool:
    return isinstance(relation, AllOf) and not relation.parts
