"""Model files that ask for much, and slips in their TOML."""

import pytest

import ocsp
from ocsp.diagnosis import Diagnoser, System, read_system
from ocsp.diagnosis.io import expansion
from ocsp.diagnosis.io.files import read_system_within
from ocsp.model.errors import LimitReached
from ocsp.runtime.run import Run

PORTS = 'inputs = ["a"]\noutputs = ["y"]\n'


def model(behaviour, more="", labels="{low = 0, high = 100}"):
    return f"""{PORTS}domains.n = {labels}
[types.t]
inputs.x = "n"
outputs.o = "n"
parameters.k = 1
modes.ok.behaviour = "{behaviour}"
modes.bad.probability = 0.01
{more}
[components]
C = {{type = "t", inputs = "a", output = "y"}}
"""


def doubling(levels, name="P", fan_in=1):
    text = f'{PORTS}components.U = {{type = "s{levels}", inputs = "a", outputs = "y"}}\n'
    text += f"[systems.s0]\n{PORTS}"
    text += f'components.N = {{type = "and", inputs = {["a", "a"] * fan_in}, output = "y"}}\n'
    for level in range(levels):
        text += f"[systems.s{level + 1}]\n{PORTS}"
        text += f'components.{name} = {{type = "s{level}", inputs = "a", outputs = "w"}}\n'
        text += f'components.Q = {{type = "s{level}", inputs = "w", outputs = "y"}}\n'
    return text


def listed(pattern, count, separator="\n"):
    return separator.join(pattern.replace("@", str(n)) for n in range(count))


def nested(pattern, depth):
    return pattern.replace("@", nested(pattern, depth - 1)) if depth else "x"


VARIANTS = listed('C@ = {type = "t", inputs = "a", output = "y@", parameters.k = @}', 500)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("\na" + ".a" * 30_000 + " = 1", 2, "more than 32 dotted parts"),
        ('x = """\n"""\n[a' + ' . "a"' * 40 + "]", 3, "more than 32 dotted parts"),
        ("name = 0x" + "f" * 9000, 1, "more than 1000 digits"),
        ("x = " + "[" * 5000, None, "nested too deeply"),
        (doubling(29), 88, "2,000,000 components and connections"),
        (doubling(12, fan_in=500), 53, "2,000,000 components and connections"),
        (doubling(14, "P" * 5000), 48, "characters in their paths"),
        (model("o <= k" + " + x" * 5000) + VARIANTS, 11, "once for each set of parameters"),
        (model("x > 0", listed('inputs.p@ = "n"', 2500), list(range(2500))), 4, "their labels"),
        (model("x > 0", listed("state.s@ = [0]\nmodes.m@ = {}", 800)), 4, "labels and state"),
        (model("o <= x" + " * x" * 200), 8, "products are too large"),
        (model("o <= " + listed("(x + @) ** 30", 40, " + ")), 8, "products are too large"),
        (model("o <= x" + " * 1e99" * 20), 8, "more than 4096 bits"),
        (model("o <= x" + " / 1e99" * 20), 8, "more than 4096 bits"),
        (model("o <= " + "9" * 5000), 8, "too many digits"),
        (model("o <= k", "state.k = [0, 1]"), 4, "both a state variable and a parameter"),
        ("a = {b = 1,\nc = 2}", 1, "must stay on one line"),
        ("a = {b = 1, }", 1, "no comma before"),
        ("name = \u201cpump\u201d", 1, "straight quotes"),
        ("a = True", 1, "lower case"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_refusals(write, text, line, cause):
    with pytest.raises(ocsp.FormatError, match=cause) as caught:
        read_system(write("m.toml", text))
    assert caught.value.line == line


def test_choices_that_multiply_out(write, monkeypatch):
    monkeypatch.setattr("ocsp.diagnosis.model.texts._MOST_EXTRA_COMPARISONS", 0)
    text = model(f"({'1 if x else ' * 20} 0) in ({'1, ' * 20})", labels=[0, 1])
    with pytest.raises(ocsp.FormatError, match=r":8: .*multiply out"):
        read_system(write("m.toml", text))


@pytest.mark.parametrize("quotes", ['"', "'", '"""', "'''"])
def test_dots_and_digits_in_strings_and_comments_are_free(write, quotes):
    name = "a." * 50 + " " + "1" * 2000
    text = f"# {name}\nname = {quotes}{name}{quotes}\n{model('o == x')}"
    assert read_system(write("m.toml", text)).name == name


@pytest.mark.parametrize(
    ("behaviour", "healthy", "faulty"),
    [
        ("o == " + nested("(1 <= @ <= 1)", 30), 1, 0),
        ("o == " + nested("(@ in (1, 2))", 30), 1, 0),
        ("o == x" + " + x - x" * 600, 1, 2),
    ],
    ids=["chain", "in", "sum"],
)
def test_long_and_deep_expressions(write, behaviour, healthy, faulty):
    system = read_system(write("m.toml", model(behaviour, labels=[0, 1, 2])))
    for reading, suspects in ((healthy, []), (faulty, ["C"])):
        assert list(Diagnoser(system, [{"a": 1, "y": reading}]).diagnose(1).suspects) == suspects


def test_a_clause_with_a_long_run_of_spaces(write):
    text = model("o >= 0", f'modes.ok.clauses = ["o{" " * 40_000}= x"]', labels=[0, 1])
    system = read_system(write("m.toml", text))
    assert list(Diagnoser(system, [{"a": 1, "y": 0}]).diagnose(1).suspects) == ["C"]


def test_a_stopped_run_ends_the_reading(write, monkeypatch):
    run, added = Run(), []
    monkeypatch.setattr(System, "add", lambda _, name, *rest: (added.append(name), run.stop("x")))
    with pytest.raises(LimitReached):
        read_system_within(run, write("m.toml", model("o <= x") + VARIANTS))
    assert added == ["C"]


def test_a_model_is_not_refused_merely_for_being_long(write, monkeypatch):
    for limit in ("_MOST_PARTS", "_MOST_CHARACTERS", "_MOST_TYPE_TEXT"):
        monkeypatch.setattr(expansion, limit, 10)
    variants = "\n".join(VARIANTS.split("\n")[:30])
    assert len(read_system(write("m.toml", model("o <= k") + variants)).components) == 31
