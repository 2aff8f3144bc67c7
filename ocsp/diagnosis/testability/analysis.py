"""Which single faults the sensors detect, and which they cannot tell apart."""

import threading
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import NamedTuple

from ocsp.diagnosis.limits import supervisor_for, until_stopped
from ocsp.diagnosis.model.arguments import require_instance
from ocsp.diagnosis.model.description import Faults, SystemDescription
from ocsp.diagnosis.model.system import System
from ocsp.diagnosis.testability.access import sensors_of
from ocsp.diagnosis.testability.comparers import Comparer, comparer_for
from ocsp.model.sheets import Page, Printable, Sheet


class Fault(NamedTuple):
    component: str
    mode: str

    def __str__(self) -> str:
        return f"{self.component} {self.mode}"


@dataclass(frozen=True)
class Detectability(Printable):
    """Every single fault is in exactly one of the four lists.

    Attributes:
        sensors: The signals that are read. The inputs are known too.
        distinct: Faults that are detectable, and behave like no other.
        ambiguous: Groups of detectable faults that no input tells apart.
        undetectable: Faults that never give readings that health could not.
        undecided: Those that a limit left open.
        stopped: That limit, if there was one.
    """

    sensors: tuple[str, ...]
    distinct: tuple[Fault, ...]
    ambiguous: tuple[tuple[Fault, ...], ...]
    undetectable: tuple[Fault, ...]
    undecided: tuple[Fault, ...] = ()
    stopped: str | None = None

    def __repr__(self) -> str:
        return f"<Detectability of {self._summary()}>"

    def _summary(self) -> str:
        counts = {
            "distinct": len(self.distinct),
            "ambiguous": sum(map(len, self.ambiguous)),
            "undetectable": len(self.undetectable),
            "undecided": len(self.undecided),
        }
        parts = ", ".join(f"{count} {kind}" for kind, count in counts.items() if count)
        return f"{sum(counts.values())}: {parts}" if parts else "none"

    def _page(self) -> Page:
        groups = [("undetectable", self.undetectable), *(("ambiguous", g) for g in self.ambiguous)]
        rows = [(kind, ", ".join(map(str, faults))) for kind, faults in groups if faults]
        return [f"faults {self._summary()}", Sheet(("group", "faults"), rows, len(rows))]


class FaultClass(NamedTuple):
    """Faults of one behaviour."""

    members: list[Faults]
    is_hidden: bool


def detectability(
    system: System,
    sensors: Iterable[str] | None = None,
    *,
    time_limit: float | None = None,
    stop: threading.Event | None = None,
) -> Detectability:
    """Find which single faults the sensors can detect, and which they cannot tell apart.

    Args:
        system: Its inputs may be set freely.
        sensors: The signals that are read. By default the declared outputs, or else the signals
            that no component reads.
        time_limit: Seconds.
        stop: Setting it, from any thread, ends the work as Ctrl-C would.

    Returns:
        The faults, sorted by what is proven of them.

    Raises:
        InputError: If a sensor is no signal, or a signal is undriven or finely resolved.
    """
    description = SystemDescription.of(require_instance("the system", system, System))
    description.require_discrete("detectability takes")
    read = sensors_of(system, sensors)
    supervisor = supervisor_for(time_limit, stop)
    found: list[FaultClass] = []

    def work() -> None:
        with closing(comparer_for(description, supervisor.run)) as comparer:
            classify(comparer, single_faults(description), read, found)

    stopped = until_stopped(supervisor, work)
    return detectability_of(description, read, found.copy(), stopped)


def single_faults(description: SystemDescription) -> list[Faults]:
    counts = (len(component.type.modes) for component in description.components)
    return [((index, mode),) for index, count in enumerate(counts) for mode in range(1, count)]


def classify(
    comparer: Comparer, faults: Sequence[Faults], sensors: Sequence[int], found: list[FaultClass]
) -> None:
    """`found` is filled in place, so that a limit loses nothing."""
    for group in comparer.classes([(), *faults], sensors):
        found.append(
            FaultClass([each for each in group if each], comparer.is_hidden(group, sensors))
        )


def detectability_of(
    description: SystemDescription,
    sensors: Sequence[int],
    classes: Sequence[FaultClass],
    stopped: str | None,
) -> Detectability:
    def named(faults: Iterable[Faults]) -> tuple[Fault, ...]:
        chosen = ((description.components[index], mode) for ((index, mode),) in sorted(faults))
        return tuple(
            Fault(component.name, component.type.modes[mode]) for component, mode in chosen
        )

    names = list(description.signals)
    seen = sorted(sorted(each.members) for each in classes if not each.is_hidden)
    undecided = named(set(single_faults(description)).difference(*(c.members for c in classes)))
    return Detectability(
        tuple(names[signal] for signal in sensors),
        distinct=named(members[0] for members in seen if len(members) == 1),
        ambiguous=tuple(named(each) for each in sorted(seen, key=len, reverse=True) if each[1:]),
        undetectable=named(fault for each in classes if each.is_hidden for fault in each.members),
        undecided=undecided,
        stopped=stopped if undecided else None,
    )
