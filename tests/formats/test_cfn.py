"""Reading .cfn."""

import json
from decimal import Decimal

import pytest
from support import SAMPLES, costs, refusal

import ocsp

NO = ocsp.INFINITY


def cfn(functions, bound="<100", variables="a [p q] b 2"):
    head = f"{{problem {{name t mustbe {bound}}}\nvariables {{{variables}}}"
    return f"{head}\nfunctions {{\n{functions}}}}}"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("{{p <10} [2 2] {{[0 1] 3 [1 0 1]}}}", [3, 3, 1, 3]),
        ("{{p <10} [x [a b]] {f {[x] g} g {[0] [1 2]} {[0] clique [1 [[0]]]}}}", [2, 4]),
        (cfn("{scope [a b] defaultcost 1 costs [q v0 5 0 1 inf]}"), [1, NO, 5, 1]),
        (cfn("{scope [b a] costs [1 2 3 4]} // note\n# note\n"), [1, 3, 2, 4]),
        (cfn("{scope [a] costs [12 15]} {scope [] costs [-5]}", "<10"), [7, 7, NO, NO]),
        (cfn("{scope [a] costs [-.6 0.2]}", "<-0.5"), [Decimal("-0.6")] * 2 + [NO] * 2),
        (cfn("{scope [a b] costs [inf 1 2 3]}", ">1"), [NO, NO, 2, 3]),
        (
            cfn("{scope [a b] type salldiff params {metric var cost -.5}}", ">-9.0"),
            [-0.5, 0, 0, -0.5],
        ),
    ],
)
def test_cfn(write, text, expected):
    assert costs(write("a.cfn", text)) == expected


def test_cfn_cuts_digits_toward_zero_and_warns_once(write):
    with pytest.warns(ocsp.FormatWarning, match=":4: .* as 0.26 is") as caught:
        found = costs(write("a.cfn", cfn("{scope [a] costs [0.26 -1.99]}", "<9.0", "a 2")))
    assert (found, len(caught)) == ([Decimal("0.2"), Decimal("-1.9")], 1)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (cfn("{scope [a] costs [1e3 0]}"), 4, "found '1e3'"),
        (cfn("{scope [a] costs [0\n-inf]}"), 5, "found '-inf'"),
        (cfn("{scope [a b] costs [1 2 3]}"), 4, "cannot have 3 costs"),
        (cfn("{scope [aa] costs [1 2]}"), 4, "did you mean 'a'"),
        (cfn("{scope [a] defaultcost 0 costs [r 1]}"), 4, "'r' is not a value of a"),
        (cfn("{scope [a] defaultcost 0 costs [p 1 0 2]}"), 4, "tuple twice"),
        (cfn("{scope [a] costs g}"), 4, "unknown table 'g'"),
        (cfn("{scope [a] type salldif params []}"), 4, "'salldif'; did you mean 'salldiff'"),
        (cfn("{scope [a] type knapsackp params []}"), 4, "exists only in .wcsp files"),
        (cfn("{scope [a b] type >= params [0 3]}", "<1.0"), 4, "whole costs"),
        (cfn("", variables="a 2 a 3"), 2, "already a variable"),
        (cfn("", variables="a 99999999999"), 2, "--limit domain"),
        (cfn("", "100"), 1, "expected a bound"),
        (cfn("{scope [a] costs [1 2]}")[:-4], 4, "ends too early"),
        ("[" * 10**5, 1, "found a bracket"),
    ],
)
def test_errors_name_the_line_and_the_cause(write, text, line, cause):
    assert refusal(write("a.cfn", text), cause).line == line


def test_the_limit_on_nesting(write):
    with pytest.raises(ocsp.FormatError, match="--limit nesting"):
        ocsp.read(write("a.cfn", SAMPLES["cfn"]), limits=ocsp.Limits(nesting=2))


SIZES = '"a": ["1", "2", "3"]'
PAIR = '"a": ["2", "1"], "b": ["2", "1"]'
NUMBERED = '"1": 2, "0": ["p"]'


def keyword(type, params, scope="a b"):
    return f"f {{scope [{scope}] type {type} params {{{params}}}}}"


