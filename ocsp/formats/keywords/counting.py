"""Keywords that count how often values are taken."""

from itertools import combinations

from ocsp.formats.keywords.functions import CostFunction, priced, summed, takes
from ocsp.formats.keywords.parameters import Parameters
from ocsp.model.expressions import Relation, Term, all_of, maximum, total
from ocsp.model.patterns import AllDifferent, takers_of


def soft_all_different(
    given: Parameters, metrics: tuple[str, ...] = ("var", "dec", "decbi")
) -> CostFunction:
    metric, cost = given.choice("metric", *metrics), given.cost("cost")
    given.note_equality()
    relation = AllDifferent(tuple(given.scope))
    if cost is None:
        return CostFunction(relation)
    if metric == "var":
        given.afford(sum(len(variable.domain) for variable in given.scope))
        return priced(cost, relation.violation())
    given.afford(len(given.scope) ** 2)
    return priced(cost, total(x == y for x, y in combinations(given.scope, 2)))


def all_different_by_knapsacks(given: Parameters) -> CostFunction:
    """The metrics are ways to write the same hard constraint, and the cost is not used."""
    given.choice("metric", "hard", "hardeq", "hardge")
    given.cost("cost")
    given.note_equality()
    return CostFunction(AllDifferent(tuple(given.scope)))


def _saved_state(given: Parameters) -> None:
    """toulbar2 saves here the costs that propagation moved out of the function."""

    def entry() -> int | None:
        with given.group():
            given.integer()
            return given.cost()

    if given.has_more() and any(cost != 0 for cost in given.items("deltacosts", entry)):
        given.fail("this function holds costs that toulbar2 moved; save the problem unprocessed")


def all_different(given: Parameters) -> CostFunction:
    given.note_equality()
    excepted = given.items("exceptedvalues", given.common_value)
    _saved_state(given)
    return CostFunction(AllDifferent(tuple(given.scope), frozenset(excepted)))


def _occurrences(given: Parameters) -> tuple[Term, int, int]:
    """How many variables take the value that is read, and the limits that follow it."""
    value = given.common_value()
    return total(takes(x, value) for x in given.scope), given.integer(), given.integer()


def _within_bounds(given: Parameters) -> CostFunction:
    def entry() -> Relation:
        with given.group():
            count, low, high = _occurrences(given)
            return all_of(count >= low, count <= high)

    return CostFunction(all_of(given.items("bounds", entry)))


def cardinalities(given: Parameters) -> CostFunction:
    function = _within_bounds(given)
    _saved_state(given)
    return function


def cardinalities_by_knapsacks(given: Parameters) -> CostFunction:
    """It is hard, and the cost is not used."""
    given.choice("metric", "hard")
    given.cost("cost")
    return _within_bounds(given)


def soft_cardinalities(given: Parameters) -> CostFunction:
    metric, cost = given.choice("metric", "var", "dec", "wdec"), given.cost("cost")

    def entry() -> list[tuple[int | None, Term]]:
        with given.group():
            count, low, high = _occurrences(given)
            gaps = maximum(0, low - count), maximum(0, count - high)
            return [(given.cost() if metric == "wdec" else cost, gap) for gap in gaps]

    entries = given.items("bounds", entry)
    if metric != "var":
        return summed([priced(*gap) for gaps in entries for gap in gaps])
    # One change of a variable can mend a shortage and an excess at once.
    return priced(cost, maximum(total(gaps[side][1] for gaps in entries) for side in range(2)))


def cardinalities_by_among(given: Parameters) -> CostFunction:
    """Each value pays on its own, as under the metric `dec` of sgcc."""
    given.choice("metric", "var")
    cost = given.cost("cost")

    def entry() -> CostFunction:
        with given.group():
            count, low, high = _occurrences(given)
            return priced(cost, maximum(0, low - count, count - high))

    return summed(given.items("bounds", entry))


def among(given: Parameters) -> CostFunction:
    given.choice("metric", "var")
    cost, low, high = given.cost("cost"), given.integer("min"), given.integer("max")
    values = given.items("values", given.common_value)
    count = total(takes(variable, *values) for variable in given.scope)
    return priced(cost, maximum(0, low - count, count - high))


def same(given: Parameters) -> CostFunction:
    cost, sizes = given.cost("cost"), given.list_sizes(2)
    one, other = (given.items(f"vars{n}", given.variable, size) for n, size in enumerate(sizes, 1))
    if len(one) != len(other):
        given.fail(f"the lists must be equally long, not {len(one)} and {len(other)}")
    given.afford(sum(len(variable.domain) for variable in one + other))
    given.note_equality()
    theirs = takers_of(other)
    surplus = (total(ours) - total(theirs.get(v, ())) for v, ours in takers_of(one).items())
    return priced(cost, total(maximum(0, count) for count in surplus))
