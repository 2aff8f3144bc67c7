"""Reading a FlatZinc file, in either of its forms."""

import re

from ocsp.formats.flatzinc.document import parse_json
from ocsp.formats.flatzinc.items import Model
from ocsp.formats.flatzinc.text import parse_text
from ocsp.formats.flatzinc.translation import translate
from ocsp.formats.source import Source
from ocsp.model.problem import Problem

SIGNATURE = (
    rb"(?>\s*+%[^\n]*+)*+\s*+(?:predicate|var|array|int|bool|set|constraint|solve)\b[^;]*+;"
    rb'|\s*+\{\s*+"(?!problem")(?s:.*)"solve"\s*+:\s*+\{'
)


def read_flatzinc(source: Source) -> Problem:
    return translate(parse(source), source)


def parse(source: Source) -> Model:
    if source.is_blank:
        source.fail(None, "the input is empty")
    return parse_json(source) if re.match(rb"\s*\{", source.data) else parse_text(source)
