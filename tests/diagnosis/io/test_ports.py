"""How Verilog joins nets: ports of other widths and forms, paths, and arrays of cells."""

from itertools import product

import pytest
from circuits import value

import ocsp
from ocsp.diagnosis import read_system

PAIR = "(input a, b, output {} [1:0] y); assign y = {{a, ~b}}; endmodule"
MODULES = f"""
module plain {PAIR.format("")}
module sign {PAIR.format("signed")}
module joined(.i({{a, b}}), .y({{p, q}})); input a, b; output p, q; buf (p, a); not (q, b);endmodule
module halves(v[1], v[0], , y); input [1:0] v; output y; assign y = v[1] & ~v[0]; endmodule
module twice(a, .y(w), .z(w)); input a; output w; not (w, a); endmodule
module through(.a(w), .b(w)); input w; endmodule
module NAND2X1(output Y, input A, B); endmodule
"""


def top(write, body):
    return write("m.v", f"module m(input a, b, output [3:0] y);\n{body}\nendmodule{MODULES}")


# A capital letter is the inverse of an input. Icarus Verilog gives these values too.
CONNECTIONS = [
    ("plain u(a, b, y);", "00aB"),
    ("sign u(a, b, y);", "aaaB"),
    ("plain u(a, b, y[3]), v(b, a, y[2:0]);", "B0bA"),
    ("sign u(a, b, {y[0], y[3:1]});", "aaBa"),
    ("plain u(1'b1, {a, b}, y);", "001B"),
    ("joined u({a, b}, y);", "00aB"),
    ("wire [0:3] w; joined u({a, b}, w); assign y = w;", "00aB"),
    ("joined u(a, y[3:2]), v({a, b}, y[1]), w({b, a}, y[0]);", "0ABA"),
    ("joined u(.y({y[0], y[3:1]}), .i({b, a, 1'b1}));", "0a00"),
    ("assign y[3:2] = 0; joined u[0:0] ({a, b}, y[1:0]);", "00aB"),
    ("halves u(a, 1'b0, , y[3:2]), v(1'b1, b, , y[1:0]);", "0a0B"),
    ("twice u(a, y[3], y[2]), v(b, y[1], y[0]);", "AABB"),
    ("plain u(a, b, ); assign y = {u.y, u.b, u.a};", "aBba"),
    ("assign y = {2{u.y}}; wire [1:0] w; plain u(b, a, w);", "bAbA"),
    (
        "for (genvar k = 0; k < 4; k = k + 1) begin : s wire w; buf (y[k], w);"
        "if (k == 3) buf (w, a); else not (w, s[k + 1].w); end",
        "aAaA",
    ),
    ("if (1) begin : g wire w = ~b; end assign y = {4{g.w}};", "BBBB"),
    ("plain u[1:0] ({a, b}, b, y);", "aBbB"),
    ("INVX1 u[3:0] (.A({a, a, b, 1'b1}), .Y(y));", "AAB0"),
    ("parameter N = 4; XOR2X1 u[0:N-1] (.A(a), .B(4'b0011), .Y(y));", "aaAA"),
    ("NAND2X1 u[3:0] (y, {a, b, b, 1'b0}, 1'b1);", "ABB1"),
]


@pytest.mark.parametrize(("body", "expected"), CONNECTIONS)
def test_connections(write, body, expected):
    system = read_system(top(write, body))
    for a, b in product((0, 1), repeat=2):
        letters = {"0": 0, "1": 1, "a": a, "b": b, "A": 1 - a, "B": 1 - b}
        found = [value(system, f"y[{n}]", {"a": a, "b": b}) for n in (3, 2, 1, 0)]
        assert found == [letters[each] for each in expected], (a, b)


def test_the_zeros_above_an_output_are_facts(write):
    system = read_system(top(write, "twice u(a, y, );"))
    modes = {name: each.type.modes for name, each in system.components.items()}
    assert modes == {"u": ["ok", "broken"], "y[1]": ["ok"], "y[2]": ["ok"], "y[3]": ["ok"]}


def test_another_driver_above_an_output_is_a_warning(write):
    with pytest.warns(ocsp.FormatWarning, match=r"y\[3\] is beyond the width"):
        system = read_system(top(write, "plain u(a, b, y); buf (y[3], b);"))
    assert value(system, "y[3]", {"b": 1}) == 1


def test_the_cells_of_an_array_have_its_indices(write):
    system = read_system(top(write, "INVX1 u[0:1][2:1] (.A(a), .Y(y));"))
    outputs = {name: each.outputs[0] for name, each in system.components.items()}
    assert outputs == {"u[0][2]": "y[3]", "u[0][1]": "y[2]", "u[1][2]": "y[1]", "u[1][1]": "y[0]"}


def test_the_ports_of_the_top_module_may_be_made_of_parts(write):
    text = """module m(.d({p, v[1]}), v[0], , .e({y, z})); input p; input [1:0] v; output y, z;
        and (y, p, v[0]); not (z, v[1]); endmodule"""
    system = read_system(write("m.v", text))
    assert (list(system._inputs()), system._outputs) == (["p", "v[1]", "v[0]"], ["y", "z"])


def test_x_may_pass_through_copies_to_nobody(write):
    body = "wire p = 1'bx, q = p, r = q, s, t = s; assign y = {4{a}};"
    assert len(read_system(top(write, body)).components) == 4


def test_declared_values_wherever_they_stand(write):
    text = r"""module m(input c, a, output reg q = 1, output reg [2:0] r, output s);
        initial begin r[0] = 1; r[2:1] = 2'b0x; #5 r[0] = 0; end
        always @(posedge c) {q, r} <= {r, ~a};
        \$_DFF_P_ u(.C(c), .D(a), .Q(s)); initial u.Q = 1'h1; endmodule"""
    assert read_system(write("m.v", text))._power_up == {"q": 1, "r[0]": 1, "r[2]": 0, "s": 1}


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("INVX1 u[3:0] (.A({a, b}), .Y(y));", "2 bits on its pin A are neither 1 nor 4"),
        ("INVX1 u[3:0] (.A(a), .Y(y[0]));", "doubly driven"),
        ("INVX1 u[a:0] (.A(a), .Y(y));", "constant"),
        ("INVX1 u (.A(a), .Y(y));", "4 bits on its pin Y"),
        ("INVX1 u (.A(a), .A(b), .Y(y[0]));", "connected twice"),
        ("mystery u (.*);", r"\.\* does not tell"),
        ("through u (a, b);", "two inputs are joined"),
        ("assign (highz1, strong0) y = {4{a}};", "highz"),
        ("wire p = 1'bx, q = p; assign y = {4{q & a}};", "p depends on x or z"),
    ],
)
def test_refusals(write, body, cause):
    with pytest.raises(ocsp.FormatError, match=cause) as caught:
        read_system(top(write, body))
    assert caught.value.line == 2


def test_a_net_may_be_named_like_a_value_of_systemverilog(write):
    text = "module m(input a, output y); not g(null, a), h(y, null); endmodule"
    assert list(read_system(write("m.v", text)).components) == ["g", "h"]
