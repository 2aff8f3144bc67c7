"""Averaging a likelihood over unknown chances, each uniform from 0 to 1.

The best-fitting chance would not do: at 1, an intermittent fault explains all that a persistent one
does. The average charges for the freedom. It is taken by Gauss-Legendre quadrature, on a box that
closes in on where the mass is.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ocsp.diagnosis.search.posterior.regions import Coefficients
from ocsp.diagnosis.search.posterior.states import Floats
from ocsp.model.tables import Ints
from ocsp.runtime.run import Run

MOST_CHANCES = 5

_NODES = (1, 64, 64, 24, 12, 8)  # on each axis, by the number of axes
_MOST_VALUES = 1 << 17  # at a time
_TAIL = 14  # nats below the peak, beyond which the box may be cut
_ZOOM = 0.7  # another round is worth it if a side shrinks to this

# In the units of `Run.spend`.
_PER_ROUND = 150_000
_PER_POINT = 8


class Fit(NamedTuple):
    """How well some faults explain the observations.

    Attributes:
        misses: How many of them they cannot explain at all.
        log_likelihood: That of the others.
        chances: The posterior mean of each unknown chance.
    """

    misses: int
    log_likelihood: float
    chances: tuple[float, ...] = ()


class Quadrature:
    """Remembers its integrals, since components in like positions give the same."""

    def __init__(self, counts: Ints, run: Run) -> None:
        self._counts, self._run = counts, run
        self._known: dict[tuple[tuple[int, ...], bytes, bytes], tuple[float, list[float]]] = {}

    def fit(self, coefficients: Coefficients) -> Fit:
        counts, axes = self._counts, coefficients.ndim - 1
        peaks = coefficients.reshape(len(counts), -1).max(axis=1)
        possible = peaks > -np.inf
        misses = int(counts[~possible].sum())
        ceiling = float(counts[possible] @ peaks[possible])
        if misses or not axes:
            return Fit(misses, ceiling)
        self._run.spend(_PER_ROUND)
        scaled = np.exp(coefficients.reshape(len(counts), -1) - peaks[:, None])
        rows, kinds = np.unique(scaled, axis=0, return_inverse=True)
        counts, rows = np.bincount(kinds.ravel(), counts).astype(int), rows.reshape(-1, *[2] * axes)
        telling: list[int] = []  # the axes on which the observations depend
        for axis in reversed(range(axes)):
            low, high = rows.take(0, axis + 1), rows.take(1, axis + 1)
            if (np.abs(low - high) <= 1e-12 * low).all():
                rows = low
            else:
                telling.insert(0, axis)
        if (key := (rows.shape, rows.tobytes(), counts.tobytes())) not in self._known:
            self._known[key] = self._integral(rows, counts)
        log, means = self._known[key]
        chances = dict(zip(telling, means))
        return Fit(0, ceiling + log, tuple(chances.get(axis, 0.5) for axis in range(axes)))

    def _integral(self, rows: Floats, counts: Ints) -> tuple[float, list[float]]:
        axes = rows.ndim - 1
        exact = int(counts.sum()) // 2 + 2  # nodes, as the likelihood is a polynomial
        nodes, weights = _rule(min(exact, _NODES[axes]))
        box = [(0.0, 1.0)] * axes
        while True:
            points = [low + (high - low) * nodes for low, high in box]
            logs = self._on_grid(rows, counts, points)
            peak = float(logs.max())
            masses = np.exp(logs - peak)
            for _ in box:
                masses = np.moveaxis(masses, 0, -1) * weights
            others = [tuple(set(range(axes)) - {axis}) for axis in range(axes)]
            closer = []
            for (low, high), each, rest in zip(box, points, others):
                heavy, edges = np.flatnonzero(logs.max(rest) >= peak - _TAIL), [low, *each, high]
                closer.append((edges[heavy[0]], edges[heavy[-1] + 2]))
            shrinks = [(b - a) / (high - low) for (a, b), (low, high) in zip(closer, box)]
            if len(nodes) == exact or min(shrinks, default=1) > _ZOOM:
                total, volume = float(masses.sum()), math.prod(high - low for low, high in box)
                means = [
                    float(masses.sum(rest) @ each) / total for each, rest in zip(points, others)
                ]
                return peak + math.log(total * volume), means
            box = closer

    def _on_grid(self, rows: Floats, counts: Ints, points: Sequence[Floats]) -> Floats:
        """The log-likelihood at each combination of these chances."""
        logs = np.zeros(list(map(len, points)))
        step = _MOST_VALUES // logs.size
        for start in range(0, len(rows), step):
            values = rows[start : start + step]
            for each in points:
                values = np.tensordot(values, np.array([1 - each, each]), (1, 0))
            self._run.spend(_PER_ROUND + _PER_POINT * values.size)
            logs += np.tensordot(counts[start : start + step], np.log(values), 1)
        return logs


@lru_cache(maxsize=max(_NODES))
def _rule(count: int) -> tuple[Floats, Floats]:
    """Nodes and weights on the unit interval."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2
