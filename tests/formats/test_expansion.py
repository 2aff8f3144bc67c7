"""Short files that ask for much."""

import json

import pytest
from support import refusal

import ocsp
from ocsp.formats.conversion.mapping import read_map
from ocsp.formats.keywords import counting, gaps
from ocsp.formats.source import Source
from ocsp.formats.wcsp import read_wcsp
from ocsp.model.errors import LimitReached


def numbers(count, after=""):
    return " ".join(f"{n} {after}" for n in range(count))


def wcsp(count, size, function, copies=1):
    line = f"{count} {numbers(count)} -1 {function}\n"
    return f"p {count} {size} {copies} 999\n{f'{size} ' * count}\n{line * copies}"


def bif(parents, children, body):
    given = ", ".join(f"v{n}" for n in range(parents))
    lines = [f"variable v{n} {{type discrete [2] {{a, b}};}}" for n in range(parents + children)]
    lines += [f"probability (v{parents + n} | {given}) {{{body}}}" for n in range(children)]
    return "\n".join(lines)


GRAMMAR = wcsp(200, 2, "sgrammar var 1 1 2 0 2 0 0 0 1 0 0 0", 2)


@pytest.mark.parametrize(
    "text",
    [
        wcsp(2, 10**6, "salldiff var 1"),
        wcsp(2, 10**6, "ssame 1 1 1 0 1"),
        wcsp(2, 10**6, "wsame lin 1"),
        wcsp(2, 40_000, "walldiff lin 1", 500),
        wcsp(1400, 2, "salldiff dec 1", 5),
        wcsp(2000, 2, f"gcc 2000 {numbers(2000, '0 1')}"),
        wcsp(2000, 2, f"wgcc lin 1 2000 {numbers(2000, '0 1')}"),
        wcsp(4000, 2, f"samong var 1 1 2 4000 {numbers(4000)}"),
        wcsp(2, 2, f"sregular edit 1 9000 1 0 1 0 9000 {numbers(9000, '0 0')}"),
        wcsp(200, 2, f"wcsp 0 5 0 0 {GRAMMAR}"),
    ],
    ids=lambda text: text.split(" -1 ")[1][:12],
)
def test_keywords_are_counted_before_any_is_built(write, monkeypatch, text):
    for module in (counting, gaps):
        monkeypatch.setattr(module, "total", lambda *_: pytest.fail("a function was built"))
    refusal(write("a.wcsp", text), "the size that the file expands to .* --limit table")


def test_functions_that_stay_whole_do_not_add_up(write):
    assert len(ocsp.read(write("a.wcsp", GRAMMAR)).constraints) == 2


def test_a_long_file_may_ask_for_more(write):
    text, limits = wcsp(10, 10, "salldiff var 1", 3), ocsp.Limits(table=6000)
    refusal(write("a.wcsp", text), "--limit table", limits=limits)
    assert len(ocsp.read(write("a.wcsp", text + " " * 1000), limits=limits).constraints) == 3


def test_a_run_is_heard_within_one_function(monkeypatch):
    source, built = Source("a", wcsp(100, 2, "salldiff dec 1").encode()), []

    def total(terms):
        for term in terms:
            built.append(term)
            source.run.stop("time limit")

    monkeypatch.setattr(counting, "total", total)
    with pytest.raises(LimitReached):
        read_wcsp(source)
    assert len(built) == 1


@pytest.mark.parametrize("text", [bif(24, 1, "default 1 0;"), bif(18, 300, "")], ids=len)
def test_rows_that_are_not_listed(write, text):
    refusal(write("a.bif", text), "the size that the file expands to")


def test_attributes_that_a_dtd_adds(write):
    defaults = " ".join(f'b{n} CDATA ""' for n in range(500))
    path = write("a.xmlbif", f"<!DOCTYPE BIF [<!ATTLIST a {defaults}>]><BIF>{'<a/>' * 999}</BIF>")
    refusal(path, "with its attributes", limits=ocsp.Limits(table=10**6))


def test_namesakes_have_short_names(write):
    path = write("a.cfn", f"{{{{p <9}} [2] {{{'f {[0] [0 0]} ' * 500}}}}}")
    names = [constraint.name for constraint in ocsp.read(path).constraints]
    assert (names[:3], names[-1], len(set(names))) == (["f", "f'", "f''"], "f'499", 500)


def test_a_unit_with_an_exponent(write):
    document = {"format": 1, "written_sizes": [], "variables": [], "offset": 0}
    with pytest.raises(ocsp.FormatError, match="not a map"):
        read_map(write("map.json", json.dumps(document | {"unit": "1e999999999"})))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.cnf", "p cnf 20000000 1\n1 0"),
        ("a.wcnf", "h 20000000 0"),
        ("a.opb", "+1 x20000000 = 1;"),
    ],
)
def test_variables_that_are_never_named(write, name, text):
    refusal(write(name, text), "with its 20000000 variables, the size that the file expands to")
