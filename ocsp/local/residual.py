"""What is left of a formula when most of it is fixed, solved by conflict-directed A*."""

import math
from typing import NamedTuple

import numpy as np

from ocsp.astar.search import ConflictDirectedSearch
from ocsp.encodings.cnf import TRUE, Cnf
from ocsp.encodings.objective import Weights
from ocsp.model.tables import Ints
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.run import Run
from ocsp.runtime.settings import Settings
from ocsp.sat.oracle import Model, Oracle

_WORK_PER_LITERAL = 12
_MOST_PROBES = 2000


class Outcome(NamedTuple):
    model: Model | None
    """The best that was found, if it is under the ceiling."""
    is_exhausted: bool


class Residuals:
    """Each residual gets a solver of its own, whose calls then cost little whatever the whole."""

    def __init__(self, clauses: tuple[Ints, Ints], top: int, objective: Weights) -> None:
        literals, self._ends = clauses
        self._variables, self._signs = np.abs(literals), literals > 0
        self._lengths = np.diff(self._ends, prepend=0)
        self._top, self._objective = top, objective
        self._priced = np.fromiter(objective.weights, np.int64, len(objective.weights))
        self._weights = list(objective.weights.values())

    def solve(
        self, model: Model, fixed: Ints, ceiling: int, settings: Settings, run: Run, work: int
    ) -> Outcome:
        """Minimize over the variables that are not `fixed` to their truth in `model`."""
        run.spend(_WORK_PER_LITERAL * len(self._variables))
        is_fixed = np.zeros(self._top + 1, dtype=bool)
        is_fixed[fixed] = is_fixed[TRUE] = True
        cnf, free = Cnf(), np.flatnonzero(~is_fixed)[1:]
        renamed = np.zeros(self._top + 1, dtype=np.int64)
        renamed[free] = cnf.fresh_array(len(free))
        is_set = is_fixed[self._variables]
        is_true = is_set & (model[self._variables] == self._signs)
        is_open = self._per_clause(is_true) == 0
        is_kept = np.repeat(is_open, self._lengths) & ~is_set
        literals = np.where(self._signs[is_kept], 1, -1) * renamed[self._variables[is_kept]]
        cnf.constraints.add_block(literals, np.cumsum(self._per_clause(is_kept)[is_open]))
        objective = self._priced_within(model, is_fixed, renamed)

        bounds = Bounds(ceiling)
        with run.limited(math.inf) as limited, Oracle(cnf, limited, settings.sat_solver) as oracle:
            limited.stats = type(run.stats)()
            oracle.prefer(np.where(model[free], renamed[free], -renamed[free]).tolist())
            limited.budget = work + 2 * limited.work  # to be worth the loading
            probes = [-literal for literal in objective.weights][:_MOST_PROBES]
            ConflictDirectedSearch(oracle, objective, settings, probes=probes).best(bounds)
        if bounds.best is None:
            return Outcome(None, bounds.closed)
        better = model.copy()
        better[free] = bounds.best[renamed[free]]
        return Outcome(better, bounds.closed)

    def _per_clause(self, flags: Model) -> Ints:
        so_far = np.concatenate(([0], np.cumsum(flags, dtype=np.int32)))
        return np.diff(so_far[self._ends], prepend=0)

    def _priced_within(self, model: Model, is_fixed: Model, renamed: Ints) -> Weights:
        variables, signs = np.abs(self._priced), np.sign(self._priced)
        is_set = is_fixed[variables]
        paid = np.flatnonzero(is_set & (model[variables] == (signs > 0))).tolist()
        objective, weight = Weights(self._objective.scale), self._weights.__getitem__
        objective.constant = self._objective.constant + sum(map(weight, paid))
        literals = (signs * renamed[variables])[~is_set].tolist()
        objective.weights = dict(zip(literals, map(weight, np.flatnonzero(~is_set).tolist())))
        return objective
