"""Behaviours that are written as text."""

from itertools import product

import pytest

import ocsp
from ocsp.diagnosis import ComponentType, Diagnoser, Mode, Range, read_system

PORTS = {"in": Range(-1, 2, 0.5), "state": ["on", "off", "half way"], "flag": (0, 1)}
MODEL = """
inputs = ["v"]
tolerances = { i = 0.1 }

[domains]
volts = { low = 0, high = 30, resolution = 0.1 }

[types.load]
parameters = { ohms = 4 }
inputs = { v = "volts" }
outputs = { i = { low = 0, high = 9, resolution = 0.01 } }
modes.ok = { behaviour = "abs(i - v / ohms) <= 0.005" }
modes.open = { probability = 0.01, behaviour = ["i >= 0", "i <= 0"] }

[components]
a = { type = "load", inputs = ["v"], output = "i" }
b = { type = "load", inputs = ["v"], output = "j", parameters = { ohms = 9.6 } }
"""


def kind(text):
    return ComponentType("t", inputs=PORTS, outputs={}, modes=[Mode("ok", behaviour=text)])


@pytest.mark.parametrize(
    ("text", "test"),
    [
        ("state = on -> in > 0", lambda x, s, f: s != "on" or x > 0),
        ("flag -> in > 0 -> state != off", lambda x, s, f: not f or x <= 0 or s != "off"),
        ("(flag -> in == 1) and not in < 0", lambda x, s, f: (not f or x == 1) and x >= 0),
        (
            "state == ('half way' if in ** 2 > 1 else on)",
            lambda x, s, f: s == ("half way" if x > 1 else "on"),
        ),
        ("in == 1 if flag else off == state", lambda x, s, f: x == 1 if f else s == "off"),
        ("flag == (in \N{MINUS SIGN} 1 ≥ 0)  # it's on\n or false", lambda x, s, f: f == (x >= 1)),
        ("(in // 1 == 0) ^ ~flag", lambda x, s, f: (x // 1 == 0) != (not f)),
        ("flag == true and in < min(1, 2) * (0.1 + 0.2) / .3", lambda x, s, f: f and x < 1),
        ("in + (in > 0) + flag == 2", lambda x, s, f: x + (x > 0) + f == 2),
    ],
)
def test_texts_mean_what_python_would(text, test):
    (relation,) = kind(text)._behaviours
    for row in product(*map(enumerate, PORTS.values())):
        values, labels = zip(*row)
        assert relation.holds(values) == bool(test(*labels)), labels


def test_membership():
    modes = [Mode("ok", behaviour="s in (a, 'c') and n not in [1, 2]")]
    (relation,) = ComponentType(
        "t", inputs={"s": "abc", "n": range(3)}, outputs={}, modes=modes
    )._behaviours
    assert [row for row in product(range(3), repeat=2) if relation.holds(row)] == [(0, 0), (2, 0)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no expression"),
        ("inn > 0", "unknown name 'inn'; did you mean 'in'"),
        ("state == of", "'of' is not a value of state"),
        ("state < 1", "cannot be calculated with"),
        ("in + 1", "a number is no condition"),
        ("in", "a number is no condition"),
        ("abs(in > 0", "never closed"),
        ("in > 24 V", "bad syntax"),
        ("-> flag", "bad syntax"),
        ("flag ->", "a condition on each side"),
        ("flag, flag", "join conditions with `and`"),
        ("1 / in > 0", "multiply both sides"),
        ("in > 1 / 0", "divides by 0"),
        ("in > 9 ** 9 ** 9", "too large"),
        ("2 ** in > 1", "an exponent is an integer"),
        ("sqrt(in) > 1", "unknown function 'sqrt'"),
        ("max(in) > 1", "several numbers"),
        ("'on' > in", "can only be compared"),
        ("state > off", "the label 'off' can only be compared"),
        ("state == flag", "state and flag have no value in common"),
        ("in ^ 2 > 1", "for a power"),
        ("__import__('os')", "unknown function"),
        ("in.real > 0", "unknown name"),
        ("in[0] > 0", "only arithmetic"),
        ("in > 0; flag", "';' has no meaning"),
        pytest.param("-" * 5000 + "in > 0", "nested too deeply", id="deep"),
    ],
)
def test_mistakes_are_named_with_their_text(text, cause):
    with pytest.raises(ocsp.InputError, match=f"^t: mode ok: in .*{cause}"):
        kind(text)


def test_a_function_may_not_name_the_ports_in_another_order():
    ports = {"inputs": {}, "outputs": {"shown": Range(0, 9)}, "state": {"level": Range(0, 9)}}
    mode = Mode("ok", behaviour=lambda shown, level, next_level: next_level == level - 1)
    with pytest.raises(ocsp.InputError, match=r"in the order \(level, shown, next_level\)"):
        ComponentType("tank", modes=[mode], **ports)


def test_a_file_has_ranges_parameters_and_tolerances(write):
    system = read_system(write("loads.toml", MODEL))
    assert Diagnoser(system, [{"v": 24, "i": 6.1, "j": 2.5}]).diagnose().healthy
    assert Diagnoser(system, [{"v": 24, "i": 0.1, "j": 2.5}]).diagnose().suspects == {"a": 1}
    assert Diagnoser(system, [{"v": 24, "j": 2.52}]).diagnose().status == "infeasible"


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("v / ohms", "v / ohm", ":12: load: mode ok: in .*did you mean 'ohms'"),
        ('"i <= 0"', '"i <="', ":13: load: mode open: in 'i <=': bad syntax"),
        ('"i <= 0"', "0", ":13: .*a text or a list of texts"),
        ("ohms = 9.6", "ohm = 9.6", ":17: .*unknown parameter 'ohm'"),
        ("ohms = 9.6", 'ohms = "9.6"', ":17: .*must be a number"),
        ("ohms = 9.6", "ohms = 0", ":17: .*divided by 0"),
        ("ohms = 4", "v = 4", ":8: .*both a port and a parameter"),
        ("high = 30, ", "", ":6: .*needs the keys low and high"),
        ("resolution = 0.1 ", "step = 0.1 ", ":6: .*unknown key 'step'"),
        ("{ i = 0.1 }", "{ k = 0.1 }", ":3: .*unknown signal 'k'"),
    ],
)
def test_mistakes_in_a_file_are_placed(write, old, new, cause):
    with pytest.raises(ocsp.FormatError, match=cause):
        read_system(write("loads.toml", MODEL.replace(old, new)))
