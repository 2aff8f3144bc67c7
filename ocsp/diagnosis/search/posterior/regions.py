"""The likelihood of observations under a diagnosis, region by region.

A signal that is read without error every time cuts the system: the likelihood is a product over the
*regions* that the other, hidden signals hold together. In a region it is a sum over the hidden
values. A forward pass keeps only the states that can occur, so logic costs no more than simulation.
"""

import math
from collections.abc import Container, Sequence
from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ocsp.diagnosis.model.description import Faults, Observation, SystemDescription
from ocsp.diagnosis.search.posterior.outcomes import outcomes
from ocsp.diagnosis.search.posterior.states import Floats, States, TooManyStates, classes
from ocsp.model.errors import LimitReached
from ocsp.model.tables import Ints
from ocsp.runtime.run import MEMORY_LIMIT, Run

Coefficients: TypeAlias = NDArray[np.float64]
"""Log-likelihoods by observation, and by the lapses of the faults whose chance is estimated."""

_UNREAD = -1
_MOST_LANES = 1 << 15

# In the units of `Run.spend`.
_PER_STEP = 80_000
_PER_STATE = 60
_PER_CLASS = 2000


def exact_signals(description: SystemDescription, observations: Sequence[Observation]) -> set[int]:
    """Those that are read in every observation, by a sensor that does not err."""
    return set(observations[0]).intersection(*observations) - description.error_rates.keys()


def partition(description: SystemDescription, exact: Container[int]) -> list[list[int]]:
    """The components of each region, in the description's order."""
    from networkx.utils import UnionFind

    together = UnionFind()
    for component, ports in enumerate(description.ports):
        together.union(component, *(~signal for signal in ports if signal not in exact))
    regions: dict[int, list[int]] = {}
    for component in description.order:
        regions.setdefault(together[component], []).append(component)
    return list(regions.values())


