"""How large a program must be before HiGHS's branch and cut proves something false.

Small programs that are hard on floats are built around a planted point. Branch and cut runs on
each as it does in the engine `linear`, but may prove at any size. Its bound is compared with brute
force. A program that fails is then shrunk and varied, in search of a smaller one that fails too.

    python bench/floats.py --programs 100000 --output floats.jsonl
"""

import argparse
import json
import math
import random
from collections import Counter
from collections.abc import Iterator
from itertools import count, islice
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import numpy as np

from ocsp.encodings.rows.program import Box, Program, Rows, Spelling
from ocsp.linear import cutting
from ocsp.linear.highs import Highs
from ocsp.linear.relaxation import Relaxation
from ocsp.linear.view import ProgramView
from ocsp.model.tables import Ints
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.run import Run
from ocsp.runtime.settings import Settings

MOST_POINTS = 8200  # that brute force enumerates, the last column apart
MOST_WORK = 300_000_000  # for one program
MARGIN = 100  # between what `mip` may prove and the least program that fails

SIZES = [
    ((100, 10**7), (2, 1000)),
    ((2, 100), (1000, 10**8)),
    ((10, 10**6), (100, 10**8)),
]
"""The ranges of `row_size` and `cost_size`: large rows, a large objective, and both."""


class Case(NamedTuple):
    """It determines a program. With other sizes, the same seed gives the same shape."""

    seed: int
    row_size: int
    cost_size: int
    """About the largest coefficient in the rows, and in the objective."""
    variant: int = 0
    """Draws the small differences between nearly equal coefficients."""
    halved: tuple[int, ...] = ()
    """Columns whose range is halved around the planted point, once for each mention."""


LEAST_FAILURE = Case(3617, 4304, 4, halved=(51, 12, 31, 53, 7, 34, 34, 43))
"""Of HiGHS 1.16.1. A test keeps `cutting.LARGEST_SPAN` below its span by the margin."""


class Trial(NamedTuple):
    case: Case
    span: int
    is_wrong: bool


def log_uniform(rng: random.Random, low: float, high: float) -> int:
    return round(low * (high / low) ** rng.random())


def coefficients(shape: random.Random, noise: random.Random, size: int, length: int) -> list[int]:
    """One of five kinds of row. What `shape` draws does not depend on the size."""
    kind, spread, most = shape.random(), shape.choice([1, 2, 4, 9]), shape.choice([1, 2, 3, 4, 7])
    is_signed, density = shape.random() < 0.5, shape.choice([0.5, 0.8, 1])
    row = []
    for _ in range(length):
        multiple, fraction = shape.randint(1, most), shape.random()
        near = size // most * multiple + noise.randint(-spread, spread)
        if kind < 0.55:  # nearly equal, or nearly multiples of each other
            value = near
        elif kind < 0.7:  # those beside small ones, as in a big-M row
            value = near if fraction < 0.5 else multiple
        elif kind < 0.8:  # of all magnitudes
            value = round(size**fraction)
        elif kind < 0.9:  # nearly powers of one base
            value = round(size ** (multiple / most)) + noise.randint(-1, 1)
        else:
            value = round(size * fraction)
        sign = shape.choice([-1, 1]) if is_signed else 1
        row.append(sign * value * (shape.random() < density))
    return row


def ranges_of(shape: random.Random) -> list[int]:
    """Binary, small or mixed, and sometimes wide in the last column."""
    choices = shape.choice([[1], [1, 1, 3, 7], [1, 3, 7], [2, 5, 10], [1, 7, 30, 100]])
    ranges: list[int] = []
    for _ in range(shape.choice([2, 3, 3, 4, 4, 5, 6, 8, 11, 14])):
        ranges.append(shape.choice(choices))
        if math.prod(each + 1 for each in ranges) > MOST_POINTS:
            ranges.pop()
    return [*ranges, log_uniform(shape, 10, 10**6) if shape.random() < 0.1 else choices[-1]]


