"""From what the search has found to a report."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal, localcontext
from itertools import chain

from ocsp.diagnosis.model.answers import Report
from ocsp.diagnosis.model.description import Faults, SystemDescription
from ocsp.diagnosis.model.diagnoses import Diagnosis, Legend
from ocsp.diagnosis.model.factored import Factored, arithmetic
from ocsp.diagnosis.model.group import Group, LazyDiagnoses
from ocsp.diagnosis.model.outline import amount
from ocsp.diagnosis.model.standing import Request, Standing
from ocsp.model.results import Status

_MOST_EAGER = 256  # diagnoses of a factored group that are made at once


def report_on(description: SystemDescription, request: Request, standing: Standing) -> Report:
    tally, found = _Tally(description, standing), standing.found
    empty = Status.INFEASIBLE if standing.is_exhaustive else Status.UNKNOWN
    return Report(
        Status.OPTIMAL if found else empty,
        tally.listed(request.top),
        complete=standing.is_settled or len(found) >= (request.top or math.inf),
        exhaustive=standing.is_exhaustive,
        healthy=() in found[: request.top],
        normalised_over=_scope(request, standing, tally.count),
        count=tally.count,
        estimated=bool(found) and not standing.is_settled,
        group=tally.group,
        runners_up=len(standing.runners_up),
        _runners_up=tally.runners_up(),
        _is_whole=standing.is_exhaustive or standing.is_whole,
        _suspects=tally.suspects,
        _stand_ins=tally.stand_ins(),
    )


def _scope(request: Request, standing: Standing, count: int) -> str:
    kind, count = request.kind, count + len(standing.runners_up)
    if standing.is_exhaustive or standing.is_whole:
        return f"all {kind} ({amount(count)})"
    if standing.draws and not standing.is_settled:
        samples = f"{standing.draws} samples of the last ties, worth {standing.worth} even ones"
        size = f"about {amount(count)}; these are estimates from {samples}"
    elif standing.samples:
        size = f"about {amount(count)}; these are rough estimates from the neighbours of one tie"
    elif standing.found and not standing.is_settled:
        size = f"the first {amount(count)}; others may tie, so these are rough estimates"
    elif standing.runners_up:
        size = f"{amount(count)}, with runners-up"
    else:
        size = amount(count) + (", with ties" if count > (request.top or count) else "")
    return f"the leading {kind} ({size}); there may be more"


class _Tally:
    def __init__(self, description: SystemDescription, standing: Standing) -> None:
        self._standing = standing
        ties, found = standing.ties, standing.found
        single = dict.fromkeys(found[: standing.ahead] if ties else found, 1.0)
        single |= standing.samples
        self.count = round(sum(single.values())) + (ties.size if ties else 0)
        single |= dict.fromkeys(standing.runners_up, 1.0)
        self._legend = legend = Legend(description, chain(*single, ties.faults if ties else ()))
        self.group: Group | None = None
        with localcontext(arithmetic()):
            self._masses = {each: legend.mass(each) * Decimal(n) for each, n in single.items()}
            tied, shares = ties.weigh(legend.odds) if ties else (Decimal(0), {})
            self._total = sum(self._masses.values(), tied)
            blame: list[tuple[Faults, Decimal]] = [((f,), s * tied) for f, s in shares.items()]
            self.suspects = self._shares([*self._masses.items(), *blame], self._total)
            if standing.is_settled and found:
                if not ties:
                    blame = [(each, self._masses[each]) for each in found[standing.ahead :]]
                    tied = sum((mass for _, mass in blame), tied)
                members = ties or Factored.of(found[standing.ahead :])
                own = self._shares(blame, tied)
                self.group = Group(
                    members, legend, self._total, own, standing.check, standing.order
                )

    def listed(self, top: int | None) -> Sequence[Diagnosis]:
        standing = self._standing
        if standing.ties and self.group and not standing.ahead:
            lazy = LazyDiagnoses(self.group, length := min(top or self.count, self.count))
            return lazy if length > _MOST_EAGER else tuple(lazy)
        return tuple(self._legend.diagnosis(each, self._total) for each in standing.found[:top])

    def runners_up(self) -> list[Diagnosis]:
        return [self._legend.diagnosis(each, self._total) for each in self._standing.runners_up]

    def stand_ins(self) -> list[Diagnosis]:
        """Where there is no group: each diagnosis, with the probability that it stands for."""
        legend, divide = self._legend, arithmetic().divide
        return [
            replace(legend.diagnosis(each), probability=float(divide(mass, self._total)))
            for each, mass in ({} if self.group else self._masses).items()
        ]

    def _shares(self, masses: Iterable[tuple[Faults, Decimal]], total: Decimal) -> dict[str, float]:
        """By component, the largest first."""
        sums: dict[str, Decimal] = defaultdict(Decimal)
        for faults, mass in masses:
            for fault in faults:
                sums[self._legend.entries[fault].component] += mass
        shares = ((name, float(mass / total)) for name, mass in sums.items())
        return dict(sorted(shares, key=lambda item: -item[1]))
