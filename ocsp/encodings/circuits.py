"""Circuits as clauses: each node has a place in the tour, in binary."""

from ocsp.encodings.cnf import FALSE, TRUE
from ocsp.encodings.codes import Codebook
from ocsp.encodings.numbers import Binary, Numbers
from ocsp.model.circuits import Circuit


def require_circuit(circuit: Circuit, unless: int, numbers: Numbers, codebook: Codebook) -> None:
    """Places rise along every arc but those into the first node, so every cycle passes that."""
    cnf, gates, count = numbers.cnf, numbers.gates, len(circuit.nodes)
    arcs = [
        {head: codebook[variable.index].equals(value) for value, head in enumerate(heads)}
        for variable, heads in zip(circuit.successors, circuit.heads)
    ]
    is_first, none_before = [], TRUE
    for node, own in enumerate(arcs):
        entering = [leaving[node] for leaving in arcs if node in leaving]
        cnf.constraints.add((*entering, unless))
        cnf.constraints.at_most_one(entering, (unless,))
        is_skipped = own.pop(node, FALSE) if circuit.optional else FALSE
        is_first.append(gates.all((none_before, -is_skipped)))
        none_before = gates.all((none_before, is_skipped))

    width = (count - 1).bit_length()
    places = [[*cnf.fresh(width), FALSE] for _ in arcs]
    for place, first, own in zip(places, is_first, arcs):
        numbers.run.check()
        cnf.constraints.extend([(-first, -bit) for bit in place])
        following = numbers.bits([(1, Binary(1, 1 << width, place[:-1]))], 0, width + 1)
        for head, arc in own.items():
            guard = -arc, is_first[head], unless
            for bit, its_bit in zip(following, places[head]):
                cnf.constraints.extend([(*guard, -bit, its_bit), (*guard, bit, -its_bit)])
