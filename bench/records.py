"""The records of a run: a line of JSON for each solver on each instance.

A record's `cost` is the lower the better, so that of a maximum is negated. It is None without a
solution. `known` is the best cost published, and no cost is below `known_bound` if that one was
proven optimal. `rounded` says that costs are sums of logarithms.
"""

import json
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

Record = dict[str, Any]
Runs = dict[str, Record]  # those of one instance, by solver


def number(cost: Any) -> int | float | None:
    """A cost for JSON, in which whole numbers stay exact at any size."""
    if cost is None:
        return None
    return int(cost) if cost == int(cost) else float(cost)


def load(path: Path) -> dict[str, Runs]:
    """By instance. A later record replaces an earlier one."""
    instances: dict[str, Runs] = defaultdict(dict)
    for line in path.read_text().splitlines():
        with suppress(ValueError):  # cut short by an interruption
            record = json.loads(line)
            instances[record["instance"]][record["solver"]] = record
    return dict(instances)


class Journal:
    """Keeps each instance's records as they come, after those that the file has already."""

    def __init__(self, path: Path | None, **settings: object) -> None:
        self._path, self._settings = path, settings
        self._earlier = load(path) if path and path.exists() else {}
        self.instances: dict[str, Runs] = {}
        for runs in self._earlier.values():
            if any(not settings.items() <= record.items() for record in runs.values()):
                raise SystemExit(f"{path} holds a run with other settings than {settings}")
        if path and path.exists() and path.read_bytes()[-1:] not in b"\n":
            self._write("\n")

    def earlier(self, instance: str) -> Runs:
        """What need not be run again, which is all but the crashes."""
        runs = self._earlier.get(instance, {})
        return {solver: record for solver, record in runs.items() if "error" not in record}

    def keep(self, instance: str, runs: Runs) -> None:
        labels = self._settings | {"instance": instance}
        runs = {solver: record | labels | {"solver": solver} for solver, record in runs.items()}
        self.instances[instance] = runs
        earlier = self.earlier(instance)
        if new := [record for solver, record in runs.items() if record != earlier.get(solver)]:
            self._write("".join(json.dumps(record) + "\n" for record in new))
            print(f"{instance:<44.44}", *_summaries(new), sep="  ", flush=True)

    def _write(self, text: str) -> None:
        if self._path:
            with self._path.open("a") as file:
                file.write(text)


def _summaries(records: Iterable[Record]) -> Iterable[str]:
    for record in records:
        remark = "" if record["proven"] else f"! ({record.get('error', record['cost'])})"
        yield f"{record['solver']} {record['seconds']:.3f}{remark}"
