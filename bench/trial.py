"""Run one solver on one file in this process, for `process.attempt`."""

import sys
from collections.abc import Callable

import ours
from peers import PEERS, TUNED, is_ours
from process import serve
from records import Record


def prepare(solver: str, path: str, limit: float) -> Callable[[], Record]:
    if not is_ours(solver):
        peer = (PEERS | TUNED)[solver]()
        return lambda: dict(zip(("proven", "values"), peer(path, limit)))
    solve = ours.solver(solver)

    def run() -> Record:
        result = solve(path, time_limit=limit)
        return ours.outcome_of(result) | {"values": result.values}

    return run


if __name__ == "__main__":
    serve(lambda: prepare(sys.argv[1], sys.argv[2], float(sys.argv[3])))
