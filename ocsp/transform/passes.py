"""The routes from a problem to what an engine or a writer reads.

Each pass restates a problem with the same solutions at the same costs. It keeps the variables
and may add more after them, so the way back is to drop the values of those.
"""

from collections.abc import Callable

from ocsp.model.circuits import Circuit, Routing
from ocsp.model.patterns import AllDifferent, Regular
from ocsp.model.problem import OCSP, Problem
from ocsp.model.scheduling import Cumulative, Overlap, Peak, Usage
from ocsp.model.sorting import Largest
from ocsp.runtime.run import Run
from ocsp.transform.chains import with_chains
from ocsp.transform.decomposition import decompose
from ocsp.transform.tabulation import split_conjunctions, split_penalties, tabulate_all
from ocsp.transform.translation import translate


def for_clauses(
    problem: Problem, reduced: bool = True, check: Callable[[], None] = lambda: None
) -> OCSP:
    """What `encodings.encoder` takes."""
    problem = decompose(problem, (AllDifferent, Regular, Circuit), check)
    return translate(problem, reduced=reduced)


def for_tightening(problem: Problem) -> Problem:
    """What `tightening` takes. The windows that it finds are for the encoder."""
    return decompose(problem, keep=(AllDifferent, Regular, Routing, Usage))


def in_pieces(problem: Problem) -> Problem:
    """Constraints of the basic kinds, each as small as it can be made."""
    problem = decompose(problem)
    return split_conjunctions(problem)


def for_tables(problem: Problem, most_tuples: int, run: Run) -> Problem:
    """What `tables.building` takes: cost tables and blocks of clauses, and nothing else."""
    problem = split_penalties(decompose(with_chains(problem), check=run.check))
    return tabulate_all(problem, most_tuples, run)


def for_rows(problem: Problem) -> Problem:
    """What `encodings.rows` takes."""
    return decompose(with_chains(problem), keep=(AllDifferent, Regular, Routing, Usage, Largest))


def for_local_search(problem: Problem) -> Problem:
    """What `local.building` takes: the basic kinds, and those that it has nodes for."""
    return split_penalties(
        decompose(problem, keep=(AllDifferent, Routing, Overlap, Peak, Cumulative))
    )
