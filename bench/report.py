"""Tables of ratios from a benchmark's records: `python bench/report.py RECORDS [PICTURE]`."""

import math
import sys
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path
from statistics import fmean

from instances import CHALLENGE, GENERATED, HELD_OUT, MODEL_SETS, OLDER, PARTS, TUNING
from peers import CPSAT_WORKERS, PEERS, is_ours
from records import Record, Runs, load
from summaries import (
    charged,
    column,
    engine_shares,
    mean_time,
    print_table,
    proofs,
    shared,
    solvers_of,
    time_ratio,
)
from verdicts import cheapest, conclude, exceeds, judged

from ocsp.figures import new_figure, save_figure

Groups = dict[str, list[Runs]]

BEST = "best peer"
TOTALS = {
    "hard, tuning": [TUNING],
    "hard, held out": [HELD_OUT],
    "all hard": PARTS,
    "all older": [OLDER],
    "all public": [*PARTS, OLDER],
    "all generated": [GENERATED],
}
for name in MODEL_SETS:
    TOTALS |= {f"{name}, {part}": [f"{name}, {part}"] for part in PARTS}
    TOTALS[f"all {name}"] = [f"{name}, {part}" for part in PARTS]
RIVALS = {*PEERS, *CPSAT_WORKERS}  # those of which the best is taken
SLOW, NEGLIGIBLE = 2, 0.005  # a family is slow at this ratio, unless it is within these seconds


def with_best_peer(runs: Runs) -> Runs:
    """The best peer has the time of the fastest proof, and the cheapest answer of any peer."""
    if peers := {solver: record for solver, record in runs.items() if solver in RIVALS}:
        return runs | {BEST: min(peers.values(), key=charged) | {"cost": cheapest(peers)}}
    return runs


def any_record(runs: Runs) -> Record:
    return next(iter(runs.values()))


def families_of(members: list[Runs]) -> Groups:
    families: Groups = defaultdict(list)
    for runs in members:
        families[any_record(runs)["instance"].rpartition("/")[0]].append(runs)
    return families


def totals_of(members: list[Runs]) -> Groups:
    """Of totals over the same instances, only the narrowest. None mixes public and generated."""
    totals: Groups = {}
    for title, groups in TOTALS.items():
        chosen = [runs for runs in members if any_record(runs)["group"] in groups]
        if chosen and chosen not in totals.values():
            totals[title] = chosen
    return totals


def print_times(groups: Groups, solvers: list[str]) -> None:
    def row(title: str, members: list[Runs]) -> Iterator[str]:
        yield f"{title} ({len(members)})"
        for solver in solvers:
            records = column(members, solver)
            yield f"{proofs(records)}, {mean_time(records):.3f}" if records else ""
        if BEST in solvers:
            yield time_ratio(members, solvers[0], BEST)
            yield time_ratio(members, solvers[0], BEST, shift=0)

    print("\nEach cell: instances proven, and the shifted geometric mean of seconds.")
    ratios = [f"{solvers[0]} / best", "unshifted"] if BEST in solvers else []
    print_table(["family", *solvers, *ratios], ([*row(*group)] for group in groups.items()))


def worse(members: list[Runs], solver: str, other: str) -> list[Runs]:
    both = shared(members, solver, other)
    return [runs for runs in both if exceeds(runs[solver], runs[other]["cost"])]


def open_score(members: list[Runs], solver: str, other: str) -> str:
    """On MaxSAT files that neither proves, the mean of the best known cost over the solver's."""
    scores = []
    for runs in shared(members, solver, other):
        record = runs[solver]
        if "maxsat/" in record["instance"] and not proofs([record, runs[other]]):
            if record["cost"] is None:
                scores.append(0.0)
            else:
                best = min(cheapest(runs), math.inf if record["known"] is None else record["known"])
                scores.append(best / record["cost"] if record["cost"] else 1.0)
    return f"{fmean(scores):.3f} on {len(scores)}" if scores else ""


def without_reading(members: list[Runs]) -> list[Runs]:
    """The Challenge's instances, less the seconds that ocsp took to read each."""
    return [
        {solver: r | {"seconds": r["seconds"] - r.get("reading", 0)} for solver, r in runs.items()}
        for runs in members
        if any_record(runs)["group"].startswith(CHALLENGE)
    ]


