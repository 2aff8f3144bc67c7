"""What the command lines of the benchmarks have in common."""

import argparse
import tempfile
from pathlib import Path

import ours
from process import attempt


def parser_for(description: str, solvers: list[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=description, epilog=ours.__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    add = parser.add_argument
    add("--solvers", nargs="+", default=solvers, metavar="NAME", help="default: %(default)s")
    add("--time-limit", type=float, default=10, metavar="SECONDS")
    add("--output", type=Path, help="where to keep the records; a run that it holds is resumed")
    return parser


def require_working(solvers: list[str]) -> None:
    """Try each on a single clause, so that a mistyped name or a missing peer shows at once."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "unit.wcnf")
        path.write_text("p wcnf 1 1 2\n1 1 0\n")
        for solver in solvers:
            outcome = attempt("trial.py", [solver, path, 5], 5, 5, ours.checkout_of(solver))
            if "error" in outcome:
                raise SystemExit(f"{solver} does not run: {outcome['error']}")
