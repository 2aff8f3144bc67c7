"""Flip-flops: what is read of one, and the library cells whose names and pins leave no doubt."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ocsp.diagnosis.model.functions import FALSE, TRUE, Formulas

_YOSYS = re.compile(r"\$_(?:ff|(s?)dff(c?)(e?)_([pn])(?:([pn])([01]))?([pn]?))_")
_LIBRARY = re.compile(r"(?:\w+__df[xrsb]\w*|(?!\w*(?:neg|ffn))dff\w*)")
_CLOCKS = ("ck", "clk", "c", "cp", "clock")
_ACTIVE_LOW = {"rn": FALSE, "reset_b": FALSE, "sn": TRUE, "set_b": TRUE}
_SUPPLIES = ("vdd", "vss", "vcc", "gnd", "vpwr", "vgnd", "vpb", "vnb")
_OUTPUTS = {"q": 0, "qn": 1, "q_n": 1}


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
    formulas: Formulas, type: str, pins: Mapping[str, int | None], state: int
) -> FlipFlop | None:
    """Given the literal on each pin that is connected, and that of its own output."""
    inputs = {pin.lower(): literal for pin, literal in pins.items()}
    inputs = {pin: n for pin, n in inputs.items() if pin not in (*_OUTPUTS, *_SUPPLIES)}
    given = {pin: literal for pin, literal in inputs.items() if literal is not None}
    if given != inputs or "d" not in given:
        return None
    if found := _YOSYS.fullmatch(type.lower()):
        return _yosys(formulas, found, given, state)
    clocks = [given.pop(pin) for pin in _CLOCKS if pin in given]
    forcing = [(given.pop(pin) ^ 1, value) for pin, value in _ACTIVE_LOW.items() if pin in given]
    data = given.pop("d")
    # Libraries disagree on what setting and clearing at once does.
    if given or len(clocks) != 1 or forcing[1:] or not _LIBRARY.fullmatch(type.lower()):
        return None
    for is_active, value in forcing:
        data = formulas.choice(is_active, value, data)
    return FlipFlop(data, clocks[0], forcing)


def output_pins(pins: Mapping[str, int | None]) -> tuple[int | None, int | None]:
    """The literals on a cell's output and on its inverted output, where they are connected."""
    on = {_OUTPUTS[p.lower()]: n for p, n in pins.items() if p.lower() in _OUTPUTS}
    return on.get(0), on.get(1)


def _yosys(
    formulas: Formulas, name: re.Match[str], pins: Mapping[str, int], state: int
) -> FlipFlop | None:
    is_synchronous, is_gated, has_enable, edge, reset, value, enable = name.groups()
    wanted = "d" + "c" * bool(edge) + "r" * bool(reset) + "e" * bool(enable)
    if set(pins) != set(wanted) or bool(has_enable) != bool(enable):
        return None

    def enabled(data: int) -> int:
        return formulas.choice(pins["e"] ^ (enable == "n"), data, state) if enable else data

    data, clock = pins["d"], pins["c"] ^ (edge == "n") if edge else None
    if not reset:
        return FlipFlop(enabled(data), clock)
    force = (pins["r"] ^ (reset == "n"), int(value))
    data = (
        enabled(formulas.choice(*force, data))
        if is_gated
        else formulas.choice(*force, enabled(data))
    )
    return FlipFlop(data, clock, [] if is_synchronous else [force])


def replaced(formulas: Formulas, literal: int, signal: str, by: int) -> int:
    """The literal, with another in the place of a signal."""
    function, names = formulas.function(literal)
    return formulas.applied(function, [by if s == signal else formulas.signal(s) for s in names])
