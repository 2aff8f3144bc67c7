"""Results as the lines and exit codes of the MaxSAT and pseudo-Boolean competitions."""

from collections.abc import Callable, Iterator

from ocsp.cli.terminal import plain, show
from ocsp.model.constraints import is_hard
from ocsp.model.errors import InputError
from ocsp.model.problem import Problem
from ocsp.model.results import Progress, Result, Status
from ocsp.model.valuations import Cost
from ocsp.runtime.run import Run

_STATUS = {
    Status.OPTIMAL: ("OPTIMUM FOUND", 30),
    Status.INFEASIBLE: ("UNSATISFIABLE", 20),
    Status.FEASIBLE: ("SATISFIABLE", 10),
    Status.UNKNOWN: ("UNKNOWN", 0),
}
_LITERALS_ON_A_LINE = 20


def maxsat(result: Result) -> Iterator[str]:
    """The lines of the MaxSAT Evaluation, which allow for one solution only."""
    if result.bound is not None:
        yield f"c bound {plain(result.bound)}"
    if result.best:
        yield f"o {plain(result.cost)}"
    yield f"s {_STATUS[result.status][0]}"
    if result.best:
        gap = " " if max(result.best.problem.store.sizes, default=0) > 2 else ""
        yield f"v {gap.join(map(str, result.best.values))}"


def exit_code(status: Status) -> int:
    return _STATUS[status][1]


class PseudoBoolean:
    """Prints one run: an `o` line for each better solution as it comes, and then the answer."""

    def __init__(self, load: Callable[[Run], Problem]) -> None:
        self._load = load
        self._has_objective = True
        self._cost: Cost = None

    def load(self, run: Run) -> Problem:
        problem = self._load(run)
        store = problem.store
        if set(store.sizes) - {2}:
            raise InputError("--format pb is for problems whose variables are all 0 or 1")
        self._has_objective = problem.upper_bound is not None or not all(
            is_hard(part, problem.valuation) for part in store.unpacked()
        )
        return problem

    def progress(self, state: Progress | Result) -> None:
        if self._has_objective and state.cost not in (None, self._cost):
            self._cost = state.cost
            show([f"o {plain(state.cost)}"])

    def finish(self, result: Result) -> int:
        """Returns the exit code. A problem without an objective has no optimum to find."""
        self.progress(result)
        status = Status.FEASIBLE if result.best and not self._has_objective else result.status
        if self._has_objective and result.bound is not None:
            show([f"c bound {plain(result.bound)}"])
        show([f"s {_STATUS[status][0]}"])
        if best := result.best:
            pairs = zip(best.problem.variables, best.values)
            literals = [f"{'' if value else '-'}{variable.name}" for variable, value in pairs]
            starts = range(0, max(len(literals), 1), _LITERALS_ON_A_LINE)
            show(" ".join(["v", *literals[n : n + _LITERALS_ON_A_LINE]]) for n in starts)
        return exit_code(status)
