"""Literals that keep an objective under a limit, for solution-improving SAT calls."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import accumulate

from ocsp.encodings.numbers import Numbers, Unary
from ocsp.encodings.objective import Weights

_PAIRS_PER_BIT = 7  # an adder has the clauses of so many pairs of a totalizer


def limiter(
    objective: Weights, ceiling: int, numbers: Numbers, pairs: int
) -> Callable[[int], int] | None:
    """Gives the literal "it weighs less than this", for any limit up to `ceiling`.

    It is a generalised totalizer if that takes no more than so many pairs of values, and else a
    network of adders. None, if that is too large as well.
    """
    terms = [(1, ladder) for ladder in _ladders(objective)]
    at_least: Callable[[int], int]
    if unary := numbers.unary_sum(terms, ceiling - objective.constant, pairs):
        at_least = unary.at_least
    elif _PAIRS_PER_BIT * sum(w.bit_count() for w in objective.weights.values()) <= pairs:
        at_least = partial(numbers.at_least, numbers.binary_sum(terms))
    else:
        return None
    return lambda limit: -at_least(limit - objective.constant)


def _ladders(objective: Weights) -> Iterator[Unary]:
    """Steps that imply each other are one number, which spares adding them up."""
    left = dict(objective.weights)
    for ladder in objective.ladders():
        if steps := [step for step in dict.fromkeys(ladder) if step in left]:
            yield Unary([0, *accumulate(map(left.pop, steps))], steps)
    yield from (Unary((0, weight), [step]) for step, weight in left.items())
