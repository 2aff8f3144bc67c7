"""Telling the format, and what all readers do with damaged files."""

import io
import re
import warnings
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from support import EXAMPLES, SAMPLES, costs, refusal
from twin import randoms

import ocsp
from ocsp.diagnosis import Diagnoser, read_observations, read_system


def test_text_of_no_known_format(write):
    assert refusal(write("a.txt", "Dear reader"), "cannot tell the format").line is None


@pytest.mark.parametrize("name", ["a", "a.cnf", "a.cfn", "a.uai", "a.wcsp"])
def test_an_empty_file(write, name):
    refusal(write(name, " \n"), "the input is empty")


def test_a_file_under_another_formats_suffix(write):
    path = write("a.wcsp", SAMPLES["uai"])
    refusal(path, "give --input-format uai")
    assert len(ocsp.read(path, format=".UAI").variables) == 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"path": object()}, "as a path, not <object object>"),
        ({"path": 0}, "as a path, not 0"),
        ({"path": ""}, "as a path"),
        ({"path": io.StringIO("h 1 0")}, "not an open file"),
        ({"path": "p cnf 1 1\n1 0\n"}, "not text"),
        ({"format": 3}, "unknown format 3"),
        ({"format": ["uai"]}, "unknown format"),
        ({"hard": "no"}, "True or False, not 'no'"),
        ({"evidence": {"x0": 1}}, "evidence must be given as a path"),
        ({"observe": ["x0"]}, "observe takes a mapping"),
        ({"limits": {"size": 5}}, "ocsp.Limits"),
    ],
)
def test_wrong_arguments(write, arguments, cause):
    with pytest.raises(ocsp.InputError, match=cause):
        ocsp.read(**{"path": write("a.uai", SAMPLES["uai"])} | arguments)


def test_arguments_may_be_any_kind_of_number(write):
    limits = ocsp.Limits(size=1e3, domain=np.int8(2), table=Decimal(9))
    assert repr(limits) == repr(ocsp.Limits(size=1000, domain=2, table=9))
    path = write("a.cnf", "p cnf 1 1\n1 0")
    assert costs(path, hard=np.True_, evidence=np.False_, limits=limits) == [ocsp.INFINITY, 0]
    with pytest.raises(ocsp.InputError, match=r"'size' must be a positive integer, not 1\.5"):
        ocsp.Limits(size=1.5)


WORDS = [
    "0",
    "1",
    "-1",
    "2",
    "7",
    "99999999999",
    str(2**64),
    "-",
    "1.5",
    "inf",
    "x",
    "h",
    "c",
    "[",
    "]",
    "\n",
    "é",
    "=",
    '"',
    "true",
    ";",
    "~",
    "*",
]
ORIGINALS = SAMPLES | {
    "plus.wcnf": "p wcnf+ 3 4 9.5\n-2 1 2 0\n1.5 1 -3 >= 1\n9.5 w 2*1 3*2 <= 4\n3 -2 0\n",
    "numbered.cfn": '{problem {name "" mustbe <9} variables {"1": ["2", "a b"], 0: 2} functions {'
    'f {scope ["1"] defaultcost 1 costs ["2" 3]} '
    '{scope ["1"] type gcc params {bounds [["2" 0 1]]}}}}',
    "keywords.wcsp": "p 3 3 4 50\n3 -3 3\n2 0 1 -1 >= 1 2\n3 0 1 2 -1 sgcc dec 3 1 0 1 2\n"
    "2 0 2 -1 sregular edit 2 2 1 0 1 0 2 0 0 1 1 1 0\n2 1 2 -1 max 3 1 1 0 1\n",
    "weights.wcsp": "p 2 2 4 50\n2 2\n2 0 1 -1 wregular 2 1 0 1 1 1 0 2 0 1 1 3 1 0 1 2\n"
    "2 0 1 -1 sgrammar var 2 2 2 0 3 0 1 0 2 1 1 4 1 0 1 1\n2 1 0 -1 MST\n"
    "2 0 1 -1 wcsp 0 9 0 0 q 2 2 2 9 2 2 1 0 1 0 2 0 1 -1 wsum quad 2 <= 1\n",
    "xmlbif": '<BIF VERSION="0.3"><NETWORK><VARIABLE TYPE="nature"><NAME>a</NAME>'
    "<OUTCOME>p</OUTCOME><OUTCOME>q</OUTCOME></VARIABLE>"
    "<DEFINITION><FOR>a</FOR><TABLE>0.2 0.8</TABLE></DEFINITION></NETWORK></BIF>",
    "xdsl": '<smile><nodes><cpt id="a"><state id="p"/><state id="q"/>'
    '<probabilities>0.2 0.8</probabilities></cpt><deterministic id="b"><state id="r"/>'
    "<parents>a</parents><resultingstates>r r</resultingstates></deterministic></nodes></smile>",
    **{name: (EXAMPLES / name).read_text() for name in ("polycell.bench", "feed.toml", "feed.csv")},
}


def load_and_use(path):
    if path.suffix == ".csv":
        system = read_system(EXAMPLES / "feed.toml")
        return Diagnoser(system, read_observations(path, system)).diagnose(1).status
    if path.suffix in (".bench", ".toml"):
        return Diagnoser(read_system(path)).diagnose(1).status
    return ocsp.solve(ocsp.read(path)).status


@pytest.mark.parametrize("name", ORIGINALS)
@settings(max_examples=settings().max_examples * 2)
@given(randoms)
def test_a_damaged_file_is_a_model_or_a_clear_error(tmp_path_factory, name, rng):
    pieces = re.findall(r"[\w.]+|\s+|.", ORIGINALS[name])
    for _ in range(rng.randint(1, 3)):
        place = rng.randrange(len(pieces) + 1)
        pieces[place : place + rng.choice([0, 1, 1, 2, 999])] = rng.choices(
            WORDS + pieces, k=rng.randint(0, 1)
        )
    path = tmp_path_factory.getbasetemp() / f"damaged.{name}"
    path.write_text("".join(pieces))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ocsp.FormatWarning)
        try:
            outcome = load_and_use(path)
        except ocsp.FormatError as error:
            outcome = "error" if str(error).startswith(str(path)) else error
    assert outcome in ("optimal", "infeasible", "error")
