"""Russian dolls on SPOT5, backjumping on random Max-CSP, and bound arc consistency on motifs."""

import argparse
import statistics
import sys
import tempfile
import warnings
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path

import numpy as np
from contest import Contest
from instances import GENERATED, Instance, public_instances
from ours import options_of
from peers import FOUND, PROVEN, solve_cpsat
from process import OVERRUN, attempt, serve
from records import Record

import ocsp
from ocsp.experiments.instances import max_csp

SPOT5 = ["spot5/", "hard/maxsat/spot5"]
# Variables, values, constraints, forbidden pairs: four classes of the paper, and a sparse one.
MAX_CSP = [(10, 10, 18, 92), (10, 10, 18, 98), (10, 10, 32, 92), (10, 10, 32, 98), (40, 4, 55, 11)]
_BARE = "cbj-1-no:annealing,dead_ends,elimination,substitution"
JUMPING = {
    "NC*": f"{_BARE},arc_consistency,backjumping",
    "NC* jumping": f"{_BARE},arc_consistency",
    "AC*": f"{_BARE},backjumping",
    "AC* jumping": _BARE,
    "bb": "bb-1",
}
MOTIFS = [(10_000, 1000), (1_000_000, 1000), (1_000_000, 1_000_000)]  # values, and distinct costs
SCORED = (0, 3, 7)  # the positions that have a table


def shown(record: Record) -> str:
    if "error" in record:
        return "failed"
    return f"{record['seconds']:.3f} s{'' if record['proven'] else ' no proof'}"


def spot5(limit: float, scratch: Path) -> None:
    solvers = ["rds", "auto", "auto-no:russian_dolls", "toulbar2", "cpsat"]
    for instance in public_instances(SPOT5):
        runs = Contest(instance, scratch, limit, repeat=1).hold(solvers, {})
        outcomes = (f"{solver} {shown(run)} ({run['cost']})" for solver, run in runs.items())
        print(f"{instance.name} [{instance.group}]", *outcomes, sep="; ", flush=True)


def backjumping(limit: float, scratch: Path, seeds: int = 10) -> None:
    """Means over the seeds, but the peers, which take a process each, get the first three."""
    for shape in MAX_CSP:
        problems, outcomes = [max_csp(*shape, seed) for seed in range(seeds)], []
        for name, solver in JUMPING.items():
            results = [ocsp.solve(p, time_limit=limit / 5, **options_of(solver)) for p in problems]
            nodes = statistics.mean(result.stats.get("nodes", 0) for result in results)
            seconds = statistics.mean(result.seconds for result in results)
            proofs = sum(not result.stopped for result in results)
            outcomes.append(f"{name} {nodes:.0f} nodes {seconds:.4f} s, {proofs} proven")
        for peer in ("toulbar2", "cpsat"):
            runs = []
            for problem in problems[:3]:
                ocsp.write(problem, path := scratch / "max-csp.wcsp")
                contest = Contest(Instance(path.name, path, GENERATED), scratch, limit / 5, 1)
                runs.append(contest.hold([peer], {})[peer])
            outcomes.append(f"{peer} {', '.join(map(shown, runs))}")
        print(shape, *outcomes, sep="; ", flush=True)


def motif(size: int, costs: int) -> tuple[list[int], list[np.ndarray]]:
    """The gaps between eight positions, where each unit off costs 1, and the tables."""
    rng = np.random.default_rng(1)
    return rng.integers(10, 200, 7).tolist(), [rng.integers(0, costs, size) for _ in SCORED]


def write_motif(path: Path, size: int, costs: int) -> None:
    gaps, tables = motif(size, costs)
    lines = [f"motif 8 {size} 10 {10**9}", f"-{size} " * 8]
    lines += [f"2 {place + 1} {place} -1 = {gap} {size}" for place, gap in enumerate(gaps)]
    for place, table in zip(SCORED, tables):
        lines += [f"1 {place} 0 {size}", *(f"{v} {cost}" for v, cost in enumerate(table.tolist()))]
    path.write_text("\n".join(lines) + "\n")


def prepare_motif(solver: str, size: int, costs: int, limit: float) -> Callable[[], Record]:
    """Building the model is timed too."""
    gaps, tables = motif(size, costs)

    def ours() -> Record:
        problem = ocsp.Problem()
        places = problem.array("place", 8, range(size))
        problem.penalty(abs(places[1:] - places[:-1] - gaps).sum())
        for place, table in zip(SCORED, tables):
            problem.costs(places[place], table)
        result = ocsp.solve(problem, time_limit=limit, **options_of(solver))
        return {"proven": not result.stopped, "cost": result.cost}

    if solver != "cpsat":
        return ours
    from ortools.sat.python import cp_model

    def theirs() -> Record:
        model = cp_model.CpModel()
        places = [model.new_int_var(0, size - 1, "") for _ in range(8)]
        terms = [model.new_int_var(0, 2 * size + costs, "") for _ in (*gaps, *tables)]
        for (one, other), gap, term in zip(pairwise(places), gaps, terms):
            model.add_abs_equality(term, other - one - gap)
        for place, table, term in zip(SCORED, tables, terms[len(gaps) :]):
            model.add_element(places[place], table.tolist(), term)
        model.minimize(sum(terms))
        search, status = solve_cpsat(model, limit)
        cost = round(search.objective_value) if status in FOUND else None
        return {"proven": status in PROVEN, "cost": cost}

    return theirs


def motifs(limit: float, scratch: Path) -> None:
    """toulbar2 refuses such tables on interval variables."""
    for size, costs in MOTIFS:
        write_motif(path := scratch / "motif.wcsp", size, costs)
        trials = {"auto from a file": ("trial.py", ["auto", path, limit])}
        for solver in ("auto", "auto-no:bound_arc_consistency", "cpsat"):
            trials[solver] = ("searches.py", ["--trial", solver, size, costs, limit])
        outcomes = []
        for name, (script, arguments) in trials.items():
            run = attempt(script, arguments, limit, limit + OVERRUN)
            cost = f" ({run['cost']})" if "cost" in run else ""
            outcomes.append(f"{name} {shown(run)}{cost} {run['megabytes']:.0f} MB")
        print(f"{size} values, costs under {costs}", *outcomes, sep="; ", flush=True)


PARTS = {"rds": spot5, "cbj": backjumping, "bac": motifs}

if __name__ == "__main__":
    if sys.argv[1:2] == ["--trial"]:
        serve(lambda: prepare_motif(sys.argv[2], *map(int, sys.argv[3:5]), float(sys.argv[5])))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--time-limit", type=float, default=10, metavar="SECONDS")
    options = parser.parse_args()
    warnings.simplefilter("ignore", ocsp.FormatWarning)
    with tempfile.TemporaryDirectory() as folder:
        for part in options.parts:
            PARTS[part](options.time_limit, Path(folder))
