"""What a diagnoser returns, in the user's names."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from itertools import islice
from typing import Any

from ocsp.diagnosis.model.description import Observation
from ocsp.diagnosis.model.diagnoses import Diagnosis, Reading
from ocsp.diagnosis.model.group import Group, LazyDiagnoses
from ocsp.diagnosis.model.hierarchy import Hierarchy, Level
from ocsp.diagnosis.model.rollup import RollUp
from ocsp.diagnosis.model.standing import Request
from ocsp.model.expressions import Label
from ocsp.model.printing import printable
from ocsp.model.results import Status
from ocsp.model.sheets import Page, Printable, Sheet

_MOST_OUTCOMES = 6  # of a probe, in its text
_ROUNDING = 1e-12  # in a sum of shares
_MOST_MERGED = 100  # diagnoses whose units are weighed one by one


@dataclass(frozen=True, repr=False)
class Report(Printable):
    """The outcome of `Diagnoser.diagnose`.

    Attributes:
        status: Optimal if there are diagnoses, infeasible if none exists, and unknown if the
            search was stopped before the first. Feasible if they are ranked by likelihood, and
            likelier ones have not been ruled out.
        diagnoses: The best first: a tuple or, if long, a sequence that makes them on demand.
        complete: Whether the list that was asked for was finished, and not cut short by a limit.
        exhaustive: Whether it is known that there are no others of the kind that was asked for.
        healthy: Whether the list holds the diagnosis without faults: nothing contradicts health.
            When ranked by likelihood, whether that diagnosis is the likeliest.
        normalised_over: In words, what the probabilities add up to 1 over.
        clash: If infeasible: readings that no faults explain together, none of which can be
            left out.
        stopped: The limit that ended the search, if one did.
        seconds: The time taken.
        stats: The search's counters.
        count: How many diagnoses are listed or tie with the last of them. When ranked by
            likelihood, all that were found. The probabilities are over these and any `runners_up`.
        estimated: Whether a limit kept those ties from being counted, so that `count`, `suspects`
            and the probabilities are estimates.
        group: The last diagnosis listed and all that tie with it, unless they are estimated or
            ranked by likelihood. With `fewest` and no `top`, all diagnoses.
        runners_up: How many further diagnoses were weighed, because a share would have been 1
            without them.
    """

    status: Status
    diagnoses: Sequence[Diagnosis]
    complete: bool
    exhaustive: bool
    healthy: bool
    normalised_over: str
    clash: tuple[Reading, ...] | None = None
    stopped: str | None = None
    seconds: float = 0.0
    stats: Mapping[str, int] = field(default_factory=dict, repr=False)
    count: int = 0
    estimated: bool = False
    group: Group | None = field(default=None, compare=False)
    _suspects: Mapping[str, float] | None = field(default=None, repr=False)
    _stand_ins: Sequence[Diagnosis] = field(default=(), repr=False)
    _hierarchy: Hierarchy = field(default_factory=Hierarchy, compare=False)
    _regions: Sequence[Sequence[Diagnosis]] = field(default=(), compare=False)
    """If ranked by likelihood: all that is counted, as `RollUp` takes it."""
    _detail: "Report | None" = field(default=None, compare=False)
    """If it is rolled up: the report on the components."""
    _owners: Mapping[str, str] = field(default_factory=dict, compare=False)
    _: KW_ONLY
    runners_up: int = 0
    _runners_up: Sequence[Diagnosis] = field(default=(), repr=False)
    _is_whole: bool = field(default=False, compare=False)
    """Whether the probabilities are over all diagnoses of the kind, listed or not."""
    _uncounted: tuple[Request, Sequence[Observation]] | None = field(default=None, compare=False)
    """What was asked, and about what, if only the budget kept the ties from being counted."""

    @property
    def suspects(self) -> dict[str, float]:
        """Each suspected component's probability of being faulty, the likeliest first."""
        if self._suspects is not None:
            return dict(self._suspects)
        chances: dict[str, float] = {}
        for diagnosis in self.diagnoses:
            for component in diagnosis.faults:
                chances[component] = chances.get(component, 0) + (diagnosis.probability or 0)
        return dict(sorted(chances.items(), key=lambda item: -item[1]))

    def rolled_up(self, level: Level = 1) -> "Report":
        """The same findings in terms of sub-systems, such as the units that can be replaced.

        Args:
            level: A depth, where 1 means the parts of the system itself. Or one or several names:
                the path of a unit, or the name of a sub-system, which stands for all its uses.

        Returns:
            A report in which a unit with any fault is "faulty", and components outside these units
            are as before. Diagnoses that then read alike are one, with the sum of their
            probabilities and priors and the least of their costs. The likeliest come first.

        Raises:
            InputError: If the depth is not positive, or a name is unknown.
        """
        detail = self._detail or self
        if not (owners := self._hierarchy.owners(level)):
            return detail
        if not detail.diagnoses:
            return replace(detail, _detail=detail, _owners=owners)
        regions = detail._regions or [detail._stand_ins or detail._ungrouped()]
        roll_up = RollUp(regions, detail.group, owners)
        merged, is_all = roll_up.diagnoses(islice(detail.diagnoses, _MOST_MERGED))
        listed = tuple(merged[: detail._length()])
        return replace(
            detail,
            diagnoses=listed,
            complete=detail.complete and is_all,
            exhaustive=detail.exhaustive and is_all and len(listed) == len(merged),
            group=None,
            _suspects=roll_up.suspects(),
            _detail=detail,
            _owners=owners,
        )

    def __repr__(self) -> str:
        suspects = self._blame()
        leading = [" ".join(each) for each in islice(suspects, 3)] + ["..."] * (len(suspects) > 3)
        return printable(f"<Report {self._headline()}: {', '.join(leading) or 'no suspects'}>")

    def _headline(self) -> str:
        facts = [str(self.status), *["healthy"] * self.healthy]
        return ", ".join(facts + [f"stopped by {self.stopped}"] * bool(self.stopped))

    def _blame(self) -> list[tuple[str, str]]:
        return [(name, self._share(chance)) for name, chance in self.suspects.items()]

    def _share(self, chance: float | None) -> str:
        text = percent(chance or 0, is_whole=self.exhaustive or self._is_whole)
        return "about " * (self.estimated and text[0].isdigit()) + text

    def _page(self) -> Page:
        ranked = ((n, self._share(d.probability), d) for n, d in enumerate(self.diagnoses, 1))
        clash = [(r.signal, r.value, r.observation + 1) for r in self.clash or ()]
        suspects, group = self._blame(), self.group
        return [
            self._headline() + f"; out of {self.normalised_over}" * bool(self.diagnoses),
            Sheet(("#", "probability", "faults"), ranked, self._length()),
            f"From #{self.count - group.size + 1}: {group}" if group and group.size > 3 else "",
            Sheet(("suspect", "probability"), suspects, len(suspects)),
            Sheet(("clashing signal", "reading", "observation"), clash, len(clash)),
        ]

    def _length(self) -> int:
        """How many are listed, which may be more than `len` could return."""
        listed = self.diagnoses
        return listed._length if isinstance(listed, LazyDiagnoses) else len(listed)

    def _ungrouped(self) -> Sequence[Diagnosis]:
        """Those that are weighed and not in the group."""
        if not self.group:
            return self.diagnoses
        return [*self.diagnoses[: self.count - self.group.size], *self._runners_up]

    def _representatives(self, most: int) -> tuple[list[Diagnosis], bool]:
        """Diagnoses that stand for all that is counted, and whether they are only some of it.

        Their probabilities add up to 1. A group of more than `most` is sampled.
        """
        if self._detail:
            return self._detail._representatives(most)
        if stand_ins := self._stand_ins:
            total = sum(each.probability or 0 for each in stand_ins)
            is_part = self.estimated or len(stand_ins) < self.count
            return _scaled(stand_ins, 1 / total if total else 0), is_part
        group, ahead = self.group, self._ungrouped()
        if not group or group.size <= most:
            return [*ahead, *(group or ())], False
        left = max(0, 1 - sum(each.probability or 0 for each in ahead))
        return [*ahead, *_scaled(group._stand_ins(most), left)], True


