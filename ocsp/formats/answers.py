"""Reading an answer back: ocsp's JSON, MaxSAT Evaluation lines, or plain value indices."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ocsp.formats.conversion.mapping import read_map
from ocsp.formats.source import Path, Source, load
from ocsp.model.checker import check
from ocsp.model.errors import FormatError, InputError
from ocsp.model.problem import Problem
from ocsp.model.results import Solution
from ocsp.model.valuations import INFINITY, Cost

_TOLERANCE = 1e-6  # for each factor of a network, since solvers round them
_INTEGER = re.compile(r"-?[0-9]{1,10000}")


@dataclass(frozen=True)
class Verdict:
    """An answer as costed on the problem, and the cost that its file claims, if any."""

    solution: Solution
    claimed: Cost

    @property
    def claim_holds(self) -> bool:
        cost, claimed = self.solution.cost, self.claimed
        if isinstance(cost, float) and isinstance(claimed, int | Decimal | Fraction):
            return abs(float(claimed) - cost) <= _TOLERANCE * max(1, len(self.solution.violated))
        return claimed is None or bool(claimed == cost)

    @property
    def valid(self) -> bool:
        return self.solution.cost is not INFINITY and self.claim_holds


def check_file(problem: Problem, path: Path, map_path: Path | None = None) -> Verdict:
    """With a map, the answer is to the file that was written with it."""
    mapping = read_map(map_path) if map_path else None
    sizes = mapping.sizes if mapping else problem._sizes
    source = load(path)
    text = source.text().replace("\xa0", " ")
    assignment, claimed = (
        _from_json(source, text)
        if text.lstrip().startswith(("{", "["))
        else _from_lines(source, text, sizes)
    )
    if mapping:
        if len(assignment) != len(sizes) or not all(isinstance(n, int) for n in assignment):
            source.fail(None, f"the map is for {len(sizes)} value indices")
        assignment = mapping.original(assignment)
        is_number = mapping.unit is not None and isinstance(claimed, int | Decimal)
        claimed = (Fraction(claimed) + mapping.offset) * (mapping.unit or 0) if is_number else None
    try:
        return Verdict(check(problem, assignment), claimed)
    except InputError as error:
        raise FormatError(source.name, None, str(error)) from None


def _from_json(source: Source, text: str) -> tuple[Any, Cost]:
    try:
        answer = json.loads(text, parse_float=Decimal)
    except (ValueError, RecursionError) as error:
        cause = getattr(error, "msg", "it is too large or too deep")
        source.fail(getattr(error, "lineno", None), f"this is not valid JSON: {cause}")
    if isinstance(answer, list):
        return answer, None
    values, named = answer.get("values"), answer.get("assignment")
    if not isinstance(values, list) and not isinstance(named, Mapping):
        source.fail(None, 'there is no solution here: expected "values" or "assignment"')
    return values if isinstance(values, list) else named, answer.get("cost")


def _from_lines(source: Source, text: str, sizes: Sequence[int]) -> tuple[list[int], Cost]:
    words: list[str] = []
    claimed = None
    tagged = False
    for number, line in enumerate(text.split("\n"), 1):
        tag, *rest = line.split() or ["c"]
        if tag in ("c", "s"):
            continue
        fields = rest if tag in ("v", "o") else [tag, *rest]
        for field in fields:
            if not _INTEGER.fullmatch(field) and not (tag == "v" and set(field) <= {"0", "1"}):
                source.fail(number, f"expected an integer, found {field[:40]!r}")
        if tag == "o":
            claimed = int(Decimal(fields[-1])) if fields else claimed
        else:
            words += fields
            tagged |= tag == "v"
    count = len(sizes)
    if not tagged or max(sizes, default=0) > 2:
        return [int(Decimal(word)) for word in words], claimed
    bits = "".join(words)
    if len(bits) == count and set(bits) <= {"0", "1"}:
        return [int(bit) for bit in bits], claimed
    truth = {word.lstrip("-"): int(word[0] != "-") for word in words if word != "0"}
    if len(truth) != count or any(str(n + 1) not in truth for n in range(count)):
        source.fail(None, f"the v lines must give a bit or a literal for each of {count} variables")
    return [truth[str(n + 1)] for n in range(count)], claimed
