"""Bayesian networks with names, in the forms that programs write, and evidence by name."""

import json
import math
import random
from itertools import product

import numpy as np
import pandas as pd
import pytest
from support import SAMPLES, costs, refusal

import ocsp

# Sprinkler given rain, and wet grass given sprinkler and rain.
RAIN, SPRINKLER = [0.2, 0.8], [[0.01, 0.99], [0.4, 0.6]]
WET = [[[0.9, 0.09, 0.01], [0.7, 0.2, 0.1]], [[0.5, 0.3, 0.2], [0, 0, 1]]]
JOINT = [RAIN[r] * SPRINKLER[r][s] * WET[s][r][w] for r, s, w in product(*map(range, (2, 2, 3)))]

BNLEARN = """network unknown {
}
variable rain {
  type discrete [ 2 ] { yes, no };
}
variable sprinkler {
  type discrete [ 2 ] { on, off };
}
variable wet grass {
  type discrete [ 3 ] { >=7.5, a bit/some, property };
  property source = http://example.org/{a} ;
}
probability ( rain ) {
  table 0.2, 0.8;
}
probability ( sprinkler | rain ) {
  (no) 0.4, 0.6;
  (yes) 1e-2, .99;
}
probability ( wet grass | sprinkler, rain ) {
  (on, yes) 0.9, 0.09, 0.01;
  ( off, yes ) 0.5, 0.3, 0.2;
  (on, no) 0.7, 0.2, 0.1;
  default 0, 0, 1;
}
"""
JAVABAYES = """This network is free text. /* variable ghost { } */
network "Lawn" { //3 variables
    property "credal-set; none" ;
}
probability ( "wet grass" "sprinkler" "rain" ) { //3 variable(s) and 12 values
    table 0.9 0.7 0.5 0  0.09 0.2 0.3 0  0.01 0.1 0.2 1 ;
}
variable "rain" { type discrete[2] { "yes" "no" }; property "position = (1, 2)" ; }
variable sprinkler{type discrete[2]{on off}}
variable "wet grass" { type discrete[3] { ">=7.5" "a bit/some" "property" }; }
probability ("sprinkler" "rain") { table 0.01 0.4 0.99 0.6; }
probability (rain) { default 0.2 0.8 }
"""
STATES = {"rain": "yes|no", "sprinkler": "on|off", "wet grass": "&gt;=7.5|a bit/some|property"}
TABLES = {"rain": ([], RAIN), "sprinkler": (["rain"], SPRINKLER)}
TABLES["wet grass"] = (["sprinkler", "rain"], WET)


def tagged(tag, texts):
    return "".join(f"<{tag}>{text}</{tag}>" for text in texts)


def xmlbif(state="OUTCOME", table="DEFINITION", child_axis=-1):
    lines = [
        '<?xml version="1.0"?>',
        "<!DOCTYPE BIF [<!ELEMENT BIF ( NETWORK )*>]>",
        "<BIF><NETWORK>",
    ]
    for name, states in STATES.items():
        lines += tagged(
            "VARIABLE", [f"<NAME>{name}</NAME>{tagged(state, states.split('|'))}"]
        ).split("\n")
    for name, (parents, cells) in TABLES.items():
        numbers = " ".join(map(str, np.moveaxis(np.array(cells), -1, child_axis).ravel()))
        content = f"<FOR> {name} </FOR>{tagged('GIVEN', parents)}<TABLE><!-- p -->{numbers}</TABLE>"
        lines.append(tagged(table, [content]))
    return "\n".join([*lines, "</NETWORK></BIF>"])


def require_lawn(path):
    assert [math.exp(-cost) for cost in costs(path)] == pytest.approx(JOINT)
    assert list(ocsp.read(path)["wet grass"].domain) == [">=7.5", "a bit/some", "property"]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a", BNLEARN),
        ("a.bif", JAVABAYES),
        ("a.xml", xmlbif()),
        ("a.bif", xmlbif().lower().replace("doctype", "DOCTYPE").replace("element", "ELEMENT")),
        ("a.xmlbif", xmlbif("VALUE", "PROBABILITY", child_axis=0)),
    ],
    ids=["bnlearn", "JavaBayes", "XMLBIF", "lower case", "XMLBIF 0.2"],
)
def test_one_network_in_each_form(write, name, text):
    require_lawn(write(name, text))


@pytest.mark.parametrize("state", ["[0_5)", "(0_5]", "(0-5)", "f(1)2"])
def test_a_state_may_hold_parentheses(write, state):
    require_lawn(write("a.bif", BNLEARN.replace("yes", state)))
    require_lawn(write("a.bif", BNLEARN.replace("off", state)))


