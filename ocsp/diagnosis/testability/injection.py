"""Running a system with faults injected."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from functools import partial
from random import Random
from typing import NamedTuple

import numpy as np

from ocsp.diagnosis.io.columns import without_errors
from ocsp.diagnosis.io.frames import given_rows
from ocsp.diagnosis.model.arguments import as_pairs, require_instance
from ocsp.diagnosis.model.components import ComponentType
from ocsp.diagnosis.model.description import Observation, SystemDescription
from ocsp.diagnosis.model.gates import STUCK_AT, LogicType
from ocsp.diagnosis.model.labels import name_of
from ocsp.diagnosis.model.naming import Naming
from ocsp.diagnosis.model.system import System
from ocsp.diagnosis.testability.access import input_values, inputs_of, sensors_of
from ocsp.diagnosis.testability.lanes import Lanes, Wiring
from ocsp.diagnosis.testability.states import States
from ocsp.model.errors import InputError, shown
from ocsp.model.expressions import Label
from ocsp.model.numbers import as_integer, optional_count
from ocsp.runtime.run import Run
from ocsp.runtime.supervisor import Supervisor


class _Injected(NamedTuple):
    component: int
    mode: int
    level: int | None = None
    """For a gate that lacks stuck-at modes, the output that its unknown fault is held to."""
    chance: float = 1
    """That it shows in a run."""


def simulate(
    system: System,
    inputs: Mapping[str, Label] | Iterable[Mapping[str, Label]] = (),
    faults: Mapping[str, str] | None = None,
    *,
    sensors: Iterable[str] | None = None,
    random: int | None = None,
    seed: int = 0,
) -> list[dict[str, Label]]:
    """Run a system, with faults injected.

    A faulty component misbehaves whenever its mode lets it, so a broken gate inverts its output.
    An intermittent fault does so with its chance, or half the time if that is unknown, and sensors
    err at their rates and within their tolerances. Where the model still leaves a choice, one
    possibility is drawn.

    Args:
        system: What to run.
        inputs: A mapping with a label for each input. Or several, or a DataFrame, in which other
            signals are passed over, so that a log can be replayed.
        faults: The mode of each faulty component. Any gate may be "stuck_at_0" or "stuck_at_1".
        sensors: The signals to give besides the inputs; by default all.
        random: Run each row so many times, drawing the inputs that it lacks.
        seed: For all that is drawn.

    Returns:
        An observation for each run.

    Raises:
        InputError: If a name or label is unknown, an input is missing, or the model allows no
            behaviour at all.
    """
    description = SystemDescription.of(require_instance("the system", system, System))
    naming, injected = Naming(description), _injected(description, faults or {})
    if as_integer(seed) is None:
        raise InputError(f"the seed must be an integer, not {shown(seed)}")
    if isinstance(inputs, Mapping):
        rows = [input_values(description, inputs)]
    else:
        given = without_errors(given_rows(inputs, system, False))
        rows = [naming.observation(row.items()) for row in given] or [{}]
    rng = Random(int(seed))
    vectors = _vectors(description, rows, optional_count("random", random), rng)
    read = sensors_of(system, description.signals if sensors is None else sensors)
    signals = [*inputs_of(description), *read]

    showing = [[each for each in injected if rng.random() < each.chance] for _ in vectors]
    if wiring := Wiring.of(description):
        found = _by_simulation(wiring, showing, vectors, signals)
    else:
        supervisor = Supervisor(Run())
        work = partial(_states, description, showing, vectors, rng, supervisor.run)
        found = [[state[signal] for signal in signals] for state in supervisor.call(work)]
    return [naming.labels(_misread(description, dict(zip(signals, row)), rng)) for row in found]


def parse_faults(texts: Iterable[str], system: System) -> dict[str, str]:
    """Faults typed as component=mode. A component with one kind of fault needs no mode."""
    faults: dict[str, str] = {}
    for text in texts:
        given, equals, mode = text.rpartition("=")
        name = name_of("component", system.components, (given if equals else text).strip())
        modes = system.components[name].type.modes[1:]
        if not equals and len(modes) != 1 and "broken" not in modes:
            choice = f"say which fault, as {name}=MODE: {', '.join(modes)}"
            raise InputError(choice if modes else f"{name} has no fault modes")
        mode = mode.strip() if equals else "broken" if "broken" in modes else modes[0]
        if faults.setdefault(name, mode) != mode:
            raise InputError(f"{name} cannot be both {faults[name]} and {mode}")
    return faults


def _injected(description: SystemDescription, faults: Mapping[str, str]) -> list[_Injected]:
    indices = {component.name: index for index, component in enumerate(description.components)}
    found = {}
    for name, given in as_pairs("the faults", faults):
        index = indices[name_of("component", indices, name)]
        type, unknown = description.components[index].type, description.unknown_modes[index]
        can_stick = isinstance(type, LogicType) and unknown
        mode = name_of(
            "mode", {**dict.fromkeys(type.modes), **(STUCK_AT if can_stick else {})}, given
        )
        if mode not in type.modes:
            found[index] = _Injected(index, unknown[0], STUCK_AT[mode])
        elif mode != type.modes[0]:
            lapse = type._lapses.get(number := type.modes.index(mode))
            found[index] = _Injected(index, number, chance=lapse.chance or 0.5 if lapse else 1)
    return sorted(found.values())


def _vectors(
    description: SystemDescription, rows: Sequence[Observation], repeats: int | None, rng: Random
) -> list[list[int]]:
    inputs, names = inputs_of(description), list(description.signals)
    for number, row in enumerate(rows, 1):
        if not repeats and (missing := [names[s] for s in inputs if s not in row]):
            some = ", ".join(missing[:10]) + ", ..." * (len(missing) > 10)
            where = f" in row {number}" * (len(rows) > 1)
            raise InputError(f"no value{where} for {some}; give one, or ask for random inputs")
    return [
        [row[s] if s in row else rng.randrange(len(description.domains[s])) for s in inputs]
        for row in rows
        for _ in range(repeats or 1)
    ]


def _misread(description: SystemDescription, values: dict[int, int], rng: Random) -> Observation:
    for signal, numbers in description.analog.items():
        if numbers._slack and signal in values and signal in description.drivers:
            values[signal] = rng.choice(description.window(signal, values[signal]))
    for signal, rate in description.error_rates.items():
        size = len(description.domains[signal])
        if signal in values and size > 1 and rng.random() < rate:
            values[signal] = (values[signal] + rng.randrange(1, size)) % size
    return values


def _by_simulation(
    wiring: Wiring,
    faults: Sequence[Sequence[_Injected]],
    vectors: Sequence[Sequence[int]],
    signals: Sequence[int],
) -> list[list[int]]:
    """The signals' values in each run. Those with the same faults are simulated together."""
    runs: dict[tuple[_Injected, ...], list[int]] = defaultdict(list)
    for run, injected in enumerate(faults):
        runs[tuple(injected)].append(run)
    inputs = np.array(vectors).reshape(len(vectors), len(wiring.inputs))
    found = np.zeros((len(vectors), len(signals)), np.uint8)
    for injected, together in runs.items():
        gates = [(*wiring.fault(each.component, each.mode), each.level) for each in injected]
        lanes = Lanes.of(wiring, inputs[together])
        values = lanes.faulty({g: held if own is None else own for g, own, held in gates}, {})
        found[together] = lanes.rows([values[signal] for signal in signals])
    rows: list[list[int]] = found.tolist()
    return rows


