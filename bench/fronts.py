"""Find Pareto fronts of two criteria with ocsp, and by the epsilon-constraint method on CP-SAT.

The models are a knapsack of 50 items with room for half their weight, and an assignment of 15 by
15. All numbers are drawn from 1 to 100. A peer is cpsat-WORKERS-augmented or cpsat-WORKERS-plain,
and ocsp is compared with whichever is fastest on each instance.
"""

import argparse
import sys
from statistics import geometric_mean

from front_trial import MODELS
from process import OVERRUN, attempt
from summaries import print_table

PEERS = ["cpsat-1-augmented", "cpsat-1-plain", "cpsat-8-augmented"]
TUNED_ON = (0, 1)  # seeds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", nargs="+", choices=MODELS, default=MODELS)
    parser.add_argument("--seeds", nargs="+", type=int, default=[*TUNED_ON, 101, 102, 103, 104])
    parser.add_argument("--peers", nargs="+", default=PEERS, metavar="NAME")
    parser.add_argument("--time-limit", type=float, default=60, metavar="SECONDS")
    parser.add_argument("--clock", choices=["seconds", "cpu"], default="seconds")
    options = parser.parse_args()
    solvers, limit = ["ocsp", *options.peers], options.time_limit
    rows, ratios, faults = [], {}, []
    for model in options.models:
        for seed in options.seeds:
            ours, *theirs = runs = [
                attempt("front_trial.py", [model, solver, seed, limit], limit, limit + OVERRUN)
                for solver in solvers
            ]
            for solver, run in zip(solvers, runs):
                if not run["proven"]:
                    faults.append(f"{model}/{seed}: {solver}: {run.get('error', 'unfinished')}")
                elif ours["proven"] and run["points"] != ours["points"]:
                    faults.append(f"{model}/{seed}: ocsp and {solver} disagree")
            ratio = ours[options.clock] / min(run[options.clock] for run in theirs)
            part = "tuning" if seed in TUNED_ON else "held out"
            ratios.setdefault(f"{model}, {part}", []).append(ratio)
            times = (f"{run[options.clock]:.2f}" for run in runs)
            rows.append(
                [f"{model}/{seed}", str(len(ours.get("points", []))), *times, f"{ratio:.2f}"]
            )
    print_table(["instance", "points", *solvers, "ocsp / fastest peer"], rows)
    print()
    print_table(
        ["seeds", "ratio: geometric mean", "worst"],
        ([name, f"{geometric_mean(own):.2f}", f"{max(own):.2f}"] for name, own in ratios.items()),
    )
    print("", *faults or ["All fronts are complete, and agree."], sep="\n")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
