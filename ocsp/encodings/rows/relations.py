"""Relations and integer expressions as rows.

A compound expression has a column, which rows hold to its value only from the side that matters
where it is used. So a minimised maximum needs no binaries, nor a relation its converse. Giving
each column its expression's value satisfies all rows.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Hashable, Sequence
from functools import partial
from itertools import groupby

from ocsp.encodings.rows.automata import AutomatonEncoder
from ocsp.encodings.rows.builder import (
    ALWAYS,
    Builder,
    Form,
    combined,
    complement,
    form_of,
    literal_of,
    summed,
)
from ocsp.encodings.rows.nonlinear import Nonlinear
from ocsp.encodings.rows.program import TRUE, Tour
from ocsp.encodings.rows.resources import ResourceEncoder
from ocsp.encodings.rows.tables import TableEncoder
from ocsp.encodings.rows.tours import require_degrees
from ocsp.encodings.rows.variables import Variables
from ocsp.model.circuits import Circuit
from ocsp.model.constraints import Constraint
from ocsp.model.expressions import (
    AllOf,
    Expression,
    Iff,
    Junction,
    Linear,
    Maximum,
    Member,
    Not,
    NotPositive,
    Operation,
    Product,
    Quotient,
    Relation,
    Same,
    Variable,
    total,
)
from ocsp.model.graph import walk
from ocsp.model.numbers import as_label
from ocsp.model.patterns import AllDifferent, Distance, Regular
from ocsp.model.relations import Predicate, Tuples
from ocsp.model.scheduling import Cumulative, NoOverlap, Peak, Usage
from ocsp.model.selection import Cases, Lookup
from ocsp.model.sorting import Largest
from ocsp.model.sums import Sums, bounds_of
from ocsp.model.tables import mapped
from ocsp.model.valuations import INFINITY, Weighted
from ocsp.runtime.engine import Declined
from ocsp.transform.tabulation import tabulate

_SMALL_DOMAIN = 32  # a larger one has indicators only if many of them are asked for
_SHORT_CONDITION = 4  # columns; a condition is repeated in every row that it guards
_ENTRIES_PER_RELATION = 5  # of a decomposition
_MOST_TUPLES = 20_000
_WORK_PER_NODE = 3000


class RelationEncoder:
    """What a column still needs goes on an agenda, so nothing recurses. `finish` works it off."""

    def __init__(
        self,
        builder: Builder,
        variables: Variables,
        roots: Sequence[Expression],
        lazy: Collection[type],
    ) -> None:
        self._builder, self._variables = builder, variables
        self._tables = TableEncoder(builder, variables)
        self._automata = AutomatonEncoder(builder, variables)
        self._nonlinear, self._lazy = Nonlinear(builder), lazy
        self.resources = ResourceEncoder(builder, needs_all_pairs=Cumulative not in lazy)
        self.tours: list[Tour] = []
        nodes = walk(roots)
        builder.require_room(len(nodes) // 2)
        builder.run.spend(_WORK_PER_NODE * len(nodes))
        self._sums = Sums(roots)
        terms = {term: None for flat in self._sums for term in flat.factors}
        self._bounds = bounds_of(
            [term for term in terms if not isinstance(term, Variable | Relation)]
        )
        self._tests = Counter(node.variable.index for node in nodes if type(node) is Member)
        self._columns: dict[Expression, Form] = {}
        self._defined: dict[bool, set[Expression]] = {False: set(), True: set()}
        self._written: dict[bool, set[Relation]] = {False: set(), True: set()}
        self._certain: dict[bool, set[Relation]] = {False: set(), True: set()}
        self._agenda: list[Callable[[], None]] = []

    def finish(self) -> None:
        while self._agenda:
            self._builder.run.check()
            self._agenda.pop()()

    def require(self, relation: Relation, truth: bool = True, condition: Form = ALWAYS) -> None:
        """The relation has this truth value if the condition, which is never more, is 1."""
        if isinstance(relation, Not):
            relation, truth = relation.relation, not truth
        if condition is ALWAYS:
            if relation in self._certain[truth]:
                return
            self._certain[truth].add(relation)
        elif relation in self._written[truth]:  # it is shared, and gets a column this time
            self._imply(condition, self.witness(relation, truth))
            return
        self._written[truth].add(relation)
        self._agenda.append(partial(self._write, relation, truth, condition))

    def witness(self, relation: Relation, truth: bool = True) -> Form:
        """A form that may be 1 if the relation has this truth value, and is otherwise 0."""
        if isinstance(relation, Not):
            relation, truth = relation.relation, not truth
        if isinstance(relation, Member) and self._has_indicators(relation.variable):
            indicators = self._variables.indicators(relation.variable)
            inside = summed(indicators[value] for value in sorted(relation.values))
            return inside if truth == relation.inside else complement(inside)
        if relation not in self._columns:
            self._columns[relation] = {self._builder.column(): 1}
        form = self._columns[relation] if truth else complement(self._columns[relation])
        if relation not in self._defined[truth]:
            self._defined[truth].add(relation)
            self._written[truth].add(relation)
            self._agenda.append(partial(self._write, relation, truth, form))
        return form

    def estimate(self, linear: Linear, over: bool) -> Form:
        """A form that may equal the sum, and is otherwise `over` it or else under it."""
        factors, constant = self._sums[linear]
        terms = [(f, self._term(term, over == (f > 0))) for term, f in factors.items() if f]
        return combined(*terms, (constant, ALWAYS))

    def exact(self, linear: Linear) -> Form:
        """A form that equals the sum."""
        self.estimate(linear, over=True)
        return self.estimate(linear, over=False)

    def _term(self, term: Expression, over: bool) -> Form:
        if isinstance(term, Variable):
            return self._variables.label(term)
        if isinstance(term, Relation):
            return complement(self.witness(term, False)) if over else self.witness(term)
        if isinstance(term, Maximum) and len(term.parts) == 1 and _is_plain(term.parts[0]):
            return self.estimate(term.parts[0], over)
        if isinstance(term, Lookup):
            if term not in self._columns:
                self._columns[term] = self._tables.entry(term.table, term.variables)
            return self._columns[term]
        if term not in self._columns:
            self._columns[term] = self._builder.integer(*self._bounds.get(term) or term.bounds)
        if term not in self._defined[over]:
            self._defined[over].add(term)
            self._agenda.append(partial(self._bound, term, over))
        return self._columns[term]

    def _bound(self, term: Expression, over: bool) -> None:
        """Keep a term's column `over` its value, or else under it."""
        builder, column = self._builder, self._columns[term]
        if isinstance(term, Distance):
            (self._automata.at_least if over else self._automata.at_most)(term, column)
            return
        if isinstance(term, Operation):
            self._bound_operation(term, over)
            return
        if isinstance(term, Largest):
            self._bound_largest(term, over)
            return
        if isinstance(term, Cases):
            for condition, part in zip(term.conditions, term.parts):
                gap = combined((1, column), (-1, self.estimate(part, over)))
                is_chosen = complement(self.witness(condition, False))
                builder.require(gap if over else combined((-1, gap)), is_chosen)
            return
        if isinstance(term, Peak) and over and Cumulative in self._lazy:
            self.resources.add(self._tasks(term), column, is_unary=False)
            return
        builder.require_room(_ENTRIES_PER_RELATION * term.expansion)
        simpler = term.decomposed()
        parts = (
            term.parts
            if isinstance(term, Maximum)
            else [total(term if simpler is None else simpler)]
        )
        gaps = [combined((1, column), (-1, self.estimate(part, over))) for part in parts]
        if over:
            for gap in gaps:
                builder.require(gap)
            return
        choices = [{builder.column(): 1} for _ in gaps[1:]]
        for gap, choice in zip(gaps, [complement(summed(choices)), *choices]):
            builder.require(combined((-1, gap)), choice)

    def _bound_largest(self, term: Largest, over: bool) -> None:
        """From above it needs no binaries (Ogryczak and Tamir, 2003)."""
        builder, column = self._builder, self._columns[term]
        if not over:
            builder.require(combined((1, self.estimate(term.by_network, over)), (-1, column)))
            return
        parts = [self.estimate(part, over) for part in term.parts]
        lows, highs = zip(*map(builder.extent, parts))
        level = builder.integer(min(lows), max(highs))
        excesses = [builder.integer(0, high - min(lows)) for high in highs]
        for part, excess in zip(parts, excesses):
            builder.require(summed((level, excess, combined((-1, part)))))
        builder.require(combined((1, column), (-term.count, level), (-1, summed(excesses))))

    def _bound_operation(self, term: Operation, over: bool) -> None:
        column, left, right = self._columns[term], self.exact(term.left), self.exact(term.right)
        if isinstance(term, Product):
            self._nonlinear.bound_product(column, left, right, over)
        elif over:  # a division is held from both sides at once
            self._nonlinear.divide(column, left, right, isinstance(term, Quotient))
        else:
            self._term(term, over=True)

    def _write(self, relation: Relation, truth: bool, condition: Form) -> None:
        match relation:
            case NotPositive():
                excess = self.estimate(relation.excess, over=truth)
                slack = combined((-1, excess)) if truth else combined((1, excess), (-1, ALWAYS))
                self._builder.require(slack, condition)
            case Junction() if isinstance(relation, AllOf) == truth:
                for part in relation.parts:
                    self.require(part, truth, condition)
            case Junction():
                self._write_disjunction(relation.parts, truth, condition)
            case Iff():
                alike = relation.alike == truth
                for side in (True, False):
                    one = self.witness(relation.one, side)
                    other = self.witness(relation.other, side != alike)
                    self._imply(condition, summed((one, other)))
            case Member():
                self._write_member(relation, truth, condition)
            case Same():
                self._write_same(relation.one, relation.other, relation.equal == truth, condition)
            case AllDifferent() if truth:
                self._write_all_different(relation, condition)
            case Regular() if truth:
                self._automata.require(relation, self._literal(condition))
            case Cumulative() if truth:
                self._write_cumulative(relation, condition)
            case Circuit() if truth:
                literal = self._literal(condition)
                self.tours.append(
                    require_degrees(relation, literal, self._builder, self._variables)
                )
                if Circuit not in self._lazy:
                    self.require(relation.decomposed(), truth, condition)
            case AllDifferent() | Regular() | Cumulative() | Circuit():
                self._builder.require_room(_ENTRIES_PER_RELATION * relation.expansion)
                self.require(relation.decomposed(), truth, condition)
            case _:
                self._write_table(relation, truth, condition)

    def _write_disjunction(self, parts: Sequence[Relation], truth: bool, condition: Form) -> None:
        """One compound part needs no column: it must hold if none of the others does."""
        last = next((part for part in reversed(parts) if not isinstance(part, Member)), None)
        others = summed(self.witness(part, truth) for part in parts if part is not last)
        if last is None:
            self._imply(condition, others)
        elif len(condition) + len(others) <= _SHORT_CONDITION:
            self.require(last, truth, combined((1, condition), (-1, others)))
        else:
            self._imply(condition, summed((others, self.witness(last, truth))))

    def _write_member(self, member: Member, truth: bool, condition: Form) -> None:
        if self._has_indicators(member.variable):
            self._imply(condition, self.witness(member, truth))
            return
        builder, value = self._builder, self._variables.value(member.variable)
        runs = _runs(sorted(member.values))
        if member.inside != truth:
            ends = [-1, *(end for run in runs for end in run), len(member.variable.domain)]
            runs = [(a + 1, b - 1) for a, b in zip(ends[::2], ends[1::2]) if a + 1 < b]
        choices = [condition] if len(runs) == 1 else [{builder.column(): 1} for _ in runs]
        self._imply(condition, summed(choices))
        for (first, last), choice in zip(runs, choices):
            builder.require(combined((1, value), (-first, ALWAYS)), choice)
            builder.require(combined((-1, value), (last, ALWAYS)), choice)

    def _write_same(self, one: Variable, other: Variable, equal: bool, condition: Form) -> None:
        is_small = self._has_indicators(one) and self._has_indicators(other)
        if not is_small and one.is_integer and other.is_integer:
            self.require((one <= other) & (one >= other), equal, condition)
            return
        for first, second in [(one, other), (other, one)][: 1 + equal]:
            matches = self._variables.indicators(second)
            for label, indicator in zip(first.domain, self._variables.indicators(first)):
                match = {} if (value := second.find(label)) is None else matches[value]
                wanted = match if equal else complement(match)
                self._builder.require(combined((1, wanted), (-1, indicator)), condition)

    def _write_all_different(self, relation: AllDifferent, condition: Form) -> None:
        takers: dict[Hashable, list[Form]] = defaultdict(list)
        for variable, labels in zip(relation.terms, relation.images):
            self._builder.run.check()
            for label, indicator in zip(labels, self._variables.indicators(variable)):
                takers[as_label(label)].append(indicator)
        is_permutation = len(takers) == len(relation.terms) and not relation.excepted
        for label, indicators in takers.items():
            if is_permutation and condition is ALWAYS:
                self._builder.require_zero(complement(summed(indicators)))
            elif label not in relation.excepted:
                self._builder.require(complement(summed(indicators)), condition)

    def _write_cumulative(self, relation: Cumulative, condition: Form) -> None:
        """Unless the condition is 1, there is room for all the tasks at once."""
        builder, tasks = self._builder, self._tasks(relation)
        capacity = self.estimate(relation.capacity, over=False)
        if condition is not ALWAYS:
            spare = sum(builder.extent(demand)[1] for *_, demand in tasks)
            spare = max(spare - builder.extent(capacity)[0], 0)
            capacity = combined((1, capacity), (spare, form_of(self._literal(condition) ^ 1)))
        is_unary = isinstance(relation, NoOverlap) and condition is ALWAYS
        if not self.resources.add(tasks, capacity, is_unary) and Cumulative not in self._lazy:
            self.require(relation.decomposed(), True, condition)

    def _tasks(self, usage: Usage) -> list[list[Form]]:
        return [list(map(self.exact, task)) for task in usage.tasks()]

    def _write_table(self, relation: Relation, truth: bool, condition: Form) -> None:
        if isinstance(relation, Tuples):
            scope, table = relation.variables, relation.table
        else:
            assert isinstance(relation, Predicate), "other kinds were decomposed"
            hard = Constraint("", relation, INFINITY)
            costs = tabulate(hard, Weighted(), _MOST_TUPLES, self._builder.run.check)
            if costs is None:
                raise Declined("a predicate is too large for a table")
            scope, table = costs.variables, mapped(costs.table, lambda cost: cost is not INFINITY)
        self._tables.require(table, [v.index for v in scope], truth, self._literal(condition))

    def _imply(self, condition: Form, consequence: Form) -> None:
        self._builder.require(combined((1, consequence), (-1, condition)))

    def _literal(self, condition: Form) -> int:
        """A literal that is true if the condition is 1."""
        if condition is ALWAYS:
            return TRUE
        if (literal := literal_of(condition)) is not None:
            return literal
        self._imply(condition, {(column := self._builder.column()): 1})
        return 2 * column

    def _has_indicators(self, variable: Variable) -> bool:
        return len(variable.domain) <= max(_SMALL_DOMAIN, 4 * self._tests[variable.index])


def _is_plain(linear: Linear) -> bool:
    return all(isinstance(term, Variable) for term in linear.flat.factors)


def _runs(values: Sequence[int]) -> list[tuple[int, int]]:
    """The first and the last of each stretch of consecutive values."""
    groups = (list(run) for _, run in groupby(enumerate(values), lambda pair: pair[1] - pair[0]))
    return [(run[0][1], run[-1][1]) for run in groups]
