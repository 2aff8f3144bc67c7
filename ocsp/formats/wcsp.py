"""The .wcsp format of toolbar and toulbar2."""

import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from typing import NoReturn, TypeVar

import numpy as np

from _ocsp_kernel import listed_cells
from ocsp.formats.conversion.mapping import ConversionMap
from ocsp.formats.conversion.names import safe_name
from ocsp.formats.conversion.tabular import Tabular, finite, listing
from ocsp.formats.keywords.parameters import Parameters
from ocsp.formats.keywords.table import objection, read_function
from ocsp.formats.source import Source, decode
from ocsp.formats.tokens import MARK, Tokens, integer_palette
from ocsp.model.constraints import CostTables, Single
from ocsp.model.errors import shown
from ocsp.model.expressions import numbered
from ocsp.model.problem import Problem
from ocsp.model.tables import DenseTable, Table, is_best_dense, listed_table
from ocsp.model.valuations import INFINITY, Scale

T = TypeVar("T")

SIGNATURE = rb"\s*\S+\s+\d+\s+-?\d+\s+\d+\s+\d+(?!\S)"

_NAME = re.compile(rb"\s*(\S*)")
_KEYWORD_FOLLOWS = -1
# toulbar2 ends a number where its digits end, and files in use rely on that: 29-1 is 29 and -1.
_GLUED = re.compile(rb"\d(?:(?=[-+]\d)|(?<=-1)(?=[A-Za-z<>=]))")


def read_wcsp(source: Source) -> Problem:
    """Variables are named x0, x1, ... and cost functions f0, f1, ..., in the file's order."""
    name = _NAME.match(source.data)
    assert name, "the pattern matches any text"
    tokens = _tokens(source, source.data[: name.start(1)] + source.data[name.end() :])
    problem = _Reader(tokens, decode(name[1])).read()
    if tokens.remaining:
        found, count = tokens.shown(tokens.position), len(problem.constraints)
        tokens.fail(tokens.position, f"found {found} after the {count} functions of the header")
    return problem


def _tokens(source: Source, data: bytes) -> Tokens:
    tokens = Tokens(source, data)
    if any(_GLUED.search(word.encode()) for word in tokens.words()):
        return Tokens(source, _GLUED.sub(rb"\g<0> ", data))
    return tokens


