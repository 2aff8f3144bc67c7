"""What the readers of netlists share: from statements in any order to a system."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple, NoReturn

from ocsp.diagnosis.io.capacity import Capacity, operations_of
from ocsp.diagnosis.io.flipflops import FlipFlop, forced, replaced
from ocsp.diagnosis.model.circuit import Circuit
from ocsp.diagnosis.model.functions import TRUE, Formulas, Function
from ocsp.diagnosis.model.gates import KINDS, LogicType, Lut, combined, gate, gate_modes, kind_of
from ocsp.diagnosis.model.system import System, UndrivenError
from ocsp.formats.source import Source
from ocsp.model.errors import InputError, shown
from ocsp.model.store import fresh_name

UNKNOWN = "'x"
"""The signal that stands for Verilog's x and z, and which nothing drives."""
MOST_LUT_INPUTS = 15  # as in ABC
# As in DFFPOSX1, $_SDFF_PP0_, $adff, $dlatch, sky130_fd_sc_hd__dfxtp_1 and FDRE.
_STORAGE = re.compile(
    r"(?i)dff|latch|flop|(?:^|[_$])(?:ff|s?e?df[a-z]+|dlx[a-z]+|fd[\dcprs]\w*)(?:_|$)"
)


def is_storage(type: str) -> bool:
    """Whether a cell's type has the name of a flip-flop or latch."""
    return bool(_STORAGE.search(type))


class _Cell(NamedTuple):
    line: int
    name: str
    type: LogicType
    inputs: Sequence[str]
    output: str
    unit: str | None
    is_optional: bool = False
    is_copy: bool = False


class _Register(NamedTuple):
    line: int
    output: str
    flip_flop: FlipFlop
    unit: str | None


