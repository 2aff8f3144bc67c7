"""Finding the cost functions that are convex in one variable, or in the difference of two.

Each of those is a sum of *gaps*: so much for each unit by which a difference exceeds a limit.
The kernel bounds all gaps together.
"""

from collections.abc import Iterable
from itertools import combinations
from typing import NamedTuple, TypeAlias

from _ocsp_kernel import Operator
from ocsp.intervals.nodes import Nodes, Operand

_MOST_LINES = 32

_Line: TypeAlias = tuple[int, int]  # a slope and an intercept


class Gap(NamedTuple):
    """Each unit of `later - earlier - most` above 0 costs `weight`. Either may be the node 0."""

    earlier: int
    later: int
    most: int
    weight: int


class _Convex(NamedTuple):
    """The highest of some lines, as a function of one node."""

    base: int
    lines: frozenset[_Line]

    def at(self, value: int) -> int:
        return max(slope * value + intercept for slope, intercept in self.lines)


class GapFinder:
    """For a graph that is complete but for its objective."""

    def __init__(self, nodes: Nodes) -> None:
        self._nodes = nodes
        self._ends = {x: (nodes.zero, x) for x in range(nodes.zero)}  # of each possible base
        self._maxima: dict[int, _Convex] = {}
        for node, (kind, operands) in nodes.definitions.items():
            match kind, operands:
                case Operator.SUM, [(later, 1, 0), (earlier, -1, 0)] if earlier < nodes.zero:
                    self._ends[node] = earlier, later
                case Operator.MAXIMUM, _ if highest := self._highest(operands):
                    self._maxima[node] = highest

    def gaps(self, function: Operand) -> tuple[list[Gap], int] | None:
        """Those that add up to the function, with its least value. None for other kinds."""
        if (convex := self._convex(function)) is None:
            return None
        earlier, later = self._ends[convex.base]
        low, high = self._nodes.limits(Operand(convex.base))
        # Lines that cross between two whole numbers bend the function at both.
        pairs = combinations(convex.lines, 2)
        crossings = {(d - b) // (a - c) for (a, b), (c, d) in pairs if a != c}
        near = (n + step for n in crossings for step in (0, 1))
        bends = sorted({low, high, *(n for n in near if low < n < high)})
        best, gaps = min(bends, key=convex.at), []
        for sign, ends in ((1, (earlier, later)), (-1, (later, earlier))):
            slope = 0
            for bend in [n for n in bends[::sign][:-1] if sign * n >= sign * best]:
                if weight := convex.at(bend + sign) - convex.at(bend) - slope:
                    gaps.append(Gap(*ends, sign * bend, weight))
                    slope += weight
        return gaps, convex.at(best)

    def _convex(self, operand: Operand) -> _Convex | None:
        node, factor, shift = operand
        if node in self._ends:
            return _Convex(node, frozenset([(factor, shift)]))
        if node not in self._maxima or factor < 0:
            return None
        base, lines = self._maxima[node]
        return _Convex(base, frozenset((factor * a, factor * b + shift) for a, b in lines))

    def _highest(self, parts: Iterable[Operand]) -> _Convex | None:
        bases: set[int] = set()
        lines: set[_Line] = set()
        for part in parts:
            if not part.factor:
                lines.add((0, part.shift))
            elif convex := self._convex(part):
                bases.add(convex.base)
                lines |= convex.lines
            else:
                return None
        is_simple = len(bases) == 1 and len(lines) <= _MOST_LINES
        return _Convex(bases.pop(), frozenset(lines)) if is_simple else None
