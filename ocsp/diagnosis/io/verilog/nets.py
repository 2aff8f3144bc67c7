"""The signal on each bit of each net in a hierarchy. A port is the same signal on both sides."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from pyslang import ast

from ocsp.diagnosis.io.netlist import UNKNOWN, Netlist
from ocsp.diagnosis.io.verilog.bits import BitBlaster
from ocsp.diagnosis.io.verilog.design import Design
from ocsp.diagnosis.model.functions import FALSE
from ocsp.model.store import fresh_name


class Member(NamedTuple):
    symbol: Any
    path: str
    """Empty if it has no name."""


class Binding(NamedTuple):
    """What the connections of an instance come to."""

    outputs: list[str]
    copies: list[tuple[int, str]]
    """The literal for each outer signal whose bit within the instance is already another."""
    padding: list[tuple[int, str]]
    """The same for the upper bits of nets that are wider than the outputs on them."""


class Nets:
    """All nets are named before any is read, since a path such as `stage[1].w` may lead ahead."""

    def __init__(self, design: Design, netlist: Netlist, top: Any) -> None:
        self._design, self._netlist, self._formulas = design, netlist, netlist.formulas
        self.blaster = BitBlaster(design, netlist, self.bits)
        self.members: dict[Any, list[Member]] = {}
        """By instance, with its generate blocks and arrays of instances laid out."""
        self._bits: dict[Any, list[int]] = {}
        self._signals = {UNKNOWN}
        self._unbound: dict[Any, Any] = {}  # the instance of each net, until it is connected
        self._bindings: dict[Any, Binding] = {}
        self._declare(top, "")

    def bits(self, net: Any) -> list[int]:
        if net in self._unbound:
            self.binding(self._unbound[net])
        if net not in self._bits:  # it is local to a procedure, or outside the top module
            self._name(net, net.name)
        return self._bits[net]

    def signal(self, name: str) -> str:
        """A new one."""
        self._signals.add(name := fresh_name(name, self._signals.__contains__))
        return name

    def targets(self, bits: Sequence[int], member: Any) -> list[str]:
        names = [name for bit in bits if (name := self._formulas.name_of(bit))]
        if len(names) < len(bits):
            self._design.fail(member.location, "only a net can be driven")
        return names

    def parts(self, port: Any) -> Sequence[Any]:
        """Those of a port such as `.d({p, q})`, or else the port itself."""
        if not isinstance(port, ast.PortSymbol | ast.MultiPortSymbol):
            self._design.fail(port.location, "a port must be made of nets, not an interface")
        return port.ports if isinstance(port, ast.MultiPortSymbol) else [port]

    def inside(self, part: Any) -> list[int]:
        if part.internalExpr:
            return self.blaster.bits(part.internalExpr)
        return self.bits(part.internalSymbol) if part.internalSymbol else []

    def binding(self, instance: Any) -> Binding:
        """Connect an instance, if that has not been done."""
        if instance not in self._bindings:
            nets = [net for net, _ in self.members[instance] if self._unbound.pop(net, None)]
            self._bindings[instance] = binding = Binding([], [], [])
            scope, self.blaster.scope = self.blaster.scope, instance
            outer = self._connect(instance, binding)
            self.blaster.scope = scope
            for net in nets:
                self._bits[net] = [outer.get(bit, bit) for bit in self._bits[net]]
        return self._bindings[instance]

    def _connect(self, instance: Any, binding: Binding) -> dict[int, int]:
        """The outer literal that takes the place of each inner one."""
        outer: dict[int, int] = {}
        # Inputs come first, since one net may be on an input and on any number of outputs.
        for port in sorted(instance.body.portList, key=_is_output):
            inside = [bit for part in reversed(self.parts(port)) for bit in self.inside(part)]
            outside = self._outside(instance, port)
            for own, bit in zip(inside, outside):
                if outer.setdefault(own, bit) == bit:
                    continue
                if not _is_output(port):
                    self._design.fail(instance.location, "two inputs are joined inside this module")
                binding.copies.append((outer[own], self.targets([bit], instance)[0]))
            if _is_output(port) and inside:
                outputs = [outer.get(bit, bit) for bit in inside]
                binding.outputs.extend(self.targets(outputs, instance))
                fill = outputs[-1] if port.type.isSigned else FALSE
                upper = self.targets(outside[len(inside) :], instance)
                binding.padding.extend((fill, name) for name in upper)
        return outer

    def _outside(self, instance: Any, port: Any) -> list[int]:
        is_joined = isinstance(port, ast.MultiPortSymbol)
        if is_joined and (whole := self._design.whole_connection(instance, port)):
            bits = self.blaster.bits(whole)
            missing = (port.type.bitstreamWidth - len(bits)) * (port.direction.name == "In")
            return bits + [bits[-1] if whole.type.isSigned else FALSE] * missing
        bits = []
        for part in reversed(self.parts(port)):
            expression = instance.getPortConnection(part).expression
            if isinstance(expression, ast.AssignmentExpression):
                bits += self.blaster.bits(expression.left)
            elif expression and not _is_output(port):  # an open output has its initial value here
                bits += self.blaster.bits(expression)
        return bits

    def _declare(self, instance: Any, prefix: str) -> None:
        """Outer nets come first, so that theirs are never the names that give way."""
        members = self.members[instance] = list(_laid_out(instance.body, prefix))
        for symbol, path in members:
            self._design.source.run.check()
            if isinstance(symbol, ast.NetSymbol | ast.VariableSymbol):
                self._name(symbol, path)
                if prefix:
                    self._unbound[symbol] = instance
        for symbol, path in members:
            if isinstance(symbol, ast.InstanceSymbol):
                self._declare(symbol, f"{path}.")

    def _name(self, net: Any, path: str) -> None:
        self.blaster.require_narrow(net.type, net.location)
        names = map(self.signal, _bit_names(path, net.type))
        self._bits[net] = list(map(self._formulas.signal, names))


def _is_output(port: Any) -> bool:
    return not isinstance(port, ast.InterfacePortSymbol) and port.direction.name == "Out"


def _laid_out(scope: Any, prefix: str) -> Iterator[Member]:
    for member in scope:
        if isinstance(member, ast.GenerateBlockArraySymbol | ast.GenerateBlockSymbol):
            is_array = isinstance(member, ast.GenerateBlockArraySymbol)
            for block in member.entries if is_array else [member]:
                if not block.isUninstantiated:
                    name = str(block.hierarchicalPath).rpartition(".")[2]
                    yield from _laid_out(block, f"{prefix}{name}.")
        else:
            yield from _elements(member, member.name and prefix + member.name)


def _elements(member: Any, path: str) -> Iterator[Member]:
    if isinstance(member, ast.InstanceArraySymbol):
        for index, element in enumerate(member.elements, member.range.lower):
            yield from _elements(element, f"{path}[{index}]")
    else:
        yield Member(member, path)


def _bit_names(name: str, type: Any) -> list[str]:
    if type.isScalar or not type.hasFixedRange:
        return [name]
    span = type.fixedRange
    step = 1 if span.left >= span.right else -1
    names = [f"{name}[{index}]" for index in range(span.right, span.left + step, step)]
    if not type.isArray:
        return names
    return [bit for each in names for bit in _bit_names(each, type.arrayElementType)]
