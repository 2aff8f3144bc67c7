"""The Berkeley Logic Interchange Format. The first model is the circuit, and is flattened."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ocsp.diagnosis.io.cells import CellUse, library_cell, refuse_cell
from ocsp.diagnosis.io.flipflops import FlipFlop
from ocsp.diagnosis.io.netlist import Netlist
from ocsp.formats.source import Source
from ocsp.model.errors import shown
from ocsp.model.store import fresh_name

_CELLS = (".names", ".gate", ".subckt", ".conn", ".barbuf", ".latch")
_LATCHES = ("re", "fe", "ah", "al", "as")
_ANNOTATIONS = re.compile(  # of timing, area and origin
    r"\.(?:(?:default_)?(?:input_(?:arrival|drive)|output_(?:required|load)|max_input_load)"
    r"|area|delay|wire|wire_load_slope|and_gate_delay|cycle|clock_event|attr|attrib|param|search)"
)


class _Statement(NamedTuple):
    line: int
    words: list[str]
    rows: list["_Statement"]
    """Those of a cover."""


@dataclass
class _Model:
    inputs: dict[str, int] = field(default_factory=dict)
    outputs: dict[str, int] = field(default_factory=dict)
    cells: list[_Statement] = field(default_factory=list)
    names: dict[int, str] = field(default_factory=dict)
    """Yosys's names for cells, by their place."""


def read_blif(source: Source, netlist: Netlist) -> None:
    models = _models(source, netlist)
    if not models:
        return
    top = next(iter(models.values()))
    for signal, line in top.inputs.items():
        netlist.input(line, signal)
    for signal, line in top.outputs.items():
        netlist.output(line, signal)
    flattener = _Flattener(netlist, models)
    netlist.require_room(flattener.size(top, 0))
    flattener.add(top, "", {})


def _statements(source: Source) -> Iterator[_Statement]:
    words: list[str] = []
    first = 1
    for line, text in enumerate([*source.text().split("\n"), ""], 1):
        text = text.partition("#")[0].rstrip()
        first = first if words else line
        words += text.removesuffix("\\").split()
        if words and not text.endswith("\\"):
            yield _Statement(first, words, [])
            words = []


def _models(source: Source, netlist: Netlist) -> dict[str, _Model]:
    models: dict[str, _Model] = {}
    model = cover = None
    for statement in _statements(source):
        line, (keyword, *names), _ = statement
        if not keyword.startswith("."):
            if cover is None:
                source.fail(line, f"expected a keyword such as .names, found {shown(keyword)}")
            cover.append(statement)
            continue
        cover = statement.rows if keyword == ".names" else None
        if keyword == ".model" or not models:  # the first model may go without its heading
            name = " ".join(names) if keyword == ".model" else ""
            if name in models:
                source.fail(line, f"there is already a model named {shown(name)}")
            model = models[name] = _Model()
        if keyword == ".model" or _ANNOTATIONS.fullmatch(keyword):
            continue
        if model is None:
            source.fail(line, f"expected .model after .end, found {shown(keyword)}")
        if keyword in (".inputs", ".clock"):
            model.inputs |= dict.fromkeys(names, line)
        elif keyword == ".outputs":
            model.outputs |= dict.fromkeys(names, line)
        elif keyword in _CELLS and names:
            model.cells.append(statement)
        elif keyword == ".cname" and names:
            model.names[len(model.cells) - 1] = names[0]
        elif keyword == ".exdc":  # what follows says where outputs do not matter, and is not built
            model = _Model()
        elif keyword == ".blackbox" and len(models) > 1:
            models.popitem()
        elif keyword == ".end":
            model = None
        elif keyword in (".mlatch", ".flop", ".start_kiss"):
            netlist.fail_on_state(line, f"unsupported {keyword}")
        else:
            source.fail(line, f"cannot read {shown(' '.join(statement.words))}")
    return models


