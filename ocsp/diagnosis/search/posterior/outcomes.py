"""A mode as a random function from a component's inputs to its outputs."""

import math
from collections import defaultdict
from itertools import product
from typing import NamedTuple, TypeAlias

from ocsp.diagnosis.model.components import ComponentType
from ocsp.diagnosis.model.gates import LogicType
from ocsp.model.expressions import Relation

Values: TypeAlias = tuple[int, ...]


class Outcome(NamedTuple):
    """Where the chance to misbehave is to be estimated, the outcome is conditional on a `lapse`."""

    outputs: Values
    log_chance: float
    lapse: bool | None = None


def outcomes(type: ComponentType, mode: int, inputs: Values) -> list[Outcome]:
    """The outputs that a behaviour allows are equally likely. There may be none."""
    every = list(product(*(range(len(domain)) for domain in type.domains[len(inputs) :])))

    def allowed(behaviour: Relation | None) -> list[Values]:
        return [each for each in every if behaviour is None or behaviour.holds(inputs + each)]

    def healthy() -> list[Values]:
        if isinstance(type, LogicType):  # whose relation may have variables of its own
            return [(type._output(inputs, 1),)]
        return allowed(type._behaviours[0])

    if mode not in type._lapses:
        possible = allowed(type._behaviours[mode]) if mode else healthy()
        return [Outcome(each, -math.log(len(possible))) for each in possible]
    (behaviour, chance), good = type._lapses[mode], healthy()
    bad = allowed(behaviour)
    if behaviour is None:
        bad = [each for each in every if each not in good] or every
    if chance is None:
        sides = ((good, False), (bad, True))
        return [Outcome(each, -math.log(len(s)), lapse) for s, lapse in sides for each in s]
    mixed: dict[Values, float] = defaultdict(float)
    for side, share in ((good, 1 - chance), (bad, chance)):
        for each in side:
            mixed[each] += share / len(side)
    return [Outcome(each, math.log(share)) for each, share in mixed.items() if share]
