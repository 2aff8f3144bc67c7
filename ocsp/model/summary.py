"""A problem's vital statistics."""

from collections import Counter
from typing import Any

from ocsp.model.constraints import Bulk, is_hard
from ocsp.model.problem import Problem
from ocsp.model.valuations import Weighted


def summarize(problem: Problem) -> dict[str, Any]:
    """Counts of variables and constraints, by the names that `ocsp info --json` prints."""
    store, valuation = problem.store, problem.valuation
    arities = Counter(map(len, store.scopes()))
    soft = sum(
        len(part.soft(valuation)) if isinstance(part, Bulk) else not is_hard(part, valuation)
        for part in store.unpacked()
    )
    return {
        "name": problem.name,
        "variables": len(problem.variables),
        "largest_domain": max(store.sizes, default=0),
        "hard_constraints": len(problem.constraints) - soft,
        "soft_constraints": soft,
        "arities": dict(sorted(arities.items())),
        "upper_bound": problem.upper_bound,
        "direction": "maximize" if problem.valuation == Weighted(maximize=True) else "minimize",
        "evidence": problem.evidence,
    }
