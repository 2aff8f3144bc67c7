"""Flip-flops: what is read of one, and the library cells whose names and pins leave no doubt."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ocsp.diagnosis.model.functions import FALSE, TRUE, Formulas

OUTPUT_PINS = ("q", "qn", "q_n")

_YOSYS = re.compile(r"\$_([a-z]+)_(?:([pn01]+)_)?")
# The pin whose polarity each letter of a name gives, as in $_DFFE_PN0P_; v is the reset's value.
_YOSYS_PINS = {
    "ff": [""],
    "dff": ["c", "crv"],
    "dffe": ["ce", "crve"],
    "sdff": ["crv"],
    "sdffe": ["crve"],
    "sdffce": ["crve"],
    "dffsr": ["csr"],
    "dffsre": ["csre"],
    "aldff": ["cl"],
    "aldffe": ["cle"],
}
_SKY = re.compile(r"\w+__s?e?df[xrsb]\w*")
_OTHER = re.compile(r"(?:\w+__)?(?!\w*(?:neg|ffn))dff\w*")
_CLOCKS = {"ck": 0, "clk": 0, "c": 0, "cp": 0, "clock": 0, "clk_n": 1}
# The strongest first. In sky130 a set wins over a reset.
_ACTIVE_LOW = {"set_b": TRUE, "reset_b": FALSE, "rn": FALSE, "sn": TRUE, "setn": TRUE}


class FlipFlop(NamedTuple):
    """All in literals."""

    data: int
    """What it holds after the next edge."""
    clock: int | None = None
    """That of the rising edge, if there is a named one."""
    forcing: Sequence[tuple[int, int]] = ()
    """Asynchronous inputs, the strongest first: while one is true, the output is its value."""
    initial: int | None = None


def library_flip_flop(
    formulas: Formulas, type: str, inputs: Mapping[str, int], state: int
) -> FlipFlop | None:
    """Given the literal on each input pin, and that of its own output. Names are in lower case."""
    if found := _YOSYS.fullmatch(type):
        return _yosys(formulas, found[1], found[2] or "", inputs, state)
    if "d" not in inputs or not (_SKY.fullmatch(type) or _OTHER.fullmatch(type)):
        return None
    left = dict(inputs)
    clocks = [left.pop(pin) ^ is_falling for pin, is_falling in _CLOCKS.items() if pin in left]
    forcing = [(left.pop(pin) ^ 1, value) for pin, value in _ACTIVE_LOW.items() if pin in left]
    data = left.pop("d")
    if _SKY.fullmatch(type) and "de" in left:
        data = formulas.choice(left.pop("de"), data, state)
    if _SKY.fullmatch(type) and left.keys() == {"sce", "scd"}:
        data = formulas.choice(left.pop("sce"), left.pop("scd"), data)
    if left or len(clocks) != 1:
        return None
    return FlipFlop(forced(formulas, forcing, data), clocks[0], forcing)


def is_ambiguous(type: str, flip_flop: FlipFlop) -> bool:
    """Whether it can be set and reset at once, and its name does not tell which wins."""
    controls = [is_active for is_active, _ in flip_flop.forcing if is_active != FALSE]
    return len(controls) > 1 and bool(_OTHER.fullmatch(type))


def forced(formulas: Formulas, forcing: Sequence[tuple[int, int]], otherwise: int) -> int:
    """The value of the first control that is active."""
    for is_active, value in reversed(forcing):
        otherwise = formulas.choice(is_active, value, otherwise)
    return otherwise


def _yosys(
    formulas: Formulas, family: str, letters: str, pins: Mapping[str, int], state: int
) -> FlipFlop | None:
    order = next((each for each in _YOSYS_PINS.get(family, ()) if len(each) == len(letters)), None)
    if order is None or set(pins) != {"d", *order, *["ad"] * ("l" in order)} - {"v"}:
        return None
    polarity = dict(zip(order, letters))
    active = {pin: pins[pin] ^ (letter == "n") for pin, letter in polarity.items() if pin != "v"}
    values = {"r": int(polarity.get("v") == "1"), "s": TRUE, "l": pins.get("ad", FALSE)}
    forcing = [(active[pin], value) for pin, value in values.items() if pin in active]

    def enabled(data: int) -> int:
        return formulas.choice(active["e"], data, state) if "e" in active else data

    if family == "sdffce":  # its reset needs the enable
        data = enabled(forced(formulas, forcing, pins["d"]))
    else:
        data = forced(formulas, forcing, enabled(pins["d"]))
    return FlipFlop(data, active.get("c"), [] if family.startswith("s") else forcing)


def replaced(formulas: Formulas, literal: int, signal: str, by: int) -> int:
    """The literal, with another in the place of a signal."""
    function, names = formulas.function(literal)
    return formulas.applied(function, [by if s == signal else formulas.signal(s) for s in names])
