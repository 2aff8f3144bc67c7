"""Flip-flops and hierarchy in netlists: what each construct does over the cycles."""

import random

import pytest

import ocsp
from ocsp.diagnosis import Diagnoser, read_system


def verilog(body):
    return "m.v", f"module m(input ck, a, b, c, output y);\n{body}\nendmodule"


def blif(body):
    return "m.blif", f".model m\n.inputs ck a b c\n.outputs y\n{body}\n.names q y\n1 1"


def register(body):
    return verilog(f"reg q; buf (y, q); {body}")


def cell(type, pins):
    return verilog(f"wire q; buf (y, q); {type} u ({pins});")


def plain(a, b, c, q):
    """Like the others: the output, and what is held next."""
    return q, a


def cleared_at_once(a, b, c, q):
    return (q, a) if b else (0, 0)


@pytest.mark.parametrize(
    ("file", "cycle"),
    [
        (("m.bench", "INPUT(a)\nINPUT(b)\nINPUT(c)\nq = DFF(a)\ny = BUF(q)"), plain),
        (blif(".latch a q"), plain),
        (blif(".latch a q re ck 2"), plain),
        (blif(".subckt $_DFF_P_ C=ck D=a Q=q"), plain),
        (blif(".gate DFFX1 CK=ck D=a QN=q"), lambda a, b, c, q: (1 - q, a)),
        (register("always @(posedge ck) q <= #1 a;"), plain),
        (register("not (k, ck); always_ff @(negedge k) begin q <= b; q <= a; end"), plain),
        (register("always @(posedge ck) if (b) q = a ^ q;"), lambda a, b, c, q: (q, q ^ (a & b))),
        (
            register("always @(posedge ck) case ({b, c}) 0, 3: q <= a; 1: q <= 1; endcase"),
            lambda a, b, c, q: (q, a if b == c else c or q),
        ),
        (
            register("always @(posedge ck or negedge b) if (!b) q <= 0; else q <= a;"),
            cleared_at_once,
        ),
        (
            register(
                "always @(posedge b, posedge c, posedge ck) "
                "if (c) q <= 1; else if (b) q <= 0; else if (a) q <= ~q;"
            ),
            lambda a, b, c, q: (c, c) if b or c else (q, q ^ a),
        ),
        (cell("DFF_X1", ".CK(ck), .D(a), .Q(q), .QN()"), plain),
        (cell("DFFX1", ".CK(ck), .D(a), .QN(q)"), lambda a, b, c, q: (1 - q, a)),
        (cell("sky130_fd_sc_hd__dfrtp_1", ".CLK(ck), .D(a), .RESET_B(b), .Q(q)"), cleared_at_once),
        (cell(r"\$_DFF_PN0_ ", ".C(ck), .D(a), .R(b), .Q(q)"), cleared_at_once),
        (
            cell(r"\$_DFFE_PN_ ", ".C(ck), .D(a), .E(b), .Q(q)"),
            lambda a, b, c, q: (q, q if b else a),
        ),
        (
            cell(r"\$_SDFFE_PP1P_ ", ".C(ck), .D(a), .R(b), .E(c), .Q(q)"),
            lambda a, b, c, q: (q, b or (a if c else q)),
        ),
        (
            cell(r"\$_SDFFCE_PP1P_ ", ".C(ck), .D(a), .R(b), .E(c), .Q(q)"),
            lambda a, b, c, q: (q, (b or a) if c else q),
        ),
    ],
)
def test_what_a_flip_flop_does(write, file, cycle):
    system = read_system(write(*file))
    ((held, delay),) = system._timing.delays.items()
    for row in range(16):
        a, b, c, q = (row >> place & 1 for place in range(4))
        values = Diagnoser(system, [{"a": a, "b": b, "c": c, held: q}]).predict({})
        assert (values["y"], values[delay.source]) == cycle(a, b, c, q), row


