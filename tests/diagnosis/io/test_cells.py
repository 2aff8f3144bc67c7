"""Library cells that a netlist does not define: what each computes, and what is refused."""

from itertools import product

import pytest
from circuits import value

import ocsp
from ocsp.diagnosis import read_system

SKY = "sky130_fd_sc_hd__"


def netlist(form, type, inputs, outputs):
    """One cell, each of whose pins is on a port of the same name."""
    if form == "blif":
        pins = " ".join(f"{pin}={pin}" for pin in inputs + outputs)
        ports = f".inputs {' '.join(inputs)}\n.outputs {' '.join(outputs)}"
        return "m.blif", f".model m\n{ports}\n.subckt {type} {pins}"
    ports = [f"input {pin}" for pin in inputs] + [f"output {pin}" for pin in outputs]
    pins = ", ".join(f".{pin}({pin})" for pin in inputs + outputs)
    return "m.v", f"module m({', '.join(ports)}); \\{type} u({pins}); endmodule"


@pytest.mark.parametrize("form", ["v", "blif"])
@pytest.mark.parametrize(
    ("type", "inputs", "outputs", "function"),
    [
        (SKY + "a21oi_1", "A1 A2 B1", "Y", lambda a, b, c: [not ((a and b) or c)]),
        (SKY + "o21ba_2", "A1 A2 B1_N", "X", lambda a, b, c: [(a or b) and not c]),
        (SKY + "a2bb2o_1", "A1_N A2_N B1 B2", "X", lambda a, b, c, d: [not (a or b) or (c and d)]),
        (SKY + "nand2b_1", "A_N B VPWR", "Y", lambda a, b, _: [a or not b]),
        (SKY + "mux2i_1", "A0 A1 S", "Y", lambda a, b, s: [not (b if s else a)]),
        (SKY + "mux4_1", "A0 A1 A2 A3 S0 S1", "X", lambda *x: [x[x[4] + 2 * x[5]]]),
        (SKY + "maj3_1", "A B C", "X", lambda *x: [sum(x) > 1]),
        (SKY + "dlygate4sd3_1", "A", "X", lambda a: [a]),
        (SKY + "conb_1", "VGND", "HI LO", lambda _: [1, 0]),
        ("FA_X1", "A B CI", "CO S", lambda *x: divmod(sum(x), 2)),
        ("HA_X1", "A B", "CO S", lambda *x: divmod(sum(x), 2)),
        ("LOGIC0_X1", "VDD", "Z", lambda _: [0]),
        ("TIEHI", "VDD", "Y", lambda _: [1]),
        ("$_MUX4_", "A B C D S T", "Y", lambda *x: [x[x[4] + 2 * x[5]]]),
    ],
)
def test_what_a_cell_computes(write, form, type, inputs, outputs, function):
    inputs, outputs = inputs.split(), outputs.split()
    system = read_system(write(*netlist(form, type, inputs, outputs)))
    for row in product((0, 1), repeat=len(inputs)):
        given = dict(zip(inputs, row))
        assert [value(system, pin, given) for pin in outputs] == list(function(*row)), row


def reset_first(d, r, s, e, q):
    """Like the others: the output, and what is held next."""
    return (0, 0) if r else (1, 1) if s else (q, d if e else q)


