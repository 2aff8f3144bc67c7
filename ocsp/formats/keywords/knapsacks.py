"""Keywords that are linear constraints."""

from functools import partial

from ocsp.formats.keywords.functions import CostFunction, takes
from ocsp.formats.keywords.parameters import Parameters
from ocsp.model.expressions import Relation, Term, Variable, all_of, total


def clique(given: Parameters) -> CostFunction:
    most, variables = given.integer("rhs"), iter(given.scope)

    def entry() -> Relation:
        if (variable := next(variables, None)) is None:
            given.fail(f"expected {len(given.scope)} lists of values, found more")
        return takes(variable, *given.items(None, partial(given.common_value, [variable])))

    return CostFunction(total(given.items("values", entry, len(given.scope))) <= most)


def knapsack(given: Parameters) -> CostFunction:
    if any(len(variable.domain) > 2 for variable in given.scope):
        given.fail("a knapsack is on variables with two values; use knapsackv for others")
    given.note_arithmetic()
    capacity, weights = (
        given.integer("capacity"),
        given.items("weights", given.integer, len(given.scope)),
    )
    return CostFunction(total(w * takes(x, 1) for w, x in zip(weights, given.scope)) >= capacity)


def knapsack_by_variable(given: Parameters) -> CostFunction:
    def entry(variable: Variable) -> Term:
        return takes(variable, given.integer()) * given.integer()

    capacity = given.integer()
    return CostFunction(
        total(*(given.items(None, partial(entry, x)) for x in given.scope)) >= capacity
    )


def _assignment(given: Parameters) -> Relation:
    variable = given.variable()
    return takes(variable, given.value(variable))


def knapsack_by_value(given: Parameters) -> CostFunction:
    def entry() -> Term:
        with given.group():
            return _assignment(given) * given.integer()

    capacity = given.integer("capacity")
    return CostFunction(total(given.items("weightedvalues", entry)) >= capacity)


def knapsack_with_conflicts(given: Parameters) -> CostFunction:
    """toulbar2 reads the weights as those of knapsackp, though its manual lists them plainly."""
    fits = knapsack_by_variable(given).required
    groups = given.items(None, lambda: given.items(None, partial(_assignment, given)))
    return CostFunction(all_of(fits, (total(group) <= 1 for group in groups)))