@pytest.mark.parametrize(
    ("file", "declared"),
    [
        (blif(".latch a q 1\n.latch a r 0\n.latch a s 3"), {"q": 1, "r": 0}),
        (
            verilog(
                "reg [1:0] q = 2; reg r, s; initial r = 1; buf (y, r);"
                "always @(posedge ck) {q, r, s} <= {a, b, c, a};"
            ),
            {"q[1]": 1, "q[0]": 0, "r": 1},
        ),
    ],
)
def test_declared_values_are_kept_but_not_assumed(write, file, declared):
    system = read_system(write(*file))
    assert system._power_up == declared
    assert {delay.initial for delay in system._timing.delays.values()} == {None}


@pytest.mark.parametrize(
    ("file", "line", "cause"),
    [
        (("m.bench", "INPUT(a)\ny = NOT(q)\nq = DFF(a, a)"), 3, "one input"),
        (("m.bench", "INPUT(a)\ny = NOT(q)\nq = DFF(b)"), 3, "'b' is undriven"),
        (("m.bench", "INPUT(a)\ny = NOT(a)\ny = DFF(a)"), 3, "doubly driven"),
        (("m.bench", "INPUT(a)\ny = LATCH(a)"), 2, "latches are not read"),
        (blif(".latch a q ah ck"), 4, "latch of type ah"),
        (blif(".latch a q 7"), 4, "expected .latch"),
        (blif(".latch a q re ck\n.latch a r fe ck"), 5, "another clock or edge"),
        (register("and (k, ck, b); always @(posedge k) q <= a;"), 2, "made by logic"),
        (register("always @(posedge ck or posedge b) q <= a;"), 2, "cannot tell the clock"),
        (register("always @(posedge ck or b) q <= a;"), 2, "unsupported `always`"),
        (register("reg r; always @(posedge ck) begin r = a; q = r; end"), 2, "blocking"),
        (register("always @(posedge ck) repeat (2) q <= a;"), 2, "only assignments"),
        (register("always @(posedge ck) q <= a; always @(posedge ck) q <= b;"), 2, "doubly"),
        (cell("dff", "ck, q, a"), 2, "named pins"),
        (cell("SDFFX1", ".CK(ck), .D(a), .SI(b), .SE(c), .Q(q)"), 2, "a known type"),
        (cell("DLATCH", ".CK(ck), .D(a), .Q(q)"), 2, "latches are not read"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(write, file, line, cause):
    with pytest.raises(ocsp.FormatError, match=cause) as caught:
        read_system(write(*file))
    assert caught.value.line == line


NESTED = {
    "v": """module pair(input i, output o); not n1(m, i); assign o = ~m; endmodule
        module two(input i, output o); pair p(i, m), q(m, o); endmodule
        module one(input i, output o); buf (o, i); endmodule
        module top(input a, output y); two t(a, m); one u(m, y); endmodule""",
    "blif": """.model top\n.inputs a\n.outputs y\n.subckt two i=a o=m\n.cname t\n.names m y\n1 1
        .cname u\n.model two\n.inputs i\n.outputs o\n.subckt pair i=i o=m\n.cname p
        .subckt pair i=m o=o\n.cname q
        .model pair\n.inputs i\n.outputs o\n.names i m\n0 1\n.names m o\n0 1""",
}


@pytest.mark.parametrize("form", NESTED)
def test_modules_are_units(write, form):
    system = read_system(write(f"top.{form}", NESTED[form]))
    report = Diagnoser(system, [{"a": 0, "y": 1}]).diagnose()
    assert report.rolled_up(1).suspects == pytest.approx({"t": 0.8, "u": 0.2})
    assert report.rolled_up("pair").suspects == pytest.approx({"t.p": 0.4, "t.q": 0.4, "u": 0.2})


def test_a_published_circuit_in_two_forms(data):
    paths = ("sequential/iscas89-s27.bench", "netlists/verilog-s27.v")
    one, other = (read_system(data / path) for path in paths)
    assert one._timing.delays == other._timing.delays
    rng = random.Random(0)
    for _ in range(8):
        row = {name: rng.randrange(2) for name in ("G0", "G1", "G2", "G3", "G5", "G6", "G7")}
        assert Diagnoser(one, [row]).predict({}) == Diagnoser(other, [row]).predict({})
