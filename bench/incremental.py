"""Series of questions, put to one ocsp.Solver and to ocsp.solve afresh, on one thread.

Each question goes against the last optimum at a random variable: by an assumption (what if), by a
new hard constraint, or by a new cost. The first solve, which both need, is shown apart.
"""

import argparse
import random
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from summaries import print_table

import ocsp

KINDS = ("assume", "hard", "soft")


def timed(solve: Callable[..., ocsp.Result], *given: Any, **options: Any) -> tuple[Any, float]:
    start = time.process_time()
    return solve(*given, **options), time.process_time() - start


def series(problem: ocsp.Problem, kind: str, count: int, limit: float) -> Iterator[list[float]]:
    """For each question, the CPU seconds afresh and kept, and whether each was stopped."""
    options = {"jobs": 1, "explain": False, "time_limit": limit}
    solver, rng, assume, best = ocsp.Solver(problem, **options), random.Random(0), None, None
    for _ in range(count + 1):
        fresh, fresh_seconds = timed(ocsp.solve, problem, assume=assume, **options)
        kept, kept_seconds = timed(solver.solve, assume=assume)
        if not (fresh.stopped or kept.stopped) and fresh.cost != kept.cost:
            sys.exit(f"WRONG: {fresh.cost} afresh, and {kept.cost} kept")
        yield [fresh_seconds, kept_seconds, bool(fresh.stopped), bool(kept.stopped)]
        if kind != "assume" and not kept.best:
            return
        best = kept.best or best
        variable = rng.choice(problem.variables)
        change = variable != best[variable]
        if kind == "assume":
            assume = change
        elif kind == "soft":
            problem.soft(change, abs(best.cost) // 20 + 1)
        elif is_possible(problem, change, options):
            problem.hard(change)


def is_possible(problem: ocsp.Problem, change: ocsp.Relation, options: dict[str, Any]) -> bool:
    """A constraint that left no solution would make the rest of the series trivial."""
    return bool(ocsp.Solver(problem, **options).solve(assume=change, minimize=0).best)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="+", metavar="FILE")
    parser.add_argument("--questions", type=int, default=10, metavar="N")
    parser.add_argument("--kinds", nargs="+", default=KINDS, choices=KINDS)
    parser.add_argument("--time-limit", type=float, default=10, metavar="SECONDS")
    options = parser.parse_args()
    rows, ratios = [], {kind: [] for kind in options.kinds}
    for name in options.problems:
        cells = []
        for kind in options.kinds:
            first, *later = series(ocsp.read(name), kind, options.questions, options.time_limit)
            fresh, kept, *stops = map(sum, zip(*later))
            ratios[kind].append(kept / fresh)
            cells.append(f"{fresh:.2f}, {kept:.2f}" + any(stops) * f" (stopped: {stops})")
        rows.append([Path(name).name, f"{first[0]:.2f}, {first[1]:.2f}", *cells])
    rows.append(["kept / afresh", "", *(f"{geometric_mean(r):.2f}" for r in ratios.values())])
    print_table(["CPU seconds: afresh, kept", "first", *options.kinds], rows)


if __name__ == "__main__":
    main()
