"""Networks in the layout and order that pyAgrum 3.3.1 writes."""

import math
from itertools import product

import pytest
from support import costs, refusal

import ocsp

# The chance of `wet`, given `rain` of two states and `hose` of three.
WET = [[0.1, 0.2, 0.3], [0.4, 0.5, 0.6]]
ROWS = [f"{1 - WET[rain][hose]:g} {WET[rain][hose]} " for hose in range(3) for rain in range(2)]
JOINT = [
    (0.9, 0.1)[rain] * (0.2, 0.3, 0.5)[hose] * (1 - WET[rain][hose], WET[rain][hose])[wet]
    for rain, hose, wet in product(range(2), range(3), range(2))
]
BAYES = (
    "BAYES\n3\n2 3 2 \n3\n1 0   # rain\n1 1   # hose\n3 0 1 2   # wet\n\n\n"
    "2\n  0.9 0.1 \n\n3\n  0.2 0.3 0.5 \n\n12\n  " + "\n  ".join(ROWS)
)
XDSL = f"""<smile><nodes>
<cpt id="rain"><state id="a"/><state id="b"/><probabilities>0.9 0.1</probabilities></cpt>
<cpt id="hose"><state id="a"/><state id="b"/><state id="c"/>
<probabilities>0.2 0.3 0.5</probabilities></cpt>
<cpt id="wet"><state id="a"/><state id="b"/><parents>rain hose</parents>
<probabilities>{"".join(ROWS)}</probabilities></cpt>
</nodes><extensions><genie app="aGrUM 3.3.1"/></extensions></smile>"""
MARKOV = "MARKOV\n2 # nbr Nodes\n2 3 \n1 # nbr Factors \n2 0 1 \n\n6 # {0, 1}\n  1 2 3 4 5 6 \n"


def factors(path):
    return pytest.approx([math.exp(-cost) for cost in costs(path)])


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("name", "text", "line", "expected"),
    [
        ("a.uai", BAYES, 5, JOINT),
        ("a.xdsl", XDSL, 5, JOINT),
        ("a.uai", MARKOV, 7, [1, 3, 5, 2, 4, 6]),
        ("a.uai", "# lawn\n" + BAYES.replace("0.9 0.1", "0.9 0.1 # guessed"), 6, JOINT),
        ("a.uai", "# lawn\n" + MARKOV, 8, [1, 3, 5, 2, 4, 6]),
    ],
    ids=["bayes", "xdsl", "markov", "bayes with remarks", "markov with a title"],
)
def test_tables_are_read_as_they_are_meant(write, name, text, line, expected, newline):
    with pytest.warns(ocsp.FormatWarning, match=f":{line}: .*(pyAgrum|aGrUM)"):
        assert factors(write(name, text.replace("\n", newline).encode())) == expected


def test_other_comments_leave_the_standard_order(write):
    standard = factors(write("a.uai", BAYES.replace("#", "%")))
    assert standard != JOINT
    assert factors(write("a.uai", BAYES.replace("# hose", ""))) == standard.expected
    with pytest.warns(ocsp.FormatWarning, match="the standard order is used"):
        assert factors(write("a.uai", BAYES.replace("   #", " #"))) == standard.expected


def test_where_the_orders_agree_there_is_no_warning(write):
    assert factors(write("a.uai", MARKOV.replace("{0, 1}", "{1, 0}"))) == [1, 2, 3, 4, 5, 6]


def test_a_markov_table_without_its_order_is_refused(write):
    refusal(write("a.uai", MARKOV.replace("# {0, 1}", "")), "do not match the scopes")


def test_the_malformed_comments_of_version_2(write):
    text = """<BIF><NETWORK><VARIABLE><NAME>a</NAME>
<!- OUTCOME are not used (see fast property)->
<OUTCOME>x</OUTCOME><OUTCOME>y</OUTCOME></VARIABLE>
<DEFINITION><FOR>a</FOR><TABLE>0.2 0.8</TABLE></DEFINITION></NETWORK></BIF>"""
    assert factors(write("a.bifxml", text)) == [0.2, 0.8]
