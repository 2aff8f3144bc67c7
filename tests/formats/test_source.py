"""Compression, character encodings and line ends."""

import bz2
import gzip
import lzma

import pytest
from support import SAMPLES, costs, refusal

import ocsp


@pytest.mark.parametrize(
    ("name", "text", "line", "cause"),
    [
        ("a.cnf.gz", gzip.compress(b"p cnf 1 1\n1 0\n", mtime=0)[:-9], None, "damaged"),
        ("a.cnf.xz", lzma.compress(b"p cnf 1 1\n1 0\n")[:30] + bytes(50), None, "damaged"),
    ],
)
def test_errors_name_the_line_and_the_cause(write, name, text, line, cause):
    assert refusal(write(name, text), cause).line == line


def test_decompression_stops_at_the_limit(write):
    path = write("a.wcnf.gz", gzip.compress(b" " * 100_000))
    with pytest.raises(ocsp.FormatError, match="--limit size"):
        ocsp.read(path, limits=ocsp.Limits(size=50_000))


SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "utf16-no-mark": lambda text: text.encode("utf-16-be"),
    "cp1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "tabs": lambda text: text.replace(" ", "\t"),
    "blank-lines": lambda text: "\n" + text.replace("\n", " \n\n  "),
    "no-last-newline": lambda text: text.rstrip(),
    "gz": lambda text: gzip.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "bz2": lambda text: bz2.compress(text.encode()),
}


@pytest.mark.parametrize("variant", SAVED)
@pytest.mark.parametrize("format", SAMPLES)
def test_files_as_people_save_them(write, format, variant):
    expected = costs(write(f"clean.{format}", SAMPLES[format]))
    for name in (f"saved.{format.upper()}", "saved"):
        assert costs(write(name, SAVED[variant](SAMPLES[format]))) == expected


def test_a_file_that_unpacks_a_thousandfold_is_refused(write, monkeypatch):
    path = write("a.wcnf.gz", gzip.compress(b" " * 10**6))
    assert not ocsp.read(path).variables
    monkeypatch.setattr("ocsp.formats.source._ALWAYS_UNPACKED", 10**5)
    refusal(path, "--limit compression=N, or unpack the file first")
    assert not ocsp.read(path, limits=ocsp.Limits(compression=2000)).variables
