"""Conflict-directed A* for valuation structures with a subtraction.

The queue holds subspaces that together contain every plateau still of interest. One step takes
the subspace with the least bound and asks the oracle about its most hopeful plateaus, those that
keep all assumptions. If they are inconsistent the oracle names a conflict, which raises the
bound. If one is consistent it is a solution, whose weight lowers the ceiling. The search ends
when the least bound meets the ceiling.

Up to the first answer the queue has a single entry: charging and counting a conflict in place
beats splitting on it, which fills the queue with symmetric ways to pay the same cost. So far it is
core-guided search by the OLL algorithm (Andres and others, 2012; Morgado and others, 2014).
"""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ocsp.astar.at_most_one import charge_at_most_ones
from ocsp.astar.backoff import Backoff
from ocsp.astar.candidates import Candidates
from ocsp.astar.lessons import Lessons
from ocsp.astar.minimization import Minimization
from ocsp.astar.queue import Queue
from ocsp.astar.sharing import Sharing
from ocsp.astar.splitting import Splitting
from ocsp.astar.subspace import Reformulation, Subspace, root
from ocsp.encodings.objective import Weights
from ocsp.runtime.bounds import Bounds, Weight
from ocsp.runtime.settings import Settings
from ocsp.sat.oracle import Model, Oracle

# A hard question is broken off now and then, to take in what other engines have found.
_FIRST_PATIENCE = 1000
_FIRST_ANSWER_BUDGET = 100
_SHALLOW = 2  # CDCL conflicts, up to which a refutation is mere propagation
_EXHAUSTION_BUDGET = 1000
_SHORT = 200_000_000  # work


