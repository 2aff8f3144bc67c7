"""Refusing an equation that an output's resolution lets hold only by luck.

`i == v / 12` is exact. At most voltages no current on the grid would satisfy it, and a healthy
component would be blamed for that.
"""

import random
from collections.abc import Iterator, Sequence
from itertools import pairwise

from ocsp.diagnosis.model.ports import Port
from ocsp.diagnosis.model.ranges import Range
from ocsp.model.errors import InputError
from ocsp.model.expressions import AllOf, Junction, NotPositive, Relation
from ocsp.model.graph import walk

_TRIES = 24


def require_on_grid(relation: Relation, outputs: Sequence[Port]) -> None:
    by_variable = {port.variable: port for port in outputs}
    for half in _equations(relation):
        own = [by_variable[variable] for variable in half.scope if variable in by_variable]
        if len(own) != 1 or not isinstance(domain := own[0].domain, Range) or len(domain) < 3:
            continue
        # Between whole numbers, as in `2 * half == whole`, divisibility may well be meant.
        if (half.denominator > 1 or not domain._is_whole) and _misses(half, own[0]):
            name, step = own[0].name, domain.resolution
            raise InputError(
                f"an equation gives {name} values between the multiples of its resolution, {step}; "
                f"allow for rounding, as in abs({name} - ...) <= {step / 2}"
            )


def _equations(relation: Relation) -> Iterator[NotPositive]:
    """One half of each that is asserted, and not just tested."""
    for node in walk([relation], lambda each: each.parts if isinstance(each, Junction) else ()):
        for one, other in pairwise(node.parts if isinstance(node, AllOf) else ()):
            if isinstance(one, NotPositive) and one.mirrors(other):
                yield one


def _misses(half: NotPositive, output: Port) -> bool:
    """Whether, for some inputs, the excess is linear in the output and 0 at no whole step."""
    rng, scope = random.Random(0), half.scope
    values = [0] * (1 + max(variable.index for variable in scope))

    def excess(value: int) -> int:
        values[output.variable.index] = value
        return half.excess.value(values)

    last = len(output.domain) - 1
    for _ in range(_TRIES):
        for variable in scope:
            values[variable.index] = rng.randrange(len(variable.domain))
        start = excess(0)
        slope = excess(1) - start
        if slope and excess(last) == start + last * slope and start % slope:
            return True
    return False