@pytest.mark.parametrize("form", ["v", "blif"])
@pytest.mark.parametrize(
    ("type", "inputs", "cycle"),
    [
        ("$_DFFSR_PPP_", "C D R S", lambda d, r, s, q: reset_first(d, r, s, 1, q)),
        ("$_DFFSR_NNP_", "C D R S", lambda d, r, s, q: reset_first(d, r, 1 - s, 1, q)),
        ("$_DFFSRE_PPNN_", "C D R S E", lambda d, r, s, e, q: reset_first(d, 1 - r, s, 1 - e, q)),
        ("$_ALDFF_PN_", "C D L AD", lambda d, load, v, q: (q, d) if load else (v, v)),
        ("$_ALDFFE_PPP_", "C D L AD E", lambda d, n, v, e, q: (v, v) if n else (q, d if e else q)),
        (
            SKY + "dfbbp_1",
            "CLK D RESET_B SET_B",
            lambda d, r, s, q: (q, d) if r and s else (1 - s, 1 - s),
        ),
        (SKY + "sedfxtp_1", "CLK D DE SCD SCE", lambda d, e, x, s, q: (q, x if s else [q, d][e])),
    ],
)
def test_what_a_flip_flop_does(write, form, type, inputs, cycle):
    inputs = inputs.split()
    system = read_system(write(*netlist(form, type, inputs, ["Q"])))
    ((held, delay),) = system._timing.delays.items()
    for row in product((0, 1), repeat=len(inputs)):
        given = dict(zip([*inputs[1:], held], row))
        assert (value(system, "Q", given), value(system, delay.source, given)) == cycle(*row), row


def test_a_set_and_reset_of_unknown_precedence_is_a_warning(write):
    with pytest.warns(ocsp.FormatWarning, match="taking the reset to win"):
        system = read_system(write(*netlist("v", "DFFRS_X1", ["CK", "D", "RN", "SN"], ["Q"])))
    assert value(system, "Q", {"RN": 0, "SN": 0, "Q.held": 1}) == 0
    assert value(system, "Q", {"RN": 1, "SN": 0, "Q.held": 0}) == 1


@pytest.mark.parametrize(
    ("name", "text"),
    [
        (
            "m.v",
            f"""module m(input a, inout p, output y); INVX1 g(.A(a), .Y(y)); FILLCELL_X8 f();
            {SKY}decap_3 d(.VPWR(p), .VGND()); {SKY}diode_2 n(.DIODE(a)); ANTENNA_X1 t(.A(y));
            NAND2X1 spare(.A(a), .B(1'b0)); endmodule""",
        ),
        ("m.blif", ".inputs a\n.gate inv A=a Y=y\n.cname g\n.subckt TAP\n.gate DCAP VDD=p VSS=n"),
    ],
)
def test_cells_without_logic_are_left_out(write, name, text):
    assert list(read_system(write(name, text)).components) == ["g"]


@pytest.mark.parametrize("form", ["v", "blif"])
@pytest.mark.parametrize(
    ("type", "inputs", "outputs", "cause"),
    [
        ("NAND2BX1", "AN B", "Y", "cannot tell the function"),
        ("AND", "A B", "Q", "cannot tell the function"),
        ("$xor", "A0 A1 B0 B1", "Y0 Y1", "word-level cell"),
        ("MYSTERY", "A", "", "cannot tell the function"),
        ("DFFSR", "CLK D R S", "Q", "a known type"),
        ("$_DFFSR_PP_", "C D R S", "Q", "a known type"),
        ("$add", "A B", "Y", "word-level cell"),
        ("$lut", "A", "Y", "needs its table"),
    ],
)
def test_refusals(write, form, type, inputs, outputs, cause):
    with pytest.raises(ocsp.FormatError, match=cause):
        read_system(write(*netlist(form, type, inputs.split(), outputs.split())))


@pytest.mark.parametrize("cell", ["INVX1 u(y, a)", "antenna_switch u(y, a)", "box u(y, a, , )"])
def test_a_cell_connected_by_position_is_not_taken_for_one_without_logic(write, cell):
    text = f"module m(input a, output y, z); not (z, a); {cell}; endmodule"
    with pytest.raises(ocsp.FormatError, match="whose pins are not named"):
        read_system(write("m.v", text))


@pytest.mark.parametrize("wide", ["a ? 1 : 0", "a & 1", "{1'b0, a}"])
def test_a_pin_takes_the_lowest_bit_if_the_others_are_constant(write, wide):
    text = f"module m(input a, output y); INVX1 u(.A({wide}), .Y(y)); endmodule"
    system = read_system(write("m.v", text))
    assert [value(system, "y", {"a": a}) for a in (0, 1)] == [1, 0]