def _states(
    description: SystemDescription,
    faults: Sequence[Sequence[_Injected]],
    vectors: Sequence[Sequence[int]],
    rng: Random,
    run: Run,
) -> list[list[int]]:
    found, inputs, ports = [], inputs_of(description), description.ports
    places = {component: place for place, component in enumerate(description.order)}
    with closing(States(description, run)) as states:
        for number, (vector, injected) in enumerate(zip(vectors, faults), 1):
            held = {ports[f.component][-1]: f.level for f in injected if f.level is not None}
            given = states.modes(tuple((each.component, each.mode) for each in injected))
            given += states.encoding.settings(dict(zip(inputs, vector)) | held)
            for each in sorted(injected, key=lambda each: places[each.component]):
                given += _misbehaviour(states, description, each.component, given, rng)
            _shuffle(states, description, rng)
            if (state := states.find(given)) is None:
                raise InputError(f"the model allows no behaviour with these faults in run {number}")
            found.append(state)
    return found


def _misbehaviour(
    states: States, description: SystemDescription, component: int, given: list[int], rng: Random
) -> list[int]:
    """Literals for values on its ports that health would not allow, if there can be such."""
    type, ports = description.components[component].type, description.ports[component]
    _shuffle(states, description, rng)
    if not description.analog.keys().isdisjoint(ports):  # whose states are too many to go through
        healthy = type._behaviours[0]
        found = None if healthy is None else states.find_with(given, component, ~healthy)
        return states.literals(found, ports) if found else []
    for state in states.each(given, lambda _: ports):
        if not _is_healthy(type, [state[signal] for signal in ports]):
            return states.literals(state, ports)
    return []


def _shuffle(states: States, description: SystemDescription, rng: Random) -> None:
    choices = [(each, rng.choice(each)) for each in states.encoding.value_literals if each]
    states.oracle.prefer(x if x == chosen else -x for literals, chosen in choices for x in literals)
    numbers = {signal: rng.randrange(len(domain)) for signal, domain in description.analog.items()}
    states.oracle.prefer(states.encoding.settings(numbers))


def _is_healthy(type: ComponentType, values: Sequence[int]) -> bool:
    if isinstance(type, LogicType):
        return type._output(values[:-1], 1) == values[-1]
    return type._behaviours[0] is None or type._behaviours[0].holds(values)
