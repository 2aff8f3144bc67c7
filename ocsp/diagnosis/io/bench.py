"""ISCAS .bench netlists, with ABC's additions. Each gate is named after its output signal."""

import re
from collections.abc import Sequence

from ocsp.diagnosis.io.flipflops import FlipFlop
from ocsp.diagnosis.io.netlist import MOST_LUT_INPUTS, Netlist
from ocsp.diagnosis.model.functions import FALSE, TRUE
from ocsp.formats.source import Source
from ocsp.model.errors import shown

_NAME = r"[^\s(),=]+"
_LIST = rf"\(\s*+((?:{_NAME}(?:\s*+,\s*+{_NAME})*)?)\s*+\)"
_PORT = re.compile(rf"(input|output)\s*+\(\s*+({_NAME})\s*+\)", re.IGNORECASE)
_CONSTANT = re.compile(rf"({_NAME})\s*+=\s*+(vdd|gnd)\s*+(?:\(\s*+\))?", re.IGNORECASE)
_GATE = re.compile(rf"({_NAME})\s*+=\s*+({_NAME})\s*+{_LIST}")
_LUT = re.compile(rf"({_NAME})\s*+=\s*+lut\s*+0x([\da-f]+)\s*+{_LIST}", re.IGNORECASE)
_LEVELS = {"gnd": FALSE, "vdd": TRUE}
_FLIP_FLOPS = {"dff": None, "dff0": 0, "dff1": 1}


def read_bench(source: Source, netlist: Netlist) -> None:
    for line, text in enumerate(source.text().split("\n"), 1):
        source.run.check()
        statement = text.partition("#")[0].strip()
        if found := _CONSTANT.fullmatch(statement):
            netlist.assign(line, found[1], _LEVELS[found[2].lower()], found[1])
        elif found := _LUT.fullmatch(statement):
            _lut(netlist, line, found[1], int(found[2], 16), found[3].replace(",", " ").split())
        elif found := _GATE.fullmatch(statement):
            _gate(netlist, line, found[1], found[2], found[3].replace(",", " ").split())
        elif found := _PORT.fullmatch(statement):
            (netlist.output if found[1].lower() == "output" else netlist.input)(line, found[2])
        elif statement:
            expected = "INPUT(x), OUTPUT(x) or x = GATE(a, b)"
            source.fail(line, f"expected {expected}, found {shown(statement)}")
    for signal, line in netlist.undriven().items():  # ABC uses these without defining them
        if signal in _LEVELS:
            netlist.assign(line, signal, _LEVELS[signal], signal)


def _gate(netlist: Netlist, line: int, output: str, kind: str, inputs: Sequence[str]) -> None:
    if kind.lower() == "dffrse" and list(inputs[1:]) == ["gnd"] * 4:  # ABC's plain flip-flop
        kind, inputs = "dff", inputs[:1]
    if kind.lower() in _FLIP_FLOPS:
        if len(inputs) != 1:
            netlist.source.fail(line, f"a DFF has one input, not {len(inputs)}")
        data = netlist.formulas.signal(inputs[0])
        netlist.flip_flop(line, output, FlipFlop(data, initial=_FLIP_FLOPS[kind.lower()]))
        return
    if kind.lower() != "mux":
        netlist.gate(line, output, "xnor" if kind.lower() == "nxor" else kind, inputs, output)
        return
    if len(inputs) != 3:
        netlist.source.fail(line, f"a MUX has a select and two more inputs, not {len(inputs)}")
    formulas = netlist.formulas
    netlist.logic(line, output, formulas.choice(*map(formulas.signal, inputs)), output)


def _lut(netlist: Netlist, line: int, output: str, table: int, inputs: Sequence[str]) -> None:
    if len(inputs) > MOST_LUT_INPUTS:
        netlist.source.fail(line, f"a LUT has at most {MOST_LUT_INPUTS} inputs")
    rows = 1 << len(inputs)
    if table.bit_length() > max(rows, 4):  # a hex digit has room to spare for a small table
        netlist.source.fail(line, f"this LUT's table is too long for {len(inputs)} inputs")
    formulas = netlist.formulas
    literal = formulas.lookup(table % (1 << rows), list(map(formulas.signal, inputs)))
    (netlist.logic if inputs else netlist.assign)(line, output, literal, output)
