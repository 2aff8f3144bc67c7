"""The engines on clauses: `cda`, and `classic`."""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace

from ocsp.astar.classic import Algorithm1
from ocsp.astar.exploring import ClauseExplorer
from ocsp.astar.formula import Formula, PlateauSearch, formulate
from ocsp.astar.reencoding import search_tightened
from ocsp.astar.sharing import Sharing
from ocsp.encodings.cnf import FALSE
from ocsp.model.results import Solution
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.engine import Engine, Subproblem
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem, Size
from ocsp.runtime.settings import Settings

_LARGEST_EXPANSION = 50_000
_WORK_PER_RELATION = 100_000


class ClauseEngine(Engine):
    """It takes any problem, and lists by excluding each answer with a clause.

    What the search has learnt stays true, so it resumes where it stopped.
    """

    lists = True

    @classmethod
    def takes(cls, scaled: ScaledProblem) -> bool:
        """It is the last resort anyway, if no other engine finishes."""
        return scaled.expansion <= _LARGEST_EXPANSION

    @property
    def setup_work(self) -> int:
        return super().setup_work + _WORK_PER_RELATION * self.scaled.expansion

    def _formula(self, settings: Settings, run: Run) -> AbstractContextManager[Formula]:
        return formulate(self.scaled, settings, run, exact=True)

    def _search(self, formula: Formula) -> PlateauSearch:
        return formula.search()

    def ranked(
        self, over: Sequence[int] | None, new_bounds: Callable[[], Bounds], run: Run
    ) -> Generator[Solution, None, None]:
        with self._formula(self.settings.keeping_all_solutions(), run) as formula:
            search, encoding = self._search(formula), formula.encoding
            steps = encoding.plateau_literals() if over is None else []
            while True:
                search.best(bounds := new_bounds())
                if bounds.best is None:
                    return
                least = min(bounds.floor, bounds.ceiling)
                solution, _ = self.scaled.checked(bounds.best, least, bounds.ceiling)
                yield solution
                if over is not None:
                    encoding.cnf.exclusions.add(encoding.codebook.exclusion(over, solution.values))
                    continue
                # The values determine the steps, which the exact encoding defines in full.
                formula.oracle.check(encoding.codebook.spelling(solution.values))
                truth = formula.oracle.model().tolist()
                others = (-abs(step) if truth[abs(step)] else abs(step) for step in steps)
                encoding.cnf.exclusions.add([FALSE, *others])


class ConflictDirected(ClauseEngine):
    name = "cda"
    setup = Size(entries=50, costs=1000)
    splits = True

    def __init__(self, scaled: ScaledProblem, settings: Settings) -> None:
        super().__init__(scaled, settings)
        self.splits = scaled.is_additive

    def search(self, bounds: Bounds, run: Run) -> None:
        def search(formula: Formula) -> None:
            sharing = Sharing(formula.encoding, bounds.exchange, formula.oracle.run)
            formula.search(sharing=sharing).best(bounds)

        search_tightened(search, self.scaled, self.settings, bounds, run)

    def split(self, bounds: Bounds, run: Run) -> Iterator[Subproblem]:
        yield Subproblem(ClauseExplorer(self.scaled, self.settings), bounds, bounds.floor, None)


class Classic(ClauseEngine):
    name = "classic"

    def search(self, bounds: Bounds, run: Run) -> None:
        with self._formula(self.settings, run) as formula:
            self._search(formula).best(bounds)

    def _formula(self, settings: Settings, run: Run) -> AbstractContextManager[Formula]:
        style = "log" if settings.encoding == "auto" else settings.encoding
        return formulate(self.scaled, replace(settings, encoding=style), run, exact=True)

    def _search(self, formula: Formula) -> PlateauSearch:
        decode, names = formula.encoding.codebook.decode, formula.encoding.steps()
        capacity, trace = self.settings.capacity, self.settings.trace
        return Algorithm1(formula.oracle, formula.objective, capacity, decode, names, trace)
