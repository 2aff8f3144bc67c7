"""A circuit's single faults, tried one by one. A lone fault must lie in every conflict."""

from collections.abc import Callable, Iterator, Sequence

from ocsp.diagnosis.tracking.scores import Order
from ocsp.diagnosis.tracking.unrolling import Unrolling
from ocsp.runtime.bounds import Weight
from ocsp.sat.oracle import Model, Oracle


def single_faults(
    unrolling: Unrolling,
    oracle: Oracle,
    suspects: Sequence[int],
    order: Order,
    ceiling: Callable[[], Weight],
) -> Iterator[tuple[int, Model]]:
    """Health, and then each fault of a suspect, by weight. Other gates must be healthy already.

    With all but one gate assumed healthy, a check is little more than simulation, whereas asking
    for any one fault would be a search through all of them.
    """
    healthy = {gate: unrolling.mode(-1, gate, 0) for gate in suspects}
    possible: set[int] = set()

    def fits(gate: int | None) -> bool:
        """Whether some modes of it do. If not, those that the conflict leaves out are cleared."""
        if oracle.check(literal for other, literal in healthy.items() if other != gate):
            return True
        oracle.run.stats["conflicts"] += 1
        conflict = set(oracle.conflict())
        for other in [other for other, literal in healthy.items() if literal not in conflict]:
            oracle.cnf.exclusions.add((healthy.pop(other),))
        return False

    if fits(None):
        yield 0, oracle.model()
    chains = unrolling.template.chains
    faults = [
        (order.weight(score), gate, mode)
        for gate in healthy
        for mode, score in enumerate(chains[gate].starts[1:], 1)
    ]
    for weight, gate, mode in sorted(faults, key=lambda fault: fault[0]):
        if weight >= ceiling():
            return
        if gate in healthy and (gate in possible or fits(gate)):
            possible.add(gate)
            others = (literal for other, literal in healthy.items() if other != gate)
            if oracle.check([unrolling.mode(-1, gate, mode), *others]):
                yield weight, oracle.model()
