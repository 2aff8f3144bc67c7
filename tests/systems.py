"""Random systems with plain Python twins, which diagnosis is compared with."""

import math
import re
from collections import defaultdict
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import product

import numpy as np
import twin
from support import EXAMPLES

from ocsp import InputError
from ocsp.diagnosis import (
    ComponentType,
    Mode,
    Range,
    System,
)

POLYCELL = EXAMPLES / "polycell.toml"
GAPS = [None, math.nan, np.float32("nan"), "NA"]
FUNCTIONS = {
    "and": all,
    "nand": lambda bits: not all(bits),
    "or": any,
    "nor": lambda bits: not any(bits),
    "xor": lambda bits: sum(bits) % 2,
    "xnor": lambda bits: 1 - sum(bits) % 2,
}


def retyped(rng, value):
    """Like `twin.label`, and for finite floats too."""
    if not isinstance(value, int | float) or math.isinf(value):
        return value
    if value == int(value):
        return twin.label(rng, int(value))
    return rng.choice([float, np.float64, np.float32, Decimal, Fraction])(f"{value:.6g}")


class Brute:
    """A random system. For each component, `modes` maps a name to its prior, cost and test.

    The twin has plain numbers. `system` and `stated`, the observations, have them in any type.
    """

    def __init__(self, rng):
        self.rng = rng
        self.domains = {"i0": (0, 1), "i1": (0, 1)}
        self.system = System(inputs=self.domains)
        self.modes, self.ports = {}, {}
        add = self.add_gate if rng.random() < 0.5 else self.add_table
        for number in range(rng.randint(1, 4)):
            inputs = rng.choices(list(self.domains), k=rng.randint(1, 3))
            self.ports[f"k{number}"] = [*inputs, f"s{number}"]
            add(f"k{number}", inputs, f"s{number}")
        self.observations = [
            {s: rng.choice(labels) for s, labels in self.domains.items() if rng.random() < 0.65}
            for _ in range(rng.choice([1, 1, 2, 6]))
        ]
        self.stated = [
            {s: retyped(rng, row[s]) if s in row else rng.choice(GAPS) for s in self.domains}
            for row in self.observations
        ]
        self.list_states()

    def list_states(self):
        self.states = defaultdict(list)  # for each mode assignment, the signal values it allows
        for labels in product(*self.domains.values()):
            state = dict(zip(self.domains, labels))
            fitting = [
                [m for m, (_, _, test) in modes.items() if test([state[s] for s in self.ports[c]])]
                for c, modes in self.modes.items()
            ]
            for assignment in product(*fitting):
                faults = frozenset((c, m) for c, m in zip(self.modes, assignment) if m != "ok")
                self.states[faults].append(state)

    def add_gate(self, name, inputs, output):
        kind, cost = self.rng.choice(list(FUNCTIONS)), self.rng.randint(1, 3)
        broken, stuck = self.rng.choice([0, 0.01, 0.01, 0.1]), self.rng.choice([None, None, 0.05])
        odds = self.retype(probability=broken, cost=cost, stuck_at=stuck)
        self.system.gate(name, kind, inputs, output, **odds)
        self.domains[output] = (0, 1)
        healthy = 1 - broken - 2 * (stuck or 0)
        modes = self.modes[name] = {"ok": (healthy, 0, lambda r: r[-1] == FUNCTIONS[kind](r[:-1]))}
        if broken:
            modes["broken"] = (broken, cost, lambda row: True)
        if stuck:
            modes["stuck_at_0"] = (stuck, cost, lambda row: row[-1] == 0)
            modes["stuck_at_1"] = (stuck, cost, lambda row: row[-1] == 1)

    def add_table(self, name, inputs, output):
        rng = self.rng
        self.domains[output] = rng.choice([(0, 1), ("lo", "mid", "hi")])
        rows = list(product(*(self.domains[signal] for signal in self.ports[name])))
        priors = [rng.choice([0, 0.02, 0.1, 0.45]) for _ in range(rng.randint(0, 2))]
        self.modes[name], modes = {}, []
        for number, prior in enumerate([1 - sum(priors), *priors]):
            label, cost = (f"f{number}", rng.choice([0, 1, 2.5])) if number else ("ok", 0)
            table = [row for row in rows if rng.random() < 0.6]
            written = [[retyped(rng, label) for label in row] for row in table]
            form = rng.choice([{"table": written}, {"predicate": lambda *r, t=table: r in t}])
            if number and rng.random() < 0.4:
                table, form = rows, {}
            modes.append(Mode(label, **self.retype(probability=prior, cost=cost), **form))
            if prior:
                self.modes[name][label] = (prior, cost, lambda row, t=table: tuple(row) in t)
        ports = {f"p{place}": self.labels(signal) for place, signal in enumerate(inputs)}
        kind = ComponentType(name, inputs=ports, outputs={"o": self.labels(output)}, modes=modes)
        self.system.add(name, kind, inputs, output)

    def retype(self, **numbers):
        return {key: retyped(self.rng, number) for key, number in numbers.items()}

    def labels(self, signal):
        return [retyped(self.rng, label) for label in self.domains[signal]]

    def fitting(self, faults, observation):
        return [state for state in self.states[faults] if observation.items() <= state.items()]

    def diagnoses(self, minimal, observations=None):
        rows = self.observations if observations is None else observations
        found = [f for f in self.states if all(self.fitting(f, row) for row in rows)]
        return [f for f in found if not (minimal and any(other < f for other in found))]

    def prior(self, faults):
        return math.prod(modes[dict(faults).get(c, "ok")][0] for c, modes in self.modes.items())

    def cost(self, faults):
        return sum(self.modes[component][mode][1] for component, mode in faults)


