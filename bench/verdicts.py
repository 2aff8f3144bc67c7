"""Which proofs stand, and whose answer is the better. Costs are exact unless they are energies."""

from collections.abc import Iterator

from peers import is_ours
from records import Record, Runs

# ocsp rounds each logarithm to nine places, the peers and the published optima to about six.
FINE, COARSE = 1e-6, 1e-3


class Violation(Exception):
    """An answer breaks a rule of its problem."""


def exceeds(record: Record, cost: float | None, tolerance: float = FINE) -> bool:
    """Whether a solution of that cost is better than the record's answer."""
    if cost is None or record["cost"] is None:
        return cost is not None
    return record["cost"] - cost > (tolerance if record.get("rounded") else 0)


def cheapest(runs: Runs) -> float | None:
    return min((r["cost"] for r in runs.values() if r["cost"] is not None), default=None)


def refutation(solver: str, runs: Runs) -> str | None:
    """What is wrong with a solver's claims, if a solution or a published proof shows it."""
    record, found = runs[solver], cheapest(runs)
    optimum = record.get("known_bound")
    if None not in (record["cost"], optimum) and record["cost"] < optimum:
        return f"{solver} found {record['cost']}, but the published optimum is {optimum}"
    witnesses = (found, FINE if is_ours(solver) else COARSE), (record.get("known"), COARSE)
    for cost, tolerance in witnesses:
        if record["proven"] and exceeds(record, cost, tolerance):
            claim = "infeasibility" if record["cost"] is None else record["cost"]
            return f"{solver} proved {claim}, but {cost} exists"
        bound = record.get("bound")
        if bound is not None and exceeds(record | {"cost": bound}, cost, tolerance):
            return f"{solver} has the bound {bound}, but {cost} exists"
    return None


def judged(runs: Runs) -> Runs:
    """The same runs, in which a refuted proof counts as none."""
    return {s: r | {"proven": False} if refutation(s, runs) else r for s, r in runs.items()}


def conclude(instances: dict[str, Runs]) -> int:
    """Print the refutations and crashes, and return the exit status: 1 if any is ours."""
    faults = sorted(_faults(instances), key=lambda fault: fault[0])
    print()
    for ours, text in faults:
        print(f"FAILED: {text}" if ours else text)
    failed = any(ours for ours, _ in faults)
    if not failed:
        print(f"No claim of {'ours' if faults else 'any solver'} is refuted.")
    return int(failed)


def _faults(instances: dict[str, Runs]) -> Iterator[tuple[bool, str]]:
    for name, runs in instances.items():
        for solver, record in runs.items():
            if "error" in record:
                yield is_ours(solver), f"{name}: {solver} ended with: {record['error']}"
            elif reason := refutation(solver, runs):
                yield is_ours(solver), f"{name}: {reason}"
