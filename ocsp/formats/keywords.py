"""The cost functions that .wcsp and .cfn files name by a keyword. Both give the same parameters."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from functools import partial
from itertools import combinations
from typing import NoReturn, TypeVar

from ocsp.formats.source import Source
from ocsp.model.constraints import Constraint, Penalty
from ocsp.model.errors import shown
from ocsp.model.expressions import Relation, Term, Variable, all_of, any_of, maximum, total
from ocsp.model.patterns import AllDifferent, Automaton, Distance, Regular, takers_of
from ocsp.model.problem import Problem
from ocsp.model.valuations import INFINITY, Cost, Weighted

T = TypeVar("T")

_ENTRIES_PER_TERM = 25  # a term of an expression takes the memory of so many table entries


class Parameters(ABC):
    """A cursor over one function's parameters. Each has a tag, which only .cfn spells out.

    The variables of `scope` have their value indices as labels. Costs are read as whole numbers
    of the file's smallest `unit`, the higher the worse, or as None if they forbid.
    """

    unit: Cost = 1

    def __init__(self, source: Source, problem: Problem, scope: Sequence[int]) -> None:
        self.source, self.problem = source, problem
        self.scope = [
            Variable(i, problem.variables[i].name, range(problem.store.sizes[i])) for i in scope
        ]
        self._members = dict(zip(scope, self.scope))

    @abstractmethod
    def fail(self, cause: str) -> NoReturn:
        """Blame the token that was read last."""

    @abstractmethod
    def word(self, tag: str | None = None) -> str: ...

    @abstractmethod
    def integer(self, tag: str | None = None) -> int: ...

    @abstractmethod
    def cost(self, tag: str | None = None) -> int | None: ...

    @abstractmethod
    def items(self, tag: str | None, read: Callable[[], T], count: int | None = None) -> list[T]:
        """A list. Its length is `count`, if that is known, and is otherwise stated by the file."""

    @abstractmethod
    def has_more(self) -> bool:
        """Whether an optional last parameter is there."""

    def group(self) -> AbstractContextManager[object]:
        """Around the parts of one item of a list."""
        return nullcontext()

    def list_sizes(self, count: int) -> list[int | None]:
        """The lengths of the next lists, where a file states them all in advance."""
        return [None] * count

    def variable(self) -> Variable:
        return self.member(self.integer())

    def member(self, index: int) -> Variable:
        if index not in self._members:
            self.fail(f"variable {index} is not in the function's scope")
        return self._members[index]

    def value(self, variable: Variable) -> int:
        return self.integer()

    def common_value(self, variables: Sequence[Variable] | None = None) -> int:
        """A value for these variables, or for the whole scope. Some or all may lack it."""
        return self.integer()

    def note_arithmetic(self) -> None:  # noqa: B027, as only .cfn has names to be confused with
        """The function computes with the indices of values."""

    def note_equality(self) -> None:  # noqa: B027
        """The function takes values of different variables for equal if their indices are."""

    def choice(self, tag: str, *words: str) -> str:
        word = self.word(tag)
        if word not in words:
            self.fail(f"the {tag} must be {' or '.join(words)}, not {shown(word)}")
        return word

    def afford(self, terms: int) -> None:
        if cause := self.source.excess("table", terms * _ENTRIES_PER_TERM, "the function's size"):
            self.fail(cause)


@dataclass
class CostFunction:
    required: Relation = field(default_factory=all_of)
    units: Term = 0


def read_function(name: str, keyword: str, given: Parameters) -> Constraint | Penalty:
    """The function, once `keyword` is known to be among KEYWORDS."""
    function = KEYWORDS[keyword](given)
    if isinstance(function.units, int) and not function.units:
        return Constraint(name, function.required, INFINITY)
    valuation = given.problem.valuation
    assert isinstance(valuation, Weighted), "both formats add costs up"
    return Penalty(name, total(function.units), given.unit, valuation, function.required)


def _priced(cost: int | None, violation: Term) -> CostFunction:
    return (
        CostFunction(total(violation) <= 0)
        if cost is None
        else CostFunction(units=cost * violation)
    )


def _sum(functions: Sequence[CostFunction]) -> CostFunction:
    return CostFunction(all_of(f.required for f in functions), total(f.units for f in functions))


def _takes(variable: Variable, *values: int) -> Relation:
    """Values that the variable lacks are ignored, as one list often serves several domains."""
    return variable.isin(value for value in values if value in variable.domain)


def _pair(given: Parameters) -> Sequence[Variable]:
    if len(given.scope) != 2:
        given.fail(f"this function takes two variables, not {len(given.scope)}")
    given.note_arithmetic()
    return given.scope


def _tolerance(given: Parameters) -> int:
    tolerance = max(given.integer(), 0)
    if tolerance and given.unit != 1:
        given.fail("a soft comparison is defined only for whole costs that are minimised")
    return tolerance


def _comparison(gap: Callable[[Term, Term], Term], given: Parameters) -> CostFunction:
    """The cost is the gap, if that is positive, and forbids beyond a tolerance."""
    x, y = _pair(given)
    excess, tolerance = total(gap(x, y + given.integer())), _tolerance(given)
    return CostFunction(excess <= tolerance, maximum(0, excess) if tolerance else 0)


def _equality(given: Parameters) -> CostFunction:
    x, y = _pair(given)
    difference, tolerance = y + given.integer() - x, _tolerance(given)
    within = (difference <= tolerance) & (difference >= -tolerance)
    return CostFunction(within, abs(difference) if tolerance else 0)


def _disjunction(given: Parameters) -> CostFunction:
    x, y = _pair(given)
    apart = (y >= x + given.integer()) | (x >= y + given.integer())
    cost = given.cost()
    return CostFunction(apart) if cost is None else CostFunction(units=cost * ~apart)


def _special_disjunction(given: Parameters) -> CostFunction:
    """A task at its limit is dropped: that costs something, and frees it from the other."""
    x, y = _pair(given)
    apart = (y >= x + given.integer()) | (x >= y + given.integer())
    limits = [(x, given.integer()), (y, given.integer())]
    dropped = [variable >= limit for variable, limit in limits]
    required = all_of(variable <= limit for variable, limit in limits) & any_of(apart, dropped)
    return _sum([CostFunction(required), *(_priced(given.cost(), each) for each in dropped)])


def _soft_all_different(given: Parameters) -> CostFunction:
    metric, cost = given.choice("metric", "var", "dec", "decbi"), given.cost("cost")
    given.note_equality()
    relation = AllDifferent(tuple(given.scope))
    if cost is None:
        return CostFunction(relation)
    if metric == "var":
        given.afford(sum(len(variable.domain) for variable in given.scope))
        return _priced(cost, relation.violation())
    given.afford(len(given.scope) ** 2)
    return _priced(cost, total(x == y for x, y in combinations(given.scope, 2)))


def _saved_state(given: Parameters) -> None:
    """toulbar2 saves here the costs that propagation moved out of the function."""

    def entry() -> int | None:
        with given.group():
            given.integer()
            return given.cost()

    if given.has_more() and any(cost != 0 for cost in given.items("deltacosts", entry)):
        given.fail("this function holds costs that toulbar2 moved; save the problem unprocessed")


def _all_different(given: Parameters) -> CostFunction:
    given.note_equality()
    excepted = given.items("exceptedvalues", given.common_value)
    _saved_state(given)
    return CostFunction(AllDifferent(tuple(given.scope), frozenset(excepted)))


def _occurrences(given: Parameters) -> tuple[Term, int, int]:
    """How many variables take the value that is read, and the limits that follow it."""
    value = given.common_value()
    return total(_takes(x, value) for x in given.scope), given.integer(), given.integer()


def _cardinalities(given: Parameters) -> CostFunction:
    def entry() -> Relation:
        with given.group():
            count, low, high = _occurrences(given)
            return all_of(count >= low, count <= high)

    required = all_of(given.items("bounds", entry))
    _saved_state(given)
    return CostFunction(required)


def _soft_cardinalities(given: Parameters) -> CostFunction:
    metric, cost = given.choice("metric", "var", "dec", "wdec"), given.cost("cost")

    def entry() -> list[tuple[int | None, Term]]:
        with given.group():
            count, low, high = _occurrences(given)
            gaps = maximum(0, low - count), maximum(0, count - high)
            return [(given.cost() if metric == "wdec" else cost, gap) for gap in gaps]

    entries = given.items("bounds", entry)
    if metric != "var":
        return _sum([_priced(*gap) for gaps in entries for gap in gaps])
    # One change of a variable can mend a shortage and an excess at once.
    return _priced(cost, maximum(total(gaps[side][1] for gaps in entries) for side in range(2)))


def _among(given: Parameters) -> CostFunction:
    given.choice("metric", "var")
    cost, low, high = given.cost("cost"), given.integer("min"), given.integer("max")
    values = given.items("values", given.common_value)
    count = total(_takes(variable, *values) for variable in given.scope)
    return _priced(cost, maximum(0, low - count, count - high))


def _regular(given: Parameters) -> CostFunction:
    edits, cost = given.choice("metric", "var", "edit") == "edit", given.cost("cost")
    states = given.integer("nb_states")

    def state() -> int:
        if not 0 <= (number := given.integer()) < states:
            given.fail(f"there is no state {number}: they are 0 to {states - 1}")
        return number

    def transition() -> tuple[int, int, int]:
        with given.group():
            return state(), given.common_value(), state()

    starts, ends = given.items("starts", state), given.items("ends", state)
    automaton = Automaton(tuple(starts), tuple(ends), tuple(given.items("transitions", transition)))
    scope = tuple(given.scope)
    if cost is None or not automaton.has_word(None if edits else len(scope)):
        return CostFunction(Regular(scope, automaton))
    return _priced(cost, Distance(scope, automaton, edits))


def _same(given: Parameters) -> CostFunction:
    cost, sizes = given.cost("cost"), given.list_sizes(2)
    one, other = (given.items(f"vars{n}", given.variable, size) for n, size in enumerate(sizes, 1))
    if len(one) != len(other):
        given.fail(f"the lists must be equally long, not {len(one)} and {len(other)}")
    given.afford(sum(len(variable.domain) for variable in one + other))
    given.note_equality()
    theirs = takers_of(other)
    surplus = (total(ours) - total(theirs.get(v, ())) for v, ours in takers_of(one).items())
    return _priced(cost, total(maximum(0, count) for count in surplus))


def _maximum(given: Parameters) -> CostFunction:
    default = given.cost("defaultcost")
    listed: dict[Variable, dict[int, int | None]] = {variable: {} for variable in given.scope}

    def entry() -> None:
        with given.group():
            variable = given.variable()
            value = given.value(variable)
            listed[variable][value] = given.cost()

    given.items("tuples", entry)
    unaries = [
        _sum(
            [_priced(cost, _takes(variable, value)) for value, cost in costs.items()]
            + [_priced(default, ~_takes(variable, *costs))]
        )
        for variable, costs in listed.items()
    ]
    worst = maximum(unary.units for unary in unaries) if unaries else 0
    return CostFunction(all_of(unary.required for unary in unaries), worst)


def _clique(given: Parameters) -> CostFunction:
    most, variables = given.integer("rhs"), iter(given.scope)

    def entry() -> Relation:
        if (variable := next(variables, None)) is None:
            given.fail(f"expected {len(given.scope)} lists of values, found more")
        return _takes(variable, *given.items(None, partial(given.common_value, [variable])))

    return CostFunction(total(given.items("values", entry, len(given.scope))) <= most)


def _knapsack(given: Parameters) -> CostFunction:
    if any(len(variable.domain) > 2 for variable in given.scope):
        given.fail("a knapsack is on variables with two values; use knapsackv for others")
    given.note_arithmetic()
    capacity, weights = (
        given.integer("capacity"),
        given.items("weights", given.integer, len(given.scope)),
    )
    return CostFunction(total(w * _takes(x, 1) for w, x in zip(weights, given.scope)) >= capacity)


def _knapsack_by_variable(given: Parameters) -> CostFunction:
    def entry(variable: Variable) -> Term:
        return _takes(variable, given.integer()) * given.integer()

    capacity = given.integer()
    return CostFunction(
        total(*(given.items(None, partial(entry, x)) for x in given.scope)) >= capacity
    )


def _assignment(given: Parameters) -> Relation:
    variable = given.variable()
    return _takes(variable, given.value(variable))


def _knapsack_by_value(given: Parameters) -> CostFunction:
    def entry() -> Term:
        with given.group():
            return _assignment(given) * given.integer()

    capacity = given.integer("capacity")
    return CostFunction(total(given.items("weightedvalues", entry)) >= capacity)


def _knapsack_with_conflicts(given: Parameters) -> CostFunction:
    """toulbar2 reads the weights as those of knapsackp, though its manual lists them plainly."""
    fits = _knapsack_by_variable(given).required
    groups = given.items(None, lambda: given.items(None, partial(_assignment, given)))
    return CostFunction(all_of(fits, (total(group) <= 1 for group in groups)))


KEYWORDS: dict[str, Callable[[Parameters], CostFunction]] = {
    ">=": partial(_comparison, lambda x, y: y - x),
    ">": partial(_comparison, lambda x, y: y + 1 - x),
    "<=": partial(_comparison, lambda x, y: x - y),
    "<": partial(_comparison, lambda x, y: x + 1 - y),
    "=": _equality,
    "disj": _disjunction,
    "sdisj": _special_disjunction,
    "salldiff": _soft_all_different,
    "alldiff": _all_different,
    "sgcc": _soft_cardinalities,
    "gcc": _cardinalities,
    "samong": _among,
    "sregular": _regular,
    "ssame": _same,
    "max": _maximum,
    "clique": _clique,
    "knapsack": _knapsack,
    "knapsackp": _knapsack_by_variable,
    "knapsackv": _knapsack_by_value,
    "knapsackc": _knapsack_with_conflicts,
}
