"""Library cells that a netlist uses and does not define, where their names leave no doubt.

Libraries disagree on which of a multiplexer's A and B is chosen by 1, and on which input of a
NAND2B is inverted, so those are unknown unless the pins' names tell.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from itertools import combinations, groupby
from typing import NamedTuple, NoReturn

from ocsp.diagnosis.io.flipflops import OUTPUT_PINS, FlipFlop, is_ambiguous, library_flip_flop
from ocsp.diagnosis.io.netlist import MOST_LUT_INPUTS, Netlist, is_storage
from ocsp.diagnosis.model.functions import FALSE, TRUE, Formulas
from ocsp.diagnosis.model.gates import combined
from ocsp.model.errors import shown

_OUTPUTS = ("y", "z", "zn", "o", "x", "out")
_SUPPLY = re.compile(r"v(?:dd|ss|cc)\w*|gnd|(?:ka|v)pwr|vgnd|v[pn][bw]")
_DRIVE = r"(?:_?[xd]\d+|xl|_\d+)?"
_LIBRARY = r"(?:\w+__)?"
_SIMPLE = re.compile(rf"{_LIBRARY}(?:clk)?(n?and|n?or|xn?or|inv|not|buff?)(\d?)(b*){_DRIVE}")
_COMPOUND = re.compile(rf"{_LIBRARY}(ao|oa)(i?)([1-4]{{2,4}}){_DRIVE}")
_SKY_COMPOUND = re.compile(rf"\w+__(?=a\w+o|o\w+a)([ao])([1-4b]{{2,5}})[ao](i?){_DRIVE}")
_SKY_BUFFER = re.compile(r"\w+__(?:(bufinv|clkinvlp)|bufbuf|clkdlybuf\w+|dly(?:gate|metal)\w+)_\d+")
_MUX = re.compile(rf"{_LIBRARY}mu?x([24])(i?){_DRIVE}")
_MAJORITY = re.compile(rf"{_LIBRARY}maj3{_DRIVE}")
_ADDER = re.compile(rf"{_LIBRARY}(?:(ha|addh)|fah?|addf){_DRIVE}")
_ANTENNA = re.compile(rf"{_LIBRARY}(?:diode|antenna)\w*")
# ABC's constants and the libraries' tie cells.
_TIE = re.compile(
    rf"{_LIBRARY}(?:(zero|_const0_|tielo?|logic0)|one|_const1_|tiehi?|logic1){_DRIVE}"
)
_DOUBLE_TIE = re.compile(rf"\w+__conb{_DRIVE}")
_YOSYS: dict[str, tuple[str, Callable[..., int]]] = {
    "$_andnot_": ("ab", lambda f, a, b: f.all([a, b ^ 1])),
    "$_ornot_": ("ab", lambda f, a, b: f.any([a, b ^ 1])),
    "$_mux_": ("sba", Formulas.choice),
    "$_nmux_": ("sba", lambda f, s, b, a: f.choice(s, b, a) ^ 1),
    "$_mux4_": ("abcdst", lambda f, *pins: _selected(f, pins[:4], pins[4:])),
    "$_mux8_": ("abcdefghstu", lambda f, *pins: _selected(f, pins[:8], pins[8:])),
    "$_mux16_": ("abcdefghijklmnopstuv", lambda f, *pins: _selected(f, pins[:16], pins[16:])),
    "$_aoi3_": ("abc", lambda f, a, b, c: f.any([f.all([a, b]), c]) ^ 1),
    "$_oai3_": ("abc", lambda f, a, b, c: f.all([f.any([a, b]), c]) ^ 1),
    "$_aoi4_": ("abcd", lambda f, a, b, c, d: f.any([f.all([a, b]), f.all([c, d])]) ^ 1),
    "$_oai4_": ("abcd", lambda f, a, b, c, d: f.all([f.any([a, b]), f.any([c, d])]) ^ 1),
}
LUT = "$lut"
"""Yosys's look-up table, the only cell with a vector on a pin and with a parameter."""


class CellUse(NamedTuple):
    line: int
    type: str
    pins: Mapping[str, int | None]
    """The literal on each, or None if it is open. Those connected by position share the name ""."""
    table: int | None = None


class Behaviour(NamedTuple):
    gates: dict[str, int]
    """The literal for each signal that the cell computes."""
    flip_flops: dict[str, FlipFlop]
    is_tie: bool = False
    """Whether it has no inputs, and so is a fact."""


