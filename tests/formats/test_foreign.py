"""A file that ocsp does not read is named for what it is."""

import gzip
import io
import pickle
import tarfile
import zipfile

import pytest
from support import EXAMPLES, SAMPLES, refusal

from ocsp.formats import foreign


def zipped(member):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr(member, SAMPLES["wcnf"])
    return content.getvalue()


def tarred():
    with tarfile.open(fileobj=(content := io.BytesIO()), mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("a.wcnf"))
    return content.getvalue()


KINDS = [
    ("lp", "\\ diet\nMinimize\n obj: x + y\nSubject To\n c: x + y >= 1\nEnd\n", "an LP file"),
    ("lp", "/* diet */\nmax: 3 x + 2 y;\nx + y <= 4;\n", "an LP file"),
    ("mps", "NAME diet\nROWS\n N cost\nCOLUMNS\n x cost 1\nENDATA\n", "MPS"),
    ("xml", '<instance format="XCSP3" type="COP"></instance>', "XCSP"),
    ("xml", "<systems/>", "XML"),
    ("mzn", '% queens\ninclude "globals.mzn";\nint: n = 4;\n', "MiniZinc"),
    ("smt2", "; test\n(set-logic QF_LIA)\n(check-sat)\n", "SMT-LIB"),
    ("qdimacs", "p cnf 2 1\na 1 0\ne 2 0\n1 2 0\n", "QDIMACS"),
    ("col", "c triangle\np edge 3 1\ne 1 2\n", "DIMACS graph"),
    ("html", "<!DOCTYPE html>\n<title>Not found</title>", "web page"),
    ("json", '{"status": "optimal", "cost": 1}', "JSON that is no .cfn"),
    ("csv", "a,b\n1,0\n", "CSV"),
    ("bench", (EXAMPLES / "polycell.bench").read_text(), "netlist; .*ocsp diagnose"),
    ("toml", (EXAMPLES / "feed.toml").read_text(), "TOML model; .*ocsp diagnose"),
    ("zip", zipped("a.wcnf"), "ZIP archive; unpack"),
    ("xlsx", zipped("xl/workbook.xml"), "spreadsheet"),
    ("tar.gz", tarred(), "tar archive"),
    ("pdf", "%PDF-1.7\n", "PDF"),
    ("pkl", pickle.dumps(list(range(9)), 4), "pickle"),
    ("bin", bytes(range(256)), "binary data"),
]


@pytest.mark.parametrize(("suffix", "content", "kind"), KINDS, ids=[kind[0] for kind in KINDS])
def test_named_under_any_suffix(write, suffix, content, kind):
    for name in (f"a.{suffix}", "a", "a.wcsp", "a.wcnf", "a.cnf", "a.cfn", "a.uai"):
        refusal(write(name, content), f"this is .*{kind}")


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("a.QPBO", "2 3\n1 1 4\n1 2 -2\n2 2 1\n", "QPBO"),
        ("a.mps.gz", gzip.compress(b"* nothing yet\n", mtime=0), "MPS"),
        ("a.xls", b"\xd0\xcf\x11\xe0\0\0", "spreadsheet"),
    ],
)
def test_named_by_the_suffix_alone(write, name, content, kind):
    refusal(write(name, content), f"this is .*{kind}")


@pytest.mark.parametrize("format", SAMPLES)
def test_our_own_formats_look_like_no_other(format):
    assert not foreign.by_content(SAMPLES[format].encode(), foreign.TEXT + foreign.BINARY)
