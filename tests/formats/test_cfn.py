"""Reading .cfn."""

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
        (cfn("{scope [a] type wsum params []}"), 4, "'wsum' is not supported"),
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
