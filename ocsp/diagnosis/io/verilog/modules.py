"""Flattening modules into gates. A component is a primitive, a cell, or one bit of an `assign`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from pyslang import ast

from ocsp.diagnosis.io.cells import CellUse, library_cell, refuse_cell
from ocsp.diagnosis.io.flipflops import FlipFlop
from ocsp.diagnosis.io.netlist import Netlist
from ocsp.diagnosis.io.verilog.bits import UNKNOWN, BitBlaster
from ocsp.diagnosis.io.verilog.clocked import ClockedBlock, initial_values, is_clocked
from ocsp.diagnosis.io.verilog.design import Design
from ocsp.diagnosis.model.functions import FALSE, TRUE
from ocsp.diagnosis.model.gates import KINDS
from ocsp.formats.source import Source
from ocsp.model.errors import shown
from ocsp.model.store import fresh_name

_SUPPLIES = {"supply0": FALSE, "supply1": TRUE}


class _Driver(NamedTuple):
    line: int
    name: str | None
    """That of the instance, if it has one."""
    literal: int
    output: str
    is_assignment: bool = False
    flip_flop: FlipFlop | None = None
    """If it is one, whose data is the literal."""
    unit: str | None = None


def read_verilog(source: Source, netlist: Netlist) -> None:
    design = Design(source)
    top = design.top()
    netlist.require_room(_size(top.body, {}))
    flattener = _Flattener(design, netlist)
    ports = [(port, flattener.port(port)) for port in top.body.portList]
    drivers = list(flattener.scope(top.body, ""))

    driven, inputs, outputs = {driver.output for driver in drivers}, set(), set()
    for port, signals in ports:
        for signal in reversed(signals):
            direction = port.direction.name
            if direction == "In" or (direction == "InOut" and signal not in driven):
                netlist.input(design.line(port.location), signal)
                inputs.add(signal)
            else:
                netlist.output(design.line(port.location), signal)
                outputs.add(signal)
    names: set[str] = set()
    for driver in _live(netlist, drivers, inputs, outputs):
        line, name, literal, output, is_assignment, flip_flop, netlist.unit = driver
        if flip_flop:
            netlist.flip_flop(
                line, output, flip_flop._replace(initial=flattener.initial.get(output))
            )
            continue
        names.add(name := fresh_name(name or output, names.__contains__))
        (netlist.assign if is_assignment else netlist.logic)(line, name, literal, output)


def _size(scope: Any, known: dict[Any, int]) -> int:
    """Of the flat design, which a short file can make vast. Equal instances share a body."""
    if scope not in known:
        known[scope] = 1
        for member in scope:
            if isinstance(member, ast.InstanceSymbol):
                known[scope] += _size(member.canonicalBody or member.body, known)
            else:
                known[scope] += _size(member, known) if member.isScope else 1
    return known[scope]


def _live(
    netlist: Netlist, drivers: Sequence[_Driver], inputs: set[str], outputs: set[str]
) -> list[_Driver]:
    """Without the assignments that pass on x or nothing to nobody, which synthesis leaves."""
    reads = [netlist.formulas.function(driver.literal)[1] for driver in drivers]
    readers = Counter(signal for signals in reads for signal in signals)
    driven = inputs.union(driver.output for driver in drivers)
    live = []
    for driver, signals in zip(drivers, reads):
        is_idle = driver.is_assignment and not readers[driver.output]
        passes_nothing = netlist.formulas.name_of(driver.literal) and signals[0] not in driven
        if is_idle and passes_nothing and (signals == [UNKNOWN] or driver.output not in outputs):
            continue
        if UNKNOWN in signals:
            netlist.source.fail(driver.line, f"{driver.output} depends on x or z, not on 0 and 1")
        live.append(driver)
    return live


class _Flattener:
    def __init__(self, design: Design, netlist: Netlist) -> None:
        self._design, self._netlist, self._formulas = design, netlist, netlist.formulas
        self._blaster = BitBlaster(design, netlist, self._net)
        self._nets: dict[Any, list[int]] = {}
        self._signals = {UNKNOWN}
        self._unit: str | None = None
        self.initial: dict[str, int | None] = {}

    def port(self, port: Any) -> list[str]:
        """The signals of one of the top module's ports."""
        symbol = self._inside(port)
        return self._targets(self._net(symbol), symbol)

    def scope(self, scope: Any, prefix: str) -> Iterator[_Driver]:
        for member in scope:
            if isinstance(member, ast.NetSymbol | ast.VariableSymbol):
                self._net(member, prefix)
        for member in scope:
            if isinstance(member, ast.GenerateBlockArraySymbol):
                for block in member.entries:
                    yield from self.scope(block, f"{prefix}{_own_name(block)}.")
            else:
                yield from self._member(member, prefix, member.name)

    def _member(self, member: Any, prefix: str, name: str) -> Iterator[_Driver]:
        line, blaster = self._design.line(member.location), self._blaster
        blaster.scope = member
        match member:
            case ast.PrimitiveInstanceSymbol():
                yield from self._primitive(member, line, name and prefix + name)
            case ast.UninstantiatedDefSymbol():
                yield from self._library_cell(member, line, prefix + name)
            case ast.InstanceSymbol():
                yield from self._instance(member, line, prefix + name)
            case ast.InstanceArraySymbol():
                for index, element in enumerate(member.elements, member.range.lower):
                    yield from self._member(element, prefix, f"{name}[{index}]")
            case ast.GenerateBlockSymbol() if not member.isUninstantiated:
                yield from self.scope(member, f"{prefix}{_own_name(member)}.")
            case ast.ContinuousAssignSymbol():
                left, right = member.assignment.left, member.assignment.right
                yield from self._assigned(member, blaster.bits(left), blaster.bits(right))
            case ast.NetSymbol() if member.initializer:
                yield from self._assigned(
                    member, self._net(member), blaster.bits(member.initializer)
                )
            case ast.NetSymbol() if member.netType.name in _SUPPLIES:
                bits = self._net(member)
                yield from self._assigned(
                    member, bits, [_SUPPLIES[member.netType.name]] * len(bits)
                )
            case ast.VariableSymbol():
                self._note_initial(member)
            case ast.ProceduralBlockSymbol() if member.procedureKind.name == "Initial":
                self._note_initial(member)
            case ast.ProceduralBlockSymbol() if is_clocked(member):
                block = ClockedBlock(
                    self._design, blaster, self._formulas, lambda bits: self._targets(bits, member)
                )
                for output, flip_flop in block.flip_flops(member).items():
                    yield _Driver(line, None, flip_flop.data, output, flip_flop=flip_flop)
            case ast.ProceduralBlockSymbol() if member.procedureKind.name != "Final":
                if member.procedureKind.name in ("AlwaysFF", "AlwaysLatch") or _has_edge(member):
                    self._netlist.fail_on_state(line, "unsupported `always`")
                cause = "`always` is not structural Verilog; synthesise the design to gates"
                self._design.fail(member.location, cause)
            case ast.NetAliasSymbol():
                self._design.fail(member.location, "`alias` is not read; use `assign`")

    def _note_initial(self, member: Any) -> None:
        for symbol, values in initial_values(member):
            for bit, value in zip(self._nets.get(symbol, ()), values):
                if name := self._formulas.name_of(bit):
                    self.initial[name] = value

    def _assigned(self, member: Any, left: list[int], right: list[int]) -> list[_Driver]:
        line, outputs = self._design.line(member.location), self._targets(left, member)
        return [_Driver(line, None, literal, out, True) for literal, out in zip(right, outputs)]

    def _primitive(self, member: Any, line: int, name: str) -> list[_Driver]:
        kind = member.primitiveType.name
        if kind not in KINDS or member.primitiveType.primitiveKind.name == "UserDefined":
            self._netlist.refuse_storage(line, kind)
            known = "and, nand, or, nor, xor, xnor, not and buf"
            self._design.fail(member.location, f"unsupported gate {shown(kind)}; use {known}")
        outputs, inputs = [], []
        for pin in member.portConnections:
            if isinstance(pin, ast.AssignmentExpression):
                outputs += self._targets(self._blaster.bits(pin.left)[:1], member)
            else:
                inputs.append(self._blaster.bits(pin)[0])
        literal = self._netlist.combined(kind, inputs)
        return _named([_Driver(line, None, literal, output) for output in outputs], name)

    def _library_cell(self, member: Any, line: int, name: str) -> list[_Driver]:
        pins: dict[str, int | None] = {}
        for pin, connection in zip(member.portNames, member.portConnections):
            is_open = isinstance(connection.expr, ast.EmptyArgumentExpression)
            bits = [] if is_open else self._blaster.bits(connection.expr)
            if max(bits[1:], default=FALSE) > TRUE:
                cause = f"module {shown(member.definitionName)} is not defined in this file"
                self._design.fail(member.location, cause)
            pins[pin] = bits[0] if bits else None
        use = CellUse(line, member.definitionName, pins)
        found = library_cell(self._netlist, use, partial(self._signal, f"{name}.Q"))
        gates, flip_flops, is_tie = found or refuse_cell(self._netlist, use)
        drivers = [_Driver(line, None, n, output, is_tie) for output, n in gates.items()]
        states = [_Driver(line, None, f.data, out, flip_flop=f) for out, f in flip_flops.items()]
        return states + _named(drivers, name)

    def _instance(self, instance: Any, line: int, name: str) -> list[_Driver]:
        """A port is the same signal on both sides."""
        outputs = []
        for connection in instance.portConnections:
            symbol, outside = self._inside(connection.port), connection.expression
            if isinstance(outside, ast.AssignmentExpression):
                outside = outside.left
            bits = [] if outside is None else self._blaster.bits(outside)
            own = self._net(symbol, f"{name}.")
            own[: len(bits)] = bits[: len(own)]
            if connection.port.direction.name == "Out":
                outputs += self._targets(own, instance)
        outer, self._unit = self._unit, name
        self._netlist.add_unit(name, instance.definition.name, outer)
        drivers = list(self.scope(instance.body, f"{name}."))
        self._unit = outer
        if instance.definition.cellDefine and not any(driver.flip_flop for driver in drivers):
            return _named(self._merged(drivers, outputs, line), name)
        if len(drivers) == 1 and not drivers[0].flip_flop:  # the instance is then the component
            return _named(drivers, name)
        return [driver._replace(unit=driver.unit or name) for driver in drivers]

    def _merged(self, drivers: Sequence[_Driver], outputs: list[str], line: int) -> list[_Driver]:
        """A cell fails as a whole, so each output is one function of the cell's inputs."""
        formulas, inner = self._formulas, {driver.output: driver.literal for driver in drivers}
        if len(inner) < len(drivers):
            self._netlist.source.fail(line, "a signal in this cell is doubly driven")
        functions = {signal: formulas.function(literal) for signal, literal in inner.items()}
        done: dict[str, int] = {}
        while len(done) < len(inner):
            before = len(done)
            for signal, (function, inputs) in functions.items():
                if signal not in done and all(s in done or s not in inner for s in inputs):
                    literals = [done[s] if s in done else formulas.signal(s) for s in inputs]
                    done[signal] = formulas.applied(function, literals)
            if len(done) == before:
                self._netlist.fail_on_state(line, "this cell has a loop")
        is_tie = all(literal <= TRUE for literal in inner.values())
        return [_Driver(line, None, done[out], out, is_tie) for out in outputs if out in done]

    def _inside(self, port: Any) -> Any:
        if not isinstance(port, ast.PortSymbol) or port.internalExpr or not port.internalSymbol:
            self._design.fail(port.location, "a port must be a whole net")
        return port.internalSymbol

    def _net(self, symbol: Any, prefix: str = "") -> list[int]:
        if symbol not in self._nets:
            self._blaster.require_narrow(symbol.type, symbol.location)
            names = map(self._signal, _bit_names(prefix + symbol.name, symbol.type))
            self._nets[symbol] = list(map(self._formulas.signal, names))
        return self._nets[symbol]

    def _signal(self, name: str) -> str:
        self._signals.add(name := fresh_name(name, self._signals.__contains__))
        return name

    def _targets(self, bits: Sequence[int], member: Any) -> list[str]:
        names = [name for bit in bits if (name := self._formulas.name_of(bit))]
        if len(names) < len(bits):
            self._design.fail(member.location, "only a net can be driven")
        return names


def _named(drivers: list[_Driver], name: str) -> list[_Driver]:
    """The outputs of one instance. If there are several, their signals tell them apart."""
    if not name:
        return drivers
    return [d._replace(name=f"{name}.{d.output}" if drivers[1:] else name) for d in drivers]


def _own_name(block: Any) -> str:
    return str(block.hierarchicalPath).rpartition(".")[2]


def _bit_names(name: str, type: Any) -> list[str]:
    if type.isScalar or not type.hasFixedRange:
        return [name]
    span = type.fixedRange
    step = 1 if span.left >= span.right else -1
    names = [f"{name}[{index}]" for index in range(span.right, span.left + step, step)]
    if not type.isArray:
        return names
    return [bit for each in names for bit in _bit_names(each, type.arrayElementType)]


def _has_edge(block: Any) -> bool:
    return any(edge in str(block.syntax) for edge in ("posedge", "negedge"))
