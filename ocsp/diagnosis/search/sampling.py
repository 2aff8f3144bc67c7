"""Estimates for ties that are too many to list, by Knuth's (1975) random walks down a tree.

The tree is that of hitting sets: a node has a child for each fault of a conflict. A walk takes one
child at each node, and the diagnosis where it ends stands for the product of their numbers. Sums
over such diagnoses are right on average, which those over the first few of a list are not.
"""

import random
from collections.abc import Callable, Generator, Iterator, Sequence
from itertools import compress
from typing import TypeAlias

import numpy as np

from ocsp.diagnosis.model.description import Faults
from ocsp.diagnosis.search.evidence import (
    CandidateGenerator,
    Evidence,
    Explanation,
    candidate_generator,
)
from ocsp.diagnosis.search.optima import attainable, narrow
from ocsp.diagnosis.search.ranking import Ranking, exclusion, shrink
from ocsp.runtime.run import Run

Draw: TypeAlias = list[tuple[Faults, float]]
"""The diagnoses on one walk, and how many each stands for."""

_ENOUGH = 4  # children to find, before their number is estimated from the tries that it took


def draws(
    evidence: Evidence,
    ranking: Ranking,
    found: Sequence[Faults],
    minimal: bool,
    run: Run,
    check: Callable[[Explanation], object],
) -> Generator[Draw, None, None]:
    """Endless walks among the diagnoses that tie with the last one found, and are not found yet.

    There are none if no such diagnosis can exist, or if some that are not minimal are lighter.
    """
    weight, rng = ranking.weight(found[-1]), random.Random(0)
    with candidate_generator(evidence, run) as tied, candidate_generator(evidence, run) as judge:
        tied.oracle.cnf.exclusions.extend([exclusion(tied, faults, minimal) for faults in found])
        optimum = narrow(tied, ranking.objective(tied, set()), weight)
        if not optimum or ranking.weight(optimum[0].faults) < weight:
            return
        literals = np.array([n for modes in tied.encoding.mode_literals for n in modes[1:]])
        is_possible = attainable(tied.oracle, literals, optimum[1])
        tied.oracle.cnf.derived.extend([(-n,) for n in literals[~is_possible].tolist()])
        possible = list(compress(literals.tolist(), is_possible))
        while True:
            draw = []
            for member, count in _walk(tied, possible, rng):
                faults = member.faults
                if ranking.is_positive or not minimal or shrink(judge, member).faults == faults:
                    check(member)
                    draw.append((faults, count))
                if ranking.is_positive or minimal:  # nothing with more faults is a member
                    break
            run.stats["samples"] += 1
            yield draw


def _walk(
    tied: CandidateGenerator, undecided: Sequence[int], rng: random.Random
) -> Iterator[tuple[Explanation, float]]:
    """`undecided` has the literals of all faults that can occur."""
    decided: list[int] = []
    count = 1.0
    while True:
        conflict = list(undecided)
        if member := tied.diagnosis([*decided, *(-literal for literal in undecided)]):
            yield member, count
        else:
            needed = set(tied.oracle.conflict())
            conflict = [literal for literal in undecided if -literal in needed]
        child, children = _choose(tied, decided, conflict, rng)
        if not child:
            return
        decided += child
        count *= children
        settled = set(map(abs, child))
        undecided = [literal for literal in undecided if abs(literal) not in settled]


def _choose(
    tied: CandidateGenerator, decided: Sequence[int], conflict: Sequence[int], rng: random.Random
) -> tuple[list[int], float]:
    """A random child that is consistent, and an unbiased estimate of how many are.

    A child has one fault of the conflict and none of those before it, so no two overlap.
    """
    consistent = []
    for tries, place in enumerate(rng.sample(range(len(conflict)), len(conflict))):
        child = [conflict[place], *(-literal for literal in conflict[:place])]
        if tied.oracle.check([*decided, *child]):
            consistent.append(child)
            if len(consistent) == _ENOUGH:  # Haldane's inverse sampling
                return consistent[0], len(conflict) * (_ENOUGH - 1) / tries
    return consistent[0] if consistent else [], len(consistent)
