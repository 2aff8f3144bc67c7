"""The library of logic gates, and gates with any other function."""

from collections.abc import Sequence
from functools import reduce
from operator import and_, or_, xor

from ocsp.diagnosis.model.components import BOOLEAN, ComponentType
from ocsp.diagnosis.model.functions import Formulas, Function, all_rows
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
_MOST_TABULATED = 12  # inputs


class LogicType(ComponentType):
    """In every mode there is an output for all inputs, which dominance relies on."""

    def __init__(self, name: str, fan_in: int, modes: Sequence[Mode]) -> None:
        inputs = {f"in{number + 1}": BOOLEAN for number in range(fan_in)}
        super().__init__(name, inputs=inputs, outputs={"out": BOOLEAN}, modes=modes)

    def _output(self, inputs: Sequence[int], ones: int) -> int:
        """The healthy output in each lane, where `ones` has a bit for each lane."""
        raise NotImplementedError

    def _formula(self, formulas: Formulas, inputs: Sequence[int]) -> int:
        """The healthy output as a literal, given those of the inputs."""
        raise NotImplementedError


class Gate(LogicType):
    def __init__(self, kind: str, fan_in: int, modes: Sequence[Mode]) -> None:
        self._operator, self._inverted = KINDS[kind]
        super().__init__(kind, fan_in, modes)

    def _output(self, inputs: Sequence[int], ones: int) -> int:
        value: int = reduce(self._operator, inputs)
        return value ^ ones if self._inverted else value

    def _formula(self, formulas: Formulas, inputs: Sequence[int]) -> int:
        return combined(formulas, self.name, inputs)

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


class Lut(LogicType):
    """A gate whose function is none of the library's."""

    def __init__(self, function: Function, modes: Sequence[Mode]) -> None:
        self._function = function
        super().__init__("logic" if function.fan_in else "constant", function.fan_in, modes)

    def _output(self, inputs: Sequence[int], ones: int) -> int:
        return self._function(inputs, ones)

    def _formula(self, formulas: Formulas, inputs: Sequence[int]) -> int:
        return formulas.applied(self._function, inputs)

    def _behaviour(self, mode: Mode, ports: Sequence[Variable]) -> Relation | None:
        if mode.name != "ok":
            return super()._behaviour(mode, ports)
        *inputs, out = ports
        nodes: list[Expression] = [any_of(()), *inputs]

        def literal(number: int) -> Expression:
            return ~nodes[number >> 1] if number & 1 else nodes[number >> 1]

        for is_xor, operands in self._function.operations:
            terms = map(literal, operands)
            nodes.append(reduce(xor, terms) if is_xor else all_of(terms))
        return out.iff(literal(self._function.result))


def combined(formulas: Formulas, kind: str, literals: Sequence[int]) -> int:
    """What a gate of the library makes of these inputs."""
    operator, is_inverted = KINDS[kind]
    if operator is xor:
        return formulas.parity(literals) ^ is_inverted
    return (formulas.any if operator is or_ else formulas.all)(literals) ^ is_inverted


def kind_of(function: Function) -> str | None:
    """The gate of the library that has this function, if one is found."""
    if function.fan_in > _MOST_TABULATED:  # so go by its form
        (is_xor, operands), *others = function.operations
        signs = {each & 1 for each in operands}
        if others or len(signs) > 1 or len(operands) > function.fan_in:
            return None
        kinds = ("xor", "xnor") if is_xor else ("nor", "or") if 1 in signs else ("and", "nand")
        return kinds[function.result & 1]
    inputs, ones = all_rows(function.fan_in)
    table = function(inputs, ones)
    for kind, (operator, is_inverted) in KINDS.items() if inputs else ():
        fits = (kind in _UNARY) == (len(inputs) == 1)
        if fits and reduce(operator, inputs) ^ (ones * is_inverted) == table:
            return kind
    return None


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
    return Gate(name, count, gate_modes(probability, cost, stuck_at))


def gate_modes(probability: float | None, cost: float | None, stuck_at: float | None) -> list[Mode]:
    if probability is None and (cost is None or stuck_at is not None):
        probability = DEFAULT_PROBABILITY
    stuck = [
        Mode(mode, probability=stuck_at, cost=cost, clauses=[f"out = {value}"])
        for mode, value in STUCK_AT.items()
        if stuck_at is not None
    ]
    return [Mode("ok"), *stuck, Mode("broken", probability=probability, cost=cost)]
