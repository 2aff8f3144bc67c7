"""Keywords that count how often values are taken."""

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import TypeVar

from ocsp.formats.keywords.functions import CostFunction, Deferred, priced, summed, takes
from ocsp.formats.keywords.parameters import Parameters
from ocsp.model.expressions import Linear, Term, Variable, all_of, maximum, total
from ocsp.model.patterns import AllDifferent, takers_of

T = TypeVar("T")

_VALUES_PER_TERM = 4  # in a set, which is much smaller than as many terms


def soft_all_different(
    given: Parameters, metrics: tuple[str, ...] = ("var", "dec", "decbi")
) -> CostFunction | Deferred:
    metric, cost = given.choice("metric", *metrics), given.cost("cost")
    given.note_equality()
    if cost is None:
        return CostFunction(AllDifferent(tuple(given.scope)))

    def by_changes() -> CostFunction:
        groups = given.polled(takers_of(given.polled(given.scope)).values())
        return priced(cost, total(maximum(0, total(each) - 1) for each in groups if len(each) > 1))

    def by_pairs() -> CostFunction:
        return priced(cost, total(x == y for x, y in given.polled(combinations(given.scope, 2))))

    if metric == "var":
        given.expand_by_value(given.scope)
        return by_changes
    given.expand(len(given.scope) ** 2 // 2)
    return by_pairs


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


def count_of(given: Parameters, variables: Sequence[Variable], *values: int) -> Linear:
    """How many of the variables take one of the values."""
    return total(takes(variable, *values) for variable in given.polled(variables))


def listed_values(given: Parameters, variables: Sequence[Variable]) -> list[int]:
    """Reads the values that the variables are counted for."""
    values = given.items("values", lambda: given.common_value(variables))
    given.expand(len(variables) * len(values) // _VALUES_PER_TERM)
    return values


def listed_bounds(given: Parameters, more: Callable[[], T]) -> list[tuple[int, int, int, T]]:
    """Reads values, each with the least and the greatest count and whatever `more` reads."""

    def entry() -> tuple[int, int, int, T]:
        with given.group():
            given.expand(len(given.scope))
            return given.common_value(), given.integer(), given.integer(), more()

    return given.items("bounds", entry)


def _within_bounds(given: Parameters) -> Deferred:
    bounds = listed_bounds(given, lambda: None)

    def build() -> CostFunction:
        counts = ((count_of(given, given.scope, v), low, high) for v, low, high, _ in bounds)
        return CostFunction(all_of(all_of(n >= low, n <= high) for n, low, high in counts))

    return build


def cardinalities(given: Parameters) -> Deferred:
    function = _within_bounds(given)
    _saved_state(given)
    return function


def cardinalities_by_knapsacks(given: Parameters) -> Deferred:
    """It is hard, and the cost is not used."""
    given.choice("metric", "hard")
    given.cost("cost")
    return _within_bounds(given)


def soft_cardinalities(given: Parameters) -> Deferred:
    metric, cost = given.choice("metric", "var", "dec", "wdec"), given.cost("cost")
    bounds = listed_bounds(
        given, lambda: (given.cost(), given.cost()) if metric == "wdec" else (cost, cost)
    )

    def build() -> CostFunction:
        entries = []
        for value, low, high, costs in bounds:
            count = count_of(given, given.scope, value)
            entries.append(list(zip(costs, (maximum(0, low - count), maximum(0, count - high)))))
        if metric != "var":
            return summed([priced(*gap) for gaps in entries for gap in gaps])
        # One change of a variable can mend a shortage and an excess at once.
        return priced(cost, maximum(total(gaps[side][1] for gaps in entries) for side in range(2)))

    return build


def _outside(given: Parameters, values: Sequence[int], low: int, high: int) -> Term:
    """By how much the count of the values misses its bounds."""
    count = count_of(given, given.scope, *values)
    return maximum(0, low - count, count - high)


def cardinalities_by_among(given: Parameters) -> Deferred:
    """Each value pays on its own, as under the metric `dec` of sgcc."""
    given.choice("metric", "var")
    cost, bounds = given.cost("cost"), listed_bounds(given, lambda: None)
    return lambda: summed(
        [priced(cost, _outside(given, [value], low, high)) for value, low, high, _ in bounds]
    )


def among(given: Parameters) -> Deferred:
    given.choice("metric", "var")
    cost, low, high = given.cost("cost"), given.integer("min"), given.integer("max")
    values = listed_values(given, given.scope)
    return lambda: priced(cost, _outside(given, values, low, high))


def same(given: Parameters) -> Deferred:
    cost, sizes = given.cost("cost"), given.list_sizes(2)
    one, other = (given.items(f"vars{n}", given.variable, size) for n, size in enumerate(sizes, 1))
    if len(one) != len(other):
        given.fail(f"the lists must be equally long, not {len(one)} and {len(other)}")
    given.expand_by_value(one + other)
    given.note_equality()

    def build() -> CostFunction:
        ours, theirs = takers_of(given.polled(one)), takers_of(given.polled(other))
        surplus = (total(ours[v]) - total(theirs.get(v, ())) for v in given.polled(ours))
        return priced(cost, total(maximum(0, count) for count in surplus))

    return build
