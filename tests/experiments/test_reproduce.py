"""The paper's experiments, and fetching its circuits from a server of our own."""

import io
import tarfile
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

import ocsp
from ocsp.experiments import circuits, instances, tables

CLAUSES = b"c a comment\np cnf 1 2\n1 0\n-1 0\n"
CHECKSUMS = {"tiny": circuits.checksum(CLAUSES)}


@pytest.fixture
def serve(tmp_path, monkeypatch):
    """Serve an archive of the given files on loopback, and return its address."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    server = HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path))
    threading.Thread(target=server.serve_forever, args=(0.01,)).start()

    def serve(files):
        with tarfile.open(tmp_path / "ssa.tar.gz", "w:gz") as archive:
            for name, content in files.items():
                member = tarfile.TarInfo(name)
                member.size = len(content)
                archive.addfile(member, io.BytesIO(content))
        return f"http://127.0.0.1:{server.server_port}/ssa.tar.gz"

    yield serve
    server.shutdown()
    server.server_close()


def test_download_takes_only_the_checked_files(serve, tmp_path):
    saved = CLAUSES.replace(b"\n", b"\r\n")
    circuits.download(tmp_path / "got", serve({"../ssa/tiny.cnf": saved, "other": b""}), CHECKSUMS)
    assert {p.name: p.read_bytes() for p in (tmp_path / "got").iterdir()} == {"tiny.cnf": saved}


@pytest.mark.parametrize(
    ("files", "suffix", "cause"),
    [
        ({"tiny.cnf": CLAUSES + b"1 0"}, "", "wrong checksum"),
        ({}, "", "has no tiny"),
        ({}, "x", "404"),
    ],
)
def test_a_bad_download_writes_nothing(serve, tmp_path, files, suffix, cause):
    with pytest.raises(ocsp.InputError, match=cause):
        circuits.download(tmp_path / "got", serve(files) + suffix, CHECKSUMS)
    assert not (tmp_path / "got").exists()


def test_the_real_circuits_pass_their_checksums(serve, data, cli, tmp_path):
    url = serve({path.name: path.read_bytes() for path in circuits.find(data).values()})
    output = cli("reproduce", "--quick", "--time-limit", 0.2, "--download", "--url", url).stdout
    assert len(circuits.find(tmp_path / "ssa")) == 4
    assert "233.89" in output


def test_without_circuits_the_rest_runs(cli, tmp_path):
    output = cli("reproduce", "--quick", "--time-limit", 0.2).stdout
    for expected in ("3  O2, A2", "donald", "(25, 4, 100, 12)", "--download", "another machine"):
        assert expected in output
    assert (tmp_path / "reproduction.png").read_bytes().startswith(b"\x89PNG")


def test_each_puzzle_has_its_one_solution():
    (zebra,) = ocsp.solutions(instances.zebra())
    assert zebra["zebra"] == zebra["Japanese"]
    (send,) = ocsp.solutions(instances.addition("SEND", "MORE", "MONEY"))
    assert [send[letter] for letter in "MONEY"] == [1, 0, 6, 5, 2]


def test_a_time_limit_of_zero_is_not_the_papers():
    assert [table.limit for table in tables.tables({}, True, 0)] == [0, 0, 0]
