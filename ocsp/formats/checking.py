"""Checking the answer in a file on the problem as it was stated."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from ocsp.formats.answers import read_answer
from ocsp.formats.conversion.mapping import read_map
from ocsp.formats.source import Path, load
from ocsp.model.checker import check
from ocsp.model.errors import FormatError, InputError
from ocsp.model.numbers import as_float
from ocsp.model.problem import Problem
from ocsp.model.results import Solution
from ocsp.model.valuations import INFINITY, Cost

_TOLERANCE = 1e-6  # for each factor of a network, since solvers round them


@dataclass(frozen=True)
class Verdict:
    """An answer as costed on the problem, and the cost that its file claims, if any."""

    solution: Solution
    claimed: Cost

    @property
    def claim_holds(self) -> bool:
        cost, claimed = self.solution.cost, self.claimed
        if isinstance(cost, float) and isinstance(claimed, int | Decimal | Fraction):
            return abs((as_float(claimed) or 0) - cost) <= _TOLERANCE * max(
                1, len(self.solution.violated)
            )
        return claimed is None or bool(claimed == cost)

    @property
    def valid(self) -> bool:
        return self.solution.cost is not INFINITY and self.claim_holds


def check_file(problem: Problem, path: Path, map_path: Path | None = None) -> Verdict:
    """With a map, the answer is to the file that was written with it."""
    mapping = read_map(map_path) if map_path else None
    if mapping and len(mapping.spellings) != len(problem.variables):
        cause = f"this map is for {len(mapping.spellings)} variables, and the problem has"
        raise FormatError(str(map_path), None, f"{cause} {len(problem.variables)}")
    sizes = mapping.sizes if mapping else problem.store.sizes
    source = load(path)
    answer = read_answer(source, sizes)
    assignment, stated = answer.assignment if mapping else answer.labelled(problem), answer.claimed
    claimed: Cost = stated
    if mapping:
        if isinstance(assignment, Mapping):  # written Booleans are x1, x2, ...
            assignment = [assignment.get(f"x{n}") for n in range(1, len(assignment) + 1)]
        in_range = (type(value) is int and 0 <= value < n for value, n in zip(assignment, sizes))
        if len(assignment) != len(sizes) or not all(in_range):
            source.fail(None, f"the map is for {len(sizes)} value indices of the written file")
        assignment = mapping.original(assignment)
        claimed = None if stated is None else mapping.original_cost(stated)
    try:
        return Verdict(check(problem, assignment), claimed)
    except InputError as error:
        raise FormatError(source.name, None, str(error)) from None
