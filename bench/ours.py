"""Names for ocsp with options: ENGINE, then any modifiers, then perhaps a checkout.

auto-1                            jobs=1
auto-exact                        exact=True
auto-no:counting,packing          disable=["counting", "packing"]
auto-with:sat_solver=cadical195   any options of `ocsp.solve`, with commas between them
auto-1-no:packing@../before       the ocsp of that folder, which holds its own built kernel
"""

import json
import os
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from records import Record, number


def checkout_of(name: str) -> Path | None:
    folder = name.partition("@")[2]
    return Path(folder).expanduser().resolve() if folder else None


def options_of(name: str) -> dict[str, Any]:
    engine, *modifiers = re.split(r"-(?=no:|with:|(?:exact|\d+)(?:-|$))", name.partition("@")[0])
    options: dict[str, Any] = {"engine": engine}
    for modifier in modifiers:
        match modifier.split(":", 1):
            case ["no", techniques]:
                options["disable"] = [*options.get("disable", ()), *techniques.split(",")]
            case ["with", settings]:
                pairs = (setting.partition("=") for setting in settings.split(","))
                options |= {key: _value(text) for key, _, text in pairs}
            case ["exact"]:
                options["exact"] = True
            case [jobs]:
                options["jobs"] = int(jobs)
    return options


def _value(text: str) -> object:
    try:
        return json.loads(text.lower())
    except ValueError:
        return text


def solver(name: str) -> Callable[..., Any]:
    """`ocsp.solve` with the name's options. Only the public interface serves every checkout."""
    import ocsp

    if checkout_of(name) and Path(ocsp.__file__).parents[1] != Path(os.environ["PYTHONPATH"]):
        raise SystemExit(f"there is no ocsp to import in {os.environ['PYTHONPATH']}")
    return partial(ocsp.solve, **{"explain": False} | options_of(name))


def outcome_of(result: Any) -> Record:
    return {"proven": not result.stopped, "engines": dict(result.engines)}


def recorded(problem: Any, cost: Any) -> int | float | None:
    """A cost of the problem as records hold it."""
    import ocsp

    return None if cost is None or cost is ocsp.INFINITY else number(problem.valuation.key(cost))
