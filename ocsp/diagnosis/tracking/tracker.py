"""The questions that can be asked about a system over time."""

import copy
import threading
from collections.abc import Generator, Iterable, Mapping
from contextlib import closing
from dataclasses import replace
from time import perf_counter
from typing import TypeAlias

from ocsp.diagnosis.diagnoser import LEADING, request_for
from ocsp.diagnosis.io.columns import without_errors
from ocsp.diagnosis.io.frames import given_rows
from ocsp.diagnosis.limits import checked_limits, supervisor_for, until_stopped
from ocsp.diagnosis.model.arguments import require_instance, require_truth
from ocsp.diagnosis.model.description import Observation, SystemDescription
from ocsp.diagnosis.model.diagnoses import Diagnosis
from ocsp.diagnosis.model.standing import Request
from ocsp.diagnosis.model.system import System
from ocsp.diagnosis.tracking.answers import Plan, TrackingReport, Trajectory
from ocsp.diagnosis.tracking.chains import Chains
from ocsp.diagnosis.tracking.histories import History
from ocsp.diagnosis.tracking.onsets import holding, recent_onsets
from ocsp.diagnosis.tracking.plain import plain_problem
from ocsp.diagnosis.tracking.recovery import Recovery
from ocsp.diagnosis.tracking.reporting import Reporter, plain_number
from ocsp.diagnosis.tracking.requests import command_prices, goal_values, start_values
from ocsp.diagnosis.tracking.scores import Order
from ocsp.diagnosis.tracking.search import Unrolled
from ocsp.diagnosis.tracking.window import Window
from ocsp.model.errors import InputError, LimitReached
from ocsp.model.expressions import Label
from ocsp.model.numbers import optional_count, require_count
from ocsp.model.problem import OCSP
from ocsp.model.results import Status
from ocsp.runtime.supervisor import Supervisor

HORIZON = 8

Hypothesis: TypeAlias = Diagnosis | Mapping[str, str]