def library_cell(netlist: Netlist, use: CellUse, spare: Callable[[], str]) -> Behaviour | None:
    """What a cell does, if that is known. `spare` makes a signal for a state that has none."""
    if "" in use.pins:  # libraries disagree on the order of pins
        return None
    type = use.type.lower()
    pins = {pin.lower(): n for pin, n in use.pins.items() if not _SUPPLY.fullmatch(pin.lower())}
    # Fillers, taps, decoupling and antenna diodes take no part in the logic.
    if all(n is None for n in pins.values()) or (_ANTENNA.fullmatch(type) and len(pins) == 1):
        return Behaviour({}, {})
    sinks = _output_pins(type)
    inputs = {pin: n for pin, n in pins.items() if pin not in sinks and n is not None}
    if len(inputs) < len(pins.keys() - sinks):
        return None
    outputs = {pin: pins[pin] for pin in sinks if pin in pins}
    if is_storage(type):
        return _storage(netlist, use, inputs, _signals(netlist, use, outputs), spare)
    literals = _functions(netlist.formulas, type, inputs, use.table)
    if literals is None or (literals.keys() == set(_OUTPUTS) and len(outputs) > 1):
        return None
    simple = None if outputs else _SIMPLE.fullmatch(type.strip("$_"))
    if simple and not simple[2] and len(inputs) > 1:
        return None  # its name gives no fan-in, so one of these may be the output
    signals = _signals(netlist, use, outputs)
    return Behaviour({signal: literals[pin] for pin, signal in signals.items()}, {}, not inputs)


def refuse_cell(netlist: Netlist, use: CellUse) -> NoReturn:
    if use.type == LUT:
        cause = "a $lut needs its table, a number; in BLIF, Yosys writes that with -param"
    elif (
        use.type.startswith("$") and use.type[1:].replace("_", "").isalpha() and use.type[1] != "_"
    ):
        cause = f"{shown(use.type)} is a word-level cell; map it to gates with Yosys's synth"
    else:
        netlist.refuse_storage(use.line, use.type)
        has = (
            f"with the pins {', '.join(use.pins)}" if any(use.pins) else "whose pins are not named"
        )
        cause = f"cannot tell the function of {shown(use.type)} {has}; define it in this file"
        if any(n is None and pin.lower() not in _OUTPUTS for pin, n in use.pins.items()):
            cause += ", or connect its open pins"
    netlist.source.fail(use.line, cause)


def _output_pins(type: str) -> Sequence[str]:
    if is_storage(type):
        return OUTPUT_PINS
    if _ADDER.fullmatch(type):
        return ("s", "sum", "co", "cout")
    if _DOUBLE_TIE.fullmatch(type):
        return ("hi", "lo")
    return ("y",) if type in _YOSYS else _OUTPUTS  # $_MUX16_ has an input named O


def _signals(netlist: Netlist, use: CellUse, outputs: Mapping[str, int | None]) -> dict[str, str]:
    signals: dict[str, str] = {}
    for pin, literal in outputs.items():
        if literal is None:
            continue
        if (signal := netlist.formulas.name_of(literal)) is None:
            netlist.source.fail(use.line, "only a net can be driven")
        if signal in signals.values():
            netlist.source.fail(use.line, f"signal {shown(signal)} is doubly driven")
        signals[pin] = signal
    return signals


def _storage(
    netlist: Netlist,
    use: CellUse,
    inputs: Mapping[str, int],
    outputs: Mapping[str, str],
    spare: Callable[[], str],
) -> Behaviour | None:
    output = outputs.get("q") or spare()
    state = netlist.formulas.signal(output)
    if not (flip_flop := library_flip_flop(netlist.formulas, use.type.lower(), inputs, state)):
        return None
    if is_ambiguous(use.type.lower(), flip_flop):
        cause = f"libraries disagree on what {use.type} does when it is set and reset at once"
        netlist.warn_once(use.line, f"{cause}; taking the reset to win, unless the file defines it")
    inverted = {signal: state ^ 1 for pin, signal in outputs.items() if pin != "q"}
    return Behaviour(inverted, {output: flip_flop})


def _functions(
    formulas: Formulas, type: str, inputs: Mapping[str, int], table: int | None
) -> dict[str, int] | None:
    """By each name that an output pin may have."""
    if _DOUBLE_TIE.fullmatch(type):
        return None if inputs else {"hi": TRUE, "lo": FALSE}
    if found := _ADDER.fullmatch(type):
        if "".join(sorted(inputs)) not in (("ab",) if found[1] else ("abci", "abcin")):
            return None
        total, carry = formulas.parity([*inputs.values()]), _at_least_two(formulas, inputs)
        return {"s": total, "sum": total, "co": carry, "cout": carry}
    literal = _table(formulas, inputs, table) if type == LUT else _gate(formulas, type, inputs)
    return None if literal is None else dict.fromkeys(_OUTPUTS, literal)


