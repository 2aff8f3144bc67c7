"""Cutting planes for what a program states beside its rows: tours and resources."""

from collections.abc import Iterator

import numpy as np

from ocsp.encodings.rows.builder import LARGEST
from ocsp.encodings.rows.program import Flags, Floats, Program, Resource, Rows, Tour
from ocsp.model.tables import Ints
from ocsp.runtime.run import Run

_VIOLATED = 1e-3
_MOST_RELEASES = 20
_WORK_PER_CELL = 10
_WORK_PER_STEP = 8000

_Cut = tuple[Ints, Ints, int]
"""Literals, their coefficients, and the least that they add up to."""


def violated_cuts(program: Program, point: Floats, run: Run) -> Rows | None:
    """Rows that every solution satisfies, and the point does not."""
    cuts: list[_Cut] = []
    if program.tours:
        values = np.column_stack((point, 1 - point)).ravel()
        cuts += [cut for tour in program.tours for cut in _subtours(tour, values, run)]
    run.stats["subtour_cuts"] += len(cuts)
    for resource in program.resources:
        cuts += (found := list(_completion_times(resource, program, point)))
        run.stats["energy_cuts"] += len(found)
        run.spend(_WORK_PER_STEP * len(resource.tasks))
    if not cuts:
        return None
    literals, coefficients, sides = zip(*cuts)
    rows = np.repeat(np.arange(len(cuts)), list(map(len, literals)))
    entries = np.concatenate(literals), np.concatenate(coefficients)
    return Rows.over_literals(rows, *entries, np.array(sides), np.zeros(len(cuts), dtype=bool))


def _subtours(tour: Tour, values: Floats, run: Run) -> Iterator[_Cut]:
    """A set of nodes is left by some arc (Dantzig, Fulkerson and Johnson, 1954).

    That is, unless the tour is not required, or skips one chosen node in the set or one outside.
    """
    flows = values[tour.arcs]
    skipped = flows.diagonal()
    run.spend(_WORK_PER_CELL * flows.size)
    for inside in _light_cuts(flows + flows.T, run):
        inside = inside if 2 * inside.sum() <= len(inside) else ~inside
        ends = [nodes[skipped[nodes].argmin()] for nodes in map(np.flatnonzero, (inside, ~inside))]
        within = tour.arcs[np.ix_(inside, inside)].ravel()
        literals = np.concatenate((within, tour.arcs[ends, ends], [tour.condition ^ 1]))
        coefficients = np.repeat([-1, 1], [len(within), 3])
        if coefficients @ values[literals] < (side := 1 - int(inside.sum())) - _VIOLATED:
            yield literals, coefficients, side


def _light_cuts(weights: Floats, run: Run) -> Iterator[Flags]:
    """Sets of nodes whose edges out weigh less than 2: the phases of Stoer and Wagner (1997).

    Each edge of weight 1 is contracted first, which leaves few nodes and seldom hides a cut.
    """
    members, alive = np.eye(len(weights), dtype=bool), np.ones(len(weights), dtype=bool)
    np.fill_diagonal(weights, 0)
    for _ in range(len(weights) - 1):
        one, other = divmod(int(weights.argmax()), len(weights))
        if weights[one, other] < 1 - _VIOLATED:
            one, other = _last_two(weights, alive)
            run.spend(_WORK_PER_STEP * int(alive.sum()) // 2)
        for node in (one, other):
            if weights[node].sum() < 2 - _VIOLATED and members[node].sum() > 1:
                yield members[node].copy()
        members[one] |= members[other]
        weights[one] += weights[other]
        weights[:, one] = weights[one]
        weights[other] = weights[:, other] = weights[one, one] = 0
        alive[other] = False
        run.spend(2 * _WORK_PER_STEP + weights.size)


def _last_two(weights: Floats, alive: Flags) -> tuple[int, int]:
    """Of the order in which each node is the one most attached to those before."""
    attached, order = np.where(alive, 0, -np.inf), []
    for _ in range(alive.sum()):
        order.append(node := int(attached.argmax()))
        attached += weights[node]
        attached[node] = -np.inf
    return order[-2], order[-1]


def _completion_times(resource: Resource, program: Program, point: Floats) -> Iterator[_Cut]:
    """The work of a set of tasks cannot all be done early (Queyranne, 1993).

    At best it fills the resource from their first release on. Of the tasks that are released by
    then, the most violated set is one that begins the order of their midpoints.
    """
    tasks = [t for t in resource.tasks if not t.duration.factor and not t.demand.factor]
    tasks = [t for t in tasks if t.duration.offset > 0 and t.demand.offset > 0]
    tasks.sort(key=lambda task: task.start.at(point) + task.duration.offset / 2)
    releases = [min(task.start.at(limits) for limits in program.box) for task in tasks]
    capacity = max(1, *(resource.capacity.at(limits) for limits in program.box))
    distinct = sorted(set(releases))
    for release in distinct[:: 1 + len(distinct) // _MOST_RELEASES]:
        released = [task for task, own in zip(tasks, releases) if own >= release]
        factors, best, energy, moment, reached = [], (_VIOLATED, 0, 0), 0, 0, 0.0
        for start, duration, demand in released:
            own = duration.offset * demand.offset
            factors.append(2 * own * start.factor)
            energy, moment = energy + own, moment + own * (2 * start.offset + duration.offset)
            reached += factors[-1] * point.item(start.column)
            side = -(-(energy**2) // capacity) + 2 * release * energy - moment
            best = max(best, ((side - reached) / energy, len(factors), side))
        _, count, side = best
        if count and abs(side) + sum(map(abs, factors)) <= LARGEST:
            columns = np.array([task.start.column for task in released[:count]])
            yield 2 * columns, np.array(factors[:count]), side
