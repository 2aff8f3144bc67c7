"""The two sets of general models, each read from a table of instances and published objectives."""

import csv
import math
import re
from abc import ABC, abstractmethod
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

import classics
from challenge import checking, compiling, flatzinc
from instances import CHALLENGE, CLASSICS, HELD_OUT, TUNING
from ours import checkout_of
from peers import is_ours
from records import Record

# Nothing in ocsp may be tuned on these. docs/benchmarks.md has the rule that chose them.
HELD_OUT_FAMILIES = {
    CHALLENGE: {
        "accap",
        "filters",
        "gfd-schedule",
        "median-string",
        "nfc",
        "p1f",
        "roster",
        "test-scheduling",
    },
    CLASSICS: {"fjsp", "mknap", "qaplib", "tsplib"},
}


@dataclass
class Case(ABC):
    """An instance of either set."""

    SET: ClassVar[str]
    family: str
    title: str
    best: Decimal
    """The best objective that was published."""
    is_optimal: bool

    @property
    def name(self) -> str:
        return f"{self.SET}/{self.family}/{self.title}"

    @property
    def part(self) -> str:
        return HELD_OUT if self.family in HELD_OUT_FAMILIES[self.SET] else TUNING

    def published(self) -> Record:
        """The published objective as records hold it. One with decimals may have been rounded."""
        decimals = -self.best.as_tuple().exponent
        doubt = Decimal("0.5").scaleb(-decimals) if decimals else 0
        lower, upper = (self.scale * (self.sign * self.best + off) for off in (-doubt, doubt))
        return {
            "known": math.floor(upper),
            "known_bound": math.ceil(lower) if self.is_optimal else None,
        }

    @property
    def scale(self) -> int:
        return 1

    @property
    @abstractmethod
    def sign(self) -> int:
        """-1 if the objective is maximized, and otherwise 1."""

    @abstractmethod
    def file_for(self, solver: str) -> Path: ...

    @abstractmethod
    def objective(self, solver: str, answer: Any) -> int:
        """Cost an answer without the solver that gave it, or raise `Violation`."""


@dataclass
class ChallengeCase(Case):
    SET = CHALLENGE
    model: Path
    data: Path
    cache: Path

    @cached_property
    def sign(self) -> int:
        return -1 if flatzinc.read(self.file_for("cpsat"), constraints=False).maximize else 1

    def file_for(self, solver: str) -> Path:
        configuration = compiling.CPSAT
        if is_ours(solver):
            configuration = compiling.ocsp_configuration(checkout_of(solver))
        return compiling.compiled(configuration, self.model, self.data, self.cache)

    def objective(self, solver: str, answer: Any) -> int:
        return checking.objective(self.model, self.data, self.file_for(solver), answer)


@dataclass
class ClassicCase(Case):
    SET = CLASSICS
    path: Path

    @cached_property
    def _classic(self) -> classics.Classic:
        return classics.read(self.path)

    @property
    def scale(self) -> int:
        return self._classic.scale

    @property
    def sign(self) -> int:
        return -1 if self._classic.maximize else 1

    def file_for(self, solver: str) -> Path:
        return self.path

    def objective(self, solver: str, answer: Any) -> int:
        return self._classic.objective(answer)


def challenge_cases(folder: Path, repository: Path, cache: Path) -> list[Case]:
    """From challenge.tsv, whose names are FAMILY@INSTANCE and whose paths are in `repository`."""
    cases: list[Case] = []
    for row in _rows(folder / "challenge.tsv", "model", "data"):
        files = (_existing(repository / row[column]) for column in ("model", "data"))
        cases.append(ChallengeCase(*row["name"].split("@"), *_claim(row), *files, cache))
    return cases


def classic_cases(folder: Path) -> list[Case]:
    """From optima.tsv, whose names are paths in the same folder."""
    cases: list[Case] = []
    for row in _rows(folder / "optima.tsv"):
        path = _existing(folder / row["name"])
        if (family := classics.family_of(path)) not in classics.READERS:
            raise SystemExit(f"{path}: the families are {', '.join(classics.READERS)}")
        cases.append(ClassicCase(family, path.name, *_claim(row), path))
    return cases


def _rows(table: Path, *further_columns: str) -> list[dict[str, str]]:
    lines = _existing(table).read_text(encoding="utf-8-sig").splitlines()
    cells = ([cell.strip() for cell in row] for row in csv.reader(lines, delimiter="\t"))
    head, *rows = [row for row in cells if any(row)] or [[]]
    head = list(map(str.lower, head))
    for column in ("name", "best", "proven", *further_columns):
        if column not in head:
            raise SystemExit(f"{table} has no column {column}; columns are separated by tabs")
    return [dict(zip(head, row)) for row in rows]


def _claim(row: dict[str, str]) -> tuple[Decimal, bool]:
    best, proven = row.get("best", ""), row.get("proven", "").lower()
    if not re.fullmatch(r"-?\d+(\.\d+)?", best) or proven not in ("yes", "no"):
        raise SystemExit(f"{row['name']}: best must be a plain number, and proven yes or no")
    return Decimal(best), proven == "yes"


def _existing(path: Path) -> Path:
    if not path.is_file():
        raise SystemExit(f"there is no file {path}")
    return path.resolve()