class Region:
    """Some components, and the observations as far as they concern them.

    Attributes:
        counts: How often each distinct observation occurs.
        rows: For each observation that was given, which of those it is.
    """

    def __init__(
        self,
        description: SystemDescription,
        components: Sequence[int],
        observations: Sequence[Observation],
        run: Run,
    ) -> None:
        self.description, self.components, self.run = description, components, run
        self._places = {component: place for place, component in enumerate(components)}
        self._last_use = {s: c for c in components for s in description.ports[c]}
        signals = list(self._last_use)
        run.check()
        table = np.array([[each.get(s, _UNREAD) for s in signals] for each in observations], int)
        sizes = [len(description.domains[signal]) + 1 for signal in signals]
        firsts, self.rows = classes(list(table.T + 1), sizes, len(table))
        self.counts = np.bincount(self.rows)
        self._readings = dict(zip(signals, table[firsts].T))
        self._sensors = {
            signal: self._sensor(signal)
            for signal, values in self._readings.items()
            if signal in description.error_rates or _UNREAD in values
        }
        """For each hidden signal, the log-likelihood of each observation's reading by its value."""
        self._outcomes = cache(outcomes)

    def estimated(self, faults: Faults) -> list[int]:
        """The components whose chance is unknown, in the order of the coefficients' axes."""
        lapses = ((c, self.description.components[c].type._lapses.get(mode)) for c, mode in faults)
        unknown = [component for component, lapse in lapses if lapse and lapse.chance is None]
        return sorted(unknown, key=self._places.__getitem__)

    def ceiling(self) -> float:
        """A log-likelihood that nothing exceeds: that of the observed frequencies themselves."""
        description, places = self.description, self._places
        causes = {s for s in self._readings if description.drivers.get(s) not in places}
        for component, place in places.items():
            inputs = description.ports[component][: len(description.components[component].inputs)]
            if any(places[description.drivers[s]] >= place for s in inputs if s not in causes):
                return 0  # the chances in a loop need not add up to 1
        settings = [
            values if s in causes and s not in self._sensors else values != _UNREAD
            for s, values in self._readings.items()
        ]
        sizes = [len(description.domains[signal]) + 1 for signal in self._readings]
        _, setting = classes(settings, sizes, len(self.counts))
        return float(self.counts @ np.log(self.counts / np.bincount(setting, self.counts)[setting]))

    def coefficients(self, candidates: Sequence[Faults]) -> list[Coefficients]:
        """Each candidate has faults only here."""
        modes = np.zeros((len(self.components), len(candidates)), dtype=np.int64)
        for index, faults in enumerate(candidates):
            for component, mode in faults:
                modes[self._places[component], index] = mode
        axes = [len(self.estimated(faults)) for faults in candidates]
        sums = np.full((len(candidates) * len(self.counts), 1 << max(axes)), -np.inf)
        start, width = 0, _MOST_LANES
        while start < len(sums):
            try:
                states = self._forward(modes, np.arange(start, min(start + width, len(sums))))
            except TooManyStates:
                if not (width := min(width, len(sums)) // 8):
                    raise LimitReached(MEMORY_LIMIT) from None
                continue
            np.logaddexp.at(sums, (states.lanes, states.lapses), states.logs)
            start += width
        # A loop may hold in several states, which must not count as more than certainty.
        blocks = np.minimum(sums, 0).reshape(len(candidates), len(self.counts), -1)
        return [b[:, : 1 << n].reshape(-1, *[2] * n) for b, n in zip(blocks, axes)]

    def _sensor(self, signal: int) -> Floats:
        size, rate = len(self.description.domains[signal]), self.description.error_rates.get(signal)
        table = np.full((size + 1, size), math.log(rate / max(size - 1, 1)) if rate else -np.inf)
        np.fill_diagonal(table, math.log1p(-rate) if rate and size > 1 else 0)
        table[_UNREAD] = 0
        by_observation: Floats = table[self._readings[signal]]
        return by_observation

    def _forward(self, modes: Ints, lanes: Ints) -> States:
        """A lane is a candidate in an observation."""
        description, states = self.description, States(lanes, len(self.counts))
        for component, its_modes in zip(self.components, modes):
            ports = description.ports[component]
            for signal in ports[: len(description.components[component].inputs)]:
                if signal in self._sensors and signal not in states.values:
                    self._guess(states, signal)
            if len(states.lanes):
                self._step(states, component, its_modes)
            for signal in ports:
                if self._last_use[signal] == component:
                    states.values.pop(signal, None)
            states.merge(description.domains)
        return states

    def _guess(self, states: States, signal: int) -> None:
        """An input of the system, whose values are equally likely, or where a loop closes."""
        size = len(self.description.domains[signal])
        sources, values = states.spread(np.full(len(states.lanes), size))
        logs = self._sensors[signal][states.rows[sources], values]
        prior = 0 if signal in self.description.drivers else -math.log(size)
        states.advance(sources, logs + prior, {signal: values})

    def _step(self, states: States, component: int, modes: Ints) -> None:
        type, ports = self.description.components[component].type, self.description.ports[component]
        inputs, outputs = ports[: len(type.inputs)], ports[len(type.inputs) :]

        def known(signal: int) -> Ints:
            is_hidden = signal in self._sensors
            return states.values[signal] if is_hidden else self._readings[signal][states.rows]

        causes = [modes[states.candidates], *map(known, inputs)]
        sizes = [len(type.modes), *map(len, type.domains)]
        firsts, kinds = classes(causes, sizes, len(states.lanes))
        distinct = zip(*(column[firsts].tolist() for column in causes))
        lists = [self._outcomes(type, cause[0], cause[1:]) for cause in distinct]
        flat = [outcome for each in lists for outcome in each]
        lengths = np.array(list(map(len, lists)))
        sources, picks = states.spread(lengths[kinds])
        picks += (np.cumsum(lengths) - lengths)[kinds[sources]]

        logs, new = np.array([each.log_chance for each in flat], float)[picks], {}
        for port, signal in enumerate(outputs):
            values = np.array([each.outputs[port] for each in flat], int)[picks]
            if signal in self._sensors and signal not in states.values:
                logs += self._sensors[signal][states.rows[sources], values]
                new[signal] = values
            else:
                logs[values != known(signal)[sources]] = -np.inf
        lapses = None
        if any(each.lapse is not None for each in flat):
            digits = np.array([(1, 0) if o.lapse is None else (2, o.lapse) for o in flat])[picks]
            lapses = states.lapses[sources] * digits[:, 0] + digits[:, 1]
        per_state = _PER_STATE + 2 * len(states.values)
        self.run.spend(_PER_STEP + per_state * len(sources) + _PER_CLASS * len(lists))
        states.advance(sources, logs, new, lapses)
