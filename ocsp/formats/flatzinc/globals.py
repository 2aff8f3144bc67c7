"""The global constraints that our MiniZinc library passes on whole.

Those named fzn_ are MiniZinc's own. Those named ocsp_ have their arguments rearranged by the
library, since FlatZinc has neither optional values nor arrays of two dimensions.
"""

from collections.abc import Sequence
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np

from ocsp.formats.flatzinc.builtins import Builtin, inside, negated
from ocsp.formats.flatzinc.items import IntSet, int_set
from ocsp.model.adapters import cardinality, not_negative, table, variables_for
from ocsp.model.circuits import circuit
from ocsp.model.errors import InputError
from ocsp.model.expressions import Condition, Relation, all_of, any_of, maximum, minimum, total
from ocsp.model.ordering import lex_order
from ocsp.model.partial import bounds, clamped, within
from ocsp.model.patterns import all_different, regular
from ocsp.model.problem import Problem
from ocsp.model.scheduling import Task, cumulative, no_overlap

_MOST_EXCEPTED = 10_000


def global_constraints(problem: Problem) -> dict[str, Builtin]:
    """Some of them add variables to the problem, as stand-ins for constants and repetitions."""
    return {
        "fzn_all_different_int": Builtin("W", _all_different),
        "fzn_alldifferent_except": Builtin("Ws", _all_different),
        "fzn_global_cardinality": Builtin("VCI", _cardinality),
        "fzn_global_cardinality_low_up": Builtin("VCCC", _cardinality),
        "fzn_lex_less_int": Builtin("II", partial(lex_order, strict=True)),
        "fzn_lex_lesseq_int": Builtin("II", lex_order),
        "ocsp_table": Builtin("VC", partial(_table, problem)),
        "ocsp_regular": Builtin("VCcs", partial(_regular, problem)),
        "ocsp_circuit": Builtin("Vc", partial(_circuit, problem, optional=False)),
        "ocsp_subcircuit": Builtin("Vc", partial(_circuit, problem, optional=True)),
        "ocsp_cumulative": Builtin("IVBVi", _cumulative),
        "ocsp_disjunctive": Builtin("IVB", _disjunctive),
        "ocsp_disjunctive_strict": Builtin("IVB", _strictly_disjunctive),
    }


def _require_alike(*arrays: Sequence[Any]) -> None:
    if len(lengths := sorted(set(map(len, arrays)))) > 1:
        raise InputError(f"its arrays differ in length: {lengths[0]} and {lengths[-1]}")


def _all_different(terms: Sequence[Any], excepted: IntSet = ()) -> Condition:
    """Constants are taken out, since among variables alone the constraint is far stronger."""
    free = [term for term in terms if not isinstance(term, int)]
    taken = [term for term in terms if isinstance(term, int) and not inside(term, excepted)]
    if len(set(taken)) < len(taken):
        return False
    if excepted:
        low, high = minimum(0, *free).bounds[0], maximum(0, *free).bounds[1]
        excepted = int_set((max(each.start, low), min(each.stop - 1, high)) for each in excepted)
    if sum(each.stop - each.start for each in excepted) > _MOST_EXCEPTED:
        raise InputError(f"it excepts more than {_MOST_EXCEPTED} values")
    differ = all_different(free, excepted=[number for each in excepted for number in each])
    members = int_set(zip(taken, taken))
    return all_of(differ, (negated(inside(term, members)) for term in free if members))


def _cardinality(terms: Sequence[Any], labels: Sequence[int], *counts: Sequence[Any]) -> Relation:
    """`counts` is one array of counts, or two arrays of limits on them."""
    _require_alike(labels, *counts)
    return cardinality(terms, labels, counts[0], counts[-1])


def _table(problem: Problem, terms: Sequence[Any], cells: Sequence[int]) -> Relation:
    if not terms or len(cells) % len(terms):
        raise InputError(f"{len(cells)} numbers make no rows for {len(terms)} variables")
    return table(problem, terms, np.array(cells, dtype=object).reshape(-1, len(terms)))


def _regular(
    problem: Problem, terms: Sequence[Any], triples: Sequence[int], start: int, accepting: IntSet
) -> Relation:
    """`triples` has a state, a symbol and the next state for each transition, one after another."""
    _require_alike(*(columns := [triples[first::3] for first in range(3)]))
    ends = [state for state in sorted({start, *columns[2]}) if inside(state, accepting)]
    return regular(variables_for(problem, terms), zip(*columns), start=start, accepting=ends)


def _circuit(problem: Problem, terms: Sequence[Any], first: int, optional: bool) -> Condition:
    """The nodes are numbered from `first`."""
    if not terms:
        return True
    last = first + len(terms) - 1
    successors = variables_for(problem, (clamped(term, first, last) for term in terms))
    tour = circuit(dict(enumerate(successors, first)), optional=optional)
    return all_of(tour, *(within(term, first, last) for term in terms))


def _tasks(
    starts: Sequence[Any], durations: Sequence[Any], present: Sequence[Condition]
) -> tuple[list[Task], list[Condition]]:
    """The tasks, and the conditions that their durations are not negative."""
    _require_alike(starts, durations, present)
    lengths = list(map(not_negative, durations))
    tasks = list(map(Task, starts, (length for length, _ in lengths), present))
    return tasks, [condition for _, conditions in lengths for condition in conditions]


def _cumulative(
    starts: Sequence[Any],
    durations: Sequence[Any],
    present: Sequence[Condition],
    demands: Sequence[Any],
    capacity: Any,
) -> Relation:
    _require_alike(starts, demands)
    tasks, required = _tasks(starts, durations, present)
    uses = list(map(not_negative, demands))
    shared = cumulative(tasks, [use for use, _ in uses], capacity)
    return all_of(required, *(conditions for _, conditions in uses), shared)


def _disjunctive(*arrays: Sequence[Any]) -> Relation:
    tasks, required = _tasks(*arrays)
    return all_of(required, no_overlap(tasks))


def _strictly_disjunctive(*arrays: Sequence[Any]) -> Relation:
    """Here even a task of no duration may not lie inside another, which `no_overlap` allows."""
    tasks, _ = _tasks(*arrays)
    instants = {task for task in tasks if bounds(total(task.duration))[0] < 1}
    apart = (
        any_of(~one.present, ~other.present, one.end <= other.start, other.end <= one.start)
        for one, other in combinations(tasks if instants else (), 2)
        if one in instants or other in instants
    )
    return all_of(_disjunctive(*arrays), apart)
