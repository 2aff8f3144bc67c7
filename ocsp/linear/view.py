"""The shared bounds, in the objective and the columns of a program."""

import math

import numpy as np

from ocsp.encodings.rows.program import Floats, Program
from ocsp.model.tables import Ints
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem

_WORK_PER_ENTRY = 300  # of the checker


class ProgramView:
    def __init__(self, scaled: ScaledProblem, program: Program, bounds: Bounds, run: Run) -> None:
        self._scaled, self._program, self.bounds, self._run = scaled, program, bounds, run
        reach = program.costs * program.box.upper
        self.lowest: int = np.minimum(reach, 0).sum()
        """The objective that the limits of the columns alone allow."""
        self._highest: int = np.maximum(reach, 0).sum()
        self.estimate = self.lowest
        """The best bound that this engine has found, proven or not."""

    @property
    def most(self) -> int:
        """The greatest objective that is still of interest."""
        ceiling = self.bounds.ceiling
        if ceiling == math.inf:
            return self._highest
        return min(self._highest, self._program.objective_under(ceiling))

    def raise_floor(self, objective: int, by: str) -> None:
        """No point of interest has a lower objective."""
        self.note_estimate(objective)
        is_none_left = objective > self.most
        self.bounds.raise_floor(math.inf if is_none_left else self._program.weight(objective), by)

    def note_estimate(self, objective: int) -> None:
        self.estimate = max(self.estimate, objective)

    def offer_rounded(self, point: Floats, by: str) -> None:
        """Offer the nearest integer point, if it looks like a solution."""
        rounded = np.rint(point).astype(np.int64)
        if self._program.rows.hold_at(rounded) and self._program.objective(rounded) <= self.most:
            self.offer(rounded, by)

    def offer(self, point: Ints, by: str) -> Ints:
        """Offer what a point spells, if the checker finds it a solution, at the weight it finds."""
        values = self._program.values(point)
        is_in_range = (values >= 0) & (values < self._scaled.problem.store.sizes)
        if is_in_range.all() and (checked := self._scaled.weighed(values.tolist())):
            self.bounds.offer(checked.weight, values, by)
        self._run.spend(_WORK_PER_ENTRY * len(self._program.rows.columns))
        return values
