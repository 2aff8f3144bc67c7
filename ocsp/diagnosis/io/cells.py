"""Library cells that a netlist uses and does not define, where their names leave no doubt.

Libraries disagree on multiplexers and on which input of a NAND2B is inverted, so those are unknown.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from itertools import groupby

from ocsp.diagnosis.io.netlist import Netlist
from ocsp.diagnosis.model.functions import FALSE, TRUE, Formulas
from ocsp.model.errors import shown

_OUTPUTS = ("y", "z", "zn", "o", "x", "out")
_SUPPLIES = ("vdd", "vss", "vcc", "gnd", "vpwr", "vgnd", "vpb", "vnb")
_DRIVE = r"(?:_?[xd]\d+|xl|_\d+)?"
_SIMPLE = re.compile(rf"(?:\w+__)?(?:clk)?(n?and|n?or|xn?or|inv|not|buff?)(\d?){_DRIVE}")
_COMPOUND = re.compile(rf"(ao|oa)(i?)([1-4]{{2,4}}){_DRIVE}")
_CONSTANTS = {"zero": FALSE, "_const0_": FALSE, "one": TRUE, "_const1_": TRUE}  # ABC's
_YOSYS: dict[str, tuple[str, Callable[..., int]]] = {
    "$_andnot_": ("ab", lambda f, a, b: f.all([a, b ^ 1])),
    "$_ornot_": ("ab", lambda f, a, b: f.any([a, b ^ 1])),
    "$_mux_": ("sba", Formulas.choice),
    "$_nmux_": ("sba", lambda f, s, b, a: f.choice(s, b, a) ^ 1),
    "$_aoi3_": ("abc", lambda f, a, b, c: f.any([f.all([a, b]), c]) ^ 1),
    "$_oai3_": ("abc", lambda f, a, b, c: f.all([f.any([a, b]), c]) ^ 1),
    "$_aoi4_": ("abcd", lambda f, a, b, c, d: f.any([f.all([a, b]), f.all([c, d])]) ^ 1),
    "$_oai4_": ("abcd", lambda f, a, b, c, d: f.all([f.any([a, b]), f.any([c, d])]) ^ 1),
}


def library_cell(
    netlist: Netlist, line: int, type: str, pins: Mapping[str, int | None]
) -> tuple[str, int]:
    """A cell's output pin and what it computes, given the literal on each connected pin."""
    netlist.refuse_storage(line, type)
    outputs = [pin for pin in pins if pin.lower() in _OUTPUTS]
    inputs = {p.lower(): pins[p] for p in pins if p.lower() not in (*_OUTPUTS, *_SUPPLIES)}
    connected = {pin: literal for pin, literal in inputs.items() if literal is not None}
    literal = _function(netlist, type.lower(), connected)
    if literal is None or len(outputs) != 1 or connected != inputs:
        has = f"with the pins {', '.join(pins)}" if any(pins) else "whose pins are not named"
        cause = f"cannot tell the function of {shown(type)} {has}; define it in this file"
        netlist.source.fail(line, cause + ", or connect its open pins" * (connected != inputs))
    return outputs[0], literal


def _function(netlist: Netlist, type: str, inputs: Mapping[str, int]) -> int | None:
    if type in _CONSTANTS and not inputs:
        return _CONSTANTS[type]
    if type in _YOSYS:
        pins, function = _YOSYS[type]
        fits = set(pins) == set(inputs)
        return function(netlist.formulas, *map(inputs.get, pins)) if fits else None
    if found := _SIMPLE.fullmatch(type.strip("$_")):
        is_unary = found[1] in ("inv", "not", "buf", "buff")
        fan_in = 1 if is_unary else int(found[2] or max(2, len(inputs)))
        return netlist.combined(found[1], [*inputs.values()]) if len(inputs) == fan_in else None
    if found := _COMPOUND.fullmatch(type):
        groups = _groups(inputs, [int(digit) for digit in found[3]])
        inner, outer = ("and", "or") if found[1] == "ao" else ("or", "and")
        terms = [netlist.combined(inner, group) for group in groups]
        return netlist.combined(outer, terms) ^ bool(found[2]) if terms else None
    return None


def _groups(inputs: Mapping[str, int], sizes: Sequence[int]) -> list[list[int]]:
    """The inputs of an AOI or OAI, if their pins' letters group them as its name says."""
    pins = sorted(inputs)
    groups = [[inputs[pin] for pin in group] for _, group in groupby(pins, lambda pin: pin[0])]
    if sorted(map(len, groups)) == sorted(sizes):
        return groups
    if "".join(pins) == "abcd" and list(sizes) == [2, 2]:
        return [[inputs["a"], inputs["b"]], [inputs["c"], inputs["d"]]]
    return []
