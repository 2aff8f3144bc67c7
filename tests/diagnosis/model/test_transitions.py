"""Declaring state, transitions, delays and commands, in Python and in a model file."""

import pytest

import ocsp
from ocsp.diagnosis import ComponentType, Diagnoser, Mode, System, Transition, read_system

BIT = [0, 1]


def relay(*transitions, **more):
    shows = ["contact = open -> out = 0", "contact = closed -> out = 1"]
    return ComponentType(
        "relay",
        inputs={"coil": BIT, "lock": BIT},
        outputs={"out": BIT},
        modes=[
            Mode("ok", clauses=shows),
            *(Mode(name, probability=0.01, clauses=shows) for name in ("noisy", "welded")),
            Mode("unknown", probability=0.001),
        ],
        transitions=transitions,
        **{"state": {"contact": ["open", "closed"]}} | more,
    )


def after(type, mode, **readings):
    system = System(inputs=["coil", "lock"])
    system.add("R", type, ["coil", "lock"], "out")
    diagnoser = Diagnoser(system, [{"R.contact": "open"} | readings])
    return diagnoser.predict({"R": mode}).get("R.next_contact")


@pytest.mark.parametrize(
    "when",
    [
        "coil = 1 and lock != 1",
        "coil - lock > 0",
        "coil = 1 and lock < 1",
        "not (coil = 0 or lock = 1)",
        "coil and lock = 0",
        lambda coil, lock, *_: coil > lock,
    ],
)
def test_state_changes_on_command_and_is_kept_otherwise(when):
    type = relay(Transition("open", "closed", when=when, during=["ok", "noisy"]))
    moved = [after(type, mode, coil=1, lock=0) for mode in type.modes]
    assert moved == ["closed", "closed", "open", None]
    assert after(type, "ok", coil=1, lock=1) == after(type, "ok", coil=0, lock=0) == "open"


def test_an_arrow_in_a_condition_binds_most_loosely():
    type = relay(Transition("open", "closed", when="coil = 1 and lock = 1 -> out = 1"))
    assert after(type, "ok", coil=0, lock=0) == "closed"
    assert after(type, "ok", coil=1, lock=1) == "open"


def test_the_first_enabled_change_happens():
    ways = [Transition("contact = open", target, when="coil = 1") for target in ("closed", "ajar")]
    type = relay(*ways, state={"contact": ["open", "ajar", "closed"]})
    assert after(type, "ok", coil=1) == "closed"


@pytest.mark.parametrize(
    ("transitions", "more", "cause"),
    [
        ([Transition("ok", "weld", probability=0.1)], {}, "welded"),
        ([Transition("ok", "welded")], {}, "a probability or a condition"),
        ([Transition("ok", "welded", probability=2)], {}, "from 0 to 1"),
        ([Transition("ok", "ok", probability=0.5)], {}, "a mode stays"),
        ([Transition("ok", "noisy", probability=0.1)] * 2, {}, "given twice"),
        ([Transition("ok", m, probability=0.6) for m in ("noisy", "welded")], {}, "add up to 1.2"),
        ([Transition("ok", "open", when="coil = 1")], {}, "two modes, or two labels"),
        ([Transition("open", "closed", probability=0.5)], {}, "only a change of mode"),
        ([Transition("open", "closed", when="coyl = 1")], {}, "coil"),
        ([Transition("open", "closed", when="coil = 0.5")], {}, "not a value of coil"),
        ([Transition("open", "close")], {}, "did you mean 'closed'"),
        ([Transition("open", "closed", during="okay")], {}, "mode 'okay'"),
        ([Transition(0, 1)], {"state": {"a": BIT, "b": BIT}}, "as in 'a = 0'"),
        ([], {"state": {"coil": BIT}}, "needs the names coil and next_coil"),
        ([], {"initial": {"contact": "shut"}}, "not a value of contact"),
        (["ok -> noisy"], {}, "of type Transition"),
    ],
)
def test_refused_transitions(transitions, more, cause):
    with pytest.raises(ocsp.InputError, match=cause):
        relay(*transitions, **more)


MODEL = """inputs = ["a"]
[types.lamp]
inputs = { i = "boolean" }
outputs = { o = ["off", "on"] }
modes.ok = {}
%s
[components]
L = { type = "lamp", inputs = ["a"], output = "light" }
%s
"""


@pytest.mark.parametrize("when", ["i >= limit", "i = limit"])
def test_a_condition_has_each_component_s_parameters(write, when):
    in_type = f"""parameters = {{ limit = 1 }}
    state = {{ s = ["cold", "hot"] }}
    transitions = [{{ from = "cold", to = "hot", when = "{when}" }}]"""
    other = 'M = { type = "lamp", inputs = ["a"], output = "glow", parameters = { limit = 0 } }'
    system = read_system(write("m.toml", MODEL % (in_type, other)))
    values = Diagnoser(system, [{"a": 0, "L.s": "cold", "M.s": "cold"}]).predict({})
    assert (values["L.next_s"], values["M.next_s"]) == ("cold", "hot")


def test_a_domain_travels_along_delays(write):
    delays = '[delays]\nolder = "old"\nold = { from = "light", initial = "on" }'
    system = read_system(write("m.toml", MODEL % ("", delays)))
    assert list(system.signals["older"]) == ["off", "on"]


@pytest.mark.parametrize(
    ("in_type", "below", "cause"),
    [
        ('transitions = [{ from = "ok" }]', "", "needs the key 'to'"),
        ('transitions = [{ from = "ok", to = "ok", if = "i = 1" }]', "", "key 'if'"),
        ('transitions = { from = "ok" }', "", "must be a list"),
        ('state = ["off", "on"]', "", "state must be a table"),
        ("", '[delays]\nold = "lihgt"', "'lihgt' is undriven"),
        ("", '[delays]\nlight = "a"', "doubly driven: by L and by a delay"),
        ("", '[delays]\nold = { from = "light", initial = 2 }', "not a value of old"),
        ("", "[commands]\nlight = 1", "no input"),
        ("", "[commands]\na = { 2 = 1 }", "not a value of a"),
    ],
)
def test_refused_model_files(write, in_type, below, cause):
    with pytest.raises(ocsp.FormatError, match=cause) as caught:
        read_system(write("m.toml", MODEL % (in_type, below)))
    assert caught.value.line
