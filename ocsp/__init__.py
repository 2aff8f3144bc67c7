"""An optimizer for soft constraints and model-based diagnosis, by conflict-directed A*.

The public interface is what this module exports. All other modules may change.
"""

from ocsp.formats.limits import Limits
from ocsp.formats.reading import read
from ocsp.formats.writing import write
from ocsp.model.checker import check
from ocsp.model.circuits import circuit
from ocsp.model.constraint_graph import constraint_graph
from ocsp.model.counting import global_cardinality
from ocsp.model.errors import FormatError, FormatWarning, InputError, LimitReached
from ocsp.model.expressions import (
    Expression,
    Relation,
    Variable,
    all_of,
    any_of,
    maximum,
    minimum,
    total,
)
from ocsp.model.ordering import lex_order
from ocsp.model.patterns import all_different, regular
from ocsp.model.problem import OCSP, Problem
from ocsp.model.relations import allowed, forbidden, predicate
from ocsp.model.results import Progress, Result, Solution, Status
from ocsp.model.scheduling import Task, cumulative, no_overlap
from ocsp.model.selection import if_then_else, lookup
from ocsp.model.sorting import ordered
from ocsp.model.valuations import INFINITY, Fuzzy, Lexicographic, Probabilistic, Valuation, Weighted
from ocsp.preferences.choquet import choquet
from ocsp.preferences.decisions.covering import Cover, cover
from ocsp.preferences.decisions.deciding import decide
from ocsp.preferences.decisions.policy import Policy
from ocsp.preferences.decisions.stages import best, expected, worst
from ocsp.preferences.fronts.listing import front
from ocsp.solving.job import solve
from ocsp.solving.listing import plateaus, solutions
from ocsp.solving.relaxation import relax
from ocsp.solving.solver import Solver
from ocsp.transform.translation import translate

__version__ = "0.2.0"

__all__ = [
    "INFINITY",
    "OCSP",
    "Cover",
    "Expression",
    "FormatError",
    "FormatWarning",
    "Fuzzy",
    "InputError",
    "Lexicographic",
    "LimitReached",
    "Limits",
    "Policy",
    "Probabilistic",
    "Problem",
    "Progress",
    "Relation",
    "Result",
    "Solution",
    "Solver",
    "Status",
    "Task",
    "Valuation",
    "Variable",
    "Weighted",
    "all_different",
    "all_of",
    "allowed",
    "any_of",
    "best",
    "check",
    "choquet",
    "circuit",
    "constraint_graph",
    "cover",
    "cumulative",
    "decide",
    "expected",
    "forbidden",
    "front",
    "global_cardinality",
    "if_then_else",
    "lex_order",
    "lookup",
    "maximum",
    "minimum",
    "no_overlap",
    "ordered",
    "plateaus",
    "predicate",
    "read",
    "regular",
    "relax",
    "solutions",
    "solve",
    "total",
    "translate",
    "worst",
    "write",
]