def planted(case: Case) -> tuple[Program, Box]:
    """A program, and a box of it that holds a solution. The box may lie far from the origin."""
    shape, noise = random.Random(case.seed), random.Random(f"{case.seed} {case.variant}")
    ranges = np.array(ranges_of(shape))
    length, offset = len(ranges), shape.choice([0, 0, 0, 1000, 10**6])
    lower = np.array([shape.randint(0, offset) for _ in ranges])
    point = lower + [shape.randint(0, each) for each in ranges]
    matrix, sides, is_equation = [], [], []
    for _ in range(shape.choice([1, 2, 2, 2, 3, 3, 4, 6])):
        row = np.array(coefficients(shape, noise, case.row_size, length)) * shape.choice([-1, 1])
        if ranges[-1] > 100:
            row[-1] = shape.randint(-3, 3)
        is_equation.append(shape.random() < 0.35)
        slack = shape.choice([0, 0, 1, noise.randint(0, 9), int(case.row_size * shape.random())])
        matrix.append(row)
        sides.append(row @ point - slack * (not is_equation[-1]))
    costs = np.array(coefficients(shape, noise, case.cost_size, length))
    if shape.random() < 0.2:  # nearly parallel to a row, so that many points nearly tie
        costs = matrix[0] * case.cost_size // case.row_size + [noise.randint(-2, 2) for _ in ranges]
    if ranges[-1] > 100:
        costs[-1] = shape.randint(-3, 3)
    upper = lower + ranges
    for column in (each % length for each in case.halved):
        lower[column] = point[column] - (point[column] - lower[column]) // 2
        upper[column] = point[column] + (upper[column] - point[column]) // 2
    entries, columns = np.nonzero(dense := np.array(matrix)), np.arange(length)
    rows = Rows(*entries, dense[entries], np.array(sides), np.array(is_equation))
    spelling = Spelling(columns, columns, np.ones_like(columns), np.zeros(length, dtype=bool))
    whole = Box(np.zeros_like(lower), upper)
    program = Program(rows, whole, costs.astype(object), 1, 0, spelling, length, dict)
    return program, Box(lower, whole.upper)


