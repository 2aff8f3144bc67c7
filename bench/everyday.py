"""Run a file of everyday models with ocsp and CP-SAT. model_trial.py says what the file holds."""

import argparse
import math
import sys
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path
from statistics import fmean

from arguments import parser_for, require_working
from model_trial import family_of, load_models, names_in
from ours import checkout_of
from peers import is_ours
from process import OVERRUN, attempt
from records import Journal, Record, Runs
from summaries import (
    column,
    engine_shares,
    mean_time,
    print_table,
    proofs,
    shared,
    solvers_of,
    time_ratio,
)
from verdicts import conclude, judged

PEER = "cpsat"


def parse() -> argparse.Namespace:
    parser = parser_for(__doc__, solvers=["auto", PEER])
    parser.add_argument("file", type=Path)
    parser.add_argument("models", nargs="*", help="default: all")
    parser.add_argument("--seeds", nargs="+", type=int, default=[0, 1, 2], metavar="N")
    options = parser.parse_args()
    if options.file.suffix != ".py" or not options.file.is_file():
        parser.error(f"{options.file} is no Python file")
    names = names_in(load_models(options.file))
    if not names or not set(options.models) <= set(names):
        parser.error(f"the file's models are: {', '.join(names) or 'none'}")
    if not all(is_ours(solver) or solver == PEER for solver in options.solvers):
        parser.error(f"the only peer here is {PEER}")
    options.models = options.models or names
    return options


def measure(options: argparse.Namespace, journal: Journal) -> None:
    """Seed by seed, so that a part of a run covers every model."""
    file, limit = options.file.resolve(), options.time_limit
    for seed in options.seeds:
        of_peer: dict[str, Record] = {}  # one run serves all the formulations of a model
        for name in options.models:
            runs, family = journal.earlier(f"{name}/{seed}"), family_of(name)
            if family in of_peer:
                runs.setdefault(PEER, of_peer[family])
            for solver in (solver for solver in options.solvers if solver not in runs):
                arguments, wait = [file, name, solver, seed, limit], limit + OVERRUN
                outcome = attempt("model_trial.py", arguments, limit, wait, checkout_of(solver))
                runs[solver] = {"status": "unknown", "cost": None} | outcome
            if PEER in runs:
                of_peer[family] = runs[PEER]
            journal.keep(f"{name}/{seed}", {solver: runs[solver] for solver in options.solvers})


def gap(cost: float | None, theirs: float) -> float:
    """How much worse an answer is than the peer's, as a share of that."""
    return math.inf if cost is None else (cost - theirs) / (abs(theirs) or 1)


def row(members: list[Runs], solver: str) -> Iterator[str]:
    own, both = column(members, solver), shared(members, solver, PEER)
    theirs = column(both, PEER)
    gaps = [gap(r[solver]["cost"], r[PEER]["cost"]) for r in both if r[PEER]["cost"] is not None]
    firsts = [r.get("first") or math.inf for r in own if r["status"] != "infeasible"]
    yield f"{proofs(own)} of {len(own)}"
    yield f"{max(firsts):.2f}" if firsts else ""
    yield f"{mean_time(own, shift=0):.3f}"
    if theirs:
        yield f"{proofs(theirs)}, {mean_time(theirs, shift=0):.3f}"
        yield time_ratio(both, solver, PEER, shift=0)
        yield f"{fmean(gaps):+.2%}, {max(gaps):+.2%}" if gaps else ""


def report(instances: dict[str, Runs]) -> int:
    models: dict[str, list[Runs]] = defaultdict(list)
    for name, runs in instances.items():
        models[name.partition("/")[0]].append(judged(runs))
    members = models["all"] = [runs for group in models.values() for runs in group]
    solvers = solvers_of(members)
    head = ["model", "proven", "worst first solution", "seconds"]
    if PEER in solvers:
        head += ["CP-SAT proven, seconds", "time ratio", "gap: mean, worst"]
    print("\nSeconds to a proof are geometric means, with twice the limit for a run without one.")
    for solver in filter(is_ours, solvers):
        print(f"\n## {solver}")
        print_table(head, ([name, *row(group, solver)] for name, group in models.items()))
        peak = max(record["megabytes"] for record in column(members, solver))
        print("", *engine_shares(members, solver), f"at most {peak:.0f} MB", sep="\n")
    for solver, other in combinations(filter(is_ours, solvers), 2):
        print(f"\n{solver} / {other}: {time_ratio(members, solver, other, shift=0)}")
    return conclude(instances)


def main() -> int:
    options = parse()
    journal = Journal(options.output, limit=options.time_limit)
    require_working(options.solvers)
    measure(options, journal)
    return report(journal.instances)


if __name__ == "__main__":
    sys.exit(main())
