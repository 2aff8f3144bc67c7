"""Verilog's preprocessor: macros, conditions and included files, within a limit.

slang has one, but it can be neither bounded nor stopped, and forty short macros can stand for a
trillion tokens. Directives that have no bearing on the text, such as `timescale, are left to slang.
"""

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, NoReturn

from ocsp.diagnosis.io.includes import included_path
from ocsp.formats.source import Source, load
from ocsp.model.errors import shown

_DEEPEST = 150
# Macros and repeated includes may make so many characters, and so many more for each in a file.
_BASE_ALLOWANCE, _GROWTH = 2_000_000, 100
_COST_OF_USE = 100  # in characters, so that empty macros are not free

_STRING = r'"(?>[^"\\\n]|\\.)*+"'
_BLOCK_COMMENT = r"/\*.*?(?:\*/|\Z)"
_GAP = rf"(?>\s|{_BLOCK_COMMENT})*+"
_OPAQUE = rf"//[^\n]*|{_BLOCK_COMMENT}|{_STRING}|\\\S+"
_NAME = r"[A-Za-z_][\w$]*|\\\S+"

_PLAIN = re.compile(rf'(?>[^`"/\\]+|{_OPAQUE}|[^`])*+', re.DOTALL)
_DIRECTIVE = re.compile(rf"`({_NAME}|`)?")
_OPERAND = re.compile(rf"{_GAP}({_NAME})", re.DOTALL)
_REST_OF_LINE = re.compile(
    rf'(?>\\\n|`\\?`?"|//(?>[^\n\\]|\\(?!\n))*+|{_BLOCK_COMMENT}|{_STRING}|[^\n])*+', re.DOTALL
)
_FILE = re.compile(rf'{_GAP}(?:"([^"\n]+)"|<([^>\n]+)>|`({_NAME}))', re.DOTALL)
_OPENING = re.compile(rf"(?>\s|//[^\n]*|{_BLOCK_COMMENT})*+\(", re.DOTALL)
_PUNCTUATION = re.compile(rf"{_OPAQUE}|[][(){{}},]", re.DOTALL)
_COMMENT = re.compile(rf'(`"[^\n]*?`"|{_STRING}|\\\S+)|//[^\n]*|{_BLOCK_COMMENT}', re.DOTALL)
# What an argument may replace, and what only looks so: a string, or the digits in 1'b1.
_WORD = re.compile(rf"""(`\\`"|`"|``|{_STRING}|\\[^\s`]+|'[sS]?[bodhBODH]\w*|[\w$]+)""")
_ESCAPED_QUOTE = {'`\\`"': '\\"'}
_PASTE = re.compile(r"(`\w+)?``")
_QUOTED = re.compile(r'`"(.*?)`"', re.DOTALL)
_OPERATORS = frozenset("&|^~!=<>+-*/?:")
_CONDITIONALS = ("ifdef", "ifndef", "elsif", "else", "endif")


class _Macro(NamedTuple):
    parameters: dict[str, str | None] | None
    """Each with its default. None if the macro takes no brackets."""
    words: list[str]


@dataclass
class _Branch:
    is_active: bool
    is_settled: bool
    """Whether no later branch of the same `ifdef can be active."""
    is_last: bool = False


@dataclass
class _Cursor:
    text: str
    file: str
    depth: int
    is_argument: bool = False
    outer: "_Cursor | None" = None
    """In the text of a macro or an argument, that where the macro is used."""
    at: int = 0

    def within(self, text: str, is_argument: bool = False) -> "_Cursor":
        return _Cursor(text, self.file, self.depth + 1, is_argument, self)

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self.text, self.at):
            self.at = found.end()
        return found


def preprocessed(source: Source) -> str:
    """The text, each line of which keeps its number: what a directive stands for is on its line."""
    return _Preprocessor(source).expanded(_Cursor(_text_of(source), source.name, 0))


def _text_of(source: Source) -> str:
    return source.text().replace("\N{NO-BREAK SPACE}", " ")  # as pasted from a web page


