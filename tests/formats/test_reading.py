"""Telling the format, and what all readers do with damaged files."""

import re
import warnings

import pytest
from hypothesis import given, settings
from support import EXAMPLES, SAMPLES, refusal
from twin import randoms

import ocsp
from ocsp.diagnosis import Diagnoser, read_observations, read_system


def test_text_of_no_known_format(write):
    assert refusal(write("a.txt", "Dear reader"), "cannot tell the format").line is None


WORDS = [
    "0",
    "1",
    "-1",
    "2",
    "7",
    "99999999999",
    str(2**64),
    "-",
    "1.5",
    "inf",
    "x",
    "h",
    "c",
    "[",
    "]",
    "\n",
    "é",
    "=",
    '"',
    "true",
]
ORIGINALS = SAMPLES | {
    "keywords.wcsp": "p 3 3 4 50\n3 -3 3\n2 0 1 -1 >= 1 2\n3 0 1 2 -1 sgcc dec 3 1 0 1 2\n"
    "2 0 2 -1 sregular edit 2 2 1 0 1 0 2 0 0 1 1 1 0\n2 1 2 -1 max 3 1 1 0 1\n",
    **{name: (EXAMPLES / name).read_text() for name in ("polycell.bench", "feed.toml", "feed.csv")},
}


def load_and_use(path):
    if path.suffix == ".csv":
        system = read_system(EXAMPLES / "feed.toml")
        return Diagnoser(system, read_observations(path, system)).diagnose(1).status
    if path.suffix in (".bench", ".toml"):
        return Diagnoser(read_system(path)).diagnose(1).status
    return ocsp.solve(ocsp.read(path)).status


@pytest.mark.parametrize("name", ORIGINALS)
@settings(max_examples=settings().max_examples * 2)
@given(randoms)
def test_a_damaged_file_is_a_model_or_a_clear_error(tmp_path_factory, name, rng):
    pieces = re.findall(r"[\w.]+|\s+|.", ORIGINALS[name])
    for _ in range(rng.randint(1, 3)):
        place = rng.randrange(len(pieces) + 1)
        pieces[place : place + rng.choice([0, 1, 1, 2, 999])] = rng.choices(
            WORDS + pieces, k=rng.randint(0, 1)
        )
    path = tmp_path_factory.getbasetemp() / f"damaged.{name}"
    path.write_text("".join(pieces))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ocsp.FormatWarning)
        try:
            outcome = load_and_use(path)
        except ocsp.FormatError as error:
            outcome = "error" if str(error).startswith(str(path)) else error
    assert outcome in ("optimal", "infeasible", "error")
