"""The solvers that ocsp is compared with.

Each function imports its solver and returns the part to be timed, from opening the file to the
answer. That part returns whether the answer is proven, and the assignment's value indices. The
limit counts from the opening too, and at the limit all but RC2 return the best answer they have.
"""

import math
import os
import signal
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from pseudo_boolean import for_cpsat, for_highs, is_pseudo_boolean

Answer = tuple[bool, list[int] | None]
Timed = Callable[[str, float], Answer]

FOUND, PROVEN = ("optimal", "feasible"), ("optimal", "infeasible")  # CP-SAT's statuses
# CP-SAT's whole portfolio takes 8 workers, but on fewer cores they slow each other down.
CPSAT_WORKERS = {"cpsat": 8, "cpsat-cores": len(os.sched_getaffinity(0))}
_INSTANT = 1e-3


def countdown(limit: float) -> Callable[[], float]:
    """A function for the seconds that are left, never 0, which some solvers take for no limit."""
    deadline = time.perf_counter() + limit
    return lambda: max(deadline - time.perf_counter(), _INSTANT)


def toulbar2(vac: int = 0, decompose: bool = False) -> Timed:
    import pytoulbar2

    def run(path: str, limit: float) -> Answer:
        left, network = countdown(limit), pytoulbar2.CFN(vac=vac)
        if decompose:  # as -B=1 -O=-3
            network.Option.btdMode = 1
            network.Option.setVarOrder("-3")
        try:
            network.Read(path)
            network.CFN.timer(math.ceil(limit))
            signal.setitimer(signal.ITIMER_VIRTUAL, left())  # the same timer, in fractions
            found = network.Solve()
        except network.Contradiction:
            return True, None
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        return network.Limit is None, list(found[0]) if found else None

    return run


def rc2() -> Timed:
    from pysat.examples.rc2 import RC2, RC2Stratified
    from pysat.formula import WCNF

    def run(path: str, limit: float) -> Answer:
        formula = WCNF(from_file=path)
        kind = RC2Stratified if len(set(formula.wght)) > 1 else RC2
        with kind(formula, adapt=True, exhaust=True, minz=True) as solver:
            return True, bits(solver.compute(), formula.nv)

    return run


def uwrmaxsat() -> Timed:
    from hermax.core import urmaxsat_py

    def run(path: str, limit: float) -> Answer:
        left = countdown(limit)
        count, clauses = read_wcnf(path)
        solver = urmaxsat_py.UWrMaxSAT()
        for _ in range(count):
            solver.newVar()
        for weight, clause in clauses:
            if weight is not None and len(clause) > 1:  # its interface has soft units only
                relaxed = solver.newVar()
                solver.addClause([*clause, relaxed], None)
                clause = [-relaxed]
            solver.addClause(clause, weight)
        solver.set_terminate(lambda: int(left() <= _INSTANT))
        code = solver.solve()
        values = (
            [int(solver.getValue(n + 1) is True) for n in range(count)]
            if code in (10, 30)
            else None
        )
        return code in (20, 30), values

    return run


def cpsat(workers: int = CPSAT_WORKERS["cpsat"]) -> Timed:
    from ortools.sat.python import cp_model

    def from_clauses(path: str) -> tuple[int, Any]:
        count, clauses = read_wcnf(path)
        model = cp_model.CpModel()
        variables = [model.new_bool_var("") for _ in range(count)]
        paid, weights = [], []
        for weight, clause in clauses:
            literals = [variables[n - 1] if n > 0 else ~variables[-n - 1] for n in clause]
            if weight is not None:
                weights.append(weight)
                paid.append(~literals[0] if len(literals) == 1 else model.new_bool_var(""))
                if len(literals) == 1:
                    continue
                literals.append(paid[-1])
            model.add_bool_or(literals)
        model.minimize(cp_model.LinearExpr.weighted_sum(paid, weights))
        return count, model

    def run(path: str, limit: float) -> Answer:
        left = countdown(limit)
        count, model = (for_cpsat if is_pseudo_boolean(path) else from_clauses)(path)
        solver, status = solve_cpsat(model, left(), workers)
        values = list(solver.response_proto.solution)[:count] if status in FOUND else None
        return status in PROVEN, values

    return run


def solve_cpsat(model: Any, limit: float, workers: int = CPSAT_WORKERS["cpsat"]) -> tuple[Any, str]:
    """The solver after its run, and its status."""
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = workers
    solver.parameters.max_time_in_seconds = limit
    return solver, solver.status_name(solver.solve(model)).lower()


def highs() -> Timed:
    import numpy as np
    from highspy import HighsModelStatus as Status
    from zero_one import read_program

    def run(path: str, limit: float) -> Answer:
        left = countdown(limit)
        count, program = (for_highs if is_pseudo_boolean(path) else read_program)(path)
        if not count:
            return True, None if program.getNumRow() else []
        found = []
        program.cbMipImprovingSolution += lambda e: found.append(np.array(e.data_out.mip_solution))
        search = threading.Thread(target=program.run, daemon=True)  # it overruns its own limit
        search.start()
        search.join(left())
        status = None if search.is_alive() else program.getModelStatus()
        if status == Status.kOptimal:
            found.append(program.getSolution().col_value)
        values = np.rint(found[-1][:count]).astype(int).tolist() if found else None
        return status in (Status.kOptimal, Status.kInfeasible), values

    return run


def read_wcnf(path: str) -> tuple[int, list[tuple[int | None, list[int]]]]:
    """Read what `clauses.write_wcnf` wrote. Hard clauses have no weight."""
    with open(path) as lines:
        _, _, count, _, top = next(lines).split()
        rows = [list(map(int, line.split())) for line in lines]
    hard = int(top)
    return int(count), [(None if row[0] == hard else row[0], row[1:-1]) for row in rows]


def bits(model: list[int] | None, count: int) -> list[int] | None:
    true = set(model or ())
    return None if model is None else [int(n + 1 in true) for n in range(count)]


PEERS: dict[str, Callable[[], Timed]] = {
    "toulbar2": toulbar2,
    "rc2": rc2,
    "uwrmaxsat": uwrmaxsat,
    "cpsat": cpsat,
    "highs": highs,
}
ON_CLAUSES = {"rc2", "uwrmaxsat", "cpsat", "highs"}
ON_ROWS = {"cpsat", "highs"}  # pytoulbar2 reads an .opb file, but then refuses its own settings
TUNED = {
    "toulbar2-btd": partial(toulbar2, decompose=True),
    "toulbar2-vac": partial(toulbar2, vac=1),
    "cpsat-cores": partial(cpsat, CPSAT_WORKERS["cpsat-cores"]),
}


def is_ours(solver: str) -> bool:
    return solver not in PEERS and solver not in TUNED
