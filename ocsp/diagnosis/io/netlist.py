"""ISCAS .bench netlists. Each gate is a component, named after its output signal."""

import re

from ocsp.diagnosis.model.system import System, UndrivenError
from ocsp.formats.source import Source
from ocsp.model.errors import InputError, shown

_NAME = r"[^\s(),=]+"
_PORT = re.compile(rf"(input|output)\s*\(\s*({_NAME})\s*\)", re.IGNORECASE)
_GATE = re.compile(rf"({_NAME})\s*=\s*({_NAME})\s*\(\s*({_NAME}(?:\s*,\s*{_NAME})*)\s*\)")


def read_netlist(source: Source, probability: float | None, stuck_at: float | None) -> System:
    system = System(source.path.stem)
    gate_lines: dict[str, int] = {}
    output_lines: dict[str, int] = {}
    for number, line in enumerate(source.text().split("\n"), 1):
        statement = line.partition("#")[0].strip()
        try:
            if gate := _GATE.fullmatch(statement):
                output, inputs = gate[1], gate[3].replace(",", " ").split()
                system.gate(
                    output, gate[2], inputs, output, probability=probability, stuck_at=stuck_at
                )
                gate_lines[output] = number
            elif port := _PORT.fullmatch(statement):
                if port[1].lower() == "output":
                    output_lines[port[2]] = number
                elif system._drivers.get(port[2], "") is not None:  # declaring it twice is harmless
                    system.input(port[2])
            elif statement:
                raise InputError(
                    f"expected INPUT(x), OUTPUT(x) or x = GATE(a, b), found {shown(statement)}"
                )
        except InputError as error:
            source.fail(number, str(error))
    try:
        system._require_complete()
    except UndrivenError as error:
        source.fail(gate_lines[error.reader], str(error))
    # Published netlists have these. Nothing reads them, so they bear on no diagnosis.
    dangling = [signal for signal in output_lines if signal not in system._drivers]
    for signal in dangling:
        system.input(signal)
    if dangling:
        others = f", and so are {len(dangling) - 1} more" if dangling[1:] else ""
        source.warn(output_lines[dangling[0]], f"output {shown(dangling[0])} is undriven{others}")
    if not system.components:
        source.fail(None, "there are no gates in this netlist")
    return system
