"""Better solutions from the SAT solver, starting from the incumbent.

It has several moves, and gives its work to those that have lately paid: large neighbourhood
search (Shaw, 1998) of each kind, and asking the oracle for anything better with the incumbent's
phases (solution-improving search, which alone among them can prove).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import compress

import numpy as np

from ocsp.astar.formula import Formula
from ocsp.astar.reencoding import search_tightened
from ocsp.encodings.limiting import limiter
from ocsp.encodings.numbers import Numbers
from ocsp.encodings.objective import Weights
from ocsp.local.neighbourhoods import Neighbourhood, Neighbourhoods
from ocsp.local.residual import Residuals
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.engine import Engine
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem
from ocsp.sat.oracle import Model

_FIRST_WORK = 15_000_000  # of a move. It grows while no move pays.
_GROWTH = 1.02
_FIRST_SHARE = 0.15
_CONFLICTS = 1000  # between looks at the bounds
_WORK_PER_PAIR = 6000  # a limit on the objective may take about half the work done so far
_FREE_PAIRS = 30_000
_WORK_PER_VARIABLE = 150  # of reading a model, or setting phases
_ACTIVITY = 100
_REWARD = 0.35  # the share of its work that a move is charged if it paid


class Improving(Engine):
    name = "lns"
    technique = "neighbourhood_search"
    proves = False
    delay = 250_000_000

    @classmethod
    def takes(cls, scaled: ScaledProblem) -> bool:
        return scaled.is_additive

    def search(self, bounds: Bounds, run: Run) -> None:
        rng = np.random.default_rng(self.settings.seed)

        def improve(formula: Formula) -> None:
            _Improver(self.scaled, formula, bounds, rng).run()

        search_tightened(improve, self.scaled, self.settings, bounds, run, keeps_incumbent=True)


@dataclass
class _Move:
    make: Callable[["_Move"], None]
    share: float = _FIRST_SHARE
    """Of the incumbent that it frees. It adapts, so that about half the searches are finished."""
    charged: float = 0
    tries: int = 0


class _Improver:
    def __init__(
        self, scaled: ScaledProblem, formula: Formula, bounds: Bounds, rng: np.random.Generator
    ) -> None:
        assert isinstance(formula.objective, Weights), "the costs add up"
        self._formula, self._bounds, self._rng = formula, bounds, rng
        self._oracle, self._run = formula.oracle, formula.oracle.run
        self._objective, self._codebook = formula.objective, formula.encoding.codebook
        cnf, weights = self._oracle.cnf, self._objective.weights
        clauses, self._top = cnf.drain_flat(), cnf.top
        cnf.constraints.add_block(*clauses)
        self._residuals = Residuals(clauses, self._top, self._objective)
        self._priced = np.fromiter(weights, np.int64, len(weights))
        heaviest = max(weights.values(), default=1)
        self._importance = np.array([_ACTIVITY * weight / heaviest for weight in weights.values()])
        self._model: Model | None = None
        self._weight: float = math.inf
        self._work = float(_FIRST_WORK)
        self._under: Callable[[int], int] | None = None
        self._limiter_due = 0
        kinds = Neighbourhoods(scaled.problem, formula.encoding, rng).all()
        self._moves = [_Move(partial(self._neighbourhood, kind)) for kind in kinds]
        self._moves += [
            _Move(partial(self._descend, False)),
            _Move(partial(self._descend, True)),
            _Move(self._anything_better),
        ]

    def run(self) -> None:
        while not self._bounds.closed:
            is_behind = self._bounds.best is not None and self._bounds.ceiling < self._weight
            if self._model is None or is_behind:
                self._catch_up()
                continue
            move = min(self._moves, key=lambda move: move.charged)
            start, weight = self._run.work, self._weight
            move.make(move)
            has_paid = self._weight < weight
            move.charged += max(self._run.work - start, self._work / 4) * (
                _REWARD if has_paid else 1
            )
            self._work = max(_FIRST_WORK, self._work * (0.9 if has_paid else _GROWTH))

    def _catch_up(self) -> None:
        """Take up another engine's solution or, while there is none, look for any."""
        _, ceiling, values = self._bounds.snapshot()
        self._oracle.prefer((-self._priced).tolist())
        if values is not None:
            if self._oracle.check(self._codebook.literals_of(values).tolist()):
                self._adopt(self._oracle.model())
            self._weight = min(self._weight, ceiling)
            if self._model is not None:
                return
        self._focus()
        verdict = self._oracle.check((), _CONFLICTS) or self._oracle.check((), 5 * _CONFLICTS)
        if verdict:
            self._adopt(self._oracle.model())
        elif verdict is False:
            self._bounds.raise_floor(math.inf, "lns")

    def _weigh(self, model: Model) -> int:
        self._run.spend(_WORK_PER_VARIABLE * len(model))
        paid = (model[np.abs(self._priced)] == (self._priced > 0)).tolist()
        return int(self._objective.constant + sum(compress(self._objective.weights.values(), paid)))

    def _adopt(self, model: Model) -> None:
        """An equal solution is taken too, which lets the search drift along a plateau."""
        if (weight := self._weigh(model)) <= self._weight or self._model is None:
            self._model, self._weight = model[: self._top + 1], weight
            if weight < self._bounds.ceiling:
                self._bounds.offer(weight, self._codebook.decode(model), "lns")

    def _prefer_incumbent(self) -> None:
        """Its values, except that nothing is paid for."""
        assert self._model is not None
        phases = np.where(self._model, 1, -1) * np.arange(len(self._model))
        phases[np.abs(self._priced)] = -self._priced
        self._oracle.prefer(phases[1:].tolist())
        self._run.spend(_WORK_PER_VARIABLE * len(phases))

    def _focus(self) -> None:
        """Costs are decided first, so that those are paid which the others force."""
        activities = self._importance * (1 + self._rng.random(len(self._priced)))
        self._oracle.focus(dict(zip(np.abs(self._priced).tolist(), activities.tolist())))
        self._run.spend(_WORK_PER_VARIABLE * len(activities))

    def _neighbourhood(self, kind: Neighbourhood, move: _Move) -> None:
        assert self._model is not None
        self._run.stats["neighbourhood_search"] += 1
        fixed = kind(self._model, move.share).tolist()
        implied = self._oracle.implied(fixed) or fixed
        self._run.spend(_WORK_PER_VARIABLE * len(implied))
        variables = np.abs(np.array(implied, dtype=np.int64))
        better, is_exhausted = self._residuals.solve(
            self._model,
            variables[variables <= self._top],
            int(self._weight) + 1,
            self._formula.settings,
            self._run,
            int(self._work),
        )
        if better is not None:
            self._adopt(better)
        move.tries += 1
        factor = 1 + 0.1 + 0.6 / math.sqrt(move.tries)
        move.share = min(move.share * factor, 1) if is_exhausted else move.share / factor

    def _descend(self, is_greedy: bool, move: _Move) -> None:
        """Polosat (Nadel, 2020): ask for a solution near the incumbent without one of its costs."""
        assert self._model is not None
        end = self._run.work + self._work
        while self._run.work < end:
            paid = self._priced[self._model[np.abs(self._priced)] == (self._priced > 0)]
            if not len(paid):
                return
            self._prefer_incumbent()
            if is_greedy:
                self._focus()
            if self._oracle.check([-int(self._rng.choice(paid))], _CONFLICTS):
                self._adopt(self._oracle.model())

    def _anything_better(self, move: _Move) -> None:
        run, ceiling = self._run, self._bounds.ceiling
        if self._under is None and run.work >= self._limiter_due:
            pairs = _FREE_PAIRS + run.work // _WORK_PER_PAIR
            self._under = limiter(self._objective, ceiling, Numbers(self._oracle.cnf, run), pairs)
            self._limiter_due = 2 * run.work
        if self._under is None:
            move.charged += self._work
            return
        self._prefer_incumbent()
        end = run.work + 2 * self._work
        verdict = None
        while verdict is None and run.work < end:
            verdict = self._oracle.check([self._under(ceiling)], _CONFLICTS)
        if verdict:
            self._adopt(self._oracle.model())
        elif verdict is False:
            self._bounds.raise_floor(ceiling, "lns")
