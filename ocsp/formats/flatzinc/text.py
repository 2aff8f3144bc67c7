"""Parsing FlatZinc's text form.

Expressions in FlatZinc do not nest, except in annotations, of which few matter here. So once
comments and strings are out of the way, each item is taken apart by a pattern, which is several
times as fast as going token by token.
"""

import re
from typing import Any, NoReturn

from ocsp.formats.flatzinc.items import (
    BOOLEAN,
    NO_FLOATS,
    NO_SETS,
    BoolVar,
    Call,
    IntSet,
    Model,
    Var,
    int_set,
)
from ocsp.formats.source import Source
from ocsp.model.errors import InputError, shown

_COMMENT_OR_STRING = re.compile(r'%.*|/\*(?s:.*?)(?:\*/|\Z)|"(?>[^"\\\n]|\\.)*+"?')
_SUBSCRIPT = re.compile(r"\[(?<=\w\[)\s*+(\d+)\s*+\](?!\s*+of\b)")

# Annotations, in which a keyword means that a semicolon is missing.
_KEYWORD = r"(?:constraint|var|array|solve|predicate)\b"
_NOTES = rf"\s*+(::(?>[^\w=]++|(?!{_KEYWORD})\w++)*+)?"
_CONSTRAINT = re.compile(rf"\s*+constraint\s++(\w++)\s*+\(([^()]*+)\){_NOTES}")
_DECLARATION = re.compile(
    rf"\s*+(?:array\s*+\[([^\]]*+)\]\s*+of\s*+)?(var\b)?([^:]*+):\s*+(\w++){_NOTES}(?:=([^=:]++))?"
)
_PARAMETER_TYPE = re.compile(r"\s*+(?:set\s++of\s*+)?(?:bool|int|float|[-+\d{][^()]*+)\s*+")
_SOLVE = re.compile(r"(?s)\s*+solve\b(.*?)\b(?:satisfy\s*+|(min|max)imize\b([^()]++))")
_PREDICATE = re.compile(r"\s*+predicate\s++\w++\s*+\([^()]*+\)\s*+")

# An argument and its comma. Whatever is none is matched too, but gives an empty group.
_ARGUMENT = re.compile(r"(\[[^\]]*+\]\s*+|(?>\{[^{}]*+\}|[^,\[{])++)(?:,\s*+|\Z)|(?s:.+)")
_INTEGER = re.compile(r"[-+]?(?:0x[0-9a-fA-F]{1,99}|0o[0-7]{1,99}|([0-9]{1,99}))")
_FLOAT = re.compile(r"[-+]?[0-9]+(?:\.[0-9]|[eE][-+]?[0-9])")

_DEFINES = re.compile(r"\bdefines_var\s*\(([^()]*)\)")
_NAMED = re.compile(r'\bmzn_constraint_name\s*\(\s*"(\d+)"')
_OUTPUT = re.compile(r"\boutput_(?:var\b|array\s*\(([^()]*)\))")
_WARM_START = re.compile(r"\bwarm_start\s*\(([^()]*)\)")
_AXIS = re.compile(r"(-?\b\d{1,20})\s*\.\.\s*(-?\d{1,20})\b")

_ENTRIES_PER_VARIABLE = 100  # of a table, which take as long to make


def parse_text(source: Source) -> Model:
    return _Parser(source).parse()


class _Scope(dict[str, Any]):
    """The value of each name, and of each literal that was met."""

    def __missing__(self, text: str) -> Any:
        word = text.strip()
        self[text] = value = self._literal(word) if word == text else self[word]
        return value

    def _literal(self, word: str) -> Any:
        if number := _INTEGER.fullmatch(word):
            return int(word, 10 if number[1] else 0)
        if _FLOAT.match(word):
            return 0.0  # harmless in a parameter, and refused wherever it is used
        if word.startswith("{") and word.endswith("}") and word.count("{") == 1:
            members = self.listed(word[1:-1])
            if all(type(member) is int for member in members):
                return int_set(zip(members, members))
            return 0.0 if float in map(type, members) else self._refuse(word)
        if word.count("..") == 1:
            low, high = map(self.__getitem__, word.split(".."))
            return int_set([(low, high)]) if type(low) is type(high) is int else self._refuse(word)
        name, _, index = word.partition("@")
        if not index.isdecimal() or len(index) > 20 or not isinstance(array := self[name], list):
            self._refuse(word)
        if not 1 <= int(index) <= len(array):
            raise InputError(f"{name} has no element {index}")
        return array[int(index) - 1]

    def _refuse(self, word: str) -> NoReturn:
        if not word:
            raise InputError("a bracket or a comma is out of place")
        if word.isidentifier():
            raise InputError(f"{word} is not declared")
        raise InputError(f"expected a name, a number or a set, not {shown(word)}")

    def listed(self, text: str) -> list[Any]:
        """The values between the brackets of an array or a set."""
        text = text.rstrip().removesuffix(",")
        words = _ARGUMENT.findall(text) if "{" in text or not text else text.split(",")
        return list(map(self.__getitem__, words))

    def arguments(self, text: str) -> list[Any]:
        return [
            self.listed(word.rstrip()[1:-1]) if word[:1] == "[" else self[word]
            for word in _ARGUMENT.findall(text.lstrip())
        ]


