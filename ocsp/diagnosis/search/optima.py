"""Narrowing an oracle to the mode assignments of least weight, and what these have in common."""

import math
from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ocsp.astar.subspace import Reformulation, root
from ocsp.diagnosis.search.evidence import CandidateGenerator, Explanation
from ocsp.encodings.objective import Weights
from ocsp.model.tables import Ints
from ocsp.sat.oracle import Model, Oracle

Flags: TypeAlias = NDArray[np.bool_]

_TRIM_BUDGET = 200  # CDCL conflicts


def narrow(
    generator: CandidateGenerator, objective: Weights, most: float = math.inf
) -> tuple[Explanation, Model] | None:
    """Exclude all but the lightest diagnoses and return one, or None if it weighs over `most`.

    This is OLL taken to its end, where the assumptions that are left describe all optima.
    """
    oracle = generator.oracle
    subspace = root(objective.constant, objective.weights)
    reformulation = Reformulation(oracle.cnf)
    subspace.descend(max(subspace.waiting.values(), default=0) // 2 + 1)
    while subspace.bound <= most:
        if not oracle.check(subspace.active):
            oracle.run.stats["conflicts"] += 1
            conflict = _trimmed(oracle, oracle.conflict())
            if not conflict:
                break
            reformulation.charge(subspace, conflict)
        elif subspace.uncounted:
            while subspace.uncounted:
                reformulation.count(subspace, *subspace.uncounted.pop())
        elif subspace.waiting:
            subspace.descend(max(subspace.waiting.values()) // 2 + 1)
        elif found := generator.accepted(model := oracle.model()):
            oracle.cnf.exclusions.extend([(assumption,) for assumption in subspace.active])
            return found, model
    return None


def _trimmed(oracle: Oracle, conflict: list[int]) -> list[int]:
    """Refute the conflict again, in the reverse order, for as long as that makes it smaller.

    Minimizing it would cost a model of the whole system for each member that is needed.
    """
    while len(conflict) > 2 and oracle.check(conflict[::-1], _TRIM_BUDGET) is False:
        if len(smaller := oracle.conflict()) == len(conflict):
            break
        conflict = smaller
    return conflict


def attainable(
    oracle: Oracle,
    literals: Ints,
    model: Model,
    truths: Callable[[Model], Flags] | None = None,
    assumed: Sequence[int] = (),
) -> Flags:
    """Which of the literals are true in some model under the assumptions, given one.

    `truths` reads them off a model. It may name more, which then count as attainable.
    """
    read = truths or (lambda model: model[np.abs(literals)] == (literals > 0))
    seen = read(model)
    while unseen := literals[~seen].tolist():
        something_new = oracle.cnf.new()
        oracle.cnf.definitions.add((-something_new, *unseen))
        oracle.prefer(unseen)
        if found := oracle.check([*assumed, something_new]):
            seen |= read(oracle.model())
        oracle.cnf.exclusions.add((-something_new,))
        if not found:
            break
    return seen
