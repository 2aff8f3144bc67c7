"""The table of formats. Suffixes, detection by content and the CLI's choices all come from it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from ocsp.formats import cfn, dimacs, foreign, uai, wcsp
from ocsp.formats.bayes import bif, xml
from ocsp.formats.conversion.mapping import ConversionMap
from ocsp.formats.flatzinc import reading as flatzinc
from ocsp.formats.observing import add_named_evidence
from ocsp.formats.opb import reading as opb
from ocsp.formats.opb.writing import write_opb, write_wbo
from ocsp.formats.source import Source
from ocsp.model.problem import Problem
from ocsp.model.valuations import Scale

Reader = Callable[[Source], Problem]
Writer = Callable[[Problem, Scale, str], tuple[Iterator[str], ConversionMap]]
"""Given a problem, its scale and the style of encoding: the file's text, and the map back."""


@dataclass(frozen=True)
class FileFormat:
    """What ocsp can do with one format. Its name in the table is also its suffix."""

    signature: bytes
    """A pattern that matches the start of such a file."""
    read: Reader
    write: Writer | None = None
    read_hard: Reader | None = None
    """Reads the file with all its constraints hard."""
    add_evidence: Callable[[Problem, Source], None] | None = None
    other_suffixes: tuple[str, ...] = ()
    also_reads: tuple[str, ...] = ()
    """Other formats that its reader takes."""
    resembles: foreign.ForeignFormat | None = None
    """What a file of this format may be mistaken for."""


# Signatures are tried in this order, so the looser ones come later.
FORMATS = {
    "cnf": FileFormat(
        dimacs.CNF_SIGNATURE,
        dimacs.read_cnf,
        read_hard=dimacs.read_sat,
        other_suffixes=("cnf+", "cnfp"),
    ),
    "wcnf": FileFormat(
        dimacs.WCNF_SIGNATURE,
        dimacs.read_wcnf,
        dimacs.write_wcnf,
        read_hard=dimacs.read_sat,
        other_suffixes=("wcnf+", "wcnfp"),
    ),
    "wbo": FileFormat(
        opb.WBO_SIGNATURE, opb.read_opb, write_wbo, also_reads=("opb",), resembles=foreign.LP_SOLVE
    ),
    "opb": FileFormat(
        opb.SIGNATURE,
        opb.read_opb,
        write_opb,
        other_suffixes=("pbo", "pb"),
        also_reads=("wbo",),
        resembles=foreign.LP_SOLVE,
    ),
    "bif": FileFormat(
        bif.SIGNATURE,
        bif.read_bif,
        add_evidence=add_named_evidence,
        also_reads=("xmlbif",),
        resembles=foreign.XML,
    ),
    "xmlbif": FileFormat(
        xml.XMLBIF_SIGNATURE,
        xml.read_xmlbif,
        add_evidence=add_named_evidence,
        other_suffixes=("bifxml",),
        resembles=foreign.XML,
    ),
    "xdsl": FileFormat(
        xml.XDSL_SIGNATURE, xml.read_xdsl, add_evidence=add_named_evidence, resembles=foreign.XML
    ),
    "fzn": FileFormat(flatzinc.SIGNATURE, flatzinc.read_flatzinc, resembles=foreign.MINIZINC),
    "cfn": FileFormat(cfn.SIGNATURE, cfn.read_cfn, cfn.write_cfn),
    "lg": FileFormat(uai.LG_SIGNATURE, uai.read_lg, add_evidence=uai.add_evidence),
    "uai": FileFormat(uai.SIGNATURE, uai.read_uai, add_evidence=uai.add_evidence),
    "wcsp": FileFormat(wcsp.SIGNATURE, wcsp.read_wcsp, wcsp.write_wcsp),
}
WRITERS = {name: format.write for name, format in FORMATS.items() if format.write}


def format_named(name: object) -> str | None:
    """The format that has this name or suffix, in any case."""
    name = name.lower().removeprefix(".") if isinstance(name, str) else None
    return next((key for key, row in FORMATS.items() if name in (key, *row.other_suffixes)), None)