def _scaled(diagnoses: Sequence[Diagnosis], factor: float) -> list[Diagnosis]:
    return [replace(each, probability=factor * (each.probability or 0)) for each in diagnoses]


@dataclass(frozen=True)
class Probe:
    """A measurement worth making.

    Attributes:
        signal: What to measure.
        gain: The expected fall in the entropy of the leading diagnoses, in bits.
        cost: What measuring it costs.
        outcomes: The chance of each reading. Those of a finely resolved number are gathered in
            spans such as "23.5..24.5".
        estimated: Whether the figures come from a sample of the diagnoses that tie.
    """

    signal: str
    gain: float
    cost: float
    outcomes: Mapping[Label, float]
    estimated: bool = False

    def __str__(self) -> str:
        likeliest = sorted(self.outcomes, key=lambda value: -self.outcomes[value])[:_MOST_OUTCOMES]
        parts = [
            f"{v}: {_outcome(chance)}" for v, chance in self.outcomes.items() if v in likeliest
        ]
        outcomes = ", ".join(parts + ["..."] * (len(parts) < len(self.outcomes)))
        gain = f"{'about ' * self.estimated}{self.gain:.2f} bits"
        return printable(f"{self.signal}, for {gain} ({outcomes})")


def _outcome(chance: float) -> str:
    """A probe is chosen because its reading is open, which rounding must not hide."""
    return "<1%" if 0 < chance <= 0.005 else ">99%" if 0.995 <= chance < 1 else f"{chance:.0%}"


def percent(chance: float, is_whole: bool = True) -> str:
    """Rounded, but never to look impossible or certain.

    A share is certain only if it is of the whole, since whatever was left out may take any part.
    """
    if chance < 0.9995:
        return f"{chance:.1%}" if chance >= 0.0005 else "<0.1%"
    if not is_whole:
        return "<=100%"
    return "100.0%" if chance > 1 - _ROUNDING else ">99.9%"


def report_document(report: Report) -> dict[str, Any]:
    """The keys of `ocsp diagnose --json`."""
    return {
        "status": report.status,
        "complete": report.complete,
        "exhaustive": report.exhaustive,
        "healthy": report.healthy,
        "diagnoses": [
            {"faults": d.faults, "probability": d.probability, "prior": d.prior, "cost": d.cost}
            | ({"intermittent": d.intermittent} if d.intermittent else {})
            for d in report.diagnoses
        ],
        "suspects": report.suspects,
        "normalised_over": report.normalised_over,
        "count": report.count,
        "runners_up": report.runners_up,
        "estimated": report.estimated,
        "group": report.group and {"size": report.group.size, "outline": str(report.group)},
        "clash": None if report.clash is None else [r._asdict() for r in report.clash],
        "stopped": report.stopped,
        "seconds": round(report.seconds, 6),
    }
