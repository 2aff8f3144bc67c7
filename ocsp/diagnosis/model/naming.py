"""Between the user's names and the indices that the search works on."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

from ocsp.diagnosis.model.byname import by_name
from ocsp.diagnosis.model.description import Faults, Observation, SystemDescription
from ocsp.diagnosis.model.diagnoses import Diagnosis, Reading
from ocsp.diagnosis.model.labels import name_of, observed_value
from ocsp.model.errors import InputError
from ocsp.model.expressions import Label


class Naming:
    def __init__(self, description: SystemDescription) -> None:
        self._description = description
        self._signals = list(description.signals)

    def observation(
        self, readings: Iterable[tuple[str, Label]], known: Observation | None = None
    ) -> Observation:
        """The readings, added to those that are `known`. Missing values are no readings."""
        observation = dict(known or {})
        signals, domains = self._description.signals, self._description.domains
        for given, label in readings:
            name = given if given in signals else name_of("signal", signals, given)
            signal = signals[name]
            domain = domains[signal]
            value = observed_value(name, domain, label)
            if value is not None and observation.setdefault(signal, value) != value:
                earlier = domain[observation[signal]]
                raise InputError(f"{name} cannot be both {earlier} and {label} in one observation")
        return observation

    def labels(self, observation: Observation) -> dict[str, Label]:
        domains = self._description.domains
        return {self._signals[s]: domains[s][value] for s, value in observation.items()}

    def spans(self, spans: Mapping[int, range]) -> dict[str, Label]:
        """For each signal, its label or else the `Range` of its values."""
        analog, domains = self._description.analog, self._description.domains
        return {
            self._signals[s]: analog[s]._part(span) if s in analog else domains[s][span[0]]
            for s, span in sorted(spans.items())
        }

    def readings(
        self, places: Iterable[tuple[int, int]], observations: Sequence[Observation]
    ) -> tuple[Reading, ...]:
        domains = self._description.domains
        return tuple(
            Reading(index, self._signals[signal], domains[signal][observations[index][signal]])
            for index, signal in places
        )

    def faults(self, diagnosis: Diagnosis | Mapping[str, str]) -> Faults:
        named = diagnosis.faults if isinstance(diagnosis, Diagnosis) else diagnosis
        faults = {}
        for component, mode in by_name("a diagnosis", named, '{"valve": "stuck"}'):
            if component in self._description.hierarchy.kinds:
                raise InputError(
                    f"{component} is a sub-system; give the modes of its components, "
                    "as a diagnosis has them before it is rolled up"
                )
            index = self._components[name_of("component", self._components, component)]
            modes = self._description.components[index].type.modes
            faults[index] = modes.index(name_of("mode", modes, mode))
        return tuple(sorted((index, mode) for index, mode in faults.items() if mode))

    @cached_property
    def _components(self) -> dict[str, int]:
        return {
            component.name: index for index, component in enumerate(self._description.components)
        }
