"""BLIF's models, files and ports; which circuit a file of several means; what ABC and Yosys add."""

import pytest
from circuits import value

import ocsp
from ocsp.diagnosis import read_system

INVERTER = ".model inv\n.inputs a\n.outputs y\n.names a y\n0 1\n.end\n"
PAIR = ".model pair\n.inputs a\n.outputs y\n.subckt inv a=a y=t\n.subckt inv a=t y=y\n.end\n"
SPARE = ".model spare\n.inputs a\n.outputs s\n.names a s\n1 1\n.end\n"
BOX = ".model box\n.inputs a\n.outputs y\n.blackbox\n.end\n"


@pytest.mark.parametrize(
    ("name", "text", "gates"),
    [
        ("a", PAIR + INVERTER, ["t", "y"]),
        ("a", INVERTER + PAIR, ["t", "y"]),
        ("inv", INVERTER + PAIR, ["t", "y"]),
        ("a", INVERTER + SPARE + PAIR, ["t", "y"]),
        ("spare", INVERTER + PAIR + SPARE, ["s"]),
        ("pair", SPARE + INVERTER + PAIR, ["t", "y"]),
        ("a", BOX + INVERTER, ["y"]),
        ("a", ".default_input_arrival 0 0\n" + INVERTER, ["y"]),
    ],
    ids=lambda each: each if len(each) < 6 else "",
)
def test_the_circuit_is_the_model_that_no_other_uses(write, name, text, gates):
    assert list(read_system(write(f"{name}.blif", text)).components) == gates


def test_a_choice_among_unused_models_is_never_silent(write):
    with pytest.warns(ocsp.FormatWarning, match="first model, 'spare'.* nothing uses pair"):
        assert list(read_system(write("a.blif", SPARE + INVERTER + PAIR)).components) == ["s"]
    with pytest.raises(ocsp.FormatError, match="one of pair, twin"):
        read_system(write("b.blif", INVERTER + PAIR + PAIR.replace("pair", "twin")))


def test_yosys_marks_the_top_of_its_verilog(write):
    module = "module {}(input a, output y); not {}(y, a); endmodule\n"
    text = module.format("one", "g") + "(* top = 1 *)" + module.format("two", "h")
    assert list(read_system(write("a.v", text)).components) == ["h"]


def test_searched_files_are_read_once_each(tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "a.blif").write_text(".search lib/all.blif\n" + PAIR)
    (tmp_path / "lib/all.blif").write_text(".search inv.blif\n.search ../a.blif\n" + SPARE)
    (tmp_path / "lib/inv.blif").write_text(".search all.blif\n.names a y\n0 1")
    system = read_system(tmp_path / "a.blif")
    assert [value(system, name, {"a": 1}) for name in "ty"] == [0, 1]
    (tmp_path / "lib/inv.blif").write_text(".names a y\n00 1")
    with pytest.raises(ocsp.FormatError, match=r"inv\.blif:2: expected 1 of"):
        read_system(tmp_path / "a.blif")


def test_a_searched_file_that_is_missing_is_a_warning(write):
    with pytest.warns(ocsp.FormatWarning, match="cannot find the file 'absent.blif'"):
        assert list(read_system(write("a.blif", ".search absent.blif\n" + INVERTER)).components)


@pytest.mark.parametrize("heading", ["", ".inputs p q ck\n", ".outputs y\n"])
def test_ports_that_are_not_declared_are_inferred(write, heading):
    body = ".names $false\n.names p q r\n11 1\n.latch r s re ck\n.subckt inv a=s y=y\n"
    system = read_system(write("a.blif", f".model a\n{heading}{body}.model inv\n.names a y\n0 1"))
    assert (set(system._inputs()) - {"s"}, system._outputs) == ({"p", "q", "ck"}, ["y"])


def test_the_names_of_the_circuit_never_give_way(write):
    top = ".inputs a\n.outputs y\n.subckt inv a=a\n.names a inv_1.y\n1 1\n.names inv_1.y y\n1 1\n"
    assert value(read_system(write("a.blif", top + INVERTER)), "inv_1.y", {"a": 1}) == 1


def test_what_yosys_adds(write):
    text = """.model m\n.inputs ck a b\n.outputs y q
        .subckt $lut A[0]=a A[1]=b A[2]=$true Y=y\n.param LUT 00100000\n.param WIDTH 11
        .subckt $_DFF_P_ C=ck D=$false Q=q\n.gateinit q=1
        .names lost alias\n1 1\n.conn alias other"""
    system = read_system(write("a.blif", text))
    assert set(system.components) == {"y", "$true", "$false"}
    assert [value(system, "y", {"a": n & 1, "b": n >> 1}) for n in range(4)] == [0, 1, 0, 0]
    assert system._power_up == {"q": 1}


@pytest.mark.parametrize(
    "cell",
    ["#(.LUT(4'h2), .WIDTH(2)) u (.A({b, a}), .Y(y))", "u (.A({b, a}), .Y(y)); defparam u.LUT = 2"],
)
def test_a_look_up_table_in_verilog(write, cell):
    system = read_system(write("a.v", f"module m(input a, b, output y); \\$lut {cell}; endmodule"))
    assert [value(system, "y", {"a": n & 1, "b": n >> 1}) for n in range(4)] == [0, 1, 0, 0]


def test_what_abc_adds_to_bench(write):
    text = "INPUT(a)\nOUTPUT(y)\nq = DFFRSE( a, gnd, gnd, gnd, gnd )\ny = NAND(q, vdd)"
    system = read_system(write("a.bench", text))
    assert system._timing.delays["q"].source == "a"
    assert value(system, "y", {"q": 1}) == 0


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (".inputs a\n.outputs y\n.names a b y\n11 1", "'b' is undriven"),
        (".inputs a\n.names b y\n1 1", "'b' is undriven"),
        (".inputs a\n.subckt inv y=y\n" + INVERTER, "'inv_1.a' is undriven"),
        (".subckt inv b=a\n.model inv\n.names a y\n0 1", "no port 'b'"),
        (BOX + ".model m\n.inputs a\n.subckt box a=a y=y", "function of 'box'"),
    ],
    ids=lambda each: each[-12:],
)
def test_refusals(write, text, cause):
    with pytest.raises(ocsp.FormatError, match=cause):
        read_system(write("a.blif", text))


@pytest.mark.parametrize("text", [".names a y\n0 1\n", ".search inv.blif\n" + PAIR])
def test_a_file_without_a_suffix_is_known_by_its_first_statement(write, text):
    write("inv.blif", INVERTER)
    assert read_system(write("circuit", text))._outputs == ["y"]
