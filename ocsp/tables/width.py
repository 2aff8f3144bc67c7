"""How far a problem's graph is from a tree."""

import _ocsp_kernel as kernel
from ocsp.model.problem import Problem

_MOST_EDGES = 20_000_000
_WIDEST = 1000
_BUDGET = 3_000_000_000


def width(problem: Problem) -> int | None:
    """The width of a min-fill tree decomposition, or None if finding one takes too long."""
    if len(problem.constraints) > _MOST_EDGES // 10 or len(problem.variables) > _MOST_EDGES // 10:
        return None
    scopes = list(problem.store.scopes())
    if sum(len(scope) ** 2 for scope in scopes) > _MOST_EDGES:
        return None
    link = kernel.Monitor(kernel.TOP, lambda *_: kernel.TOP)
    link.budget = _BUDGET
    try:
        tree = kernel.min_fill([2] * len(problem.variables), scopes, 2.0**_WIDEST, 0, link)
    except kernel.OverBudget:
        return None
    return None if tree.core else tree.width
