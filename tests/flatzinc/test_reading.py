"""FlatZinc's two forms: their syntax, their annotations, and what is wrong with a bad file."""

import json
import pickle

import pytest

import ocsp

TEXT = """\
% A comment; with a semicolon and a "quote
predicate unused(array [int] of var int: x, var 1..3: y);
int: ten = 0xA;
float: unused = 1.5e3;
set of int: odd = {1, 3, 5};
array [1..2] of set of int: sets = [{1, 2}, 4..5];
array [1..3] of int: weights = [0o3, -2, +1];
var 1..5: x :: output_var;
var {0,2,4} : y::output_var:: note("50%; sure", [nested(1.0)]);
var bool: b :: output_var = true;
var 2..9: alias :: output_var = x;
var int: gain :: is_defined_var;
array [1..3] of var 0..4: all :: output_array([0..2]) = [x, y, 1];
constraint set_in(x, odd);
constraint set_in( all[2] , sets[1] ) :: mzn_constraint_name("a \\"small\\" y");
constraint int_lin_eq([3, -2, 1, -1],
                      [x, y, ten, gain], 0) :: domain :: defines_var(gain);
constraint int_lin_le(weights, all, ten);
solve :: int_search(all, input_order, indomain_min, complete) maximize gain;
"""

DOCUMENT = {
    "variables": {
        "x": {"type": "int", "domain": [[1, 5]]},
        "y": {"type": "int", "domain": [[0, 0], [2, 2], [4, 4]]},
        "b": {"type": "bool", "rhs": True},
        "alias": {"type": "int", "domain": [[2, 9]], "rhs": "x"},
        "gain": {"type": "int", "defined": True},
    },
    "arrays": {"all": {"a": ["x", "y", 1]}},
    "constraints": [
        {"id": "set_in", "args": ["x", {"set": [[1, 1], [3, 3]]}]},
        {
            "id": "set_in",
            "args": ["y", {"set": [[1, 2]]}],
            "ann": [{"id": "mzn_constraint_name", "args": [{"string": 'a "small" y'}]}],
        },
        {"id": "int_lin_eq", "args": [[3, -2, -1], ["x", "y", "gain"], -10], "defines": "gain"},
    ],
    "output": ["x", "y", "b", "alias", "all"],
    "solve": {"method": "maximize", "objective": "gain"},
    "version": "1.0",
}


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("m.fzn", TEXT),
        ("m", TEXT),
        ("m.fzn", TEXT.replace("\n", "\r\n").encode("utf-16")),
        ("m.fzn", json.dumps(DOCUMENT)),
        ("m.fzn.json", json.dumps(DOCUMENT, indent=1, sort_keys=True)),
    ],
    ids=["text", "no suffix", "from Windows", "JSON", "JSON by content"],
)
def test_the_cost_is_the_objective_in_its_own_direction(name, content, write):
    problem = ocsp.read(write(name, content))
    result = ocsp.solve(problem)
    assert (result.status, result.cost, result.bound) == ("optimal", 15, 15)
    assert result.assignment == {"x": 3, "y": 2, "b": True, "alias": 3}
    assert 'a "small" y' in [constraint.name for constraint in problem.constraints]


def test_the_command_gives_the_usual_keys(write, cli):
    answer = json.loads(cli("solve", write("m.fzn", TEXT), "--json").stdout)
    assert (answer["status"], answer["cost"], answer["assignment"]["x"]) == ("optimal", 15, 3)


def test_named_constraints_are_blamed_by_name(write):
    text = """var 1..9: x; var 1..9: y;
        constraint int_lt(x, y) :: mzn_constraint_name("order");
        constraint int_ne(x, 5);
        constraint int_lt(y, x) :: mzn_constraint_name("order");
        solve satisfy;"""
    assert ocsp.solve(write("m.fzn", text)).conflict == ("order", "order (c3)")


