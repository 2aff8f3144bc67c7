"""Results as JSON. Its keys are part of the public interface."""

import json
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ocsp.model.results import Result, Solution
from ocsp.model.valuations import INFINITY


def result_document(result: Result) -> dict[str, Any]:
    document = {
        "status": result.status,
        "cost": result.cost,
        "bound": result.bound,
        "probability": result.probability,
        "values": result.values,
        "assignment": result.assignment,
        "violated": result.violated,
        "stopped": result.stopped,
        "conflict": result.conflict,
        "conflict_minimal": result.conflict_minimal,
        "correction": result.correction,
        "engines": result.engines,
        "evidence": result.evidence,
    }
    if result.solutions is not None:
        document["solutions"] = list(map(solution_document, result.solutions))
        document["complete"] = result.complete
        document["proven"] = result.proven
    return document | {"seconds": round(result.seconds, 6), "stats": result.stats}


def solution_document(solution: Solution) -> dict[str, Any]:
    return {
        "cost": solution.cost,
        "values": solution.values,
        "violated": solution.violated,
        "probability": solution.probability,
    }


def to_json(value: Any) -> str:
    """One line of strict JSON, in which decimals keep all their digits and INFINITY is null."""
    try:
        return json.dumps(value, allow_nan=False)
    except (TypeError, ValueError):
        pass
    if isinstance(value, Mapping):
        pairs = (f"{json.dumps(str(key))}: {to_json(item)}" for key, item in value.items())
        return f"{{{', '.join(pairs)}}}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(to_json, value))}]"
    if isinstance(value, Decimal | int):
        return f"{Decimal(value):f}"
    if isinstance(value, Fraction):
        return repr(float(value))
    return "null" if value is INFINITY else json.dumps(str(value))
