"""A quick estimate of a circuit's ties: those that come from one diagnosis by moving its faults.

One pass of simulation finds the *substitutes* of each fault, which can take its place while the
others stay. A second pass tries combinations of them. Ties that need two faults to move at once,
or other values on unread inputs, are missed, so the count tends to be low.
"""

import math
import random
from collections.abc import Iterator, Sequence
from itertools import cycle, islice, product

from ocsp.diagnosis.model.description import Fault, Faults, Observation
from ocsp.diagnosis.model.logic import Logic
from ocsp.diagnosis.search.ranking import Ranking

_TRIES = 48  # combinations, unless a fault has more substitutes
_MOST_BITS = 1 << 30  # in all the signals of a pass


def swapped_ties(
    logic: Logic, observation: Observation, ranking: Ranking, faults: Faults
) -> dict[Faults, float]:
    """Consistent sets of faults as heavy as this one, and how many each stands for.

    The observation must have all inputs. There are none if the circuit is too large for this.
    """
    substitutes = _substitutes(logic, observation, ranking, faults)
    if not substitutes or not all(substitutes):
        return {}
    tries = [tuple(sorted(each)) for each in _combinations(substitutes)]
    share = min(math.prod(map(len, substitutes)), 10**200) / len(tries)  # it must fit a float
    fitting = logic.fitting(observation, tries)
    ties: dict[Faults, float] = {}
    for lane, tried in enumerate(tries):
        if fitting >> lane & 1 and len(dict(tried)) == len(tried):
            ties[tried] = ties.get(tried, 0) + share if share > 1 else 1
    return ties


def _substitutes(
    logic: Logic, observation: Observation, ranking: Ranking, faults: Faults
) -> list[list[Fault]]:
    """For each fault, itself and the others of its weight that can take its place."""
    weights, blamed = ranking.weights, dict(faults)
    wanted = {weights[gate][mode] for gate, mode in faults}
    candidates = [
        (gate, mode)
        for gate, modes in enumerate(weights)
        for mode in range(1, len(modes))
        if modes[mode] in wanted and gate not in blamed
    ]
    if len(weights) * len(candidates) * len(faults) > _MOST_BITS:
        return []
    _, _, swaps = logic.swaps(observation, faults, candidates)
    substitutes = [[fault] for fault in faults]
    for place, (gate, mode) in swaps:
        if weights[gate][mode] == ranking.weight(faults[place : place + 1]):
            substitutes[place].append((gate, mode))
    return substitutes


def _combinations(choices: Sequence[Sequence[Fault]]) -> Iterator[Sequence[Fault]]:
    """All if they are few, or else a Latin hypercube sample, which uses each choice evenly."""
    count, rng = max(_TRIES, *map(len, choices)), random.Random(0)
    if math.prod(map(len, choices)) <= count:
        return product(*choices)
    columns = [list(islice(cycle(each), count)) for each in choices]
    return zip(*(rng.sample(column, count) for column in columns))
