"""Bayesian and Markov networks in the UAI format, its logarithmic form, and their evidence.

A factor p becomes the cost -ln p, so that the most probable explanation is the cheapest.
"""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from decimal import Context, Decimal
from functools import partial
from typing import NoReturn

import numpy as np

from _ocsp_kernel import Lexicon, Palette
from ocsp.formats.agrum import listed_scopes
from ocsp.formats.source import Source, decode
from ocsp.formats.tokens import Text, Tokens
from ocsp.model.constraints import Constraint, CostTables
from ocsp.model.errors import shown
from ocsp.model.expressions import numbered
from ocsp.model.problem import Problem
from ocsp.model.tables import MAX_DENSE_ARITY, DenseTable
from ocsp.model.valuations import INFINITY, Energy

_COMMENT = re.compile(rb"(?:#|%|//|^[ \t]*c(?!\S))[^\n]*+", re.MULTILINE)

SIGNATURE = rb"(?>\s*+(?:#|%|//|c(?!\S))[^\n]*+)*+\s*+(?i:MARKOV|BAYES)[\s#%/]"
# Only the suffix marks logarithms, but no factor is negative.
LG_SIGNATURE = SIGNATURE + rb"(?>[^-#%/c]++|[#%/c][^\n]*+|(?<!\s)-)*+-"

ROW_TOLERANCE = 0.005  # files round their probabilities, often to three digits
_NORMAL = 1e-300  # smaller and larger factors are read as decimals, as floats would lose them
_LARGEST = 1e200  # of costs, so that no sum of them overflows
_BATCH = 500


def read_uai(source: Source) -> Problem:
    """Variables are named x0, x1, ... and factors f0, f1, ..., in the file's order."""
    return _Reader(source, logarithmic=False).read()


def read_lg(source: Source) -> Problem:
    """The same layout, with the natural logarithms of the factors."""
    return _Reader(source, logarithmic=True).read()


def uncommented(data: bytes) -> bytes:
    """The format has no comments, but the programs that write it add them in several styles."""
    return _COMMENT.sub(b"", data) if any(mark in data for mark in b"#%/c") else data


class _Reader:
    def __init__(self, source: Source, logarithmic: bool) -> None:
        self.source, self.logarithmic = source, logarithmic
        data = uncommented(source.data)
        self.text = Text(source, data)
        lexicon = Lexicon()
        self.tokens = np.concatenate([lexicon.scan(each) for each in (b"", *self.text.chunks())])
        self.words = lexicon.words()
        """The distinct ones. A token is an index into these."""
        self.position = 1
        self.tables: dict[tuple[tuple[int, ...], bytes], DenseTable] = {}
        costs, codes = np.unique(self._costs(), return_inverse=True)
        self.costs: list[float] = costs.tolist()
        """Ascending. After them all comes NaN, if some word is no factor."""
        if (place := int(np.searchsorted(costs, math.inf))) < len(costs) and costs[place] > 0:
            self.costs[place] = INFINITY
        self.codes = codes.astype(np.int32)[self.tokens]
        self.palette = Palette(len(costs))
        self.checks_rows = bool(self.words) and self.words[0].upper() == b"BAYES"

    def read(self) -> Problem:
        if [word.upper() for word in self.words[:1]] not in ([b"MARKOV"], [b"BAYES"]):
            self.text.fail(0, "expected MARKOV or BAYES")
        problem = Problem(self.source.path.stem, valuation=Energy())
        count = self._integer("the variable count", "variables")
        sizes = [self._integer("a domain size", "domain") for _ in range(count)]
        if 0 in sizes:
            self.text.fail(2 + sizes.index(0), f"the domain of x{sizes.index(0)} is empty")
        problem.store.reserve(sizes, partial(numbered, sizes))
        scopes = [self._scope(count) for _ in range(self._integer("the number of factors"))]
        factors = CostTables(problem.variables)
        for number, scope in enumerate(listed_scopes(self.source, scopes)):
            factors.append(
                f"f{number}", scope, self._table(number, tuple([sizes[i] for i in scope]))
            )
        if self.position < len(self.tokens):
            self.text.fail(self.position, f"there is more after the {len(scopes)} tables")
        problem.store.add(factors)
        return problem

    def _skip(self, count: int, what: str) -> None:
        self.position += count
        if self.position > len(self.tokens):
            self.text.fail(len(self.tokens) - 1, f"the file ends too early: expected {what}")

    def _word(self, position: int) -> bytes:
        return self.words[self.tokens.item(position)]

    def _integer(self, what: str, limit: str | None = None) -> int:
        self.source.run.check()
        self._skip(1, what)
        word = self._word(self.position - 1)
        if not word.isdigit() or len(word) > 30:
            self.text.fail(self.position - 1, f"expected {what}, found {shown(decode(word))}")
        if limit and (cause := self.source.excess(limit, int(word), what)):
            self.text.fail(self.position - 1, cause)
        return int(word)

    def _scope(self, count: int) -> list[int]:
        scope = [self._integer("a variable index") for _ in range(self._integer("a scope's size"))]
        if max(scope, default=-1) >= count:
            self.text.fail(self.position - 1, f"there is no variable {max(scope)}")
        if len(set(scope)) < len(scope):
            self.text.fail(self.position - 1, "a variable occurs twice in one scope")
        if len(scope) > MAX_DENSE_ARITY:
            self.text.fail(self.position - 1, f"a scope has at most {MAX_DENSE_ARITY} variables")
        return scope

    def _table(self, number: int, shape: tuple[int, ...]) -> DenseTable:
        count = self._integer("the size of a table", "table")
        if count != math.prod(shape):
            self.text.fail(
                self.position - 1, f"a table on domain sizes {shape} cannot have {count} entries"
            )
        self._skip(count, f"the {count} entries of a table")
        entries = self.codes[self.position - count : self.position]
        key = (shape, entries.tobytes())
        if key not in self.tables:
            distinct, codes = self.palette.of(entries)
            if math.isnan(self.costs[worst := max(distinct)]):
                self._refuse(self.position - count + entries.tolist().index(worst))
            levels = tuple(map(self.costs.__getitem__, distinct))
            self.tables[key] = table = DenseTable(levels, codes.reshape(shape))
            if self.checks_rows and shape:
                self._check_rows(number, table)
        return self.tables[key]

    def _refuse(self, position: int) -> NoReturn:
        expected = "a logarithm" if self.logarithmic else "a number from 0 upward"
        self.text.fail(
            position, f"expected {expected}, found {shown(decode(self._word(position)))}"
        )

    def _check_rows(self, number: int, table: DenseTable) -> None:
        """Warn, once in a file, of a table that is no distribution of its last variable."""
        factors = np.array([math.exp(min(-cost, 600)) for cost in table.levels])[table.codes]
        if (wrong := _first_not_one(factors.sum(axis=-1).ravel().tolist())) is None:
            return
        self.checks_rows = False
        cause = f"the rows of a BAYES table should sum to 1, but one of f{number} sums to {wrong:g}"
        if _first_not_one(factors.reshape(table.shape[-1], -1).sum(axis=0).tolist()) is None:
            cause += "; it seems to list the child slowest, where the format has it fastest"
        line = self.text.line(self.position - factors.size)
        self.source.warn(line, f"{cause}; the numbers are used as they stand")

    def _costs(self) -> list[float]:
        """Of all the words, a batch at a time. Most batches need less care than `factor_cost`."""
        costs: list[float] = []
        for start in range(0, len(self.words), _BATCH):
            self.source.run.check()
            words = self.words[start : start + _BATCH]
            costs += self._plain_costs(words) or (factor_cost(w, self.logarithmic) for w in words)
        return costs

    def _plain_costs(self, words: list[bytes]) -> list[float] | None:
        with suppress(ValueError):
            numbers = list(map(float, words))
            if sum(map(abs, numbers)) < _LARGEST and b"_" not in b"".join(words):
                if self.logarithmic:
                    return [0.0 - number for number in numbers]
                if min(numbers) > _NORMAL:
                    return [0.0 - log for log in map(math.log, numbers)]
        return None


