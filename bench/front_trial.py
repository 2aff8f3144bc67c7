"""Find one front with one solver in this process, for `process.attempt`."""

import random
import sys
from collections.abc import Callable
from typing import Any

from process import serve
from records import Record

ITEMS, SIDE, LARGEST = 50, 15, 100
MODELS = ("knapsack", "assignment")


def prepare(model: str, solver: str, seed: int, limit: float) -> Callable[[], Record]:
    """Building the model is not timed. Both criteria are minimized."""
    rng = random.Random(seed)
    if model == "knapsack":
        weights, *values = ([rng.randint(1, LARGEST) for _ in range(ITEMS)] for _ in range(3))
        costs = [[-value for value in row] for row in values]
    else:
        weights, costs = [], [[rng.randint(1, LARGEST) for _ in range(SIDE**2)] for _ in range(2)]
    if solver == "ocsp":
        return _ours(weights, costs, limit)
    _, workers, method = solver.split("-")
    return _epsilon_constraint(weights, costs, int(workers), method == "augmented")


def _lines(cells: list[Any]) -> list[list[Any]]:
    rows = [cells[start : start + SIDE] for start in range(0, SIDE**2, SIDE)]
    return rows + [cells[start::SIDE] for start in range(SIDE)]


def _ours(weights: list[int], costs: list[list[int]], limit: float) -> Callable[[], Record]:
    import highspy  # noqa: F401 - as the peer's library is, it is loaded before the clock starts
    import numpy as np

    import ocsp

    problem = ocsp.Problem()
    x = problem.array("x", len(costs[0]))
    if weights:
        problem.hard(x @ np.array(weights) <= sum(weights) // 2)
    else:
        problem.hard(ocsp.total(line) == 1 for line in _lines(list(x)))
    criteria = [x @ np.array(row) for row in costs]

    def run() -> Record:
        points = [each[criteria] for each in ocsp.front(problem, criteria, time_limit=limit)]
        return {"proven": True, "points": points}

    return run


def _epsilon_constraint(
    weights: list[int], costs: list[list[int]], workers: int, is_augmented: bool
) -> Callable[[], Record]:
    """One model, and about one call for each point.

    The augmented objective breaks ties by the second criterion. The plain one has smaller numbers,
    and drops a point if the next is as good in the first criterion.
    """
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    x = [model.new_bool_var(f"x{n}") for n in range(len(costs[0]))]
    if weights:
        model.add(cp_model.LinearExpr.weighted_sum(x, weights) <= sum(weights) // 2)
    else:
        for line in _lines(x):
            model.add_exactly_one(line)
    first, second = (cp_model.LinearExpr.weighted_sum(x, row) for row in costs)
    span = sum(map(abs, costs[1])) if weights else SIDE * LARGEST
    model.minimize((span + 1) * first + second if is_augmented else first)

    def run() -> Record:
        solver, points = cp_model.CpSolver(), []
        solver.parameters.num_workers = workers
        while True:
            question = model.clone()
            if points:
                question.add(second < points[-1][1])
            if (status := solver.solve(question)) != cp_model.OPTIMAL:
                return {"proven": status == cp_model.INFEASIBLE, "points": points}
            point = [solver.value(first), solver.value(second)]
            points = [*(each for each in points if each[0] < point[0]), point]

    return run


if __name__ == "__main__":
    serve(lambda: prepare(*sys.argv[1:3], int(sys.argv[3]), float(sys.argv[4])))
