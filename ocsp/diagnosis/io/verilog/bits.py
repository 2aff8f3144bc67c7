"""Verilog's expressions as a literal for each bit, the least significant first.

slang has made widths and signs explicit, as conversions.
"""

from collections.abc import Callable, Sequence
from typing import Any, NoReturn

import pyslang
from pyslang import ast

from ocsp.diagnosis.io.capacity import operations_of
from ocsp.diagnosis.io.netlist import UNKNOWN, Netlist
from ocsp.diagnosis.io.verilog.design import DEEPEST, TOO_DEEP, Design
from ocsp.diagnosis.io.verilog.extent import WIDEST
from ocsp.diagnosis.model.functions import FALSE, TRUE
from ocsp.model.errors import shown

_BITWISE = {"BinaryAnd": "and", "BinaryOr": "or", "BinaryXor": "xor", "BinaryXnor": "xnor"}
_LOGICAL = {"LogicalAnd": "and", "LogicalOr": "or"}
_EQUALITIES = {"Equality": "nor", "CaseEquality": "nor", "Inequality": "or", "CaseInequality": "or"}
_REDUCTIONS = {"LogicalNot": "nor"} | {
    f"Bitwise{kind.title()}": kind for kind in ("and", "nand", "or", "nor", "xor", "xnor")
}
_WIDE = 32  # bits from which a statement's cost is estimated in advance
_MOST_STEPS = 4 * WIDEST  # of one expression, each on one bit