class Tracker:
    """Follows a system through consecutive steps, in any of which a fault may begin.

    It works on the system as it is now. A step's commands and readings are one observation, in any
    form that `Diagnoser` takes. Steps are counted from 0.

    Args:
        system: What is observed.
        log: The steps so far.
        start: The state in step 0, as far as the first row does not give it: labels by signal, one
            label for all, or "declared" for the system's own initial values. Those of a model
            hold unless this overrides them, and those of a netlist only if they are asked for.
        window: Keep only this many of the latest steps, and at times twice as many. Time and memory
            for each step are then bounded, and a report says whether it is approximate.
        time_limit: Seconds for each question, and for each `step`.
        stop: Setting it, from any thread, ends a question as Ctrl-C would.
        strict: Refuse the columns that name no signal.

    Raises:
        InputError: If a signal is undriven, or a name or label is unknown.
    """

    def __init__(
        self,
        system: System,
        log: Iterable[Mapping[str, Label]] = (),
        *,
        start: Mapping[str, Label] | Label | None = None,
        window: int | None = None,
        time_limit: float | None = None,
        stop: threading.Event | None = None,
        strict: bool = False,
    ) -> None:
        self.system = require_instance("the system", system, System)
        self._strict = require_truth("strict", strict)
        self._time_limit, self._stop = checked_limits(time_limit, stop)
        description = self._description = SystemDescription.of(system)
        self._reporter = Reporter(description)
        self._window = Window(
            description.derived(Chains, lambda: Chains(description)),
            start_values(system, description, start),
            optional_count("the window", window),
            request_for(LEADING, "probability", True),
        )
        self._latest: dict[int, int] = {}
        self._add(self._rows(log))

    @property
    def steps(self) -> int:
        """How many there have been."""
        return self._window.steps

    def __repr__(self) -> str:
        return f"<Tracker of {self.system.name!r}: {self.steps} steps>"

    def __copy__(self) -> "Tracker":
        """One that takes further steps on its own."""
        other = Tracker.__new__(Tracker)
        vars(other).update(vars(self), _window=copy.copy(self._window), _latest={**self._latest})
        return other

    def step(self, values: Mapping[str, Label] | None = None, /, **named: Label) -> None:
        """Add the next step.

        Args:
            values: Its commands and readings by signal, or a Series. A DataFrame adds a step for
                each row.
            **named: More of them for each of these steps, which override those in `values`.

        Raises:
            InputError: If a name or label is unknown. Nothing is added then.
        """
        self._add([row | named for row in self._rows({} if values is None else values)])
        supervisor = self._supervisor()
        try:
            while self._window.is_due:
                self._window.slide(supervisor)
        except LimitReached:
            pass  # it was asked to stop; the rows are kept, and the next call catches up

    def diagnose(
        self,
        top: int | None = LEADING,
        *,
        by: str = "probability",
        minimal: bool = True,
        fewest: bool = False,
    ) -> TrackingReport:
        """Rank the modes that the components may be in now, each by its likeliest trajectory.

        Args:
            top: How many to list, or None for all.
            by: The order: "probability", "cost" or "cardinality".
            minimal: Leave out a trajectory if it has all the present faults of a better one in the
                list, and all its recoveries, changes of fault and wrong readings.
            fewest: List only those that need the fewest faults and wrong readings.

        Returns:
            A report, whose probabilities also count all that tie with the last one listed, and
            `runners_up` where a share would be 1 only because the list is short. At the
            time limit or on Ctrl-C it has what was found, and says so.

        Raises:
            InputError: If there is no step yet, `top` is no positive integer, or there is no such
                order.
        """
        return self._report(request_for(top, by, minimal, fewest))

    def trajectories(self, *, by: str = "probability") -> Generator[Trajectory, None, None]:
        """List all trajectories, the best first, each found on demand.

        Those that differ only in when a fault began count apart. With a window, they are those
        that continue what it has kept.

        Args:
            by: As for `diagnose`.

        Returns:
            A generator of trajectories, without `probability` and `spans`.

        Raises:
            InputError: If there is no step yet, or no such order.
            LimitReached: From the generator, at the time limit or when stopped.
        """
        order = Order(self._description, request_for(None, by, False))
        supervisor, window = self._asking(), self._window
        self._catch_up(supervisor)
        course, run = window.course, supervisor.run

        def named() -> Generator[Trajectory, None, None]:
            with closing(window.plant(run).trajectories(course, order, run)) as histories:
                yield from (self._reporter.trajectory(replace(h, spans={})) for h in histories)

        return supervisor.iterate(named())

    def predict(self, diagnosis: Hypothesis | None = None) -> dict[str, Label]:
        """Find the signal values and the state that a diagnosis implies in the latest step.

        Args:
            diagnosis: A trajectory, or the present mode of each component that is not healthy. By
                default the likeliest. Its faults may have begun at any step that fits.

        Returns:
            The label of each signal that can have only one.

        Raises:
            InputError: If a name is unknown, or the diagnosis does not fit the log.
            LimitReached: At the time limit or when stopped.
        """
        supervisor = self._asking()
        believed, course, run = (
            self._believed(diagnosis, supervisor),
            self._window.course,
            supervisor.run,
        )

        def work() -> Observation:
            with self._window.plant(run).unrolled(course, run) as unrolled:
                signals = range(len(self._description.signals))
                return unrolled.implied(_held(unrolled, believed), signals)

        return self._reporter.naming.labels(supervisor.call(work))

    def recover(
        self,
        goal: Mapping[str, Label],
        diagnosis: Hypothesis | None = None,
        *,
        commands: Mapping[str, object] | Iterable[str] | None = None,
        horizon: int = HORIZON,
    ) -> Plan:
        """Find the cheapest commands that are sure to bring the diagnosed system to a goal.

        A plan holds whatever the unseen state is and whatever a faulty part does within its mode.
        It assumes that each mode is followed by the likeliest, and that the other inputs stay as
        they were last read.

        Args:
            goal: For some signals a label, a list of labels or a `Range`.
            diagnosis: As for `predict`.
            commands: The inputs that may be set, or their costs as for `System.command`. By
                default the system's commands, or else all its inputs.
            horizon: The most steps that a plan may take.

        Returns:
            The plan, and of equally cheap ones the shortest. At the time limit or on Ctrl-C it is
            the best so far, and says so.

        Raises:
            InputError: If a name or label is unknown, or the diagnosis does not fit the log.
        """
        recovery, length = self._recovery(goal, commands), require_count("the horizon", horizon)
        supervisor = self._asking()
        try:
            believed = self._believed(diagnosis, supervisor)
        except LimitReached as limit:
            return Plan(Status.UNKNOWN, stopped=limit.reason)
        course, run = self._window.course, supervisor.run

        def work() -> None:
            plant = self._window.plant(run)
            with plant.unrolled(course, run) as world:
                recovery.find(plant, world, _held(world, believed), length)

        stopped = until_stopped(supervisor, work)
        if (best := recovery.best) is None:
            return Plan(Status.UNKNOWN if stopped else Status.INFEASIBLE, stopped=stopped)
        labels, pairs = self._reporter.naming.labels, zip([self._latest, *best.steps], best.steps)
        return Plan(
            Status.FEASIBLE if stopped else Status.OPTIMAL,
            tuple(map(labels, best.steps)),
            tuple(labels({s: v for s, v in b.items() if a.get(s) != v}) for a, b in pairs),
            plain_number(best.cost),
            stopped,
        )

    def to_problem(self, *, by: str = "probability") -> OCSP:
        """State the log so far as a plain problem, as `System.to_problem` does for observations.

        Args:
            by: What a move costs: its "probability", the "cost" of a fault that begins, or for
                "cardinality" 1 for each.

        Returns:
            A problem whose optimum is the best trajectory. The decision variable "V1@3" is the move
            by which V1 came to step 3, such as "ok -> stuck". Its mode there is "V1 mode@3", and
            the signal v is "v@3".

        Raises:
            InputError: If there is no step yet, the window has let some go, or the system has
                intermittent modes or error rates.
        """
        order, course = request_for(None, by, False).by, self._window.course
        if course.first or not course.rows:
            raise InputError("a plain problem needs a whole log, of at least one step")
        return plain_problem(self._window.chains, course, order, self.system.name)

    def _report(self, request: Request, is_fresh: bool = False) -> TrackingReport:
        start, supervisor = perf_counter(), self._asking()
        report = self._reporter.report(self._window.estimate(request, supervisor, is_fresh))
        seconds, stats = perf_counter() - start, dict(supervisor.run.stats)
        return replace(report, seconds=seconds, stats=stats, setbacks=self._window.setbacks)

    def _recovery(self, goal: object, commands: Iterable[str] | None) -> Recovery:
        prices = command_prices(self._window.chains, commands)
        return Recovery(prices, dict(self._latest), goal_values(self._description, goal))

    def _believed(self, diagnosis: Hypothesis | None, supervisor: Supervisor) -> History:
        """One without moves stands for all that end in its faults."""
        if diagnosis is not None:
            self._catch_up(supervisor)
            if isinstance(diagnosis, Trajectory):
                return replace(self._reporter.history(diagnosis), steps=self.steps)
            return History(faults=self._reporter.naming.faults(diagnosis))
        estimate = self._window.likeliest(supervisor)
        if not estimate.found:
            if estimate.stopped:
                raise LimitReached(estimate.stopped)
            raise InputError("no faults explain the log, so there is no diagnosis to go by")
        return estimate.found[0]

    def _catch_up(self, supervisor: Supervisor) -> None:
        """Past the window, only a search shows whether what it has kept still stands."""
        window = self._window
        has_slid = window.is_due or window.course.first
        if has_slid and (stopped := window.likeliest(supervisor).stopped):
            raise LimitReached(stopped)

    def _add(self, rows: Iterable[Mapping[str, Label]]) -> None:
        added = [self._reporter.naming.observation(row.items()) for row in rows]
        self._window.extend(added)
        is_input = self._window.chains.inputs.__contains__
        self._latest |= {s: value for row in added for s, value in row.items() if is_input(s)}

    def _rows(self, given: object) -> list[dict[str, Label]]:
        return without_errors(given_rows(given, self.system, self._strict))

    def _asking(self) -> Supervisor:
        if not self.steps:
            raise InputError("there is no step yet")
        return self._supervisor()

    def _supervisor(self) -> Supervisor:
        return supervisor_for(self._time_limit, self._stop)

    def _set_limits(self, time_limit: float | None, stop: threading.Event | None) -> None:
        self._time_limit, self._stop = checked_limits(time_limit, stop)


def _held(unrolled: Unrolled, history: History) -> list[int]:
    unrolling = unrolled.unrolling
    if history.steps:
        held = holding(unrolling, history, recent_onsets(history, unrolled.course.first))
    else:
        held = unrolling.at(-1, unrolled.template.in_modes(history.faults))
    if not unrolled.oracle.check(held):
        raise InputError("this diagnosis does not explain the log")
    return held
