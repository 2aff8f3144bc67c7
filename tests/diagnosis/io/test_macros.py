"""Verilog's preprocessor gives the tokens that slang's would, and refuses what has no end."""

import os

import pytest
from pyslang import SourceManager, parsing, syntax

import ocsp
from ocsp.diagnosis import read_system
from ocsp.diagnosis.io.verilog.macros import preprocessed
from ocsp.formats.source import Source


def tokens(text):
    tree, found = syntax.SyntaxTree.fromText(text, SourceManager()), []
    assert not any(each.isError() for each in tree.diagnostics)
    tree.root.visit(lambda each: found.append(each) if isinstance(each, parsing.Token) else None)
    return [(token.kind, token.valueText) for token in found]


@pytest.mark.parametrize(
    "body",
    [
        "`define W 4\n`define V f\nwire [`W-1:0] w = `W'd3 | 4'h`V;",
        "`define A a // no `B here\n`define B (`A /* two\nlines */ & \\\n b) \nassign y = `B;",
        "`define A a & // more \\\n b\nassign y = `A;",
        "`define G(n, k = and, i = {a, b}) k g_``n (w``n, i);\n`G(1) `G(2, or)\n`G (3, , f(a, b))",
        '`define N(b1, s) {b1, 1\'b1, "s", s} \nassign y = `N(a, // first\n "x,)");',
        "`define D(x) (x & x)\nassign y = `D(`D(\\a[0] ));",
        "`define D(x) ~x\n`define APPLY(f, x) `f(x)\nassign y = `APPLY(D, a);",
        "`define P_a 1\n`define PICK(x) `P_``x\nassign y = `PICK(a);",
        '`define S(x) `"x: `\\`"x`\\`" `"\nparameter p = `S(a);',
        '`define D ../lib\n`define S(f) `"f`"\n`define T(f) `"`D/f`"\n'
        "parameter p = `S(`D/a), q = `T(b);",
        "`define N g\n`define I(x) x\n`define G wire `N``_1, h_```N, `I(k)``_1, `I(n)_1, p`N;\n`G",
        "`define P_ p\n`define P_a q\n`define PICK(x) `P_``x\nwire `PICK(a);",
        "`define R &b\n`define E \\e \n`define G a &`R | `E;\nassign y = `G",
        "`define G `define K a \\\n wire `K;\n`G",
        "`define F(x) ~x\n`define G `F\nassign y = `G\n(a);",
        "`ifdef __slang__ wire a; `endif",
        "`define E(x)\n`define F (a)\n`E() assign y = `F;",
        "`define R &b\nassign y = a &`R;",
        "`define A\n`ifdef B wire b; `ifdef A wire c; `else wire d; `endif `elsif A wire e;\n"
        "`elsif A wire f; `else wire g; `endif `undef A\n`ifndef A wire h; `endif",
        "`ifdef NO\n`define A b\n`nonsense\n`else\n`define A c\n`endif\nwire `A;",
        '// `define A\n/* `ifdef A */ wire \\a`b ; parameter p = "`A", q = `__LINE__;',
        "`define A a\nwire `A;\n`define A b\nwire `A;\n`undefineall\n`ifdef A wire c; `endif",
    ],
)
def test_the_same_tokens_on_the_same_lines(body):
    text = f"`timescale 1ns/1ps\nmodule m;\n{body}\nendmodule"
    ours = preprocessed(Source("m.v", text.encode()))
    assert "`define" not in ours.replace("// `define", "")
    assert tokens(ours) == tokens(text)
    assert ours.count("\n") == text.count("\n")


def test_an_included_file_is_read_like_any_other(tmp_path):
    (tmp_path / "lib").mkdir()
    guarded = (
        '`ifndef ONCE\r\n`define ONCE\r\n`include /* c */ "cell.v"\r\n`include "all.vh"\r\n`endif'
    )
    (tmp_path / "lib/all.vh").write_bytes(guarded.encode("utf-16"))
    (tmp_path / "lib/cell.v").write_text("module c(input a, // in\noutput y); not (y, a);endmodule")
    top = '`define LIB "lib\\all.vh"\n`include `LIB\nmodule m(input a, output y);\nc u({}, y);'
    (tmp_path / "m.v").write_text(top.format("a") + "endmodule")
    assert list(read_system(tmp_path / "m.v").components) == ["u"]
    (tmp_path / "m.v").write_text(top.format("a &") + "endmodule")
    with pytest.raises(ocsp.FormatError, match=r"m\.v:4:"):
        read_system(tmp_path / "m.v")


def test_every_part_of_a_design_may_include_the_same_long_header(write):
    write("h.vh", "`ifndef H\n`define H\n" + f"// {'.' * 1000}\n" * 100 + "`endif\n")
    text = '`include "h.vh"\n' * 50 + "module m(input a, output y); not g(y, a); endmodule"
    assert list(read_system(write("m.v", text)).components) == ["g"]


DOUBLING = "".join(f"`define M{n + 1} `M{n} `M{n}\n" for n in range(40))


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (f"`define M0 {'a' * 5000}\n{DOUBLING}`M40", 42, "expand to more than 2,"),
        (f"`define D(x) x x x x\n{'`D(' * 30}a{')' * 30}", 2, "expand to more than 2,0"),
        ("`define A `B\n`define B `A\n`A", 3, "uses itself"),
        ('\n`include "m.v"\n`include "m.v"', 2, "uses itself"),
        ('`include "absent.v"', 1, "cannot find the included file 'absent.v'"),
        (f'`include "{os.devnull}"', 1, "cannot find"),
        ("`include cells.v", 1, "in quotes"),
        ("`define A(x, y) x\n`A(1)", 2, "takes 2 arguments, not 1"),
        ("`define A(x) x\n`A(1", 2, "no closing bracket"),
        ("`define A(x) x\n`A;", 2, "needs its arguments"),
        ("`ifdef A\nmodule m; endmodule", 1, "no `endif"),
        ("`ifdef A `else\n`else `endif", 2, "belongs to no `ifdef"),
        ("\n`ABSENT", 2, "unknown macro"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refusals(write, text, line, cause):
    with pytest.raises(ocsp.FormatError, match=cause) as caught:
        read_system(write("m.v", text))
    assert caught.value.line == line
