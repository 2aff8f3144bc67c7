"""Keywords that fit no family."""

from ocsp.formats.keywords.functions import CostFunction, priced, summed, takes
from ocsp.formats.keywords.parameters import Parameters
from ocsp.model.expressions import Variable, all_of, maximum
from ocsp.model.trees import SpanningTree


def spanning_tree(given: Parameters) -> CostFunction:
    given.note_arithmetic()
    given.afford(len(given.scope) ** 3 // 3)
    return CostFunction(SpanningTree(tuple(given.scope)))


def dearest(given: Parameters) -> CostFunction:
    default = given.cost("defaultcost")
    listed: dict[Variable, dict[int, int | None]] = {variable: {} for variable in given.scope}

    def entry() -> None:
        with given.group():
            variable = given.variable()
            value = given.value(variable)
            listed[variable][value] = given.cost()

    given.items("tuples", entry)
    unaries = [
        summed(
            [priced(cost, takes(variable, value)) for value, cost in costs.items()]
            + [priced(default, ~takes(variable, *costs))]
        )
        for variable, costs in listed.items()
    ]
    worst = maximum(unary.units for unary in unaries) if unaries else 0
    return CostFunction(all_of(unary.required for unary in unaries), worst)
