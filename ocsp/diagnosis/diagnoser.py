"""The questions that can be asked about a system and its observations."""

import copy
import math
import threading
from collections.abc import Generator, Iterable, Mapping
from contextlib import closing
from dataclasses import replace
from functools import cache, partial
from time import perf_counter

from ocsp.diagnosis.checker import DiagnosisChecker, GroupChecker
from ocsp.diagnosis.io.columns import without_errors
from ocsp.diagnosis.io.frames import given_rows
from ocsp.diagnosis.limits import checked_limits
from ocsp.diagnosis.model.answers import Probe, Report
from ocsp.diagnosis.model.arguments import require_instance, require_truth
from ocsp.diagnosis.model.byname import by_name
from ocsp.diagnosis.model.description import Observation, SystemDescription, distinct
from ocsp.diagnosis.model.diagnoses import Diagnosis, Legend
from ocsp.diagnosis.model.labels import name_of
from ocsp.diagnosis.model.naming import Naming
from ocsp.diagnosis.model.standing import ORDERS, Request
from ocsp.diagnosis.model.system import System
from ocsp.diagnosis.search.conflicts import clash, discrepancies, minimal_conflicts
from ocsp.diagnosis.search.evidence import Evidence
from ocsp.diagnosis.search.leading import Checks, Leading
from ocsp.diagnosis.search.posterior.forecast import weighed_probe
from ocsp.diagnosis.search.posterior.weighing import Weighing
from ocsp.diagnosis.search.probes import best_probe, implied
from ocsp.diagnosis.search.ranking import Ranking
from ocsp.model.errors import InputError, LimitReached, shown
from ocsp.model.expressions import Label
from ocsp.model.numbers import as_integer, optional_count
from ocsp.runtime.run import INTERRUPT, Run
from ocsp.runtime.supervisor import Supervisor

LEADING = 10
_LATE = 0.6  # of the time limit, after which ties are sampled before more are listed


