"""The text of .wcsp and .cfn files."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction

import numpy as np

from ocsp.formats.conversion.mapping import Map
from ocsp.formats.conversion.tabular import Tabular, finite
from ocsp.model.problem import Problem
from ocsp.model.tables import SparseTable, Table
from ocsp.model.valuations import INFINITY, Scale

_UNSAFE = re.compile(r"""[\s\x00-\x1f\x7f-\x9f"\\:,/#{}\[\]]""")
_RESERVED = {"inf", "problem", "mustbe"}


def wcsp(problem: Problem, scale: Scale, style: str) -> tuple[Iterator[str], Map]:
    """Costs cannot be negative there, so a table that has such is shifted up."""
    network = Tabular(problem, scale, style)
    shifts = [min(0, *finite(function.table)) for function in network.functions]
    bound = max(network.bound - sum(shifts), 0)

    def lines() -> Iterator[str]:
        sizes, count = network.sizes, len(network.functions) + len(network.knapsacks)
        yield _line(
            _safe(problem.name or "problem"), len(sizes), max(sizes, default=0), count, bound
        )
        yield _line(*sizes)
        for (_, scope, table), shift in zip(network.functions, shifts):
            costs = [bound if w is INFINITY else min(w - shift, bound) for w in table.levels]
            default, rows = _listing(table, costs)
            yield _line(len(scope), *scope, default, len(rows))
            yield "".join(_line(*row) for row in rows)
        for knapsack in network.knapsacks:
            triples = [(*pair, weight) for pair, weight in knapsack.weights.items()]
            head = (len(knapsack.scope), *knapsack.scope, -1, "knapsackv", knapsack.capacity)
            yield _line(*head, len(triples), *(n for triple in triples for n in triple))

    return lines(), Map(network.spellings, network.sizes, sum(shifts), scale.unit)


def cfn(problem: Problem, scale: Scale, style: str) -> tuple[Iterator[str], Map]:
    """Valid JSON. Decimal costs and their direction are kept; others become integer weights."""
    network = Tabular(problem, scale, style)
    unit = scale.unit or Fraction(0)
    is_decimal = abs(unit.numerator) == 1 and str(unit.denominator).rstrip("0") == "1"
    sign, digits = (unit.numerator, len(str(unit.denominator)) - 1) if is_decimal else (1, 0)

    def cost(weight: int) -> str:
        return '"inf"' if weight is INFINITY else f"{Decimal(f'{sign * weight}e-{digits}'):f}"

    def variables() -> Iterator[str]:
        name = _namer()
        for variable, size in zip(problem.variables, network.sizes):
            labels, label = variable.domain if size == len(variable.domain) else range(1), _namer()
            values = (
                len(labels)
                if labels == range(len(labels))
                else _array(f'"{label(n)}"' for n in labels)
            )
            yield f'"{name(variable.name)}": {values}'
        yield from (f'"{name("aux")}": 2' for _ in network.sizes[len(problem.variables) :])

    def functions() -> Iterator[str]:
        name = _namer()
        for its_name, scope, table in network.functions:
            costs = list(map(cost, table.levels))
            default, rows = _listing(table, costs)
            fields = f'"defaultcost": {default}, "costs": {_array(n for row in rows for n in row)}'
            if not scope:
                fields = f'"costs": [{default}]'
            yield f'"{name(its_name)}": {{"scope": {_array(scope)}, {fields}}}'
        for knapsack in network.knapsacks:
            triples = _array(_array((*pair, weight)) for pair, weight in knapsack.weights.items())
            params = f'{{"capacity": {knapsack.capacity}, "weightedvalues": {triples}}}'
            fields = f'"type": "knapsackv", "params": {params}'
            yield f'"{name(knapsack.name)}": {{"scope": {_array(knapsack.scope)}, {fields}}}'

    def lines() -> Iterator[str]:
        bound = f"{'<' if sign > 0 else '>'}{cost(network.bound)}"
        yield f'{{\n"problem": {{"name": "{_safe(problem.name)}", "mustbe": "{bound}"}}'
        for section, entries in (("variables", variables()), ("functions", functions())):
            yield f',\n"{section}": {{'
            yield from (f"{',' * bool(number)}\n  {entry}" for number, entry in enumerate(entries))
            yield "\n}"
        yield "\n}\n"

    return lines(), Map(
        network.spellings, network.sizes, 0, Fraction(1) if is_decimal else scale.unit
    )


def _listing(table: Table, costs: Sequence[object]) -> tuple[object, list[list[object]]]:
    """A default cost, and for each other tuple its values and cost."""
    if isinstance(table, SparseTable):
        default, rows, codes = 0, table.rows, table.codes
    else:
        default = int(np.bincount(table.codes.ravel()).argmax())
        rows, codes = np.argwhere(table.codes != default), table.codes[table.codes != default]
    return costs[default], [[*row, costs[code]] for row, code in zip(rows.tolist(), codes.tolist())]


def _line(*words: object) -> str:
    return " ".join(map(str, words)) + "\n"


def _array(items: Iterable[object]) -> str:
    return f"[{', '.join(map(str, items))}]"


def _safe(name: object) -> str:
    """A name that reads back as one word, and as no number, comment or part of the format."""
    word = _UNSAFE.sub("_", str(name)).encode(errors="replace").decode()
    return word if word[:1].isalpha() and word not in _RESERVED else f"_{word}"


def _namer() -> Callable[[object], str]:
    """Makes names safe, and distinct by a number where they would not be."""
    uses: dict[str, int] = {}

    def name(given: object) -> str:
        word = stem = _safe(given)
        while word in uses:
            uses[stem] += 1
            word = f"{stem}_{uses[stem]}"
        uses[word] = 1
        return word

    return name