class _Reader:
    """Of one problem, from after its name. It lies within `depth` others."""

    def __init__(self, tokens: Tokens, name: str, depth: int = 0) -> None:
        self.source, self.tokens, self.depth = tokens.source, tokens, depth
        self.problem = Problem(name)
        self.has_warned = False
        self.functions = CostTables(self.problem.variables)
        self.keywords: list[Callable[[], Single]] = []
        self.numbers = self.tokens.array.data  # quicker to index than the array
        self.shared: list[tuple[int, Table]] = []  # each with its default cost
        # Files repeat a few tables many times. Making each once also lets encoders reuse work.
        self.tables: dict[Hashable, Table] = {}

    def read(self) -> Problem:
        tokens = self.tokens
        count = tokens.integer("the number of variables", least=0)
        if cause := self.source.excess("variables", count, "the variable count"):
            tokens.fail(tokens.position - 1, cause)
        tokens.integer("the largest domain size")
        functions = tokens.integer("the number of cost functions", least=0)
        self.problem.upper_bound = tokens.integer("the upper bound", least=0, is_amount=True)
        self._domains(count)
        for number in range(functions):
            self.source.run.check()
            if tokens.position == len(self.numbers):
                tokens.need(1, f"{functions} cost functions, found {number}")
            self._function(f"f{number}")
        for build in self.keywords:
            self.problem.store.add(build())
        self.problem.store.add(self.functions)
        return self.problem

    def _domains(self, count: int) -> None:
        tokens = self.tokens
        start = tokens.position
        # A negative size marks an interval variable, which has the same values.
        sizes = np.abs(tokens.take(count, f"{count} domain sizes"))
        for index in np.flatnonzero((sizes == 0) | (sizes > self.source.limits.domain))[:1]:
            place = start + int(index)
            size = abs(tokens.exact(place, f"the domain size of x{index}"))
            cause = self.source.excess("domain", size, f"the domain size of x{index}")
            tokens.fail(place, cause or f"the domain of x{index} is empty")
        self.sizes: list[int] = sizes.tolist()
        self.problem.store.reserve(self.sizes, partial(numbered, self.sizes))

    def _function(self, name: str) -> None:
        """The hot path of large files: it leaves the cursor's checks to the rare bad case."""
        tokens, sizes = self.tokens, self.sizes
        start = tokens.position + 1
        arity = self.numbers[start - 1]
        end = start + abs(arity) + 2
        if end > len(self.numbers):
            tokens.need(1 + abs(tokens.integer("an arity")) + 2, "the rest of a function")
        tokens.position = end
        *scope, default, count = self.numbers[start:end].tolist()
        if scope and (min(scope) < 0 or max(scope) >= len(sizes) or len(set(scope)) < len(scope)):
            self._refuse_scope(start, scope)
        if default == _KEYWORD_FOLLOWS and count <= MARK:
            self._keyword(name, scope, shared=arity < 0)
            return
        if default < 0 or count <= MARK:
            default, count = self._odd_head(end - 2)
        shape = tuple(map(sizes.__getitem__, scope))
        if count < 0:
            table = self._reuse(-count, shape, default)
        else:
            tokens.position = last = end + count * (len(scope) + 1)
            key = (shape, default, count, self.numbers[end:last].tobytes())
            if key in self.tables:
                table = self.tables[key]
            else:
                tokens.position = end
                table = self._table(shape, default, count, key)
        if arity < 0:
            self.shared.append((default, table))
        self.functions.append(name, scope, table)

    def _keyword(self, name: str, scope: list[int], shared: bool) -> None:
        tokens, place = self.tokens, self.tokens.position - 1
        if cause := objection(keyword := tokens.text(place), "wcsp"):
            tokens.fail(place, cause)
        if shared:
            tokens.fail(place, "a function with a keyword cannot be shared")
        self.keywords.append(read_function(name, keyword, _Parameters(self, scope)))

    def _refuse_scope(self, start: int, indices: list[int]) -> None:
        seen = set()
        for place in range(start, start + len(indices)):
            index = self.tokens.exact(place, "a variable index")
            if not 0 <= index < len(self.sizes):
                last = len(self.sizes) - 1
                self.tokens.fail(place, f"there is no variable {index}: they are 0 to {last}")
            if index in seen:
                self.tokens.fail(place, f"variable {index} occurs twice in one scope")
            seen.add(index)

    def _odd_head(self, place: int) -> tuple[int, int]:
        """The default cost and tuple count of a function, where they are not plain numbers."""
        tokens = self.tokens
        default = tokens.exact(place, "a default cost", is_amount=True)
        if default < 0:
            tokens.fail(place, f"a default cost must not be negative, but is {shown(default)}")
        return default, tokens.exact(place + 1, "a number of tuples")

    def _reuse(self, number: int, shape: tuple[int, ...], default: int) -> Table:
        place = self.tokens.position - 1
        if number > len(self.shared):
            self.tokens.fail(place, f"shared table {number} has not been defined")
        its_default, table = self.shared[number - 1]
        if table.shape != shape:
            self.tokens.fail(
                place, f"shared table {number} is for domain sizes {table.shape}, not {shape}"
            )
        limit = self.problem.upper_bound
        # Files in use carry a dummy default, which toulbar2 ignores up to arity 3 and applies
        # above. There the file's intent is unknown.
        if len(shape) > 3 and min(default, limit) != min(its_default, limit):
            costs = f"{shown(its_default)}, not {shown(default)}"
            self.tokens.fail(place, f"shared table {number} has the default cost {costs}")
        return table

    def _table(self, shape: tuple[int, ...], default: int, count: int, key: Hashable) -> Table:
        tokens, width = self.tokens, len(shape) + 1
        start = tokens.position
        if cause := self.source.excess("table", count, "the number of tuples"):
            tokens.fail(start - 1, cause)
        if not shape and count > 1:
            tokens.fail(start - 1, f"a constant has at most one tuple, not {count}")
        listed = tokens.take(count * width, f"the {count} tuples of a table")
        limit = self.problem.upper_bound
        is_plain = max(default, limit) < 2**63 and is_best_dense(shape, count)
        if is_plain and (filled := listed_cells(listed, shape, default, limit)):
            levels = [cost if cost < limit else INFINITY for cost in filled[0]]
            self.tables[key] = DenseTable(tuple(levels), filled[1].reshape(shape))
            return self.tables[key]

        cells = listed.reshape(count, width)
        rows = cells[:, :-1]
        # Seen as unsigned, negative numbers and words are too large as well.
        outside = rows.view(np.uint64) >= np.array(shape, dtype=np.uint64)
        if outside.any():
            row, column = np.argwhere(outside)[0].tolist()
            place = start + row * width + column
            value = tokens.exact(place, "a value index")
            tokens.fail(place, f"value {value} is outside its domain, 0 to {shape[column] - 1}")
        places = np.arange(start + width - 1, tokens.position, width)
        costs, codes = integer_palette(tokens, places, "a tuple's cost")
        levels = [cost if cost < limit else INFINITY for cost in (default, *costs)]
        table = listed_table(shape, rows, codes + 1, levels)
        if not count or listed.min() >= 0:  # otherwise the key does not tell large costs apart
            self.tables[key] = table
        return table


