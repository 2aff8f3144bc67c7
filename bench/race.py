"""Several solvers on one instance, each with no more time than can change the result."""

from abc import ABC, abstractmethod
from collections.abc import Container
from pathlib import Path

from process import OVERRUN
from records import Record, Runs
from verdicts import judged

HANDING_IN = 0.15  # seconds to write down a proof that came just in time


class Race(ABC):
    def __init__(self, limit: float) -> None:
        self._limit = limit

    def hold(self, solvers: list[str], earlier: Runs, rivals: Container[str] = ()) -> Runs:
        """Run those of the solvers that have not had their time yet.

        Only the best of the `rivals` counts, so each is stopped once another had a quicker proof.
        """
        runs = {solver: earlier[solver] for solver in solvers if solver in earlier}
        # The others go first, since their answers may refute a rival's proof.
        order = sorted(solvers, key=lambda s: (1, self._expected(s)) if s in rivals else (0, 0))
        while True:  # from the start each time, since a refutation gives the others more time
            proofs = [r["seconds"] for s, r in judged(runs).items() if s in rivals and r["proven"]]
            for solver in order:
                allowed = min(proofs, default=self._limit) if solver in rivals else self._limit
                is_due = solver not in runs or runs[solver]["allowed"] < allowed
                if is_due and (given := self.file_for(solver)):
                    runs[solver] = self._measure(solver, given, allowed) | {"allowed": allowed}
                    break
            else:
                return {solver: runs[solver] for solver in solvers if solver in runs}

    @abstractmethod
    def file_for(self, solver: str) -> Path | None:
        """None if the problem has no form that the solver takes."""

    @abstractmethod
    def _measure(self, solver: str, given: Path, allowed: float) -> Record:
        """A rival is not told that it has less than the limit, lest it search differently."""

    def _expected(self, solver: str) -> float:
        """A guess at a rival's seconds, so that the quickest can go first."""
        return 0

    def _wait(self, allowed: float, answers_at_limit: bool = True) -> float:
        """The seconds after which a solver is killed."""
        return allowed + (OVERRUN if answers_at_limit and allowed == self._limit else HANDING_IN)
