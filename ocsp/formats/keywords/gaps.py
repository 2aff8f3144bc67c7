"""The decomposable keywords, w..., which charge for the gap between a count and its target."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import TypeAlias

from ocsp.formats.keywords.counting import count_of, listed_bounds, listed_values
from ocsp.formats.keywords.functions import CostFunction, Deferred, summed, takes
from ocsp.formats.keywords.parameters import Parameters
from ocsp.model.expressions import Linear, Term, Variable, all_of, any_of, maximum, total
from ocsp.model.patterns import AllDifferent, takers_of

_Excesses: TypeAlias = Sequence[Term]
"""The gap is the greatest of these and 0."""

_COMPARATORS: dict[str, Callable[[Linear], _Excesses]] = {
    "==": lambda surplus: [surplus, -surplus],
    "!=": lambda surplus: [surplus == 0],
    "<=": lambda surplus: [surplus],
    "<": lambda surplus: [surplus + 1],
    ">=": lambda surplus: [-surplus],
    ">": lambda surplus: [1 - surplus],
}


class _Metric:
    """Prices a gap: once if it is `hard`, by its square if `quad`, and else by the unit."""

    def __init__(self, name: str, cost: int | None) -> None:
        self.name, self.cost = name, cost

    def __call__(self, excesses: _Excesses) -> CostFunction:
        possible = [excess for excess in map(total, excesses) if excess.bounds[1] > 0]
        if self.cost is None or not possible:
            return CostFunction(all_of(excess <= 0 for excess in possible))
        if self.name == "hard":
            return CostFunction(units=self.cost * any_of(excess > 0 for excess in possible))
        gap = maximum(0, *possible)
        return CostFunction(units=self.cost * (gap * gap if self.name == "quad" else gap))


def _price(given: Parameters, *other_names: str) -> _Metric:
    """Reads the metric and the cost."""
    metric = given.choice("metric", "hard", "lin", "quad", "var", *other_names)
    return _Metric(metric, given.cost("cost"))


def _halves(given: Parameters) -> tuple[Sequence[Variable], Sequence[Variable]]:
    half, rest = divmod(len(given.scope), 2)
    if rest:
        given.fail(f"this function takes an even number of variables, not {len(given.scope)}")
    given.note_equality()
    return given.scope[:half], given.scope[half:]


def _with_last(given: Parameters) -> tuple[Sequence[Variable], Variable]:
    if not given.scope:
        given.fail("this function takes at least one variable")
    return given.scope[:-1], given.scope[-1]


def _comparator(given: Parameters) -> Callable[[Linear], _Excesses]:
    return _COMPARATORS[given.choice("comparator", *_COMPARATORS)]


def _within(given: Parameters, groups: Sequence[Sequence[Variable]]) -> Iterator[_Excesses]:
    """Reads bounds on how often values are taken, which apply to each of the groups.

    The counts are built only as the result is iterated.
    """
    bounds = listed_bounds(given, lambda: None)
    counts = ((count_of(given, g, v), low, high) for v, low, high, _ in bounds for g in groups)
    return ([low - count, count - high] for count, low, high in counts)


def _unequal_counts(given: Parameters, halves: Sequence[Sequence[Variable]]) -> Iterator[_Excesses]:
    ours, theirs = (takers_of(given.polled(half)) for half in halves)
    for value in given.polled(ours | theirs):
        yield _COMPARATORS["=="](total(ours.get(value, ())) - total(theirs.get(value, ())))


def among(given: Parameters) -> Deferred:
    price, values = _price(given), listed_values(given, given.scope)
    low, high = given.integer("min"), given.integer("max")

    def build() -> CostFunction:
        count = count_of(given, given.scope, *values)
        return price([low - count, count - high])

    return build


def among_as_last(given: Parameters) -> Deferred:
    price = _Metric(given.choice("metric", "hard"), given.cost("cost"))
    counted, last = _with_last(given)
    values = listed_values(given, counted)
    return lambda: price(_COMPARATORS["=="](count_of(given, counted, *values) - last))


def value_sum(given: Parameters) -> CostFunction:
    price, compare = _price(given), _comparator(given)
    given.note_arithmetic()
    return price(compare(total(given.scope) - given.integer("to")))


def value_sum_as_last(given: Parameters) -> CostFunction:
    price, compare = _price(given), _comparator(given)
    given.note_arithmetic()
    added, last = _with_last(given)
    return price(compare(total(added) - last))


def overlap(given: Parameters) -> CostFunction:
    """Counts the places where the two halves of the scope have the same value, other than 0."""
    price, compare = _price(given), _comparator(given)
    count = total((x == y) & ~takes(x, 0) for x, y in zip(*_halves(given)))
    return price(compare(count - given.integer("to")))


def all_different(given: Parameters) -> CostFunction | Deferred:
    price = _price(given)
    given.note_equality()
    if price.cost is None:
        return CostFunction(AllDifferent(tuple(given.scope)))
    given.expand_by_value(given.scope)

    def build() -> CostFunction:
        groups = given.polled(takers_of(given.polled(given.scope)).values())
        return summed([price([total(takers) - 1]) for takers in groups])

    return build


def cardinalities(given: Parameters) -> Deferred:
    price, excesses = _price(given), _within(given, [given.scope])
    return lambda: summed(list(map(price, excesses)))


def same(given: Parameters) -> Deferred:
    price, halves = _price(given), _halves(given)
    given.expand_by_value(given.scope)
    return lambda: summed(list(map(price, _unequal_counts(given, halves))))


def same_with_cardinalities(given: Parameters) -> Deferred:
    price, halves = _price(given, "dec"), _halves(given)
    given.expand_by_value(given.scope)
    excesses = _within(given, halves)
    return lambda: summed(list(map(price, chain(_unequal_counts(given, halves), excesses))))


def diverse(given: Parameters) -> CostFunction:
    """At least so many variables differ from the listed values."""
    distance, variables = given.integer("distance"), iter(given.scope)

    def entry() -> Term:
        if (variable := next(variables, None)) is None:
            given.fail(f"expected {len(given.scope)} values, found more")
        return ~takes(variable, given.common_value([variable]))

    return CostFunction(total(given.items("values", entry, len(given.scope))) >= distance)
