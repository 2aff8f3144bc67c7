"""The map that leads from a written file back to the problem it was made from."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ocsp.formats.source import Path, load
from ocsp.model.errors import FormatError, shown
from ocsp.model.problem import Problem

VERSION = 1

Spelling = list[tuple[int, int]]
"""Pairs (written variable, factor). The original's value is the sum of value times factor."""


@dataclass(frozen=True)
class ConversionMap:
    """The original cost is (written cost + `offset`) * `unit`, if costs are numbers that add."""

    spellings: Sequence[Spelling]
    sizes: Sequence[int]
    """The domain sizes of the written variables."""
    offset: int = 0
    unit: Fraction | None = None

    def document(self, problem: Problem) -> dict[str, Any]:
        variables = [
            {"name": variable.name, "labels": _labels(variable.domain), "sum": spelling}
            for variable, spelling in zip(problem.variables, self.spellings)
        ]
        unit = None if self.unit is None else str(self.unit)
        head = {"format": VERSION, "offset": self.offset, "unit": unit}
        return head | {"variables": variables, "written_sizes": self.sizes}

    def original(self, values: Sequence[int]) -> list[int]:
        return [sum(values[index] * factor for index, factor in each) for each in self.spellings]

    def original_cost(self, cost: int | Decimal) -> Fraction | None:
        return None if self.unit is None else (Fraction(cost) + self.offset) * self.unit


def _labels(domain: Sequence[Any]) -> Any:
    if isinstance(domain, range):
        return {"start": domain.start, "stop": domain.stop, "step": domain.step}
    return domain


def _fraction(given: object) -> Fraction:
    """Without an exponent, with which a few bytes could spell a vast number."""
    if isinstance(given, str) and "e" in given.lower():
        raise ValueError(given)
    return Fraction(str(given))


def read_map(path: Path) -> ConversionMap:
    source = load(path)
    try:
        document = json.loads(source.text())
        if document["format"] != VERSION:
            source.fail(None, f"format {shown(document['format'])} needs a later version of ocsp")
        sizes = [int(size) for size in document["written_sizes"]]
        spellings = [
            [(range(len(sizes))[index], int(factor)) for index, factor in variable["sum"]]
            for variable in document["variables"]
        ]
        unit = None if document["unit"] is None else _fraction(document["unit"])
        return ConversionMap(spellings, sizes, int(document["offset"]), unit)
    except FormatError:
        raise
    except (ArithmeticError, LookupError, RecursionError, TypeError, ValueError):
        source.fail(None, "this is not a map that ocsp convert wrote")
