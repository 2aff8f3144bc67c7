"""What faults let the sensors read, by brute force, which testability is compared with."""

from itertools import product

from systems import FUNCTIONS, Brute

from ocsp.diagnosis import System

HEALTH = frozenset()


class Gates:
    """A random circuit with the `states` of a `Brute`, for single faults only."""

    def __init__(self, rng):
        inputs = [f"i{number}" for number in range(rng.randint(2, 4))]
        self.system, self.domains = System(inputs=inputs), dict.fromkeys(inputs, (0, 1))
        self.gates, faults = {}, [HEALTH]
        for number in range(rng.randint(3, 8)):
            kind, stuck = rng.choice(list(FUNCTIONS)), rng.choice([None, 0.01])
            reads = rng.choices(list(self.domains)[-5:], k=rng.randint(1, 3))
            self.system.gate(f"k{number}", kind, reads, f"s{number}", stuck_at=stuck)
            self.gates[f"k{number}"] = (FUNCTIONS[kind], reads, f"s{number}")
            self.domains[f"s{number}"] = (0, 1)
            modes = ["broken", "stuck_at_0", "stuck_at_1"][: 3 if stuck else 1]
            faults += [frozenset([(f"k{number}", mode)]) for mode in modes]
        vectors = [dict(zip(inputs, bits)) for bits in product((0, 1), repeat=len(inputs))]
        self.states = {f: [s for v in vectors for s in self.runs(v, dict(f))] for f in faults}

    def run(self, vector, faults):
        """In which a broken gate gives the wrong output."""
        state = dict(vector)
        for name, (function, reads, output) in self.gates.items():
            right = int(function([state[signal] for signal in reads]))
            outputs = {"ok": right, "broken": 1 - right, "stuck_at_0": 0, "stuck_at_1": 1}
            state[output] = outputs[faults.get(name, "ok")]
        return state

    def runs(self, vector, faults):
        """In which it gives any."""
        choices = [["ok", mode] if mode == "broken" else [mode] for mode in faults.values()]
        return [self.run(vector, dict(zip(faults, modes))) for modes in product(*choices)]


def any_twin(rng):
    return rng.choice([Gates, Brute])(rng)


def inputs_and_others(twin):
    return ([s for s in twin.domains if s[0] == letter] for letter in "is")


def behaviours(twin, sensors):
    """For health and each single fault, the observations that it allows."""
    inputs, _ = inputs_and_others(twin)
    singles = [
        frozenset([(name, mode)])
        for name, component in twin.system.components.items()
        for mode in component.type.modes[1:]
    ]
    return {
        next(iter(faults), None): frozenset(
            tuple(state[signal] for signal in [*inputs, *sensors]) for state in twin.states[faults]
        )
        for faults in [HEALTH, *singles]
    }


def coverage(twin, sensors):
    """The undetectable faults, and all faults in classes of one behaviour."""
    allowed = behaviours(twin, sensors)
    health = allowed.pop(None)
    classes = {frozenset(f for f in allowed if allowed[f] == each) for each in allowed.values()}
    return {fault for fault in allowed if allowed[fault] <= health}, classes


def assert_agrees(found, twin):
    hidden, classes = coverage(twin, found.sensors)
    assert set(found.undetectable) == hidden
    listed = [*found.ambiguous, *([fault] for fault in found.distinct)]
    assert sorted(map(sorted, listed)) == sorted(sorted(c) for c in classes if not c & hidden)
    assert (found.undecided, found.stopped) == ((), None)
