"""A problem as clauses in an oracle."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Protocol

from ocsp.astar.lessons import Lessons
from ocsp.astar.monotone import Monotone
from ocsp.astar.search import ConflictDirectedSearch
from ocsp.astar.sharing import Sharing
from ocsp.encodings.cnf import Cnf
from ocsp.encodings.encoder import Encoding
from ocsp.encodings.objective import Objective, Prices, Weights
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem
from ocsp.runtime.settings import Settings
from ocsp.sat.oracle import Oracle
from ocsp.transform.passes import for_clauses

_WORK_PER_CLAUSE = 1000
_CLAUSES_UNREPORTED = 2000


class PlateauSearch(Protocol):
    def best(self, bounds: Bounds) -> None:
        """Search until the bounds are closed. It can be asked again after clauses are added."""


@dataclass
class Formula:
    settings: Settings
    encoding: Encoding
    objective: Objective
    oracle: Oracle

    def search(
        self,
        fixed: Iterable[int] = (),
        sharing: Sharing | None = None,
        lessons: Lessons | None = None,
    ) -> PlateauSearch:
        """Conflict-directed A* among the assignments that make the `fixed` literals true."""
        decode, objective = self.encoding.codebook.decode, self.objective
        if not isinstance(objective, Weights):
            return Monotone(self.oracle, objective, self.settings, decode, fixed)

        def probes() -> Iterator[int]:
            return (-literal for literal in self.encoding.worth_probing(objective.weights))

        return ConflictDirectedSearch(
            self.oracle, objective, self.settings, decode, probes, fixed, sharing, lessons
        )


@contextmanager
def formulate(
    scaled: ScaledProblem,
    settings: Settings,
    run: Run,
    exact: bool = False,
    reduced: bool = True,
    windows: Mapping[int, range] | None = None,
) -> Iterator[Formula]:
    """See `Encoding` for `exact` and `windows`, and `translate` for `reduced`."""
    ocsp, cnf = for_clauses(scaled.problem, reduced, run.check), Cnf()
    objective, encoding_run = new_objective(scaled, cnf), counting_clauses(run, cnf)
    encoding = Encoding(ocsp, cnf, objective, encoding_run, settings.encoding, exact, windows)
    run.stats["sat_variables"] = cnf.top
    with Oracle(cnf, run, settings.sat_solver) as oracle:
        yield Formula(settings, encoding, objective, oracle)


def new_objective(scaled: ScaledProblem, cnf: Cnf) -> Objective:
    scale, valuation = scaled.scale, scaled.problem.valuation
    return Weights(scale) if scaled.is_additive else Prices(scale, cnf, valuation)


def counting_clauses(run: Run, cnf: Cnf) -> Run:
    """The run to give to an encoder."""
    return _CountingClauses(run, cnf) if run.is_metered else run


class _CountingClauses(Run):
    """Whenever an encoder checks for a stop, it reports the clauses written since as work."""

    def __init__(self, outer: Run, cnf: Cnf) -> None:
        super().__init__(outer.stats)
        self._outer, self._cnf, self._reported = outer, cnf, 0

    def check(self) -> None:
        if (written := self._cnf.waiting - self._reported) > _CLAUSES_UNREPORTED:
            self._reported += written
            self._outer.spend(_WORK_PER_CLAUSE * written)
        self._outer.check()
