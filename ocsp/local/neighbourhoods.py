"""Ways to choose what stays as it is in the incumbent. Each gives the literals to fix."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ocsp.encodings.encoder import Encoding
from ocsp.model.expressions import NotPositive
from ocsp.model.problem import Problem
from ocsp.model.tables import Ints
from ocsp.sat.oracle import Model

Neighbourhood = Callable[[Model, float], Ints]
"""Takes the incumbent, and about what share of it is to be free."""

_FEW_NEIGHBOURS = 30  # of a wide constraint, only so many join a region at a time


class Neighbourhoods:
    def __init__(self, problem: Problem, encoding: Encoding, rng: np.random.Generator) -> None:
        self._problem, self._encoding, self._rng = problem, encoding, rng
        self._count = len(problem.variables)
        self._booleans, self._owners = encoding.codebook.owners()
        weights = encoding.objective.weights
        self._priced = np.fromiter(weights, np.int64, len(weights))

    def all(self) -> list[Neighbourhood]:
        kinds: list[Neighbourhood] = [self.scattered, self.connected, self.unpaid]
        kinds += [self.alike] * (max(self._problem.store.sizes, default=0) > 2)
        return kinds + [self.ordered] * bool(self._inequalities)

    def scattered(self, model: Model, share: float) -> Ints:
        """Variables at random."""
        return self._values(model, self._rng.random(self._count) < share)

    def connected(self, model: Model, share: float) -> Ints:
        """Variables that share constraints."""
        return self._values(model, self._region(share))

    def alike(self, model: Model, share: float) -> Ints:
        """The variables that have some few values, such as the items of some bins."""
        values = self._encoding.codebook.decode(model)
        _, groups = np.unique(values, return_inverse=True)
        order = np.argsort(self._rng.random(groups.max() + 1)[groups], kind="stable")
        return self._values(model, self._first(order, share))

    def unpaid(self, model: Model, share: float) -> Ints:
        """No variable is fixed, but most of the costs that are not paid stay so."""
        kept: Ints = self._priced[model[np.abs(self._priced)] != (self._priced > 0)]
        return -np.compress(self._rng.random(len(kept)) >= share, kept)

    def ordered(self, model: Model, share: float) -> Ints:
        """No variable is fixed, but inequalities that hold go on to: the order of a schedule.

        Those are free that have a variable from a random set, or from a window of values.
        """
        is_free = self._rng.random(self._count) < share
        if self._rng.random() < 0.5:
            variables, values = self._problem.variables, self._encoding.codebook.decode(model)
            labels = [(v.integers or [0] * (n + 1))[n] for v, n in zip(variables, values.tolist())]
            centre = labels[self._rng.integers(self._count)]
            by_distance = sorted(range(self._count), key=lambda i: abs(labels[i] - centre))
            is_free = self._first(np.array(by_distance), share)
        free = set(np.flatnonzero(is_free).tolist())
        held = (n for n, scope in self._inequalities if model[n] and free.isdisjoint(scope))
        return np.fromiter(held, np.int64)

    @cached_property
    def _inequalities(self) -> list[tuple[int, list[int]]]:
        """The literal of each that is not simply required, with its variables."""
        return [
            (literal, [variable.index for variable in relation.scope])
            for relation, literal in self._encoding.relation_literals.items()
            if isinstance(relation, NotPositive)
        ]

    def _values(self, model: Model, is_free: Model) -> Ints:
        fixed = self._booleans[~is_free[self._owners]]
        return np.where(model[fixed], fixed, -fixed)

    def _first(self, order: Ints, share: float) -> Model:
        is_first = np.zeros(self._count, dtype=bool)
        is_first[order[: max(2, round(share * self._count))]] = True
        return is_first

    def _region(self, share: float) -> Model:
        """Breadth first from random variables, through the constraints."""
        members, ends, constraints, cuts = self._incidence
        rng, wanted = self._rng, max(2, round(share * self._count))
        is_in = np.zeros(self._count, dtype=bool)
        frontier: Ints = np.zeros(0, dtype=np.int64)
        while wanted > 0 and not is_in.all():
            touched = _distinct(_some(constraints, cuts, frontier, rng))
            frontier = _distinct(_some(members, ends, touched, rng))
            frontier = rng.permutation(frontier[~is_in[frontier]])[:wanted]
            if not len(frontier):
                frontier = rng.choice(np.flatnonzero(~is_in), 1 + int(is_in.sum()) // 8)
            is_in[frontier] = True
            wanted -= len(frontier)
        return is_in

    @cached_property
    def _incidence(self) -> tuple[Ints, Ints, Ints, Ints]:
        """The variables of each constraint and the constraints of each variable, with cuts."""
        members, lengths = self._problem.store.flat_scopes()
        constraints = np.repeat(np.arange(len(lengths)), lengths)[
            np.argsort(members, kind="stable")
        ]
        degrees = np.bincount(members, minlength=self._count)
        return (
            members,
            np.append(0, np.cumsum(lengths)),
            constraints,
            np.append(0, np.cumsum(degrees)),
        )


def _distinct(numbers: Ints) -> Ints:
    return np.flatnonzero(np.bincount(numbers))


def _some(items: Ints, cuts: Ints, rows: Ints, rng: np.random.Generator) -> Ints:
    """The items of these rows; of a long one, a few from a random place on."""
    starts, lengths = cuts[rows], cuts[rows + 1] - cuts[rows]
    taken = np.minimum(lengths, _FEW_NEIGHBOURS)
    steps = np.arange(taken.sum()) - np.repeat(np.cumsum(taken) - taken, taken)
    steps += np.repeat(rng.integers(1 << 30, size=len(rows)), taken)
    found: Ints = items[np.repeat(starts, taken) + steps % np.repeat(lengths, taken)]
    return found
