"""Copies of a circuit under different faults, as one graph in which equal parts are shared.

Most equivalent faults give the very same nodes from some gate on, and need no SAT call at all.
"""

from collections.abc import Collection, Iterator, Sequence
from functools import reduce
from heapq import heappop, heappush
from operator import and_, xor
from random import Random

from ocsp.diagnosis.model.description import Observation
from ocsp.diagnosis.model.functions import FALSE, TRUE, Formulas
from ocsp.diagnosis.testability.lanes import Copy, Wiring
from ocsp.encodings import cnf
from ocsp.runtime.run import Run
from ocsp.sat.oracle import SAT_SOLVERS, Oracle

_PATIENCE = 1000  # conflicts, before a proof is sought gate by gate
_SPARE_VARIABLES = 2000
_ONES = (1 << 1024) - 1  # the lanes of a signature


class Miter:
    def __init__(self, wiring: Wiring, run: Run) -> None:
        self._wiring, self._run = wiring, run
        self._formulas = formulas = Formulas()
        self._good = good = [FALSE] * len(wiring.readers)
        for signal in wiring.inputs:
            good[signal] = formulas.signal(str(signal))
        for type, inputs, output in wiring.steps:
            good[output] = type._formula(formulas, [good[signal] for signal in inputs])
        self._signatures = [0, _ONES]
        self._renew()

    def close(self) -> None:
        self._oracle.close()

    def distinguishing(
        self,
        first: Sequence[Copy],
        second: Sequence[Copy],
        sensors: Collection[int],
        fixed: Observation,
    ) -> dict[int, int] | None:
        """The inputs that matter, such that a copy on one side reads as none on the other."""
        formulas, good = self._formulas, self._good
        required = [good[signal] ^ (1 - value) for signal, value in fixed.items()]
        for sweeps in (False, True):
            found = self.differences([*first, *second], sweeps)
            read = [literals for signal, literals in found if signal in sensors]
            rows = [
                [
                    formulas.any(self._unequal(each[one], each[other]) for each in read)
                    for other in range(len(first), len(first) + len(second))
                ]
                for one in range(len(first))
            ]
            goal = formulas.all([formulas.any(map(formulas.all, [*rows, *zip(*rows)])), *required])
            verdict = self._is_possible(goal, None if sweeps else _PATIENCE)
            if verdict is not None:
                break
        if not verdict:
            return None
        model, support = self._oracle.model(), map(int, formulas.function(goal)[1])
        return {signal: int(model[self._variables[good[signal] >> 1]]) for signal in support}

    def differences(self, copies: Sequence[Copy], sweeps: bool) -> Iterator[tuple[int, list[int]]]:
        """The signals at which the copies have different literals, with those literals.

        With `sweeps`, literals that are proven equal are merged on the way (SAT sweeping), so that
        the others differ for some input.
        """
        steps, readers, good = self._wiring.steps, self._wiring.readers, self._good
        seen = {place for faults in copies for place in faults}
        due, last = sorted(seen), max(seen, default=-1)
        changed: dict[int, list[int]] = {}
        while due and due[0] <= last:  # beyond it, all copies are the same
            self._run.check()
            type, inputs, output = steps[place := heappop(due)]
            columns = [changed.get(each) or [good[each]] * len(copies) for each in inputs]
            rows = list(zip(*columns)) or [()] * len(copies)
            healthy = {row: type._formula(self._formulas, row) for row in dict.fromkeys(rows)}
            literals = [healthy[row] for row in rows]
            for number, faults in enumerate(copies):
                if place in faults:
                    level = faults[place]
                    literals[number] = literals[number] ^ 1 if level is None else level
            literals = self._merged(literals) if sweeps else literals
            if len(set(literals)) > 1:
                last = max([last, *readers[output]])
                yield output, literals
            if set(literals) != {good[output]}:
                changed[output] = literals
                for reader in set(readers[output]) - seen:
                    seen.add(reader)
                    heappush(due, reader)

    def _unequal(self, first: int, second: int) -> int:
        return FALSE if first == second else self._formulas.parity([first, second])

    def _merged(self, literals: Sequence[int]) -> list[int]:
        """Each literal replaced by the first that has its function."""
        firsts: dict[int, int] = {}
        lookalikes: dict[int, list[int]] = {}
        for literal in dict.fromkeys(literals):
            others = lookalikes.setdefault(self._signature(literal), [])
            same = (o for o in others if not self._is_possible(self._unequal(o, literal)))
            firsts[literal] = next(same, literal)
            if firsts[literal] == literal:
                others.append(literal)
        return [firsts[literal] for literal in literals]

    def _signature(self, literal: int) -> int:
        """Its values under some random inputs."""
        signatures = self._signatures
        while len(signatures) <= literal:
            if operation := self._formulas.operation(len(signatures)):
                operands = map(signatures.__getitem__, operation.operands)
                value = reduce(xor if operation.is_xor else and_, operands)
            else:
                value = Random(len(signatures)).getrandbits(_ONES.bit_length())
            signatures += (value, value ^ _ONES)
        return signatures[literal]

    def _is_possible(self, literal: int, budget: int | None = None) -> bool | None:
        if literal == FALSE:
            return False
        # Every model assigns all variables, so the copies of the past must not pile up.
        if len(self._variables) > _SPARE_VARIABLES + len(self._good):
            self.close()
            self._renew()
        return self._oracle.check([] if literal == TRUE else [self._encoded(literal)], budget)

    def _renew(self) -> None:
        self._oracle = Oracle(cnf.Cnf(), self._run, SAT_SOLVERS[0])
        self._variables = {0: cnf.FALSE}

    def _encoded(self, root: int) -> int:
        """Tseitin's clauses for what the oracle lacks of a literal's cone."""
        variables, formula = self._variables, self._oracle.cnf
        add = formula.definitions.add
        waiting: list[int] = []

        def variable(literal: int) -> int:
            if literal >> 1 not in variables:
                variables[literal >> 1] = formula.new()
                waiting.append(literal)
            return -variables[literal >> 1] if literal & 1 else variables[literal >> 1]

        encoded = variable(root)
        while waiting:
            if (operation := self._formulas.operation(node := waiting.pop())) is None:
                continue
            result, operands = variables[node >> 1], list(map(variable, operation.operands))
            if operation.is_xor:
                partial = [*formula.fresh(len(operands) - 2), result]
                for a, b, c in zip([operands[0], *partial], operands[1:], partial):
                    formula.definitions.extend([(-a, -b, -c), (a, b, -c), (a, -b, c), (-a, b, c)])
            else:
                formula.definitions.extend([(-result, operand) for operand in operands])
                add([result, *(-operand for operand in operands)])
        return encoded
