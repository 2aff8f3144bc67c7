"""The library of logic gates."""

from collections.abc import Sequence
from operator import and_, or_, xor

from ocsp.diagnosis.model.components import BOOLEAN, ComponentType
from ocsp.diagnosis.model.modes import Mode
from ocsp.model.errors import InputError, shown
from ocsp.model.expressions import Expression, Relation, Variable, all_of, any_of
from ocsp.model.numbers import as_integer

# Each kind as the operator that combines its inputs, and whether the result is inverted.
KINDS = {
    "and": (and_, False),
    "nand": (and_, True),
    "or": (or_, False),
    "nor": (or_, True),
    "xor": (xor, False),
    "xnor": (xor, True),
    "buf": (and_, False),
    "buff": (and_, False),
    "buffer": (and_, False),
    "not": (and_, True),
    "inv": (and_, True),
}
_UNARY = ("buf", "buff", "buffer", "not", "inv")
STUCK_AT = {"stuck_at_0": 0, "stuck_at_1": 1}
DEFAULT_PROBABILITY = 0.01


class Gate(ComponentType):
    """In every mode there is an output for all inputs, which dominance relies on."""

    def __init__(self, kind: str, fan_in: int, modes: Sequence[Mode]) -> None:
        self._operator, self._inverted = KINDS[kind]
        inputs = {f"in{number + 1}": BOOLEAN for number in range(fan_in)}
        super().__init__(kind, inputs=inputs, outputs={"out": BOOLEAN}, modes=modes)

    def _behaviour(self, mode: Mode, ports: Sequence[Variable]) -> Relation | None:
        if mode.name != "ok":
            return super()._behaviour(mode, ports)
        *inputs, out = ports
        result: Expression = ~out if self._inverted else out
        if self._operator is or_:
            return all_of((x.implies(result) for x in inputs), any_of(~result, inputs))
        if self._operator is and_ or len(inputs) == 1:
            return all_of((result.implies(x) for x in inputs), all_of(inputs).implies(result))
        # A chain of partial parities, since one flat formula would be exponential.
        partial = [self._local.boolean(f"parity{n}") for n in range(len(inputs) - 2)]
        return all_of(
            (~a | ~b | ~c) & (a | b | ~c) & (a | ~b | c) & (~a | b | c)
            for a, b, c in zip([inputs[0], *partial], inputs[1:], [*partial, result])
        )


def gate(
    kind: str,
    fan_in: int = 2,
    *,
    probability: float | None = None,
    cost: float | None = None,
    stuck_at: float | None = None,
) -> ComponentType:
    """A gate with the modes "ok" and "broken", in which its output is free.

    Args:
        kind: "and", "nand", "or", "nor", "xor", "xnor", "not" or "buf", in any case.
        fan_in: The number of inputs, which is 1 for "not" and "buf".
        probability: That of "broken". There is a default, unless only `cost` is given.
        cost: That of each fault.
        stuck_at: Adds the modes "stuck_at_0" and "stuck_at_1", each with this probability.

    Returns:
        A type for `System.add`, with the ports "in1", "in2" and so on, and "out".

    Raises:
        InputError: If there is no such gate, or a probability or cost is out of range.
    """
    name = str(kind).lower()
    if name not in KINDS:
        raise InputError(f"unsupported gate {shown(kind)}; the gates are {', '.join(KINDS)}")
    count = as_integer(fan_in)
    if count is None or count < 1 or (name in _UNARY and count != 1):
        raise InputError(f"a {name} gate cannot have {shown(fan_in)} inputs")
    if probability is None and (cost is None or stuck_at is not None):
        probability = DEFAULT_PROBABILITY
    stuck = [
        Mode(mode, probability=stuck_at, cost=cost, clauses=[f"out = {value}"])
        for mode, value in STUCK_AT.items()
        if stuck_at is not None
    ]
    return Gate(
        name, count, [Mode("ok"), *stuck, Mode("broken", probability=probability, cost=cost)]
    )
