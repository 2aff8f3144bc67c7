"""Regular constraints: an automaton unrolled over the variables, never its words."""

from collections import defaultdict
from collections.abc import Hashable

from ocsp.encodings.cnf import Cnf
from ocsp.encodings.codes import Codebook
from ocsp.encodings.numbers import Number, Numbers, Unary
from ocsp.model.patterns import Distance, Regular
from ocsp.runtime.run import Run


def require_accepted(regular: Regular, unless: int, cnf: Cnf, codebook: Codebook, run: Run) -> None:
    """Choose a path. Each state, step and label needs its supports, which is arc consistent."""
    automaton = regular.automaton
    layer = {state: cnf.new() for state in automaton.starts}
    cnf.constraints.add((*layer.values(), unless))
    for variable in regular.variables:
        run.check()
        code = codebook[variable.index]
        leaving: dict[Hashable, list[int]] = defaultdict(list)
        entering: dict[Hashable, list[int]] = defaultdict(list)
        reading: dict[int, list[int]] = defaultdict(list)
        for state, label, to in automaton.transitions:
            if state in layer and (value := variable.find(label)) is not None:
                step = cnf.new()
                cnf.constraints.extend([(-step, layer[state]), (-step, code.equals(value))])
                for steps in (leaving[state], entering[to], reading[value]):
                    steps.append(step)
        cnf.constraints.extend([(-visited, *leaving[state]) for state, visited in layer.items()])
        cnf.constraints.extend([(-code.equals(v), *steps, unless) for v, steps in reading.items()])
        cnf.constraints.add((*map(code.equals, reading), unless))
        layer = {state: cnf.new() for state in entering}
        for state, steps in entering.items():
            cnf.constraints.add((-layer[state], *steps))
            cnf.constraints.extend([(-step, layer[state]) for step in steps])
    cnf.constraints.extend(
        [(-n,) for state, n in layer.items() if state not in automaton.accepting]
    )


def distance(term: Distance, numbers: Numbers, codebook: Codebook) -> Number:
    """Dynamic programming on the negated count of changes, since numbers have only a maximum."""
    automaton = term.automaton
    labels: dict[tuple[Hashable, Hashable], list[object]] = defaultdict(list)
    for state, label, to in automaton.transitions:
        labels[state, to].append(label)
    insertions = automaton.path_lengths() if term.edits else {}

    def less(score: Number, changes: Number) -> Number:
        return numbers.sum([(1, score), (-1, changes)])

    def best(options: dict[Hashable, list[Number]]) -> dict[Hashable, Number]:
        scores = {state: numbers.maximum(its_options) for state, its_options in options.items()}
        further = defaultdict(list, {state: [score] for state, score in scores.items()})
        for (state, to), length in insertions.items():
            if state in scores:
                further[to].append(less(scores[state], Unary([length])))
        return {state: numbers.maximum(its_options) for state, its_options in further.items()}

    scores = best({state: [Unary([0])] for state in automaton.starts})
    for variable in term.variables:
        code = codebook[variable.index]
        options: dict[Hashable, list[Number]] = defaultdict(list)
        for (state, to), its_labels in labels.items():
            if state in scores:
                values = [value for value in map(variable.find, its_labels) if value is not None]
                fits = numbers.gates.any(map(code.equals, values))
                options[to].append(less(scores[state], Unary((0, 1), [-fits])))
        for state in scores if term.edits else ():
            options[state].append(less(scores[state], Unary([1])))
        scores = best(options)
    return less(
        Unary([0]), numbers.maximum([scores[s] for s in automaton.accepting if s in scores])
    )