def _uncommented(text: str) -> str:
    return _COMMENT.sub(lambda found: found[1] or " ", text)


def _on_one_line(text: str) -> str:
    return _uncommented(text).replace("\n", " ")


def _closed(text: str) -> str:
    """Stripped, but an escaped name ends only at a space."""
    text = text.replace("\n", " ").strip()
    return text + " " * ("\\" in text.rpartition(" ")[2] and not text.endswith('"'))


def _joined(pieces: list[str]) -> str:
    """Within a macro, words that touch become one, as in slang. Operators never do."""
    pairs = pairwise([" ", *filter(None, pieces)])
    return "".join(" " * ({last[-1], each[0]} <= _OPERATORS) + each for last, each in pairs)


class _Preprocessor:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._macros: dict[str, _Macro] = {"__slang__": _Macro(None, ["1"])}
        self._files: dict[str, str] = {}
        self._branches: list[_Branch] = []
        self._allowance = _BASE_ALLOWANCE + _GROWTH * len(source.data)
        self._spent = 0
        self._offset = 0
        """In the given file, that of the directive which is being carried out."""

    def expanded(self, cursor: _Cursor) -> str:
        if "`" not in cursor.text:
            return cursor.text
        if cursor.depth > _DEEPEST:
            cause = f"macros or includes are nested more than {_DEEPEST} deep, or one uses itself"
            self._fail(cause)
        pieces, text = [], cursor.text
        while (plain := cursor.take(_PLAIN)) is not None:
            pieces.append(plain[0] if self._is_active else "\n" * plain[0].count("\n"))
            start = cursor.at
            if not (directive := cursor.take(_DIRECTIVE)):
                break
            if not cursor.depth:
                self._offset = start
            pieces.append(self._obeyed(directive[1] or "", cursor))
            pieces.append("\n" * text.count("\n", start, cursor.at))
        if self._branches and not cursor.depth:
            self._fail("an `ifdef has no `endif")
        return _joined(pieces) if cursor.outer else " ".join(pieces)

    @property
    def _is_active(self) -> bool:
        return not self._branches or self._branches[-1].is_active

    def _obeyed(self, name: str, cursor: _Cursor) -> str:
        """What a directive stands for. The cursor moves past its operands."""
        self._source.run.check()
        if name in _CONDITIONALS:
            self._branch(name, cursor)
        elif not self._is_active:
            pass
        elif name == "define":
            self._define(cursor)
        elif name == "undef":
            self._macros.pop(self._operand(name, cursor), None)
        elif name == "undefineall":
            self._macros.clear()
        elif name in ("line", "pragma"):
            cursor.take(_REST_OF_LINE)
        elif name == "include":
            return f" {self._included(cursor)} "
        elif name == "`" and cursor.outer:
            return ""
        else:
            return self._used(name, cursor)
        return " "

    def _branch(self, name: str, cursor: _Cursor) -> None:
        if name.startswith("if"):
            self._branches.append(_Branch(False, is_settled=not self._is_active))
        elif not self._branches or (self._branches[-1].is_last and name != "endif"):
            self._fail(f"this `{name} belongs to no `ifdef")
        if name == "endif":
            self._branches.pop()
            return
        branch = self._branches[-1]
        branch.is_last = name == "else"
        holds = branch.is_last or (self._operand(name, cursor) in self._macros) ^ (name == "ifndef")
        branch.is_active = holds and not branch.is_settled
        branch.is_settled |= holds

    def _operand(self, directive: str, cursor: _Cursor) -> str:
        if not (found := cursor.take(_OPERAND)):
            self._fail(f"expected the name of a macro after `{directive}")
        return found[1].removeprefix("\\")

    def _define(self, cursor: _Cursor) -> None:
        name, rest = self._operand("define", cursor), cursor.take(_REST_OF_LINE)
        assert rest
        body = _Cursor(_uncommented(rest[0].replace("\\\n", "\n")), cursor.file, cursor.depth)
        parameters: dict[str, str | None] | None = None
        if body.text.startswith("(") and body.take(_OPENING):
            parts = (each.partition("=") for each in self._arguments(name, body) if each)
            parameters = {key.strip(): default if has else None for key, has, default in parts}
        self._macros[name] = _Macro(parameters, _WORD.split(body.text[body.at :].strip()))

    def _arguments(self, name: str, cursor: _Cursor) -> list[str]:
        """Those up to the bracket that closes the list."""
        arguments, depth = [], 0
        for mark in _PUNCTUATION.finditer(cursor.text, cursor.at):
            if not depth and mark[0] in (",", ")"):
                arguments.append(_on_one_line(cursor.text[cursor.at : mark.start()]).strip())
                cursor.at = mark.end()
                if mark[0] == ")":
                    break
            depth += (mark[0] in ("(", "[", "{")) - (mark[0] in (")", "]", "}"))
        else:
            self._fail(f"the arguments of `{name} have no closing bracket")
        return arguments

    def _used(self, name: str, cursor: _Cursor) -> str:
        macro, values = self._macros.get(name.removeprefix("\\")), _ESCAPED_QUOTE
        if macro is None:  # slang knows it, or says that it is unknown
            return f"`{name}"
        if macro.parameters is not None:
            while cursor.outer and not cursor.is_argument and cursor.at == len(cursor.text):
                cursor = cursor.outer  # its brackets follow the macro that ends in its name
            if cursor.take(_OPENING):
                values = values | self._values(name, macro.parameters, cursor)
            elif cursor.is_argument:  # its brackets may follow in the macro that takes it
                return f"`{name}"
            else:
                self._fail(f"the macro `{name} needs its arguments")
        words = [values.get(word, word) for word in macro.words]
        self._spend(len(words) + sum(map(len, words)))
        text = _PASTE.sub(self._pasted, "".join(words))
        text = _QUOTED.sub(lambda found: f'"{self.expanded(cursor.within(found[1]))}"', text)
        return _closed(self.expanded(cursor.within(text)))

    def _pasted(self, found: re.Match[str]) -> str:
        """After the name of a macro, the mark stays until that has been expanded."""
        before = found[1] or ""
        return found[0] if before[1:] in self._macros else before

    def _values(
        self, name: str, parameters: dict[str, str | None], cursor: _Cursor
    ) -> dict[str, str]:
        given, values = self._arguments(name, cursor), {}
        missing = list(parameters.values())[len(given) :]
        if None in missing or (len(given) > len(parameters) and given != [""]):
            self._fail(f"the macro `{name} takes {len(parameters)} arguments, not {len(given)}")
        for (parameter, default), text in zip(parameters.items(), given + [""] * len(missing)):
            self._spend(len(text := text or default or ""))
            values[parameter] = _closed(self.expanded(cursor.within(text, is_argument=True)))
        return values

    def _included(self, cursor: _Cursor) -> str:
        found = cursor.take(_FILE)
        if found and found[3]:
            found = _FILE.match(self._used(found[3], cursor))
        if not found or found[3]:
            self._fail("expected the name of a file, in quotes, after `include")
        name = found[1] or found[2]
        if (path := included_path(name, cursor.file, self._source.name)) is None:
            self._fail(f"cannot find the included file {shown(name)}")
        if path not in self._files:
            self._files[path] = _text_of(load(path, self._source.limits, self._source.run))
            self._allowance += _GROWTH * len(self._files[path])
        self._spend(len(self._files[path]) + 3 * _COST_OF_USE)  # finding a file is slow
        return _on_one_line(self.expanded(_Cursor(self._files[path], path, cursor.depth + 1)))

    def _spend(self, characters: int) -> None:
        self._spent += characters + _COST_OF_USE
        if self._spent > self._allowance:
            cause = f"macros and includes expand to more than {self._allowance:,} characters"
            self._fail(f"{cause}, the limit for a file of this size")

    def _fail(self, cause: str) -> NoReturn:
        self._source.fail(self._source.text().count("\n", 0, self._offset) + 1, cause)
