"""Where a system can be driven and where it can be read."""

from collections.abc import Iterable, Mapping

from ocsp.diagnosis.io.observations import parse_readings
from ocsp.diagnosis.model.arguments import as_items, as_pairs
from ocsp.diagnosis.model.description import Observation, SystemDescription
from ocsp.diagnosis.model.labels import name_of
from ocsp.diagnosis.model.naming import Naming
from ocsp.diagnosis.model.system import System
from ocsp.model.errors import InputError
from ocsp.model.expressions import Label


def inputs_of(description: SystemDescription) -> list[int]:
    return [signal for signal in description.signals.values() if signal not in description.drivers]


def sensors_of(system: System, given: Iterable[str] | None) -> list[int]:
    """Without the inputs, which are always known."""
    signals = SystemDescription.of(system).signals
    given = system._usual_outputs() if given is None else given
    listed = [given] if isinstance(given, str) else as_items("the sensors", given)
    names = dict.fromkeys(name_of("signal", signals, name) for name in listed)
    return [signals[name] for name in names if system._drivers[name] is not None]


def input_values(description: SystemDescription, given: Mapping[str, Label]) -> Observation:
    """The values that some inputs are set to. Any other signal is refused."""
    values = Naming(description).observation(as_pairs("the inputs", given))
    for signal in values.keys() - inputs_of(description):
        name = list(description.signals)[signal]
        raise InputError(f"{name} is no input of the system, so it cannot be set")
    return values


def parse_inputs(settings: Iterable[str], system: System) -> dict[str, Label]:
    """Inputs typed as name=value."""
    readings = parse_readings(settings, system)
    input_values(SystemDescription.of(system), readings)
    return readings
