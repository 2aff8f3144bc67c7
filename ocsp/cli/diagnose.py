"""`ocsp diagnose`. The library behind it is imported on use, to keep other commands quick."""

import time
from collections.abc import Callable
from functools import partial
from typing import Annotated

import typer

from ocsp.cli.arguments import Json, Output, Scheduler, TimeLimit, Workers
from ocsp.model.errors import InputError
from ocsp.runtime.run import Run


def diagnose(
    model: Annotated[
        str,
        typer.Argument(
            metavar="MODEL", help="A netlist, a .toml model, a DXC .xml or a test spectrum."
        ),
    ],
    observations: Annotated[
        str | None,
        typer.Argument(
            metavar="[OBSERVATIONS]",
            help="CSV or .xlsx, with a column for each signal and a row for each time; or .scn.",
        ),
    ] = None,
    observe: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="Readings of one more observation."),
    ] = None,
    top: Annotated[
        int | None,
        typer.Option(metavar="K", help="List the K best diagnoses, not the leading few."),
    ] = None,
    all: Annotated[bool, typer.Option("--all", help="List all minimal diagnoses.")] = False,
    fewest: Annotated[
        bool, typer.Option("--fewest", help="List all those with the fewest faults.")
    ] = False,
    ties: Annotated[
        bool,
        typer.Option("--ties", help="Count all that tie with the last listed, even if it is slow."),
    ] = False,
    minimal: Annotated[
        bool, typer.Option("--minimal/--full", help="Or rank all consistent mode assignments.")
    ] = True,
    by: Annotated[
        str,
        typer.Option(metavar="probability|cost|cardinality", help="What makes a diagnosis better."),
    ] = "probability",
    conflicts: Annotated[
        int, typer.Option(metavar="K", min=0, help="Also list up to K minimal conflicts.")
    ] = 0,
    values: Annotated[
        bool,
        typer.Option("--values", help="Also show the signal values that each diagnosis implies."),
    ] = False,
    probe: Annotated[
        bool, typer.Option("--probe", help="Also suggest the next measurement.")
    ] = False,
    interactive: Annotated[
        bool, typer.Option("--interactive", help="Suggest a measurement, take the reading, repeat.")
    ] = False,
    each: Annotated[
        bool, typer.Option("--each", help="Diagnose every row as a case of its own.")
    ] = False,
    sequence: Annotated[
        bool,
        typer.Option(
            "--sequence",
            help="Rows are consecutive steps. From standard input, answer after each line.",
        ),
    ] = False,
    start: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=VALUE|VALUE|declared", help="With --sequence: the state in step 0."
        ),
    ] = None,
    window: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, help="With --sequence: keep the last N steps; 0 for all."),
    ] = None,
    goal: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="With --sequence: plan commands that reach this."),
    ] = None,
    command: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="An input that the plan may set.")
    ] = None,
    horizon: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="The most steps that the plan may take.")
    ] = None,
    roll_up: Annotated[
        str | None,
        typer.Option(metavar="LEVEL", help="Report on sub-systems: a depth, or their names."),
    ] = None,
    plot: Annotated[
        str | None, typer.Option(metavar="FILE", help="Draw the suspects, as .png, .svg or .pdf.")
    ] = None,
    fault_probability: Annotated[
        float | None,
        typer.Option(metavar="P", help="For a netlist: each gate's chance to be broken."),
    ] = None,
    stuck_at: Annotated[
        float | None,
        typer.Option(metavar="P", help="For a netlist: add stuck-at modes of this chance."),
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Refuse columns that name no signal.")
    ] = False,
    time_limit: TimeLimit = None,
    json: Json = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    output: Output = None,
) -> None:
    """Find the faults that explain what was observed, the likeliest first."""
    from ocsp import diagnosis
    from ocsp.cli import consultation
    from ocsp.cli.spectra import diagnose_spectrum
    from ocsp.diagnosis import cases
    from ocsp.diagnosis.diagnoser import LEADING
    from ocsp.diagnosis.io.files import read_system_within
    from ocsp.diagnosis.spectra.reading import is_spectrum
    from ocsp.figures import picture_format

    if all and top is not None:
        raise InputError("give either --top or --all")
    is_brief = top is None and not (all or fewest)
    top = LEADING if is_brief else top
    is_alone = not (observations or observe or interactive)
    if not sequence and (start or goal or window is not None):
        raise InputError("--start, --window and --goal go with --sequence")
    if not goal and (command or horizon):
        raise InputError("--command and --horizon go with --goal")
    if is_spectrum(model, is_alone and not sequence):
        diagnose_spectrum(
            *(model, observations, top, fault_probability, time_limit, json),
            observe=observe, fewest=fewest, full=not minimal, by=by != "probability",
            conflicts=conflicts, values=values, probe=probe, interactive=interactive,
            each=each, plot=plot, stuck_at=stuck_at is not None, strict=strict,
            workers=workers, scheduler=scheduler, output=output,
            sequence=sequence, roll_up=roll_up,
        )  # fmt: skip
        return
    if is_alone and not sequence:
        raise InputError("there is nothing to explain: give OBSERVATIONS or --observe NAME=VALUE")
    if (each and (interactive or plot)) or (interactive and json):
        raise InputError(
            "--each goes with neither --interactive nor --plot, and --interactive not with --json"
        )
    if not each and (workers or scheduler or output):
        raise InputError("--workers, --scheduler and --output go with --each")
    if sequence and (each or interactive or plot or probe or conflicts):
        raise InputError(
            "--sequence goes with none of --each, --interactive, --plot, --probe and --conflicts"
        )
    if plot:
        picture_format(plot)
    since = time.perf_counter()
    probe = probe or interactive or bool(plot)
    question = cases.Question(
        top,
        by,
        minimal,
        fewest,
        conflicts,
        values,
        probe,
        time_limit,
        is_brief,
        roll_up=roll_up,
        ties=ties,
    )
    read_system = partial(
        read_system_within, path=model, probability=fault_probability, stuck_at=stuck_at
    )
    if sequence:
        from ocsp.cli import tracking
        from ocsp.diagnosis.tracking.cases import Inquiry

        inquiry = Inquiry(question, start or (), window, goal or (), command or (), horizon)
        if observations not in (None, "-") or (observe and not observations):
            tracking.whole_log(inquiry, read_system, observations, observe or [], strict, json)
        elif observe or model == "-":
            raise InputError("a stream goes with neither --observe nor a model on standard input")
        else:
            tracking.stream(inquiry, read_system, strict, json)
        return
    if each:

        def read_cases(run: Run) -> tuple[diagnosis.System, list[Callable[[], cases.Observations]]]:
            system = read_system(run)
            return system, cases.separately(system, observations, observe or [], strict, run)

        batch = question.prepared(read_cases, since, goes_on=True)
        if isinstance(batch, cases.Findings):
            consultation.tell(batch, json)
        else:
            system, rows = batch
            consultation.each(
                system, observations or "-", rows, question, json, workers, scheduler, output
            )
        return

    def read(run: Run) -> diagnosis.Diagnoser:
        system = read_system(run)
        rows = cases.together(system, observations, observe or [], strict, run)
        return diagnosis.Diagnoser(system, rows)

    diagnoser = question.prepared(read, since, goes_on=interactive or bool(plot))
    if isinstance(diagnoser, cases.Findings):
        consultation.tell(diagnoser, json)
        return
    findings = consultation.once(diagnoser, question, since, json)
    if interactive:
        dialogue = cases.Dialogue(diagnoser, question)
        findings = consultation.converse(dialogue, findings)
        diagnoser = dialogue.diagnoser
    if plot:
        diagnosis.plot(diagnoser, findings.report, plot, probe=findings.probe or False)