class _Parser:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._strings: list[str] = []
        text = source.text()
        if "%" in text or '"' in text or "/*" in text:
            text = _COMMENT_OR_STRING.sub(self._set_aside, text)
        # With x[3] written as x@3, brackets are never nested.
        self._items = _SUBSCRIPT.sub(r"@\1", text).split(";")
        # Integers have 64 bits, and a set such as 1..infinity is written as it is.
        self._scope = _Scope(
            {"true": True, "false": False, "infinity": 2**63, "-infinity": -(2**63)}
        )
        self._model = Model(self._fail)
        self._has_goal = False

    def parse(self) -> Model:
        *items, rest = self._items
        for place, item in enumerate(items):
            self._source.run.check()
            try:
                self._item(item, place)
            except InputError as error:
                self._fail(place, str(error))
        if rest.strip():
            self._fail(len(items), "the file ends within an item, or the last ; is missing")
        if not self._has_goal:
            self._source.fail(None, "there is no solve item; is the file cut short?")
        return self._model

    def _set_aside(self, match: re.Match[str]) -> str:
        """Drop a comment, or replace a string by its number. Line numbers stay as they are."""
        text = match[0]
        if text[0] != '"':
            return " " + "\n" * text.count("\n")
        self._strings.append(text[1:-1])
        return f'"{len(self._strings) - 1}"'

    def _fail(self, place: int, cause: str) -> NoReturn:
        item = self._items[place]
        before = [*self._items[:place], item[: len(item) - len(item.lstrip())]]
        self._source.fail(sum(text.count("\n") for text in before) + 1, cause)

    def _item(self, item: str, place: int) -> None:
        if match := _CONSTRAINT.fullmatch(item):
            self._constraint(place, *match.groups(""))
        elif match := _SOLVE.fullmatch(item):
            self._solve(*match.groups(""))
        elif _PREDICATE.fullmatch(item) or not item.strip():
            pass
        elif match := _DECLARATION.fullmatch(item):
            self._declaration(place, *match.groups(""))
        else:
            raise InputError(
                f"{shown(' '.join(item.split()))} is no FlatZinc item; is a ; missing, or is this "
                "a MiniZinc model, which `minizinc --solver ocsp` solves?"
            )

    def _constraint(self, place: int, predicate: str, arguments: str, notes: str) -> None:
        defines = name = None
        if notes:
            if (match := _DEFINES.search(notes)) and isinstance(self._scope[match[1]], Var):
                defines = self._scope[match[1]]
            if self._strings and (match := _NAMED.search(notes)):
                name = re.sub(r'\\(["\\])', r"\1", self._strings[int(match[1])])
        call = Call(predicate, self._scope.arguments(arguments), place, defines, name)
        self._model.constraints.append(call)

    def _declaration(
        self, place: int, indices: str, var: str, kind: str, name: str, notes: str, given: str
    ) -> None:
        if name in self._scope:
            raise InputError(f"{name} is declared twice")
        if not var and not _PARAMETER_TYPE.fullmatch(kind):
            raise InputError(f"{shown(kind.strip())} is no type; is a ; missing?")
        if not var and not given:
            raise InputError(f"the parameter {name} has no value")
        value: Any = self._one(given) if given else None
        if indices:
            value = self._array(name, indices, kind.strip() if var else None, value, place)
        elif var:
            value, equal = self._variable(name, kind.strip(), place), value
            if given:
                self._model.assign(value, equal)
        self._scope[name] = value
        if notes and (match := _OUTPUT.search(notes)):
            axes = [(int(low), int(high)) for low, high in _AXIS.findall(match[1] or "")]
            if indices:
                self._model.show(name, value, axes or [(1, len(value))])
            else:
                self._model.show(name, [value], None)

    def _array(self, name: str, indices: str, kind: str | None, given: Any, place: int) -> Any:
        """`kind` is the type of its variables, or None for an array of parameters."""
        axis = _AXIS.fullmatch(indices.strip())
        if not axis or int(axis[1]) != 1:
            raise InputError(f"the indices of {name} must be 1..n, not {shown(indices)}")
        length = max(int(axis[2]), 0)
        if kind and given is None:
            self._make_room(length)
            if cause := self._source.imply(_ENTRIES_PER_VARIABLE * length, f"the array {name}"):
                raise InputError(cause)
            return [self._variable(f"{name}[{n + 1}]", kind, place) for n in range(length)]
        if not isinstance(given, list) or len(given) != length:
            raise InputError(f"{name} must be an array of {length} elements")
        if kind and kind != "bool" and (domain := self._domain(kind)) is not None:
            self._model.constraints += (Call("set_in", [each, domain], place) for each in given)
        return given

    def _variable(self, name: str, kind: str, place: int) -> Var:
        self._make_room(1)
        is_boolean = kind == "bool"
        variable = (
            BoolVar(name, BOOLEAN, place) if is_boolean else Var(name, self._domain(kind), place)
        )
        self._model.variables.append(variable)
        return variable

    def _make_room(self, count: int) -> None:
        count += len(self._model.variables)
        if cause := self._source.excess("variables", count, "the number of variables"):
            raise InputError(cause)

    def _domain(self, kind: str) -> IntSet | None:
        if kind == "int":
            return None
        if kind.startswith("set") and kind.split()[0] == "set":
            raise InputError(NO_SETS)
        domain = 0.0 if kind == "float" else self._scope[kind]
        if not isinstance(domain, tuple):
            raise InputError(NO_FLOATS if type(domain) is float else f"{shown(kind)} is no type")
        return domain

    def _solve(self, notes: str, direction: str, objective: str) -> None:
        if self._has_goal:
            raise InputError("there is a second solve item")
        self._has_goal = True
        if direction:
            self._model.optimize(self._one(objective), direction == "max")
        for arguments in map(self._scope.arguments, _WARM_START.findall(notes)):
            if len(arguments) == 2:
                self._model.suggest(*arguments)

    def _one(self, text: str) -> Any:
        values = self._scope.arguments(text)
        if len(values) != 1:
            raise InputError(f"expected one value, not {shown(text.strip())}")
        return values[0]