@pytest.mark.parametrize(
    ("variables", "functions", "expected"),
    [
        (SIZES, '{scope [a] defaultcost 9 costs ["1" "4" "3" 5]}', [4, 9, 5]),
        (SIZES, '{scope [a] defaultcost 9 costs [0 4 "2" 5]}', [4, 5, 9]),
        ("a [10 20 -1]", "{scope [a] defaultcost 9 costs [20 4 -1 5 0 6]}", [6, 4, 5]),
        ("a [0 1]", '{scope [a] defaultcost 9 costs [1 4 "0" 5]}', [5, 4]),
        ("a [p q]", '{scope ["0"] defaultcost 9 costs ["1" 4]}', [9, 4]),
        (NUMBERED, '{scope ["1"] costs [3 4]} {scope ["0"] costs [10]}', [13, 14]),
        ("7: 2, 8 : [p]", "{scope [7] costs [3 4]} {scope [8] costs [10]}", [13, 14]),
        ('"5" [p q]', '{scope ["5"] costs [3 4]}', [3, 4]),
        (
            "a 2",
            '{scope [a] costs 0} 1 {scope [a] costs [1 2]} "0" {scope [a] costs [5 9]}',
            [11, 20],
        ),
        (
            "a 2",
            "{scope [a] costs [1 2]} {scope [a] costs f0} f0 {scope [a] costs [5 9]}",
            [11, 20],
        ),
        (
            'a ["room 1", "1:30", ""]',
            '{scope [a] defaultcost 9 costs ["room 1" 4 "" 5]}',
            [4, 9, 5],
        ),
        (PAIR, keyword("samong", 'metric var cost 5 min 2 max 2 values ["2"]'), [0, 5, 5, 10]),
        (PAIR, keyword("gcc", 'bounds [["1" 0 0]]'), [0, NO, NO, NO]),
        (PAIR, keyword("alldiff", 'exceptedvalues ["2"]'), [0, 0, 0, NO]),
        (PAIR, keyword("clique", 'rhs 1 values [["2"] ["1"]]'), [0, NO, 0, 0]),
        (PAIR, keyword("knapsackv", 'capacity 1 weightedvalues [[a "2" 1]]'), [0, 0, NO, NO]),
        (PAIR, keyword("max", 'defaultcost 0 tuples [[b "2" 3]]'), [3, 0, 3, 0]),
        (
            PAIR,
            keyword(
                "sregular",
                'metric var cost 1 nb_states 1 starts [0] ends [0] transitions [[0 "2" 0]]',
            ),
            [0, 1, 1, 2],
        ),
        ("a [p q] b [p q]", keyword("gcc", "bounds [[q 2 2]]"), [NO, NO, NO, 0]),
    ],
)
def test_a_name_is_no_index(write, variables, functions, expected):
    assert costs(write("a.cfn", cfn(functions, variables=variables))) == expected


@pytest.mark.parametrize(
    ("variables", "functions", "cause"),
    [
        (SIZES, "{scope [a] defaultcost 9 costs [1 4]}", "name of one value of a and the index"),
        (SIZES, '{scope [a] defaultcost 9 costs [1 4 "1" 5]}', "name of one value of a"),
        (SIZES, '{scope [a] defaultcost 9 costs ["0" 4]}', "'0' is not a value of a"),
        (NUMBERED, "{scope [1] costs [3]}", "name of one variable and the index"),
        (PAIR, keyword("gcc", 'bounds [["7" 0 0]]'), "'7' is not a value"),
        ("a [1 2] b [1 2]", keyword("gcc", "bounds [[1 0 0]]"), "name of one value of a"),
        ("a [5 6] b [6 5]", keyword("gcc", "bounds [[5 0 0]]"), "not the same value"),
        ("a 2", "{scope [a] costs g}" + " g {scope [a] costs [1 2]}" * 2, "several functions"),
    ],
)
def test_a_name_that_may_be_an_index_is_refused(write, variables, functions, cause):
    assert refusal(write("a.cfn", cfn(functions, variables=variables)), cause).line == 4


@pytest.mark.parametrize(
    ("variables", "function", "warning", "expected"),
    [
        (PAIR, keyword(">", "0 0"), "'2' of a counts as 0", [NO, NO, 0, NO]),
        (PAIR, keyword("knapsack", "capacity 2 weights [1 1]"), "counts as 0", [NO, NO, NO, 0]),
        ("a [p q] b [q p]", keyword("salldiff", "metric var cost 1"), "'q' has", [1, 0, 0, 1]),
    ],
)
def test_keywords_that_go_by_indices_say_so(write, variables, function, warning, expected):
    with pytest.warns(ocsp.FormatWarning, match=f":4: f .*{warning}"):
        assert costs(write("a.cfn", cfn(function, variables=variables))) == expected