class Diagnoser:
    """Observations of one system that hold together: its faults are the same in all of them.

    It works on the system as it is now, and keeps what it learns from one question to the next.

    An observation is a mapping from signals to labels, a pandas Series or a row of a DataFrame.
    None, NaN, "NA", "-" and their like are no readings. Columns of pandas objects that name no
    signal are ignored, with one FormatWarning; in a mapping such a name is an error.

    Args:
        system: What was observed.
        observations: One observation, several, or a DataFrame.
        time_limit: Seconds for each question. At the limit `diagnose` reports what it has, and the
            other questions raise LimitReached.
        stop: Setting it, from any thread, ends a question as Ctrl-C would.
        strict: Refuse the columns that name no signal, here and in later observations.

    Raises:
        InputError: If a signal is undriven, an observation has an unknown name or label, or the
            system has both likelihoods and finely resolved numbers.
    """

    def __init__(
        self,
        system: System,
        observations: Iterable[Mapping[str, Label]] = (),
        *,
        time_limit: float | None = None,
        stop: threading.Event | None = None,
        strict: bool = False,
    ) -> None:
        self.system = require_instance("the system", system, System)
        self._strict = require_truth("strict", strict)
        self._set_limits(time_limit, stop)
        self._description = SystemDescription.of(system)
        if self._description.is_stochastic:
            advice = "; a fault mode can stand for a sensor that errs"
            self._description.require_discrete("intermittent modes and error rates go with", advice)
        self._naming = Naming(self._description)
        self._stated = [self._naming.observation(row.items()) for row in self._rows(observations)]
        # With nothing observed the system must still be consistent in itself.
        self._evidence = Evidence(self._description, self._certain())

    @property
    def observations(self) -> list[dict[str, Label]]:
        """The readings of each observation so far, by signal."""
        return [self._naming.labels(observation) for observation in self._stated]

    def observe(self, values: Mapping[str, Label] | None = None, /, **named: Label) -> None:
        """Add an observation: readings taken together, at another time than the earlier ones.

        Args:
            values: Labels by signal, or a Series. A DataFrame adds an observation for each row.
            **named: More readings for each of these, which override those in `values`.

        Raises:
            InputError: If a name or label is unknown. Nothing is added then.
        """
        rows = self._rows({} if values is None else values)
        added = [self._naming.observation((row | named).items()) for row in rows]
        self._restate([*self._stated, *added])

    def measure(self, values: Mapping[str, Label] | None = None, /, **named: Label) -> None:
        """Add readings to the latest observation, as when probing a system that has not moved.

        Args:
            values: Labels by signal, a Series, or a DataFrame with one row.
            **named: More readings, which override those in `values`.

        Raises:
            InputError: If a name or label is unknown, or a signal was already read otherwise.
        """
        rows = self._rows({} if values is None else values)
        if len(rows) != 1:
            raise InputError(f"a measurement is one row of readings, not {len(rows)}")
        *earlier, latest = self._stated or [{}]
        self._restate([*earlier, self._naming.observation((rows[0] | named).items(), latest)])

    def what_if(self, values: Mapping[str, Label] | None = None, /, **named: Label) -> "Diagnoser":
        """Try readings without taking them.

        Args:
            values: As for `measure`.
            **named: As for `measure`.

        Returns:
            An independent diagnoser that has also measured them. This one is unchanged.

        Raises:
            InputError: As `measure` does.
        """
        other = copy.copy(self)
        other.measure(values, **named)
        return other

    def diagnoses(
        self, *, by: str = "probability", minimal: bool = True
    ) -> Generator[Diagnosis, None, None]:
        """List diagnoses, the best first, each found on demand.

        Args:
            by: The order: "probability", "cost" or "cardinality".
            minimal: Leave out a diagnosis if another consists of only some of its faults, in the
                same modes. Otherwise every consistent assignment of modes is listed.

        Returns:
            A generator of diagnoses, whose `probability` is None.

        Raises:
            InputError: If there is no such order.
            LimitReached: From the generator, at the time limit or when stopped. Also at the end of
                a ranking by likelihood that may have missed some.
        """
        request, evidence = request_for(None, by, minimal), self._evidence
        supervisor = self._supervisor()
        if self._description.is_stochastic:
            return supervisor.iterate(self._weighing(request, supervisor.run).diagnoses())

        def checked() -> Generator[Diagnosis, None, None]:
            description, check = evidence.description, _checks(evidence).single
            ranking = Ranking.of(description, request.by)
            with closing(ranking.diagnoses(evidence, supervisor.run, request.minimal)) as found:
                for explanation in found:
                    check(explanation)
                    yield Legend(description, explanation.faults).diagnosis(explanation.faults)

        return supervisor.iterate(checked())

    def diagnose(
        self,
        top: int | None = LEADING,
        *,
        by: str = "probability",
        minimal: bool = True,
        fewest: bool = False,
        ties: bool = False,
    ) -> Report:
        """Find the leading diagnoses and their probabilities.

        Args:
            top: How many to list, or None for all.
            by: As for `diagnoses`.
            minimal: As for `diagnoses`.
            fewest: List only those with the least number of faults.
            ties: Spend up to some tens of seconds on counting all that tie with the last one
                listed. Otherwise they are counted within a budget in proportion to the search.

        Returns:
            A report, whose probabilities also count those ties, and are `estimated` if they were
            too many. Where a share would be 1 only because the list is short, they count some
            `runners_up` as well. At the time limit or on Ctrl-C it has what was found, and
            says so.

        Raises:
            InputError: If `top` is no positive integer, or there is no such order.
        """
        return self._report(request_for(top, by, minimal, fewest, ties), self._supervisor())

    def conflicts(self) -> Generator[tuple[str, ...], None, None]:
        """List the minimal sets of components that cannot all be healthy, each found on demand.

        Returns:
            A generator of tuples of names. If no faults explain the observations, it has only the
            empty one.

        Raises:
            LimitReached: From the generator, at the time limit or when stopped.
        """
        supervisor, components = self._supervisor(), self._description.components
        found = supervisor.iterate(minimal_conflicts(self._evidence, supervisor.run))
        return (tuple(components[index].name for index in conflict) for conflict in found)

    def predict(
        self, diagnosis: Diagnosis | Mapping[str, str], observation: int = -1
    ) -> dict[str, Label]:
        """Find the signal values that a diagnosis implies in one observation.

        Args:
            diagnosis: A diagnosis, or the mode of each component that is not healthy.
            observation: Its index in `observations`; by default the latest.

        Returns:
            The label of each signal that can have only one. A numeric signal with more than 32
            values or a tolerance may instead have the `Range` that it is confined to.

        Raises:
            InputError: If a name is unknown, or the diagnosis does not fit that observation.
            LimitReached: At the time limit or when stopped.
        """
        evidence, faults = self._evidence, self._naming.faults(diagnosis)
        index, count = as_integer(observation), len(evidence.observations)
        if index is None or not -count <= index < count:
            raise InputError(f"there is no observation {shown(observation)}")
        supervisor = self._supervisor()
        return self._naming.spans(
            supervisor.call(partial(implied, evidence, faults, index, supervisor.run))
        )

    def next_probe(
        self, leading: int | Report = LEADING, *, costs: Mapping[str, float] | None = None
    ) -> Probe | None:
        """Choose the signal to `measure` next: the one that tells most for its cost.

        Args:
            leading: A report whose diagnoses are to be told apart, or else how many of the
                likeliest minimal ones. All that tie with the last count too.
            costs: What measuring each signal costs, in place of the system's probe costs.

        Returns:
            The probe, or None if no measurement tells these diagnoses apart.

        Raises:
            InputError: If a cost is not positive, or the report does not fit the latest
                observation.
            LimitReached: At the time limit or when stopped.
        """
        given = by_name("the costs", {} if costs is None else costs, '{"x": 2.5}')
        prices = self.system._probe_costs | dict(map(self.system._checked_probe_cost, given))
        supervisor = self._supervisor()
        if not isinstance(leading, Report):
            request = request_for(optional_count("leading", leading), "probability", True)
            leading = self._report(replace(request, weighed=0), supervisor, may_stop=False)
        leading = self._with_ties(leading, supervisor)
        if self._description.is_stochastic:
            choose = partial(weighed_probe, self._description, (self._stated or [{}])[-1])
        else:
            choose = partial(best_probe, self._evidence)
        return supervisor.call(partial(choose, leading, prices, supervisor.run))

    def _with_ties(self, report: Report, supervisor: Supervisor) -> Report:
        """Count the ties that a report on these observations has only estimated.

        A few stand-ins may all behave alike, and it would then seem that nothing tells ties apart.
        """
        if report._uncounted:
            request, observations = report._uncounted
            if observations == list(self._evidence.observations):
                return self._report(replace(request, ties=True), supervisor, may_stop=False)
        return report

    def _report(self, request: Request, supervisor: Supervisor, may_stop: bool = True) -> Report:
        start, evidence, run = perf_counter(), self._evidence, supervisor.run
        late = start + _LATE * (math.inf if self._time_limit is None else self._time_limit)
        search = (
            self._weighing(request, run)
            if self._description.is_stochastic
            else Leading(evidence, request, run, _checks(evidence), lambda: perf_counter() > late)
        )
        clashing: list[list[tuple[int, int]]] = []

        def work() -> None:
            search.find()
            if search.is_infeasible:
                clashing.append(clash(evidence, run))

        stopped = None
        try:
            supervisor.call(work)
        except (LimitReached, KeyboardInterrupt) as limit:
            if not may_stop:
                raise
            stopped = limit.reason if isinstance(limit, LimitReached) else INTERRUPT
        report = search.report()
        is_budgeted = isinstance(search, Leading) and not (request.ties or stopped)
        may_count = is_budgeted and report.estimated
        return replace(
            report,
            clash=self._naming.readings(clashing[0], evidence.observations) if clashing else None,
            stopped=stopped,
            seconds=perf_counter() - start,
            stats=dict(run.stats),
            _hierarchy=self._description.hierarchy,
            _uncounted=(request, list(evidence.observations)) if may_count else None,
        )

    def _discrepancies(self) -> tuple[int, dict[str, list[Label]]]:
        """An observation's index, and what health expects, if anything, where it misfits."""
        evidence, supervisor = Evidence(self._description, self._stated or [{}]), self._supervisor()
        index, misfits = supervisor.call(lambda: discrepancies(evidence, supervisor.run))
        names = list(self._description.signals)
        expected = self._naming.spans({s: span for s, span in misfits.items() if span})
        return index, {names[s]: [expected[names[s]]] if misfits[s] else [] for s in misfits}

    def _weighing(self, request: Request, run: Run) -> Weighing:
        evidence = Evidence(self._description, distinct(self._evidence.observations))
        return Weighing(evidence, self._stated or [{}], request, run, _checks(evidence).single)

    def _certain(self) -> list[Observation]:
        """The readings that cannot be wrong. Only these can contradict anything."""
        stated, noisy = self._stated or [{}], self._description.error_rates
        if not noisy:
            return stated
        return [{s: value for s, value in each.items() if s not in noisy} for each in stated]

    def _rows(self, given: object) -> list[dict[str, Label]]:
        return without_errors(given_rows(given, self.system, self._strict))

    def _restate(self, observations: list[Observation]) -> None:
        """New evidence, since generators and other diagnosers may still be using the old."""
        self._stated = observations
        self._evidence = self._evidence.extended(self._certain())

    def _limited(self, time_limit: float | None, stop: threading.Event | None) -> "Diagnoser":
        """This diagnoser, with all that it learns, under other limits."""
        other = copy.copy(self)
        other._set_limits(time_limit, stop)
        return other

    def _set_limits(self, time_limit: float | None, stop: threading.Event | None) -> None:
        self._time_limit, self._stop = checked_limits(time_limit, stop)

    def _supervisor(self) -> Supervisor:
        """One for each question, all of whose steps share the time limit."""
        return Supervisor(Run(), self._time_limit, self._stop)


def request_for(
    top: object, by: str, minimal: bool, fewest: bool = False, ties: bool = True
) -> Request:
    return Request(
        optional_count("top", top),
        name_of("order", ORDERS, by),
        require_truth("minimal", minimal),
        require_truth("fewest", fewest),
        require_truth("ties", ties),
        weighed=LEADING,
    )


def _checks(evidence: Evidence) -> Checks:
    """What stands between the search and the user. The checker is made when it is first needed."""
    checker = cache(lambda: DiagnosisChecker(evidence.description, evidence.observations))
    return Checks(lambda explanation: checker().require(*explanation), GroupChecker)