def _gate(formulas: Formulas, type: str, inputs: Mapping[str, int]) -> int | None:
    if found := _SIMPLE.fullmatch(type.strip("$_")):
        is_unary = found[1] in ("inv", "not", "buf", "buff")
        fan_in = 1 if is_unary else int(found[2] or max(2, len(inputs)))
        operands = [*_with_bubbles(inputs, len(found[3])).values()]
        return combined(formulas, found[1], operands) if len(operands) == fan_in else None
    if type in _YOSYS:
        pins, function = _YOSYS[type]
        return function(formulas, *map(inputs.get, pins)) if set(pins) == set(inputs) else None
    if found := _COMPOUND.fullmatch(type):
        return _compound(formulas, found[1][0], found[3], bool(found[2]), inputs)
    if found := _SKY_COMPOUND.fullmatch(type):
        operands_by_pin = _with_bubbles(inputs, found[2].count("b"))
        sizes = found[2].replace("b", "")
        return _compound(formulas, found[1], sizes, bool(found[3]), operands_by_pin)
    if found := _MUX.fullmatch(type):
        literal = _multiplexer(formulas, int(found[1]), inputs)
        return None if literal is None else literal ^ bool(found[2])
    if (found := _SKY_BUFFER.fullmatch(type)) and inputs.keys() == {"a"}:
        return inputs["a"] ^ bool(found[1])
    if _MAJORITY.fullmatch(type) and len(inputs) == 3:
        return _at_least_two(formulas, inputs)
    if (found := _TIE.fullmatch(type)) and not inputs:
        return FALSE if found[1] else TRUE
    return None


def _with_bubbles(inputs: Mapping[str, int], count: int) -> Mapping[str, int]:
    """With so many inputs inverted, if just that many are named like A_N. Otherwise nothing."""
    if not count:
        return inputs
    if sum(pin.endswith("_n") for pin in inputs) != count:
        return {}
    return {pin: literal ^ pin.endswith("_n") for pin, literal in inputs.items()}


def _compound(
    formulas: Formulas, first: str, sizes: str, is_inverted: bool, inputs: Mapping[str, int]
) -> int | None:
    """An AND-OR if `first` is "a", or else an OR-AND, if its pins' letters group the inputs."""
    pins = sorted(inputs)
    groups = [[inputs[pin] for pin in group] for _, group in groupby(pins, lambda pin: pin[0])]
    if "".join(pins) == "abcd" and sizes == "22":
        groups = [[inputs["a"], inputs["b"]], [inputs["c"], inputs["d"]]]
    if sorted(map(len, groups)) != sorted(map(int, sizes)):
        return None
    inner, outer = (formulas.all, formulas.any) if first == "a" else (formulas.any, formulas.all)
    return outer([inner(group) for group in groups]) ^ is_inverted


def _multiplexer(formulas: Formulas, ways: int, inputs: Mapping[str, int]) -> int | None:
    """Its data pins must be numbered from 0."""
    for selects in [["s"], ["s0"]] if ways == 2 else [["s0", "s1"]]:
        for letter in "aid":
            data = [f"{letter}{number}" for number in range(ways)]
            if inputs.keys() == {*data, *selects}:
                return _selected(formulas, [inputs[p] for p in data], [inputs[p] for p in selects])
    return None


def _selected(formulas: Formulas, data: Sequence[int], selects: Sequence[int]) -> int:
    """The first select is the lowest bit of the number."""
    for select in selects:
        data = [formulas.choice(select, *pair) for pair in zip(data[1::2], data[::2])]
    return data[0]


def _at_least_two(formulas: Formulas, inputs: Mapping[str, int]) -> int:
    return formulas.any([formulas.all(pair) for pair in combinations(inputs.values(), 2)])


def _table(formulas: Formulas, inputs: Mapping[str, int], table: int | None) -> int | None:
    pins = ["a"] if "a" in inputs else [f"a[{place}]" for place in range(len(inputs))]
    if table is None or inputs.keys() != set(pins) or len(pins) > MOST_LUT_INPUTS:
        return None
    return formulas.lookup(table % (1 << (1 << len(pins))), [inputs[pin] for pin in pins])
