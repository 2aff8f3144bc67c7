"""Encoding a problem afresh whenever a better incumbent leaves its domains much narrower."""

import math
from collections.abc import Callable

from ocsp.astar.formula import Formula, formulate
from ocsp.runtime.bounds import Bounds, Weight
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem
from ocsp.runtime.settings import Settings
from ocsp.transform.passes import for_tightening
from ocsp.transform.tightening import Tightener, has_wide_variables

_WORTH_A_NEW_START = 0.6  # of the values that the formula has
_PAUSE = 10  # times the work of the last propagation


def search_tightened(
    search: Callable[[Formula], None],
    scaled: ScaledProblem,
    settings: Settings,
    bounds: Bounds,
    run: Run,
) -> None:
    """Run `search` on a formula that has all solutions under the ceiling, until it returns."""
    if not is_tightened(scaled, settings):
        with formulate(scaled, settings, run) as formula:
            search(formula)
        return
    domains = _Domains(Tightener(for_tightening(scaled.problem), scaled.scale, run), bounds, run)
    while not domains.tightened.is_refuted:
        windows, sizes = domains.tightened.windows, scaled.problem.store.sizes
        run.stats["tightening"] += sum(len(window) < sizes[i] for i, window in windows.items())
        with run.limited(math.inf) as own:
            own.is_metered, own.on_work = run.is_metered or bool(windows), domains.watcher(own)
            with formulate(scaled, settings, own, windows=windows) as formula:
                search(formula)
            return
    bounds.raise_floor(math.inf, "tightening")


def is_tightened(scaled: ScaledProblem, settings: Settings) -> bool:
    """Whether `search_tightened` tries to narrow the domains."""
    is_suited = scaled.is_additive and settings.encoding == "auto"
    return is_suited and settings.uses("tightening") and has_wide_variables(scaled.problem)


def is_worth_tightening(scaled: ScaledProblem, ceiling: Weight, run: Run) -> bool:
    """Whether it would leave them much narrower than they are stated."""
    tightened = Tightener(for_tightening(scaled.problem), scaled.scale, run).under(ceiling)
    whole = sum(scaled.problem.store.sizes[index] for index in tightened.windows)
    return tightened.is_refuted or tightened.size < _WORTH_A_NEW_START * whole


class _Domains:
    def __init__(self, tightener: Tightener, bounds: Bounds, run: Run) -> None:
        self._tightener, self._bounds, self._run = tightener, bounds, run
        self._update()

    def _update(self) -> None:
        start, self._ceiling = self._run.work, self._bounds.ceiling
        self.tightened = self._tightener.under(self._ceiling)
        self._due = self._run.work + _PAUSE * (self._run.work - start)

    def watcher(self, own: Run) -> Callable[[int], None]:
        """What passes on the work of a run on the present windows, and ends it when they shrink."""
        size = self.tightened.size

        def on_work(work: int) -> None:
            self._run.spend(work)
            if size and self._bounds.ceiling < self._ceiling and self._run.work >= self._due:
                self._update()
                if self.tightened.size < _WORTH_A_NEW_START * size:
                    own.budget = 0

        return on_work
