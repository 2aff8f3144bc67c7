"""The weights by which a model of an unrolling weighs what its trajectory does.

Taken as they stand, the probabilities would leave the search thousands of weights to prove, in
conflicts with thousands of members. Two rearrangements avoid that.

An event weighs the same in every step. So one literal pays for its happening at all, and others,
which seldom matter, for its happening again.

Staying healthy has a small price in each step, which a lasting fault saves. The search is first
promised all of that saving, which makes its weights a lower bound. What the fault forgoes by
beginning late is settled afterwards, once it is known what happened.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ocsp.diagnosis.tracking.chains import Fork
from ocsp.diagnosis.tracking.histories import History
from ocsp.diagnosis.tracking.scores import PER_NAT, Order
from ocsp.diagnosis.tracking.template import conjunction
from ocsp.diagnosis.tracking.unrolling import Unrolling
from ocsp.encodings.cnf import FALSE
from ocsp.encodings.objective import Weights
from ocsp.model.valuations import Scale

_MOST_PROMISED = PER_NAT  # in one stint, which bounds how far the lower bound can be off


class Stint(NamedTuple):
    """Consecutive steps in which a component would gain by being in some mode."""

    is_held: int
    """The literal that says that it is in any of them. If so, all the savings are promised."""
    literals: Sequence[int]
    savings: Sequence[int]


class Objective:
    """A trajectory weighs its `weights`, plus the savings that it forgoes in the held `stints`."""

    def __init__(self, unrolling: Unrolling, order: Order) -> None:
        self.weights, self.stints = Weights(Scale(int, int)), list[Stint]()
        self._unrolling, self._order, self._template = unrolling, order, unrolling.template
        self._chains, self._course = self._template.chains, unrolling.course
        self._least: dict[int, int] = {}
        for component in range(len(self._template.modes)):
            if (chain := self._chains[component]).is_plain:
                for mode, score in enumerate(chain.starts[1:], 1):
                    self.weights.add(unrolling.mode(-1, component, mode), order.weight(score))
            else:
                self._add_chain(component)
        self._add_readings()
        weights = list(map(self._unpriced, self._course.origins))
        self.weights.constant += min(weights)
        for selector, weight in zip(unrolling.selectors, weights):
            self.weights.add(selector, weight - min(weights))

    def _add_chain(self, component: int) -> None:
        """Each step pays for the likeliest way on from its mode, and an event for the rest."""
        unrolling, chain = self._unrolling, self._chains[component]
        rows, modes = self._course.rows[:-1], range(len(chain.forks))
        forks = [[self._chains.known_fork(component, mode, row) for row in rows] for mode in modes]
        tolls = [
            [self._toll(fork or chain.forks[mode][-1]) for fork in forks[mode]] for mode in modes
        ]
        self.weights.constant += sum(tolls[0])
        entries: list[dict[int, list[int]]] = [defaultdict(list) for _ in modes]
        left = set()
        for mode in modes[1:] if self._course.is_loose else ():
            entries[mode][self._order.weight(chain.starts[mode])] += [
                unrolling.mode(0, component, mode)
            ]
        for variable, fork, target in self._template.events[component]:
            price, source = self._order.weight(fork.moves[target]), fork.source
            ways = zip(
                [None, *forks[source]], [self._toll(chain.forks[source][-1]), *tolls[source]]
            )
            for literal, (known, toll) in zip(unrolling.throughout(variable), ways):
                if literal == FALSE or (known and known is not fork):
                    continue
                if target != source:
                    entries[target][price - toll].append(literal)
                    left.add(source)
                else:
                    self.weights.add(literal, price - toll)
        for mode in modes:
            is_entered = self._add_entries(entries[mode], mode in left and chain.may_recur(mode))
            if mode:
                excesses = [own - healthy for own, healthy in zip(tolls[mode], tolls[0])]
                self._add_stays(component, mode, [*excesses, 0], is_entered)

    def _toll(self, fork: Fork) -> int:
        if id(fork) not in self._least:
            self._least[id(fork)] = min(map(self._order.weight, fork.moves.values()))
        return self._least[id(fork)]

    def _add_entries(self, entries: dict[int, list[int]], may_recur: bool) -> int:
        """Weigh the ways into a mode, given by weight, and return the literal that one is taken."""
        least, taken = min(entries, default=0), []
        for weight, literals in entries.items():
            taken.append(self._any(literals, weight * may_recur))
            self.weights.add(taken[-1], weight - least)
        self.weights.add(is_entered := self._any(taken, least * may_recur), least)
        return is_entered

    def _any(self, literals: Sequence[int], again: int = 0) -> int:
        """Their disjunction. Each true one after the first weighs `again`."""
        cnf = self._unrolling.cnf
        if not again or not literals:
            return -conjunction(cnf, [-literal for literal in literals])
        so_far = literals[0]
        for literal in literals[1:]:
            self.weights.add(conjunction(cnf, [so_far, literal]), again)
            so_far = -conjunction(cnf, [-so_far, -literal])
        return so_far

    def _add_stays(self, component: int, mode: int, excesses: list[int], is_entered: int) -> None:
        """`excesses` has what each step in the mode weighs more than a healthy one."""
        literals = self._unrolling.throughout(self._template.modes[component][mode])
        for literal, excess in zip(literals, excesses):
            if excess > 0:
                self.weights.add(literal, excess)
        if not any(savings := [max(0, -excess) for excess in excesses]):
            return
        is_inherited = any((component, mode) in origin.faults for origin in self._course.origins)
        ever = self._any(literals) if is_inherited else is_entered
        self.weights.add(ever, -sum(savings))
        parts = list(_parts(savings))
        for part in parts:
            is_held = self._any(literals[part]) if parts[1:] else ever
            self.stints.append(Stint(is_held, literals[part], savings[part]))
            if parts[1:]:
                missed = conjunction(self._unrolling.cnf, [ever, -is_held])
                self.weights.add(missed, sum(savings[part]))

    def _add_readings(self) -> None:
        add, weight = self.weights.add, self._order.weight
        for sign, score in self._template.signs:
            for literal in self._unrolling.throughout(sign):
                add(literal, weight(score))
        for (_, signal), literal in self._unrolling.doubts.items():
            add(literal, weight(self._chains.reading(signal, True)))
            add(-literal, weight(self._chains.reading(signal, False)))

    def _unpriced(self, origin: History) -> int:
        """Its weight, with the tolls of its last step, and less what is charged again."""
        chains, faults = self._chains, dict(origin.faults)
        if self._course.is_loose:
            return self._order.weight(origin.score - chains.start(origin.faults))
        lasting = [fault for fault in origin.faults if chains[fault[0]].is_plain]
        tolls = (self._toll(chains[c].forks[faults.get(c, 0)][-1]) for c in chains.lively)
        return self._order.weight(origin.score - chains.start(lasting)) + sum(tolls)


def _parts(savings: Sequence[int]) -> Iterator[slice]:
    start = total = 0
    for place, saving in enumerate(savings):
        if total and total + saving > _MOST_PROMISED:
            yield slice(start, place)
            start, total = place, 0
        total += saving
    yield slice(start, None)
