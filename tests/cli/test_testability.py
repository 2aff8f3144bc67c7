"""The JSON of `ocsp testability` and `next-input`. Their text is tested with the docs."""

import json

import pytest
from support import EXAMPLES

FEED = EXAMPLES / "feed.toml"


def test_a_plan_as_json(cli):
    found = json.loads(cli("testability", FEED, "--place", "--json").stdout)
    leaks = [{"component": name, "mode": "leaking"} for name in ("tank", "main")]
    assert leaks in found["ambiguous"]
    plan = found["plan"]
    assert (plan["status"], plan["cost"], plan["after"]["ambiguous"]) == ("optimal", 4, [])


def test_the_next_input_as_json(cli):
    arguments = [FEED, EXAMPLES / "feed.csv", "--fixed", "left_command=open", "--json"]
    stimulus = json.loads(cli("next-input", *arguments).stdout)["stimulus"]
    assert (stimulus["inputs"]["left_command"], stimulus["optimal"]) == ("open", True)


@pytest.mark.parametrize(
    "arguments",
    [
        ["testability", "absent.toml", "--place"],
        ["next-input", "absent.toml", "absent.csv"],
        ["diagnose", "absent.matrix"],
    ],
)
def test_the_time_limit_comes_before_the_reading(cli, arguments):
    found = json.loads(cli(*arguments, "--time-limit", 0, "--json").stdout)
    assert found["stopped"] == "time limit"
