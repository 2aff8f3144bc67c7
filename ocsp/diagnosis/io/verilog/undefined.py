"""Instances of modules that the file does not define. slang keeps little of them but syntax."""

from collections.abc import Iterator
from itertools import product
from math import prod
from typing import Any

from pyslang import ast, syntax

from ocsp.diagnosis.io.cells import LUT, CellUse
from ocsp.diagnosis.io.verilog.bits import BitBlaster
from ocsp.diagnosis.io.verilog.design import Design
from ocsp.diagnosis.io.verilog.extent import dimensions
from ocsp.diagnosis.model.functions import TRUE
from ocsp.model.errors import shown


def cell_uses(
    design: Design, blaster: BitBlaster, member: Any, settings: dict[tuple[str, str], int]
) -> Iterator[tuple[str, CellUse]]:
    """One use, or one for each element of an array, with its indices as they end its name."""
    line, type = design.line(member.location), member.definitionName
    if (spans := dimensions(member)) is None:
        design.fail(member.location, "an array of instances needs a constant range")
    connections = _connections(design, blaster, member)
    count, table = prod(map(len, spans)), None
    if type == LUT:
        table = settings.get((member.name, "LUT"), _parameter(member, "LUT"))
        connections |= {f"A[{n}]": [bit] for n, bit in enumerate(connections.pop("A", ()))}
    for pin, bits in connections.items():
        # A number such as 0, or a choice such as s ? 1 : 0, has 32 bits.
        is_number = count == 1 and max(bits[1:], default=TRUE) <= TRUE
        if len(bits) not in (0, 1, count) and not is_number:
            fits = f"neither 1 nor {count}" if count > 1 else "more than a library cell's"
            cause = f"module {shown(type)} is not defined in this file, and the {len(bits)} bits"
            design.fail(
                member.location, f"{cause} on {f'its pin {pin}' if pin else 'a pin'} are {fits}"
            )
    for place, indices in enumerate(product(*spans)):
        pins = {pin: bits[place % len(bits)] if bits else None for pin, bits in connections.items()}
        yield "".join(f"[{index}]" for index in indices), CellUse(line, type, pins, table)


def setting(member: Any) -> dict[tuple[str, str], int]:
    """What `defparam u.LUT = 4'h8` or `initial u.Q = 1'h0` sets, by the two names."""
    name = value = None
    if isinstance(member, ast.DefParamSymbol):
        name, value = member.syntax.name, member.syntax.setter.expr
    elif isinstance(statement := member.syntax.statement, syntax.ExpressionStatementSyntax):
        name, value = getattr(statement.expr, "left", None), getattr(statement.expr, "right", None)
    parts = [name.left, name.right] if isinstance(name, syntax.ScopedNameSyntax) else [None]
    number = _number(value)
    if number is None or not all(isinstance(each, syntax.IdentifierNameSyntax) for each in parts):
        return {}
    instance, field = (each.identifier.valueText for each in parts if each)
    return {(instance, field): number}


def _connections(design: Design, blaster: BitBlaster, member: Any) -> dict[str, list[int]]:
    if any(isinstance(n, syntax.WildcardPortConnectionSyntax) for n in member.syntax.connections):
        cause = f"module {shown(member.definitionName)} is not defined in this file"
        design.fail(member.location, f"{cause}, so .* does not tell its pins")
    connections: dict[str, list[int]] = {}
    for pin, connection in zip(member.portNames, member.portConnections):
        if pin and pin in connections:
            design.fail(member.location, f"the pin {pin} is connected twice")
        if not isinstance(connection, ast.SimpleAssertionExpr):
            design.fail(member.location, "a pin must be connected to an expression")
        is_open = isinstance(connection.expr, ast.EmptyArgumentExpression)
        connections[pin] = [] if is_open else blaster.bits(connection.expr)
    return connections


def _parameter(member: Any, name: str) -> int | None:
    given = member.syntax.parent.parameters
    for each in given.parameters if given else ():
        if isinstance(each, syntax.NamedParamAssignmentSyntax) and each.name.valueText == name:
            return _number(each.expr)
    return None


def _number(node: Any) -> int | None:
    """That of a literal without x or z."""
    if isinstance(node, syntax.IntegerVectorExpressionSyntax):
        value = node.value.value
    elif node is not None and node.kind == syntax.SyntaxKind.IntegerLiteralExpression:
        value = node.literal.value
    else:
        return None
    return None if value.hasUnknown else int(value)
