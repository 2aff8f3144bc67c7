"""The .cfn format of toulbar2: named variables and values, and decimal costs."""

import math
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, suppress
from decimal import MAX_PREC, Context, Decimal
from fractions import Fraction
from itertools import repeat
from typing import NoReturn, TypeVar

import numpy as np

from ocsp.formats.conversion.labels import Labels, field_text, split_off, unlike_names
from ocsp.formats.conversion.mapping import ConversionMap
from ocsp.formats.conversion.names import namer, safe_name
from ocsp.formats.conversion.tabular import Tabular, listing
from ocsp.formats.keywords.parameters import Parameters
from ocsp.formats.keywords.table import objection, read_function
from ocsp.formats.source import Source
from ocsp.formats.words import CLOSE, OPEN, Words, quotes_matter
from ocsp.model.constraints import CostTables, Single
from ocsp.model.errors import FormatError, InputError, shown, unknown_name
from ocsp.model.expressions import Variable
from ocsp.model.problem import Problem
from ocsp.model.store import fresh_name
from ocsp.model.tables import MAX_DENSE_ARITY, DenseTable, Table, listed_table, palette, tidy
from ocsp.model.valuations import INFINITY, Cost, Scale, Weighted

T = TypeVar("T")

SIGNATURE = rb"(?>\s*+(?:#|//)[^\n]*+)*+\s*+[{\[]"

_MOST_PRIMES = 20  # further namesakes of a function are numbered
_TRUTHS = {"false": False, "true": True}
_INTEGER = re.compile(r"[-+]?[0-9]{1,4000}")
_PLAIN_COSTS = r"(?>-?[0-9]{1,99}+(?:\.[0-9]{0,%d}+)? )++"  # which need none of the care of `cost`
_DECIMAL = re.compile(r"([-+]?)(?=\.?[0-9])([0-9]{0,4000})(?:\.([0-9]{0,300}))?")


def read_cfn(source: Source) -> Problem:
    """Some files can only be read as toulbar2 reads all: with quotes that mean nothing."""
    source, labels = split_off(source)
    try:
        return _read(Words(source), labels)
    except FormatError as error:
        fault = error
    if quotes_matter(source):
        with suppress(FormatError):
            problem = _read(Words(source, ignores_quotes=True), labels)
            remedy = "the file is read as toulbar2 does, with quoted text split into words"
            source.warn(fault.line or 1, f"{fault.cause}; {remedy}")
            return problem
    raise fault


def _read(words: Words, labels: Labels) -> Problem:
    words.expect(OPEN, "an opening bracket")
    problem = _Reader(words, labels).read()
    rest = words.words[words.position :]
    if not rest:  # as in files in use; the functions are closed, so nothing is missing
        words.source.warn(words.line(words.position - 1), "the last closing bracket is missing")
    elif rest != [CLOSE]:
        words.fail("there is more after the functions", words.position + (rest[0] == CLOSE))
    return problem


