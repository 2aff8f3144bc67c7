"""Weighted clauses as a 0/1 program for HiGHS, which cannot share a process with OR-Tools."""

import highspy
import numpy as np


def read_program(path: str) -> tuple[int, highspy.Highs]:
    """The number of variables, which are the first columns, and the program.

    A soft unit is a term of the objective. Any other clause is a row, and a soft one has a column
    of its own that satisfies it at a price.
    """
    with open(path) as file:
        _, _, variables, _, top = file.readline().split()
        count, numbers = int(variables), np.fromstring(file.read(), sep=" ")
    ends = np.flatnonzero(numbers == 0)
    starts = np.concatenate(([0], ends + 1))[:-1]
    weights, sizes = numbers[starts], ends - starts - 1
    literals = np.delete(numbers, np.concatenate((starts, ends))).astype(np.int64)
    clause = np.repeat(np.arange(len(sizes)), sizes)
    column, sign = np.abs(literals) - 1, np.sign(literals)

    is_soft = weights < float(top)
    is_row = ~is_soft | (sizes > 1)
    in_row, relaxed = is_row[clause], np.flatnonzero(is_soft & is_row)
    prices = np.bincount(column[~in_row], (-sign * weights[clause])[~in_row], count)
    costs = np.concatenate((prices, weights[relaxed]))
    least = 1.0 - np.bincount(clause, sign < 0, len(sizes))[is_row]

    width, height = len(costs), len(least)
    rows = (np.cumsum(is_row) - 1)[np.concatenate((clause[in_row], relaxed))]
    columns = np.concatenate((column[in_row], np.arange(count, width)))
    cells, cell = np.unique(rows * width + columns, return_inverse=True)  # x and not x share one
    factors = np.bincount(cell, np.concatenate((sign[in_row], np.ones(len(relaxed)))))
    firsts = np.searchsorted(cells, np.arange(height) * width)

    program = program_of(costs)
    program.addRows(
        height, least, np.full(height, np.inf), len(cells), firsts, cells % max(width, 1), factors
    )
    return count, program


def program_of(costs: np.ndarray) -> highspy.Highs:
    """A 0/1 column for each cost, and no rows yet."""
    program, width = highspy.Highs(), len(costs)
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
    for name, value in options.items():
        program.setOptionValue(name, value)
    program.addVars(width, np.zeros(width), np.ones(width))
    program.changeColsCost(width, np.arange(width), costs)
    program.changeColsIntegrality(width, np.arange(width), np.ones(width, np.uint8))
    return program
