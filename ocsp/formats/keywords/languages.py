"""Keywords that read the scope as a word."""

from ocsp.formats.keywords.functions import CostFunction, priced
from ocsp.formats.keywords.parameters import Parameters
from ocsp.model.patterns import Automaton, Distance, Regular


def regular(given: Parameters) -> CostFunction:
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
    return priced(cost, Distance(scope, automaton, edits))