class _Reader:
    """Of one problem, within its brackets."""

    def __init__(self, words: Words, labels: Labels, is_inner: bool = False) -> None:
        self.source, self.words, self.labels = words.source, words, labels
        self.problem = Problem()
        self.written: list[Variable] = []
        """The problem's variables, but over the names that their values have in the file."""
        self.is_inner = is_inner
        self.keywords: list[Callable[[], Single]] = []
        self.digits = 0
        self.has_cut_digits = self.has_warned = self.has_integer_names = False
        self.names: set[str] = set()
        self.stated: dict[str, list[str]] = {}  # for a name in the file, the names it was given
        self.tables: list[tuple[str, list[int], Table | int]] = []  # an int: where it is named

    def read(self) -> Problem:
        words = self.words
        words.tag("problem")
        self._header()
        words.tag("variables")
        words.items(self._variable)
        words.tag("functions")
        words.items(self._function)
        for build in self.keywords:
            self.problem.store.add(build())
        self.problem.store.add(self._shared_tables())
        return self.problem

    def _header(self) -> None:
        words = self.words
        with words.bracket():
            words.tag("name")
            name = []
            while not words.peek().startswith(("<", ">", "mustbe")) and words.peek() != CLOSE:
                name.append(words.word("the problem's name"))
            words.tag("mustbe")
            bound = words.word("a bound")
            number = _DECIMAL.fullmatch(bound[1:])
            if bound[:1] not in ("<", ">") or not number:
                words.fail(f"expected a bound such as <100.0 or >-5, found {shown(bound)}")
        self.digits = len(number[3] or "")
        valuation = Weighted(maximize=bound[0] == ">")
        self.problem = Problem(
            " ".join(name), valuation=valuation, upper_bound=self.cost(bound[1:], 0)
        )

    def _variable(self) -> None:
        words, count, start = self.words, len(self.written), self.words.position
        name = words.word("a variable") if self._is_name() else f"x{count}"
        domain: Sequence[object]
        names: list[str] = []
        if words.peek() == OPEN:
            domain = names = words.flat_list()[1]
            size = len(domain)
        else:  # a negative size marks an interval variable, which has the same values
            domain = range(size := abs(self.integer("a domain size or a list of values")))
        self.has_integer_names |= any(map(_INTEGER.fullmatch, [name, *names]))
        if cause := self.source.excess("domain", size, f"the domain size of {name}") or (
            self.source.excess("variables", count + 1, "the variable count")
        ):
            words.fail(cause)
        labels = self.labels.get(name) or self._truths(start, names)
        try:
            variable = self.problem.variable(
                name, [labels.get(each, each) for each in names] if labels and names else domain
            )
        except InputError as error:
            words.fail(str(error))
        self.written.append(Variable(count, name, domain) if labels else variable)

    def _truths(self, start: int, names: list[str]) -> dict[str, bool]:
        """The labels of a variable that is written as JSON has a Boolean: `"x": [false, true]`."""
        if len(names) != 2 or set(names) != _TRUTHS.keys() or not self.words.is_quoted(start):
            return {}
        return {} if any(map(self.words.is_quoted, (start + 2, start + 3))) else _TRUTHS

    def _is_name(self) -> bool:
        """Whether a variable starts with its name. An integer is its size, unless marked as one."""
        words, place = self.words, self.words.position
        if not _INTEGER.fullmatch(words.peek()):
            return words.peek() != OPEN
        return words.is_key(place) or (
            words.is_quoted(place) and OPEN in words.words[place + 1 : place + 2]
        )

    def _function(self) -> None:
        words = self.words
        stated = None if words.peek() == OPEN else words.word("a function")
        wanted, count = stated or f"f{len(self.names)}", len(self.stated.get(stated or "", ()))
        if count > _MOST_PRIMES:
            wanted = f"{wanted}'{count}"
        name = fresh_name(wanted, self.names.__contains__)
        self.names.add(name)
        if stated:
            self.stated.setdefault(stated, []).append(name)
        with words.bracket():
            words.tag("scope")
            scope = words.items(self.variable)
            if len(set(scope)) < len(scope):
                words.fail(f"a variable occurs twice in the scope of {name}")
            field = words.field("defaultcost, costs or type") if words.tagged else self._untagged()
            if field == "type":
                self._keyword(name, scope)
            elif field == "defaultcost":
                self.tables.append((name, scope, self._sparse(scope)))
            elif field != "costs":
                words.fail(f"expected defaultcost, costs or type, found {shown(field)}")
            elif words.peek() == OPEN:
                self.tables.append((name, scope, self._dense(scope)))
            else:
                words.word("the name of a function")
                self.tables.append((name, scope, words.position - 1))

    def _untagged(self) -> str:
        """The field that the next tokens must be."""
        first, *rest = self.words.words[self.words.position : self.words.position + 2] or [CLOSE]
        if first == OPEN or rest != [OPEN]:
            return "costs"
        return "defaultcost" if first == "inf" or _DECIMAL.fullmatch(first) else "type"

    def _keyword(self, name: str, scope: list[int]) -> None:
        keyword = self.words.word("a type")
        if cause := objection(keyword, "cfn"):
            self.words.fail(cause)
        self.words.tag("params")
        with self.words.bracket():
            self.keywords.append(read_function(name, keyword, _Parameters(self, name, scope)))

    def _entries(self) -> tuple[int, list[str]]:
        start, entries = self.words.flat_list()
        if cause := self.source.excess("table", len(entries), "the number of entries"):
            self.words.fail(cause)
        return start, entries

    def _costs(self, texts: list[str], start: int, stride: int) -> tuple[list[Cost], np.ndarray]:
        distinct, codes = palette(texts)
        joined = " ".join(distinct) + " "
        are_words = joined.count(" ") == len(distinct)  # a quoted text may hold spaces
        if self.digits and are_words and re.fullmatch(_PLAIN_COSTS % self.digits, joined):
            context, unit = Context(MAX_PREC), repeat(Decimal(f"1e-{self.digits}"))
            return list(map(context.quantize, map(Decimal, distinct), unit)), codes
        try:
            return [self.cost(text, None) for text in distinct], codes
        except _Unusual:
            places = {text: start + stride * index for index, text in enumerate(texts)}
            return [self.cost(text, places[text]) for text in distinct], codes

    def _dense(self, scope: list[int]) -> Table:
        shape = tuple(self.problem.store.sizes[index] for index in scope)
        start, entries = self._entries()
        if len(entries) != math.prod(shape) or len(shape) > MAX_DENSE_ARITY:
            self.words.fail(
                f"a full table on domain sizes {shape} cannot have {len(entries)} costs"
            )
        levels, codes = self._costs(entries, start, 1)
        return tidy(DenseTable(tuple(levels), codes.reshape(shape)), all_used=True)

    def _sparse(self, scope: list[int]) -> Table:
        words, width = self.words, len(scope) + 1
        default = self.cost(words.word("a default cost"), words.position - 1)
        words.tag("costs")
        start, entries = self._entries()
        if len(entries) % width:
            words.fail(
                f"{len(entries)} entries do not make tuples of {width - 1} values and a cost"
            )
        rows = np.empty((len(entries) // width, len(scope)), dtype=np.int64)
        for column, index in enumerate(scope):
            places = range(start + column, start + len(entries), width)
            rows[:, column] = self._values(index, entries[column::width], places)
        if len(set(map(bytes, rows))) < len(rows):
            words.fail("this table lists a tuple twice")
        levels, codes = self._costs(entries[width - 1 :: width], start + width - 1, width)
        shape = tuple(self.problem.store.sizes[index] for index in scope)
        return listed_table(shape, rows, codes + 1, [default, *levels])

    def _values(self, index: int, texts: list[str], places: range) -> list[int]:
        """`value` for a column of a table, once for each spelling."""
        spellings: Sequence[object] = texts
        if self.has_integer_names:
            spellings = list(zip(texts, map(self.words.is_quoted, places)))
        known = {
            key: self.value(index, place) for key, place in dict(zip(spellings, places)).items()
        }
        return list(map(known.__getitem__, spellings))

    def _shared_tables(self) -> CostTables:
        own = {name: table for name, _, table in self.tables if not isinstance(table, int)}
        block = CostTables(self.problem.variables)
        for name, scope, table in self.tables:
            if isinstance(table, int):
                place, other = table, self.words.words[table]
                meant, *namesakes = self.stated.get(other, [other])
                if namesakes:
                    self.words.fail(f"several functions are named {shown(other)}", place)
                if meant not in own:
                    self.words.fail(unknown_name("table", other, own), place)
                table = own[meant]
                if table.shape != tuple(self.problem.store.sizes[index] for index in scope):
                    self.words.fail(f"{other} is for domain sizes {table.shape}", place)
            block.append(name, scope, table)
        return block

    def integer(self, what: str) -> int:
        word = self.words.word(what)
        if not _INTEGER.fullmatch(word):
            self.words.fail(f"expected {what}, found {shown(word)}")
        return int(word)

    def variable(self) -> int:
        word, named = self.words.word("a variable"), self.problem.store.named_variables()
        by_name = named[word].index if word in named else None
        index = self._resolve(self.words.position - 1, by_name, named, "variable")
        if index is None or not 0 <= index < len(named):
            self.words.fail(unknown_name("variable", word, named))
        return index

    def value(self, index: int, place: int) -> int:
        variable, value = self.written[index], self.any_value(index, place)
        if value is None or not 0 <= value < len(variable.domain):
            word = shown(self.words.words[place])
            self.words.fail(f"{word} is not a value of {variable.name}", place)
        return value

    def any_value(self, index: int, place: int) -> int | None:
        """A value's index, which may be out of range. Values without names are v0, v1, ..."""
        variable, word = self.written[index], self.words.words[place]
        if isinstance(variable.domain, range):
            digits = word.removeprefix("v")
            return int(digits) if _INTEGER.fullmatch(digits) else None
        what = f"value of {variable.name}"
        return self._resolve(place, variable.find(word), variable.domain, what)

    def _resolve(
        self, place: int, by_name: int | None, names: Collection[str], what: str
    ) -> int | None:
        """The index that a token stands for, given that of the thing so named, if there is one.

        Where names are integers too, quotes mark a name, and a bare token must have one reading.
        """
        word = self.words.words[place]
        if not _INTEGER.fullmatch(word):
            return by_name
        index = int(word)
        if self.has_integer_names and self.words.is_quoted(place):
            is_name = by_name is not None or any(map(_INTEGER.fullmatch, names))
            return by_name if is_name else index
        if by_name is None:
            return index
        if by_name != index and 0 <= index < len(names):
            cause = f'{word} is the name of one {what} and the index of another; write "{word}"'
            self.words.fail(
                f"{cause} for the name, and give the other by its quoted name too", place
            )
        return by_name

    def cost(self, word: str, place: int | None) -> Cost:
        """Without a `place` to blame, anything that needs a message raises _Unusual."""
        if word == "inf":
            return INFINITY
        number = _DECIMAL.fullmatch(word)
        fraction = (number[3] or "") if number else ""
        is_cut = bool(fraction[self.digits :].strip("0")) and not self.has_cut_digits
        if not number or is_cut:
            if place is None:
                raise _Unusual
            if not number:
                self.words.fail(f"expected a decimal cost or inf, found {shown(word)}", place)
            self.has_cut_digits = True
            cause = f"costs are cut to the bound's {self.digits} decimal places, as {word} is"
            self.source.warn(self.words.line(place), cause)
        whole = f"{number[1]}0{number[2]}"
        return (
            Decimal(f"{whole}.{fraction[: self.digits]:0<{self.digits}}")
            if self.digits
            else int(whole)
        )


class _Unusual(Exception):
    pass


class _Parameters(Parameters):
    def __init__(self, reader: _Reader, name: str, scope: Sequence[int]) -> None:
        super().__init__(reader.source, reader.problem, scope, reader.is_inner)
        self._reader, self._words, self._name = reader, reader.words, name
        self._kinds: dict[int, list[Variable]] = {}
        self.unit = self.problem.valuation.key(
            Decimal(f"1e-{reader.digits}") if reader.digits else 1
        )

    def fail(self, cause: str) -> NoReturn:
        self._words.fail(cause)

    def word(self, tag: str | None = None) -> str:
        self._words.tag(tag)
        return self._words.word(tag or "a parameter")

    def integer(self, tag: str | None = None) -> int:
        self._words.tag(tag)
        return self._reader.integer("an integer")

    def cost(self, tag: str | None = None) -> int | None:
        cost = self._reader.cost(self.word(tag), self._words.position - 1)
        return None if cost is INFINITY else int(Fraction(cost) / Fraction(self.unit))

    def items(self, tag: str | None, read: Callable[[], T], count: int | None = None) -> list[T]:
        self._words.tag(tag)
        found = self._words.items(read)
        if count is not None and len(found) != count:
            self.fail(f"expected {count} items in this list, found {len(found)}")
        return found

    def has_more(self) -> bool:
        return self._words.peek() != CLOSE

    limit = cost

    def rules(self, read: Callable[[bool, bool], None], is_weighted: bool) -> None:
        self.items("terminals", lambda: read(False, is_weighted))
        self.items("non_terminals", lambda: read(True, is_weighted))

    def nested(self, tag: str | None = None) -> Problem:
        self._words.tag(tag)
        place, reader = self._words.position, _Reader(self._words, {}, is_inner=True)
        with self._words.bracket():
            inner = reader.read()
        if (reader.digits, inner.valuation) != (self._reader.digits, self.problem.valuation):
            cause = "the inner problem's bound must have the direction and decimals of the outer's"
            self._words.fail(cause, place)
        return inner

    def group(self) -> AbstractContextManager[object]:
        return self._words.bracket()

    def variable(self) -> Variable:
        return self.member(self._reader.variable())

    def value(self, variable: Variable) -> int:
        self.word()
        return self._reader.value(variable.index, self._words.position - 1)

    def common_value(self, variables: Sequence[Variable] | None = None) -> int:
        word, place = self.word(), self._words.position - 1
        if len(variables := variables or self.scope) > 1:
            variables = self._unlike(len(variables))
        readings = {self._reader.any_value(v.index, place) for v in variables}
        if len(readings) > 1:
            self.fail(f"{shown(word)} is not the same value of all the variables of {self._name}")
        if (value := next(iter(readings), 0)) is None:
            self.fail(f"{shown(word)} is not a value of the variables of {self._name}")
        return value

    def _unlike(self, count: int) -> list[Variable]:
        """Of the first variables of the scope, one for each list of value names."""
        if count not in self._kinds:
            domains = ((self._reader.written[v.index].domain, v) for v in self.scope[:count])
            kinds: dict[tuple[str, ...], Variable] = {}
            for own, variable in domains:
                kinds.setdefault(() if isinstance(own, range) else tuple(own), variable)
            self._kinds[count] = list(kinds.values())
        return self._kinds[count]

    def note_arithmetic(self) -> None:
        for variable, index, label in self._labels():
            if _INTEGER.fullmatch(label) and int(label) != index:
                self.warn(f"computes with indices: {shown(label)} of {variable} counts as {index}")
                return

    def note_equality(self) -> None:
        indices: dict[str, int] = {}
        for variable, index, label in self._labels():
            if indices.setdefault(label, index) != index:
                self.warn(f"compares indices, and {shown(label)} has another one in {variable}")
                return

    def _labels(self) -> Iterator[tuple[str, int, str]]:
        """Each named value in the scope: its variable's name, its index and its name."""
        for variable in (self._reader.written[each.index] for each in self.scope):
            if not isinstance(variable.domain, range):
                yield from ((variable.name, *value) for value in enumerate(variable.domain))

    def warn(self, cause: str) -> None:
        if not self._reader.has_warned:
            self._reader.has_warned = True
            self.source.warn(self._words.line(self._words.position - 1), f"{self._name} {cause}")


def write_cfn(problem: Problem, scale: Scale, style: str) -> tuple[Iterator[str], ConversionMap]:
    """Valid JSON. Decimal costs and their direction are kept; others become integer weights."""
    network = Tabular(problem, scale, style)
    unit = scale.unit or Fraction(0)
    is_decimal = abs(unit.numerator) == 1 and str(unit.denominator).rstrip("0") == "1"
    sign, digits = (unit.numerator, len(str(unit.denominator)) - 1) if is_decimal else (1, 0)

    renamed: Labels = {}

    def cost(weight: int) -> str:
        return '"inf"' if weight is INFINITY else f"{Decimal(f'{sign * weight}e-{digits}'):f}"

    def variables() -> Iterator[str]:
        name = namer()
        for variable, size in zip(problem.variables, network.sizes):
            labels = variable.domain if size == len(variable.domain) else range(1)
            its_name = name(variable.name)
            if labels == range(len(labels)):
                yield f'"{its_name}": {len(labels)}'
                continue
            names = list(map(namer(), labels))
            if unlike := unlike_names(names, labels):
                renamed[its_name] = unlike
            yield f'"{its_name}": ' + _array(f'"{each}"' for each in names)
        yield from (f'"{name("aux")}": 2' for _ in network.sizes[len(problem.variables) :])

    def functions() -> Iterator[str]:
        name = namer()
        for its_name, scope, table in network.functions:
            costs = list(map(cost, table.levels))
            default, rows = listing(table, costs)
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
        yield f'{{\n"problem": {{"name": "{safe_name(problem.name)}", "mustbe": "{bound}"}}'
        for section, entries in (("variables", variables()), ("functions", functions())):
            yield f',\n"{section}": {{'
            yield from (f"{',' * bool(number)}\n  {entry}" for number, entry in enumerate(entries))
            yield "\n}"
        yield field_text(renamed) + "\n}\n"

    return lines(), ConversionMap(
        network.spellings, network.sizes, 0, Fraction(1) if is_decimal else scale.unit
    )


def _array(items: Iterable[object]) -> str:
    return f"[{', '.join(map(str, items))}]"
