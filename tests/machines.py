"""Small random systems with state and transitions, and plain Python twins that track them."""

import math
import random
from collections import defaultdict
from dataclasses import dataclass
from itertools import product

from ocsp.diagnosis import ComponentType, Mode, System, Transition

MODES = ["ok", "worn", "dead"]
BIT = [0, 1]


@dataclass
class Part:
    """It has two inputs, one bit of state and an output."""

    tables: list  # for each mode, the rows (a, b, state, out, next state), or None for any
    priors: list
    ways: list  # (source, target, probability, the value of a that it needs or None)
    shows: float | None  # the chance of "worn" showing, if it is intermittent

    def type(self):
        modes = [
            Mode(
                name,
                probability=self.priors[mode] if mode else None,
                table=self.tables[mode] and sorted(self.tables[mode]),
                intermittent=mode == 1 and (self.shows or False),
            )
            for mode, name in enumerate(MODES)
        ]
        transitions = [
            Transition(MODES[a], MODES[b], probability=p, when=None if v is None else f"a = {v}")
            for a, b, p, v in self.ways
        ]
        ports = {"inputs": {"a": BIT, "b": BIT}, "outputs": {"out": BIT}, "state": {"s": BIT}}
        return ComponentType("part", **ports, modes=modes, transitions=transitions)

    def likelihood(self, mode, row):
        is_healthy, table = row in self.tables[0], self.tables[mode]
        if mode == 1 and self.shows:
            shows = not is_healthy if table is None else row in table
            return self.shows * shows + (1 - self.shows) * is_healthy
        return table is None or row in table

    def chance(self, source, target, a):
        prompted = {t: p for s, t, p, v in self.ways if s == source and v == a}
        unprompted = {t: p for s, t, p, v in self.ways if s == source and v is None}
        rest = 1 - sum(prompted.values())
        stay = rest * (1 - sum(unprompted.values()))
        if source == target:
            return stay
        if not source and all(t != target for _, t, _, _ in self.ways):
            return stay * self.priors[target] / self.priors[0]
        return prompted.get(target, 0) + rest * unprompted.get(target, 0)


def random_part(rng, is_plain):
    def table(choices):
        rows = product(BIT, repeat=3)
        return {(*r, *rng.choices(BIT, k=2)) for r in rows for _ in range(rng.choice(choices))}

    tables = [table([1]), table([1, 1, 2]), None if rng.random() < 0.5 else table([1])]
    priors = [rng.uniform(0.01, 0.2), rng.uniform(0.001, 0.05)]
    pairs = [(a, b) for a in range(3) for b in range(3) if a != b and not is_plain]
    ways = [(a, b, rng.uniform(0.01, 0.3), None) for a, b in pairs if rng.random() < 0.4]
    for a, b in rng.sample(pairs, len(pairs) // 3):
        if all(source != a or value is None for source, _, _, value in ways):
            ways.append((a, b, rng.choice([1, rng.uniform(0.1, 0.9)]), rng.choice(BIT)))
    shows = rng.uniform(0.1, 0.9) if not is_plain and rng.random() < 0.2 else None
    return Part(tables, [1 - sum(priors), *priors], ways, shows)


class Machine:
    """P reads u and what y was a step ago, and sets x. Q reads x and u, and sets y."""

    def __init__(self, seed, may_misread=True, may_lapse=True):
        self.rng = rng = random.Random(seed)
        self.parts = [random_part(rng, is_plain=rng.random() < 0.3) for _ in range(2)]
        for part in () if may_lapse else self.parts:
            part.shows = None
        self.error_rate = rng.uniform(0.01, 0.2) if rng.random() < 0.3 and may_misread else 0
        self.system = system = System(inputs=["u"])
        system.delay("y", "d")
        system.add("P", self.parts[0].type(), ["u", "d"], "x")
        system.add("Q", self.parts[1].type(), ["x", "u"], "y")
        system.error_rate("y", self.error_rate)
        self._steps = {}

    def log(self, steps):
        rng = self.rng
        often = {"u": 0.9, "y": 0.8, "x": 0.4, "P.s": 0.15, "Q.s": 0.15}
        return [
            {s: rng.choice(BIT) for s in often if rng.random() < often[s]} for _ in range(steps)
        ]

    def step(self, modes, state, row):
        """Each way through one step: its likelihood, the next state, the inputs `a`, whether y was
        misread, and all values."""
        key = (modes, state, tuple(row.items()))
        if key not in self._steps:
            self._steps[key] = list(self._ways(modes, state, row))
        return self._steps[key]

    def _ways(self, modes, state, row):
        (p, q, d), (first, second) = state, self.parts
        for u, x, y, p2, q2 in product(BIT, repeat=5):
            values = {"u": u, "x": x, "y": y, "P.s": p, "Q.s": q, "d": d}
            wrong = {s for s in row if row[s] != values[s]}
            chance = first.likelihood(modes[0], (u, d, p, x, p2))
            chance *= second.likelihood(modes[1], (x, u, q, y, q2))
            if "y" in row:
                chance *= self.error_rate if "y" in wrong else 1 - self.error_rate
            if chance and wrong <= {"y"}:
                yield chance, (p2, q2, y), (u, x), bool(wrong), values

    def allows(self, log, history, since):
        """Whether the modes fit the rows from that step on, from some state."""
        states = set(product(BIT, repeat=3))
        for modes, row in list(zip(history, log))[since:]:
            states = {way[1] for state in states for way in self.step(modes, state, row)}
        return bool(states)

    def best(self, log, keeps_history):
        """Viterbi. By mode history, or else by present modes: the chance and the history of the
        likeliest trajectory, and whether it has a misreading."""
        every = list(product(range(3), repeat=2))
        layer = {((), state, None): (1.0, (), False) for state in product(BIT, repeat=3)}
        for row in log:
            following = defaultdict(lambda: (0,))
            for (_, state, inputs), (so_far, history, was_misread) in layer.items():
                for modes in every:
                    chance = so_far * math.prod(
                        part.chance(history[-1][n], modes[n], inputs[n])
                        if history
                        else part.priors[modes[n]]
                        for n, part in enumerate(self.parts)
                    )
                    longer = (*history, modes)
                    for likely, after, seen, is_misread, _ in self.step(modes, state, row) * (
                        chance > 0
                    ):
                        key = (longer if keeps_history else modes, after, seen)
                        entry = (chance * likely, longer, was_misread or is_misread)
                        following[key] = max(following[key], entry)
            layer = following
        best = defaultdict(lambda: (0,))
        for (key, _, _), entry in layer.items():
            best[key] = max(best[key], entry)
        return dict(best)


def history_of(trajectory, steps):
    """The modes of P and Q in each step."""
    history = [[0, 0] for _ in range(steps)]
    for step, component, _, target in trajectory.changes:
        for modes in history[step:]:
            modes["PQ".index(component)] = MODES.index(target)
    return tuple(map(tuple, history))
