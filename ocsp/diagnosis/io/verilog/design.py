"""From text to an elaborated top module, by slang: parameters and generate are its work."""

import re
from typing import Any, NoReturn

import pyslang
from pyslang import ast, syntax
from pyslang.parsing import Token

from ocsp.diagnosis.io.capacity import Capacity
from ocsp.diagnosis.io.tops import top_among
from ocsp.diagnosis.io.verilog.extent import WIDEST, Extent
from ocsp.diagnosis.io.verilog.macros import preprocessed
from ocsp.formats.source import Source

_OLD_KEYWORDS = '`begin_keywords "1364-2005" '
_FLAGS = ("AllowUseBeforeDeclare", "AllowMergingAnsiPorts", "IgnoreUnknownModules")
_HARMLESS = ("DiagCode(MissingTimeScale)",)
DEEPEST = 150
TOO_DEEP = "this is nested too deeply, or too long for one statement; split it"
# slang recurses into blocks and along a chain of operators, and could overflow the stack.
_MARKS = re.compile(
    r"\]\s*\[|[-&|^+*/%<>=?]+|;|(?P<opens>[\[({]|\bbegin\b)|(?P<closes>[\])}]|\bend\b)"
)
_MOST_OPERATORS = 4000
_INSTANCE_ARRAY = re.compile(r"(?>\[[^\[\]]*+\]\s*+)++(\()?")
_FAIR_SHARE = 1024  # elements of each array of instances, however many arrays there are
_LARGEST_CONSTANT = 1 << 18  # bits; arithmetic on them takes quadratic time
_NO_CODE = re.compile(r'//[^\n]*|/\*.*?(?:\*/|\Z)|\\\S+|"[^"\n]*"', re.DOTALL)
# ABC names library cells after primitives, which cannot have named pins.
_CELL_AS_PRIMITIVE = re.compile(r"(?m)^([ \t]*)(?=(?:n?and|n?or|xn?or|not|buf)\s+\w+\s*\(\s*\.)")


