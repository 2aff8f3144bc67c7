"""Why the system cannot be healthy, or why no fault explains the observations."""

from collections.abc import Iterator

from ocsp.diagnosis.search.evidence import (
    CandidateGenerator,
    ConsistencyTester,
    Evidence,
    candidate_generator,
)
from ocsp.diagnosis.search.spans import spans
from ocsp.encodings.cnf import FALSE
from ocsp.encodings.gates import Gates
from ocsp.runtime.run import Run
from ocsp.sat.conflicts import minimize
from ocsp.sat.oracle import SAT_SOLVERS, Oracle


def minimal_conflicts(evidence: Evidence, run: Run) -> Iterator[list[int]]:
    """Each minimal set of components that cannot all be healthy, once.

    This is MARCO (Liffiton, Previti, Malik and Marques-Silva, 2016). Its map holds the sets that
    are neither above a known conflict nor within a set known to be consistent. The seed is a
    maximal such set: it is consistent, or it shrinks to a new conflict.
    """
    with (
        candidate_generator(evidence, run) as generator,
        Oracle(generator.encoding.new_cnf(), run, SAT_SOLVERS[0]) as unexplored,
    ):
        healthy = generator.encoding.healthy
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
            if generator.diagnosis(assumed) is not None:
                unexplored.cnf.exclusions.add((FALSE, *(-left_out[component] for component in out)))
                continue
            conflict = {index[literal] for literal in _shrunk(generator)}
            unexplored.cnf.exclusions.add((FALSE, *(left_out[component] for component in conflict)))
            for component in conflict:
                conflicts_with[component].append(conflict)
            yield sorted(conflict)


def _shrunk(generator: CandidateGenerator) -> list[int]:
    return minimize(
        generator.oracle,
        generator.oracle.conflict(),
        check=lambda rest, _: generator.diagnosis(rest) is not None,
    )


def clash(evidence: Evidence, run: Run) -> list[tuple[int, int]]:
    """A minimal set of readings, as (observation, signal), that no mode assignment explains."""
    tester = ConsistencyTester(evidence, run)
    encoding = tester.encoding
    with tester.oracle, Oracle(encoding.new_cnf(), run, SAT_SOLVERS[0]) as oracle:
        gates, readings = Gates(oracle.cnf), dict[int, tuple[int, int]]()
        while oracle.check(readings):
            faults = encoding.faults(oracle.model())
            index = tester.refuter(faults, range(len(evidence.observations)))
            assert index is not None, "there is no diagnosis"
            observation = evidence.observations[index]
            shift = encoding.add_copy(oracle.cnf)
            for signal, value in observation.items():
                readings[gates.all(encoding.readings({signal: value}, shift))] = index, signal
        return sorted(readings[literal] for literal in minimize(oracle, oracle.conflict()))


def discrepancies(evidence: Evidence, run: Run) -> tuple[int, dict[int, range | None]]:
    """The latest observation that health does not explain, or else the latest, and its misfits.

    Going with the flow of signals, a reading misfits if health and the readings that fit so far
    rule it out. With each comes the value that they imply instead, if they imply one, or the
    span of an analog signal.
    """
    description, tester = evidence.description, ConsistencyTester(evidence, run)
    places = {component: place for place, component in enumerate(description.order)}
    depths = {signal: places[driver] for signal, driver in description.drivers.items()}
    encoding, indices = tester.encoding, range(len(evidence.observations))[::-1]
    with tester.oracle as oracle:
        index = next((index for index in indices if tester.witness((), index) is None), None)
        if index is None or not oracle.check(encoding.healthy):
            return indices[0], {}
        oracle.cnf.constraints.extend([(literal,) for literal in encoding.healthy])
        observation, misfits = evidence.observations[index], dict[int, range | None]()
        for signal in sorted(observation, key=lambda s: depths.get(s, -1)):
            if oracle.check(reading := encoding.readings({signal: observation[signal]})):
                oracle.cnf.constraints.extend([(literal,) for literal in reading])
            elif signal in description.analog:
                misfits[signal] = spans(oracle, encoding, {signal: description.analog[signal]})[
                    signal
                ]
            else:
                literals = encoding.value_literals[signal]
                possible = [value for value, n in enumerate(literals) if oracle.check([n])]
                misfits[signal] = (
                    range(possible[0], possible[0] + 1) if len(possible) == 1 else None
                )
        return index, misfits
