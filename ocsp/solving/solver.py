"""`Solver`: many questions about one problem, each answered from what the others have shown."""

from typing import Self, Unpack

from ocsp.model.constraints import Part
from ocsp.model.errors import InputError
from ocsp.model.expressions import Numeric
from ocsp.model.plain import require_certain
from ocsp.model.problem import Problem, require_problem
from ocsp.model.results import Result
from ocsp.model.valuations import INFINITY
from ocsp.solving.assumptions import Assumed
from ocsp.solving.job import Job
from ocsp.solving.memory import Memory
from ocsp.solving.options import Keywords, Options
from ocsp.solving.requirements import requirement, weighted

_OBJECTIVES = 16


class Solver:
    """Solves a problem again and again, while it grows and under different assumptions.

    It keeps the SAT solver with all its clauses, the conflicts and bounds that still hold, and
    the last solutions. It takes one call at a time.

    Args:
        problem: It is not copied: each call sees what has been added to it since the last.
        **options: Those of `solve`, for all calls.

    Raises:
        InputError: An argument is not valid.
    """

    def __init__(self, problem: Problem, **options: Unpack[Keywords]) -> None:
        Options.of(options)
        self._problem, self._options = require_problem(problem), options
        self._forget()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Free all that it has kept. A later call starts afresh."""
        self._forget()

    def _forget(self) -> None:
        self._memory = Memory()
        self._seen: list[Part] = []
        self._required: list[Part] = []  # what the first so many parts forbid
        self._examined = 0
        self._objectives: dict[tuple[int, bool], tuple[Numeric, list[Part]]] = {}

    def solve(
        self,
        *,
        assume: Assumed = None,
        minimize: Numeric | None = None,
        maximize: Numeric | None = None,
        **options: Unpack[Keywords],
    ) -> Result:
        """Like `ocsp.solve`, on the problem as it is now.

        Args:
            assume: What is to hold in this call, as for `ocsp.solve`.
            minimize: An expression to take the place of all costs and the upper bound in this
                call. What those costs forbid stays forbidden.
            maximize: Or one whose greatest value is best.
            **options: Those of `ocsp.solve`, for this call.

        Returns:
            The result. A call that is stopped leaves what it has shown to the next.

        Raises:
            InputError: An argument is not valid.
        """
        if minimize is not None and maximize is not None:
            raise InputError("ask to either minimize or maximize, not both")
        self._catch_up()
        if (amount := maximize if minimize is None else minimize) is None:
            variant = self._problem.copy()
        else:
            variant = self._with_objective(amount, minimize is None)
        chosen = Options.of(self._options | options)
        return Job(lambda _: variant, chosen, assume=assume, memory=self._memory).result()

    def _catch_up(self) -> None:
        parts = self._problem.store.parts
        if parts[: len(self._seen)] != self._seen:  # `maximize` has restated them
            self._forget()
        self._memory.lasting.update(parts[len(self._seen) :])
        self._seen = list(parts)

    def _with_objective(self, amount: Numeric, is_gain: bool) -> Problem:
        require_certain(problem := self._problem)
        for part in problem.store.copy(self._seen[self._examined :]).unpacked():
            if (required := requirement(part, lambda _: INFINITY)) is not None:
                self._required.append(required)
                self._memory.lasting.add(required)
        self._examined = len(self._seen)
        # An expression that comes again gives the same part, by which it is recognised.
        if (key := (id(amount), is_gain)) not in self._objectives:
            alone = weighted(problem, [], is_gain)
            (alone.reward if is_gain else alone.penalty)(amount, name="objective")
            recent = list(self._objectives.items())[1 - _OBJECTIVES :]
            self._objectives = dict([*recent, (key, (amount, alone.store.parts))])
        return weighted(problem, [*self._required, *self._objectives[key][1]], is_gain)
