"""The engines on cost tables. Each simplifies, splits into components, and gives those turns."""

from abc import abstractmethod
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence

from ocsp.model.results import Solution
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.engine import Declined, Engine, Subproblem
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem
from ocsp.tables import depth_first, trees
from ocsp.tables.branch_and_bound import TableExplorer, branch_and_bound, prepare
from ocsp.tables.building import ScaledNetwork, build
from ocsp.tables.ranking import best_solutions
from ocsp.tables.simplification import simplify
from ocsp.tables.views import Subnetwork, Subnetworks

_LARGEST_EXPANSION = 1000  # beyond it, making the pieces only to find them too large takes long
LARGEST_DOMAIN = 5000


class TableEngine(Engine):
    lists = True
    _assistance: Callable[[Run, int], int] | None = None

    @classmethod
    def takes(cls, scaled: ScaledProblem) -> bool:
        is_small = max(scaled.problem.store.sizes, default=0) <= LARGEST_DOMAIN
        return scaled.is_additive and is_small and scaled.expansion <= _LARGEST_EXPANSION

    @abstractmethod
    def turns(self, component: Subnetwork, run: Run) -> Iterator[int]:
        """Work on a component until it is closed, and yield the work of each turn."""

    @property
    def assistance(self) -> Callable[[Run, int], int] | None:
        return self._assistance

    def search(self, bounds: Bounds, run: Run) -> None:
        try:
            self._search(build(self.scaled, bounds.ceiling, self.settings, run), bounds, run)
        except OverflowError as error:
            raise Declined(str(error)) from None
        finally:
            self._assistance = None

    def _search(self, built: ScaledNetwork, bounds: Bounds, run: Run) -> None:
        pending = deque((each, self.turns(each, run)) for each in self._split(built, bounds, run))
        while not bounds.closed:
            component, turns = pending.popleft()
            if not component.closed and next(turns, None) is not None:
                pending.append((component, turns))
                self._assistance = component.assistance or self._assistance

    def _split(self, built: ScaledNetwork, bounds: Bounds, run: Run) -> list[Subnetwork]:
        components = Subnetworks(*simplify(built, bounds, self.settings, run)).components
        run.stats["components"] = len(components)
        return sorted(components, key=lambda component: len(component.variables))

    def ranked(
        self, over: Sequence[int] | None, new_bounds: Callable[[], Bounds], run: Run
    ) -> Generator[Solution, None, None]:
        """By branch and bound, whatever the engine."""
        if over is None or len(set(over)) < len(self.scaled.problem.variables):
            raise Declined("branch and bound can tell only whole assignments apart")
        try:
            built = build(self.scaled, self.scaled.limit, self.settings, run)
            for weight, values in best_solutions(built, self.settings, run):
                yield self.scaled.checked(values, weight, weight).solution
        except OverflowError as error:
            raise Declined(str(error)) from None

    def split(self, bounds: Bounds, run: Run) -> Iterator[Subproblem]:
        """Into the subspaces of branch and bound."""
        built = build(self.scaled, bounds.ceiling, self.settings, run)
        # All components get their bounds first, since each prunes with those of the others.
        prepared = [(c, prepare(c, self.settings, run)) for c in self._split(built, bounds, run)]
        for component, (network, grain) in prepared:
            explorer = TableExplorer(network, grain, self.settings)
            yield Subproblem(explorer, component, component.floor, component.best)


class BranchAndBound(TableEngine):
    name = "bb"
    splits = True

    def turns(self, component: Subnetwork, run: Run) -> Iterator[int]:
        return branch_and_bound(component, self.settings, run)


class ClusterTreeElimination(TableEngine):
    name = "cte"

    def turns(self, component: Subnetwork, run: Run) -> Iterator[int]:
        return trees.cluster_tree_elimination(component, self.settings, run)


class BacktrackingOnTrees(TableEngine):
    name = "btd"

    def turns(self, component: Subnetwork, run: Run) -> Iterator[int]:
        return trees.backtrack_on_tree(component, self.settings, run)


class AndOrBranchAndBound(TableEngine):
    name = "aobb"

    def turns(self, component: Subnetwork, run: Run) -> Iterator[int]:
        return trees.and_or_search(component, self.settings, run)


class RussianDollSearch(TableEngine):
    name = "rds"

    def turns(self, component: Subnetwork, run: Run) -> Iterator[int]:
        return depth_first.russian_dolls(component, self.settings, run)


class ConflictDirectedBackjumping(TableEngine):
    name = "cbj"

    def turns(self, component: Subnetwork, run: Run) -> Iterator[int]:
        return depth_first.backjumping(component, self.settings, run)
