"""The Bayesian Interchange Format of JavaBayes, as bnlearn, pgmpy and aGrUM write it too."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ocsp.formats.bayes.network import Conditional, Network
from ocsp.formats.bayes.xml import read_xmlbif
from ocsp.formats.source import Source, composed
from ocsp.model.errors import shown
from ocsp.model.problem import Problem

SIGNATURE = (
    rb"(?>\s++|//[^\n]*+|/\*(?s:.*?)\*/)*+"
    rb"(?:network\b[^{\n]*+\s*+\{|variable\s[^{\n]*+\s*+\{[^{}]*?\btype\s+discrete)"
)

# The slashes of an address in a property start no comment.
_COMMENT = re.compile(r'("[^"\n]*+")|(?<!:)//[^\n]*+|/\*(?s:.*?)(?:\*/|\Z)')
_BLOCK = re.compile(
    r"(?<![^\s};])(network|variable|probability)\b"
    r'(\s*+\((?>"[^"\n]*+"|[^"{};])*+|(?>"[^"\n]*+"|[^"{};\n])*+)\s*+(\{?)',
    re.I,
)
_STATEMENT = re.compile(
    r"[\s;]*+(?:(?P<end>\})"
    r'|(?P<property>property\b(?>"[^"]*+"(?=\s*+;)|[^;])*+);'
    r'|(?P<type>type\b[^;{}]*+\{(?>"[^"\n]*+"|[^;}])*+\})'
    r'|(?P<numbers>(?>[^";{}]++|"[^"\n]*+")++)(?:;|(?=\})))?',
    re.I,
)
_TYPE = re.compile(r"type\s+discrete\s*(?:\[\s*([0-9]{1,30})\s*\])?\s*\{(.*)\}", re.I | re.S)
# A state may hold parentheses, as [0_5) does: one closes the row if it is last or before a number.
_GIVEN = r'\(((?>"[^"]*+"|[^")]|\)(?!\s++[0-9.]|[^)]*+\Z))*+)\)'
_NUMBERS = re.compile(rf"(?:(table|default)\b|{_GIVEN})?(.*)", re.I | re.S)
_PIECE = re.compile(r'"([^"]*)"|([,|])|([^\s,|"]+)')


class _Statement(NamedTuple):
    line: int
    kind: str
    text: str


class _Block(NamedTuple):
    line: int
    keyword: str
    head: str
    statements: list[_Statement]


def read_bif(source: Source) -> Problem:
    """Variables may be declared after the tables that use them."""
    if source.data.lstrip().startswith(b"<"):  # XMLBIF often has this suffix too
        return read_xmlbif(source)
    network, blocks = Network(source), list(_blocks(source))
    for number, block in enumerate(each for each in blocks if each.keyword == "network"):
        if number:
            source.fail(block.line, "a file holds one network, and this is a second")
        network.problem.name = " ".join(_names(block.head)) or network.problem.name
    for block in blocks:
        if block.keyword == "variable":
            _add_variable(network, block)
    for block in blocks:
        if block.keyword == "probability":
            _add_probabilities(network, block)
    return network.finish()


def _blocks(source: Source) -> Iterator[_Block]:
    """The format allows any text between blocks."""
    text = _COMMENT.sub(lambda match: match[1] or " " + "\n" * match[0].count("\n"), source.text())
    text = composed(text)
    line, counted, position = 1, 0, 0

    def line_at(offset: int) -> int:
        nonlocal line, counted
        line, counted = line + text.count("\n", counted, offset), offset
        return line

    while opening := _BLOCK.search(text, position):
        source.run.check()
        position = opening.end()
        if not opening[3]:
            continue
        block = _Block(line_at(opening.start()), opening[1].lower(), opening[2], [])
        while (match := _STATEMENT.match(text, position)) and match.lastgroup != "end":
            source.run.check()
            if (kind := match.lastgroup) is None:
                cause = f"the {block.keyword} block of line {block.line} lacks a ; or its }}"
                source.fail(line_at(min(match.end(), len(text) - 1)), cause)
            block.statements.append(_Statement(line_at(match.start(kind)), kind, match[kind]))
            position = match.end()
        yield block


def _groups(text: str) -> list[list[str]]:
    """The words between commas or bars."""
    groups: list[list[str]] = [[]]
    for quoted, separator, word in _PIECE.findall(text):
        if separator:
            groups.append([])
        else:
            groups[-1].append(quoted or word)
    return list(filter(None, groups))


def _names(text: str, count: int | None = None) -> list[str]:
    """Spaces separate names, unless only names that hold spaces come to the expected count."""
    groups = _groups(text)
    if len(groups) == count:
        return list(map(" ".join, groups))
    return [word for group in groups for word in group]


def _add_variable(network: Network, block: _Block) -> None:
    name, states = " ".join(_names(block.head)), None
    for line, kind, text in block.statements:
        if kind == "property":
            network.note_property(line, name, text[len(kind) :])
            continue
        if states is not None or not (match := _TYPE.fullmatch(text)):
            network.fail(line, f"expected one 'type discrete [N] {{...}}', found {shown(text)}")
        count = int(match[1]) if match[1] else None
        if len(states := _names(match[2], count)) != count and count is not None:
            network.fail(line, f"{name} is said to have {count} states, but lists {len(states)}")
    if states is None:
        network.fail(block.line, f"{name} has no type that lists its states")
    network.add_variable(block.line, name, states)


def _add_probabilities(network: Network, block: _Block) -> None:
    """Rows take the place of those of a table, and a default is for the rest."""
    conditional = _conditional(network, block)
    parents, size = conditional.scope[:-1], conditional.cells.shape[-1]
    rows: dict[tuple[int, ...], list[int]] = {}
    default, has_warned = None, False
    for line, kind, text in block.statements:
        if kind == "property":
            continue
        match = _NUMBERS.fullmatch(text)
        assert match, "the pattern matches any text"
        keyword, given, numbers = match.groups()
        if given is not None:
            if len(states := _names(given, len(parents))) != len(parents):
                cause = f"expected a state for each of {len(parents)} parents"
                network.fail(line, f"{cause}, found {shown(given)}")
            row = tuple([network.state(line, *pair) for pair in zip(parents, states)])
            codes = network.codes(line, numbers, size, conditional.name)
            if rows.get(row, codes) != codes and not has_warned:
                has_warned = True
                cause = f"{conditional.name} has two rows for {shown(given)}; the last counts"
                network.source.warn(line, cause)
            rows[row] = codes
        elif keyword and keyword.lower() == "default":
            default = network.codes(line, numbers, size, conditional.name)
        else:
            network.fill(line, conditional, numbers, is_child_fastest=False)
    for row, codes in rows.items():
        conditional.cells[row] = codes
        conditional.other_order = None
    if default:
        network.fill_rest(conditional, default)


def _conditional(network: Network, block: _Block) -> Conditional:
    head, named = block.head.strip(), network.problem.store.named_variables()
    names: list[str] = []
    if head.startswith("(") and head.endswith(")"):
        for words in _groups(head[1:-1]):
            names += [" ".join(words)] if " ".join(words) in named else words
    if not names:
        network.fail(block.line, f"expected (CHILD | PARENTS), found {shown(head)}")
    return network.conditional(block.line, names[0], names[1:])