class Netlist:
    """A circuit that is being read. Each statement comes with its line, for the messages."""

    def __init__(self, source: Source, probability: float | None, stuck_at: float | None) -> None:
        self.source = source
        self.formulas, self.capacity = Formulas(), Capacity(source)
        self._probability, self._stuck_at = probability, stuck_at
        # A fault in the priors is the caller's, and must not be blamed on a line.
        gate("buf", 1, probability=probability, stuck_at=stuck_at)
        self._types: dict[tuple[str, int] | Function, LogicType] = {}
        self._inputs: dict[str, int] = {}
        self._outputs: dict[str, int] = {}
        self._cells: list[_Cell] = []
        self._registers: list[_Register] = []
        self._units: dict[str, tuple[str, str | None]] = {}
        self._warnings: set[str] = set()
        self.unit: str | None = None
        """The path of the instance that gates are being added to."""

    def add_unit(self, path: str, kind: str, parent: str | None) -> None:
        """An instance of a module, which comes before those within it."""
        self._units[path] = (kind, parent)

    def input(self, line: int, signal: str) -> None:
        self._inputs.setdefault(signal, line)  # declaring it twice is harmless

    def output(self, line: int, signal: str) -> None:
        self._outputs[signal] = line

    def gate(self, line: int, name: str, kind: str, inputs: Sequence[str], output: str) -> None:
        """A gate of the library."""
        if kind.lower() not in KINDS:
            self.refuse_storage(line, kind)
        try:
            type = self._gate(kind, len(inputs))
        except InputError as error:
            self.source.fail(line, str(error))
        self._cells.append(_Cell(line, name, type, inputs, output, self.unit))

    def logic(self, line: int, name: str, literal: int, output: str, is_copy: bool = False) -> None:
        """A gate with any function: one of the library's if it is that, which is faster."""
        function, inputs = self.formulas.function(literal)
        self.capacity.spend(line, operations_of(function))
        if function not in self._types:
            modes = gate_modes(self._probability, None, self._stuck_at)
            kind = kind_of(function)
            self._types[function] = self._gate(kind, len(inputs)) if kind else Lut(function, modes)
        type = self._types[function]
        self._cells.append(_Cell(line, name, type, inputs, output, self.unit, is_copy=is_copy))

    def assign(self, line: int, name: str, literal: int, output: str) -> None:
        """Like `logic`, but a constant is a fact and cannot fail."""
        if literal > TRUE:
            self.logic(line, name, literal, output, self.formulas.name_of(literal) is not None)
            return
        constant = Lut(Function(0, (), literal), gate_modes(0, None, None))
        self._cells.append(_Cell(line, name, constant, (), output, self.unit, is_optional=True))

    def flip_flop(self, line: int, output: str, flip_flop: FlipFlop) -> None:
        self._registers.append(_Register(line, output, flip_flop, self.unit))

    def undriven(self) -> dict[str, int]:
        """The signals that are read and that nothing sets so far, with a line that reads each."""
        driven = {each.output for each in self._cells} | {each.output for each in self._registers}
        driven.update(self._inputs)
        return {signal: line for signal, line in self._reads().items() if signal not in driven}

    def unread(self) -> dict[str, int]:
        """The signals that logic sets and that nothing reads, each with the line that sets it."""
        reads = self._reads()
        lines = {cell.output: cell.line for cell in self._cells if not cell.is_optional}
        lines |= {register.output: register.line for register in self._registers}
        return {signal: line for signal, line in lines.items() if signal not in reads}

    def combined(self, kind: str, literals: Sequence[int]) -> int:
        return combined(self.formulas, kind, literals)

    def refuse_storage(self, line: int, kind: str) -> None:
        if is_storage(kind):
            cause = "latches are not read, and a flip-flop needs a known type and named pins"
            self.source.fail(line, f"unsupported gate {shown(kind)}: {cause}")

    def warn_once(self, line: int, cause: str) -> None:
        if cause not in self._warnings:
            self._warnings.add(cause)
            self.source.warn(line, cause)

    def fail_on_state(self, line: int, what: str) -> NoReturn:
        cause = "state is read only in flip-flops that share one edge of one clock"
        self.source.fail(line, f"{what}: {cause}")

    def finish(self) -> System:
        source, circuit = self.source, Circuit(self.source.path.stem)
        self._require_one_clock()
        delays = self._delays()
        cells = self._live_cells(delays)
        if not cells:
            source.fail(None, "there are no gates in this netlist")
        for signal in self._inputs:
            circuit.input(signal)
        for cell in cells:
            source.run.check()
            try:
                circuit.add(cell.name, cell.type, cell.inputs, cell.output)
            except InputError as error:
                source.fail(cell.line, str(error))
        for register, data, held in delays:
            try:
                circuit.delay(data, held)
            except InputError:
                source.fail(register.line, f"signal {shown(held)} is doubly driven")
            if register.flip_flop.initial is not None:
                circuit._power_up[held] = register.flip_flop.initial
        for register, data, _ in delays:
            if data not in circuit._drivers:
                source.fail(register.line, str(UndrivenError(data, register.output)))
        self._place(circuit, cells)
        try:
            circuit._require_complete()
        except UndrivenError as error:
            source.fail(next(cell.line for cell in cells if cell.name == error.reader), str(error))
        # Published netlists have these. Nothing reads them, so they bear on no diagnosis.
        dangling = [signal for signal in self._outputs if signal not in circuit._drivers]
        for signal in dangling:
            circuit.input(signal)
        if dangling:
            others = f", and so are {len(dangling) - 1} more" if dangling[1:] else ""
            cause = f"output {shown(dangling[0])} is undriven{others}"
            source.warn(self._outputs[dangling[0]], cause)
        circuit._outputs = list(self._outputs)
        return circuit

    def _reads(self) -> dict[str, int]:
        reads = {signal: cell.line for cell in self._cells for signal in cell.inputs}
        for line, _, (data, clock, *_), _ in self._registers:
            for literal in (data, clock or 0):  # the data depends on the asynchronous inputs too
                reads |= dict.fromkeys(self.formulas.function(literal)[1], line)
        return reads

    def _live_cells(self, delays: Sequence[tuple[_Register, str, str]]) -> list[_Cell]:
        """Without what synthesis leaves: unused constants, and copies of nothing to nobody."""
        drivers = Counter(cell.output for cell in self._cells)
        drivers.update([*self._inputs, *(held for _, _, held in delays)])
        readers = Counter(signal for cell in self._cells for signal in cell.inputs)
        readers.update(data for _, data, _ in delays)
        copies: dict[str, list[_Cell]] = {}
        for cell in self._cells:
            if cell.is_copy:
                copies.setdefault(cell.inputs[0], []).append(cell)
        void = [(cell, root) for root in copies if not drivers[root] for cell in copies[root]]
        for cell, root in void:  # which grows meanwhile, so that each comes before its readers
            if drivers[cell.output] == 1:
                void += [(copy, root) for copy in copies.get(cell.output, ())]
        idle = set()
        for cell, root in reversed(void):
            if not readers[cell.output] and (root == UNKNOWN or cell.output not in self._outputs):
                idle.add(id(cell))
                readers[cell.inputs[0]] -= 1
        cells = [
            cell
            for cell in self._cells
            if id(cell) not in idle
            and (not cell.is_optional or readers[cell.output] or cell.output in self._outputs)
        ]
        if readers[UNKNOWN] and not drivers[UNKNOWN]:
            lost = [(cell.line, cell.output) for cell in cells if UNKNOWN in cell.inputs]
            lost += [(each.line, each.output) for each, data, _ in delays if data == UNKNOWN]
            cause = f"{lost[0][1]} depends on x or z, not on 0 and 1"
            self.source.fail(lost[0][0], f"{cause}; Yosys's `setundef -zero` makes them 0")
        return cells

    def _delays(self) -> list[tuple[_Register, str, str]]:
        """With each flip-flop, the signal that it takes and that which it holds. Its enable and its
        reset become gates."""
        formulas, delays = self.formulas, []
        taken = {name for cell in self._cells for name in (cell.name, cell.output, *cell.inputs)}
        taken.update(self._inputs, (register.output for register in self._registers))

        def fresh(name: str) -> str:
            taken.add(name := fresh_name(name, taken.__contains__))
            return name

        for register in self._registers:
            self.source.run.check()
            line, output, flip_flop, self.unit = register
            held, own = output, formulas.signal(output)
            if forcing := [each for each in flip_flop.forcing if each[0] and each[1] != own]:
                kept = formulas.signal(held := fresh(f"{output}.held"))
                forcing = [(when, replaced(formulas, to, output, kept)) for when, to in forcing]
                self.assign(line, fresh(f"{output}.reset"), forced(formulas, forcing, kept), output)
            if (data := formulas.name_of(flip_flop.data)) is None:
                data = fresh(f"{output}.next")
                self.assign(line, data, flip_flop.data, data)
            delays.append((register, data, held))
        return delays

    def _require_one_clock(self) -> None:
        """A row of a log is a cycle. So every clock must be the same, behind buffers at most."""
        drivers = {cell.output: cell for cell in self._cells}
        stored, edges = {register.output for register in self._registers}, set()
        origins: dict[str | None, tuple[str | None, int]] = {}  # with whether they are inverted
        for line, output, (_, clock, *_), _ in self._registers:
            if clock is None:
                continue
            signal, passed = self.formulas.name_of(clock & ~1), list[_Cell]()
            while signal not in origins:
                origins[signal] = (signal, 0)
                if signal in drivers and len(drivers[signal].inputs) == 1:
                    passed.append(drivers[signal])
                    signal = drivers[signal].inputs[0]
            origin, is_falling = origins[signal]
            for cell in reversed(passed):
                is_falling ^= cell.type._output([0], 1)
                origins[cell.output] = (origin, is_falling)
            if origin is None or origin in drivers or origin in stored:
                self.fail_on_state(line, f"the clock of {output} is made by logic")
            edges.add((origin, is_falling ^ (clock & 1)))
            if len(edges) > 1:
                self.fail_on_state(line, f"{output} has another clock or edge than those before")

    def _place(self, circuit: Circuit, cells: Sequence[_Cell]) -> None:
        """Add the units that have gates. Where a gate has the same name, the unit gives way."""
        filled: set[str | None] = {cell.unit for cell in cells}
        for path, (_, parent) in reversed(self._units.items()):
            filled.add(parent if path in filled else None)
        hierarchy, names = circuit._hierarchy, dict[str | None, str]()
        for path, (kind, parent) in self._units.items():
            if path in filled:
                names[path] = fresh_name(
                    path, lambda n: n in circuit.components or n in hierarchy.kinds
                )
                hierarchy.add_unit(names[path], kind, names.get(parent))
        for cell in cells:
            if cell.unit in names:
                hierarchy.place(cell.name, names[cell.unit])

    def _gate(self, kind: str, fan_in: int) -> LogicType:
        if (kind, fan_in) not in self._types:
            type = gate(kind, fan_in, probability=self._probability, stuck_at=self._stuck_at)
            assert isinstance(type, LogicType)
            self._types[kind, fan_in] = type
        return self._types[kind, fan_in]
