"""Why the system cannot be healthy, or why no fault explains the observations."""

from collections.abc import Iterator

from ocsp.astar.minimization import minimize
from ocsp.astar.oracle import SAT_SOLVERS, Oracle
from ocsp.control import Run
from ocsp.diagnosis.search.evidence import Evidence, Examiner, Inquiry, inquiry
from ocsp.encodings.cnf import FALSE


def minimal_conflicts(evidence: Evidence, run: Run) -> Iterator[list[int]]:
    """Each minimal set of components that cannot all be healthy, once.

    A map holds the sets that are neither above a known conflict nor within a set known to be
    consistent. A largest such set is tried: it is consistent, or it holds a new conflict.
    """
    with (
        inquiry(evidence, run) as asked,
        Oracle(asked.clauses.new_cnf(), run, SAT_SOLVERS[0]) as unexplored,
    ):
        healthy = asked.clauses.healthy
        # The map has variables of its own: "this component is left out".
        left_out = unexplored.cnf.fresh(len(healthy))
        index = {literal: component for component, literal in enumerate(healthy)}
        conflicts_with: list[list[set[int]]] = [[] for _ in healthy]
        while unexplored.check(()):
            out = set(unexplored.model()[left_out.start : left_out.stop].nonzero()[0].tolist())
            for component in sorted(out):
                if all(len(conflict & out) > 1 for conflict in conflicts_with[component]):
                    out.remove(component)
            assumed = [literal for component, literal in enumerate(healthy) if component not in out]
            if asked.diagnosis(assumed) is not None:
                unexplored.cnf.add((FALSE, *(-left_out[component] for component in out)))
                continue
            conflict = {index[literal] for literal in _shrunk(asked)}
            unexplored.cnf.add((FALSE, *(left_out[component] for component in conflict)))
            for component in conflict:
                conflicts_with[component].append(conflict)
            yield sorted(conflict)


def _shrunk(asked: Inquiry) -> list[int]:
    return minimize(
        asked.oracle,
        asked.oracle.conflict(),
        check=lambda rest, _: asked.diagnosis(rest) is not None,
    )


def clash(evidence: Evidence, run: Run) -> list[tuple[int, int]]:
    """A minimal set of readings, as (observation, signal), that no mode assignment explains."""
    examiner = Examiner(evidence, run)
    clauses = examiner.clauses
    with examiner.oracle, Oracle(clauses.new_cnf(), run, SAT_SOLVERS[0]) as oracle:
        readings: dict[int, tuple[int, int]] = {}
        while oracle.check(readings):
            faults = clauses.faults(clauses.modes.decode(oracle.model()))
            index = examiner.refuter(faults, range(len(evidence.observations)))
            assert index is not None, "there is no diagnosis"
            observation = evidence.observations[index]
            literals = clauses.readings(observation, clauses.add_copy(oracle.cnf))
            readings.update(zip(literals, ((index, signal) for signal in observation)))
        return sorted(readings[literal] for literal in minimize(oracle, oracle.conflict()))
