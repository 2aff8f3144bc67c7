"""Costing an assignment on the problem as it was stated.

It uses each node's own definition, `compute` or `charge`, which no encoding, table builder or
engine does. So a fault in any of those, or in a decomposition, cannot also hide itself here.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import reduce
from typing import Any, Final

from ocsp.model.arrays import is_collection
from ocsp.model.constraints import Single
from ocsp.model.containers import as_mapping, require_order
from ocsp.model.errors import InputError, shown
from ocsp.model.expressions import Label, Values, Variable, evaluate
from ocsp.model.frames import is_frame, is_series
from ocsp.model.graph import walk
from ocsp.model.numbers import as_integer
from ocsp.model.plain import for_checking
from ocsp.model.problem import Problem, require_problem
from ocsp.model.results import Result, Solution
from ocsp.model.valuations import INFINITY, Cost

UPPER_BOUND: Final = "upper bound"
"""The name under which a problem's upper bound appears among its constraints."""


def check(
    problem: Problem, assignment: Mapping[str, Label] | Sequence[int] | Solution | Result
) -> Solution:
    """Cost an assignment, without solving.

    Args:
        problem: The problem.
        assignment: Labels by variable name, the index of each label in variable order, or an
            answer, also to another problem on the same variables.

    Returns:
        The assignment with its cost. If it is no solution that is INFINITY, and so is the cost
        of the culprits in `violated`.

    Raises:
        InputError: A variable is unknown or missing, or has no such value.
    """
    if isinstance(assignment, Solution | Result):
        if (named := assignment.assignment) is None:
            raise InputError("the result has no solution to check")
        assignment = named
    values = values_given(require_problem(problem), assignment)
    for index in range(len(problem.variables)):
        if index not in values:
            raise InputError(f"the assignment has no value for {problem.variables[index].name}")
    return Checker(for_checking(problem))([values[index] for index in range(len(values))])


def values_given(
    problem: Problem, assignment: Any, misfit: Callable[[InputError], None] | None = None
) -> dict[int, int]:
    """The value of each variable that an assignment speaks of, by index.

    An entry that does not fit the problem is an error. With `misfit`, that is told of it instead.
    """
    read: Callable[[Problem, Any, Any], tuple[int, int]]
    is_named = is_series(assignment) and assignment.index.dtype.kind not in "iu"
    if is_named or is_frame(assignment) or isinstance(assignment, Mapping):
        read, entries = _by_name, list(as_mapping("an assignment", assignment).items())
    elif is_collection(assignment):
        require_order("an assignment's values", assignment)
        read, entries = _by_index, list(enumerate(assignment))
        if len(entries) != len(problem.variables):
            raise InputError(f"{len(entries)} values given for {len(problem.variables)} variables")
    else:
        raise InputError(f"an assignment is a mapping or a sequence, not {shown(assignment)}")
    values = {}
    for key, given in entries:
        try:
            index, value = read(problem, key, given)
            values[index] = value
        except InputError as error:
            if misfit is None:
                raise
            misfit(error)
    return values


class Checker:
    """`check`, for many assignments whose values are known to be in range."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._limit = problem, problem.upper_bound
        self._parts = list(problem.store.unpacked())
        singles = (part for part in self._parts if isinstance(part, Single))
        self.nodes = walk(child for single in singles for child in single.children)
        """All expressions, each after its children."""

    def __call__(self, values: Values) -> Solution:
        problem, valuation = self._problem, self._problem.valuation
        bottom = valuation.bottom
        violated = {
            name: cost
            for name, cost in self._charges(values)
            if cost is INFINITY or (cost is not None and cost != bottom)
        }
        if any(cost is INFINITY for cost in violated.values()):
            return Solution(problem, INFINITY, tuple(values), violated)
        total = reduce(valuation.combine, violated.values(), bottom)
        limit, at_most = self._limit, valuation.at_most
        if limit is not None and (at_most(limit, total) or not at_most(total, limit)):
            total = violated[UPPER_BOUND] = INFINITY
        return Solution(problem, total, tuple(values), violated)

    def _charges(self, values: Values) -> Iterator[tuple[str, Cost]]:
        known = evaluate(self.nodes, values, {})
        for part in self._parts:
            if isinstance(part, Single):
                yield part.name, part.charge(known, values)
            else:
                yield from part.charges(values)


def _by_name(problem: Problem, key: Variable | str, label: Label) -> tuple[int, int]:
    variable = problem[key.name if isinstance(key, Variable) else key]
    return variable.index, variable.value_of(label)


def _by_index(problem: Problem, index: int, given: object) -> tuple[int, int]:
    size = problem.store.sizes[index]
    if (value := as_integer(given)) is None or not 0 <= value < size:
        name = problem.variables[index].name
        raise InputError(f"{shown(given)} is not a value index of {name} (0 to {size - 1})")
    return index, value
