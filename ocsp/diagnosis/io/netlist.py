"""What the readers of netlists share: from statements in any order to a system."""

import re
from collections.abc import Sequence
from typing import NamedTuple, NoReturn

from ocsp.diagnosis.model.circuit import Circuit
from ocsp.diagnosis.model.functions import TRUE, Formulas, Function
from ocsp.diagnosis.model.gates import KINDS, LogicType, Lut, combined, gate, gate_modes, kind_of
from ocsp.diagnosis.model.system import System, UndrivenError
from ocsp.formats.source import Source
from ocsp.model.errors import InputError, shown

# As in DFFPOSX1, $_SDFF_PP0_, $adff, $dlatch, sky130_fd_sc_hd__dfxtp_1 and FDRE.
_STORAGE = re.compile(
    r"(?i)dff|latch|flop|(?:^|[_$])(?:ff|s?df[a-z]+|dlx[a-z]+|fd[\dcprs]\w*)(?:_|$)"
)


class _Cell(NamedTuple):
    line: int
    name: str
    type: LogicType
    inputs: Sequence[str]
    output: str
    is_optional: bool = False


class Netlist:
    """A circuit that is being read. Each statement comes with its line, for the messages."""

    def __init__(self, source: Source, probability: float | None, stuck_at: float | None) -> None:
        self.source = source
        self.formulas = Formulas()
        self._probability, self._stuck_at = probability, stuck_at
        # A fault in the priors is the caller's, and must not be blamed on a line.
        gate("buf", 1, probability=probability, stuck_at=stuck_at)
        self._types: dict[tuple[str, int] | Function, LogicType] = {}
        self._inputs: dict[str, int] = {}
        self._outputs: dict[str, int] = {}
        self._cells: list[_Cell] = []

    def input(self, line: int, signal: str) -> None:
        self._inputs.setdefault(signal, line)  # declaring it twice is harmless

    def output(self, line: int, signal: str) -> None:
        self._outputs[signal] = line

    def gate(self, line: int, name: str, kind: str, inputs: Sequence[str], output: str) -> None:
        """A gate of the library."""
        if kind.lower() not in KINDS:
            self.refuse_storage(line, kind)
        try:
            self._cells.append(_Cell(line, name, self._gate(kind, len(inputs)), inputs, output))
        except InputError as error:
            self.source.fail(line, str(error))

    def logic(self, line: int, name: str, literal: int, output: str) -> None:
        """A gate with any function: one of the library's if it is that, which is faster."""
        function, inputs = self.formulas.function(literal)
        if function not in self._types:
            modes = gate_modes(self._probability, None, self._stuck_at)
            kind = kind_of(function)
            self._types[function] = self._gate(kind, len(inputs)) if kind else Lut(function, modes)
        self._cells.append(_Cell(line, name, self._types[function], inputs, output))

    def assign(self, line: int, name: str, literal: int, output: str) -> None:
        """Like `logic`, but a constant is a fact and cannot fail."""
        if literal > TRUE:
            self.logic(line, name, literal, output)
            return
        constant = Lut(Function(0, (), literal), gate_modes(0, None, None))
        self._cells.append(_Cell(line, name, constant, (), output, is_optional=True))

    def combined(self, kind: str, literals: Sequence[int]) -> int:
        return combined(self.formulas, kind, literals)

    def require_room(self, size: int) -> None:
        """Before a hierarchy is flattened into so many parts."""
        if size > (most := self.source.limits.variables):
            self.source.fail(None, f"flattened, this circuit has more than {most} parts")

    def refuse_storage(self, line: int, kind: str) -> None:
        """Fail if a gate's type has the name of a flip-flop or latch."""
        if _STORAGE.search(kind):
            self.fail_on_state(line, f"unsupported gate {shown(kind)}")

    def fail_on_state(self, line: int, what: str) -> NoReturn:
        cause = "flip-flops and latches hold state, and only combinational circuits are read"
        self.source.fail(line, f"{what}: {cause}")

    def finish(self) -> System:
        source, circuit = self.source, Circuit(self.source.path.stem)
        used = {signal for cell in self._cells for signal in cell.inputs}.union(self._outputs)
        # Tools define constants whether they need them or not.
        cells = [cell for cell in self._cells if not cell.is_optional or cell.output in used]
        if not cells:
            source.fail(None, "there are no gates in this netlist")
        for signal in self._inputs:
            circuit.input(signal)
        for cell in cells:
            try:
                circuit.add(cell.name, cell.type, cell.inputs, cell.output)
            except InputError as error:
                source.fail(cell.line, str(error))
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

    def _gate(self, kind: str, fan_in: int) -> LogicType:
        if (kind, fan_in) not in self._types:
            type = gate(kind, fan_in, probability=self._probability, stuck_at=self._stuck_at)
            assert isinstance(type, LogicType)
            self._types[kind, fan_in] = type
        return self._types[kind, fan_in]
