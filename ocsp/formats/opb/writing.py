"""Files in the competitions' strict form, which all solvers read: linear, with >= and = only."""

from collections.abc import Iterable, Iterator
from itertools import chain

from ocsp.formats.conversion.mapping import ConversionMap
from ocsp.formats.conversion.zero_one import Row, ZeroOne, zero_one
from ocsp.model.problem import Problem
from ocsp.model.valuations import Scale


def write_opb(problem: Problem, scale: Scale, style: str) -> tuple[Iterator[str], ConversionMap]:
    """An objective has no constant, so that is left to the map. An upper bound is a constraint."""
    program = zero_one(problem, scale, style)
    if problem.upper_bound is not None:
        room = scale.weight(problem.upper_bound) - program.constant
        program.add(Row([(n, -weight) for n, weight in program.weights.items()], 1 - room))
    head = [_header(program, 0, sum(map(abs, program.weights.values()))) + "\n"]
    if program.weights:
        head.append(f"min: {_sum(program.weights.items())};\n")
    return chain(head, map(_line, program.rows)), _map(program, program.constant, scale)


def write_wbo(problem: Problem, scale: Scale, style: str) -> tuple[Iterator[str], ConversionMap]:
    """Each soft constraint is on one variable. A gain becomes the cost of going without it."""
    program = zero_one(problem, scale, style)
    weights = program.weights
    offset = program.constant + sum(min(weight, 0) for weight in weights.values())
    top = "" if problem.upper_bound is None else scale.weight(problem.upper_bound) - offset
    if not isinstance(top, str) and top <= 0:  # the format wants it positive
        program.add(Row([], 1))
        top = ""
    costs = list(map(abs, weights.values()))
    header = (
        f"{_header(program, len(costs), sum(costs))} #soft= {len(costs)} "
        f"mincost= {min(costs, default=0)} maxcost= {max(costs, default=0)} sumcost= {sum(costs)}"
    )
    soft = (
        f"[{abs(weight)}] {_line(Row([(n, -1)], 0) if weight > 0 else Row([(n, 1)], 1))}"
        for n, weight in weights.items()
    )
    lines = chain([f"{header}\nsoft: {top} ;\n"], soft, map(_line, program.rows))
    return lines, _map(program, offset, scale)


def _header(program: ZeroOne, soft: int, total_cost: int) -> str:
    """`intsize` is the bits that the largest sum of magnitudes takes."""
    sums = (abs(row.side) + sum(abs(factor) for _, factor in row.terms) for row in program.rows)
    return (
        f"* #variable= {program.count} #constraint= {len(program.rows) + soft} "
        f"#equal= {sum(row.is_equation for row in program.rows)} "
        f"intsize= {max(2, total_cost, *sums).bit_length()}"
    )


def _sum(terms: Iterable[tuple[int, int]]) -> str:
    return "".join([f"{factor:+} x{index + 1} " for index, factor in terms])


def _line(row: Row) -> str:
    return f"{_sum(row.terms)}{'=' if row.is_equation else '>='} {row.side} ;\n"


def _map(program: ZeroOne, offset: int, scale: Scale) -> ConversionMap:
    return ConversionMap(program.spellings, [2] * program.count, offset, scale.unit)