def test_tables_in_the_other_order_are_told_by_their_sums(write):
    with pytest.warns(ocsp.FormatWarning, match=":8: a row of sprinkler .* the other end"):
        require_lawn(write("a.xmlbif", xmlbif(child_axis=0)))


def test_rows_that_are_no_distribution_are_kept(write):
    with pytest.warns(ocsp.FormatWarning, match="sums to 0.4, not 1; the numbers are used"):
        result = ocsp.solve(write("a.bif", SAMPLES["bif"].replace("0.2, 0.8", "0.3, 0.1")))
    assert result.cost == pytest.approx(-math.log(0.27))


def test_a_second_row_for_the_same_states_is_pointed_out(write):
    with pytest.warns(ocsp.FormatWarning, match=":17: sprinkler has two rows for 'no'"):
        require_lawn(write("a.bif", BNLEARN.replace("(no)", "(no) 0.5, 0.5; (no)")))


def test_evidence_that_javabayes_saved_is_pointed_out(write):
    with pytest.warns(ocsp.FormatWarning, match="give --observe b=on"):
        ocsp.read(write("a.bif", SAMPLES["bif"].replace("at = (1, 2)", '"observed on"')))


XDSL = """<smile version="1.0" id="n"><nodes>
<cpt id="a"><state id="p"/><state id="q"/><probabilities>0.2 0.8</probabilities></cpt>
<deterministic id="b"><state id="r"/><state id="s"/><parents>a</parents>
<resultingstates>s r</resultingstates></deterministic>
<cpt id="c"><state id="t"/><state id="u"/><parents>a b</parents>
<probabilities>1 0 0.3 0.7 0.9 0.1 1 0</probabilities></cpt>
</nodes><extensions><genie/></extensions></smile>"""


def test_genie(write):
    expected = [0, 0, 0.06, 0.14, 0.72, 0.08, 0, 0]
    assert [math.exp(-cost) for cost in costs(write("a", XDSL))] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "old", "new", "line", "cause"),
    [
        (BNLEARN, "[ 3 ]", "[ 5 ]", 10, "said to have 5 states"),
        (BNLEARN, "on, off", "on, on", 6, "sprinkler"),
        (BNLEARN, "discrete [ 2 ] { on, off }", "continuous", 7, "expected one 'type discrete"),
        (BNLEARN, "variable sprinkler", "variable rain", 6, "already a variable"),
        (BNLEARN, "| rain", "| rian", 16, "did you mean 'rain'"),
        (BNLEARN, "| rain", "| rain, rain", 16, "occurs twice"),
        (BNLEARN, "( sprinkler | rain )", "( rain )", 16, "has a table already"),
        (BNLEARN, "(no)", "(never)", 17, "unknown state of rain 'never'"),
        (BNLEARN, "(on, no)", "(on)", 23, "a state for each of 2 parents"),
        (BNLEARN, "0.4, 0.6", "0,4 0,6", 17, "expected 2 probabilities for sprinkler, found 4"),
        (BNLEARN, "0.4, 0.6", "-0.4, 1.4", 17, "a probability, found '-0.4'"),
        (BNLEARN, "default 0, 0, 1;", "", 20, "no probabilities given sprinkler=off, rain=no"),
        (BNLEARN, "probability ( rain )", "probabilty ( rain )", 3, "rain has no table"),
        (BNLEARN, "( rain ) {\n  table", "( rain | sprinkler ) { default", 13, "a cycle"),
        (BNLEARN, "0, 1;\n}", "0", 24, "block of line 20 lacks a ; or its }"),
        (BNLEARN, BNLEARN, "// nothing", None, "no variables"),
        (xmlbif(), "<VARIABLE><NAME>rain", '<VARIABLE TYPE="decision"><NAME>rain', 4, "no chance"),
        (xmlbif(), "<FOR> rain </FOR>", "", 7, "needs one for, and has 0"),
        (xmlbif(), "</BIF>", "", 10, "not valid XML"),
        (xmlbif(), "<!ELEMENT BIF ( NETWORK )*>", '<!ENTITY a "b">', 2, "entities are not read"),
        (XDSL, "deterministic", "noisymax", 3, "b is a noisymax node"),
        (XDSL, "<genie/>", '<genie app="aGrUM 4.0.0"/>', 5, "save the network as .bif"),
        (XDSL, ">s r<", ">s<", 3, "expected 2 states for b"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_faults(write, text, old, new, line, cause):
    path = write("a.xdsl" if text is XDSL else "a.bif", text.replace(old, new))
    assert refusal(path, cause).line == line


@pytest.mark.parametrize("limit", ["variables", "domain", "table"])
def test_limits(write, limit):
    refusal(write("a.bif", BNLEARN), f"--limit {limit}", limits=ocsp.Limits(**{limit: 2}))


def test_the_most_probable_explanation_of_random_networks(write):
    for rng in map(random.Random, range(10)):
        sizes = rng.choices([2, 3], k=5)
        joint, text = np.ones(sizes), ""
        for child, size in enumerate(sizes):
            parents = rng.sample(range(child), min(child, 2))
            states = " ".join(f"s{n}" for n in range(size))
            text += f"variable v{child} {{ type discrete [{size}] {{ {states} }}; }}\n"
            text += f"probability ({' '.join(f'v{n}' for n in [child, *parents])}) {{\n"
            for given in product(*(range(sizes[n]) for n in parents)):
                row = np.array(rng.choices(range(1, 9), k=size))
                row = row / row.sum()
                text += f"({' '.join(f's{n}' for n in given)}) {' '.join(map(str, row))};\n"
                for cell in np.ndindex(*sizes):
                    if tuple(cell[n] for n in parents) == given:
                        joint[cell] *= row[cell[child]]
            text += "}\n"
        result = ocsp.solve(ocsp.read(write("a.bif", text), observe={"v4": "s1"}))
        assert result["v4"] == "s1"
        assert math.exp(-result.cost) == pytest.approx(joint[..., 1].max())
        assert joint[result.values] == pytest.approx(joint[..., 1].max())


@pytest.mark.parametrize(
    "content", ["# seen\nwet grass = >=7.5\nrain=NO,", '{"wet grass": ">=7.5", "rain": "no"}']
)
def test_a_file_of_evidence(write, content):
    path, evidence = write("a.bif", BNLEARN), write("a.bif.evid", content)
    result = ocsp.solve(ocsp.read(path, observe={"rain": "no"}))
    assert (result.values, result.evidence) == ((1, 0, 0), str(evidence))
    assert ocsp.solve(ocsp.read(path, evidence=False)).values == (1, 1, 2)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("1 0 1", ":1: an observation is NAME=VALUE"),
        ("rain=no\nrain=yes", ":2: rain is observed as both"),
        ("rain=wet", r"'wet' is not a value of rain \('yes', 'no'\)"),
        ('{"rain": ', "not valid JSON"),
    ],
)
def test_wrong_evidence(write, content, cause):
    with pytest.raises(ocsp.FormatError, match=cause):
        ocsp.read(write("a.bif", BNLEARN), evidence=write("e", content))


