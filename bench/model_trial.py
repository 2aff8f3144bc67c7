"""Run one solver on one FlatZinc file or classical instance in this process, for `attempt`.

Building a model in Python is not timed, but ocsp's reading of FlatZinc is, as it is ocsp's own
work. What is timed leaves the answer as a function, which `hand_in` calls after the clock stops.
"""

import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import classics
import ours
from challenge import flatzinc
from peers import CPSAT_WORKERS, FOUND, PROVEN, countdown, solve_cpsat
from process import serve
from records import Record

import ocsp


def prepare_ours(solver: str, path: Path, limit: float) -> Callable[[], Record]:
    solve = ours.solver(solver)

    def run(problem: ocsp.Problem, seconds: float, answer: Callable[..., Any]) -> Record:
        result = solve(problem, time_limit=seconds)
        return ours.outcome_of(result) | {
            "cost": ours.recorded(problem, result.cost),
            "bound": ours.recorded(problem, result.bound),
            "answer": lambda: answer(result.__getitem__),
        }

    if path.suffix != ".fzn":
        problem = ocsp.Problem()
        return partial(run, problem, limit, partial(_values, classics.read(path).for_ocsp(problem)))
    printed = flatzinc.read(path, constraints=False).printed

    def read_and_run() -> Record:
        left, start = countdown(limit), time.perf_counter()
        problem = ocsp.read(path)
        reading = time.perf_counter() - start
        return run(problem, left(), printed) | {"reading": reading}

    return read_and_run


def prepare_cpsat(solver: str, path: Path, limit: float) -> Callable[[], Record]:
    from challenge import for_cpsat  # not at the top: OR-Tools and ocsp's HiGHS clash in a process

    # A first call pays for loading the library's pages, and a fork would have more of them to load.
    solve_cpsat(for_cpsat.CpModel(), limit, CPSAT_WORKERS[solver])
    model = for_cpsat.CpModel()
    if path.suffix == ".fzn":
        stated = flatzinc.read(path)
        variables = for_cpsat.state(stated, model)

        def answer(value: Callable[[Any], int]) -> str:
            return stated.printed(lambda name: value(variables[name]))
    else:
        stated = classics.read(path)
        answer = partial(_values, stated.for_cpsat(model))
    if fault := model.validate():
        raise SystemExit(f"CP-SAT refuses the model: {' '.join(fault.split())}")

    def run() -> Record:
        search, status = solve_cpsat(model, limit, CPSAT_WORKERS[solver])
        outcome, sign = {"proven": status in PROVEN}, -1 if stated.maximize else 1
        if status in FOUND:
            outcome["cost"] = sign * round(search.objective_value)
            outcome["bound"] = sign * round(search.best_objective_bound)
            outcome["answer"] = lambda: answer(search.value)
        return outcome

    return run


def _values(answer: Any, value: Callable[[Any], Any]) -> Any:
    if isinstance(answer, list):
        return [_values(part, value) for part in answer]
    return int(answer if isinstance(answer, int) else value(answer))


def hand_in(outcome: Record) -> Record:
    return outcome | {"answer": None if outcome.get("cost") is None else outcome["answer"]()}


if __name__ == "__main__":
    prepare = prepare_cpsat if sys.argv[1] in CPSAT_WORKERS else prepare_ours
    serve(lambda: prepare(sys.argv[1], Path(sys.argv[2]), float(sys.argv[3])), hand_in)