def print_duel(totals: Groups, members: list[Runs], solver: str, other: str) -> None:
    def row(title: str, both: list[Runs]) -> list[str]:
        return [
            f"{title} ({len(both)})",
            f"{proofs(column(both, solver))} to {proofs(column(both, other))}",
            time_ratio(both, solver, other),
            time_ratio(without_reading(both), solver, other),
            str(len(worse(both, solver, other))),
            str(len(worse(both, other, solver))),
            open_score(both, solver, other),
        ]

    print(f"\n## {solver} against {other}")
    head = ["files", "proven", "time ratio", "without reading FlatZinc", "worse answers", "better"]
    print_table(
        [*head, "best known / ours, unproven"],
        (row(title, shared(group, solver, other)) for title, group in totals.items()),
    )
    print()
    for runs in worse(members, solver, other):
        record, theirs = runs[solver], runs[other]["cost"]
        print(f"Worse on {record['instance']} ({record['group']}): {record['cost']} for {theirs}")
    for family, both in families_of(shared(members, solver, other)).items():
        own, theirs = mean_time(column(both, solver)), mean_time(column(both, other))
        if own > SLOW * theirs and own > theirs + NEGLIGIBLE:
            print(f"Slow on {family}: {own:.4f} s for {theirs:.4f} s, {own / theirs:.1f} times")


def print_gaps(members: list[Runs], solvers: list[str]) -> None:
    """For each family of models in which someone misses a published objective, the worst misses."""

    def gap(record: Record) -> float:
        if record["cost"] is None:
            return math.inf
        return (record["cost"] - record["known"]) / (abs(record["known"]) or 1)

    def shown(worst: float) -> str:
        return "no solution" if worst == math.inf else f"{worst:.1%}"

    rows = []
    models = [runs for runs in members if any_record(runs)["group"].startswith(MODEL_SETS)]
    for family, group in families_of(models).items():
        worst = [max(map(gap, column(group, solver)), default=0) for solver in solvers]
        if any(worst):
            rows.append([family, *map(shown, worst)])
    if rows:
        print("\n## The greatest distance from a published objective")
        print_table(["family", *solvers], rows)


def print_usage(title: str, members: list[Runs], solvers: list[str]) -> None:
    print(f"\n## Resources and engines: {title}\n")
    for solver in solvers:
        if records := column(members, solver):
            cpu, peak = mean_time(records, clock="cpu"), max(records, key=lambda r: r["megabytes"])
            memory = f"at most {peak['megabytes']:.0f} MB ({peak['instance']})"
            print(f"{solver}: {cpu:.3f} CPU seconds by the same mean, {memory}")
            if solver != BEST and is_ours(solver):
                print(*(f"  {line}" for line in engine_shares(members, solver)), sep="\n")


def cactus(members: list[Runs], solvers: list[str], path: str) -> None:
    figure = new_figure(9, 4.5)
    axes = figure.add_subplot(
        xscale="log", xlabel="seconds for each instance", ylabel="instances proven"
    )
    for solver in solvers:
        records = column(members, solver)
        seconds = sorted(record["seconds"] for record in records if record["proven"])
        style = {
            "auto": {"color": "black", "linewidth": 2.5},
            BEST: {"color": "0.5", "linestyle": "--"},
        }
        steps = [*seconds, records[0]["limit"]], [*range(1, len(seconds) + 1), len(seconds)]
        label = f"{solver}: {len(seconds)} of {len(records)}"
        axes.step(*steps, where="post", label=label, **style.get(solver, {}))
    axes.set_xlim(left=0.002)
    axes.grid(color="0.92")
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    save_figure(figure, path)


def report(instances: dict[str, Runs], picture: str | None = None) -> int:
    """Print the tables, and return the exit status: 1 if ocsp crashed or was refuted."""
    members = [with_best_peer(judged(runs)) for runs in instances.values() if runs]
    if not members:
        sys.exit("there are no records")
    solvers = sorted(solvers_of(members), key=lambda solver: solver == BEST)
    if any(r["allowed"] < r["limit"] for runs in members for r in runs.values()):
        solvers = [solver for solver in solvers if solver not in RIVALS]  # some were cut short
    totals = totals_of(members)
    print_times(families_of(members) | totals, solvers)
    for solver, other in combinations([s for s in solvers if s == BEST or is_ours(s)], 2):
        print_duel(totals, members, solver, other)
    print_gaps(members, solvers)
    generated = totals.get("all generated", [])
    public = [runs for runs in members if runs not in generated]
    for title, group in (("public files", public), ("generated families", generated)):
        if group:
            print_usage(title, group, solvers)
    if picture:
        drawn = public or generated
        cactus(drawn, [solver for solver in solvers if column(drawn, solver)], picture)
    return conclude(instances)


if __name__ == "__main__":
    sys.exit(report(load(Path(sys.argv[1])), *sys.argv[2:]))