class ConflictDirectedSearch:
    """Finds the lightest plateau, and again after each time that clauses are added.

    Hardening and sharing discard all but one optimum. Do without them to ask more than once.
    """

    def __init__(
        self,
        oracle: Oracle,
        objective: Weights,
        settings: Settings,
        decode: Callable[[Model], NDArray[Any]] = lambda model: model,
        probes: Callable[[], Iterable[int]] = tuple,
        fixed: Iterable[int] = (),
        sharing: Sharing | None = None,
        lessons: Lessons | None = None,
    ) -> None:
        """With `lessons` of the same oracle it starts from them, and adds its own."""
        self._sharing, self._lessons = sharing, lessons
        self._oracle, self._uses, self._decode = oracle, settings.uses, decode
        self._stats = oracle.run.stats
        self._reformulation = lessons.reformulation if lessons else Reformulation(oracle.cnf)
        self._constant = objective.constant
        literals = np.fromiter(objective.weights, np.int64, len(objective.weights))
        self._variables, self._signs = np.abs(literals), literals > 0
        self._weights = list(objective.weights.values())
        self._queue: Queue[Subspace] = Queue(settings.capacity)
        self._start: Subspace | None = root(objective.constant, objective.weights, fixed)
        self._probes = probes
        self._bounds = Bounds()
        self._candidates = Candidates(oracle, self._record)
        self._minimization = Minimization(oracle)
        self._splitting = Splitting(oracle, self._plateau)
        self._may_split = settings.uses("splitting") and len(set(self._weights)) > 1
        self._answers, self._has_charged = 0, False
        self._patience = _FIRST_PATIENCE
        self._hardened_at: Weight = math.inf
        self._hardens_from = oracle.run.work + _SHORT if lessons else 0
        self._exhausting = Backoff(patience=1)

    def best(self, bounds: Bounds) -> None:
        """Search until the bounds are closed."""
        self._bounds = bounds
        if self._start:
            self._begin(self._start)
            self._start = None
        while self._queue:
            bounds.raise_floor(self._queue.least)
            if bounds.closed:
                self._answers += 1
                return
            for subspace in self._step(self._queue.pop()):
                self._push(subspace)
        bounds.raise_floor(math.inf)

    def _push(self, subspace: Subspace) -> None:
        """The first entry is free: the cap is on what splitting adds."""
        self._queue.push(subspace.priority, subspace, subspace.size() if self._queue else 0)

    def _begin(self, subspace: Subspace) -> None:
        oracle = self._oracle
        self._bounds.raise_floor(subspace.bound)
        # Get an answer for an early stop. If the solver's greed makes that hard, have it pay.
        verdict = oracle.check(subspace.fixed, _FIRST_ANSWER_BUDGET)
        if verdict is None:
            oracle.prefer(-assumption for assumption in subspace.waiting)
            verdict = oracle.check(subspace.fixed, _FIRST_ANSWER_BUDGET)
        if verdict is False:
            return
        if verdict:
            self._record()
        self._find_rivals(subspace)
        for conflict in self._lessons.recall(subspace) if self._lessons else ():
            self._announce(conflict)
        self._descend(subspace, subspace.waiting.values())
        self._push(subspace)

    def _find_rivals(self, subspace: Subspace) -> None:
        if not self._uses("at_most_one") or self._bounds.closed:
            return
        probes = filter(subspace.weight, self._probes())
        if not self._lessons:
            charge_at_most_ones(self._oracle, subspace, probes, self._reformulation)
        elif self._start:  # it hardens by fixing, which probes do not see
            self._lessons.charge_rivals(subspace, probes)

    def _step(self, subspace: Subspace) -> list[Subspace]:
        """Ask the oracle once, and return what takes the subspace's place."""
        if self._sharing:
            self._sharing.trade()
        if self._may_harden() and self._bounds.ceiling < self._hardened_at:
            self._harden(subspace)  # another engine has lowered the ceiling
        if self._is_cheaper_to_split(subspace):
            return self._splitting(subspace, self._queue.least if self._queue else None)
        before = self._oracle.conflicts
        verdict = self._oracle.check((*subspace.fixed, *subspace.active), self._patience)
        is_shallow = self._oracle.conflicts - before <= _SHALLOW
        if verdict is None:
            self._patience += self._patience // 2
            return [subspace]
        if verdict:
            self._consistent(subspace)
            if self._answers and not (subspace.active or subspace.waiting):
                self._splitting.note_answer()
            return [subspace]
        self._stats["conflicts"] += 1
        conflict = [a for a in self._oracle.conflict() if a in subspace.active]
        if self._uses("candidates"):
            conflict = self._candidates(subspace, conflict)
        if self._uses("minimization") and not self._settles(subspace, conflict):
            conflict = self._minimization(subspace, conflict, is_shallow)
        if not conflict:
            return []
        self._charge(subspace, conflict)
        if self._answers:
            self._splitting.note_conflict()
        return [subspace]

    def _is_cheaper_to_split(self, subspace: Subspace) -> bool:
        return (
            self._may_split
            and self._answers > 0
            and bool(subspace.active or subspace.waiting)
            and self._splitting.due()
            and self._queue.fits(4 * subspace.size() + 80 * len(self._weights))
        )

    def _settles(self, subspace: Subspace, conflict: Sequence[int]) -> bool:
        """Whether giving up any of these members takes the subspace to the ceiling."""
        least = min(map(subspace.weight, conflict), default=None)
        return least is None or subspace.bound + least >= self._bounds.ceiling

    def _record(self) -> tuple[Model, int]:
        """Offer the plateau that the oracle just found consistent. Returns it with its weight."""
        self._stats["plateaus"] += 1
        model = self._oracle.model()
        paid = (model[self._variables] == self._signs).tolist()
        weight = self._constant + sum(compress(self._weights, paid))
        if weight < self._bounds.ceiling:
            self._bounds.offer(weight, self._decode(model))
        return model, weight

    def _plateau(self) -> Subspace:
        """Record that plateau, and make it a subspace of its own."""
        model, weight = self._record()
        literals = np.where(model[self._variables], self._variables, -self._variables)
        return Subspace(weight, {}, fixed=literals.tolist())

    def _consistent(self, subspace: Subspace) -> None:
        """The assumptions so far can all hold, so make more."""
        model, _ = self._record()
        if self._bounds.ceiling <= subspace.priority:
            return
        if subspace.uncounted:
            self._count(subspace)
        else:
            truth = model.tolist()
            broken = [w for a, w in subspace.waiting.items() if truth[abs(a)] != (a > 0)]
            self._descend(subspace, broken)
        if self._may_harden():
            self._harden(subspace)

    def _descend(self, subspace: Subspace, weights: Iterable[int]) -> None:
        """Heavy assumptions come first, so that early conflicts raise the bound by much."""
        stratified = self._uses("stratification")
        subspace.descend(max(weights, default=0) * 2 // 3 + 1 if stratified else 1)
        if subspace.waiting:
            self._stats["stratification"] += 1

    def _may_harden(self) -> bool:
        """Conflicts that rest on it are no lesson, so a short search with lessons does without."""
        return self._uses("hardening") and self._oracle.run.work >= self._hardens_from

    def _harden(self, subspace: Subspace) -> None:
        """What is too heavy to give up under the ceiling must hold."""
        self._hardened_at = self._bounds.ceiling
        slack = self._hardened_at - subspace.bound
        before = len(subspace.active) + len(subspace.waiting)
        for group in (subspace.active, subspace.waiting):
            for assumption in [a for a, weight in group.items() if weight >= slack]:
                self._stats["hardening"] += 1
                del group[assumption]
                self._fix(subspace, assumption)
        # Where heavy clauses stand for hard ones, only now does propagation see them.
        if not self._has_charged and 2 * (len(subspace.active) + len(subspace.waiting)) < before:
            self._find_rivals(subspace)

    def _fix(self, subspace: Subspace, literal: int) -> None:
        """A subspace with nothing fixed is the only one, so what holds there holds for good."""
        if subspace.fixed:
            subspace.fixed.append(literal)
        else:
            self._oracle.cnf.exclusions.add((literal,))

    def _charge(self, subspace: Subspace, conflict: Sequence[int]) -> None:
        self._reformulation.charge(subspace, conflict)
        self._announce(conflict)
        if self._lessons:
            self._lessons.note(subspace, conflict)
        elif len(conflict) == 1 and not subspace.fixed:
            self._oracle.cnf.derived.add((-conflict[0],))

    def _announce(self, conflict: Sequence[int]) -> None:
        """Up to the first answer there is one subspace, with all solutions under the ceiling."""
        self._has_charged = True
        if self._sharing and not self._answers:
            self._sharing.note(conflict)

    def _count(self, subspace: Subspace) -> None:
        """Totalizers wait until no conflict is left without them, which keeps conflicts small."""
        conflicts, subspace.uncounted = subspace.uncounted, []
        for conflict, weight in conflicts:
            self._stats["totalizers"] += 1
            assumption = self._reformulation.count(subspace, conflict, weight)
            if self._uses("exhaustion") and self._exhausting.due():
                self._exhausting.report(self._exhaust(subspace, assumption))

    def _exhaust(self, subspace: Subspace, assumption: int | None) -> bool:
        """Raise a new totalizer for as long as its limit is refuted on its own. Did it rise?"""
        bound = subspace.bound
        while (
            assumption
            and self._oracle.check((*subspace.fixed, assumption), _EXHAUSTION_BUDGET) is False
        ):
            self._stats["exhaustion"] += 1
            self._oracle.conflict()  # which tells lessons what the refutation rests on
            refuted, assumption = assumption, self._reformulation.following(assumption)
            self._charge(subspace, [refuted])
        return subspace.bound > bound
