"""ISCAS .bench netlists. Each gate is a component, named after its output signal."""

import re

from ocsp.diagnosis.io.netlist import Netlist
from ocsp.formats.source import Source
from ocsp.model.errors import shown

_NAME = r"[^\s(),=]+"
_PORT = re.compile(rf"(input|output)\s*\(\s*({_NAME})\s*\)", re.IGNORECASE)
_GATE = re.compile(rf"({_NAME})\s*=\s*({_NAME})\s*\(\s*({_NAME}(?:\s*,\s*{_NAME})*)\s*\)")


def read_bench(source: Source, netlist: Netlist) -> None:
    for line, text in enumerate(source.text().split("\n"), 1):
        statement = text.partition("#")[0].strip()
        if gate := _GATE.fullmatch(statement):
            netlist.gate(line, gate[1], gate[2], gate[3].replace(",", " ").split(), gate[1])
        elif port := _PORT.fullmatch(statement):
            (netlist.output if port[1].lower() == "output" else netlist.input)(line, port[2])
        elif statement:
            expected = "INPUT(x), OUTPUT(x) or x = GATE(a, b)"
            source.fail(line, f"expected {expected}, found {shown(statement)}")
