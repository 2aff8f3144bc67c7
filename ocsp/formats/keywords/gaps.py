"""The decomposable keywords, w..., which charge for the gap between a count and its target."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

from ocsp.formats.keywords.functions import CostFunction, summed, takes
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


def _count(variables: Iterable[Variable], *values: int) -> Linear:
    return total(takes(variable, *values) for variable in variables)


def _halves(given: Parameters) -> tuple[Sequence[Variable], Sequence[Variable]]:
    half, rest = divmod(len(given.scope), 2)
    if rest:
        given.fail(f"this function takes an even number of variables, not {len(given.scope)}")
    given.note_equality()
    given.afford(sum(len(variable.domain) for variable in given.scope))
    return given.scope[:half], given.scope[half:]


def _with_last(given: Parameters) -> tuple[Sequence[Variable], Variable]:
    if not given.scope:
        given.fail("this function takes at least one variable")
    return given.scope[:-1], given.scope[-1]


def _comparator(given: Parameters) -> Callable[[Linear], _Excesses]:
    return _COMPARATORS[given.choice("comparator", *_COMPARATORS)]


def _within(given: Parameters, groups: Sequence[Sequence[Variable]]) -> list[_Excesses]:
    """Reads bounds on how often values are taken. They apply to each of the groups."""

    def entry() -> list[_Excesses]:
        with given.group():
            value, low, high = given.common_value(), given.integer(), given.integer()
            return [[low - count, count - high] for count in (_count(g, value) for g in groups)]

    return [excesses for each in given.items("bounds", entry) for excesses in each]


def _unequal_counts(one: Sequence[Variable], other: Sequence[Variable]) -> list[_Excesses]:
    ours, theirs = takers_of(one), takers_of(other)
    surpluses = (total(ours.get(v, ())) - total(theirs.get(v, ())) for v in ours | theirs)
    return list(map(_COMPARATORS["=="], surpluses))


def among(given: Parameters) -> CostFunction:
    price = _price(given)
    count = _count(given.scope, *given.items("values", given.common_value))
    return price([given.integer("min") - count, count - given.integer("max")])


def among_as_last(given: Parameters) -> CostFunction:
    price = _Metric(given.choice("metric", "hard"), given.cost("cost"))
    counted, last = _with_last(given)
    count = _count(counted, *given.items("values", lambda: given.common_value(counted)))
    return price(_COMPARATORS["=="](count - last))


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


def all_different(given: Parameters) -> CostFunction:
    price = _price(given)
    given.note_equality()
    if price.cost is None:
        return CostFunction(AllDifferent(tuple(given.scope)))
    given.afford(sum(len(variable.domain) for variable in given.scope))
    return summed([price([total(takers) - 1]) for takers in takers_of(given.scope).values()])


def cardinalities(given: Parameters) -> CostFunction:
    price = _price(given)
    return summed(list(map(price, _within(given, [given.scope]))))


def same(given: Parameters) -> CostFunction:
    price = _price(given)
    return summed(list(map(price, _unequal_counts(*_halves(given)))))


def same_with_cardinalities(given: Parameters) -> CostFunction:
    price, halves = _price(given, "dec"), _halves(given)
    return summed(list(map(price, _unequal_counts(*halves) + _within(given, halves))))


def diverse(given: Parameters) -> CostFunction:
    """At least so many variables differ from the listed values."""
    distance, variables = given.integer("distance"), iter(given.scope)

    def entry() -> Term:
        if (variable := next(variables, None)) is None:
            given.fail(f"expected {len(given.scope)} values, found more")
        return ~takes(variable, given.common_value([variable]))

    return CostFunction(total(given.items("values", entry, len(given.scope))) >= distance)
