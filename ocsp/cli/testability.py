"""`ocsp simulate`, `testability` and `next-input`. The library behind them is imported on use."""

import time
from typing import Annotated

import typer

from ocsp.cli.arguments import Json, TimeLimit, names
from ocsp.cli.terminal import show, stop_on_signals
from ocsp.model.documents import to_json
from ocsp.model.errors import InputError, LimitReached
from ocsp.model.expressions import Label
from ocsp.model.numbers import require_amount
from ocsp.runtime.run import Run

Model = Annotated[str, typer.Argument(metavar="MODEL", help="A netlist or a .toml model.")]
Sensors = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME,...", help="The signals that are read, if not the usual ones."),
]
StuckAt = Annotated[
    float | None,
    typer.Option(metavar="P", help="For a netlist: add stuck-at modes of this chance."),
]


def simulate(
    model: Model,
    inputs: Annotated[
        str | None, typer.Argument(metavar="[INPUTS]", help="A table with a row for each run.")
    ] = None,
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Inputs for all runs.")
    ] = None,
    fault: Annotated[
        list[str] | None, typer.Option(metavar="COMPONENT[=MODE]", help="Inject this fault.")
    ] = None,
    random: Annotated[
        int | None, typer.Option(metavar="N", help="Make N runs, drawing the inputs not given.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="For all that is drawn.")] = 0,
    sensors: Sensors = None,
    all_signals: Annotated[
        bool, typer.Option("--all-signals", help="Print every signal, not only the outputs.")
    ] = False,
    json: Json = False,
) -> None:
    """Run a system with faults injected, and print a log that `diagnose` reads."""
    from ocsp import diagnosis
    from ocsp.cli.coverage import csv_lines
    from ocsp.diagnosis.testability import access, injection

    if sensors and all_signals:
        raise InputError("give either --sensors or --all-signals")
    system = diagnosis.read_system(model)
    common = access.parse_inputs(settings or [], system)
    rows = diagnosis.read_observations(inputs, system) if inputs else [{}]
    faults = injection.parse_faults(names(fault), system)
    read = None if all_signals else names(sensors) or system._usual_outputs()
    runs = diagnosis.simulate(
        system, [row | common for row in rows], faults, sensors=read, random=random, seed=seed
    )
    show([to_json({"faults": faults, "observations": runs})] if json else csv_lines(runs))


def analyse(
    model: Model,
    sensors: Sensors = None,
    place: Annotated[
        bool, typer.Option("--place", help="Also find the cheapest further sensors.")
    ] = False,
    detect_only: Annotated[
        bool, typer.Option("--detect-only", help="With --place: to detect, not to tell apart.")
    ] = False,
    stuck_at: StuckAt = None,
    time_limit: TimeLimit = None,
    json: Json = False,
) -> None:
    """Find which faults the sensors detect, and which they cannot tell apart."""
    from ocsp import diagnosis
    from ocsp.cli import coverage
    from ocsp.diagnosis.io.files import read_system_within
    from ocsp.diagnosis.limits import supervisor_for

    if detect_only and not place:
        raise InputError("--detect-only goes with --place")
    start, read = time.perf_counter(), names(sensors) or None
    with stop_on_signals() as stop:
        reading = supervisor_for(time_limit, stop)
        try:
            system = reading.call(lambda: read_system_within(reading.run, model, stuck_at=stuck_at))
        except LimitReached as limit:
            keys = coverage.NO_PLAN if place else coverage.NO_COVERAGE
            coverage.tell_unread(keys, limit.reason, time.perf_counter() - start, json)
            return
        seconds = _left(time_limit, start)
        if place:
            plan = diagnosis.place_sensors(
                system, read, detect_only=detect_only, time_limit=seconds, stop=stop
            )
            coverage.tell_plan(plan, time.perf_counter() - start, json)
        else:
            found = diagnosis.detectability(system, read, time_limit=seconds, stop=stop)
            coverage.tell_coverage(found, time.perf_counter() - start, json)


def next_input(
    model: Model,
    observations: Annotated[
        str | None, typer.Argument(metavar="[OBSERVATIONS]", help="As for `diagnose`.")
    ] = None,
    observe: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="Readings of one more observation."),
    ] = None,
    top: Annotated[int, typer.Option(metavar="K", help="Tell the K best diagnoses apart.")] = 10,
    sensors: Sensors = None,
    fixed: Annotated[
        list[str] | None, typer.Option(metavar="NAME=VALUE", help="Inputs that cannot be chosen.")
    ] = None,
    fault_probability: Annotated[
        float | None,
        typer.Option(metavar="P", help="For a netlist: each gate's chance to be broken."),
    ] = None,
    stuck_at: StuckAt = None,
    time_limit: TimeLimit = None,
    json: Json = False,
) -> None:
    """Find the input to apply next, to tell the leading diagnoses apart."""
    from ocsp import diagnosis
    from ocsp.cli import coverage
    from ocsp.diagnosis.io.files import read_system_within
    from ocsp.diagnosis.io.observations import parse_readings, read_observations_within
    from ocsp.diagnosis.limits import supervisor_for
    from ocsp.diagnosis.testability.access import parse_inputs

    if not (observations or observe):
        raise InputError("there is nothing to explain: give OBSERVATIONS or --observe NAME=VALUE")
    start = time.perf_counter()
    read = names(sensors) or None

    def prepare(run: Run) -> tuple[diagnosis.Diagnoser, dict[str, Label]]:
        system = read_system_within(run, model, probability=fault_probability, stuck_at=stuck_at)
        rows = read_observations_within(run, observations, system) if observations else []
        rows += [parse_readings(observe, system)] if observe else []
        return diagnosis.Diagnoser(system, rows), parse_inputs(fixed or [], system)

    with stop_on_signals() as stop:
        reading = supervisor_for(time_limit, stop)
        try:
            diagnoser, given = reading.call(lambda: prepare(reading.run))
        except LimitReached as limit:
            seconds = time.perf_counter() - start
            coverage.tell_unread(coverage.NO_STIMULUS, limit.reason, seconds, json)
            return
        diagnoser = diagnoser._limited(_left(time_limit, start), stop)
        report = diagnoser.diagnose(top, ties=True)
        stimulus, stopped = None, report.stopped
        try:
            if not stopped:
                diagnoser = diagnoser._limited(_left(time_limit, start), stop)
                stimulus = diagnosis.next_input(diagnoser, report, sensors=read, fixed=given)
        except LimitReached as limit:
            stopped = limit.reason
    coverage.tell_stimulus(report, stimulus, stopped, time.perf_counter() - start, json)


def _left(time_limit: float | None, start: float) -> float | None:
    if time_limit is None:
        return None
    return max(0, require_amount("the time limit", time_limit) - (time.perf_counter() - start))
