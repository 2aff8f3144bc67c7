"""Reading .uai, .LG and evidence."""

import json
import math

import pytest
from support import SAMPLES, costs, refusal

import ocsp

NO = ocsp.INFINITY
UAI = SAMPLES["uai"]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("NETWORK 1", 1, "MARKOV or BAYES"),
        (UAI.replace("0.3", "-0.3"), 8, "from 0 upward, found '-0.3'"),
        (UAI.replace("0.3", "nan"), 8, "found 'nan'"),
        (UAI.replace("\n4\n", "\n5\n"), 9, "cannot have 5 entries"),
        (UAI[:-5], 10, "ends too early"),
        (UAI + "1", 11, "more after the 2 tables"),
        ("MARKOV 99999999999", 1, "--limit variables"),
        ("MARKOV 2 9999999 9999999 1 2 0 1 99999980000001", 1, "--limit table"),
    ],
)
def test_errors_name_the_line_and_the_cause(write, text, line, cause):
    assert refusal(write("a.uai", text), cause).line == line


def test_networks(write):
    energies = [-math.log(p) if p else NO for p in (0.3 * 0.5, 0.3 * 2, 0, 0.1 * 0.9)]
    assert costs(write("a.uai", UAI)) == pytest.approx(energies)
    logs = "MARKOV 1 3 2 1 0 0 3 -1.5 -inf 2 1 0.25"
    assert costs(write("a.LG", logs)) == costs(write("no-suffix", logs)) == [1.25, NO, -2.25]
    tiny = costs(write("tiny.uai", "MARKOV 1 2 1 1 0 2 1e-400 1e400"))
    assert tiny == pytest.approx([400 * math.log(10), -400 * math.log(10)])


@pytest.mark.parametrize(
    ("evidence", "values"), [("1 0 1", [1, 1]), ("1\n1 1 0", [0, 0]), ("0", [0, 1]), ("", [0, 1])]
)
def test_evidence_beside_the_model_is_used_and_reported(write, cli, evidence, values):
    model, path = write("a.uai", UAI), write("a.uai.evid", evidence)
    result = json.loads(cli("solve", model, "--json").stdout)
    assert (result["values"], result["evidence"]) == (values, str(path))
    assert ocsp.solve(ocsp.read(model, evidence=False)).values == (0, 1)


@pytest.mark.parametrize(
    ("evidence", "cause"),
    [
        ("2\n1 0 1\n1 0 0", "2 samples"),
        ("2 0 1", "that many pairs"),
        ("1 5 0", "no variable 5"),
        ("1 0 2", "no value 2"),
    ],
)
def test_evidence_errors(write, evidence, cause):
    with pytest.raises(ocsp.FormatError, match=cause):
        ocsp.read(write("a.uai", UAI), evidence=write("given", evidence))


@pytest.mark.parametrize("mark", ["#", "//", "%", "\nc"])
@pytest.mark.parametrize(("suffix", "entries"), [("uai", "1e-1 2"), ("LG", "0.5 -1")])
def test_comments(write, mark, suffix, entries):
    plain = f"MARKOV\n2\n2 2\n1\n1 1\n2\n{entries}\n"
    expected = costs(write(f"plain.{suffix}", plain))
    commented = f"\n{plain}".replace("\n", f" {mark} rain_fall -3 2\n")
    assert costs(write(f"a.{suffix}", commented)) == costs(write("a", commented)) == expected
    evidence = write("given", f"{mark} seen\n1 {mark} 7\n0 1")
    assert costs(write("a", commented), evidence=evidence) == [NO, NO, *expected[2:]]


def test_comments_leave_the_lines_in_place(write):
    assert refusal(write("a.uai", "# one\nMARKOV # two\n# three\nx"), "found 'x'").line == 4


def bayes(entries):
    return f"BAYES 2 2 3 3 1 0 2 0 1 2 0 1\n2 {entries[0]}\n6 {entries[1]}\n6 {entries[1]}"


@pytest.mark.parametrize(
    ("name", "entries", "warning"),
    [
        ("a.uai", ("0.3 0.1", "1 1 1 1 1 1"), ":2: .* f0 sums to 0.4; the numbers"),
        ("a.uai", ("0.5 0.5", "0.1 0.2 0.3 0.3 0.6 0.5"), ":3: .* f1 .* child slowest"),
        ("a.LG", ("0 -inf", "0 -inf -inf 0 0 900"), ":3: .* f1 sums to"),
    ],
)
def test_bayes_rows_that_do_not_sum_to_one_are_one_warning(write, name, entries, warning):
    with pytest.warns(ocsp.FormatWarning, match=warning) as caught:
        found = costs(write(name, bayes(entries)))
    assert len(caught) == 1
    assert found == costs(write(name, bayes(entries).replace("BAYES", "MARKOV")))


def test_rounded_bayes_rows_pass_in_silence(write):
    found = costs(write("a.uai", bayes(("0.25 0.75", "0.333 0.333 0.333 0 0 1"))))
    assert min(found) == pytest.approx(-math.log(0.75))
