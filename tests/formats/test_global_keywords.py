"""The global keywords on random parameters, against their plain definitions."""

import csv
import os
import random
from decimal import Decimal

import pytest
from keyword_twins import NO, TWINS, random_files
from support import costs, refusal

import ocsp
from ocsp.model import weighted_automata
from ocsp.model.checker import Checker
from ocsp.transform.chains import with_chains
from ocsp.transform.decomposition import decompose

SEEDS = int(os.environ.get("OCSP_EXAMPLES", 80)) // 16


def require_twin(write, keyword, seed):
    texts, expected = random_files(keyword, random.Random(seed))
    problem, other = (ocsp.read(write(f"a.{suffix}", text)) for suffix, text in texts.items())
    for check in map(Checker, (other, decompose(problem))):
        assert {row: check(row).cost for row in expected} == expected, texts
    result = ocsp.solve(problem, engine=("cda", "bb", "lcg")[seed % 3], explain=False, jobs=1)
    assert (NO if result.cost is None else result.cost) == min(expected.values()), texts


@pytest.mark.parametrize("keyword", TWINS)
def test_keyword(write, keyword):
    for seed in range(SEEDS):
        require_twin(write, keyword, seed)


def test_an_automaton_that_is_too_wide_once_deterministic(write, monkeypatch):
    monkeypatch.setattr(weighted_automata, "_SUBSETS_PER_STATE", 0)
    for seed in range(2 * SEEDS):
        require_twin(write, "wregular", seed)


def test_a_chain_has_each_solution_once(write):
    for seed in range(2 * SEEDS):
        texts, expected = random_files("wregular", random.Random(seed))
        chained = with_chains(ocsp.read(write("a.wcsp", texts["wcsp"])))
        listed = sorted((s.values[:4], s.cost) for s in ocsp.solutions(chained, engine="bb"))
        assert listed == [pair for pair in expected.items() if pair[1] != NO]


def cfn(bound, function):
    return f"{{problem {{name p mustbe {bound}}} variables {{a 2 b 2}} functions {{{function}}}}}"


@pytest.mark.parametrize("bound", ["<9.0", ">-9.0"])
def test_weights_of_either_sign_count_in_the_direction_of_the_file(write, bound):
    lists = (
        "starts [[0 0.5] [1 -1]] ends [[0 0] [1 2]] transitions [[0 0 0 -0.5] [1 0 0 3] [0 1 1 0]]"
    )
    path = write(
        "a.cfn", cfn(bound, f"{{scope [a b] type wregular params {{nb_states 2 {lists}}}}}")
    )
    best = min if bound[0] == "<" else max
    assert costs(path) == [best(-0.5, 1.5), best(2, 4), 3.5, NO]


@pytest.mark.parametrize("bound", ["<9.0", ">-9.0"])
def test_the_limits_of_an_inner_problem_are_on_its_total_as_written(write, bound):
    inner = cfn(bound, "{scope [a b] costs [-1.5 -1 0.5 2]}")
    params = f"cfn {inner} lb -1.0 ub 2 duplicatehard 0 strongduality 0"
    path = write("a.cfn", cfn(bound, f"{{scope [b a] type cfnconstraint params {{{params}}}}}"))
    assert costs(path) == [NO, 0, 0, NO]


def test_a_transition_past_the_last_state_is_read_as_toulbar2_reads_it(write):
    path = write("a.wcsp", "p 1 2 1 9 2\n1 0 -1 wregular 1 1 0 0 1 0 0 1\n0 0 1 4")
    with pytest.warns(ocsp.FormatWarning, match=":3: .* to state 0 on the value 1, not 0"):
        assert costs(path) == [NO, 4]


INNER = "0 -1 wcsp 0 9 0 0 q 0 0 1 9 "


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        ("3 0 1 2 -1 wsame lin 1", "an even number of variables"),
        ("0 -1 wvarsum lin 1 ==", "at least one variable"),
        ("1 0 -1 wsum lin 1 = 2", "the comparator must be"),
        ("1 0 -1 wamong cubic 1 1 0 0 1", "the metric must be"),
        ("1 0 -1 wregular 1 0 1 0 0 0", "needs a start state"),
        ("1 0 -1 wregular 1 1 0 0 1 0 0 1 0 0 5 0", "there is no state 5"),
        ("1 0 -1 sgrammar var 1 2 2 0 1 0 2 0", "there is no symbol 2"),
        ("1 0 -1 sgrammar var 1 2 2 0 1 4 0 0", "the kind of a rule"),
        ("1 0 -1 wcsp 0 9 0 0 q 1 3 0 9 3", r"the scope's domain sizes, \(2,\)"),
        (f"1 {'9' * 5000} 0 0", "more than 100 digits"),
        (f"1 0 -1 sgrammar var 1 2 2 {'9' * 5000}", "there is no symbol"),
        (INNER * 40 + "0 0 0", "--limit nesting"),
        ("1 0 -1 cfnconstraint", "exists only in .cfn files"),
    ],
    ids=lambda text: text[:24],
)
def test_faults(write, function, cause):
    assert refusal(write("a.wcsp", f"p 3 2 1 9\n2 2 2\n{function}"), cause).line == 3


@pytest.mark.filterwarnings("ignore::ocsp.FormatWarning")
def test_the_files_of_toulbar2(data):
    with open(data / "globals" / "optima.tsv") as lines:
        for row in csv.DictReader(lines, delimiter="\t"):
            result = ocsp.solve(data / "globals" / row["file"], jobs=1)
            assert (result.status, result.cost) == ("optimal", Decimal(row["optimum"])), row
