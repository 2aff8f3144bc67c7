"""The linear view of one problem, made once for all the engines that work on it."""

from collections.abc import Collection

from ocsp.encodings.rows.encoder import linearize
from ocsp.encodings.rows.program import Program
from ocsp.model.circuits import Circuit
from ocsp.model.scheduling import Cumulative
from ocsp.runtime.engine import Declined, Engine
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem, Size
from ocsp.runtime.settings import Settings

_BYTES_PER_ENTRY = 500
_MOST_ENTRIES = 1_500_000  # in company


class _Draft:
    def __init__(self) -> None:
        self.writer: Engine | None = None
        self.outcome: Program | Declined | None = None


class RowEngine(Engine):
    """The first of them to start writes the rows, while the others wait."""

    setup = Size(entries=750, costs=0)

    def __init__(self, scaled: ScaledProblem, settings: Settings) -> None:
        super().__init__(scaled, settings)
        self._draft = scaled.shared(_Draft)

    @classmethod
    def takes(cls, scaled: ScaledProblem) -> bool:
        return scaled.is_additive

    @property
    def is_ready(self) -> bool:
        return self._draft.writer in (None, self)

    @property
    def _lazy(self) -> Collection[type]:
        """What the rows need only relax. The engines in a company must agree on that."""
        return Circuit, Cumulative

    def program(self, run: Run) -> Program:
        """Raises Declined."""
        draft, most = self._draft, self.settings.capacity // _BYTES_PER_ENTRY
        if draft.outcome is None:
            draft.writer = self
            try:
                most = most if self.settings.is_alone else min(most, _MOST_ENTRIES)
                draft.outcome = linearize(self.scaled, most, run, self._lazy)
            except Declined as refusal:
                # Without the traceback, which holds the rows.
                draft.outcome = Declined(str(refusal))
            finally:
                draft.writer = None
        if isinstance(draft.outcome, Declined):
            raise draft.outcome
        return draft.outcome
