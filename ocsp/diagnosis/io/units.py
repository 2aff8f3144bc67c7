"""What loggers write in the rows below a header: units, types of data and kinds of sample."""

import re

_PREFIX = "[pnuµμmcdhkKMG]?"
_SYMBOLS = (
    "s|m|g|A|V|W|J|N|K|C|F|H|S|T|L|l|B|Hz|Pa|Wh|Ah|VA|var|VAR|Nm|Ω|[Oo]hms?|bar|mol|rad|lx|bps"
)
_WORDS = (
    "(?:milli|micro|nano|kilo)?(?:sec(?:ond)?s?|volts?|amp(?:ere)?s?|watts?|met(?:er|re)s?)"
    "|min(?:ute)?s?|h|hrs?|hours?|days?|v(?:dc|ac|rms|pp)|a(?:dc|rms)|db[amv]?|psi[ag]?|bar[ag]"
    "|rpm|ppm|ppb|gpm|lpm|cfm|mph|kph|in|ft|lbf?|gal|mmhg|atm|torr|hp|ph|pu|percent|%(?: ?rh)?"
    "|[°º] ?[cfk]?|deg(?:rees?)?[ _]?[cfk]?|celsius|kelvin|counts?|units?|unitless"
    "|bits?|bool(?:ean)?|binary|logic|digital|analog|state|enum|text|string|u?int\\d*|integer"
    "|float\\d*|double|real|smp|avg|0/1|on/off|(?:[hms]{2}[:.]){1,2}[ms]{2}|y{4}-mm-dd"
)
_FACTOR = rf"(?:{_PREFIX}(?:{_SYMBOLS})|(?i:{_WORDS}))(?:\^?-?[123]|[²³])?"
_UNIT = re.compile(rf"(?:1/)?{_FACTOR}(?:[/·*. ]{_FACTOR}){{0,3}}")
# A number in parentheses is a reading, as spreadsheets may show a negative one.
_BRACKETED = re.compile(r"\[[^\[\]]*\]|\((?![.,]?\d[\d.,]*\))[^()]*\)")


def is_unit(text: str) -> bool:
    """Whether this is a common unit, or some other text in brackets."""
    return bool(_UNIT.fullmatch(text) or _BRACKETED.fullmatch(text))
