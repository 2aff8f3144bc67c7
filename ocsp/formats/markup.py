"""XML as a small tree with line numbers. Entities and deep nesting are refused as they appear."""

import re
from dataclasses import dataclass, field
from xml.parsers import expat

from ocsp.formats.source import Source

_ENTRIES_PER_ATTRIBUTE = 100
# pyAgrum 2 writes comments with single hyphens, and reads them back.
_STRAY_COMMENT = re.compile(r"<!-( [^<>\n]*?[^-<>\n])->")


@dataclass(slots=True)
class Element:
    tag: str
    """Without its namespace."""
    line: int
    attributes: dict[str, str]
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    def find(self, *path: str) -> list["Element"]:
        """The descendants that this path of tags leads to."""
        found = [self]
        for tag in path:
            found = [child for each in found for child in each.children if child.tag == tag]
        return found


def parse_xml(source: Source, folds_case: bool = False) -> Element:
    """The root element. If it `folds_case`, tags and the names of attributes are in lower case."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    stack = [Element("", 0, {})]
    pieces: list[str] = []  # of the text of the last element, before any child

    def end_text() -> None:
        if pieces:
            stack[-1].text = "".join(pieces)
            pieces.clear()

    def start(tag: str, attributes: dict[str, str]) -> None:
        source.run.check()
        end_text()
        if cause := source.imply(_ENTRIES_PER_ATTRIBUTE * len(attributes), "its attributes"):
            source.fail(parser.CurrentLineNumber, cause)  # a DTD can give each element many
        if folds_case:
            tag, attributes = tag.lower(), {key.lower(): text for key, text in attributes.items()}
        element = Element(tag.rpartition(":")[2], parser.CurrentLineNumber, attributes)
        if len(stack) > source.limits.nesting:
            source.fail(element.line, f"elements are nested more than {len(stack) - 1} deep")
        stack[-1].children.append(element)
        stack.append(element)

    def end(_tag: str) -> None:
        end_text()
        stack.pop()

    def text(data: str) -> None:
        source.run.check()
        if not stack[-1].children:
            pieces.append(data)

    def entity(*_declaration: object) -> None:
        source.fail(parser.CurrentLineNumber, "XML entities are not read; write their text out")

    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = text
    parser.EntityDeclHandler = parser.SkippedEntityHandler = entity
    # XML allows no space before its declaration, but pasted text has some.
    text_of_file = _STRAY_COMMENT.sub(r"<!--\1-->", source.text())
    head, mark, rest = text_of_file.partition("?>")
    if mark and head.lstrip().startswith("<?xml"):
        head, mark = "\n" * head.count("\n"), ""
    try:
        parser.Parse(head + mark + rest, True)
    except expat.ExpatError as error:
        source.fail(error.lineno, f"this is not valid XML: {expat.ErrorString(error.code)}")
    return stack[0].children[0]