class _Flattener:
    def __init__(self, netlist: Netlist, models: dict[str, _Model]) -> None:
        self._netlist, self._source, self._models = netlist, netlist.source, models
        self._sizes: dict[int, int] = {}
        self._signals: set[str] = set()

    def size(self, model: _Model, depth: int) -> int:
        """Of the flat circuit, which a short file can make vast."""
        if id(model) not in self._sizes:
            total = 0
            for cell in model.cells:
                if (inner := self._instance(cell)) and depth >= self._source.limits.nesting:
                    cause = f"models are nested more than {depth} deep, or one contains itself"
                    self._source.fail(cell.line, cause)
                total += self.size(inner, depth + 1) if inner else 1
            self._sizes[id(model)] = total
        return self._sizes[id(model)]

    def add(self, model: _Model, prefix: str, signals: dict[str, str]) -> None:
        """Add an instance, given the signals on its ports."""

        def signal(name: str) -> str:
            if name not in signals:
                signals[name] = fresh_name(prefix + name, self._signals.__contains__)
                self._signals.add(signals[name])
            return signals[name]

        if not prefix:  # the circuit's own names are never the ones to give way
            for name in [*model.inputs, *model.outputs]:
                signal(name)
        counts: dict[str, int] = {}
        for place, cell in enumerate(model.cells):
            # Yosys marks the names that it made up with a dollar sign.
            given = name if (name := model.names.get(place, "$"))[0] != "$" else None
            if inner := self._instance(cell):
                type, pins = cell.words[1], self._pins(cell)
                for pin in pins.keys() - inner.inputs - inner.outputs.keys():
                    self._source.fail(cell.line, f"{type} has no port {shown(pin)}")
                counts[type] = counts.get(type, 0) + 1
                path, outer = f"{prefix}{given or f'{type}_{counts[type]}'}", self._netlist.unit
                self._netlist.add_unit(path, type, outer)
                self._netlist.unit = path
                self.add(inner, f"{path}.", {pin: signal(name) for pin, name in pins.items()})
                self._netlist.unit = outer
            elif cell.words[0] == ".latch":
                self._latch(cell, signal)
            elif cell.words[0] in (".subckt", ".gate"):
                self._library_cell(cell, signal, given and prefix + given)
            else:
                literal, output, has_inputs = self._gate(cell, signal)
                add = self._netlist.logic if has_inputs else self._netlist.assign
                add(cell.line, prefix + given if given else output, literal, output)

    def _instance(self, cell: _Statement) -> _Model | None:
        return self._models.get(cell.words[1]) if cell.words[0] in (".subckt", ".gate") else None

    def _latch(self, cell: _Statement, signal: Callable[[str], str]) -> None:
        """Despite its name it is a flip-flop, unless its type says otherwise."""
        formulas, words = self._netlist.formulas, cell.words[1:]
        initial = words.pop() if len(words) in (3, 5) else "3"
        kind, control = words[2:] if len(words) == 4 else ("re", "NIL")
        if len(words) not in (2, 4) or initial not in ("0", "1", "2", "3") or kind not in _LATCHES:
            expected = ".latch INPUT OUTPUT [re|fe CLOCK] [0|1|2|3]"
            self._source.fail(
                cell.line, f"expected {expected}, found {shown(' '.join(cell.words))}"
            )
        if kind not in ("re", "fe"):
            self._netlist.fail_on_state(cell.line, f"unsupported latch of type {kind}")
        clock = None if control == "NIL" else formulas.signal(signal(control)) ^ (kind == "fe")
        data, value = formulas.signal(signal(words[0])), {"0": 0, "1": 1}.get(initial)
        self._netlist.flip_flop(cell.line, signal(words[1]), FlipFlop(data, clock, (), value))

    def _library_cell(
        self, cell: _Statement, signal: Callable[[str], str], name: str | None
    ) -> None:
        netlist, line, type = self._netlist, cell.line, cell.words[1]
        pins = {pin: netlist.formulas.signal(signal(n)) for pin, n in self._pins(cell).items()}
        use = CellUse(line, type, pins)
        found = library_cell(netlist, use, lambda: signal(f"{type}#{line}"))
        gates, flip_flops, is_tie = found or refuse_cell(netlist, use)
        for output, flip_flop in flip_flops.items():
            netlist.flip_flop(line, output, flip_flop)
        for output, literal in gates.items():
            own = (
                output if flip_flops or not name else f"{name}.{output}" if len(gates) > 1 else name
            )
            (netlist.assign if is_tie else netlist.logic)(line, own, literal, output)

    def _gate(self, cell: _Statement, signal: Callable[[str], str]) -> tuple[int, str, bool]:
        """Its function, its output, and whether it has inputs."""
        formulas, (keyword, *names) = self._netlist.formulas, cell.words
        *inputs, output = map(signal, names)
        if keyword == ".names":
            return self._cover(cell, list(map(formulas.signal, inputs))), output, bool(inputs)
        if len(inputs) != 1:
            self._source.fail(cell.line, f"{keyword} joins two signals")
        return formulas.signal(inputs[0]), output, True

    def _pins(self, cell: _Statement) -> dict[str, str]:
        pins: dict[str, str] = {}
        for word in cell.words[2:]:
            pin, _, name = word.partition("=")
            if not pin or not name or pin in pins:
                self._source.fail(cell.line, f"expected each pin=signal once, found {shown(word)}")
            pins[pin] = name
        return pins

    def _cover(self, cell: _Statement, inputs: list[int]) -> int:
        """The rows list where the output is 1, or else where it is 0."""
        formulas, value = self._netlist.formulas, "1"
        cubes: list[int] = []
        for line, words, _ in cell.rows:
            plane = "".join(words[:-1])
            if len(plane) != len(inputs) or plane.strip("01-") or words[-1] not in ("0", "1"):
                expected = f"{len(inputs)} of 0, 1 and -, and then 0 or 1"
                self._source.fail(line, f"expected {expected}, found {shown(' '.join(words))}")
            if cubes and words[-1] != value:
                self._source.fail(line, "the rows of a cover must all have the same output")
            value = words[-1]
            cubes.append(formulas.all(x ^ (c == "0") for x, c in zip(inputs, plane) if c != "-"))
        return formulas.any(cubes) ^ (value == "0")
