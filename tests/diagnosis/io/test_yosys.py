"""What Yosys writes for a behavioural design behaves as that design, if Yosys is installed."""

import random
import shutil
import subprocess

import pytest
from circuits import value

from ocsp.diagnosis import read_system

pytestmark = pytest.mark.skipif(not shutil.which("yosys"), reason="Yosys is not installed")

DESIGN = """
module add(input [1:0] a, b, output [2:0] s); assign s = a + b; endmodule
module top(input ck, set, clear, enable, input [1:0] d, output [3:0] y, output reg flag);
  reg [1:0] total = 2;
  add sum(total, d, y);
  always @(posedge ck) if (enable) total <= y[1:0];
  always @(posedge ck, posedge set, posedge clear)
    if (clear) flag <= 0; else if (set) flag <= 1; else flag <= y[2];
endmodule
"""
FLOWS = ["synth -top top", "synth -flatten -lut 3 -top top"]
WRITERS = {
    "plain.v": "write_verilog",
    "cells.v": "write_verilog -noexpr -siminit -defparam",
    "plain.blif": "write_blif -gatesi",
    "cells.blif": "write_blif -icells -param -conn -cname -impltf -gatesi",
}


@pytest.mark.parametrize("flow", FLOWS)
def test_a_synthesised_design_behaves_the_same(tmp_path, flow):
    (tmp_path / "design.v").write_text(DESIGN)
    script = "; ".join([flow, *(f"{writer} {name}" for name, writer in WRITERS.items())])
    subprocess.run(["yosys", "-q", "-p", script, "design.v"], cwd=tmp_path, check=True)
    for name in WRITERS:
        system, rng, total, flag = read_system(tmp_path / name), random.Random(0), 2, 0
        delays = system._timing.delays
        state = dict.fromkeys(delays, 0) | system._power_up
        for _ in range(40):
            row = {pin: rng.randrange(2) for pin in ("set", "clear", "enable", "d[0]", "d[1]")}
            given, y = row | state, total + row["d[0]"] + 2 * row["d[1]"]
            forced = 0 if row["clear"] else 1 if row["set"] else None
            assert sum(value(system, f"y[{n}]", given) << n for n in range(4)) == y, name
            assert value(system, "flag", given) == (flag if forced is None else forced), name
            state = {held: value(system, delay.source, given) for held, delay in delays.items()}
            total, flag = y % 4 if row["enable"] else total, y >> 2 if forced is None else forced
