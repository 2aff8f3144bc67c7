"""Linear .opb and .wbo files for the peers, by a reader that shares nothing with ocsp's.

It takes the competitions' strict form only, and fails on anything else.
"""

import bz2
import gzip
import lzma
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

_OPENERS = {".gz": gzip.open, ".xz": lzma.open, ".bz2": bz2.open}


class Row(NamedTuple):
    columns: list[int]
    factors: list[int]
    low: float
    high: float
    weight: int | None = None

    def total(self, values: Sequence[int]) -> int:
        return sum(factor * values[column] for column, factor in zip(self.columns, self.factors))


def is_pseudo_boolean(path: str | Path) -> bool:
    suffixes = [suffix for suffix in Path(path).suffixes if suffix not in _OPENERS]
    return suffixes[-1:] in ([".opb"], [".wbo"])


class Instance:
    def __init__(self, path: str | Path) -> None:
        with _OPENERS.get(Path(path).suffix, open)(path, "rt") as file:
            self.count = int(file.readline().split()[2])
            text = re.sub(r"(?m)^\*.*", "", file.read()).replace("*", " ")
        self.objective = Row([], [], -math.inf, math.inf)
        self.rows: list[Row] = []
        for first, *words in filter(None, map(str.split, text.split(";"))):
            if first == "min:":
                self.objective = Row(*_terms(words), -math.inf, math.inf)
            elif first == "soft:":
                self.objective = Row([], [], -math.inf, int(words[0]) - 1 if words else math.inf)
            else:
                weight = int(first[1:-1]) if first[0] == "[" else None
                *terms, sign, side = [first, *words] if weight is None else words
                high = {">=": math.inf, "=": int(side)}[sign]
                self.rows.append(Row(*_terms(terms), int(side), high, weight))

    def cost(self, values: Sequence[int]) -> int | None:
        """None if the values are no solution."""
        weights = [row.weight for row in self.rows if not row.low <= row.total(values) <= row.high]
        if None in weights:
            return None
        cost = self.objective.total(values) + sum(weights)
        return cost if cost <= self.objective.high else None

    def relaxed(self) -> tuple[int, Row, Iterator[tuple[Row, int | None]]]:
        """The number of columns, the objective, and each row with the column that pays for it."""
        weights = [row.weight for row in self.rows if row.weight is not None]
        width = self.count + len(weights)
        objective = self.objective._replace(
            columns=[*self.objective.columns, *range(self.count, width)],
            factors=self.objective.factors + weights,
        )
        payers = iter(range(self.count, width))
        rows = ((row, None if row.weight is None else next(payers)) for row in self.rows)
        return width, objective, rows


def _terms(words: list[str]) -> tuple[list[int], list[int]]:
    return [int(word.removeprefix("x")) - 1 for word in words[1::2]], list(map(int, words[::2]))


def for_cpsat(path: str) -> tuple[int, Any]:
    """The number of variables, which come first, and the model."""
    from ortools.sat.python import cp_model

    instance, model = Instance(path), cp_model.CpModel()
    width, objective, rows = instance.relaxed()
    variables = [model.new_bool_var("") for _ in range(width)]

    def total(row: Row) -> Any:
        return cp_model.LinearExpr.weighted_sum([variables[n] for n in row.columns], row.factors)

    for row, payer in rows:
        added = model.add_linear_constraint(total(row), row.low, min(row.high, cp_model.INT_MAX))
        if payer is not None:
            added.only_enforce_if(~variables[payer])
    if objective.high < math.inf:
        model.add(total(objective) <= objective.high)
    model.minimize(total(objective))
    return instance.count, model


def for_highs(path: str) -> tuple[int, Any]:
    """The same for HiGHS. The column that pays for a row makes up all that it can lack."""
    import numpy as np
    from zero_one import program_of

    instance = Instance(path)
    width, objective, rows = instance.relaxed()
    hard = [objective] if objective.high < math.inf else []
    for row, payer in rows:
        if payer is None:
            hard.append(row)
            continue
        columns = [*row.columns, payer]
        lack = row.low - sum(min(factor, 0) for factor in row.factors)
        hard.append(Row(columns, [*row.factors, max(lack, 0)], row.low, math.inf))
        if row.high < math.inf:
            surplus = sum(max(factor, 0) for factor in row.factors) - row.high
            hard.append(Row(columns, [*row.factors, -max(surplus, 0)], -math.inf, row.high))
    program = program_of(np.bincount(objective.columns, objective.factors, width))
    lengths = [len(row.columns) for row in hard]
    status = program.addRows(
        len(hard),
        np.array([row.low for row in hard], float),
        np.array([row.high for row in hard], float),
        sum(lengths),
        np.cumsum([0, *lengths])[:-1],
        np.array([column for row in hard for column in row.columns]),
        np.array([factor for row in hard for factor in row.factors], float),
    )
    if status.name == "kError":
        raise ValueError("HiGHS refuses the rows")
    return instance.count, program
