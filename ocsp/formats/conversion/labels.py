"""The labels of a problem that a .cfn file's value names cannot spell, such as False and 7.

They go in a last field, which toulbar2 never reads. For each variable it maps names to labels, so
it stays right if someone reorders the values or adds one.
"""

import json
import math
import re
from dataclasses import replace
from typing import Any, TypeAlias

from ocsp.formats.source import Source, decode
from ocsp.model.expressions import Label
from ocsp.model.numbers import as_label

FIELD = "ocsp_labels"

Labels: TypeAlias = dict[str, dict[str, Label]]
"""By the names that a variable and a value have in the file."""


def unlike_names(names: list[str], labels: Any) -> dict[str, Label]:
    """Those labels of a variable that differ from their names, if JSON can hold them."""
    pairs = zip(names, map(as_label, labels))
    return {name: label for name, label in pairs if _is_plain(label) and label != name}


def _is_plain(label: object) -> bool:
    if type(label) is tuple:
        return all(map(_is_plain, label))
    if type(label) is float:
        return math.isfinite(label)
    return label is None or type(label) in (bool, int, str)


def field_text(labels: Labels) -> str:
    """What follows the functions."""
    entries = (f"\n  {json.dumps(name)}: {json.dumps(own)}" for name, own in labels.items())
    return f',\n"{FIELD}": {{{",".join(entries)}\n}}' if labels else ""


def split_off(source: Source) -> tuple[Source, Labels]:
    """The file without the field, and the field's content."""
    if not (key := re.search(rb'"%b"\s*+:' % FIELD.encode(), source.data)):
        return source, {}
    start = key.start()
    try:
        listed = json.loads("{" + decode(source.data[start:]))[FIELD]
        labels = {
            variable: {name: _label(label) for name, label in own.items()}
            for variable, own in listed.items()
        }
    except (ValueError, AttributeError, RecursionError):
        cause = f"{FIELD} must be the last field, and map names to labels in JSON"
        source.fail(source.line_at(start), cause)
    return replace(source, data=source.data[:start] + b"}"), labels


def _label(given: Any) -> Label:
    if isinstance(given, dict):
        raise ValueError("an object is no label")
    return tuple(map(_label, given)) if isinstance(given, list) else given
