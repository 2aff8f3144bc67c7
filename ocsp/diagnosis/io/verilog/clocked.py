"""Clocked `always` blocks as flip-flops, and the values that registers are declared with."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NoReturn

import pyslang
from pyslang import ast

from ocsp.diagnosis.io.flipflops import FlipFlop, replaced
from ocsp.diagnosis.io.verilog.bits import BitBlaster
from ocsp.diagnosis.io.verilog.design import Design
from ocsp.diagnosis.model.functions import Formulas

_EDGES = {"PosEdge": 0, "NegEdge": 1}


def is_clocked(block: Any) -> bool:
    events = _events(block.body.timing) if isinstance(block.body, ast.TimedStatement) else []
    return bool(events) and all(
        isinstance(event, ast.SignalEventControl) and event.edge.name in _EDGES for event in events
    )


class ClockedBlock:
    def __init__(
        self,
        design: Design,
        blaster: BitBlaster,
        formulas: Formulas,
        targets: Callable[[Sequence[int]], list[str]],
    ) -> None:
        self._design, self._blaster, self._formulas = design, blaster, formulas
        self._targets = targets
        self._read: set[str] = set()
        self._blocked: set[str] = set()

    def flip_flops(self, block: Any) -> dict[str, FlipFlop]:
        """By the bit that each sets. Of several edges, the clock is the one that is never read."""
        formulas, events = self._formulas, _events(block.body.timing)
        if any(event.iffCondition for event in events):
            self._refuse(block.body, "`iff` is not read")
        edges = [self._blaster.bits(event.expr)[0] ^ _EDGES[event.edge.name] for event in events]
        values = self._after(block.body.stmt, {})
        self._blaster.require_room(block.location, [*values.values()])
        names = {edge: formulas.name_of(edge & ~1) for edge in edges if edge > 1}
        clocks = [edge for edge, name in names.items() if name not in self._read]
        if len(clocks) != 1 or None in names.values():
            self._refuse(block.body, "cannot tell the clock of this `always`")
        levels = [(edge, str(name)) for edge, name in names.items() if edge != clocks[0]]
        return {
            bit: FlipFlop(
                data,
                clocks[0],
                [(edge, replaced(formulas, data, name, ~edge & 1)) for edge, name in levels],
            )
            for bit, data in values.items()
        }

    def _after(self, statement: Any, values: dict[str, int]) -> dict[str, int]:
        """What is to be assigned once the statement has run, given what was before."""
        self._design.source.run.check()
        match statement:
            case None | ast.EmptyStatement():
                return values
            case ast.BlockStatement():
                return self._after(statement.body, values)
            case ast.StatementList():
                for each in statement.list:
                    values = self._after(each, values)
                return values
            case ast.TimedStatement() if isinstance(statement.timing, ast.DelayControl):
                return self._after(statement.stmt, values)
            case ast.ConditionalStatement() if len(statement.conditions) == 1:
                select = self._formulas.any(self._bits(statement.conditions[0].expr))
                branches = (self._after(s, values) for s in (statement.ifTrue, statement.ifFalse))
                return self._either(select, *branches)
            case ast.CaseStatement() if statement.condition.name == "Normal":
                return self._case(statement, values)
            case ast.ExpressionStatement() if isinstance(statement.expr, ast.AssignmentExpression):
                return values | self._assigned(statement)
        cause = "only assignments, `if` and `case` are read in a clocked `always`"
        return self._refuse(statement, cause)

    def _assigned(self, statement: Any) -> dict[str, int]:
        assignment = statement.expr
        if assignment.isCompound:
            self._refuse(statement, "this assignment is not structural Verilog")
        right, left = self._bits(assignment.right), self._blaster.bits(assignment.left)
        targets = self._targets(left)
        if not assignment.isNonBlocking:
            self._blocked.update(targets)
        return dict(zip(targets, right))

    def _case(self, statement: Any, values: dict[str, int]) -> dict[str, int]:
        formulas, subject = self._formulas, self._bits(statement.expr)

        def is_equal(label: Any) -> int:
            return formulas.any(map(formulas.parity, zip(subject, self._bits(label)))) ^ 1

        selects = [formulas.any(map(is_equal, item.expressions)) for item in statement.items]
        result = self._after(statement.defaultCase, values)
        for select, item in reversed(list(zip(selects, statement.items))):
            result = self._either(select, self._after(item.stmt, values), result)
        return result

    def _either(self, select: int, one: dict[str, int], other: dict[str, int]) -> dict[str, int]:
        """A bit that is not assigned keeps its value."""
        formulas = self._formulas
        return {
            bit: formulas.choice(
                select, *(side.get(bit, formulas.signal(bit)) for side in (one, other))
            )
            for bit in one | other
        }

    def _bits(self, expression: Any) -> list[int]:
        bits = self._blaster.bits(expression)
        # One cone holds those of all the bits, which may share most of their logic.
        read = set(self._formulas.function(self._formulas.parity(bits))[1])
        if early := read & self._blocked:
            self._refuse(expression, f"{min(early)} is read after a blocking assignment; use <=")
        self._read |= read
        return bits

    def _refuse(self, part: Any, cause: str) -> NoReturn:
        self._design.fail(part.sourceRange.start, f"{cause}; synthesise the design to gates")


def initial_values(
    member: Any, net: Callable[[Any], list[int]], blaster: BitBlaster
) -> Iterator[tuple[int, int | None]]:
    """Each bit that a declaration or an `initial` block sets to a constant, with its value."""
    if isinstance(member, ast.ProceduralBlockSymbol):
        settings = [(blaster.bits(a.left), a.right) for a in _settings(member, member.body)]
    elif member.initializer and (
        isinstance(member, ast.VariableSymbol) or member.direction.name == "Out"
    ):
        settings = [(net(getattr(member, "internalSymbol", member)), member.initializer)]
    else:
        return
    for bits, expression in settings:
        if isinstance(value := expression.eval(ast.EvalContext(member)).value, pyslang.SVInt):
            yield from zip(bits, ({"0": 0, "1": 1}.get(str(value[n])) for n in range(len(bits))))


def _settings(block: Any, statement: Any) -> Iterator[Any]:
    """The assignments up to the first statement that waits, after which power-up is over."""
    pending = [statement]
    while pending and not isinstance(statement := pending.pop(), ast.TimedStatement):
        match statement:
            case ast.BlockStatement():
                pending.append(statement.body)
            case ast.StatementList():
                pending += reversed(statement.list)
            case ast.ExpressionStatement() if isinstance(statement.expr, ast.AssignmentExpression):
                if _is_fixed(block, statement.expr.left):
                    yield statement.expr


def _is_fixed(block: Any, target: Any) -> bool:
    """Whether it is a register of bits, or a part of one that constants select within its range."""
    match target:
        case ast.NamedValueExpression() | ast.HierarchicalValueExpression():
            return bool(target.type.isIntegral or target.type.hasFixedRange)
        case ast.ConcatenationExpression():
            return all(_is_fixed(block, each) for each in target.operands)
        case ast.ElementSelectExpression():
            indices = [target.selector]
        case ast.RangeSelectExpression() if target.selectionKind.name == "Simple":
            indices = [target.left, target.right]
        case _:
            return False
    values = [each.eval(ast.EvalContext(block)).value for each in indices]
    return _is_fixed(block, target.value) and all(
        isinstance(value, pyslang.SVInt)
        and not value.hasUnknown
        and target.value.type.fixedRange.containsPoint(int(value))
        for value in values
    )


def _events(timing: Any) -> list[Any]:
    return list(timing.events) if isinstance(timing, ast.EventListControl) else [timing]
