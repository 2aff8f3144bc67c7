"""Tables 1 to 3, measured row by row."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from threading import Event

from ocsp.experiments import instances, paper
from ocsp.formats.reading import read
from ocsp.model.errors import LimitReached, TooLarge
from ocsp.model.problem import Problem
from ocsp.solving.job import solve

ENGINES = ("classic", "cda", "bb", "cte")

_QUICK_LIMIT = 1.5  # seconds


@dataclass(frozen=True)
class Cell:
    """The mean seconds over a row's instances, or why there is none."""

    seconds: float | None
    failure: str | None = None


@dataclass(frozen=True)
class Row:
    name: str
    optimum: float | None
    """The mean over its instances, if each was proven by some engine."""
    cells: Mapping[str, Cell]
    paper: paper.Seconds


@dataclass(frozen=True)
class Table:
    title: str
    limit: float
    paper_limit: float
    cases: Sequence[tuple[str, Sequence[Problem], paper.Seconds]]

    def rows(self, stop: Event | None = None) -> Iterator[Row]:
        for name, problems, figures in self.cases:
            optima: dict[int, int] = {}
            cells = {engine: self._measure(problems, engine, optima, stop) for engine in ENGINES}
            optimum = fmean(optima.values()) if len(optima) == len(problems) else None
            yield Row(name, optimum, cells, figures)

    def _measure(
        self, problems: Sequence[Problem], engine: str, optima: dict[int, int], stop: Event | None
    ) -> Cell:
        """As in the paper, a class fails with the first instance that does."""
        seconds = []
        for number, problem in enumerate(problems):
            try:
                result = solve(problem, engine=engine, time_limit=self.limit, jobs=1, stop=stop)
            except TooLarge:
                return Cell(None, "memory limit")
            if result.stopped == "interrupt":
                raise LimitReached(result.stopped)
            if result.stopped:
                return Cell(None, result.stopped)
            if optima.setdefault(number, result.cost) != result.cost:
                raise AssertionError(f"internal error: {engine} disagrees on an optimum")
            seconds.append(result.seconds)
        return Cell(fmean(seconds))


def tables(
    circuits: Mapping[str, Path], quick: bool, time_limit: float | None = None
) -> list[Table]:
    """With the paper's limits and ten instances a class; if `quick`, short limits and two."""
    puzzles = {
        "zebra": instances.zebra(),
        "send": instances.addition("SEND", "MORE", "MONEY"),
        "donald": instances.addition("DONALD", "GERALD", "ROBERT"),
    }
    seeds = range(2 if quick else 10)
    first = [(name, [puzzles[name]], figures) for name, figures in paper.TABLE_1.items()]
    second = [
        (str(shape), [instances.max_csp(*shape, seed) for seed in seeds], figures)
        for shape, figures in paper.TABLE_2.items()
    ]
    third = [
        (name, [read(circuits[name])], figures)
        for name, figures in paper.TABLE_3.items()
        if name in circuits
    ]

    def table(
        title: str, limit: float, cases: Sequence[tuple[str, Sequence[Problem], paper.Seconds]]
    ) -> Table:
        usual = _QUICK_LIMIT if quick else limit
        return Table(title, usual if time_limit is None else time_limit, limit, cases)

    return [
        table("Table 1: puzzles", 60, first),
        table(f"Table 2: random Max-CSP (N, K, C, T), mean of {len(seeds)} instances", 60, second),
        table("Table 3: DIMACS ssa circuits", 600, third),
    ]
