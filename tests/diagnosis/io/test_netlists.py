"""Verilog, BLIF and ABC's .bench: what each construct computes, and what is refused."""

from itertools import product

import pytest

import ocsp
from ocsp.diagnosis import Diagnoser, read_system

ADDER = {
    "bench": """INPUT(a)\nINPUT(b)\nINPUT(c)\nOUTPUT(s)\nOUTPUT(co)\none = vdd\nunused = gnd
        p = LUT 0x6 ( a, b )\nq = NXOR(p, c)\ns = NAND(q, one)\nco = MUX(p, c, a)""",
    "blif": """# full adder\n.model adder\n.inputs a b \\\n c\n.outputs s co\n.names $false
        .subckt differ x=a y=b z=p\n.names p c q\n10 0\n01 0\n.gate inv1 a=q O=s
        .names p c a co\n11- 1\n0-1 1\n.exdc\n.names a s\n1 1\n.end
        .model differ\n.inputs x y\n.outputs z\n.names x y z\n10 1\n01 1\n.end""",
    "v": """`timescale 1ns/1ps\nmodule adder(a, b, c, s, co); input a, b, c; output s, co;
        xor #1 (p, a, b); wire q = p ~^ c; nand (s, q, 1'b1); assign co = p ? c : a; endmodule""",
}


def computes(system, inputs, outputs, function):
    for bits in product((0, 1), repeat=len(inputs)):
        values = Diagnoser(system, [dict(zip(inputs, bits))]).predict({})
        assert [values[name] for name in outputs] == list(function(*bits)), bits


@pytest.mark.parametrize("is_named", [True, False])
@pytest.mark.parametrize("form", ADDER)
def test_the_same_diagnoses_in_each_form(write, form, is_named):
    system = read_system(write(f"a.{form}" if is_named else "a", ADDER[form]), stuck_at=0.001)
    computes(system, "abc", ["co", "s"], lambda *bits: divmod(sum(bits), 2))
    report = Diagnoser(system, [{"a": 1, "b": 0, "c": 1, "s": 1, "co": 1}]).diagnose(None)
    assert sorted(sorted(d.faults.items()) for d in report.diagnoses) == [
        [("p", "broken")],
        [("p", "stuck_at_0")],
        [("q", "broken")],
        [("q", "stuck_at_0")],
        [("s", "broken")],
        [("s", "stuck_at_1")],
    ]


@pytest.mark.parametrize(
    ("body", "function"),
    [
        ("assign y = ~(a & ~b | c);", lambda a, b, c: not ((a and not b) or c)),
        ("assign y = a ~^ b ~^ c;", lambda a, b, c: a ^ b ^ c),
        ("assign y = !a || b && c;", lambda a, b, c: not a or (b and c)),
        ("assign y = {a, b} != {2{c}};", lambda a, b, c: not a == b == c),
        ("assign y = ~&{a, b, c};", lambda a, b, c: not (a and b and c)),
        ("assign y = 8'hca >> {a, b, c};", lambda a, b, c: b if a else c),
        ("wire [2:0] t = {a, b} << c; assign y = t[1];", lambda a, b, c: b if c else a),
        ("wire [0:2] t = {a, b, c}; assign y = t[0+:2] == 2;", lambda a, b, c: a and not b),
        ("wire [3:0] t = $signed({a, b}); assign y = t[3];", lambda a, b, c: a),
        ("wire [1:0] t [1:2]; assign t[2] = {a, b}; buf (y, t[2][0]);", lambda a, b, c: b),
        ("wire [0:1] t; not n[0:1] (t, {a, b}); buf (y, t[0]);", lambda a, b, c: not a),
        ("supply1 do; wire [1:0] t = {1'bx, do}; and (y, a, t[0]);", lambda a, b, c: a),
        ("NAND2_X1 u (.A1(a), .A2(b), .ZN(y));", lambda a, b, c: not (a and b)),
        ("OAI21X1 u (.A0(a), .A1(b), .B0(c), .Y(y));", lambda a, b, c: not ((a or b) and c)),
        ("\\$_MUX_ u (.A(a), .B(b), .S(c), .Y(y));", lambda a, b, c: b if c else a),
        ("\nxor g0(.a(a), .b(b), .O(y));", lambda a, b, c: a ^ b),
    ],
)
def test_verilog_constructs(write, body, function):
    system = read_system(write("m.v", f"module m(input a, b, c, output y); {body} endmodule"))
    computes(system, "abc", "y", lambda *bits: [function(*bits)])


