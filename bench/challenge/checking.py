"""Check a solution on the MiniZinc model itself, with the standard library and Gecode."""

import re
import tempfile
from pathlib import Path

from verdicts import Violation

from challenge.compiling import CompileError, minizinc

_GECODE = "--solver", "gecode", "-G", "std", "--time-limit", 60_000
_ASSIGNMENT = re.compile(r"^((\w+) =[^;]*;)", re.MULTILINE)


def objective(model: Path, data: Path, flat: Path, printed: str) -> int:
    """The objective of what a solver printed for the compiled file `flat`, or else `Violation`.

    The solution becomes further data for the model, so the compiler evaluates most constraints.
    Gecode fills in any variables that are local to a constraint.
    """
    with tempfile.TemporaryDirectory() as folder:
        solution = Path(folder, "solution.dzn")
        try:
            solution.write_text(_as_data(flat, printed))
            output = "--output-mode", "dzn", "--output-objective"
            said = minizinc(*_GECODE, *output, model, data, solution)
        except CompileError as error:
            raise Violation(f"MiniZinc refuses it: {error}") from None
    if found := re.search(r"^_objective = (-?\d+);", said, re.MULTILINE):
        return int(found[1])
    raise Violation(f"MiniZinc answers {said.strip()[-100:]}")


def _as_data(flat: Path, printed: str) -> str:
    """MiniZinc turns numbers back into an enum's members. It also adds the variables that the
    model defines by an assignment, which must not be assigned again."""
    text = minizinc("--ozn-file", flat.with_suffix(".ozn"), given=printed)
    chosen = {name for _, name in _ASSIGNMENT.findall(printed)}
    return "\n".join(item for item, name in _ASSIGNMENT.findall(text) if name in chosen)
