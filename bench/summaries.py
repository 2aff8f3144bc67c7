"""Means, shares and tables over records."""

from collections import Counter
from collections.abc import Iterable
from statistics import geometric_mean

from records import Record, Runs
from verdicts import cheapest, exceeds

SHIFT = 0.05


def charged(record: Record, clock: str = "seconds") -> float:
    """A run without a proof counts as twice the limit."""
    return record[clock] if record["proven"] else 2 * record["limit"]


def mean_time(records: Iterable[Record], shift: float = SHIFT, clock: str = "seconds") -> float:
    return geometric_mean(charged(record, clock) + shift for record in records) - shift


def proofs(records: Iterable[Record]) -> int:
    return sum(record["proven"] for record in records)


def solvers_of(members: Iterable[Runs]) -> list[str]:
    return list(dict.fromkeys(solver for runs in members for solver in runs))


def column(members: Iterable[Runs], solver: str) -> list[Record]:
    return [runs[solver] for runs in members if solver in runs]


def shared(members: Iterable[Runs], *solvers: str) -> list[Runs]:
    """The instances on which all these solvers ran."""
    return [runs for runs in members if all(solver in runs for solver in solvers)]


def time_ratio(members: Iterable[Runs], solver: str, other: str, shift: float = SHIFT) -> str:
    if not (both := shared(members, solver, other)):
        return ""
    return f"{mean_time(column(both, solver), shift) / mean_time(column(both, other), shift):.2f}"


def engine_shares(members: Iterable[Runs], solver: str) -> list[str]:
    """Which engines gave a solver's proofs, and those of its answers that nobody beat."""
    provers: Counter[str] = Counter()
    finders: Counter[str] = Counter()
    for runs in shared(members, solver):
        record = runs[solver]
        engines = record.get("engines", {})
        if record["proven"]:
            provers[engines.get("bound", "unnamed")] += 1
        if record["cost"] is not None and not exceeds(record, cheapest(runs)):
            finders[engines.get("solution", "unnamed")] += 1
    return [f"proofs: {_shares(provers)}", f"best answers: {_shares(finders)}"]


def _shares(count: Counter[str]) -> str:
    shares = (f"{engine} {n} ({n / count.total():.0%})" for engine, n in count.most_common())
    return ", ".join(shares) or "none"


def print_table(head: list[str], rows: Iterable[list[str]]) -> None:
    print()
    for row in (head, ["---"] * len(head), *rows):
        print(f"| {' | '.join(row)} |")
