"""Short netlists that stand for vast circuits are refused, and any reading can be stopped."""

from unittest.mock import Mock

import pytest

import ocsp
from ocsp.diagnosis import read_system
from ocsp.diagnosis.io.files import read_system_within
from ocsp.runtime.run import TIME_LIMIT, Run

PARTS, OPERATIONS = "20,000,000 gates and nets", "logic operations"
LOOP = "for (genvar {0} = 0; {0} < 3000; {0}++)"


def doubling(levels):
    return "".join(f"module m{n + 1}(input a); m{n} u(a), v(a); endmodule " for n in range(levels))


def verilog(body, others=""):
    return "m.v", f"module m(input a, output y); not (y, a); {body} endmodule {others}"


def blif(models):
    return "m.blif", ".inputs a\n.names a y\n0 1\n" + "".join(models)


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        (verilog("m30 u(a);", doubling(30) + "module m0(input a); endmodule"), PARTS),
        (verilog("", doubling(30) + "module m0(input a); endmodule"), PARTS),
        (verilog("r u(a);", "module r(input a); r u(a), v(a); endmodule"), "contains itself"),
        (verilog(f"{LOOP.format('i')} {LOOP.format('j')} wire w;"), "step limit"),
        (verilog(f"{LOOP.format('i')} wire [9999:0] w;"), PARTS),
        (verilog("not u[9999:0][9999:0] (w, a);"), "exceeded maximum size"),
        (verilog("INVX1 u[2000000000:0] (.A(a), .Y());"), PARTS),
        (verilog("wire [4999:0] p, q = {5000{^p}};"), OPERATIONS),
        (verilog("wire [2047:0] p, q = " + "p ^ " * 999 + "p;"), "one expression takes"),
        (verilog("localparam P = 8000000'd3 ** 4000000;"), "exceeds the limit"),
        (blif(f".subckt m{n}\n.subckt m{n}\n.model m{n}\n" for n in range(30)), PARTS),
        (
            blif(
                [f".subckt m{n}\n" for n in range(40)]
                + [f".model m{n}\n.subckt m{n - 1}\n" for n in range(40)]
            ),
            "nested more than 32 deep",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(write, file, cause):
    with pytest.raises(ocsp.FormatError, match=cause):
        read_system(write(*file))


@pytest.mark.parametrize(
    "body",
    ["wire [127:0] p, q = p >> p[6:0];", "reg [127:0] q; always @(posedge a) if (^q) q <= 0;"],
)
def test_logic_that_bits_share_counts_for_each(write, monkeypatch, body):
    monkeypatch.setattr("ocsp.diagnosis.io.capacity._BASE_OPERATIONS", 10_000)
    with pytest.raises(ocsp.FormatError, match=OPERATIONS):
        read_system(write(*verilog(body)))


@pytest.mark.parametrize(
    ("file", "step"),
    [
        (
            verilog("m21 u(a);", doubling(21) + "module m0(input a); nand (w, a, a, a); endmodule"),
            "verilog.modules.Nets",
        ),
        (
            blif(
                [f".subckt m{n} a=a\n.subckt m{n} a=a\n.model m{n}\n.inputs a\n" for n in range(22)]
                + [".names a a a a a a y\n111111 0\n"]
            ),
            "blif.flattening._Flat",
        ),
    ],
    ids=["verilog", "blif"],
)
def test_a_short_file_may_stand_for_millions_of_gates(write, monkeypatch, file, step):
    """Building them would take minutes, so the reading is ended where that begins."""
    monkeypatch.setattr(f"ocsp.diagnosis.io.{step}", Mock(side_effect=NotImplementedError))
    with pytest.raises(NotImplementedError):
        read_system(write(*file))


def test_each_turn_of_a_loop_may_make_its_own_module(write, monkeypatch):
    monkeypatch.setattr("ocsp.diagnosis.io.verilog.extent._BASE_VARIANTS", 0)
    loops = "for (genvar i = 0; i < 8; i++) for (genvar j = 0; j < 8; j++) c #(i, j) u(a);"
    cell = "module c #(I = 0, J = 0) (input a); not (w, a); endmodule"
    assert len(read_system(write(*verilog(loops, cell))).components) == 65


def test_parameters_that_double_a_module_are_counted(write, monkeypatch):
    monkeypatch.setattr("ocsp.diagnosis.io.verilog.extent._BASE_VARIANTS", 100)
    tree = """module r #(N = 0, K = 0) (input a);
        if (N) begin r #(N - 1, 2 * K) u(a); r #(N - 1, 2 * K + 1) v(a); end endmodule"""
    assert read_system(write(*verilog("r #(5) u(a);", tree))).components
    with pytest.raises(ocsp.FormatError, match="different modules"):
        read_system(write(*verilog("r #(30) u(a);", tree)))


class Countdown(Run):
    """Stopped at a given check, as it might be by the clock."""

    def __init__(self, checks):
        super().__init__()
        self.left = checks

    def check(self):
        self.left -= 1
        if not self.left:
            self.stop(TIME_LIMIT)
        super().check()


GATES = 50


@pytest.mark.parametrize(
    "file",
    [
        ("m.bench", "INPUT(a)\n" + "".join(f"y{n} = NOT(a)\n" for n in range(GATES))),
        blif(f".names a y{n}\n0 1\n" for n in range(GATES)),
        verilog(f"wire [{GATES}:1] w; not u[{GATES}:1] (w, a);"),
    ],
    ids=["bench", "blif", "verilog"],
)
def test_a_limit_ends_the_reading_at_any_point(write, file):
    path = write(*file)
    read_system_within(whole := Countdown(0), path)
    checks = -whole.left
    assert checks >= 2 * GATES
    for at in range(1, checks + 1, checks // 10):
        with pytest.raises(ocsp.LimitReached, match=TIME_LIMIT):
            read_system_within(Countdown(at), path)
