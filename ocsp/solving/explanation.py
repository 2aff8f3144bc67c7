"""Why a problem has no solution: what clashes, and what to drop."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Literal, NamedTuple

from ocsp.astar.engines import ConflictDirected
from ocsp.astar.formula import Formula, formulate
from ocsp.encodings.cnf import TRUE
from ocsp.model.checker import UPPER_BOUND
from ocsp.model.constraints import Constraint, Part, Single
from ocsp.model.expressions import all_of
from ocsp.model.problem import Problem, restated
from ocsp.model.store import fresh_name
from ocsp.model.valuations import INFINITY
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem
from ocsp.runtime.settings import Settings
from ocsp.sat.conflicts import shrinking
from ocsp.solving.assumptions import Assumption, assuming
from ocsp.solving.blame import cores, is_infeasible, shrinking_in_runs
from ocsp.solving.memory import Memory
from ocsp.solving.portfolio import Portfolio
from ocsp.solving.requirements import forbidding, relaxed, requirement, weighted

# The budget: so much work in any case, and so many times that of the proof.
_FREE_WORK = 1_000_000_000
_TIMES_THE_PROOF = 10
_FOR_A_CORRECTION = 0.2  # of that


class Findings(NamedTuple):
    """The fields of a `Result` that explain."""

    core: tuple[Any, ...] | None = None
    core_minimal: bool | None = None
    conflict: tuple[str, ...] | None = None
    conflict_minimal: bool | None = None
    correction: tuple[str, ...] | None = None


class Explanation:
    def __init__(self, settings: Settings, depth: bool | Literal["full", "core"]) -> None:
        self.found = Findings()
        """The best so far. Other threads may read it."""
        self._settings, self._depth = settings, depth

    def find(
        self,
        problem: Problem,
        assumptions: Sequence[Assumption],
        memory: Memory,
        run: Run,
        by_clauses: bool,
    ) -> None:
        """The work of this run must have proven that the assumptions leave no solution."""
        allowed = _FREE_WORK + _TIMES_THE_PROOF * run.work
        budget = math.inf if self._depth == "full" else allowed
        core = assumptions
        if self._depth != "core":
            bound = () if problem.upper_bound is None else (UPPER_BOUND,)
            self._note(conflict=(*forbidding(problem), *bound), conflict_minimal=False)
        if assumptions:
            self._note(core=tuple(each.given for each in core), core_minimal=False)
            with run.limited(budget) as own:
                for places in cores(problem, assumptions, memory, self._settings, own, by_clauses):
                    core = [assumptions[place] for place in places]
                    self._note(core=tuple(each.given for each in core))
                self._note(core_minimal=True)
        if self._depth == "core":
            return
        self._find_conflict(problem, core, run, allowed, budget)
        if self.found.conflict_minimal:
            with run.limited(_FOR_A_CORRECTION * allowed) as own:
                engine = "cda" if by_clauses else "auto"
                self._note(correction=self._correction(problem, assumptions, engine, own))

    def _find_conflict(
        self, problem: Problem, core: Sequence[Assumption], run: Run, allowed: int, budget: float
    ) -> None:
        """The oracle is far quicker, where it can tell. The other engines go on from there."""
        name = fresh_name("core", set(self.found.conflict or ()).__contains__)
        given = [Constraint(name, all_of(a.relation for a in core), INFINITY)] if core else []
        scaled = ScaledProblem(restated(problem, [*problem.store.parts, *given]))
        is_stated = all(isinstance(part, Single) for part in problem.store.parts)
        has_recourse = is_stated and problem.upper_bound is None
        if ConflictDirected.takes(scaled) or (budget == math.inf and not has_recourse):
            with run.limited(allowed if has_recourse else budget) as own:
                self._shrink(self._by_oracle(scaled, name, own))
        if has_recourse and not self.found.conflict_minimal:
            with run.limited(budget) as own:
                self._shrink(self._by_engines(problem, core, own))

    def _shrink(self, conflicts: Iterable[tuple[str, ...]]) -> None:
        """They are ever smaller, and the last is minimal."""
        for conflict in conflicts:
            self._note(conflict=conflict)
        self._note(conflict_minimal=True)

    def _note(self, **findings: Any) -> None:
        self.found = self.found._replace(**findings)

    def _by_engines(
        self, problem: Problem, core: Sequence[Assumption], run: Run
    ) -> Iterator[tuple[str, ...]]:
        suspects = set(self.found.conflict or ())
        singles = (part for part in problem.store.parts if isinstance(part, Single))
        required = [
            (p.name, requirement(p, lambda _: INFINITY)) for p in singles if p.name in suspects
        ]

        def is_refuted(names: list[str]) -> bool:
            kept = set(names)
            parts: list[Part] = [part for name, part in required if part and name in kept]
            return is_infeasible(assuming(weighted(problem, parts), core), self._settings, run)

        return map(tuple, shrinking_in_runs(list(self.found.conflict or ()), is_refuted))

    def _by_oracle(self, scaled: ScaledProblem, name: str, run: Run) -> Iterator[tuple[str, ...]]:
        """Definition 4 gives each hard constraint a decision variable, by which it can be lifted.

        The one of that name states the core, and stays.
        """
        with formulate(scaled, self._settings, run, reduced=False) as formula:
            oracle, guards = formula.oracle, formula.encoding.guards
            for guard in [guard for guard in guards if guards[guard] == name]:
                oracle.cnf.constraints.add((guard,))
                del guards[guard]
            if oracle.check(guards):
                for needed in _with_upper_bound(formula, scaled):
                    yield (*(guards[guard] for guard in needed), UPPER_BOUND)
                return
            conflict = sorted(oracle.conflict())
            oracle.cnf.exclusions.extend([(-guard,) for guard in guards.keys() - set(conflict)])
            for smaller in shrinking(oracle, conflict):
                yield tuple(guards[guard] for guard in sorted(smaller))

    def _correction(
        self, problem: Problem, assumptions: Sequence[Assumption], engine: str, run: Run
    ) -> tuple[str, ...] | None:
        """The fewest constraints to drop, unless the assumptions contradict each other."""
        scaled = ScaledProblem(assuming(relaxed(problem, {}), assumptions))
        Portfolio(scaled, engine, self._settings).optimize(bounds := Bounds(), run)
        if bounds.best is None:
            return None
        solution, _ = scaled.checked(bounds.best, bounds.ceiling, bounds.ceiling)
        return tuple(solution.violated) or (UPPER_BOUND,)


def _with_upper_bound(formula: Formula, scaled: ScaledProblem) -> Iterator[list[int]]:
    def is_refuted(guards: list[int]) -> bool:
        bounds = Bounds(scaled.limit, any_will_do=True)
        # With something fixed, a search leaves no conclusions of its own in the oracle.
        formula.search(fixed=(TRUE, *guards)).best(bounds)
        return bounds.best is None

    yield (needed := list(formula.encoding.guards))
    yield from shrinking_in_runs(needed, is_refuted)
