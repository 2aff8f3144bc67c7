"""Keywords that read the scope as a word: of an automaton, or of a grammar."""

from collections.abc import Callable
from typing import TypeVar

from ocsp.formats.keywords.functions import CostFunction, Deferred, priced
from ocsp.formats.keywords.parameters import Parameters
from ocsp.model.errors import shown
from ocsp.model.grammars import Grammar
from ocsp.model.patterns import Automaton, Distance, Regular
from ocsp.model.weighted_automata import WeightedAutomaton

T = TypeVar("T")

_MOVES_PER_TERM = 25  # trying so many transitions takes as long as building a term


def _below(given: Parameters, what: str, count: int, number: int) -> int:
    if not 0 <= number < count:
        given.fail(f"there is no {what} {shown(number)}: they are 0 to {shown(count - 1)}")
    return number


def regular(
    given: Parameters, metrics: tuple[str, ...] = ("var", "edit")
) -> CostFunction | Deferred:
    edits, cost = given.choice("metric", *metrics) == "edit", given.cost("cost")
    count = given.integer("nb_states")

    def state() -> int:
        return _below(given, "state", count, given.integer())

    def transition() -> tuple[int, int, int]:
        with given.group():
            return state(), given.common_value(), state()

    starts, ends = given.items("starts", state), given.items("ends", state)
    automaton = Automaton(tuple(starts), tuple(ends), tuple(given.items("transitions", transition)))
    scope = tuple(given.scope)
    if cost is None:
        return CostFunction(Regular(scope, automaton))
    moves = len(automaton.transitions)
    given.expand(moves * (moves if edits else len(scope)) // _MOVES_PER_TERM)

    def build() -> CostFunction:
        if not automaton.has_word(None if edits else len(scope)):
            return CostFunction(Regular(scope, automaton))
        return priced(cost, Distance(scope, automaton, edits))

    return build


def weighted_regular(given: Parameters) -> WeightedAutomaton:
    count = given.integer("nb_states")

    def state() -> int:
        return _below(given, "state", count, given.integer())

    def transition() -> tuple[int, int, int]:
        """Files in use lead to the state after the last, which is toulbar2's next table cell."""
        origin, value, target = state(), given.common_value(), given.integer()
        has_next = given.scope and all(value + 1 in each.domain for each in given.scope)
        if target == count and has_next:
            reading = f"to state 0 on the value {value + 1}, not {value}"
            given.warn(f"there is no state {shown(target)}; as in toulbar2, this leads {reading}")
            return origin, value + 1, 0
        return origin, value, _below(given, "state", count, target)

    def weights(tag: str, read: Callable[[], T]) -> dict[T, int]:
        """Of repeated entries the last counts."""

        def entry() -> tuple[T, int | None]:
            with given.group():
                return read(), given.cost()

        listed = dict(given.items(tag, entry))
        if not listed and tag == "starts":  # toulbar2 would start anywhere
            given.fail("an automaton needs a start state")
        return {key: weight for key, weight in listed.items() if weight is not None}

    starts, ends = weights("starts", state), weights("ends", state)
    transitions = weights("transitions", transition)
    given.afford(len(given.scope) * len(transitions))
    return WeightedAutomaton(starts, ends, transitions)


def grammar(given: Parameters) -> Grammar:
    """With the metric `var`, each changed letter has the cost; with `weight`, none may change."""
    is_weighted, cost = given.choice("metric", "var", "weight") == "weight", given.cost("cost")
    count = given.integer("nb_symbols")
    given.integer("nb_values")
    start = _below(given, "symbol", count, given.integer("start"))
    terminals: list[tuple[int, int, int]] = []
    pairs: list[tuple[int, int, int, int]] = []

    def symbol() -> int:
        return _below(given, "symbol", count, given.integer())

    def rule(is_pair: bool, has_weight: bool) -> None:
        with given.group():
            head, first = symbol(), symbol() if is_pair else given.common_value()
            second = symbol() if is_pair else None
            if (weight := given.cost() if has_weight else 0) is None:
                return
            if second is None:
                terminals.append((head, first, weight))
            else:
                pairs.append((head, first, second, weight))

    given.rules(rule, is_weighted)
    given.afford(len(given.scope) ** 3 // 6 * len(pairs) + len(given.scope) * len(terminals))
    return Grammar(start, tuple(terminals), tuple(pairs), None if is_weighted else cost)
