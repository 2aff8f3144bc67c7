"""Flattening BLIF's models into gates. A component is a cover, a cell or a connection."""

from collections import Counter
from collections.abc import Iterator

from ocsp.diagnosis.io.blif.models import Model, Statement, read_models, top_model
from ocsp.diagnosis.io.cells import CellUse, library_cell, refuse_cell
from ocsp.diagnosis.io.flipflops import FlipFlop
from ocsp.diagnosis.io.netlist import Netlist
from ocsp.diagnosis.model.functions import FALSE, TRUE
from ocsp.formats.source import Source
from ocsp.model.errors import shown
from ocsp.model.store import fresh_name

_LATCHES = ("re", "fe", "ah", "al", "as")
# Yosys leaves these undefined with -impltf, and otherwise defines them so.
_CONSTANTS = {"$false": FALSE, "$true": TRUE, "$undef": FALSE}


def read_blif(source: Source, netlist: Netlist) -> None:
    models = read_models(source, netlist)
    if not models:
        return
    top = top_model(source, models)
    netlist.capacity.require_parts(_extent(top, models, 0, {})[0])
    for signal, line in ((top.inputs or {}) | top.clocks).items():
        netlist.input(top.searched_at or line, signal)
    for signal, line in (top.outputs or {}).items():
        netlist.output(top.searched_at or line, signal)
    own = {name: name for name in _signal_names(top)}  # these are never the names to give way
    flat = _Flat(netlist, models, set(own))
    _Instance(flat, top, "", own).add()
    for signal, line in netlist.undriven().items():
        if signal in flat.constants:
            netlist.assign(line, signal, flat.constants[signal], signal)
        elif top.inputs is None and signal in own:
            netlist.input(line, signal)
    if top.outputs is None:
        for signal, line in netlist.unread().items():
            if signal in own:
                netlist.output(line, signal)


def _extent(
    model: Model, models: dict[str, Model], depth: int, known: dict[int, tuple[int, int]]
) -> tuple[int, int]:
    """The size of the flat circuit, which a short file can make vast, and its levels of models."""
    if id(model) not in known:
        size, levels, most = len(model.cells), 0, model.source.limits.nesting
        for cell in model.cells:
            if cell.type is None or cell.type not in models:
                continue
            inner = _extent(models[cell.type], models, depth + 1, known) if depth < most else (0, 0)
            size, levels = size + inner[0], max(levels, inner[1] + 1)
            if depth + levels > most:
                cause = f"models are nested more than {most} deep, or one contains itself"
                model.source.fail(cell.line, cause)
        known[id(model)] = size, levels
    return known[id(model)]


def _signal_names(model: Model) -> Iterator[str]:
    yield from (*(model.inputs or ()), *(model.outputs or ()), *model.clocks)
    for cell in model.cells:
        yield from _pins(model, cell).values() if cell.type else cell.words[1:]


def _pins(model: Model, cell: Statement) -> dict[str, str]:
    pins: dict[str, str] = {}
    for word in cell.words[2:]:
        pin, _, name = word.partition("=")
        if not pin or not name or pin in pins:
            model.source.fail(cell.line, f"expected each pin=signal once, found {shown(word)}")
        pins[pin] = name
    return pins


def _fresh(name: str, taken: set[str]) -> str:
    taken.add(name := fresh_name(name, taken.__contains__))
    return name


class _Flat:
    """What all instances add to, and the names that they have taken."""

    def __init__(self, netlist: Netlist, models: dict[str, Model], signals: set[str]) -> None:
        self.netlist, self.models, self.signals = netlist, models, signals
        self.components: set[str] = set()
        self.units: set[str] = set()
        self.constants: dict[str, int] = {}
        """The value of each of these signals, should nothing drive it."""


