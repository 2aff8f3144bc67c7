import json
import random
from itertools import product

import pytest
from support import EXAMPLES, pigeonhole
from twin import Twin
from typer.testing import CliRunner

import ocsp
from ocsp.cli import app

LAPTOP = EXAMPLES / "laptop.cfn"


def front(*arguments):
    return CliRunner().invoke(app, ["front", *map(str, arguments)], catch_exceptions=False).stdout


def costs(*arguments):
    document = json.loads(front(*arguments, "--json"))
    assert document["complete"]
    return [each["name"] for each in document["criteria"]], [p["costs"] for p in document["points"]]


def test_groups_by_pattern_stretch_or_name_and_the_rest():
    points = [[210, 1330], [360, 1080], [590, 1040]]
    for members in ("price*", "price_case..price_battery", "price_case, price_screen,price_b*"):
        assert costs(LAPTOP, "--group", f"price={members}") == (["price", "other"], points)


def test_files_of_different_formats_directions_and_orders(write):
    def network(name, variables, bound, table):
        functions = {"f": {"scope": ["a", "b"], "costs": table}}
        content = {"problem": {"name": name, "mustbe": bound}, "variables": variables}
        return write(f"{name}.cfn", json.dumps(content | {"functions": functions}))

    price = network("price", {"a": 2, "b": 2}, "<9.0", [1.5, 2, 3, 9])
    fun = network("fun", {"b": 2, "a": 2}, ">-9", [1, 5, 4, 8])
    document = json.loads(front(price, fun, "--json"))
    assert [each["direction"] for each in document["criteria"]] == ["minimize", "maximize"]
    assert [(p["costs"], p["values"]) for p in document["points"]] == [
        ([1.5, 1], [0, 0]),
        ([2, 5], [0, 1]),
    ]
    short, long = write("a.wcnf", "3 1 0\n"), write("b.wcnf", "h -1 -2 0\n2 2 0\n")
    assert costs(short, long)[1] == [[0, 2], [3, 0]]


def test_files_with_global_cost_functions(write):
    def network(name, costs):
        apart = {"scope": ["a", "b"], "type": "salldiff", "params": {"metric": "var", "cost": 9}}
        content = {
            "problem": {"name": name, "mustbe": "<9"},
            "variables": {"a": ["p", "q"], "b": ["p", "q"]},
            "functions": {"apart": apart, "f": {"scope": ["a", "b"], "costs": costs}},
        }
        return write(f"{name}.cfn", json.dumps(content))

    assert costs(network("f", [0, 1, 2, 0]), network("g", [0, 4, 3, 0]))[1] == [[1, 4], [2, 3]]


def test_files_against_brute_force(tmp_path):
    for seed in range(4):
        twin = Twin(random.Random(seed), hard=0.03, name="one")
        paths = [tmp_path / "one.cfn", tmp_path / "other.cfn"]
        ocsp.write(twin.problem, paths[0])
        twin.costs = [-9, -4, 0, 7]
        for name in "abcd":
            twin.add(name, 0.03)
        ocsp.write(twin.problem, paths[1])
        files = list(map(ocsp.read, paths))
        rows = product(*map(range, files[0].store.sizes))
        best = []
        for a, b in sorted([ocsp.check(file, row).cost for file in files] for row in rows):
            if a < ocsp.INFINITY and b < (best[-1][1] if best else ocsp.INFINITY):
                best.append([a, b])
        assert costs(*paths)[1] == best


def test_ties_are_listed_over_variables(write):
    one, other = write("a.wcnf", "1 1 0\nh 2 -2 0\n"), write("b.wcnf", "1 -1 0\n")
    assert "complete, 4 solutions" in front(one, other, "--over", "x2")


def test_a_front_that_is_cut_short_says_so(write, tmp_path):
    path, picture = write("hard.cnf", pigeonhole(14)), tmp_path / "front.svg"
    assert "incomplete (stopped: time limit)" in front(path, path, "--time-limit", 0)
    document = json.loads(front(path, path, "--time-limit", 0, "--json", "--plot", picture))
    assert (document["complete"], document["stopped"]) == (False, "time limit")
    assert "incomplete: stopped by time limit" in picture.read_text()


@pytest.mark.parametrize("members", ["price*", "price_case"])
def test_the_picture_keeps_names_as_text(tmp_path, members):
    groups = ["--group", f"$ or $^={members}", "--group", "grams=grams*"]
    front(LAPTOP, *groups, "--plot", picture := tmp_path / "front.svg")
    assert "$ or $^" in picture.read_text()


def test_mistakes(write):
    wcsp = EXAMPLES / "polycell.wcsp"
    renamed = write("b.cfn", LAPTOP.read_text().replace("oled", "led"))
    for arguments, cause in [
        ([LAPTOP], "either several files, or groups"),
        ([LAPTOP, "--group", "price"], "NAME=CONSTRAINTS"),
        ([LAPTOP, "--group", "p=prize_case"], "did you mean 'price_case'"),
        ([LAPTOP, "--group", "p=lasts*"], "no constraint of the group 'p' has a cost"),
        ([LAPTOP, wcsp], "differ in their variables"),
        ([LAPTOP, renamed], "the domain of screen"),
        ([LAPTOP, LAPTOP, "--plot", "front.gif"], "must end in"),
    ]:
        with pytest.raises(ocsp.InputError, match=cause):
            front(*arguments)
