"""Boolean functions, as graphs of AND and XOR with inverted edges.

A *literal* is twice the number of a node, plus 1 if it is inverted. Node 0 is false.
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import and_, xor
from typing import Final, NamedTuple

FALSE: Final = 0
TRUE: Final = 1


class Operation(NamedTuple):
    is_xor: bool
    operands: tuple[int, ...]


class Function(NamedTuple):
    """Nodes 1 to `fan_in` are the inputs, and the operations follow them."""

    fan_in: int
    operations: tuple[Operation, ...]
    result: int

    def __call__(self, inputs: Sequence[int], ones: int) -> int:
        """The output in each lane, where `ones` has a bit for each lane."""
        literals = [0, ones]
        for value in inputs:
            literals += (value, value ^ ones)
        for is_xor, operands in self.operations:
            value = reduce(xor if is_xor else and_, map(literals.__getitem__, operands))
            literals += (value, value ^ ones)
        return literals[self.result]


def all_rows(count: int) -> tuple[list[int], int]:
    """Inputs with a lane for each combination of their values, and the bits of all lanes."""
    ones = (1 << (1 << count)) - 1
    return [ones // ((1 << (1 << n)) + 1) << (1 << n) for n in range(count)], ones


class Formulas:
    """A graph in the making, over named signals. Constants are folded and equal nodes shared."""

    def __init__(self) -> None:
        self._nodes: list[str | Operation] = [""]
        self._literals: dict[str | Operation, int] = {}

    def signal(self, name: str) -> int:
        return self._literal(name)

    def name_of(self, literal: int) -> str | None:
        """The signal that a literal is, if it is just that."""
        node = self._nodes[literal >> 1]
        return node if node and isinstance(node, str) and not literal & 1 else None

    def operation(self, literal: int) -> Operation | None:
        """That of its node, unless it is a signal or constant."""
        node = self._nodes[literal >> 1]
        return node if isinstance(node, Operation) else None

    def all(self, literals: Iterable[int]) -> int:
        operands = tuple(dict.fromkeys(each for each in literals if each != TRUE))
        if FALSE in operands or len(operands) < 2:
            return min(operands, default=TRUE)
        return self._literal(Operation(False, operands))

    def any(self, literals: Iterable[int]) -> int:
        return self.all(each ^ 1 for each in literals) ^ 1

    def parity(self, literals: Sequence[int]) -> int:
        operands = tuple(each & ~1 for each in literals if each > TRUE)
        positive = self._literal(Operation(True, operands)) if operands[1:] else sum(operands)
        return positive ^ (sum(literals) & 1)

    def choice(self, select: int, if_true: int, if_false: int) -> int:
        if if_true == if_false:
            return if_true
        return self.any([self.all([select, if_true]), self.all([select ^ 1, if_false])])

    def lookup(self, table: int, inputs: Sequence[int]) -> int:
        """Bit r of the table is the output in row r, whose lowest bit is the first input."""
        if not table or not inputs:
            return table
        high, low = divmod(table, 1 << (1 << (len(inputs) - 1)))
        *rest, last = inputs
        return self.choice(last, self.lookup(high, rest), self.lookup(low, rest))

    def applied(self, function: Function, inputs: Sequence[int]) -> int:
        nodes = [FALSE, *inputs]
        for is_xor, operands in function.operations:
            literals = [nodes[each >> 1] ^ (each & 1) for each in operands]
            nodes.append(self.parity(literals) if is_xor else self.all(literals))
        return nodes[function.result >> 1] ^ (function.result & 1)

    def function(self, literal: int) -> tuple[Function, list[str]]:
        """What a literal computes, and of which signals."""
        cone, seen = [literal >> 1], {literal >> 1}
        for number in cone:  # which grows meanwhile
            if isinstance(node := self._nodes[number], Operation):
                fresh = {each >> 1 for each in node.operands} - seen
                cone += fresh
                seen |= fresh
        nodes = {number: self._nodes[number] for number in sorted(seen - {0})}
        signals = {number: node for number, node in nodes.items() if isinstance(node, str)}
        inner = {number: node for number, node in nodes.items() if isinstance(node, Operation)}
        places = {number: 2 * place for place, number in enumerate([0, *signals, *inner])}

        def renamed(each: int) -> int:
            return places[each >> 1] | (each & 1)

        operations = (Operation(o.is_xor, tuple(map(renamed, o.operands))) for o in inner.values())
        return Function(len(signals), tuple(operations), renamed(literal)), list(signals.values())

    def _literal(self, node: str | Operation) -> int:
        if node not in self._literals:
            self._literals[node] = 2 * len(self._nodes)
            self._nodes.append(node)
        return self._literals[node]