def test_accents_match_in_either_form(write):
    path = write("a.bif", SAMPLES["bif"].replace("(sí)", "(si\N{COMBINING ACUTE ACCENT})"))
    assert ocsp.solve(ocsp.read(path, observe={"a": "si\N{COMBINING ACUTE ACCENT}"}))["a"] == "sí"


def test_any_format_takes_observations(write):
    assert ocsp.solve(ocsp.read(write("a.wcnf", SAMPLES["wcnf"]), observe={"x1": "0"})).cost == 4


def test_observations_may_be_a_series(write):
    path = write("a.wcnf", SAMPLES["wcnf"])
    assert ocsp.solve(ocsp.read(path, observe=pd.Series({"x1": 0}))).cost == 4


def test_impossible_evidence_is_named(write):
    observed = {"sprinkler": "off", "rain": "no", "wet grass": ">=7.5"}
    result = ocsp.solve(ocsp.read(write("a.bif", BNLEARN), observe=observed))
    assert set(result.conflict) == {
        "P(wet grass)",
        *(f"evidence {k}={v}" for k, v in observed.items()),
    }


def test_the_commands_answer_in_names_and_with_a_probability(write, cli):
    arguments = [write("a.bif", BNLEARN), "--observe", "wet grass=>=7.5"]
    output = cli("solve", *arguments).stdout
    assert "probability 0.224 " in output
    assert "rain=no sprinkler=on wet grass=>=7.5" in output
    verdict = json.loads(cli("check", *arguments, write("out", "1 0 0"), "--json").stdout)
    assert (verdict["valid"], verdict["probability"]) == (True, 0.224)


def test_evidence_in_json_that_contradicts_itself(write):
    evidence = write("seen.json", '{"rain": "yes", "rain": "no"}')
    with pytest.raises(ocsp.FormatError, match="rain is observed as both yes and no"):
        ocsp.read(write("a.bif", BNLEARN), evidence=evidence)
