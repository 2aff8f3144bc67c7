"""Merging rows that forbid a pair of literals into at-most-one cliques, which are far tighter."""

from collections import defaultdict
from itertools import chain, pairwise

import numpy as np

from ocsp.encodings.rows.program import Program, Rows
from ocsp.model.tables import Ints
from ocsp.runtime.run import Run

_LONGEST_KNOWN = 12  # literals in an at-most-one row that others may be merged with
_MOST_WORK = 400_000_000  # the pairs that are left by then stay as they are
_WORK_PER_PAIR = 600
_WORK_PER_MEMBER = 40


def merge_cliques(program: Program, run: Run) -> Program:
    """The same integer points. The pairs are covered greedily, each by a maximal clique."""
    rows = program.rows
    lengths = np.diff(rows.starts)
    is_unit = (np.abs(rows.coefficients) == 1) & (program.box.upper[rows.columns] == 1)
    # A row that at most one literal may fall short in: that literal is then true.
    is_clique = rows.totals(is_unit) == lengths
    is_clique &= rows.totals(rows.coefficients > 0) - rows.sides == 1
    literals = 2 * rows.columns + (rows.coefficients > 0)
    is_pair = is_clique & (lengths == 2) & ~rows.is_equation
    pairs = literals[is_pair[rows.rows]].reshape(-1, 2)
    if len(pairs) < 2:
        return program

    run.spend(_WORK_PER_PAIR * len(pairs))
    uncovered = _neighbours(pairs)
    rivals = defaultdict(set, {literal: set(others) for literal, others in uncovered.items()})
    is_choice = rows.is_equation & (rows.totals(is_unit & (rows.coefficients > 0)) == lengths)
    is_choice &= rows.sides == 1
    literals ^= (is_choice & ~is_clique)[rows.rows]
    is_known = (is_clique | is_choice) & ~is_pair & (lengths <= _LONGEST_KNOWN)
    for row in np.flatnonzero(is_known).tolist():
        members = literals[rows.starts[row] : rows.starts[row + 1]].tolist()
        for member in members:
            rivals[member].update(other for other in members if other != member)

    cliques = _cover(uncovered, rivals, run)
    run.stats["cliques"] += sum(len(clique) > 2 for clique in cliques)
    sizes = np.fromiter(map(len, cliques), np.int64)
    merged = Rows.counting(np.fromiter(chain(*cliques), np.int64) ^ 1, sizes, sizes - 1)
    return program.with_rows(rows.only(~is_pair) + merged)


def _neighbours(pairs: Ints) -> dict[int, set[int]]:
    """Those with the most come first."""
    arcs = np.concatenate((pairs, pairs[:, ::-1]))
    tails, heads = arcs[np.argsort(arcs[:, 0], kind="stable")].T
    literals, starts = np.unique(tails, return_index=True)
    listed = heads.tolist()
    sets = (set(listed[start:end]) for start, end in pairwise([*starts.tolist(), len(listed)]))
    return dict(sorted(zip(literals.tolist(), sets), key=lambda item: -len(item[1])))


def _cover(
    uncovered: dict[int, set[int]], rivals: dict[int, set[int]], run: Run
) -> list[list[int]]:
    cliques, spent = [], 0
    for first, partners in uncovered.items():
        work = 0
        while partners:
            clique = [first, partners.pop()]
            candidates = rivals[first] & rivals[clique[1]] if spent + work < _MOST_WORK else set()
            work += _WORK_PER_PAIR + _WORK_PER_MEMBER * len(rivals[clique[1]])
            while candidates:
                work += _WORK_PER_PAIR + 2 * _WORK_PER_MEMBER * len(candidates)
                clique.append(member := min(candidates & partners or candidates))
                candidates &= rivals[member]
            for member in clique:
                if member in uncovered:
                    uncovered[member].difference_update(clique)
            cliques.append(clique)
        spent += work
        run.spend(work if spent < _MOST_WORK else work // 8)
    return cliques
