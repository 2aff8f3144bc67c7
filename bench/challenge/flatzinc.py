"""Read FlatZinc as MiniZinc writes it, apart from ocsp's own reader, which is under test."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

Term = int | str  # a constant, or the name of a variable
Intervals = tuple[tuple[int, int], ...]  # a set of integers; arrays are lists

BOOLEAN: Intervals = ((0, 1),)
_UNBOUNDED: Intervals = ((-(2**31), 2**31),)
_DECLARATION = re.compile(r"(?P<type>[^:]+): *(?P<name>\w+)(?P<notes>[^=]*)(?:=(?P<value>.*))?")
_AS_JSON = [
    (re.compile(r"[A-Za-z_]\w*"), r'{"name": "\g<0>"}'),
    (re.compile(r"\{([-\d, ]*)\}"), r'{"set": [\1]}'),
    (re.compile(r"(-?\d+)\.\.(-?\d+)"), r'{"range": [\1, \2]}'),
]


class Output(NamedTuple):
    """One of the model's own variables or arrays."""

    terms: list[Term]
    is_boolean: bool
    index_sets: str | None
    """As in "1..3,0..4", or None for a single variable."""

    def printed(self, value: Callable[[str], int]) -> str:
        numbers = [int(value(term)) if isinstance(term, str) else term for term in self.terms]
        words = [("false", "true")[n] if self.is_boolean else str(n) for n in numbers]
        if self.index_sets is None:
            return words[0]
        return f"array{self.index_sets.count('..')}d({self.index_sets}, [{', '.join(words)}])"


@dataclass
class FlatZinc:
    domains: dict[str, Intervals] = field(default_factory=dict)
    constraints: list[tuple[str, list[Any]]] = field(default_factory=list)
    outputs: dict[str, Output] = field(default_factory=dict)
    objective: Term = 0
    maximize: bool = False

    def printed(self, value: Callable[[str], int]) -> str:
        """A solution as a FlatZinc solver prints it, given the value of a variable by its name."""
        lines = [f"{name} = {output.printed(value)};" for name, output in self.outputs.items()]
        return "\n".join([*lines, "----------", ""])


def read(path: Path, constraints: bool = True) -> FlatZinc:
    """Of the annotations, only those for output are kept."""
    flat, meanings = FlatZinc(), {"false": 0, "true": 1}

    def decode(node: dict[str, Any]) -> Any:
        match node:
            case {"name": name}:
                return meanings[name]
            case {"set": members}:
                return tuple((member, member) for member in members)
            case {"range": [lower, upper]}:
                return ((lower, upper),) if lower <= upper else ()

    def parse(text: str) -> Any:
        for pattern, replacement in _AS_JSON:
            text = pattern.sub(replacement, text)
        return json.loads(text, object_hook=decode)

    for item in (line.removesuffix(";") for line in path.read_text().splitlines()):
        if item.startswith("constraint "):
            if constraints:
                name, arguments = item.removeprefix("constraint ").split(")")[0].split("(")
                flat.constraints.append((name, parse(f"[{arguments}]")))
        elif item.startswith("solve"):
            *_, direction, objective = item.split()
            flat.maximize, flat.objective = direction == "maximize", parse(objective)
        elif item and not item.startswith(("predicate ", "%")):
            kind, name, notes, value = _DECLARATION.fullmatch(item).groups()
            meanings[name] = parse(value) if value else name
            if not value:
                domain = kind.removeprefix("var ")
                flat.domains[name] = {"bool": BOOLEAN, "int": _UNBOUNDED}.get(domain) or parse(
                    domain
                )
            if shape := re.search(r"output_array\(\[(.*?)\]\)", notes):
                flat.outputs[name] = Output(meanings[name], "bool" in kind, shape[1])
            elif "output_var" in notes:
                flat.outputs[name] = Output([meanings[name]], "bool" in kind, None)
    return flat
