"""Check a solution on the MiniZinc model itself, with the standard library and Gecode."""

import re
import tempfile
from pathlib import Path

from verdicts import Violation

from challenge.compiling import CompileError, minizinc

_GECODE = "--solver", "gecode", "-G", "std", "--time-limit", 60_000


def objective(model: Path, data: Path, flat: Path, printed: str) -> int:
    """The objective of what a solver printed for the compiled file `flat`, or else `Violation`.

    The solution becomes further data for the model, so the compiler evaluates most constraints.
    Gecode fills in any variables that are local to a constraint.
    """
    with tempfile.TemporaryDirectory() as folder:
        solution, as_data = Path(folder, "solution.dzn"), flat.with_suffix(".ozn")
        try:
            solution.write_text(minizinc("--ozn-file", as_data, "--soln-sep", "", given=printed))
            output = "--output-mode", "dzn", "--output-objective"
            said = minizinc(*_GECODE, *output, model, data, solution)
        except CompileError as error:
            raise Violation(f"MiniZinc refuses it: {error}") from None
    if found := re.search(r"^_objective = (-?\d+);", said, re.MULTILINE):
        return int(found[1])
    raise Violation(f"MiniZinc answers {said.strip()[-100:]}")
