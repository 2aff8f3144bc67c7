"""Kinds of file that people bring and that hold no problem, so that a refusal can name them.

Diagnosis reads some of them, and asks for those by name.
"""

import re
from typing import NamedTuple

_LOOKED_AT = 1 << 20  # bytes; some formats open with long comments
_PLAIN = bytes(range(32, 127)) + b"\t\n\r"


class ForeignFormat(NamedTuple):
    description: str
    suffixes: str
    signature: bytes | None = None
    """A pattern that matches the start of such a file."""
    advice: str | None = None

    def fits(self, suffix: str, data: bytes) -> bool:
        return bool(by_suffix(suffix, (self,)) or by_content(data, (self,)))


def _after(comment: bytes, start: bytes) -> bytes:
    """The pattern `start`, after any lines that begin with `comment`."""
    return rb"(?>\s*+(?:%b)[^\n]*+)*+\s*+(?:%b)" % (comment, start)


_DIRECTION = rb"(?i:(?:min|max)(?:imi[sz]e|imum)?)"
_UNPACK = "unpack it first"
_DIAGNOSE = "give it to `ocsp diagnose`"

WORKBOOK = ForeignFormat("an Excel spreadsheet", ".xlsx .xlsm", rb"(?s)PK\x03\x04.{0,9999}?xl/")
OFFICE = ForeignFormat("an Excel or Word document", ".doc .docx .odt", rb"\xd0\xcf\x11\xe0")
XML = ForeignFormat("an XML document", ".xml .graphml", rb"\s*<[?!A-Za-z]")
CATALOG = ForeignFormat(
    "a DXC system catalog (XML)", "", rb"(?s)\s*<.{0,2000}?(?<=<)systemCatalog\b", _DIAGNOSE
)
SCENARIO = ForeignFormat(
    "a DXC scenario", ".scn", _after(rb"#|//", rb"(?:sensors|faultInjection)\s*@"), _DIAGNOSE
)
VERILOG = ForeignFormat(
    "a Verilog netlist",
    ".v .sv .vg .gv",
    rb"(?>\s|//.*+|/\*(?s:.*?)\*/|\(\*(?s:.*?)\*\))*+"  # comments and attributes
    rb"(?:`(?:timescale|include|define|ifn?def|celldefine|default_)"
    rb"|module\s+(?:\w+|\\\S+)\s*[(;#])",
    _DIAGNOSE,
)
BLIF = ForeignFormat(
    "a BLIF netlist",
    ".blif .eblif",
    _after(rb"#", rb"\.(?:model|inputs|search|names)\s"),
    _DIAGNOSE,
)
SPECTRUM = ForeignFormat("a test spectrum", ".matrix .spectra", rb"(?>[01] )++[-+]\s", _DIAGNOSE)
BENCH = ForeignFormat("a netlist", ".bench", _after(rb"#", rb"(?i:input|output)\s*\("), _DIAGNOSE)
MODEL = ForeignFormat(
    "a TOML model",
    ".toml",
    _after(rb"#", rb'\[\[?[A-Za-z][\w."-]*\]\]?[ \t]*[\n#]|[A-Za-z]\w*[ \t]*=[ \t]*[\d"\[{]'),
    _DIAGNOSE,
)
LP_SOLVE = ForeignFormat("an LP file", "", _after(rb"\\|/\*|//", _DIRECTION + rb"[ \t]*:"))
MINIZINC = ForeignFormat(
    "a MiniZinc model or its data",
    ".mzn .dzn",
    _after(rb"%", rb'include\s+"|(?:var|int|array|set of|predicate)\b[^;\n]*:[^;]*;'),
    "run `ocsp minizinc --install` once, and then solve it with `minizinc --solver ocsp`",
)
TABLE = ForeignFormat(
    "a table of observations in CSV",
    ".csv .tsv",
    rb'(?![cChp]\s)["A-Za-z][\w" .-]*(?:[,;][\w" .-]+)+\n[^\n]*[,;]',
)

