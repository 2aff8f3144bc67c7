"""Run one solver on one model of a file of models in this process, for `process.attempt`.

A model is three functions: NAME_data(rng), NAME_ocsp(data) and NAME_cpsat(data). NAME_OTHER_ocsp
is another formulation, called NAME.OTHER. The file's globals `ocsp` and `cp_model` are set here,
each only for its own solver.
"""

import importlib
import importlib.util
import random
import sys
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

import ours
from peers import FOUND, PROVEN, solve_cpsat
from process import serve
from records import Record, number


def load_models(path: Path) -> ModuleType:
    spec = importlib.util.spec_from_file_location("given_models", path)
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def names_in(module: ModuleType) -> list[str]:
    families = [name.removesuffix("_data") for name in vars(module) if name.endswith("_data")]
    names = []
    for stem in (name.removesuffix("_ocsp") for name in vars(module) if name.endswith("_ocsp")):
        if owners := [family for family in families if f"{stem}_".startswith(f"{family}_")]:
            family = max(owners, key=len)
            names.append(family + stem.removeprefix(family).replace("_", ".", 1))
    return names


def family_of(name: str) -> str:
    return name.partition(".")[0]


def prepare(path: str, name: str, solver: str, seed: int, limit: float) -> Callable[[], Record]:
    """Building the model is not timed."""
    module, family = load_models(Path(path)), family_of(name)
    data = getattr(module, f"{family}_data")(random.Random(seed))
    if solver == "cpsat":
        module.cp_model = importlib.import_module("ortools.sat.python.cp_model")
        model = getattr(module, f"{family}_cpsat")(data)
        return lambda: _run_cpsat(model, limit, seed)
    module.ocsp, solve = importlib.import_module("ocsp"), ours.solver(solver)
    problem = getattr(module, f"{name.replace('.', '_')}_ocsp")(data)
    return lambda: _run_ours(solve, problem, limit)


def _run_ours(solve: Callable[..., Any], problem: Any, limit: float) -> Record:
    """Progress comes at intervals, so the time of the first solution is an upper bound."""
    steps = []
    result = solve(problem, time_limit=limit, progress=steps.append)
    first = next((step.seconds for step in (*steps, result) if step.cost is not None), None)
    cost, bound = (ours.recorded(problem, each) for each in (result.cost, result.bound))
    answer = {"status": str(result.status), "cost": cost, "bound": bound, "first": first}
    return ours.outcome_of(result) | answer


def _run_cpsat(model: Any, limit: float, seed: int) -> Record:
    solver, status = solve_cpsat(model, limit, seed)
    outcome = {"status": status, "proven": status in PROVEN}
    if status in FOUND:
        sign = -1 if _maximizes(model.proto) else 1
        outcome["cost"] = number(round(sign * solver.objective_value, 6))
        outcome["bound"] = number(round(sign * solver.best_objective_bound, 6))
    return outcome


def _maximizes(proto: Any) -> bool:
    if proto.has_floating_point_objective():
        return proto.floating_point_objective.maximize
    return proto.objective.scaling_factor < 0


if __name__ == "__main__":
    serve(lambda: prepare(*sys.argv[1:4], int(sys.argv[4]), float(sys.argv[5])))
