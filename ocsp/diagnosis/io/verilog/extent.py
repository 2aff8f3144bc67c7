"""Measuring a design before slang elaborates all of it, which can be neither bounded nor stopped.

slang elaborates a scope when it is first looked into. This looks into each distinct one.
"""

from collections.abc import Hashable, Sequence
from math import prod
from typing import Any

from pyslang import ast

from ocsp.diagnosis.io.capacity import Capacity
from ocsp.formats.source import Source

_BASE_VARIANTS, _CHARACTERS_PER_VARIANT, _VARIANTS_PER_TURN = 10_000, 20, 4
WIDEST = 1 << 16
"""The bits of a vector, as many as the standard asks of every tool."""


class Extent:
    def __init__(self, source: Source, capacity: Capacity) -> None:
        self._source, self._capacity = source, capacity
        self._sizes: dict[Hashable, int] = {}
        self._has_error = False
        self._most_variants = _BASE_VARIANTS + capacity.characters // _CHARACTERS_PER_VARIANT
        self._definitions: set[Any] = set()
        self._is_repeat = False
        """Whether the module that is being measured was met before, with other parameters."""

    def require_room(self, tops: Sequence[Any]) -> None:
        for top in tops:
            self._capacity.require_parts(self._size(top, 0))

    def _size(self, member: Any, depth: int) -> int:
        """The parts that it stands for in the flat circuit."""
        self._source.run.check()
        match member:
            case ast.NetSymbol() | ast.VariableSymbol():
                width = int(member.type.bitstreamWidth)
                return width if width <= WIDEST else 1  # which is refused with its line
            case ast.ContinuousAssignSymbol():
                return min(int(member.assignment.type.bitstreamWidth), WIDEST)
            case ast.PrimitiveInstanceSymbol():
                return 1
            case ast.UninstantiatedDefSymbol():
                return prod(map(len, dimensions(member) or ()))
            case ast.InstanceSymbol():
                return self._instance(member, depth)
            case ast.InstanceArraySymbol():
                elements = member.elements
                return len(elements) * self._size(elements[0], depth) if elements else 0
            case ast.GenerateBlockArraySymbol():
                self._has_error |= not member.valid  # as when it is over slang's limit on turns
                return self._loop(list(member.entries), depth)
            case ast.GenerateBlockSymbol() if not member.isUninstantiated:
                return self._total(member, depth)
        return 0

    def _total(self, members: Any, depth: int) -> int:
        total = 1
        for member in members:
            if self._has_error:  # which slang is about to report
                break
            self._capacity.require_parts(total := total + self._size(member, depth))
        return total

    def _instance(self, instance: Any, depth: int) -> int:
        """Those of one module with the same parameters are taken to be alike."""
        body = instance.body
        key = (instance.definition, *(_value(p) for p in body.parameters if not p.isLocalParam))
        if key not in self._sizes:
            if depth > (most := self._source.limits.nesting):
                cause = f"modules are nested more than {most} deep, or one contains itself"
                self._source.fail(None, cause)
            if len(self._sizes) > (most := self._most_variants):
                cause = f"parameters make more than {most:,} different modules"
                self._source.fail(None, f"{cause}, the limit for a file of this size")
            outer, self._is_repeat = self._is_repeat, instance.definition in self._definitions
            self._definitions.add(instance.definition)
            self._sizes[key] = self._total(body, depth + 1)
            self._is_repeat = outer
        return self._sizes[key]

    def _loop(self, blocks: list[Any], depth: int) -> int:
        """Counting up to the limit would take long, so two turns first stand for all."""
        if not self._is_repeat:  # each turn may pass its index on, but recursion earns nothing
            self._most_variants += _VARIANTS_PER_TURN * len(blocks)
        middle = len(blocks) // 2
        samples = [self._size(block, depth) for block in blocks[middle : middle + 2]]
        self._capacity.require_parts(min(samples, default=0) * len(blocks))
        return sum(samples) + self._total(blocks[:middle] + blocks[middle + 2 :], depth)


def dimensions(member: Any) -> list[range] | None:
    """The indices of an array of undefined cells, from right to left. None if one is no range."""
    spans = []
    for each in member.syntax.decl.dimensions if member.syntax.decl else ():
        context = ast.ASTContext(member.parentScope, ast.LookupLocation.max)
        if not (dimension := context.evalDimension(each, True, False)).isRange:
            return None
        left, right = dimension.range.left, dimension.range.right
        spans.append(range(right, left + 1) if left >= right else range(right, left - 1, -1))
    return spans


def _value(parameter: Any) -> Hashable:
    is_value = isinstance(parameter, ast.ParameterSymbol)
    return hash(parameter.value) if is_value else str(parameter.targetType.type.canonicalType)