class Numeric(Brute):
    """A random system on short ranges, whose twin has Python evaluate the same texts exactly."""

    RANGES = ((0, 4, 1), (-3, 2, 1), (-1, 1, 0.5), (0.2, 0.7, 0.1), (0, 30, 10), (0, 1, 1))

    def __init__(self, rng):
        self.rng, self.system = rng, System(inputs=["i"])
        self.modes, self.ports, self.domains, self.ranges = {}, {}, {}, {}
        self.declare("i")
        for number in range(rng.randint(1, 3)):
            self.ports[f"k{number}"] = [*rng.choices(list(self.domains), k=2), f"s{number}"]
            self.declare(f"s{number}")
            self.add_arithmetic(f"k{number}")
        self.slack = {s: rng.choice([0, 0, 0, 1, 2]) for s in self.domains}
        for signal, steps in self.slack.items():
            self.system.tolerance(signal, steps * 0.95 * self.ranges[signal].resolution)
        self.observations = [
            {s: rng.choice(labels) for s, labels in self.domains.items() if rng.random() < 0.7}
            for _ in range(rng.choice([1, 1, 2, 3]))
        ]
        self.stated = [
            {s: float(x) + rng.uniform(-0.4, 0.4) * self.ranges[s].resolution for s, x in items}
            for items in map(dict.items, self.observations)
        ]
        self.list_states()

    def declare(self, signal):
        self.ranges[signal] = Range(*(limits := self.rng.choice(self.RANGES)))
        low, high, step = (Fraction(str(number)) for number in limits)
        self.domains[signal] = [low + n * step for n in range(int((high - low) / step) + 1)]

    def term(self, depth):
        choose = self.rng.choice
        if not depth:
            return choose(["a", "a", "b", "b", "out", "1", "0.5", "-2", "0.3"])
        forms = ["{} + {}", "{} - {}", "{} * {}", "abs({})", "max({}, {})", "min({}, {})", "{} / 4"]
        form = choose([*forms, "{} % 2", "{} if {} < 1 else b", "{}"])
        return f"({form.format(self.term(depth - 1), self.term(self.rng.randrange(depth)))})"

    def condition(self):
        choose = self.rng.choice
        one, other = self.term(choose([0, 1, 2])), self.term(choose([0, 1]))
        forms = ["out == {}", "abs(out - {}) <= 0.5", "{} <= out < 1 + {}", "out != {}"]
        return choose([*forms, "out == 0 or {} > {}", "not {} == {}"]).format(one, other)

    def add_arithmetic(self, name):
        texts = {"ok": self.condition(), "f": self.condition(), "unknown": None}
        priors = {"ok": None, "f": self.rng.choice([0.02, 0.1, 0.6]), "unknown": 0.01}
        modes = [Mode(mode, probability=priors[mode], behaviour=texts[mode]) for mode in texts]
        a, b, out = (self.ranges[signal] for signal in self.ports[name])
        try:
            kind = ComponentType(name, inputs={"a": a, "b": b}, outputs={"out": out}, modes=modes)
        except InputError as error:
            if "between the multiples" not in str(error):
                raise
            return self.add_arithmetic(name)
        self.system.add(name, kind, self.ports[name][:2], self.ports[name][2])
        priors["ok"] = 1 - priors["f"] - priors["unknown"]
        self.modes[name] = {m: (priors[m], int(m != "ok"), exactly(texts[m])) for m in texts}
        return None

    def fitting(self, faults, observation):
        def is_near(state, signal):
            labels = self.domains[signal]
            error = abs(state[signal] - observation[signal])
            return error <= self.slack[signal] * (labels[1] - labels[0])

        return [s for s in self.states[faults] if all(is_near(s, name) for name in observation)]


def exactly(text):
    """A test of the row (a, b, out)."""
    code = re.sub(r"[\d.]+", r"Fraction('\g<0>')", text or "True")
    test = cache(eval(f"lambda a, b, out: {code}", {"Fraction": cache(Fraction)}))
    return lambda row: test(*row)


def faults_of(diagnoses):
    return [frozenset(diagnosis.faults.items()) for diagnosis in diagnoses]


def nested(rng, flat):
    """The same system with its components at random depths, and the path of each."""
    homes = {name: rng.choices("uv", k=rng.randint(0, 3)) for name in flat.components}

    def unit(path):
        parts = [c for c in flat.components.values() if homes[c.name][: len(path)] == path]
        driven = [signal for part in parts for signal in part.outputs]
        needed = [signal for part in parts for signal in part.inputs] if path else flat.signals
        inputs = [signal for signal in dict.fromkeys(needed) if signal not in driven]
        system = System(f"kind{len(path)}", inputs=inputs)
        for part in parts:
            if homes[part.name] == path:
                system.add(part.name, part.type, part.inputs, part.outputs)
        for name in "uv":
            inner, its_inputs, its_outputs = unit([*path, name]) if parts else (None, (), ())
            if its_outputs:
                system.add(name, inner, its_inputs, {signal: signal for signal in its_outputs})
        return system, inputs, driven

    return unit([])[0], {name: ".".join([*home, name]) for name, home in homes.items()}