class BitBlaster:
    def __init__(self, design: Design, netlist: Netlist, net: Callable[[Any], list[int]]) -> None:
        self._design, self._netlist, self._formulas = design, netlist, netlist.formulas
        self._net = net
        self._depth = self._steps = 0
        self.scope: Any = None
        """The symbol in which constant expressions are evaluated."""

    def bits(self, expression: Any) -> list[int]:
        if self._depth > DEEPEST:
            self._design.fail(expression.sourceRange.start, TOO_DEEP)
        self.require_narrow(expression.type, expression.sourceRange.start)
        self._steps *= bool(self._depth)
        self._depth += 1
        found = self._bits(expression)
        self._depth -= 1
        return found

    def require_narrow(self, type: Any, location: Any) -> None:
        if type.bitstreamWidth > WIDEST:
            self._design.fail(location, f"a vector has more than {WIDEST} bits")

    def require_room(self, location: Any, bits: Sequence[int]) -> None:
        """Each bit is to be a gate, with its own copy of any logic that they share."""
        if len(bits) >= _WIDE:
            samples = (bits[0], bits[len(bits) // 2], bits[-1])
            _, median, _ = sorted(operations_of(self._formulas.function(n)[0]) for n in samples)
            line = self._design.line(location)
            self._netlist.capacity.require_operations(line, median * len(bits))

    def _spend(self, expression: Any, steps: int) -> None:
        """Before they are taken."""
        self._design.source.run.check()
        self._steps += steps
        if self._steps > _MOST_STEPS:
            cause = f"one expression takes more than {_MOST_STEPS:,} operations on bits"
            self._design.fail(expression.sourceRange.start, f"{cause}; synthesise it to gates")
        if steps > _WIDE * _WIDE:  # less is in proportion to the number of parts
            self._netlist.capacity.spend(self._design.line(expression.sourceRange.start), steps)

    def _bits(self, expression: Any) -> list[int]:
        match expression:
            case ast.NamedValueExpression() | ast.HierarchicalValueExpression() if isinstance(
                expression.symbol, ast.NetSymbol | ast.VariableSymbol
            ):
                return self._net(expression.symbol)
            case ast.ConversionExpression() if expression.operand.type.isIntegral:
                return self._resized(expression)
            case ast.ElementSelectExpression() | ast.RangeSelectExpression():
                return self._selected(expression)
            case ast.ConcatenationExpression():
                return [bit for part in reversed(expression.operands) for bit in self.bits(part)]
            case ast.ReplicationExpression():
                return self.bits(expression.concat) * self._integer(expression.count)
            case ast.ConditionalExpression():
                self._spend(expression, 3 * expression.type.bitstreamWidth)
                select = self._formulas.any(self.bits(expression.conditions[0].expr))
                pairs = zip(self.bits(expression.left), self.bits(expression.right))
                return [self._formulas.choice(select, *pair) for pair in pairs]
            case ast.UnaryExpression() if expression.op.name == "BitwiseNot":
                self._spend(expression, expression.type.bitstreamWidth)
                return [bit ^ 1 for bit in self.bits(expression.operand)]
            case ast.UnaryExpression() if kind := _REDUCTIONS.get(expression.op.name):
                self._spend(expression, expression.operand.type.bitstreamWidth)
                return [self._netlist.combined(kind, self.bits(expression.operand))]
            case ast.BinaryExpression():
                return self._binary(expression)
            case ast.CallExpression() if expression.subroutineName in ("$signed", "$unsigned"):
                return self.bits(expression.arguments[0])
        return self._constant(expression)

    def _binary(self, expression: Any) -> list[int]:
        name, combined = expression.op.name, self._netlist.combined
        if name in _BITWISE:
            return [combined(_BITWISE[name], bits) for bits in zip(*self._chain(expression))]
        if name in _LOGICAL:
            return [combined(_LOGICAL[name], [*map(self._formulas.any, self._chain(expression))])]
        if name in _EQUALITIES:
            self._spend(expression, expression.left.type.bitstreamWidth)
            pairs = zip(self.bits(expression.left), self.bits(expression.right))
            return [combined(_EQUALITIES[name], [*map(self._formulas.parity, pairs)])]
        if "Shift" in name:
            return self._shifted(expression)
        return self._constant(expression)

    def _chain(self, expression: Any) -> list[list[int]]:
        """The operands of `a & b & c`, which is one gate however long it is."""
        operator, operands = expression.op, []
        while isinstance(expression, ast.BinaryExpression) and expression.op == operator:
            operands.append(expression.right)
            expression = expression.left
            if operator.name == "BinaryXnor":  # a chain of these is no XNOR of them all
                break
        self._spend(expression, sum(each.type.bitstreamWidth for each in operands))
        return [self.bits(operand) for operand in (expression, *reversed(operands))]

    def _shifted(self, expression: Any) -> list[int]:
        """A barrel shifter. Yosys writes a look-up table as a constant shifted by its inputs."""
        bits, name = self.bits(expression.left), expression.op.name
        keeps_sign = name == "ArithmeticShiftRight" and expression.type.isSigned
        selects = self.bits(expression.right)
        self._spend(expression, len(bits) * sum(select != FALSE for select in selects))
        for place, select in enumerate(selects):
            if select == FALSE:
                continue
            count = min(1 << place, len(bits))
            fill = [bits[-1] if keeps_sign else FALSE] * count
            moved = bits[count:] + fill if name.endswith("Right") else fill + bits[:-count]
            bits = [self._formulas.choice(select, *pair) for pair in zip(moved, bits)]
        return bits

    def _resized(self, conversion: Any) -> list[int]:
        bits, width = self.bits(conversion.operand), conversion.type.bitstreamWidth
        # An operand takes the sign of its context before it is extended; a result keeps its own.
        is_operand = conversion.conversionKind.name == "Propagated"
        is_signed = (conversion if is_operand else conversion.operand).type.isSigned
        return bits[:width] + [bits[-1] if is_signed else FALSE] * (width - len(bits))

    def _selected(self, select: Any) -> list[int]:
        bits, declared = self.bits(select.value), select.value.type.fixedRange
        ends: Sequence[int]
        if isinstance(select, ast.ElementSelectExpression):
            ends = [self._integer(select.selector)]
        else:
            left, right = self._integer(select.left), self._integer(select.right)
            spans = {"IndexedUp": left + right - 1, "IndexedDown": left - right + 1}
            ends = [left, spans.get(select.selectionKind.name, right)]
        if not all(declared.lower <= end <= declared.upper for end in ends):
            self._refuse(select, f"is outside the range [{declared.left}:{declared.right}]")
        places, size = [abs(end - declared.right) for end in ends], len(bits) // declared.width
        return bits[min(places) * size : (max(places) + 1) * size]

    def _constant(self, expression: Any) -> list[int]:
        value, unknown = self._value(expression), self._formulas.signal(UNKNOWN)
        digits = (str(value[place]) for place in range(value.bitWidth))
        return [{"0": FALSE, "1": TRUE}.get(digit, unknown) for digit in digits]

    def _integer(self, expression: Any) -> int:
        if (value := self._value(expression)).hasUnknown:
            self._refuse(expression, "is no number")
        return int(value)

    def _value(self, expression: Any) -> Any:
        value = expression.eval(ast.EvalContext(self.scope)).value
        if not isinstance(value, pyslang.SVInt):
            self._refuse(expression, "is not structural Verilog; synthesise the design to gates")
        return value

    def _refuse(self, expression: Any, cause: str) -> NoReturn:
        text = " ".join(str(expression.syntax).split()) if expression.syntax else None
        what = shown(text) if text else "an expression here"
        self._design.fail(expression.sourceRange.start, f"{what} {cause}")
