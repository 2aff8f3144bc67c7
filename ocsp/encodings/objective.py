"""The unary functions of an OCSP, restated as prices on literals."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from itertools import pairwise

from ocsp.encodings.cnf import FALSE, TRUE, Cnf
from ocsp.model.tables import Ints
from ocsp.model.valuations import Cost, Scale, Valuation
from ocsp.runtime.bounds import Weight


class Objective(ABC):
    """An assignment weighs `constant`, plus the `weights` of its true literals.

    Decision variables come as *ladders*: finite costs from best to worst, and for each cost after
    the first a *step*, the literal that says "at least this much is paid".
    """

    def __init__(self, scale: Scale, constant: Weight) -> None:
        self.scale, self.constant = scale, constant
        self.weights: dict[int, Weight] = {}

    @abstractmethod
    def add_ladders(self, levels: Sequence[Cost], steps: Ints) -> None:
        """Add a ladder with these costs for each row of steps."""

    @abstractmethod
    def add_steps(self, steps: Sequence[int], cost: Cost) -> None:
        """Add, for each step, the ladder from bottom to `cost`."""


class Weights(Objective):
    """For additive structures: weights are positive integers, and no variable occurs twice."""

    def __init__(self, scale: Scale) -> None:
        super().__init__(scale, 0)

    def add_ladders(self, levels: Sequence[Cost], steps: Ints) -> None:
        heights = list(map(self.scale.weight, levels))
        self.constant += heights[0] * len(steps)
        for rung, (below, height) in zip(steps.T.tolist(), pairwise(heights)):
            self._add_all(rung, height - below)

    def add_steps(self, steps: Sequence[int], cost: Cost) -> None:
        self._add_all(steps, self.scale.weight(cost))

    def _add_all(self, steps: Sequence[int], weight: int) -> None:
        weights = self.weights
        for step in steps:
            if step in weights or -step in weights or weight <= 0 or step in (TRUE, FALSE):
                self.add(step, weight)
            else:
                weights[step] = weight

    def add(self, literal: int, weight: int) -> None:
        if literal in (TRUE, FALSE):
            self.constant += weight * (literal == TRUE)
            return
        if_false = self.weights.pop(-literal, 0)
        if_true = self.weights.pop(literal, 0) + weight
        self.constant += min(if_true, if_false)
        if if_true != if_false:
            self.weights[literal if if_true > if_false else -literal] = abs(if_true - if_false)


class Prices(Objective):
    """For any other structure: weights are `Rank`s."""

    def __init__(self, scale: Scale, cnf: Cnf, valuation: Valuation) -> None:
        super().__init__(scale, scale.weight(valuation.bottom))
        self.cnf, self.valuation = cnf, valuation

    def add_ladders(self, levels: Sequence[Cost], steps: Ints) -> None:
        for ladder in steps.tolist():
            self._add_ladder(levels, ladder)

    def _add_ladder(self, levels: Sequence[Cost], steps: Sequence[int]) -> None:
        # Without differences, the highest true step alone must carry its level's whole cost.
        for level, (step, above) in zip(levels, pairwise((TRUE, *steps, FALSE))):
            if above == FALSE:
                self.add_steps([step], level)
            elif level != self.valuation.bottom:
                highest = self.cnf.new()
                self.cnf.definitions.add((-step, above, highest))
                self.add_steps([highest], level)

    def add_steps(self, steps: Sequence[int], cost: Cost) -> None:
        if cost == self.valuation.bottom:
            return
        weight = self.scale.weight(cost)
        for step in steps:
            if step == TRUE:
                self.constant += weight
            elif step != FALSE:
                self.weights[step] = weight + self.weights.get(step, 0)
