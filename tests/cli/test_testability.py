"""The JSON of `ocsp testability` and `next-input`. Their text is tested with the docs."""

import json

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
