"""CPMpy's integer operators and functions in ocsp's terms, by their names there.

Each takes translated arguments. A partial function gives some value everywhere, and the
conditions under which that is CPMpy's.
"""

import operator
from collections.abc import Callable
from typing import Any

from ocsp.model.expressions import Condition, maximum, minimum, total
from ocsp.model.partial import element, magnitude, quotient, remainder

TOTAL: dict[str, Callable[..., Any]] = {
    "sum": total,
    "wsum": lambda weights, terms: total(map(operator.mul, weights, terms)),
    "sub": operator.sub,
    "-": operator.neg,
    "mul": operator.mul,
    "pow": operator.pow,
    "abs": magnitude,
    "min": minimum,
    "max": maximum,
}

PARTIAL: dict[str, Callable[..., tuple[Any, list[Condition]]]] = {
    "div": quotient,
    "mod": remainder,
    "element": element,
    "nd_element": element,
}
