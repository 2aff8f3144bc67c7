"""The questions that can be asked about a system and its observations."""

import copy
import threading
import time
from collections.abc import Generator, Iterable, Mapping
from contextlib import closing

from ocsp.control import INTERRUPT, Run
from ocsp.diagnosis.checker import Checker
from ocsp.diagnosis.io.columns import without_errors
from ocsp.diagnosis.io.frames import given_rows
from ocsp.diagnosis.model.answers import Diagnosis, Probe, Report
from ocsp.diagnosis.model.arguments import require_instance, require_truth
from ocsp.diagnosis.model.description import Faults, Observation, SystemDescription
from ocsp.diagnosis.model.labels import name_of
from ocsp.diagnosis.model.naming import Naming
from ocsp.diagnosis.model.system import System
from ocsp.diagnosis.search.conflicts import clash, minimal_conflicts
from ocsp.diagnosis.search.evidence import Evidence
from ocsp.diagnosis.search.probes import Predictions
from ocsp.diagnosis.search.ranking import ORDERS, Ranking
from ocsp.model.errors import InputError, LimitReached
from ocsp.model.expressions import Label
from ocsp.model.results import Status
from ocsp.solving.options import Options, require_count
from ocsp.solving.supervisor import Supervisor

LEADING = 10


class Diagnoser:
    """Observations of one system that hold together: its faults are the same in all of them.

    It works on the system as it is now, and keeps what it learns from one question to the next.
    `time_limit` applies to each question, and setting `stop` ends one as Ctrl-C would. `diagnose`
    then reports what it has; the other questions raise LimitReached.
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
        self._options = Options(time_limit=time_limit, stop=stop)
        self._description = SystemDescription.of(system)
        self._naming = Naming(self._description)
        self._stated = [self._naming.observation(row.items()) for row in self._rows(observations)]
        # With nothing observed the system must still be consistent in itself.
        self._evidence = Evidence(self._description, self._stated or [{}])

    @property
    def observations(self) -> list[dict[str, Label]]:
        return [self._naming.labels(observation) for observation in self._stated]

    def observe(self, values: Mapping[str, Label] | None = None, /, **named: Label) -> None:
        """Add an observation: readings taken together, at another time than the earlier ones."""
        rows = self._rows({} if values is None else values)
        added = [self._naming.observation((row | named).items()) for row in rows]
        self._restate([*self._stated, *added])

    def measure(self, values: Mapping[str, Label] | None = None, /, **named: Label) -> None:
        """Add readings to the latest observation, as when probing a system that has not moved."""
        rows = self._rows({} if values is None else values)
        if len(rows) != 1:
            raise InputError(f"a measurement is one row of readings, not {len(rows)}")
        *earlier, latest = self._stated or [{}]
        self._restate([*earlier, self._naming.observation((rows[0] | named).items(), latest)])

    def what_if(self, values: Mapping[str, Label] | None = None, /, **named: Label) -> "Diagnoser":
        """An independent diagnoser that has also measured these values. This one is unchanged."""
        other = copy.copy(self)
        other.measure(values, **named)
        return other

    def diagnoses(
        self, *, by: str = "probability", minimal: bool = True
    ) -> Generator[Diagnosis, None, None]:
        """Diagnoses, best first by "probability", "cost" or "cardinality", each found on demand.

        A diagnosis is minimal if none consists of only some of its faults, in the same modes.
        Without `minimal`, every consistent assignment of modes is listed.
        """
        supervisor = self._supervisor()
        found = _checked(self._evidence, self._ranking(by), supervisor.run, minimal, fewest=False)
        return (self._naming.diagnosis(faults) for faults in supervisor.iterate(found))

    def diagnose(
        self,
        top: int | None = LEADING,
        *,
        by: str = "probability",
        minimal: bool = True,
        fewest: bool = False,
    ) -> Report:
        """The first `top` of `diagnoses`, or all if that is None, with their probabilities.

        With `fewest`, only those with the least number of faults.
        """
        require_count("top", top)
        start, supervisor, evidence = time.perf_counter(), self._supervisor(), self._evidence
        ranking = self._ranking(by)
        found: list[Faults] = []
        clashing: list[list[tuple[int, int]]] = []
        exhausted = threading.Event()

        def work() -> None:
            with closing(_checked(evidence, ranking, supervisor.run, minimal, fewest)) as diagnoses:
                for faults in diagnoses:
                    found.append(faults)
                    if len(found) == top:
                        return
            exhausted.set()
            if not found:
                clashing.append(clash(evidence, supervisor.run))

        stopped = None
        try:
            supervisor.call(work)
        except LimitReached as limit:
            stopped = limit.reason
        except KeyboardInterrupt:
            stopped = INTERRUPT
        exhaustive, listed = exhausted.is_set(), list(found)
        status = Status.INFEASIBLE if exhaustive else Status.UNKNOWN
        return Report(
            Status.OPTIMAL if listed else status,
            self._naming.normalised(listed),
            complete=exhaustive or not stopped,
            exhaustive=exhaustive,
            healthy=() in listed,
            normalised_over=_describe(len(listed), exhaustive, minimal, fewest),
            clash=self._naming.readings(clashing[0], evidence.observations) if clashing else None,
            stopped=stopped,
            seconds=time.perf_counter() - start,
            stats=dict(supervisor.run.stats),
        )

    def conflicts(self) -> Generator[tuple[str, ...], None, None]:
        """Each minimal set of components that cannot all be healthy, found on demand."""
        supervisor, components = self._supervisor(), self._description.components
        found = supervisor.iterate(minimal_conflicts(self._evidence, supervisor.run))
        return (tuple(components[index].name for index in conflict) for conflict in found)

    def predict(
        self, diagnosis: Diagnosis | Mapping[str, str], observation: int = -1
    ) -> dict[str, Label]:
        """The signal values that a diagnosis implies in one observation, the latest by default."""
        if not -len(self._evidence.observations) <= observation < len(self._evidence.observations):
            raise InputError(f"there is no observation {observation}")
        return self._naming.labels(self._predictions([diagnosis], observation).implied(0))

    def next_probe(
        self, leading: int | Report = LEADING, *, costs: Mapping[str, float] | None = None
    ) -> Probe | None:
        """The signal to `measure` next: the one that tells most for its cost.

        `leading` is a report, or how many minimal diagnoses to tell apart. `costs` overrides
        the system's probe costs. None means that no measurement tells these diagnoses apart.
        """
        prices = self.system._probe_costs | dict(
            map(self.system._checked_probe_cost, (costs or {}).items())
        )
        report = leading if isinstance(leading, Report) else self.diagnose(leading)
        if report is not leading and report.stopped:
            raise LimitReached(report.stopped)
        if len(report.diagnoses) < 2:
            return None
        chances = [diagnosis.probability or 0 for diagnosis in report.diagnoses]
        outcomes, gains = self._predictions(report.diagnoses, -1).outcomes(chances)
        worth = {
            name: gains[index] / prices.get(name, 1)
            for name, index in self._description.signals.items()
        }
        name = max(worth, key=worth.__getitem__)
        if not worth[name]:
            return None
        index = self._description.signals[name]
        readings = dict(zip(self._description.domains[index], outcomes[index].tolist()))
        return Probe(name, float(gains[index]), prices.get(name, 1), readings)

    def _predictions(
        self, diagnoses: Iterable[Diagnosis | Mapping[str, str]], observation: int
    ) -> Predictions:
        faults = [self._naming.faults(diagnosis) for diagnosis in diagnoses]
        supervisor, evidence = self._supervisor(), self._evidence
        return supervisor.call(lambda: Predictions(evidence, supervisor.run, faults, observation))

    def _rows(self, given: object) -> list[dict[str, Label]]:
        return without_errors(given_rows(given, self.system, self._strict))

    def _restate(self, observations: list[Observation]) -> None:
        """New evidence, since generators and other diagnosers may still be using the old."""
        self._stated = observations
        self._evidence = self._evidence.extended(observations or [{}])

    def _limited(self, time_limit: float | None, stop: threading.Event | None) -> "Diagnoser":
        """This diagnoser, with all that it learns, under other limits."""
        other = copy.copy(self)
        other._options = Options(time_limit=time_limit, stop=stop)
        return other

    def _ranking(self, by: str) -> Ranking:
        return Ranking.of(self._description, name_of("order", ORDERS, by))

    def _supervisor(self) -> Supervisor:
        return Supervisor(Run(), self._options.time_limit, self._options.stop)


def _checked(
    evidence: Evidence, ranking: Ranking, run: Run, minimal: bool, fewest: bool
) -> Generator[Faults, None, None]:
    """The one path from the search to the user. Each diagnosis is checked as it is found."""
    checker = Checker(evidence.description, evidence.observations)
    order = ranking.after_cardinality() if fewest else ranking
    with closing(order.diagnoses(evidence, run, minimal, fewest)) as found:
        for faults, witnesses in found:
            checker.require(faults, witnesses)
            yield faults


def _describe(count: int, exhaustive: bool, minimal: bool, fewest: bool) -> str:
    kind = "minimal diagnoses" if minimal else "consistent mode assignments"
    kind = "diagnoses with the fewest faults" if fewest else kind
    return (
        f"all {kind} ({count})"
        if exhaustive
        else f"the leading {kind} ({count}); there may be more"
    )
