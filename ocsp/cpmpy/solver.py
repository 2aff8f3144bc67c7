"""CPMpy's solver interface, on a `Solver`."""

import time
from collections.abc import Iterable, Mapping
from contextlib import closing, suppress
from itertools import islice
from typing import Any, Self

from cpmpy import SolverLookup
from cpmpy.expressions.globalfunctions import FloatSum
from cpmpy.solvers.solver_interface import ExitStatus, SolverInterface, SolverStatus
from cpmpy.transformations.get_variables import get_variables

from ocsp import __version__
from ocsp.cpmpy.functions import PARTIAL, TOTAL
from ocsp.cpmpy.relations import ON_VARIABLES, RELATIONS
from ocsp.cpmpy.translation import Image, Translation
from ocsp.model.arrays import flatten
from ocsp.model.errors import InputError, LimitReached
from ocsp.model.expressions import as_relation, total
from ocsp.model.numbers import as_integer, optional_count
from ocsp.model.problem import Problem
from ocsp.model.results import Progress, Solution, Status
from ocsp.runtime.run import INTERRUPT
from ocsp.solving.listing import solutions
from ocsp.solving.solver import Solver

NAME = "ocsp"

_STATUSES = {
    Status.OPTIMAL: ExitStatus.OPTIMAL,
    Status.FEASIBLE: ExitStatus.FEASIBLE,
    Status.INFEASIBLE: ExitStatus.UNSATISFIABLE,
    Status.UNKNOWN: ExitStatus.UNKNOWN,
}


