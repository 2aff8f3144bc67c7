"""An oracle that outlives a run, with all that it has learnt."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from ocsp.encodings.cnf import Cnf
from ocsp.runtime.run import Run
from ocsp.sat.oracle import Oracle


class LastingOracle(Oracle):
    """It answers only while it is `lent` to a run."""

    def __init__(self, cnf: Cnf, sat_solver: str) -> None:
        super().__init__(cnf, Run(), sat_solver)
        self._blamed: set[int] = set()

    @contextmanager
    def lent(self, run: Run) -> Iterator[None]:
        self.run, self._blamed = run, set()
        self._reported = self._counted_work()
        if self._sliced:
            yield
            return
        self._solver.clear_interrupt()
        with run.interrupting(self._solver.interrupt):
            yield

    def check(self, assumptions: Iterable[int], budget: int | None = None) -> bool | None:
        """What a user assumes may have a weight too, and Glucose has no room for repeats."""
        return super().check(dict.fromkeys(assumptions), budget)

    def conflict(self) -> list[int]:
        self._blamed.update(conflict := super().conflict())
        return conflict

    def implied(self, assumptions: Sequence[int]) -> list[int] | None:
        if (literals := super().implied(assumptions)) is None:
            self._blamed.update(assumptions)
        return literals

    def blamed(self) -> set[int]:
        """The assumptions of every `conflict` and contradiction since the last call."""
        blamed, self._blamed = self._blamed, set()
        return blamed
