"""The system catalogs (.xml) of the Diagnostic Competition's circuits.

Gates, their pins (`gate.i1`, `gate.o`), ports and probes are all listed as components. A connection
joins a pin to a port or probe, which is the signal.
"""

import re
from collections.abc import Iterable

from ocsp.diagnosis.io.netlist import Netlist
from ocsp.diagnosis.model.gates import KINDS
from ocsp.formats.markup import Element, parse_xml
from ocsp.formats.source import Source
from ocsp.model.errors import shown, unknown_name

_SIGNAL_TYPES = ("port", "probe")
_PIN = re.compile(r"(.+)\.(o|i\d*)")


def read_catalog(source: Source, netlist: Netlist) -> None:
    root = parse_xml(source)
    if root.tag != "systemCatalog":
        source.fail(root.line, f"this is XML of <{root.tag}>, and not a DXC <systemCatalog>")
    systems = root.find("systems", "system")
    if len(systems) != 1:
        source.fail(root.line, f"a catalog must hold one system, not {len(systems)}")
    types: dict[str, str] = {}
    lines: dict[str, int] = {}
    for element in systems[0].find("components", "component"):
        name = _field(source, element, "name")
        if name in types:
            source.fail(element.line, f"there is already a component named {shown(name)}")
        types[name], lines[name] = _field(source, element, "componentType"), element.line
    gates = {
        name: _kind(source, lines[name], type)
        for name, type in types.items()
        if type not in (*_SIGNAL_TYPES, "wire")
    }
    pins = _pins(source, systems[0].find("connections", "connection"), types)
    _warn_of_other_modes(source, root)

    driven = {signals.get("o") for signals in pins.values()}
    for name, type in types.items():
        if type == "port":
            (netlist.output if name in driven else netlist.input)(lines[name], name)
    for name, (kind, fan_in) in gates.items():
        source.run.check()
        signals = pins.get(name, {})
        inputs = [signals[pin] for pin in sorted(signals) if pin != "o"]
        if "o" not in signals:
            source.fail(lines[name], f"the output of {name} is not connected")
        if fan_in not in (None, len(inputs)):
            cause = f"{name} is of type {types[name]}, but has {len(inputs)} inputs connected"
            source.fail(lines[name], cause)
        netlist.gate(lines[name], name, kind, inputs, signals["o"])


def _field(source: Source, element: Element, tag: str) -> str:
    texts = [child.text.strip() for child in element.children if child.tag == tag]
    if len(texts) != 1 or not texts[0]:
        source.fail(element.line, f"a <{element.tag}> needs one <{tag}>")
    return texts[0]


def _kind(source: Source, line: int, type: str) -> tuple[str, int | None]:
    """The kind of gate, and its fan-in if the type's name states it."""
    stem = type.rstrip("0123456789")
    kind = stem.lower().replace("inverter", "not")
    if kind not in KINDS:
        source.fail(line, f"{shown(type)} is no gate, and a catalog does not say how it behaves")
    return kind, int(type[len(stem) :][:9]) if stem != type else None


def _pins(
    source: Source, connections: Iterable[Element], types: dict[str, str]
) -> dict[str, dict[str, str]]:
    """For each gate, the signal on each of its pins."""
    pins: dict[str, dict[str, str]] = {}
    for element in connections:
        ends = [_field(source, element, tag) for tag in ("c1", "c2")]
        for end in ends:
            if end not in types:
                source.fail(element.line, unknown_name("component", end, types))
        wire, signal = ends if types[ends[0]] == "wire" else reversed(ends)
        pin = _PIN.fullmatch(wire)
        is_pin = pin and types.get(pin[1], "wire") not in (*_SIGNAL_TYPES, "wire")
        if not pin or not is_pin or types[signal] not in _SIGNAL_TYPES:
            cause = "a connection joins a gate's pin, such as g.i1 or g.o, to a port or probe"
            source.fail(element.line, f"{cause}, not {shown(ends[0])} to {shown(ends[1])}")
        if pins.setdefault(pin[1], {}).setdefault(pin[2], signal) != signal:
            source.fail(element.line, f"{wire} is connected twice")
    return pins


def _warn_of_other_modes(source: Source, root: Element) -> None:
    """A catalog states its modes in prose, which cannot be read; the usual two are ours."""
    for mode in root.find("modeCatalog", "modeGroup", "mode"):
        if (name := _field(source, mode, "name")) not in ("healthy", "faulty"):
            source.warn(mode.line, f"ignoring the catalog's modes, such as {shown(name)}")
            return
