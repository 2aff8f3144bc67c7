"""What may be claimed of a problem whose unbounded integers were given finite domains."""

from collections.abc import Generator, Iterable
from dataclasses import replace

from ocsp.model.constraints import is_hard
from ocsp.model.errors import LimitReached
from ocsp.model.problem import Problem
from ocsp.model.results import Result, Solution, Status
from ocsp.model.truncation import INTEGER_RANGE


def has_its_optimum(problem: Problem) -> bool:
    """Whether a best solution within the range is best beyond it too."""
    if (truncation := problem.store.truncation) is None:
        return True
    added = problem.store.copy(problem.store.parts[truncation.parts :]).unpacked()
    return truncation.keeps_optimum and all(is_hard(part, problem.valuation) for part in added)


def qualified(result: Result, problem: Problem, wanted: int | None) -> Result:
    """The result, less the proofs that hold only within the range.

    A conflict may rest on a derived domain, so it gains the constraints that those came from.

    `wanted` is the length of the list that was asked for, if any.
    """
    if (premises := problem.store.premises) and result.conflict is not None:
        conflict = tuple(dict.fromkeys((*premises, *result.conflict)))
        result = replace(result, conflict=conflict, conflict_minimal=False, correction=None)
    if problem.store.truncation is None:
        return result
    if result.best and has_its_optimum(problem):
        if result.complete and len(result.solutions or ()) != wanted:
            return replace(result, complete=False, stopped=INTEGER_RANGE)
        return result
    status = Status.FEASIBLE if result.best else Status.UNKNOWN
    result = replace(result, status=status, bound=None, stopped=result.stopped or INTEGER_RANGE)
    return replace(result, complete=False, proven=0) if wanted else result


def qualified_list(
    solutions: Iterable[Solution], problem: Problem
) -> Generator[Solution, None, None]:
    """The solutions, as far as they are known to be the best. The list is never known to end."""
    if has_its_optimum(problem):
        yield from solutions
    if problem.store.truncation:
        raise LimitReached(INTEGER_RANGE)
