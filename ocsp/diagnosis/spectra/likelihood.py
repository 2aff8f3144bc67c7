"""Barinel's likelihood of the verdicts, given that some components are faulty.

A faulty component lets a test that runs it pass with the chance h, its *goodness*, which is
estimated by maximum likelihood. In terms of x = -ln h the negative log-likelihood is convex:

    sum over components of passes * x  -  sum over failed tests of ln(1 - exp(-sum of their x))
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Bools: TypeAlias = NDArray[np.bool_]

_TOLERANCE = 1e-13


def surprise(passes: Floats) -> Floats:
    """The negative log-likelihood of one failure and so many passes, for one component."""
    return (1 + passes) * np.log1p(passes) - passes * np.log(np.where(passes > 0, passes, 1))


def fit(covers: Bools, repeats: Floats, passes: Floats) -> tuple[float, Floats]:
    """The least negative log-likelihood, and the goodness that reaches it.

    Args:
        covers: For each component, the failed tests that ran it. One of them ran no other.
        repeats: How many failed tests each column stands for.
        passes: For each component, how many passed tests ran it.
    """
    # A component that never passed has goodness 0, and explains its tests at no cost.
    is_open, left = passes > 0, ~covers[passes == 0].any(axis=0)
    goodness = np.zeros(len(passes))
    if not is_open.any():
        return 0.0, goodness
    matrix, repeats, passes = covers[is_open][:, left].astype(float), repeats[left], passes[is_open]

    def cost(x: Floats) -> float:
        return float(passes @ x - repeats @ np.log(-np.expm1(-(x @ matrix))))

    # Share each failure among its components, which is exact if none is shared. Then Newton.
    x = np.log1p(matrix @ (repeats / matrix.sum(axis=0)) / passes)
    value = cost(x)
    while True:
        odds = np.exp(-(total := x @ matrix)) / -np.expm1(-total)
        gradient = passes - matrix @ (repeats * odds)
        step = np.linalg.solve((matrix * (repeats * odds * (1 + odds))) @ matrix.T, gradient)
        while gradient @ step > _TOLERANCE * (1 + value):
            if (step < x).all() and (lower := cost(x - step)) < value:
                x, value = x - step, lower
                break
            step /= 2
        else:
            goodness[is_open] = np.exp(-x)
            return value, goodness