HIERARCHY = """
`celldefine
module maj(output y, input a, b, c); and (p, a, b), (q, a, c), (r, b, c); or (y, p, q, r); endmodule
`endcelldefine
module spare(input a, output y); not (y, a); endmodule
module full(input a, b, c, output s, co); xor x1(t, a, b), x2(s, t, c);
  maj m(co, a, b, c);
endmodule
module add #(parameter N = 1) (input [N-1:0] a, b, output [N:0] s);
  wire [N:0] c; assign c[0] = 0; assign s[N] = c[N];
  for (genvar i = 0; i < N; i++) begin : bits
    full f(.a(a[i]), .b(b[i]), .c(c[i]), .s(s[i]), .co(c[i+1]));
  end
endmodule
module bench; reg [1:0] a, b; wire [2:0] s; add #(2) unit(a, b, s); initial a = 1; endmodule
"""


def test_a_hierarchy_is_flattened_down_to_its_cells(write):
    system = read_system(write("a.v", HIERARCHY))
    parts = {f"bits[{bit}].f.{name}" for bit in (0, 1) for name in ("x1", "x2", "m")}
    assert set(system.components) == parts | {"c[0]", "s[2]"}
    assert system.components["c[0]"].type.modes == ["ok"]
    computes(
        system,
        ["a[1]", "a[0]", "b[1]", "b[0]"],
        ["s[2]", "s[1]", "s[0]"],
        lambda p, q, r, s: map(int, f"{2 * (p + r) + q + s:03b}"),
    )


@pytest.mark.parametrize(
    ("bit", "value", "kind"), [("1", 1, "and"), ("1", 0, "nand"), ("0", 0, "or")]
)
def test_a_wide_cover_is_still_a_gate(write, bit, value, kind):
    names = " ".join(f"i{n}" for n in range(40))
    system = read_system(write("a.blif", f".inputs {names}\n.names {names} y\n{bit * 40} {value}"))
    assert system.components["y"].type.name == kind


def verilog(body):
    return "m.v", f"module m(input a, b, output y);\n{body}\nendmodule"


def blif(body):
    return "m.blif", f".model m\n.inputs a b\n{body}"


DOUBLING = "".join(
    f".subckt m{n} a=a\n.subckt m{n} a=a\n.model m{n}\n.inputs a\n" for n in range(30)
)


@pytest.mark.parametrize(
    ("file", "line", "cause"),
    [
        (verilog("reg q; always @* q = b;"), 2, "`always` is not structural"),
        (verilog("assign y = a + b;"), 2, r"'a \+ b' is not structural"),
        (verilog("bufif1 (y, a, b);"), 2, "unsupported gate 'bufif1'"),
        (verilog("MUX2X1 u (.A(a), .B(b), .S(a), .Y(y));"), 2, "function of 'MUX2X1'"),
        (verilog("NAND2X1 u (y, a, b);"), 2, "pins are not named"),
        (verilog("and (y, a, bb);"), 2, "'bb' is undriven"),
        (verilog("and (y, a, 1'bx);"), 2, "depends on x or z"),
        (verilog("not (y, a); not (y, b);"), 2, "doubly driven"),
        (verilog("and (y, a, b;"), 2, "cannot read this Verilog: expected"),
        (verilog("assign y = " + "(" * 999 + "a" + ")" * 999 + ";"), 2, "too deeply"),
        (verilog("assign y = " + "a & " * 9999 + "a;"), 2, "too long"),
        (verilog("assign y = " + "a ? b : " * 2000 + "a;"), None, "too deeply"),
        (verilog(f"`define D(x) x & x\nassign y = {'`D(' * 13}a{')' * 13};"), 3, "too deeply"),
        (verilog("endmodule module n(input a);"), None, "no gates"),
        (("a.v", verilog("endmodule module n(input a);")[1]), None, "one of m, n"),
        (blif(".names a b y\n1 1"), 4, "expected 2 of 0, 1 and -"),
        (blif(".names a b y\n11 1\n00 0"), 5, "the same output"),
        (blif("11 1"), 3, "expected a keyword"),
        (blif(".name a y"), 3, "cannot read '.name a y'"),
        (blif(".subckt m a=a"), 3, "contains itself"),
        (blif(".subckt n q=a\n.model n"), 3, "no port 'q'"),
        (blif(DOUBLING + ".names a y"), None, "flattened, this circuit has more than"),
        (("a.bench", "INPUT(a)\ny = MUX(a, a)"), 2, "a MUX has"),
        (("a.bench", "INPUT(a)\ny = LUT 0x1f (a, a)"), 2, "too long"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(write, file, line, cause):
    with pytest.raises(ocsp.FormatError, match=cause) as caught:
        read_system(write(*file))
    assert caught.value.line == line


def test_a_published_circuit_in_three_forms(data):
    found = []
    for path in ("circuits/c432.bench", "netlists/verilog-c432.v", "netlists/blif-c432.blif"):
        system = read_system(data / path)
        readings = dict(zip(system.signals, [1, 0, 0] * 12)) | dict.fromkeys(system._outputs, 0)
        report = Diagnoser(system, [readings]).diagnose(None, fewest=True)
        found.append((len(report.diagnoses), sorted(round(p, 9) for p in report.suspects.values())))
    assert found[0][0] > 1
    assert found[0] == found[1] == found[2]
