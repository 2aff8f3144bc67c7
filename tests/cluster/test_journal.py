"""A batch on the command line takes up where its file of results ends."""

import json

from support import EXAMPLES

POLYCELL = EXAMPLES / "polycell.wcsp"


def test_a_batch_on_the_command_line_resumes(cli, write, dask):
    write("bad.wcsp", "x")
    lines = cli("solve", POLYCELL, "bad.wcsp", "--scheduler", dask.address, status=2)
    first, second = map(json.loads, lines.stdout.splitlines())
    assert (first["file"], first["cost"], second["file"]) == (str(POLYCELL), 1, "bad.wcsp")

    results = write("results.jsonl", json.dumps(first | {"cost": "kept"}) + '\n{"file": "bad.w')
    for _ in range(2):
        done = cli("solve", POLYCELL, "bad.wcsp", "--output", results, status=2)
    assert "1 of 2 cases are in" in done.stderr
    write("bad.wcsp", "p 0 0 0 1")
    cli("solve", POLYCELL, "bad.wcsp", "--output", results, "--workers", 2)
    kept, _, failed, mended = results.read_text().splitlines()
    assert (json.loads(kept)["cost"], json.loads(mended)["cost"]) == ("kept", 0)
    assert "error" in json.loads(failed)
    assert (
        "not a file of results" in cli("solve", POLYCELL, "--output", "bad.wcsp", status=2).stderr
    )


def test_rows_resume_too(cli, tmp_path):
    for _ in range(2):
        cli("diagnose", EXAMPLES / "feed.toml", EXAMPLES / "feed.csv", "--each", "--output", "out")
    rows = [json.loads(line)["row"] for line in (tmp_path / "out").read_text().splitlines()]
    assert rows == [1, 2, 3]
