"""The models of a BLIF file and of those that it searches, and which of them is the circuit."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ocsp.diagnosis.io.includes import included_path
from ocsp.diagnosis.io.netlist import Netlist
from ocsp.diagnosis.io.tops import listed, top_among
from ocsp.formats.source import Source, load
from ocsp.model.errors import shown

INSTANCES = (".subckt", ".gate")
_CELLS = (".names", ".conn", ".barbuf", ".latch", *INSTANCES)
_ANNOTATIONS = re.compile(  # of timing, area and origin
    r"\.(?:(?:default_)?(?:input_(?:arrival|drive)|output_(?:required|load)|max_input_load)"
    r"|area|delay|wire|wire_load_slope|and_gate_delay|cycle|clock_event|attr|attrib|param)"
)


class Statement(NamedTuple):
    line: int
    words: list[str]
    rows: list["Statement"]
    """Those of a cover."""

    @property
    def type(self) -> str | None:
        """That of an instance."""
        return self.words[1] if self.words[0] in INSTANCES else None


@dataclass
class Model:
    source: Source
    line: int
    searched_at: int | None
    """For a model of another file, the line of the given file that led there."""
    inputs: dict[str, int] | None = None
    """None if there is no .inputs, and the format has them inferred. The same goes for outputs."""
    outputs: dict[str, int] | None = None
    clocks: dict[str, int] = field(default_factory=dict)
    cells: list[Statement] = field(default_factory=list)
    names: dict[int, str] = field(default_factory=dict)
    """Yosys's names for cells, by their place."""
    tables: dict[int, int] = field(default_factory=dict)
    """Those of Yosys's look-up tables, by their place."""
    initial: dict[str, int] = field(default_factory=dict)
    """Of the flip-flops that are cells, by their output."""


def read_models(source: Source, netlist: Netlist) -> dict[str, Model]:
    """By name, in the order of the files."""
    models: dict[str, Model] = {}
    files: list[tuple[Source, int | None]] = [(source, None)]
    seen = {os.path.realpath(source.name)}
    for file, searched_at in files:  # which grows meanwhile
        own, searches = _parsed(file, searched_at, netlist)
        for name, model in own.items():
            if models.setdefault(name, model) is not model:
                file.warn(model.line, f"ignoring this {shown(name)}, which an earlier file defines")
        for line, (_, *words), _ in searches:
            name = " ".join(words).strip('"')
            if (path := included_path(name, file.name, source.name)) is None:
                file.warn(line, f"cannot find the file {shown(name)} that .search names")
            elif path not in seen:
                seen.add(path)
                files.append((load(path, source.limits, source.run), searched_at or line))
                netlist.capacity.characters += len(files[-1][0].data)
    return models


def top_model(source: Source, models: dict[str, Model]) -> Model:
    """The format says the first, but Yosys may write the parts before the whole."""
    own = [name for name, model in models.items() if model.searched_at is None] or [*models]
    uses = {name: {cell.type for cell in models[name].cells} & models.keys() for name in own}
    used = set().union(*uses.values())
    unused = [name for name in own if name not in used] or own[:1]
    if own[0] not in unused or source.path.stem in unused:
        users = [name for name in unused if uses[name]]
        return models[top_among(source, unused, users, "model")]
    if unused[1:]:
        cause = f"taking the first model, {shown(own[0])}, for the circuit, though nothing uses"
        advice = "name the file after another to choose that"
        source.warn(models[own[0]].line, f"{cause} {listed(unused[1:])} either; {advice}")
    return models[own[0]]


def _statements(source: Source) -> Iterator[Statement]:
    words: list[str] = []
    first = 1
    for line, text in enumerate([*source.text().split("\n"), ""], 1):
        source.run.check()
        text = text.partition("#")[0].rstrip()
        first = first if words else line
        words += text.removesuffix("\\").split()
        if words and not text.endswith("\\"):
            yield Statement(first, words, [])
            words = []


def _parsed(
    source: Source, searched_at: int | None, netlist: Netlist
) -> tuple[dict[str, Model], list[Statement]]:
    """The models of one file, less its black boxes, and its .search statements."""
    models: dict[str, Model] = {}
    searches, black_boxes = [], set()
    model = cover = None
    for statement in _statements(source):
        line, (keyword, *names), _ = statement
        if not keyword.startswith("."):
            if cover is None:
                source.fail(line, f"expected a keyword such as .names, found {shown(keyword)}")
            cover.append(statement)
            continue
        cover = statement.rows if keyword == ".names" else None
        if keyword == ".search":
            searches.append(statement)
        elif keyword == ".param" and model and (table := _table(names)) is not None:
            model.tables[len(model.cells) - 1] = table
        elif keyword == ".model":
            if (name := " ".join(names)) in models:
                source.fail(line, f"there is already a model named {shown(name)}")
            model = models[name] = Model(source, line, searched_at)
        elif not _ANNOTATIONS.fullmatch(keyword):
            if not models:  # the first may go without its heading
                name = source.path.stem if searched_at else ""
                model = models[name] = Model(source, line, searched_at)
            if model is None:
                source.fail(line, f"expected .model after .end, found {shown(keyword)}")
            if keyword == ".blackbox":
                black_boxes.add(next(reversed(models)))
            elif keyword == ".exdc":  # what follows says where outputs do not matter
                model = Model(source, line, searched_at)
            elif keyword == ".end":
                model = None
            elif keyword in (".mlatch", ".flop", ".start_kiss"):
                netlist.fail_on_state(searched_at or line, f"unsupported {keyword}")
            else:
                _add(model, statement)
    return {name: model for name, model in models.items() if name not in black_boxes}, searches


def _add(model: Model, statement: Statement) -> None:
    line, (keyword, *names), _ = statement
    if keyword == ".inputs":
        model.inputs = model.inputs or {}
        model.inputs |= dict.fromkeys(names, line)
    elif keyword == ".outputs":
        model.outputs = model.outputs or {}
        model.outputs |= dict.fromkeys(names, line)
    elif keyword == ".clock":
        model.clocks |= dict.fromkeys(names, line)
    elif keyword in _CELLS and names:
        model.cells.append(statement)
    elif keyword == ".cname" and names:
        model.names[len(model.cells) - 1] = names[0]
    elif keyword == ".gateinit" and len(names) == 1 and names[0][-2:] in ("=0", "=1"):
        model.initial[names[0][:-2]] = int(names[0][-1])
    else:
        model.source.fail(line, f"cannot read {shown(' '.join(statement.words))}")


def _table(words: list[str]) -> int | None:
    is_table = len(words) == 2 and words[0] == "LUT" and not words[1].strip("01")
    return int(words[1], 2) if is_table else None
