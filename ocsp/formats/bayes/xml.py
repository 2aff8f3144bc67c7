"""Networks in XML: XMLBIF, as JavaBayes, Weka, pgmpy and aGrUM write it, and GeNIe's XDSL."""

import re

import numpy as np

from ocsp.formats.bayes.network import Network
from ocsp.formats.markup import Element, parse_xml
from ocsp.formats.source import Source, composed
from ocsp.model.errors import shown
from ocsp.model.problem import Problem

XMLBIF_SIGNATURE = rb"(?is)\s*(?=<).{0,5000}?<BIF[\s>]"
XDSL_SIGNATURE = rb"(?s)\s*(?=<).{0,5000}?<smile[\s>]"

_LAST_KNOWN_AGRUM = (3, 3)


def read_xmlbif(source: Source) -> Problem:
    """Before version 0.3 a table was a PROBABILITY, and had the child slowest."""
    root = _root(source, "bif")
    if len(found := root.find("network")) != 1:
        source.fail(root.line, f"expected one NETWORK, found {len(found)}")
    network, (element,) = Network(source), found
    network.problem.name = "".join(_texts(element, "name")[:1]) or network.problem.name
    for variable in element.find("variable"):
        name = _text(source, variable, "name")
        kind = variable.attributes.get("type") or "".join(_texts(variable, "type"))
        if kind.lower() not in ("", "nature", "chance", "discrete"):
            source.fail(variable.line, f"{name} is of the type {shown(kind)}, and no chance node")
        states = _texts(variable, "outcome") or _texts(variable, "value")
        network.add_variable(variable.line, name, states)
        for each in variable.find("property"):
            network.note_property(each.line, name, each.text)
    for each in element.children:
        if each.tag in ("definition", "probability"):
            child, table = _text(source, each, "for"), _text(source, each, "table")
            conditional = network.conditional(each.line, child, _texts(each, "given"))
            line = each.find("table")[0].line
            network.fill(line, conditional, table, is_child_fastest=each.tag == "definition")
    return network.finish()


def read_xdsl(source: Source) -> Problem:
    """Variables and states are named by their identifiers."""
    root, network = _root(source, "smile"), Network(source)
    network.problem.name = root.attributes.get("id") or network.problem.name
    for each in root.find("dynamic"):
        source.fail(each.line, "this network is dynamic; unroll it first")
    nodes = [node for each in root.find("nodes") for node in each.children]
    for node in nodes:
        name = _identifier(node)
        if node.tag not in ("cpt", "deterministic"):
            cause = f"{name} is a {node.tag} node; only general chance and deterministic nodes"
            source.fail(node.line, f"{cause} are read")
        states = [_identifier(state) for state in node.find("state")]
        network.add_variable(node.line, name, states)
    families = [(node, " ".join(_texts(node, "parents")).split()) for node in nodes]
    joins = [node for node, parents in families if len(parents) > 1]
    is_reversed = bool(joins) and _is_of_agrum(source, root, joins[0].line)
    for node, parents in families:
        name = _identifier(node)
        conditional = network.conditional(node.line, name, parents[:: -1 if is_reversed else 1])
        if node.tag == "cpt":
            table = _text(source, node, "probabilities")
            network.fill(node.line, conditional, table, is_child_fastest=True)
            continue
        results, cells = _text(source, node, "resultingstates").split(), conditional.cells
        if len(results) != (count := cells[..., 0].size):
            source.fail(node.line, f"expected {count} states for {name}, found {len(results)}")
        taken = [network.state(node.line, conditional.scope[-1], state) for state in results]
        cells[...], certain = network.codes(node.line, "0 1", 2, name)
        cells.reshape(count, -1)[np.arange(count), taken] = certain
    return network.finish()


def _is_of_agrum(source: Source, root: Element, line: int) -> bool:
    """aGrUM has the first parent fastest, unlike GeNIe. A later version may have mended that."""
    writers = " ".join(each.attributes.get("app", "") for each in root.find("extensions", "genie"))
    if "aGrUM" not in writers:
        return False
    version = re.search(r"aGrUM ([0-9]{1,9})\.([0-9]{1,9})", writers)
    if not version or (int(version[1]), int(version[2])) > _LAST_KNOWN_AGRUM:
        cause = "this version of aGrUM may order the parents in a table unlike GeNIe"
        source.fail(line, f"{cause}; save the network as .bif")
    source.warn(line, "aGrUM wrote this, so the first parent is read as the fastest")
    return True


def _root(source: Source, tag: str) -> Element:
    root = parse_xml(source, folds_case=True)
    if root.tag != tag:
        source.fail(root.line, f"expected the element {tag}, found {shown(root.tag)}")
    return root


def _identifier(element: Element) -> str:
    return composed(element.attributes.get("id", ""))


def _texts(element: Element, tag: str) -> list[str]:
    return [composed(each.text.strip()) for each in element.find(tag)]


def _text(source: Source, element: Element, tag: str) -> str:
    if len(texts := _texts(element, tag)) != 1:
        source.fail(element.line, f"this {element.tag} needs one {tag}, and has {len(texts)}")
    return texts[0]
