"""The public files of OCSP_DATA, with what its tables of optima say of them."""

import csv
import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path

from peers import PEERS

PARTS = TUNING, HELD_OUT = "tuning", "held-out"
OLDER, GENERATED = "older", "generated"
MODEL_SETS = CHALLENGE, CLASSICS = "challenge", "classics"


@dataclass(frozen=True)
class Instance:
    name: str
    path: Path
    group: str
    """One of PARTS for a hard file, and otherwise OLDER or GENERATED."""
    known: Decimal | None = None
    """The optimum, or else the best cost known."""
    seconds: dict[str, float] = field(default_factory=dict)
    """The recorded times of the peers that had a proof."""


def public_instances(prefixes: list[str]) -> list[Instance]:
    if not os.environ.get("OCSP_DATA"):
        return []
    data = Path(os.environ["OCSP_DATA"]).resolve()
    every = [_instance(data, row["file"], OLDER, row) for row in _rows(data)]
    # The pseudo-Boolean files count last, so that the parts of the others do not depend on them.
    hard = sorted(_rows(data / "hard"), key=lambda row: row["file"].startswith("pb/"))
    for index, row in enumerate(hard):
        part = HELD_OUT if index % 4 == 3 else TUNING
        every.append(_instance(data, f"hard/{row['file']}", part, row))
    return [instance for instance in every if instance.name.startswith(tuple(prefixes))]


def _rows(folder: Path) -> Iterator[dict[str, str]]:
    if (table := folder / "optima.tsv").exists():
        yield from csv.DictReader(table.read_text().splitlines(), delimiter="\t")


def _instance(data: Path, name: str, group: str, row: dict[str, str]) -> Instance:
    cost = row["optimum"] or row.get("best_known")
    known = Decimal(cost) if cost and cost != "infeasible" else None
    seconds = {peer: float(row[peer]) for peer in PEERS if (row.get(peer) or "")[:1].isdigit()}
    return Instance(name, data / name, group, known, seconds)