def factor_cost(word: bytes, logarithmic: bool = False) -> float:
    """NaN for a word that is no factor."""
    try:
        number = math.nan if b"_" in word else float(word)
        if logarithmic:
            cost = -number
        elif _NORMAL < number < math.inf:
            cost = -math.log(number)
        elif not word.strip(b"0.") and number == 0:
            cost = math.inf
        else:
            cost = -float(Decimal(word.decode()).ln(Context())) if number >= 0 else math.nan
    except (ValueError, ArithmeticError):
        return math.nan
    return cost + 0.0 if abs(cost) < _LARGEST or cost == math.inf else math.nan  # never -0.0


def _first_not_one(sums: Iterable[float]) -> float | None:
    return next((each for each in sums if abs(each - 1) > ROW_TOLERANCE), None)


def add_evidence(problem: Problem, source: Source) -> None:
    """Fix the observed variables, by hard constraints named after them."""
    tokens = Tokens(source, uncommented(source.data))
    numbers = [
        tokens.integer("a count, a variable or a value", least=0) for _ in range(len(tokens))
    ]
    start = _single_sample(tokens, numbers)
    seen: set[tuple[int, int]] = set()
    for place in range(start, len(numbers), 2):
        index, value = numbers[place : place + 2]
        if index >= len(problem.variables):
            tokens.fail(place, f"the model has no variable {index}")
        variable = problem.variables[index]
        if value >= len(variable.domain):
            tokens.fail(place + 1, f"x{index} has no value {value}")
        if (index, value) not in seen:
            seen.add((index, value))
            problem.store.add(Constraint(f"evidence x{index}={value}", variable == value, INFINITY))
    problem.evidence = source.name


def _single_sample(tokens: Tokens, numbers: list[int]) -> int:
    """Where the pairs start: after their count, and in the 2010 form a count of samples first."""
    if not numbers or len(numbers) == 1 + 2 * numbers[0]:
        return 1
    samples, place = 0, 1
    while place < len(numbers):
        samples, place = samples + 1, place + 1 + 2 * numbers[place]
    if (samples, place) != (numbers[0], len(numbers)):
        tokens.fail(0, "expected a count and that many pairs of a variable and its value")
    if samples > 1:
        tokens.fail(0, f"there are {samples} samples of evidence; give a file with one")
    return 2
