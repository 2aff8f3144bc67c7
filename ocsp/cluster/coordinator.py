"""The best-first queue of one hard problem's subspaces, worked off by a pool.

Invariant: every solution that is still of interest lies in a queued node or in one that a running
task was given. A task's nodes are forgotten only when its outcome is in, so the least bound over
both is valid at all times, whatever happens to workers.
"""

import heapq
import math
from collections.abc import Callable, Mapping, Sequence
from itertools import count
from typing import Any, NamedTuple, Protocol

from ocsp.cluster.pool import WorkersLost
from ocsp.cluster.tasks import Finished
from ocsp.model.errors import LimitReached
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.engine import Explorer, Node, Subproblem
from ocsp.runtime.run import MEMORY_LIMIT, Run

_TASK = 400_000_000  # its work, unless workers are idle
_MOST_NODES = 500  # in one task
_MOST_FAILURES = 10
_BYTES_PER_NODE = 600


class Workers(Protocol):
    """What the coordinator needs of a `Pool`."""

    @property
    def size(self) -> int: ...

    def share(self, value: object) -> Any: ...

    def submit(
        self, ticket: int, function: Callable[..., object], shared: Any, *arguments: Any
    ) -> None: ...

    def poll(self) -> Finished | None: ...


class Task(NamedTuple):
    nodes: Sequence[Node]
    ceiling: int
    guide: Sequence[int] | None
    work: int


class Outcome(NamedTuple):
    """If the task's nodes held a solution under the ceiling, the best is here or in these nodes."""

    nodes: Sequence[Node]
    cost: int
    values: Sequence[int] | None
    work: int
    stats: Mapping[str, int]


def coordinate(subproblem: Subproblem, pool: Workers, capacity: int, run: Run) -> None:
    """Search until the subproblem's view is closed."""
    explorer, view, floor, guide = subproblem
    queue: list[Node] = [(floor, b"")]
    running: dict[int, list[Node]] = {}
    shared, tickets = pool.share(explorer), count()
    while True:
        run.check()
        ceiling = view.ceiling
        least = min((nodes[0][0] for nodes in (queue, *running.values()) if nodes), default=ceiling)
        view.raise_floor(min(least, ceiling), explorer.name)
        if least >= ceiling:
            return
        if len(queue) * _BYTES_PER_NODE > capacity:
            raise LimitReached(MEMORY_LIMIT)
        if len(running) < pool.size and queue and queue[0][0] < ceiling:
            share = min(math.ceil(len(queue) / pool.size / 2), _MOST_NODES)
            nodes = [heapq.heappop(queue) for _ in range(share)]
            work = explorer.shortest_task if len(queue) < pool.size else _TASK
            running[ticket := next(tickets)] = nodes
            pool.submit(ticket, _explore, shared, Task(nodes, ceiling, guide, work))
            run.stats["tasks"] += 1
        elif finished := pool.poll():
            left: Sequence[Node] = running.pop(finished.ticket)
            if finished.error:
                run.stats["failed_tasks"] += 1
                if run.stats["failed_tasks"] > _MOST_FAILURES:
                    raise WorkersLost(f"tasks keep failing ({finished.error})")
            else:
                left, cost, values, work, stats = finished.value
                run.stats.update(stats)
                run.stats["task_work"] += work
                if values is not None and cost < view.ceiling:
                    view.offer(cost, guide := values, explorer.name)
            for node in left:
                heapq.heappush(queue, node)


def _explore(explorer: Explorer, task: Task) -> Outcome:
    bounds, run = Bounds(task.ceiling), Run()
    left = explorer.explore(task.nodes, task.guide, bounds, run, task.work)
    values = None if bounds.best is None else bounds.best.tolist()
    return Outcome(left, bounds.ceiling, values, run.work, run.stats)
