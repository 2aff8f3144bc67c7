"""The lines that MiniCard and PySAT add to DIMACS files, as CNF+ and WCNF+.

After any weight comes `1 -2 3 <= 2`, or with coefficients `w 4*1 5*-2 >= 5`.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ocsp.formats.source import Source, decode
from ocsp.model.errors import shown
from ocsp.model.expressions import Relation, Variable, total

_LINE = re.compile(rb"^([^\n<>=]*+)([<>=]++)([^\n]*+)", re.MULTILINE)
_BOUND = re.compile(r"\s*([-+]?[0-9]{1,4000})(?:\s+0)?\s*")
_LITERAL = r"(?P<literal>[-+]?0*[1-9][0-9]{0,30})"
_TERM = re.compile(rf"(?:(?P<coefficient>[-+]?[0-9]{{1,4000}})\*)?{_LITERAL}")


@dataclass
class Cardinality:
    """The coefficients of the true literals add up to at most, or at least, the bound."""

    line: int
    weight: str | None
    terms: list[tuple[int, int]]
    """Pairs of a coefficient and a literal."""
    at_most: bool
    bound: int

    @property
    def largest_variable(self) -> int:
        return max((abs(literal) for _, literal in self.terms), default=0)

    def relation(self, variables: Sequence[Variable]) -> Relation:
        count = total(factor * (variables[abs(n) - 1] == int(n > 0)) for factor, n in self.terms)
        return count <= self.bound if self.at_most else count >= self.bound


def split_off(source: Source, body: bytes, weighted: bool) -> tuple[list[Cardinality], bytes]:
    """The cardinality constraints of a text without comments, and it with their lines blanked."""
    if not any(sign in body for sign in b"<>="):
        return [], body
    found, kept = [], []
    line, end = 1, 0
    for match in _LINE.finditer(body):
        source.run.check()
        clauses, end = body[end : match.start()], match.end()
        kept.append(clauses)
        line += clauses.count(b"\n")
        if clauses.rsplit(None, 1)[-1:] not in ([], [b"0"]):
            source.fail(line, "the clause before this cardinality constraint does not end in 0")
        found.append(_parse(source, line, weighted, *map(decode, match.groups())))
    return found, b"".join([*kept, body[end:]])


def _parse(
    source: Source, line: int, weighted: bool, left: str, comparison: str, right: str
) -> Cardinality:
    if comparison not in ("<=", ">="):
        source.fail(line, f"a cardinality constraint has <= or >=, not {shown(comparison)}")
    if not (bound := _BOUND.fullmatch(right)):
        source.fail(line, f"expected an integer after {comparison}, found {shown(right.strip())}")
    words = left.split()
    if weighted and not words:
        source.fail(line, f"expected a weight and literals before {comparison}")
    weight = words.pop(0) if weighted else None
    terms = []
    for word in words[1:] if words[:1] == ["w"] else words:
        if not (term := _TERM.fullmatch(word)):
            source.fail(line, f"expected a literal before {comparison}, found {shown(word)}")
        terms.append((int(term["coefficient"] or 1), int(term["literal"])))
    constraint = Cardinality(line, weight, terms, comparison == "<=", int(bound[1]))
    largest = constraint.largest_variable
    if cause := source.excess("variables", largest, f"variable {largest}"):
        source.fail(line, cause)
    return constraint
