"""Models as CPMpy's users write them, solved by its back ends for ocsp and for OR-Tools.

The times include CPMpy's transformations or ocsp's translation.
"""

import argparse
import random
import sys
import time
from itertools import combinations

import cpmpy as cp
import numpy as np
from cpmpy.solvers.solver_interface import ExitStatus
from cpmpy.tools.explain import mus
from summaries import print_table

import ocsp.cpmpy

OPTIONS = {"ocsp": {}, "ortools": {"num_workers": 8}}  # with fewer, CP-SAT leaves out its LP


def job_shop(rng: np.random.Generator, n: int = 10) -> cp.Model:
    length = rng.integers(1, 100, (n, n))
    machine = np.array([rng.permutation(n) for _ in range(n)])
    start, end = (cp.intvar(0, int(length.sum()), shape=(n, n)) for _ in range(2))
    on = [machine == m for m in range(n)]
    apart = [cp.NoOverlap(start[each], length[each], end[each]) for each in on]
    return cp.Model(apart, end[:, :-1] <= start[:, 1:], minimize=cp.max(end))


def project(rng: np.random.Generator, n: int = 30) -> cp.Model:
    length = rng.integers(1, 11, n)
    start = cp.intvar(0, int(length.sum()), shape=n)
    model = cp.Model(minimize=cp.max(start + length))
    for a, b in combinations(range(n), 2):
        if rng.random() < 0.1:
            model += start[a] + length[a] <= start[b]
    for _ in range(4):
        demand = rng.integers(1, 11, n) * (rng.random(n) < 0.6)
        model += cp.Cumulative(start, length, demand=demand, capacity=int(rng.integers(14, 21)))
    return model


def tour(rng: np.random.Generator, n: int = 20) -> cp.Model:
    places = rng.integers(0, 1000, (n, 2))
    distance = cp.cpm_array(np.linalg.norm(places[:, None] - places, axis=2).astype(int))
    after = cp.intvar(0, n - 1, shape=n)
    return cp.Model(cp.Circuit(after), minimize=cp.sum(distance[i, after[i]] for i in range(n)))


def packing(rng: np.random.Generator, n: int = 30, bins: int = 16) -> cp.Model:
    size, place = rng.integers(15, 60, n), cp.intvar(0, bins - 1, shape=n)
    fits = [cp.sum(size * (place == b)) <= 100 for b in range(bins)]
    return cp.Model(fits, minimize=cp.max(place) + 1)


def ruler(_: np.random.Generator, n: int = 8) -> cp.Model:
    marks = cp.intvar(0, n * n, shape=n)
    gaps = cp.AllDifferent([b - a for a, b in combinations(marks, 2)])
    return cp.Model(marks[0] == 0, cp.IncreasingStrict(marks), gaps, minimize=marks[-1])


def queens(_: np.random.Generator, n: int = 40) -> cp.Model:
    row, shift = cp.intvar(0, n - 1, shape=n), np.arange(n)
    return cp.Model(*map(cp.AllDifferent, (row, row + shift, row - shift)))


MODELS = {each.__name__: each for each in (job_shop, project, tour, packing, ruler, queens)}


def clash(solver: str, seed: int, n: int = 40) -> str:
    """CPMpy's own `mus` on the edges of a graph that has no three-colouring."""
    colour = cp.intvar(0, 2, shape=n)
    edges = random.Random(seed).sample(list(combinations(colour, 2)), 4 * n)
    start = time.perf_counter()
    found = mus([a != b for a, b in edges], solver=solver)
    return f"{time.perf_counter() - start:.2f} ({len(found)} of {len(edges)})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", default=[*MODELS, "mus"], help="default: all")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--time-limit", type=float, default=10, metavar="SECONDS")
    options = parser.parse_args()
    ocsp.cpmpy.register()
    rows = []
    for name in options.models:
        if name == "mus":
            rows.append([name, *(clash(solver, options.seed) for solver in OPTIONS)])
            continue
        model, cells, optima = MODELS[name](np.random.default_rng(options.seed)), [], set()
        for solver, own in OPTIONS.items():
            start = time.perf_counter()
            model.solve(solver, time_limit=options.time_limit, **own)
            status = model.status().exitstatus
            value = model.objective_value() if model.has_objective() else ""
            optima |= {value} if status is ExitStatus.OPTIMAL else set()
            cells.append(f"{time.perf_counter() - start:.2f} ({status.name.lower()} {value})")
        if len(optima) > 1:
            sys.exit(f"WRONG: {name} has the optima {optima}")
        rows.append([name, *cells])
    print_table(["seconds", *OPTIONS], rows)


if __name__ == "__main__":
    main()