class Design:
    """It keeps slang's objects alive, and knows the line of each."""

    def __init__(self, source: Source, capacity: Capacity) -> None:
        self.source, self._capacity = source, capacity
        text = preprocessed(source)
        code = _NO_CODE.sub(lambda found: "\n" * found[0].count("\n"), text)
        _require_shallow(source, code)
        capacity.characters = max(capacity.characters, len(code))
        text = _CELL_AS_PRIMITIVE.sub(r"\1\\", text)
        self._fragments: list[Any] = []
        longest_array = _longest_array(code, capacity.parts)
        errors = []
        for keywords in ("", _OLD_KEYWORDS):  # Verilog may use SystemVerilog's keywords as names
            syntax_error = self._parse(keywords, text)
            if not (error := syntax_error or self._elaborate(longest_array)):
                return
            errors.append((bool(syntax_error), error))
        source.fail(*min(errors, key=lambda each: each[0])[1])  # of the reading that got further

    def line(self, location: Any) -> int:
        return int(self._manager.getLineNumber(location))

    def fail(self, location: Any, cause: str) -> NoReturn:
        self.source.fail(self.line(location), cause)

    def top(self) -> Any:
        """The module that no other uses. A test bench, which has no ports, stands for its unit."""
        tops = [unit for top in self._compilation.getRoot().topInstances for unit in _units(top)]
        tops = [top for top in tops if not top.definition.cellDefine] or tops
        named = {top.definition.name: top for top in reversed(tops)}  # of equal ones, the first
        if not named:
            self.source.fail(None, "there is no top module with ports in this Verilog file")
        marked = [name for name, top in named.items() if self._is_marked(top.definition)]
        users = [name for name, top in named.items() if len(named) > 1 and _instances(top.body)]
        return named[top_among(self.source, sorted(named), marked or users, "module")]

    def whole_connection(self, instance: Any, port: Any) -> Any:
        """The expression on a port such as `.d({p, q})`, if one is written for this instance.

        slang shares it out among the parts, and loses bits if the widths differ. So it is bound
        anew, as the argument in a range: pyslang binds an expression nowhere else.
        """
        given = [each for each in instance.syntax.connections if not isinstance(each, Token)]
        named = [each for each in given if isinstance(each, syntax.NamedPortConnectionSyntax)]
        if named:
            found = [each for each in named if each.name.valueText == port.name]
        else:
            found = given[list(instance.body.portList).index(port) :][:1]
        if instance.arrayPath or not found or not getattr(found[0], "expr", None):
            return None
        text = f"{self._keywords}wire [$bits({found[0].expr} ):0] w;"
        self._fragments.append(tree := syntax.SyntaxTree.fromText(text, self._manager))
        context = ast.ASTContext(instance.parentScope, ast.LookupLocation.max)
        dimension = context.evalDimension(tree.root.type.dimensions[0], True, True)
        return dimension.leftExpr.arguments[0]

    def _is_marked(self, definition: Any) -> bool:
        """With (* top *), as by Yosys."""
        attributes = self._compilation.getAttributes(definition)
        return any(each.name == "top" and each.value.isTrue() for each in attributes)

    def _parse(self, keywords: str, text: str) -> tuple[int | None, str] | None:
        """The line and text of the first error."""
        self.source.run.check()
        self._manager, self._keywords = pyslang.SourceManager(), keywords
        name = self.source.name.encode(errors="replace").decode()
        try:
            self._tree = syntax.SyntaxTree.fromText(keywords + text, self._manager, name, name)
        except RuntimeError:  # all that the parser says at its own limit on depth
            self.source.fail(None, TOO_DEEP)
        return self._first_error(self._tree.diagnostics)

    def _elaborate(self, longest_array: int) -> tuple[int | None, str] | None:
        options = ast.CompilationOptions()
        options.flags = ast.CompilationFlags(sum(ast.CompilationFlags[f].value for f in _FLAGS))
        options.maxInstanceDepth = self.source.limits.nesting
        options.maxInstanceArray, options.maxConstantSize = longest_array, _LARGEST_CONSTANT
        self._compilation = ast.Compilation(pyslang.Bag([options]))
        self._compilation.addSyntaxTree(self._tree)
        Extent(self.source, self._capacity).require_room(self._compilation.getRoot().topInstances)
        return self._first_error(self._compilation.getAllDiagnostics())

    def _first_error(self, diagnostics: Any) -> tuple[int | None, str] | None:
        for each in diagnostics:
            if each.isError() and str(each.code) not in _HARMLESS:
                text = pyslang.DiagnosticEngine(self._manager).formatMessage(each)
                return self.line(each.location) or None, f"cannot read this Verilog: {text}"
        return None


def _longest_array(code: str, parts: int) -> int:
    """For each dimension of an array of instances, all of whose elements slang makes at once."""
    dimensions = [found[0].count("[") for found in _INSTANCE_ARRAY.finditer(code) if found[1]]
    share = max(parts // max(len(dimensions), 1), _FAIR_SHARE)
    return min(int(share ** (1 / max(dimensions, default=1))), WIDEST)


def _require_shallow(source: Source, code: str) -> None:
    depth = operators = 0
    for mark in _MARKS.finditer(code):
        source.run.check()
        depth += (mark.lastgroup == "opens") - (mark.lastgroup == "closes")
        operators = 0 if mark[0] == ";" else operators + (mark.lastgroup is None)
        if depth > DEEPEST or operators > _MOST_OPERATORS:
            source.fail(code.count("\n", 0, mark.start()) + 1, TOO_DEEP)


def _instances(scope: Any) -> list[Any]:
    own = [member for member in scope if isinstance(member, ast.InstanceSymbol)]
    return own + [each for member in scope if member.isScope for each in _instances(member)]


def _units(top: Any) -> list[Any]:
    return [top] if len(top.body.portList) else _instances(top.body)