def test_names_as_a_json_library_writes_them(write):
    labels = ["café", "a, b", "http://x/#y", 'say "no"', "[0]", "1"]
    function = {"scope": ["my x"], "defaultcost": 0, "costs": ["a, b", 2, "1", 3]}
    document = {"problem": {"name": "", "mustbe": "<9"}, "variables": {"my x": labels}}
    path = write("a.cfn", json.dumps(document | {"functions": {"f": function}}))
    assert list(ocsp.read(path)["my x"].domain) == labels
    assert costs(path) == [0, 2, 0, 0, 0, 3]


@pytest.mark.parametrize("labels", [["1", "2", "0"], [2, 0, 1], [-1, 0.5, "_2"], range(1, 4)])
def test_labels_that_look_like_indices_survive_writing(tmp_path, labels):
    problem = ocsp.Problem()
    first, second = problem.variable("1", labels), problem.boolean("0")
    problem.costs([second, first], [[5, 0, 5], [7, 5, 1]], name="2")
    ocsp.write(problem, tmp_path / "a.cfn")
    assert costs(tmp_path / "a.cfn") == [5, 7, 0, 5, 5, 1]
    assert list(ocsp.read(tmp_path / "a.cfn")["_1"].domain) == list(labels)


def test_a_quoted_cost_with_a_space_is_refused(write):
    cfn = '{problem {name p mustbe <9.0} variables {x 2} functions {f {scope [x] costs [1 "2 3"]}}}'
    with pytest.raises(ocsp.FormatError, match="expected a decimal cost"):
        ocsp.read(write("space.cfn", cfn))


@pytest.mark.parametrize("field", ["problem", "name", "mustbe", "scope", "type", "metric"])
def test_a_colon_inside_the_quotes_of_a_field(write, field):
    text = cfn(keyword("salldiff", "metric var cost 4"), variables='a ["p:" "q r"] b 2')
    path = write("a.cfn", text.replace(field, f'"{field}:"'))
    assert costs(path) == [4, 0, 0, 4]
    assert list(ocsp.read(path)["a"].domain) == ["p:", "q r"]


@pytest.mark.parametrize(
    ("variables", "function"),
    [
        ('"a:" 2 "b:" 2', "{scope [a b] costs [1 2 3 4]}"),
        ("a 2 b 2", '{scope ["a, b"] costs [1 2 3 4]}'),
        ("a 2 b 2", '{scope [a b] "costs: [1 2 3 4]"}'),
        ('a ["p q"] b 2', '{scope [a b] costs ["1 " 2 3 4]}'),
    ],
)
def test_quotes_that_only_toulbar2_would_pass_over(write, variables, function):
    with pytest.warns(ocsp.FormatWarning, match=":4: .* quoted text split into words"):
        assert costs(write("a.cfn", cfn(function, variables=variables))) == [1, 2, 3, 4]


@pytest.mark.parametrize(
    "labels",
    [
        [False, True],
        ["False", "True"],
        ["false", "true"],
        [0, 5],
        [None, ""],
        ["room 1", "room_1"],
        [("a", 1), ("a", (0.5, True))],
        ["_7", 7],
        ["ocsp_labels", '"ocsp_labels"'],
    ],
    ids=str,
)
def test_labels_come_back_as_they_were_written(tmp_path, labels):
    problem = ocsp.Problem()
    problem.soft(problem.variable("x", labels).isin(labels[:1]), 5)
    ocsp.write(problem, path := tmp_path / "a.cfn")
    assert all(type(name) is str for name in json.loads(path.read_text())["variables"]["x"])
    assert repr(list(ocsp.read(path)["x"].domain)) == repr(labels)
    assert repr(ocsp.solve(path)["x"]) == repr(labels[0])


def test_labels_follow_their_names_in_an_edited_file(write):
    text = cfn("{scope [a] defaultcost 0 costs [_7 4]}", variables="a [new _7 _0]")
    path = write("a.cfn", text[:-1] + ', "ocsp_labels": {"a": {"_0": 0, "_7": 7}}}')
    assert (list(ocsp.read(path)["a"].domain), costs(path)) == (["new", 7, 0], [0, 4, 0])
    assert refusal(write("a.cfn", text[:-1] + '"ocsp_labels": [1]}'), "map names to").line == 4


@pytest.mark.parametrize(
    ("variable", "labels"),
    [
        ('"a": [true, false]', [True, False]),
        ('"a": ["true", "false"]', ["true", "false"]),
        ("a [true false]", ["true", "false"]),
    ],
)
def test_the_booleans_of_json(write, variable, labels):
    path = write("a.cfn", cfn("{scope [a] defaultcost 0 costs [false 4]}", variables=variable))
    assert (list(ocsp.read(path)["a"].domain), costs(path)) == (labels, [0, 4])
