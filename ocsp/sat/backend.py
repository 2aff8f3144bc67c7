"""PySAT itself. Where its compiled part does not load, only what needs it fails, and says why."""

from collections.abc import Sequence
from typing import Any

from ocsp.model.errors import InputError

try:
    from pysat.card import ITotalizer
    from pysat.solvers import Solver

    _FAILURE = None
except (ImportError, OSError) as error:
    _FAILURE = f"the SAT solvers cannot be loaded ({error}); reinstall python-sat for this machine"


def solver(name: str) -> Any:
    if _FAILURE:
        raise InputError(_FAILURE)
    return Solver(name=name)


def totalizer(literals: Sequence[int], top: int) -> Any:
    """It counts to 1 at first, in variables above `top`."""
    return ITotalizer(literals, ubound=1, top_id=top)