class _Instance:
    def __init__(self, flat: _Flat, model: Model, prefix: str, signals: dict[str, str]) -> None:
        """`signals` are those on its ports."""
        self._flat, self._model, self._prefix, self._signals = flat, model, prefix, signals
        self._netlist, self._formulas = flat.netlist, flat.netlist.formulas
        self._counts: Counter[str] = Counter()

    def add(self) -> None:
        model = self._model
        for place, cell in enumerate(model.cells):
            model.source.run.check()
            # Yosys marks the names that it made up with a dollar sign.
            given = model.names.get(place, "$")
            name = None if given.startswith("$") else self._prefix + given
            if cell.type in self._flat.models:
                self._instance(cell, name)
            elif cell.type:
                self._library_cell(cell, name, model.tables.get(place))
            elif cell.words[0] == ".latch":
                self._latch(cell)
            else:
                self._function(cell, name)
        for name in self._signals.keys() & _CONSTANTS.keys():
            self._flat.constants[self._signals[name]] = _CONSTANTS[name]

    def _signal(self, name: str) -> str:
        if name not in self._signals:
            self._signals[name] = _fresh(self._prefix + name, self._flat.signals)
        return self._signals[name]

    def _literal(self, name: str) -> int:
        return self._formulas.signal(self._signal(name))

    def _line(self, cell: Statement) -> int:
        """In the file that was given."""
        return self._model.searched_at or cell.line

    def _instance(self, cell: Statement, name: str | None) -> None:
        type, pins, netlist = cell.words[1], _pins(self._model, cell), self._netlist
        inner = self._flat.models[type]
        unknown = set(pins).difference(inner.inputs or (), inner.outputs or (), inner.clocks)
        if inner.inputs is None or inner.outputs is None:
            unknown -= set(_signal_names(inner))
        if unknown:
            self._model.source.fail(cell.line, f"{type} has no port {shown(min(unknown))}")
        self._counts[type] += 1
        path = _fresh(name or f"{self._prefix}{type}_{self._counts[type]}", self._flat.units)
        outer, netlist.unit = netlist.unit, path
        netlist.add_unit(path, type, outer)
        ports = {pin: self._signal(signal) for pin, signal in pins.items()}
        _Instance(self._flat, inner, f"{path}.", ports).add()
        netlist.unit = outer

    def _library_cell(self, cell: Statement, name: str | None, table: int | None) -> None:
        netlist, line, type = self._netlist, self._line(cell), cell.words[1]
        pins = _pins(self._model, cell)
        use = CellUse(line, type, {pin: self._literal(each) for pin, each in pins.items()}, table)
        found = library_cell(netlist, use, lambda: self._signal(f"{type}#{cell.line}"))
        gates, flip_flops, is_tie = found or refuse_cell(netlist, use)
        for output, flip_flop in flip_flops.items():
            initial = self._model.initial.get(pins.get("Q", ""))
            netlist.flip_flop(line, output, flip_flop._replace(initial=initial))
        for output, literal in gates.items():
            own = None if flip_flops else f"{name}.{output}" if name and len(gates) > 1 else name
            is_alias = own is None and type.lower().strip("$_") == "buf"  # as Yosys's -buf writes
            self._gate(cell, own, literal, output, is_tie or is_alias)

    def _function(self, cell: Statement, name: str | None) -> None:
        *inputs, output = map(self._signal, cell.words[1:])
        literals = list(map(self._formulas.signal, inputs))
        if cell.words[0] != ".names" and len(inputs) != 1:
            self._model.source.fail(cell.line, f"{cell.words[0]} joins two signals")
        literal = self._cover(cell, literals) if cell.words[0] == ".names" else literals[0]
        self._gate(cell, name, literal, output, not inputs or literals == [literal])

    def _gate(
        self, cell: Statement, name: str | None, literal: int, output: str, is_assignment: bool
    ) -> None:
        add = self._netlist.assign if is_assignment else self._netlist.logic
        add(self._line(cell), _fresh(name or output, self._flat.components), literal, output)

    def _latch(self, cell: Statement) -> None:
        """Despite its name it is a flip-flop, unless its type says otherwise."""
        words = cell.words[1:]
        initial = words.pop() if len(words) in (3, 5) else "3"
        kind, control = words[2:] if len(words) == 4 else ("re", "NIL")
        if len(words) not in (2, 4) or initial not in ("0", "1", "2", "3") or kind not in _LATCHES:
            expected = ".latch INPUT OUTPUT [re|fe CLOCK] [0|1|2|3]"
            found = shown(" ".join(cell.words))
            self._model.source.fail(cell.line, f"expected {expected}, found {found}")
        if kind not in ("re", "fe"):
            self._netlist.fail_on_state(self._line(cell), f"unsupported latch of type {kind}")
        clock = None if control == "NIL" else self._literal(control) ^ (kind == "fe")
        flip_flop = FlipFlop(self._literal(words[0]), clock, (), {"0": 0, "1": 1}.get(initial))
        self._netlist.flip_flop(self._line(cell), self._signal(words[1]), flip_flop)

    def _cover(self, cell: Statement, inputs: list[int]) -> int:
        """The rows list where the output is 1, or else where it is 0."""
        formulas, source, value = self._formulas, self._model.source, "1"
        cubes: list[int] = []
        for line, words, _ in cell.rows:
            source.run.check()
            plane = "".join(words[:-1])
            if len(plane) != len(inputs) or plane.strip("01-") or words[-1] not in ("0", "1"):
                expected = f"{len(inputs)} of 0, 1 and -, and then 0 or 1"
                source.fail(line, f"expected {expected}, found {shown(' '.join(words))}")
            if cubes and words[-1] != value:
                source.fail(line, "the rows of a cover must all have the same output")
            value = words[-1]
            cubes.append(formulas.all(x ^ (c == "0") for x, c in zip(inputs, plane) if c != "-"))
        return formulas.any(cubes) ^ (value == "0")
