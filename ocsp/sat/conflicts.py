"""Minimal conflicts, by deletion."""

from collections.abc import Callable, Iterator, Sequence

from ocsp.sat.oracle import Oracle


def minimize(
    oracle: Oracle,
    conflict: Sequence[int],
    fixed: Sequence[int] = (),
    budget: int | None = None,
    go_on: Callable[[], bool] = lambda: True,
    check: Callable[[Sequence[int], int | None], bool | None] | None = None,
) -> list[int]:
    """Drop members that are not needed for the conflict with `fixed`, trying the last first.

    Each try gets `budget` CDCL conflicts. With no budget and no early end the result is minimal.
    `check` stands in for the oracle's, for a client that adds clauses as it goes.
    """
    for smaller in shrinking(oracle, conflict, fixed, budget, go_on, check):
        conflict = smaller
    return list(conflict)


def shrinking(
    oracle: Oracle,
    conflict: Sequence[int],
    fixed: Sequence[int] = (),
    budget: int | None = None,
    go_on: Callable[[], bool] = lambda: True,
    check: Callable[[Sequence[int], int | None], bool | None] | None = None,
) -> Iterator[list[int]]:
    """The steps of `minimize`: the conflict, each smaller one, and the result."""
    needed: list[int] = []
    untried = list(conflict)
    yield list(conflict)
    while untried and go_on():
        member = untried.pop()
        if (check or oracle.check)((*fixed, *needed, *untried), budget) is False:
            smaller = set(oracle.conflict())
            needed = [other for other in needed if other in smaller]
            untried = [other for other in untried if other in smaller]
            yield needed + untried
        else:
            needed.append(member)
    yield needed + untried


def minimize_by_propagation(
    oracle: Oracle, conflict: Sequence[int], fixed: Sequence[int], go_on: Callable[[], bool]
) -> list[int]:
    """Like `minimize`, but a member stays unless unit propagation refutes the others.

    That spares the oracle a whole model for each member that is needed.
    """
    needed: list[int] = []
    untried = list(conflict)
    while untried and go_on():
        member = untried.pop()
        if oracle.implied((*fixed, *needed, *untried)) is not None:
            needed.append(member)
    return needed + untried