def solutions(program: Program, box: Box) -> Ints:
    """By brute force and cheapest first, each with the best value of the last column."""
    rows, (lower, upper) = program.rows, box
    matrix = np.zeros((len(rows), len(lower)), dtype=np.int64)
    matrix[rows.rows, rows.columns] = rows.coefficients
    matrix = np.vstack((matrix, -matrix[rows.is_equation]))
    sides = np.concatenate((rows.sides, -rows.sides[rows.is_equation]))
    points = np.indices((upper - lower + 1)[:-1]).reshape(len(lower) - 1, -1).T + lower[:-1]
    least, most = np.full(len(points), lower[-1]), np.full(len(points), upper[-1])
    for row, side in zip(matrix, sides):
        missing = side - points @ row[:-1]
        if row[-1] > 0:
            least = np.maximum(least, -(-missing // row[-1]))
        elif row[-1] < 0:
            most = np.minimum(most, missing // row[-1])
        is_left = (least <= most) & ((missing <= 0) | (row[-1] != 0))
        points, least, most = points[is_left], least[is_left], most[is_left]
    points = np.column_stack((points, least if program.costs[-1] > 0 else most))
    return points[np.argsort(points @ program.costs.astype(np.int64), kind="stable")]


class RowView(ProgramView):
    """Checks points on the rows, since these programs come from no problem."""

    def offer(self, point: Ints, by: str) -> Ints:
        program = self._program
        if (
            program.rows.hold_at(point)
            and (point >= 0).all()
            and (point <= program.box.upper).all()
        ):
            self.bounds.offer(program.objective(point), point, by)
        return point


def is_misjudged(program: Program, box: Box, rng: random.Random) -> bool:
    """Whether branch and cut, at any time, claims a bound above the optimum."""
    points = solutions(program, box)
    optimum, bounds, run = program.objective(points[0]), Bounds(), Run()
    # As in a real search: no incumbent, a ceiling just above the optimum, or a solution to beat.
    if (setting := rng.random()) < 0.2:
        bounds = Bounds(optimum + 1)
    elif setting < 0.5 and program.objective(start := points[:3][-1]) > optimum:
        bounds.offer(program.objective(start), start)
    small = 0 if rng.random() < 0.25 else cutting._SMALL  # 0 gives the options of large programs
    # The usual tolerance could hide a unit of a large span, which would be too easy a failure.
    tolerance = max(min(1 / (4 * cutting.span(program.within(box))), cutting._TOLERANCE), 1e-9)
    options = patch.multiple(cutting, _SMALL=small, _TOLERANCE=tolerance)
    with run.limited(MOST_WORK) as limited, options:
        highs, view = Highs(Settings(), limited), RowView(None, program, bounds, limited)
        relaxation = Relaxation(highs, program)
        cutting.BranchAndCut(highs, relaxation, view, box, view.most, True).search(lambda: None)
    return bool(min(bounds.floor, bounds.ceiling) > optimum)


def trial(case: Case) -> Trial:
    program, box = planted(case)
    is_wrong = is_misjudged(program, box, random.Random(f"{case.seed} setting"))
    return Trial(case, cutting.span(program.within(box)), is_wrong)


def drawn(seed: int) -> Case:
    rng, (row_sizes, cost_sizes) = random.Random(f"{seed} sizes"), SIZES[seed % len(SIZES)]
    return Case(seed, log_uniform(rng, *row_sizes), log_uniform(rng, *cost_sizes))


def shrunk(case: Case, rng: random.Random) -> Case:
    """A case of the same shape that is probably smaller. One size may grow as the other shrinks."""
    if rng.random() < 0.12:
        return case._replace(halved=(*case.halved, rng.randrange(60)))
    row_size, cost_size = (
        size if rng.random() < 0.3 else max(2, round(size * 2 ** rng.uniform(-1.5, 0.7)))
        for size in (case.row_size, case.cost_size)
    )
    variant = case.variant if rng.random() < 0.6 else rng.randrange(10**6)
    return case._replace(row_size=row_size, cost_size=min(cost_size, 10**8), variant=variant)


def size_of(trial: Trial) -> tuple[int, int]:
    return trial.span, len(trial.case.halved)


def search(known: dict[Case, Trial]) -> Iterator[Trial]:
    """Distinct trials without end: fresh ones, in turn with ones shrunk from the least failures."""
    rng, seen, least = random.Random(0), set[Case](), dict[int, Trial]()
    for seed in count():
        cases = [drawn(seed)]
        if len(least) >= 10:
            failures = sorted(least.values(), key=size_of)
            cases.append(shrunk(failures[log_uniform(rng, 1, len(least)) - 1].case, rng))
        for case in cases:
            if case not in seen:
                seen.add(case)
                yield (outcome := known.get(case) or trial(case))
                if outcome.is_wrong:
                    least[case.seed] = min(outcome, least.get(case.seed, outcome), key=size_of)


def recorded(path: Path) -> dict[Case, Trial]:
    trials = []
    for line in path.read_text().splitlines() if path.exists() else ():
        (*numbers, halved), span, is_wrong = json.loads(line)
        trials.append(Trial(Case(*numbers, tuple(halved)), span, is_wrong))
    return {each.case: each for each in trials}


def report(trials: list[Trial]) -> None:
    fresh = [each for each in trials if each.case == drawn(each.case.seed)]
    for title, group in (("drawn", fresh), ("shrunk", set(trials) - set(fresh))):
        totals = Counter(len(str(each.span)) for each in group)
        wrong = Counter(len(str(each.span)) for each in group if each.is_wrong)
        for digits, total in sorted(totals.items()):
            print(f"{title}, span below 1e{digits}: {wrong[digits]} wrong of {total}")
    if least := min((each for each in trials if each.is_wrong), key=size_of, default=None):
        print(f"least failure: span {least.span}, {least.case}")
        print(f"mip may prove up to a span of {least.span // MARGIN}")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--programs", type=int, default=100_000)
    parser.add_argument(
        "--output", type=Path, required=True, help="where to keep the records, and resume from"
    )
    arguments = parser.parse_args()
    known, trials = recorded(arguments.output), []
    with arguments.output.open("a", buffering=1) as output:
        for outcome in islice(search(known), arguments.programs):
            trials.append(outcome)
            if outcome.case not in known:
                print(json.dumps(outcome), file=output)
    report(trials)


if __name__ == "__main__":
    main()
