"""Cost tables as rows. All tables of one shape are written at once."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ocsp.encodings.rows.builder import ALWAYS, Builder, Form, combined, form_of
from ocsp.encodings.rows.program import TRUE, Flags, Integers
from ocsp.encodings.rows.variables import Variables
from ocsp.model.expressions import Variable
from ocsp.model.tables import DenseTable, Ints, SparseTable, Table
from ocsp.model.valuations import INFINITY, Scale

_WORK_PER_LEVEL = 1500


class _Listed(NamedTuple):
    """Tuples of several tables of one shape."""

    scopes: Ints
    shape: tuple[int, ...]
    tables: Ints
    """For each tuple, its table's place among the scopes."""
    values: Ints

    def only(self, is_kept: Flags) -> "_Listed":
        return self._replace(tables=self.tables[is_kept], values=self.values[is_kept])


class TableEncoder:
    """A table is its local polytope: a column for each tuple, whose marginals are the indicators.

    Where few tuples are dearer than the rest, a no-good for each of them is smaller.
    """

    def __init__(self, builder: Builder, variables: Variables) -> None:
        self._builder, self._variables = builder, variables

    def add_costs(self, uses: Mapping[Table, Sequence[Sequence[int]]], scale: Scale) -> None:
        """Add each table on each of its scopes."""
        cells = sum(len(scopes) * table.codes.size for table, scopes in uses.items())
        self._builder.require_room(cells)
        dense: dict[tuple[int, ...], list[tuple[DenseTable, Integers, Flags]]] = {}
        for table, scopes in uses.items():
            self._builder.run.spend(_WORK_PER_LEVEL * (len(table.levels) + 4))
            is_allowed = np.array([level is not INFINITY for level in table.levels])
            levels = [0 if level is INFINITY else scale.weight(level) for level in table.levels]
            weights = np.array(levels, dtype=object)
            if isinstance(table, SparseTable):
                self._add_sparse(table, _array(scopes), weights, is_allowed)
            else:
                dense.setdefault(table.shape, []).append((table, weights, is_allowed))
        for shape, group in dense.items():
            counts = [len(uses[table]) for table, _, _ in group]
            self._add_dense(
                _array([scope for table, _, _ in group for scope in uses[table]]),
                shape,
                np.repeat([w[table.codes.ravel()] for table, w, _ in group], counts, axis=0),
                np.repeat([ok[table.codes.ravel()] for table, _, ok in group], counts, axis=0),
            )

    def require(self, table: Table, scope: Sequence[int], wanted: bool, condition: int) -> None:
        """If the literal is true, the table maps the variables' values to what is `wanted`."""
        is_allowed = np.array(table.levels, dtype=bool) == wanted
        if isinstance(table, SparseTable):
            values, is_ok, lists_allowed = table.rows, is_allowed[table.codes], not is_allowed[0]
        else:
            values, is_ok = _all_tuples(table.shape), is_allowed[table.codes.ravel()]
            lists_allowed = 2 * is_ok.sum() < len(is_ok)
        tuples = _Listed(_array([scope]), table.shape, np.zeros(len(values), dtype=int), values)
        if lists_allowed:
            self._choose(tuples.only(is_ok), condition)
        else:
            self._forbid(tuples.only(~is_ok), np.full(np.count_nonzero(~is_ok), condition ^ 1))

    def entry(self, table: Table, scope: Sequence[Variable]) -> Form:
        """A form that equals what a table of integers has for the variables' values."""
        if isinstance(table, SparseTable):
            values, codes, other = table.rows, table.codes, table.levels[0]
        else:
            self._builder.require_room(table.codes.size)
            values, codes, other = _all_tuples(table.shape), table.codes.ravel(), min(table.levels)
        indices = _array([[variable.index for variable in scope]])
        tuples = _Listed(indices, table.shape, np.zeros(len(values), dtype=int), values)
        if len(scope) == 1:
            taken = self._literals(tuples).ravel()
        elif isinstance(table, DenseTable):
            taken = self._choose(tuples, TRUE)
        else:
            self._forbid(tuples, taken := self._claim(tuples))
        extras = (table.levels[code] - other for code in codes.tolist())
        return combined(*zip(extras, map(form_of, taken.tolist())), (other, ALWAYS))

    def _add_dense(
        self, scopes: Ints, shape: tuple[int, ...], weights: Integers, is_allowed: Flags
    ) -> None:
        """The last two have a line for each scope, and a cell for each tuple."""
        least = np.where(is_allowed, weights, weights.max()).min(axis=1, keepdims=True)
        self._builder.charge(ALWAYS, least.sum())
        weights = weights - least
        is_priced = is_allowed & (weights > 0)
        priced, allowed = is_priced.sum(axis=1), is_allowed.sum(axis=1)
        forbidden = weights.shape[1] - allowed
        is_few = np.where(
            priced, priced + forbidden == 1, (forbidden <= allowed) | (len(shape) == 2)
        )
        is_few |= len(shape) <= 1
        all_tuples = _all_tuples(shape)

        def listed(is_chosen: Flags, cells: Flags) -> _Listed:
            tables, places = np.nonzero(cells[is_chosen])
            return _Listed(scopes[is_chosen], shape, tables, all_tuples[places])

        self._forbid(listed(is_few, ~is_allowed))
        self._price(listed(is_few, is_priced), weights[is_few][is_priced[is_few]])
        chosen = self._choose(listed(~is_few, is_allowed), TRUE)
        self._builder.charge_literals(chosen, weights[~is_few][is_allowed[~is_few]])

    def _add_sparse(
        self, table: SparseTable, scopes: Ints, weights: Integers, is_allowed: Flags
    ) -> None:
        uses = np.repeat(np.arange(len(scopes)), len(table.rows))
        tuples = _Listed(scopes, table.shape, uses, np.tile(table.rows, (len(scopes), 1)))
        codes = np.tile(table.codes, len(scopes))
        extra, is_ok = weights[codes] - weights[0], is_allowed[codes]
        self._builder.charge(ALWAYS, weights[0] * len(scopes))
        if not is_allowed[0]:
            self._builder.charge_literals(self._choose(tuples.only(is_ok), TRUE), extra[is_ok])
            return
        is_dearer, is_cheaper = is_ok & (extra > 0), is_ok & (extra < 0)
        self._forbid(tuples.only(~is_ok))
        self._price(tuples.only(is_dearer), extra[is_dearer])
        if is_cheaper.any():
            self._builder.charge_literals(self._claim(tuples.only(is_cheaper)), extra[is_cheaper])

    def _literals(self, tuples: _Listed) -> Ints:
        self._builder.require_room(tuples.values.size // 2)
        return self._variables.literals(tuples.scopes[tuples.tables], tuples.values)

    def _forbid(self, tuples: _Listed, escapes: Ints | None = None) -> None:
        """No-goods, each of which a literal may lift."""
        if not len(tuples.tables):
            return
        literals = self._literals(tuples) ^ 1
        if escapes is not None:
            self._builder.add_clauses(np.column_stack((literals, escapes)))
        elif len(tuples.shape) == 2 and len(literals) > sum(tuples.shape) * len(tuples.scopes):
            self._forbid_by_value(literals ^ 1, tuples.tables)
        else:
            self._builder.add_clauses(literals)

    def _forbid_by_value(self, pairs: Ints, tables: Ints) -> None:
        """A value and all that it excludes of another variable are a clique."""
        for own, other in (pairs.T, pairs.T[::-1]):
            keys, rows = np.unique(tables.astype(np.int64) << 32 | own, return_inverse=True)
            rows = np.concatenate((rows, np.arange(len(keys))))
            literals = np.concatenate((other, keys & 0xFFFFFFFF))
            self._builder.add_block(rows, literals, -1, np.full(len(keys), -1))

    def _price(self, tuples: _Listed, weights: Integers) -> None:
        if len(tuples.shape) == 1:
            paid = self._literals(tuples).ravel()
        else:
            self._forbid(tuples, paid := self._builder.binaries(len(weights)))
        self._builder.charge_literals(paid, weights)

    def _choose(self, tuples: _Listed, condition: int) -> Ints:
        """Columns of which, if the literal is true, each table has one: the tuple that is taken."""
        is_certain = condition == TRUE and len(tuples.shape) > 0
        chosen = self._claim(tuples, exactly=is_certain)
        if not is_certain:
            count = len(tuples.scopes)
            rows = np.concatenate((tuples.tables, np.arange(count)))
            literals = np.concatenate((chosen, np.full(count, condition ^ 1)))
            self._builder.add_block(rows, literals, 1, np.ones(count, dtype=np.int64))
        return chosen

    def _claim(self, tuples: _Listed, exactly: bool = False) -> Ints:
        """A column for each tuple, which is 0 unless the tuple is taken."""
        self._builder.require_room(tuples.values.size)
        claimed, count = self._builder.binaries(len(tuples.tables)), len(tuples.scopes)
        for position, size in enumerate(tuples.shape if count else ()):
            self._builder.require_room(count * size)
            owners = np.repeat(tuples.scopes[:, position], size)
            indicators = self._variables.literals(owners, np.tile(np.arange(size), count))
            rows = tuples.tables * size + tuples.values[:, position]
            self._builder.add_block(
                np.concatenate((np.arange(count * size), rows)),
                np.concatenate((indicators, claimed)),
                np.repeat([1, -1], [len(indicators), len(claimed)]),
                np.zeros(count * size, dtype=np.int64),
                equal=exactly,
            )
        return claimed


def _array(scopes: Sequence[Sequence[int]]) -> Ints:
    return np.array(scopes, dtype=np.int64)


def _all_tuples(shape: tuple[int, ...]) -> Ints:
    """The last variable changes fastest."""
    return np.argwhere(np.ones(shape, dtype=bool))