@pytest.mark.parametrize(
    ("constraints", "kept", "solutions"),
    [
        (
            "int_plus(x, 1, y) :: defines_var(y); constraint int_plus(y, 1, z) :: defines_var(z)",
            "x",
            2,
        ),
        (
            "int_plus(z, 1, y) :: defines_var(y); constraint int_plus(y, -1, z) :: defines_var(z)",
            "xy",
            12,
        ),
        ("int_times(y, y, y) :: defines_var(y)", "xyz", 16),
        ("int_lin_eq([1, -2], [x, y], 0) :: defines_var(y)", "xyz", 8),
        ("int_lin_eq([1, 1], [y, y], 4) :: defines_var(y)", "xyz", 16),
        ("int_max(x, 2, y) :: defines_var(x)", "xyz", 16),
        ("int_le(x, y) :: defines_var(y)", "xyz", 40),
    ],
)
def test_only_true_definitions_are_substituted(constraints, kept, solutions, write):
    text = f"var 1..4: x; var 1..4: y; var 1..4: z; constraint {constraints}; solve satisfy;"
    problem = ocsp.read(write("m.fzn", text))
    assert "".join(variable.name for variable in problem.variables) == kept
    assert len(list(ocsp.solutions(problem))) == solutions


def test_a_long_chain_of_definitions_needs_no_recursion(write):
    steps = range(1, 1500)
    text = "".join(f"var 0..{n + 5}: x{n};" for n in (0, *steps))
    text += "".join(
        f"constraint int_plus(x{n - 1}, 1, x{n}) :: defines_var(x{n});" for n in steps[::-1]
    )
    problem = ocsp.read(write("m.fzn", f"{text} solve maximize x{steps[-1]};"))
    assert (len(problem.variables), ocsp.solve(problem).cost) == (1, steps[-1] + 5)


@pytest.mark.parametrize("as_json", [False, True])
def test_a_warm_start_is_the_hint_unless_another_is_given(as_json, write):
    text = """var 1..9: x; var 1..9: y; array [1..2] of var int: both = [x, y];
        solve :: seq_search([warm_start_array([warm_start(both, [4, 7])])]) satisfy;"""
    start = {"id": "warm_start", "args": [["x", "y"], [4, 7]]}
    document = {
        "variables": {name: {"type": "int", "domain": [[1, 9]]} for name in "xy"},
        "constraints": [],
        "solve": {"method": "satisfy", "ann": [{"id": "seq_search", "args": [[start]]}]},
    }
    problem = ocsp.read(write("m.fzn", json.dumps(document) if as_json else text))
    assert ocsp.solve(pickle.loads(pickle.dumps(problem))).assignment == {"x": 4, "y": 7}
    assert ocsp.solve(problem, hint={"x": 2, "y": 3}).assignment == {"x": 2, "y": 3}


