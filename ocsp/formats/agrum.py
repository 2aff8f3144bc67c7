"""Telling the .uai files of aGrUM and pyAgrum, whose tables are not in the format's order.

Nothing in the numbers shows it: every row still sums to 1. Only the comments give the writer away.
"""

import re
from dataclasses import replace

from ocsp.formats.source import Source

_REMARK = re.compile(rb"^[ \t]*+#[^\n]*+", re.MULTILINE)
_BAYES_HEAD = re.compile(rb"\s*+BAYES[\s0-9]*+#")
_NAMED_SCOPE = re.compile(rb"^[ \t0-9]*?[0-9]([ \t]*+)#([^\n]*+)", re.MULTILINE)
_MARKOV_HEAD = re.compile(rb"\s*+MARKOV\s++[0-9]++\s*+#\s*+nbr\s++Nodes")
_TABLE_ORDER = re.compile(rb"#[ \t]*+\{([0-9,\s]*+)\}")
_FIRST_ROW = re.compile(rb"\n\n[0-9]++ *+\n  [0-9]")


def listed_scopes(source: Source, scopes: list[list[int]]) -> list[list[int]]:
    """Each scope in the order in which its table is listed, the last variable fastest."""
    if b"#" not in source.data:
        return scopes
    # aGrUM writes no comment on a line of its own, but a person may have added one.
    source = replace(source, data=_REMARK.sub(b"", source.data))
    if _MARKOV_HEAD.match(source.data):
        return _of_markov(source, scopes)
    if _BAYES_HEAD.match(source.data) and any(len(scope) > 2 for scope in scopes):
        return _of_bayes(source, scopes)
    return scopes


def _of_markov(source: Source, scopes: list[list[int]]) -> list[list[int]]:
    """The scopes are in no order. A comment has each table's variables, the first fastest."""
    comments = list(_TABLE_ORDER.finditer(source.data))
    orders = [[int(n) for n in re.findall(rb"[0-9]{1,30}", each[1])][::-1] for each in comments]
    if list(map(sorted, orders)) != list(map(sorted, scopes)):
        cause = "pyAgrum wrote this, and the comments that give the order of its tables"
        source.fail(None, f"{cause}, as in '# {{0, 1}}', do not match the scopes")
    if other := next((c for c, one, own in zip(comments, orders, scopes) if one != own), None):
        cause = "pyAgrum wrote this, so the tables are read in the order of their comments"
        source.warn(source.line_at(other.start()), f"{cause}, not of their scopes")
    return orders


def _of_bayes(source: Source, scopes: list[list[int]]) -> list[list[int]]:
    """Each scope ends in the child's name as a comment, and the first parent is the fastest.

    A person may comment a correct file so, and thus the spacing must be aGrUM's too.
    """
    comments = list(_NAMED_SCOPE.finditer(source.data))
    if len(comments) < len(scopes):
        return scopes
    line = source.line_at(comments[0].start())
    is_spaced_so = all(each[1] == b"   " for each in comments[: len(scopes)])
    if is_spaced_so and _FIRST_ROW.search(source.data):
        cause = "this is laid out as pyAgrum writes, so the first parent is read as the fastest"
        source.warn(line, f"{cause}; if the file has the standard order, remove its comments")
        return [[*scope[-2::-1], *scope[-1:]] for scope in scopes]
    cause = "these comments are like pyAgrum's, whose tables have the parents in reverse order"
    source.warn(line, f"{cause}; the standard order is used, so if pyAgrum wrote this, save .bif")
    return scopes
