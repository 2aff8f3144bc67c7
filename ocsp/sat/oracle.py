"""The consistency oracle. Use it off the main thread, where PySAT leaves Ctrl-C alone."""

from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from types import TracebackType
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ocsp.encodings.cnf import Cnf
from ocsp.runtime.run import Run
from ocsp.sat import backend

Model: TypeAlias = NDArray[np.bool_]
"""The truth of each Boolean variable, indexed by its number."""

SAT_SOLVERS = (
    "glucose3",
    "glucose4",
    "glucose42",
    "minisat22",
    "minisat-gh",
    "cadical153",
    "cadical195",
    "cadical300",
)

# CaDiCaL cannot be interrupted and holds the GIL, so it runs in slices of so many conflicts,
# fewer on formulas so large that each conflict is slow.
_SLICE = 2000
_SLICE_TIMES_CLAUSES = 50_000_000

# In the units of `Run.spend`.
_PER_PROPAGATION = 60
_PER_CONFLICT = 15_000
_PER_CALL = 30_000
_PER_CLAUSE = 400


class Oracle:
    """Says whether assumptions are consistent with `cnf`, which may grow between questions."""

    def __init__(self, cnf: Cnf, run: Run, sat_solver: str) -> None:
        self.cnf, self.run = cnf, run
        self._sliced = sat_solver.startswith("cadical")
        self._clauses = 0
        self._reported = 0
        self._resources = ExitStack()
        wrapper = self._resources.enter_context(backend.solver(sat_solver))
        self._solver = wrapper.solver
        if not self._sliced:
            self._resources.enter_context(run.interrupting(self._solver.interrupt))

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        self.close()

    def close(self) -> None:
        self._resources.close()

    def check(self, assumptions: Iterable[int], budget: int | None = None) -> bool | None:
        """Whether they are consistent, or None if `budget` CDCL conflicts did not tell.

        Read `model` or `conflict` before any other call.
        """
        self.load()
        self.run.stats["sat_calls"] += 1
        literals = list(assumptions)  # CaDiCaL's wrapper keeps the list, and needs it unchanged
        while True:
            self.run.check()
            allowance = budget or -1
            if self._sliced or self.run.is_metered:
                most = max(50, min(_SLICE, _SLICE_TIMES_CLAUSES // (self._clauses + 1)))
                allowance = min(budget or most, most)
            self._solver.conf_budget(allowance)
            verdict: bool | None = self._solver.solve_limited(literals, not self._sliced)
            if self.run.on_work:
                self._report_work(len(literals))
            if verdict is not None:
                return verdict
            self.run.check()
            if budget is not None and (budget := budget - allowance) <= 0:
                return None

    def model(self) -> Model:
        """After a consistent check. Variables that no clause mentions are false."""
        literals = self._solver.get_model()
        model = np.zeros(max(self.cnf.top, len(literals)) + 1, dtype=bool)
        model[1 : len(literals) + 1] = np.fromiter(literals, np.int32, len(literals)) > 0
        return model

    def conflict(self) -> list[int]:
        """After an inconsistent check: some of the assumptions that suffice for that."""
        return self._solver.get_core() or []

    def implied(self, assumptions: Sequence[int]) -> list[int] | None:
        """What unit propagation derives, or None if it meets a contradiction.

        Literals that follow without any assumption may be missing.
        """
        self.load()
        self.run.check()
        consistent, literals = self._solver.propagate(list(assumptions))
        if self.run.is_metered:
            self.run.spend(_PER_CALL // 10 + _PER_PROPAGATION * len(literals))
        return list(literals) if consistent else None

    def prefer(self, literals: Iterable[int]) -> None:
        """Hint at the values to try first."""
        self.load()
        self._solver.set_phases(list(literals))

    @property
    def work(self) -> int:
        """Propagations so far: the clock that budgets run on, so that runs repeat."""
        return int(self._solver.accum_stats()["propagations"])

    @property
    def conflicts(self) -> int:
        return int(self._solver.accum_stats()["conflicts"])

    def _counted_work(self) -> int:
        counts = self._solver.accum_stats()
        return int(_PER_PROPAGATION * counts["propagations"] + _PER_CONFLICT * counts["conflicts"])

    def _report_work(self, assumptions: int) -> None:
        total = self._counted_work()
        work, self._reported = total - self._reported, total
        self.run.spend(work + _PER_CALL + _PER_PROPAGATION * assumptions)

    def load(self) -> None:
        """Take in the new clauses, as every question does first."""
        if not self.cnf:
            return
        add = self._solver.add_clause
        for batch in self.cnf.drain():
            self.run.check()
            count = len(list(map(add, batch)))
            self._clauses += count
            if self.run.is_metered:
                self.run.spend(_PER_CLAUSE * count)
