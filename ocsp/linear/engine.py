"""The engine `linear`: whether a problem is worth its relaxation, and how much."""

from collections.abc import Collection

from ocsp.encodings.rows.cliques import merge_cliques
from ocsp.linear.highs import Highs
from ocsp.linear.search import Search
from ocsp.linear.shared import RowEngine
from ocsp.linear.view import ProgramView
from ocsp.model.circuits import Circuit
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.engine import Declined, Record
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem
from ocsp.runtime.settings import Settings

_MOST_ENTRIES = 250_000  # in company; the relaxation of a larger program takes many seconds
_TRIAL = 1_000_000_000  # work for which a poor incumbent may be what makes the gap wide
_TIGHT = 0.8  # of the way from the trivial bound to the ceiling
_LEAST_SHARE = 0.2


class LinearProgramming(RowEngine):
    name = technique = "linear"

    def __init__(self, scaled: ScaledProblem, settings: Settings) -> None:
        super().__init__(scaled, settings)
        self._view: ProgramView | None = None

    @property
    def _lazy(self) -> Collection[type]:
        """Cuts see to tours. Resources they only relax, which will do if `lcg` is there too."""
        return (Circuit,) if self.settings.is_alone else super()._lazy

    def share(self, record: Record) -> float:
        if (view := self._view) is None or record.work < _TRIAL:
            return 1
        closed = (view.estimate - view.lowest) / max(view.most + 1 - view.lowest, 1)
        return max(min(closed / _TIGHT, 1) ** 2, _LEAST_SHARE)

    def search(self, bounds: Bounds, run: Run) -> None:
        settings = self.settings
        if self.scaled.size.entries > _MOST_ENTRIES and not settings.is_alone:
            raise Declined("it has too many rows")
        program = self.program(run)
        if len(program.rows.rows) > _MOST_ENTRIES and not settings.is_alone:
            raise Declined("it has too many rows")
        if settings.uses("cliques"):
            program = merge_cliques(program, run)
        highs = Highs(settings, run)
        self._view = view = ProgramView(self.scaled, program, bounds, run)
        highs.drive(lambda: Search(highs, program, view, settings).run())