class _Parameters(Parameters):
    def __init__(self, reader: _Reader, scope: Sequence[int]) -> None:
        super().__init__(reader.source, reader.problem, scope, reader.depth > 0)
        self._reader, self._tokens = reader, reader.tokens

    def fail(self, cause: str) -> NoReturn:
        self._tokens.fail(self._tokens.position - 1, cause)

    def warn(self, cause: str) -> None:
        if not self._reader.has_warned:
            self._reader.has_warned = True
            self.source.warn(self._tokens.line(self._tokens.position - 1), cause)

    def word(self, tag: str | None = None) -> str:
        return self._tokens.word(f"the {tag}")

    def integer(self, tag: str | None = None) -> int:
        return self._tokens.integer("an integer parameter", is_amount=True)

    def cost(self, tag: str | None = None) -> int | None:
        cost = self._tokens.integer("a cost", least=0, is_amount=True)
        return cost if cost < self.problem.upper_bound or not cost else None

    def items(self, tag: str | None, read: Callable[[], T], count: int | None = None) -> list[T]:
        count = self.list_sizes(1)[0] if count is None else count
        return [read() for _ in range(count or 0)]

    def has_more(self) -> bool:
        return self._tokens.continues_line()

    def limit(self, tag: str) -> int:
        return self.integer()

    def rules(self, read: Callable[[bool, bool], None], is_weighted: bool) -> None:
        def rule() -> None:
            kind = int(self.choice("kind of a rule", "0", "1", "2", "3"))
            read(kind in (1, 3), kind in (2, 3))

        self.items(None, rule)

    def nested(self, tag: str | None = None) -> Problem:
        name = self.word("name of a problem")
        depth = self._reader.depth + 1
        if cause := self.source.excess("nesting", depth, "the depth of problems"):
            self.fail(cause)
        return _Reader(self._tokens, name, depth).read()

    def list_sizes(self, count: int) -> list[int | None]:
        return [self._tokens.integer("the length of a list", least=0) for _ in range(count)]


def write_wcsp(problem: Problem, scale: Scale, style: str) -> tuple[Iterator[str], ConversionMap]:
    """Costs cannot be negative there, so a table that has such is shifted up."""
    network = Tabular(problem, scale, style)
    shifts = [min(0, *finite(function.table)) for function in network.functions]
    bound = max(network.bound - sum(shifts), 0)

    def lines() -> Iterator[str]:
        sizes, count = network.sizes, len(network.functions) + len(network.knapsacks)
        yield _line(
            safe_name(problem.name or "problem"), len(sizes), max(sizes, default=0), count, bound
        )
        yield _line(*sizes)
        for (_, scope, table), shift in zip(network.functions, shifts):
            costs = [bound if w is INFINITY else min(w - shift, bound) for w in table.levels]
            default, rows = listing(table, costs)
            yield _line(len(scope), *scope, default, len(rows))
            yield "".join(_line(*row) for row in rows)
        for knapsack in network.knapsacks:
            triples = [(*pair, weight) for pair, weight in knapsack.weights.items()]
            head = (len(knapsack.scope), *knapsack.scope, -1, "knapsackv", knapsack.capacity)
            yield _line(*head, len(triples), *(n for triple in triples for n in triple))

    return lines(), ConversionMap(network.spellings, network.sizes, sum(shifts), scale.unit)


def _line(*words: object) -> str:
    return " ".join(map(str, words)) + "\n"