class CPM_ocsp(SolverInterface):  # type: ignore[misc]  # noqa: N801 (as CPMpy names its solvers)
    """A CPMpy solver that is incremental in its constraints, objective and assumptions.

    Args:
        cpm_model: A model whose constraints and objective it starts with.
        subsolver: One of ocsp's engines, if not "auto".
        **options: Those of `ocsp.solve`, for all calls. `solve` and `solveAll` take them too.
    """

    supported_global_constraints = frozenset([*TOTAL, *PARTIAL, *RELATIONS, *ON_VARIABLES])
    supported_reified_global_constraints = supported_global_constraints

    def __init__(self, cpm_model: Any = None, subsolver: str | None = None, **options: Any) -> None:
        self._options: dict[str, Any] = ({"engine": subsolver} if subsolver else {}) | options
        self._problem = Problem()
        self._solver = Solver(self._problem, **self._options)
        self._translation = Translation(self._problem)
        self._goal: dict[str, Any] = {}
        self._defined: list[Any] = []  # where the objective is
        self._amount: Any = None  # its value, which need not be whole
        self._hint: dict[Any, int] = {}
        self._refuted: list[Any] | None = None  # the assumptions of the last call, if it failed
        super().__init__(name=NAME, cpm_model=cpm_model)

    @staticmethod
    def supported() -> bool:
        return True

    @classmethod
    def version(cls) -> str:
        return __version__

    @property
    def native_model(self) -> Problem:
        """The `ocsp.Problem` with the constraints. `solver_var` gives its variables."""
        return self._problem

    def solver_var(self, cpm_var: Any) -> Any:
        return self._translation(cpm_var).value

    def add(self, cpm_expr: Any) -> Self:
        """Add a constraint, or a list of them."""
        relations = [self.solver_var(constraint) for constraint in self.transform(cpm_expr)]
        get_variables(cpm_expr, collect=self.user_vars)
        for relation in relations:
            self._problem.hard(as_relation(relation))
        return self

    def objective(self, expr: Any, minimize: bool) -> None:
        """Replace the objective. While it is set, only where it is defined are there solutions."""
        if isinstance(expr, FloatSum):
            factors, terms, constant = expr.components()
            image = Image(total(constant, (f * self.solver_var(t) for f, t in zip(factors, terms))))
        else:
            terms, image = expr, self._translation(expr)
        get_variables(terms, collect=self.user_vars)
        self.objective_ = expr
        self._goal = {"minimize" if minimize else "maximize": total(image.value)}
        self._defined = list(image.defined)

    def has_objective(self) -> bool:
        return bool(self._goal)

    def solution_hint(self, cpm_vars: Any, vals: Any) -> None:
        """Values to start from in all later calls. They may be few, and wrong."""
        sources, labels = _expressions(cpm_vars), list(flatten([vals]))
        if len(sources) != len(labels):
            raise InputError(f"{len(labels)} values given for {len(sources)} variables")
        self._hint = {}
        for source, label in zip(sources, labels):
            (variable,) = (term := self.solver_var(source)).scope
            label = label if term is variable else not label
            if variable.find(label) is not None:
                self._hint[variable] = label

    def solve(
        self,
        time_limit: float | None = None,
        assumptions: Iterable[Any] | None = None,
        display: Any = None,
        **options: Any,
    ) -> bool:
        """Whether a solution was found. `status` tells a limit from infeasibility.

        Args:
            time_limit: Seconds.
            assumptions: Boolean expressions that are to hold in this call. See `get_core`.
            display: Expressions to print, or a function to call, as better solutions are found.
            **options: Those of `ocsp.solve`.

        Raises:
            KeyboardInterrupt: Ctrl-C came before any answer. False would pass for a refutation.
        """
        assumptions = [] if assumptions is None else _expressions(assumptions)
        options = self._prepared(time_limit, assumptions, options)
        if display is not None:
            options["progress"] = self._showing(display, options.get("progress"))
        result = self._solver.solve(**{"explain": False, **self._goal, **options})
        self._refuted = assumptions if result.status is Status.INFEASIBLE else None
        status = Status.FEASIBLE if result.best and not self._goal else result.status
        self._conclude(status, result.seconds)
        self._take(result.best)
        is_ctrl_c = result.stopped == INTERRUPT and options.get("stop") is None
        if is_ctrl_c and result.status is Status.UNKNOWN:
            raise KeyboardInterrupt
        return result.best is not None

    def get_core(self) -> list[Any]:
        """Assumptions of the last call that leave no solution: a minimal set, within a budget."""
        if self._refuted is None:
            raise InputError("there is a core only after a call has proven infeasibility")
        given = {id(term := self.solver_var(each)): (term, each) for each in self._refuted}
        assume = [*self._defined, *(term for term, _ in given.values())]
        result = self._solver.solve(assume=assume, explain="core", time_limit=None, **self._goal)
        blamed = assume if result.core is None else result.core
        return [given[id(term)][1] for term in blamed if id(term) in given]

    def solveAll(  # noqa: N802
        self,
        display: Any = None,
        time_limit: float | None = None,
        solution_limit: int | None = None,
        call_from_model: bool = False,
        assumptions: Iterable[Any] | None = None,
        **options: Any,
    ) -> int:
        """Count the solutions or, with an objective, the optimal ones. The solver stays as it is.

        The status is OPTIMAL only if all were found.
        """
        start, limit = time.perf_counter(), optional_count("solution_limit", solution_limit)
        assumptions = [] if assumptions is None else _expressions(assumptions)
        chosen = self._prepared(time_limit, assumptions, options)
        if self._goal:
            self.solve(time_limit, assumptions, **options)
            if self.cpm_status.exitstatus is ExitStatus.FEASIBLE:
                self._take(None)
                self._conclude(Status.UNKNOWN, time.perf_counter() - start)
            if self.cpm_status.exitstatus is not ExitStatus.OPTIMAL:
                return 0
            (amount,) = self._goal.values()
            chosen["assume"].append(amount == self._amount)
            if chosen.get("time_limit") is not None:
                chosen["time_limit"] = max(chosen["time_limit"] - self.cpm_status.solve_time, 0)
        self._take(None)
        count, is_all = 0, False
        over = [variable for each in self.user_vars for variable in self.solver_var(each).scope]
        listed = solutions(self._problem, over=over, **chosen)
        with closing(listed), suppress(LimitReached):
            for solution in islice(listed, limit):
                count += 1
                self._take(solution)
                self.print_display(display)
            is_all = count != limit
        if is_all:
            status = Status.OPTIMAL if count else Status.INFEASIBLE
        else:
            status = Status.FEASIBLE if count else Status.UNKNOWN
        self._refuted = assumptions if status is Status.INFEASIBLE else None
        self._conclude(status, time.perf_counter() - start)
        return count

    def _prepared(
        self, time_limit: float | None, assumptions: list[Any], options: dict[str, Any]
    ) -> dict[str, Any]:
        if time_limit is not None and time_limit <= 0:
            raise InputError("the time limit must be positive")
        get_variables(assumptions, collect=self.user_vars)
        self.solver_vars(self.user_vars)
        own: dict[str, Any] = {"assume": [*self._defined, *map(self.solver_var, assumptions)]}
        own |= {"hint": self._hint} if self._hint else {}
        own |= {} if time_limit is None else {"time_limit": time_limit}
        return self._options | own | options

    def _showing(self, display: Any, also: Any) -> Any:
        shown: list[Solution | None] = [None]

        def progress(state: Progress) -> None:
            if state.best is not shown[0]:
                shown[0] = state.best
                self._take(state.best)
                self.print_display(display)
            if also:
                also(state)

        return progress

    def _take(self, solution: Solution | None) -> None:
        """Give CPMpy's variables their values, or clear them."""
        for each in self.user_vars:
            each._value = solution and solution[self._translation.variable(each)]
        amount = next(iter(self._goal.values()), None)
        self._amount = None if solution is None or amount is None else solution[amount]
        self.objective_value_ = as_integer(self._amount)

    def _conclude(self, status: Status, seconds: float) -> None:
        self.cpm_status = SolverStatus(self.name)
        self.cpm_status.exitstatus, self.cpm_status.solve_time = _STATUSES[status], seconds


def register() -> None:
    """Have CPMpy know it as "ocsp", and one of its engines as "ocsp:lcg", for instance.

    CPMpy has no registry to add to, so this extends `SolverLookup.base_solvers`. The default
    solver stays as it is, and a second call changes nothing.
    """
    others = SolverLookup.base_solvers
    if NAME not in dict(others()):
        SolverLookup.base_solvers = classmethod(lambda _: [*others(), (NAME, CPM_ocsp)])


def _expressions(given: Any) -> list[Any]:
    """The items of a collection. A mapping stands for its keys, as it does for CPMpy's solvers."""
    return list(flatten([list(given) if isinstance(given, Mapping) else given]))
