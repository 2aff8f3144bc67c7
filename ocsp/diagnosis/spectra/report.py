"""What a spectrum's diagnosis returns."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice, product
from typing import Any

from ocsp.diagnosis.model.answers import percent
from ocsp.diagnosis.model.diagnoses import Diagnosis
from ocsp.model.printing import printable
from ocsp.model.results import Status
from ocsp.model.sheets import Page, Printable, Sheet

FAULTY = "broken"


@dataclass(frozen=True)
class SpectrumGroup:
    """Diagnoses that the tests give equal support: one component from each of the `choices`.

    Attributes:
        choices: For each fault, the components that it may be in.
        goodness: For each fault, the estimated chance that a test passes through it unharmed.
        probability: That of all these diagnoses together.
        prior: That of each.
    """

    choices: tuple[tuple[str, ...], ...]
    goodness: tuple[float, ...]
    probability: float
    prior: float

    @property
    def size(self) -> int:
        """The number of diagnoses."""
        return math.prod(map(len, self.choices))

    def __iter__(self) -> Iterator[Diagnosis]:
        each = self.probability * math.exp(-math.log(self.size))  # the size may exceed any float
        for names in product(*self.choices):
            yield Diagnosis(dict.fromkeys(names, FAULTY), len(names), self.prior, each)


@dataclass(frozen=True)
class SpectrumReport(Printable):
    """The outcome of `Spectrum.diagnose`.

    Attributes:
        status: Optimal if the leading diagnoses are proven so, and feasible if a limit left that
            open; unknown if it came before the first. Infeasible if no failed test ran anything.
        diagnoses: As many as were asked for, the likeliest first.
        groups: All that the probabilities add up over, in the same order.
        complete: Whether no limit cut the search or the list short.
        exhaustive: Whether `diagnoses` has all the minimal ones.
        normalised_over: In words, what the probabilities add up to 1 over.
        unexplained: Failed tests that ran no component, and were left out.
        stopped: The limit that was reached, if one was.
        seconds: The time taken.
    """

    status: Status
    diagnoses: tuple[Diagnosis, ...]
    groups: tuple[SpectrumGroup, ...]
    complete: bool
    exhaustive: bool
    normalised_over: str
    unexplained: tuple[str, ...] = ()
    stopped: str | None = None
    seconds: float = 0.0
    _has_all: bool = field(default=False, repr=False)
    """Whether the probabilities are over all minimal diagnoses."""

    @property
    def healthy(self) -> bool:
        """Whether no test failed."""
        return bool(self.groups) and not self.groups[0].choices

    @property
    def suspects(self) -> dict[str, float]:
        """Each suspected component's probability of being faulty, the likeliest first."""
        chances: dict[str, float] = {}
        for group in self.groups:
            for names in group.choices:
                for name in names:
                    chances[name] = chances.get(name, 0) + group.probability / len(names)
        return dict(sorted(chances.items(), key=lambda item: -round(item[1], 12)))

    def __repr__(self) -> str:
        leading = ", ".join(f"{n} {self._percent(p)}" for n, p in islice(self.suspects.items(), 3))
        return printable(f"<SpectrumReport {self.status}: {leading or 'no suspects'}>")

    def _percent(self, chance: float) -> str:
        return percent(chance, self._has_all)

    def _page(self) -> Page:
        ranked = (
            (n, self._percent(d.probability or 0), d) for n, d in enumerate(self.diagnoses, 1)
        )
        suspects = [(name, self._percent(chance)) for name, chance in self.suspects.items()]
        stopped = f", stopped by {self.stopped}" * bool(self.stopped)
        return [
            f"{self.status}{stopped}; out of {self.normalised_over}",
            Sheet(("#", "probability", "faults"), ranked, len(self.diagnoses)),
            Sheet(("suspect", "probability"), suspects, len(suspects)),
        ]


def spectrum_document(report: SpectrumReport) -> dict[str, Any]:
    """The keys of `ocsp diagnose --json` for a model, with `groups` and `unexplained`."""
    return {
        "status": report.status,
        "complete": report.complete,
        "exhaustive": report.exhaustive,
        "healthy": report.healthy,
        "diagnoses": [
            {"faults": d.faults, "probability": d.probability, "prior": d.prior, "cost": d.cost}
            for d in report.diagnoses
        ],
        "groups": [vars(group) | {"size": group.size} for group in report.groups],
        "suspects": report.suspects,
        "normalised_over": report.normalised_over,
        "count": sum(group.size for group in report.groups),
        "runners_up": 0,
        "estimated": report.status is Status.FEASIBLE,
        "unexplained": report.unexplained,
        "clash": None,
        "stopped": report.stopped,
        "seconds": round(report.seconds, 6),
    }
