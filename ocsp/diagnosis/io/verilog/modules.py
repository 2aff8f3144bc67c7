"""Flattening modules into gates. A component is a primitive, a cell, or one bit of an `assign`."""

from collections.abc import Iterator, Sequence
from functools import partial
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

from pyslang import ast

from ocsp.diagnosis.io.cells import Behaviour, CellUse, library_cell, refuse_cell
from ocsp.diagnosis.io.flipflops import FlipFlop
from ocsp.diagnosis.io.netlist import Netlist
from ocsp.diagnosis.io.verilog.clocked import ClockedBlock, initial_values, is_clocked
from ocsp.diagnosis.io.verilog.design import Design
from ocsp.diagnosis.io.verilog.nets import Nets
from ocsp.diagnosis.io.verilog.undefined import cell_uses, setting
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
    is_padding: bool = False


def read_verilog(source: Source, netlist: Netlist) -> None:
    design = Design(source, netlist.capacity)
    top = design.top()
    nets = Nets(design, netlist, top)
    flattener = _Flattener(design, netlist, nets)
    drivers = list(flattener.body(top))

    driven = {driver.output for driver in drivers if not driver.is_padding}
    for part in (part for port in top.body.portList for part in nets.parts(port)):
        direction, nets.blaster.scope = part.direction.name, part
        for signal in reversed(nets.targets(nets.inside(part), part)):
            is_input = direction == "In" or (direction == "InOut" and signal not in driven)
            (netlist.input if is_input else netlist.output)(design.line(part.location), signal)
    names: set[str] = set()
    for line, name, literal, output, is_assignment, flip_flop, unit, is_padding in drivers:
        source.run.check()
        netlist.unit = unit
        if is_padding and output in driven:
            cause = f"{output} is beyond the width of an output port, and something else drives it"
            source.warn(line, f"{cause}; the port is not extended to it")
        elif flip_flop:
            initial = flattener.initial.get(output)
            netlist.flip_flop(line, output, flip_flop._replace(initial=initial))
        else:
            names.add(name := fresh_name(name or output, names.__contains__))
            (netlist.assign if is_assignment else netlist.logic)(line, name, literal, output)


