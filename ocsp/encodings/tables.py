"""Clauses that make a table's tuples imply the literal of their rank.

All the uses of one table are written at once, from a template.
"""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from ocsp.encodings.cnf import Cnf
from ocsp.encodings.codes import Codebook
from ocsp.encodings.cubes import Cover, conflict_cover, support_cover, support_is_smaller
from ocsp.model.tables import DenseTable, Ints, SparseTable, Table
from ocsp.runtime.run import Run

_LITERALS_AT_ONCE = 1 << 21


class _Template(NamedTuple):
    """The literals of one use are `(bases[columns] + shifts) * signs`, cut off at `ends`.

    The bases are the first Boolean of each variable, and then the literal of each rank.
    """

    columns: Ints
    shifts: Ints
    signs: Ints
    ends: Ints


class TableEncoder:
    """Writes tables in one style: "log", "direct", "support" or "auto".

    A table's levels come with `ranks`, 0 for the free ones. `scopes` has a row of variable
    indices for each use.
    """

    def __init__(self, cnf: Cnf, codebook: Codebook, style: str, run: Run) -> None:
        self.cnf, self.codebook, self.style, self.run = cnf, codebook, style, run
        self._templates: dict[Hashable, _Template] = {}

    def imply(self, table: Table, ranks: Sequence[int], scopes: Ints, literals: Ints) -> None:
        """Make a tuple of rank r > 0 imply `literals[use, r - 1]`, which implies those before."""
        self.run.check()
        if isinstance(table, SparseTable):
            for scope, its_literals in zip(scopes.tolist(), literals.tolist()):
                self._imply_sparse(table, ranks, scope, its_literals)
            return
        columns, shifts, signs, ends = self._template(table, ranks)
        bases = np.concatenate((self._bases(scopes), literals), axis=1)
        uses = max(1, _LITERALS_AT_ONCE // max(1, len(columns)))
        for start in range(0, len(bases), uses):
            self.run.check()
            some = bases[start : start + uses]
            self.cnf.constraints.add_repeated((some.take(columns, axis=1) + shifts) * signs, ends)

    def indicators(self, table: Table, ranks: Sequence[int], scopes: Ints) -> Ints | None:
        """For a table of two ranks: literals of the variables that mean rank 1, if there are."""
        if isinstance(table, SparseTable):
            return None
        columns, shifts, signs, _ = self._template(table, ranks)
        if len(columns) != 2:
            return None
        literals: Ints = (self._bases(scopes)[:, columns[0]] + shifts[0]) * -signs[0]
        return literals

    def _bases(self, scopes: Ints) -> Ints:
        return self.codebook.first[scopes] if self.style == "log" else self.codebook.direct(scopes)

    def _template(self, table: DenseTable, ranks: Sequence[int]) -> _Template:
        cells = np.asarray(np.array(ranks, dtype=np.int32)[table.codes])
        key = (cells.shape, cells.tobytes())  # tables with other costs often rank alike
        if key not in self._templates:
            by_support = self.style == "support" or (
                self.style == "auto" and support_is_smaller(cells, max(ranks))
            )
            cover = support_cover(cells) if by_support and cells.ndim else conflict_cover(cells)
            self._templates[key] = _spell(cover, cells.shape, self.style == "log")
        return self._templates[key]

    def _imply_sparse(
        self, table: SparseTable, ranks: Sequence[int], scope: list[int], literals: list[int]
    ) -> None:
        """Linear in the listed tuples, whatever the size of the whole table."""
        codes = [self.codebook[index] for index in scope]
        default = ranks[0]
        listed: Ints = np.array(ranks)[table.codes]
        own_clause = (listed > 0) & (listed != default)
        for row, rank in zip(table.rows[own_clause].tolist(), listed[own_clause].tolist()):
            self.run.check()
            reasons = [n for code, value in zip(codes, row) for n in code.differs(value)]
            self.cnf.constraints.add((*reasons, literals[rank - 1]))
        if not default:
            return
        # Short of paying the default, one of the cheaper tuples must be chosen.
        escape = literals[default - 1]
        rows = table.rows[listed < default]
        chosen = self.cnf.fresh(len(rows))
        self.cnf.constraints.add((*chosen, escape))
        for code, column in zip(codes, rows.T):
            supports: dict[int, list[int]] = {}
            for choice, value in zip(chosen, column.tolist()):
                supports.setdefault(value, []).append(choice)
            for value, choices in supports.items():
                self.run.check()
                reasons = list(code.differs(value))
                self.cnf.constraints.extend([(-choice, -n) for choice in choices for n in reasons])
                self.cnf.constraints.add((*reasons, *choices, escape))


def _spell(cover: Cover, shape: tuple[int, ...], in_binary: bool) -> _Template:
    """Turn "has this value" into literals of the variables' codes."""
    positions, values, signs = cover
    arity = len(shape)
    is_rank = positions >= arity
    columns = positions - is_rank
    kinds = np.minimum(positions, arity)
    if in_binary:  # every atom denies a value, which takes one literal for each bit
        widths = np.array([*((size - 1).bit_length() for size in shape), 1])[kinds]
        ends = np.cumsum(widths)
        bits = np.arange(widths.sum()) - np.repeat(ends - widths, widths)
        signs = 1 - 2 * (np.repeat(values, widths) >> bits & 1)
        return _Template(np.repeat(columns, widths), bits, signs, ends[is_rank])
    if 2 in shape:
        is_boolean = np.array([*(size == 2 for size in shape), False])[kinds]
        signs = np.where(is_boolean & (values == 0), -signs, signs)
        values = np.where(is_boolean, 0, values)
    return _Template(columns, values, signs, np.flatnonzero(is_rank) + 1)