@pytest.mark.parametrize("declaration", ["var 3..2: x", "var {}: x", "var 1..2: x = 3"])
def test_an_empty_domain_leaves_no_solution(declaration, write):
    assert ocsp.solve(write("m.fzn", f"{declaration}; solve satisfy;")).status == "infeasible"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("var float: f;", "no floating-point variables"),
        ("var 0.0..1.0: f;", "no floating-point variables"),
        ("constraint float_le(1.0, 2.0);", "no floating-point variables"),
        ("var set of 1..3: s;", "set variables must be decomposed"),
        ("constraint gecode_circuit(1, [x]);", "gecode_circuit is unknown; compile"),
        ("constraint int_le(x, y);", "y is not declared"),
        ("var 1..2: x;", "x is declared twice"),
        ("constraint int_le(x);", "takes 2 arguments, not 1"),
        ("constraint int_le(x,, 1);", "a bracket or a comma is out of place"),
        ("constraint int_le(x, 1.5);", "argument 2 of int_le must be one integer"),
        ("constraint bool_clause([x], []);", "argument 1 of bool_clause must be an array of Bool"),
        ("constraint int_lin_le([x], [x], 1);", "must be an array of integer constants"),
        ("constraint int_lin_le([1, 2], [x], 1);", "2 coefficients for 1 variables"),
        ("constraint int_lin_le([1], [x, 1);", "a bracket or a comma is out of place"),
        ("constraint ocsp_table([x, x], [1, 2, 3]);", "3 numbers make no rows"),
        ("constraint int_le(x, 2) :: domain constraint int_le(3, x);", "is a ; missing"),
        ("constraint int_le(x, 0) int: n = 3;", "is no type; is a ; missing"),
        ("constraint x + 1 < 3;", "is this a MiniZinc model"),
        ("array [1..2] of int: a = [1];", "an array of 2 elements"),
        ("array [1..1] of int: a = [1]; constraint int_le(a[2], x);", "a has no element 2"),
        ("array [1..1] of var int: a :: output_array([1..2]) = [x];", "index sets for 2"),
        ("array [1..9999999] of var bool: a;", "over the limit"),
        ("array [1..99999999999] of var bool: a;", "over the limit"),
        (f"var 0..{2**63}: wide;", "spans more than 2\\^62 values"),
        ("solve minimize x; solve maximize x;", "a second solve item"),
    ],
)
def test_a_bad_item_is_refused_with_its_line(line, cause, write):
    with pytest.raises(ocsp.FormatError, match=cause) as caught:
        ocsp.read(write("m.fzn", f"% one\nvar 1..3: x; /* two\n*/\n{line}\nsolve satisfy;\n"))
    assert caught.value.line == 4


def test_no_beginning_of_a_file_passes_for_the_whole(write):
    for length in range(0, len(TEXT.rstrip()), 3):
        with pytest.raises(ocsp.FormatError):
            ocsp.read(write("m.fzn", TEXT[:length]))


@pytest.mark.filterwarnings("ignore::ocsp.FormatWarning")
def test_any_wrong_part_of_a_document_is_a_format_error_or_harmless(write):
    def changed(node):
        yield from (None, "x", "nobody", 1.5, [], [[]], {}, {"set": 1})
        for key in node if isinstance(node, dict) else range(len(node) * isinstance(node, list)):
            for other in changed(node[key]) if isinstance(node[key], dict | list) else changed([]):
                yield (
                    node | {key: other}
                    if isinstance(node, dict)
                    else [*node[:key], other, *node[key + 1 :]]
                )

    refused = 0
    for document in changed(DOCUMENT):
        try:
            ocsp.read(write("m.fzn", json.dumps(document)))
        except ocsp.FormatError:
            refused += 1
    assert refused > 500


def test_a_wide_domain_keeps_its_holes(write):
    variables = {"x": {"type": "int", "domain": [[-(10**9), -5], [7, 10**9]]}}
    constraints = [{"id": "int_le", "args": [-4, "x"]}]
    goal = {"method": "minimize", "objective": "x"}
    document = {"variables": variables, "constraints": constraints, "solve": goal}
    assert ocsp.solve(write("m.fzn", json.dumps(document))).cost == 7


def test_repeated_squares_do_not_make_huge_bounds(write):
    text = "".join(f"var 0..9: x{n};" for n in range(41))
    text += "".join(
        f"constraint int_times(x{n}, x{n}, x{n + 1}) :: defines_var(x{n + 1});" for n in range(40)
    )
    assert ocsp.solve(write("m.fzn", f"{text} solve maximize x0;")).cost == 1


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("var -2..2: x; constraint set_in(x, 1..infinity)", 2),
        ("var 1..3: x; var 1..3: y; constraint fzn_alldifferent_except([x, y], 2..1000000)", 8),
        (f"var {{0, {2**62 + 1}}}: x", 2),
    ],
)
def test_vast_sets_cost_nothing_where_few_of_their_members_matter(text, count, write):
    assert len(list(ocsp.solutions(ocsp.read(write("m.fzn", f"{text}; solve satisfy;"))))) == count