BINARY = (
    WORKBOOK,
    ForeignFormat(
        "an OpenDocument spreadsheet", ".ods", rb"(?s)PK\x03\x04.{0,99}?opendocument\.spreadsheet"
    ),
    ForeignFormat("an Excel spreadsheet in a binary format", ".xls .xlsb"),
    OFFICE,
    ForeignFormat("NumPy data", ".npy .npz", rb"\x93NUMPY"),
    ForeignFormat("a ZIP archive", ".zip", rb"PK\x03\x04|PK\x05\x06", _UNPACK),
    ForeignFormat("a tar archive", ".tar .tgz", rb"(?s).{257}ustar[\0 ]", _UNPACK),
    ForeignFormat("a 7-Zip archive", ".7z", rb"7z\xbc\xaf", _UNPACK),
    ForeignFormat("a RAR archive", ".rar", rb"Rar!\x1a", _UNPACK),
    ForeignFormat("Zstandard data", ".zst", rb"\x28\xb5\x2f\xfd", _UNPACK),
    ForeignFormat("LZMA data", ".lzma", rb"\x5d\0\0[\0\x80]", _UNPACK),
    ForeignFormat("a PDF document", ".pdf", rb"%PDF-\d"),
    ForeignFormat("an image", ".png .jpg .jpeg .gif", rb"\x89PNG|\xff\xd8\xff|GIF8[79]a"),
    ForeignFormat("a Parquet table", ".parquet", rb"PAR1\x15"),
    ForeignFormat("a Python pickle", ".pkl .pickle", rb"\x80[\x04\x05]\x95"),
)

TEXT = (
    ForeignFormat("a Git LFS pointer", "", rb"version https://git-lfs", "fetch the file itself"),
    ForeignFormat("a web page", ".html .htm", rb"(?i)\s*<(?:!doctype html|html)"),
    ForeignFormat("an XCSP instance (XML)", ".xcsp .xcsp3", rb"(?s)\s*<.{0,2000}?(?<=<)instance\b"),
    CATALOG,
    XML,
    ForeignFormat("an MPS file", ".mps", _after(rb"\*|NAME|OBJSENSE|MAX|MIN", rb"ROWS\s")),
    ForeignFormat(
        "an LP file",
        ".lp",
        _after(rb"\\|/\*|//", rb"%b(?:[ \t]*\n|[ \t]+\w[ \t\w]*:)" % _DIRECTION),
    ),
    LP_SOLVE,
    ForeignFormat("a Hugin network", ".net", _after(rb"%", rb"net\s*\{")),
    ForeignFormat("an SMT-LIB script", ".smt2 .smt", _after(rb";", rb"\((?:set|declare)-")),
    MINIZINC,
    ForeignFormat("a quadratic pseudo-Boolean (QPBO) file", ".qpbo .qubo"),
    ForeignFormat("an Ergo network", ".erg"),
    ForeignFormat("a pedigree", ".pre"),
    ForeignFormat("an AMPL or GAMS model", ".nl .mod .gms"),
    ForeignFormat("a QDIMACS formula", ".qdimacs", _after(rb"c\s|p cnf", rb"[ae](?: +\d+)+\s")),
    ForeignFormat("a DIMACS graph", ".col .clq", _after(rb"c\s", rb"p\s+(?:edge|col)\s")),
    VERILOG,
    BLIF,
    BENCH,
    SCENARIO,
    SPECTRUM,
    ForeignFormat("an AIGER circuit", ".aag .aig"),
    ForeignFormat("a VHDL design", ".vhd .vhdl"),
    ForeignFormat("an EDIF netlist", ".edif .edf .edn"),
    MODEL,
    TABLE,
    ForeignFormat("a YAML document", ".yaml .yml"),
    ForeignFormat(
        "JSON that is no .cfn problem",
        "",
        rb'\s*(?:\[\s*)?\{\s*"(?!problem")[^"]*"\s*:',
        "that has the fields problem, variables and functions, in this order",
    ),
    ForeignFormat("a Python script", ".py", _after(rb"#", rb"import \w|from [\w.]+ import ")),
)


def by_suffix(suffix: str, formats: tuple[ForeignFormat, ...]) -> ForeignFormat | None:
    return next((each for each in formats if suffix.lower() in each.suffixes.split()), None)


def by_content(data: bytes, formats: tuple[ForeignFormat, ...]) -> ForeignFormat | None:
    start = data[:_LOOKED_AT]
    return next((f for f in formats if f.signature and re.match(f.signature, start)), None)


def binary_by_content(data: bytes) -> ForeignFormat | None:
    """Text is passed at a glance: compiling the signatures takes longer than a small solve."""
    is_text = not data[:512].translate(None, _PLAIN) and not data.startswith((b"%PDF", b"GIF"))
    return None if is_text else by_content(data, BINARY)