class _Flattener:
    def __init__(self, design: Design, netlist: Netlist, nets: Nets) -> None:
        self._design, self._netlist, self._formulas = design, netlist, netlist.formulas
        self._nets, self._blaster = nets, nets.blaster
        self._unit: str | None = None
        self.initial: dict[str, int | None] = {}

    def body(self, instance: Any) -> Iterator[_Driver]:
        members = self._nets.members[instance]
        settings: dict[tuple[str, str], int] = {}
        for member, _ in members:
            if isinstance(member, ast.DefParamSymbol) or _is_initial(member):
                settings |= setting(member)
        for member, path in members:
            self._design.source.run.check()
            self._blaster.scope = member
            if isinstance(member, ast.UninstantiatedDefSymbol):
                yield from self._undefined(member, path, settings)
            else:
                yield from self._member(member, path)

    def _member(self, member: Any, path: str) -> Iterator[_Driver]:
        line, blaster, nets = self._design.line(member.location), self._blaster, self._nets
        match member:
            case ast.PrimitiveInstanceSymbol():
                yield from self._primitive(member, line, path)
            case ast.InstanceSymbol():
                yield from self._instance(member, line, path)
            case ast.ContinuousAssignSymbol():
                left, right = member.assignment.left, member.assignment.right
                yield from self._assigned(member, blaster.bits(left), blaster.bits(right))
            case ast.NetSymbol() if member.initializer:
                value = blaster.bits(member.initializer)
                yield from self._assigned(member, nets.bits(member), value)
            case ast.NetSymbol() if member.netType.name in _SUPPLIES:
                bits, level = nets.bits(member), _SUPPLIES[member.netType.name]
                yield from self._assigned(member, bits, [level] * len(bits))
            case ast.VariableSymbol() | ast.PortSymbol():
                self._note_initial(member)
            case ast.ProceduralBlockSymbol() if _is_initial(member):
                self._note_initial(member)
            case ast.ProceduralBlockSymbol() if is_clocked(member):
                targets = partial(nets.targets, member=member)
                block = ClockedBlock(self._design, blaster, self._formulas, targets)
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
        for bit, value in initial_values(member, self._nets.bits, self._blaster):
            if name := self._formulas.name_of(bit):
                self.initial[name] = value

    def _assigned(self, member: Any, left: list[int], right: list[int]) -> list[_Driver]:
        self._require_two_states(member)
        line, outputs = self._design.line(member.location), self._nets.targets(left, member)
        self._blaster.require_room(member.location, right)
        return [_Driver(line, None, literal, out, True) for literal, out in zip(right, outputs)]

    def _require_two_states(self, member: Any) -> None:
        strength = getattr(member.syntax and member.syntax.parent, "strength", None)
        if strength and "highz" in str(strength):
            self._design.fail(member.location, "a strength of highz makes z, not 0 and 1")

    def _primitive(self, member: Any, line: int, name: str) -> list[_Driver]:
        kind = member.primitiveType.name
        if kind not in KINDS or member.primitiveType.primitiveKind.name == "UserDefined":
            self._netlist.refuse_storage(line, kind)
            known = "and, nand, or, nor, xor, xnor, not and buf"
            self._design.fail(member.location, f"unsupported gate {shown(kind)}; use {known}")
        self._require_two_states(member)
        outputs, inputs, padding = [], [], []
        for pin in member.portConnections:
            if isinstance(pin, ast.AssignmentExpression):
                lowest, *upper = self._nets.targets(self._blaster.bits(pin.left), member)
                outputs.append(lowest)
                padding += [(FALSE, signal) for signal in upper]
            else:
                inputs.append(self._blaster.bits(pin)[0])
        literal = self._netlist.combined(kind, inputs)
        gates = [_Driver(line, None, literal, output) for output in outputs]
        return _named(gates, name) + _padded(line, padding)

    def _undefined(
        self, member: Any, path: str, settings: dict[tuple[str, str], int]
    ) -> Iterator[_Driver]:
        for indices, use in cell_uses(self._design, self._blaster, member, settings):
            self._design.source.run.check()
            found = self._library_cell(use, path + indices) or refuse_cell(self._netlist, use)
            if (member.name, "Q") in settings:
                self.initial |= dict.fromkeys(found.flip_flops, settings[member.name, "Q"] & 1)
            yield from _drivers_of(found, use.line, path + indices)

    def _library_cell(self, use: CellUse, name: str) -> Behaviour | None:
        return library_cell(self._netlist, use, partial(self._nets.signal, f"{name}.Q"))

    def _instance(self, instance: Any, line: int, name: str) -> list[_Driver]:
        outputs, copies, padding = self._nets.binding(instance)
        outer, self._unit = self._unit, name
        self._netlist.add_unit(name, instance.definition.name, outer)
        drivers = list(self.body(instance))
        self._unit = outer
        if not drivers and outputs:
            drivers = self._black_box(instance, line, name)
        elif instance.definition.cellDefine and not any(driver.flip_flop for driver in drivers):
            drivers = _named(self._merged(drivers, outputs, line), name)
        elif len(drivers) == 1 and not drivers[0].flip_flop:  # the instance is then the component
            drivers = _named(drivers, name)
        else:
            drivers = [driver._replace(unit=driver.unit or name) for driver in drivers]
        drivers += [_Driver(line, None, literal, output, True) for literal, output in copies]
        return drivers + _padded(line, padding)

    def _black_box(self, instance: Any, line: int, name: str) -> list[_Driver]:
        """A module with ports and no logic is the library's cell of that name, if there is one."""
        parts = [part for port in instance.body.portList for part in self._nets.parts(port)]
        bits = {part.name: self._nets.inside(part) for part in parts}
        if any(len(each) != 1 for each in bits.values()):
            return []
        use = CellUse(line, instance.definition.name, {pin: bits[pin][0] for pin in bits})
        return _drivers_of(found, line, name) if (found := self._library_cell(use, name)) else []

    def _merged(self, drivers: Sequence[_Driver], outputs: list[str], line: int) -> list[_Driver]:
        """A cell fails as a whole, so each output is one function of the cell's inputs."""
        formulas, inner = self._formulas, {driver.output: driver.literal for driver in drivers}
        if len(inner) < len(drivers):
            self._netlist.source.fail(line, "a signal in this cell is doubly driven")
        functions = {signal: formulas.function(literal) for signal, literal in inner.items()}
        try:
            order = [*TopologicalSorter({s: f[1] for s, f in functions.items()}).static_order()]
        except CycleError:
            self._netlist.fail_on_state(line, "this cell has a loop")
        done = {signal: formulas.signal(signal) for signal in order if signal not in inner}
        for signal in filter(inner.__contains__, order):
            function, inputs = functions[signal]
            done[signal] = formulas.applied(function, [done[each] for each in inputs])
        is_tie = all(literal <= TRUE for literal in inner.values())
        outputs = [output for output in dict.fromkeys(outputs) if output in inner]
        return [_Driver(line, None, done[output], output, is_tie) for output in outputs]


def _drivers_of(cell: Behaviour, line: int, name: str) -> list[_Driver]:
    gates = [_Driver(line, None, n, output, cell.is_tie) for output, n in cell.gates.items()]
    states = [_Driver(line, None, f.data, out, flip_flop=f) for out, f in cell.flip_flops.items()]
    return states + _named(gates, name)


def _padded(line: int, padding: Sequence[tuple[int, str]]) -> list[_Driver]:
    return [_Driver(line, None, fill, output, True, is_padding=True) for fill, output in padding]


def _named(drivers: list[_Driver], name: str) -> list[_Driver]:
    """The outputs of one instance. If there are several, their signals tell them apart."""
    if not name:
        return drivers
    return [d._replace(name=f"{name}.{d.output}" if len(drivers) > 1 else name) for d in drivers]


def _is_initial(member: Any) -> bool:
    return isinstance(member, ast.ProceduralBlockSymbol) and member.procedureKind.name == "Initial"


def _has_edge(block: Any) -> bool:
    return any(edge in str(block.syntax) for edge in ("posedge", "negedge"))
